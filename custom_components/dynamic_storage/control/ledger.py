"""The one record of all that an entry's devices owe their owner, kept in two copies."""

import asyncio
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from ..const import LOGGER
from ..engine.encoding import DamagedError, Versioned, decode, encode
from ..support.files import Stored, StoreFile, StoreName
from ..support.notices import Notice, Problem, async_raise_notice
from ..support.renames import Renames, renamed
from .account import Account, Loss
from .command import CommandError
from .debts import problems_of
from .repayer import Repayer
from .worker import Worker
from .writer import Writer

LEFTOVERS = "leftovers"


@dataclass(frozen=True)
class Holder:
    """A worker, and what the owner is told if its device is never seen to be handed back."""

    worker: Worker[Any]
    left_behind: Problem


@dataclass(frozen=True)
class Pages(Versioned):
    """What each copy holds."""

    accounts: dict[str, Any]
    """By holder. Each is read by itself, so that damage to one spares the others."""
    left_behind: dict[str, tuple[str, str, str]] = field(default_factory=dict)
    """The key, subject and name of a notice, for each device that may be stuck."""


class Ledger:
    """A loan whose device is gone, or has other entities now, is given back by the ledger."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        self.is_saved = False
        """Whether the last write reached the disk."""
        self._hass = hass
        self._entry = entry
        self._files = [
            StoreFile(hass, entry, name) for name in (StoreName.LEDGER, StoreName.LEDGER_COPY)
        ]
        self._holders: Mapping[str, Holder] = {}
        self._leftovers = Writer(hass, self.async_record)
        self._repayer = Repayer(hass, entry, self._leftovers)
        self._turn = asyncio.Lock()

    @property
    def due(self) -> bool:
        """Whether there is something to write that no worker will ask for."""
        if any(it.is_failing for it in self._files):
            return True
        stored = self._files[0].on_disk
        return stored is not None and stored["accounts"].get(LEFTOVERS) != self._left_over()

    async def async_load(
        self, holders: Mapping[str, Holder], of_the_state: Stored, renames: Renames
    ) -> None:
        """Restore the workers. `of_the_state` has the accounts of a release without a ledger."""
        self._holders = holders
        copies = await self._async_read(renames)
        if not copies and (accounts := _accounts_in(renamed(of_the_state, renames), holders)):
            copies = [(None, Pages(accounts))]
        for name in dict.fromkeys(name for _, pages in copies for name in pages.accounts):
            await self._async_restore(name, copies)
        if copies:
            self._warn_of_the_gone(copies[0][1], after_rename=bool(renames))
        elif self._has_run_before():
            for holder in holders.values():
                holder.worker.assume_lost()
        self._share_out()

    async def async_save(self) -> None:
        """Write both copies, as far as that is possible. A caller that is cancelled leaves it."""
        await asyncio.shield(self._hass.async_create_task(self._async_write()))

    async def async_record(self) -> None:
        """Write both copies, or raise CommandError."""
        await self.async_save()
        if not self.is_saved:
            raise CommandError("the way back could not be stored")

    @callback
    def advance(self) -> None:
        """See to the loans that are no device's."""
        self._leftovers.observe(())
        self._repayer.advance(self._hass.loop.time())

    async def async_let_go(self, seconds: float) -> None:
        """Make a last attempt at those."""
        await self._repayer.async_finish(seconds)

    def problems(self) -> Iterator[Problem]:
        """Yield a write that failed, and the settings that are lost or not given back."""
        for file in self._files:
            yield from file.problems()
        yield from problems_of(self._leftovers, is_due=True, is_told=False)
        for holder in self._holders.values():
            worker = holder.worker
            is_told = worker.problem is not None
            yield from problems_of(worker.writer, is_due=worker.owes_settings, is_told=is_told)

    def as_stored(self) -> Stored:
        """Return what each copy holds."""
        holders = self._holders.items()
        accounts = {name: it.worker.as_stored() for name, it in holders}
        if left_over := self._left_over():
            accounts[LEFTOVERS] = left_over
        # Also of one that is left in a mode on purpose: its worker may not come back.
        left_behind = {name: _outline(it) for name, it in holders if it.worker.sending.may_be_stuck}
        stored: Stored = encode(Pages(accounts, left_behind))
        return stored

    def _left_over(self) -> Stored | None:
        account = self._leftovers.account
        return encode(account) if account.loans or account.losses else None

    async def _async_write(self) -> None:
        async with self._turn:
            stored = self.as_stored()
            files = [it for it in self._files if not it.is_locked]
            # In order, so that the second copy is never the newer one.
            for file in files:
                if not await file.async_write(stored):
                    self.is_saved = False
                    return
            self.is_saved = bool(files)

    async def _async_read(self, renames: Renames) -> list[tuple[StoreFile | None, Pages]]:
        copies: list[tuple[StoreFile | None, Pages]] = []
        for file in self._files:
            if (stored := await file.async_read()) is not None:
                try:
                    copies.append((file, decode(Pages, renamed(stored, renames), "ledger", [])))
                except DamagedError:
                    file.was_unreadable = True
                    await file.async_set_aside()
        return copies

    async def _async_restore(self, name: str, copies: list[tuple[StoreFile | None, Pages]]) -> None:
        """Take an account from the first copy that has it whole."""
        holder = self._holders.get(name)
        for file, pages in (it for it in copies if name in it[1].accounts):
            try:
                if holder:
                    holder.worker.restore(pages.accounts[name])
                else:
                    self._inherit(decode(Account, pages.accounts[name], name, []))
            except KeyError, TypeError, ValueError:
                LOGGER.debug("Cannot read the account of %s", name, exc_info=True)
                if file and file.on_disk:
                    await file.async_set_aside()
            else:
                return
        if holder:
            holder.worker.assume_lost()

    def _inherit(self, account: Account) -> None:
        leftovers = self._leftovers.account
        leftovers.loans.update(account.loans)
        leftovers.losses.update(account.losses)
        for anchor, saved in account.saved.items():
            if saved.lifted_at is None:
                leftovers.losses[saved.entity_id or anchor] = Loss(saved.topic, saved.in_words)

    def _share_out(self) -> None:
        """Give each loan to the device that has its entity now, so that none takes ours anew."""
        workers = [it.worker for it in self._holders.values()]
        for worker in workers:
            worker.writer.hand_over(worker.writer.entity_ids - worker.entity_ids, self._leftovers)
        for worker in workers:
            self._leftovers.hand_over(worker.entity_ids, worker.writer)

    def _warn_of_the_gone(self, pages: Pages, *, after_rename: bool) -> None:
        """Tell of a device that may be stuck, and that no worker reaches any more."""
        for name, (key, subject, title) in pages.left_behind.items():
            holder = self._holders.get(name)
            if holder and (after_rename or holder.left_behind.subject == subject):
                continue
            problem = Problem(Notice.from_before(key), subject, name=title)
            async_raise_notice(self._hass, self._entry, problem)

    def _has_run_before(self) -> bool:
        """An entry's own entities tell so, even if all of its files are gone."""
        entities = er.async_entries_for_config_entry(er.async_get(self._hass), self._entry.entry_id)
        return bool(entities) or any(it.was_unreadable for it in self._files)


def _outline(holder: Holder) -> tuple[str, str, str]:
    problem = holder.left_behind
    return problem.notice.key, problem.subject, problem.name


def _accounts_in(stored: Stored, holders: Mapping[str, Holder]) -> Stored:
    return {
        name: part
        for name, part in stored.items()
        if name in holders or (isinstance(part, dict) and "owes_normal" in part)
    }
