"""Named parts that outlive a restart, written so as to spare an SD card."""

import asyncio
import zlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers.json import json_bytes, json_bytes_sorted, json_dumps
from homeassistant.util import dt as dt_util
from homeassistant.util.json import json_loads, json_loads_object

from ..const import LOGGER
from ..engine.encoding import decode, encode
from .changes import changed, changes
from .files import Stored, StoreFile, StoreName
from .notices import Problem
from .renames import Renames, renamed

RETRY_SECONDS = 5 * 60
# The whole is written again once its changes have cost so many times its own size.
CHANGES_PER_WHOLE = 2


class Keeper(Protocol):
    """A part that outlives a restart."""

    kept: Any
    """One `Versioned` dataclass, which checks itself in `__post_init__`. It may be a property."""


class SelfEncoding(Protocol):
    """A part that writes its own JSON."""

    def as_stored(self) -> dict[str, Any]:
        """Return a copy of its state, as JSON types."""

    def restore(self, stored: dict[str, Any], /) -> None:
        """Take that state back, or raise if it is damaged."""


type Storable = Keeper | SelfEncoding


def encode_part(part: Storable) -> Stored:
    """Return a part's state as JSON types."""
    stored: Stored = part.as_stored() if hasattr(part, "as_stored") else encode(part.kept)
    return stored


def restore_part(part: Storable, stored: Any, name: str = "part") -> None:
    """Give a part its state back, or raise if that is damaged."""
    if hasattr(part, "restore"):
        part.restore(stored)
    else:
        part.kept = decode(type(part.kept), stored, name, [])


@dataclass(frozen=True)
class Shelf:
    """Where and how a group of parts is kept."""

    whole: StoreName
    changes: StoreName
    save_seconds: float
    """Between routine writes."""
    always: frozenset[str]
    """The parts that every release has stored. Another one's absence is no damage."""
    never_stale: frozenset[str] = frozenset()
    """The parts that are better lost than out of date."""
    is_large: bool = False
    """Too much for the event loop. Its parts never change in place."""


class PartStore:
    """A file with all parts, and a small one with what has changed since that was written.

    Damage to one part spares the others.
    """

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, shelf: Shelf, parts: Mapping[str, Storable]
    ) -> None:
        self.unclaimed: Stored = {}
        """What was stored for no part. It is stored again, until it is cleared."""
        self._hass = hass
        self._shelf = shelf
        self._parts = parts
        self._whole = StoreFile(hass, entry, shelf.whole)
        self._changes = StoreFile(hass, entry, shelf.changes)
        self._turn = asyncio.Lock()
        self._saved_at = dt_util.utcnow()
        self._spent_bytes = 0

    @property
    def due(self) -> bool:
        """Whether it is time for a routine write."""
        is_failing = self._whole.is_failing or self._changes.is_failing
        seconds = RETRY_SECONDS if is_failing else self._shelf.save_seconds
        return abs((dt_util.utcnow() - self._saved_at).total_seconds()) >= seconds

    def problems(self) -> Iterator[Problem]:
        """Yield a write that failed."""
        yield from self._whole.problems()
        yield from self._changes.problems()

    async def async_load(self, renames: Renames) -> bool:
        """Restore the parts. Return False if something that was stored is lost."""
        if (whole := await self._whole.async_read()) is None:
            return not self._whole.was_unreadable
        stored = await self._async_brought_up_to_date(whole)
        is_stale = stored is None
        skipped = self._shelf.never_stale if is_stale else frozenset()
        if not await self._async_run(lambda: self._restore(stored or whole, skipped, renames)):
            await self._whole.async_set_aside()
            return False
        return not is_stale

    async def async_save(self, *, whole: bool = False) -> None:
        """Write the parts as they are now: as a whole, or else in the cheaper way."""
        self._saved_at = dt_util.utcnow()
        async with self._turn:
            if self._whole.is_locked:
                return
            stored = await self._async_run(self._gather)
            if whole or not await self._async_save_changes(stored):
                await self._async_save_whole(stored)

    async def _async_save_whole(self, stored: Stored) -> None:
        if await self._whole.async_write(stored):
            self._spent_bytes = 0
            await self._changes.async_remove()

    async def _async_save_changes(self, stored: Stored) -> bool:
        """Return False if it is time to write the whole."""
        whole = self._whole.on_disk
        if whole is None or whole == stored or self._changes.is_locked:
            return False
        checksum, whole_bytes = await self._async_run(lambda: _checksum_and_size(whole))
        # As text, or the store would lay it out over many lines.
        text = await self._async_run(lambda: json_dumps(changes(whole, stored)))
        latest = {"of": checksum, "changes": text}
        if latest != self._changes.on_disk:
            self._spent_bytes += len(text)
        if self._spent_bytes > CHANGES_PER_WHOLE * whole_bytes:
            return False
        await self._changes.async_write(latest)
        return True

    async def _async_brought_up_to_date(self, whole: Stored) -> Stored | None:
        """Return the whole with its changes, or None if those are lost."""
        if (latest := await self._changes.async_read()) is None:
            return None if self._changes.was_unreadable else whole
        try:
            return await self._async_run(lambda: _with_changes(whole, latest))
        except AttributeError, LookupError, TypeError, ValueError:
            await self._changes.async_set_aside()
            return None

    async def _async_run[T](self, work: Callable[[], T]) -> T:
        return await self._hass.async_add_executor_job(work) if self._shelf.is_large else work()

    def _gather(self) -> Stored:
        """Return the parts exactly as they would be read back."""
        parts: Stored = {}
        for name, part in self._parts.items():
            try:
                parts[name] = encode_part(part)
            except Exception:  # It must not keep the others from the disk, the owner's word least.
                LOGGER.exception("Cannot store %s; what was stored of it stays", name)
                if name in (whole := self._whole.on_disk or {}):
                    parts[name] = whole[name]
        return json_loads_object(json_bytes(self.unclaimed | parts))

    def _restore(self, stored: Stored, skipped: frozenset[str], renames: Renames) -> bool:
        # A copy, since the whole is compared with later, whatever the parts do to theirs.
        stored = json_loads_object(json_bytes(stored))
        self.unclaimed = {name: it for name, it in stored.items() if name not in self._parts}
        is_whole = True
        for name, part in self._parts.items():
            try:
                if name not in skipped and (name in self._shelf.always or name in stored):
                    restore_part(part, renamed(stored[name], renames), name)
            except Exception:
                LOGGER.debug("Cannot read %s in %s", name, self._shelf.whole, exc_info=True)
                is_whole = False
        return is_whole


def _checksum_and_size(whole: Stored) -> tuple[int, int]:
    text = json_bytes_sorted(whole)
    return zlib.crc32(text), len(text)


def _with_changes(whole: Stored, latest: Stored) -> Stored:
    """Changes to another whole are left over from before it was written or put back."""
    if latest["of"] != _checksum_and_size(whole)[0]:
        return whole
    return dict(changed(whole, json_loads(latest["changes"])))
