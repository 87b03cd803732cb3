"""One device's worker: holds what is wanted, and has at most one command in flight."""

import asyncio
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from homeassistant.core import callback
from homeassistant.util import dt as dt_util

from ..const import LOGGER
from ..engine.encoding import decode, encode
from ..support.timing import Alarm, Job
from .account import Account, Loss
from .bound import SwitchingBound
from .calls import is_available, kind_of
from .command import CommandError
from .device import Aim, Instruction, Pacing
from .repayer import Repayer
from .sending import Order, Sending
from .surroundings import Surroundings
from .verdict import Verdict
from .writer import Writer

# A command that is no longer wanted gets this long to end: one cut off may yet arrive.
GRACE_SECONDS = 2
# The owner's word ends even a command for the normal mode, once that has had so long.
CUT_IN_SECONDS = 20
ANSWER_SECONDS = 5
# When letting go, the normal mode is sent so many times, this far apart, until it is seen.
LAST_ATTEMPTS = 3
LAST_ATTEMPT_SECONDS = 4
LOGGED_COMMANDS = 30
_SERIALS = count(1)


@dataclass
class Nothing:
    """The memory of a worker that needs none."""


class Worker[C: Instruction](ABC):
    """Feeds the state machine in `sending` with wishes and verdicts, and does as it says.

    Each kind of device has a subclass, which sends its commands and tells what became of them.
    """

    def __init__(self, around: Surroundings, name: str, normal: C) -> None:
        """`name` is for the log."""
        hass, entry = around.hass, around.entry
        self.sending = Sending[C]()
        self.wish = Aim(normal, normal, normal, hands_off=True)
        self.cause = ""
        """Why the last command that failed did so."""
        self.log: deque[dict[str, Any]] = deque(maxlen=LOGGED_COMMANDS)
        self.memory: Any = Nothing()
        """A dataclass of what its kind must know besides after a crash. It joins its account."""
        self._hass, self._entry, self._name = hass, entry, name
        self._faults = around.faults
        self._async_record = around.async_record
        self._on_change = around.on_change
        self._checking = f"checking {name} ({next(_SERIALS)})"
        """Its own key among the faults, since two devices may have one name."""
        self._writer = Writer(hass, self._async_secure)
        self._repayer = Repayer(hass, entry, self._writer)
        self._bound = SwitchingBound()
        self._owner_wants_normal = self._letting_go = False
        self._unjudged: set[str] = set()
        """Settings whose record is lost, and which have shown no value since."""
        self._retry = Alarm(hass, self.advance)
        self._saving = Job(hass, entry, self._async_persist)
        self._task: asyncio.Task[None] | None = None
        self._deadline: asyncio.Timeout | None = None
        self._advanced = asyncio.Event()
        self._missing: frozenset[str] = frozenset()
        self._sent_blind = self._stopped = False
        self._saved: dict[str, Any] | None = None
        self._clock_read = self._clock_set_back = 0.0

    @property
    def writer(self) -> Writer:
        """For the ledger."""
        return self._writer

    @property
    def entity_ids(self) -> set[str]:
        """The entities to call `advance` for."""
        return self._targets | {it for it in self._missing if "." in it}

    @property
    def command(self) -> C | None:
        """What we have the device do, if we do."""
        sending = self.sending
        is_sent = sending.stands or self._task is not None
        return sending.sent if is_sent and not self._aim(self._now()).hands_off else None

    @property
    def problem(self) -> str | None:
        """What keeps the device from doing as wished."""
        return self.sending.problem(self.wish)

    @property
    def may_be_stuck(self) -> bool:
        """Whether the owner must be told, if nothing more can be sent."""
        return self.sending.may_be_stuck

    @property
    def owes_settings(self) -> bool:
        """Whether all that is borrowed should be back by now."""
        return (self.sending.sent or self.wish.command).is_normal and self._may_repay

    @property
    def is_switched_too_often(self) -> bool:
        """Whether the device has reached the bound lately."""
        return self._bound.was_reached(self._now())

    def as_stored(self) -> dict[str, Any]:
        """Return its account, with what a restart needs to clean up."""
        account = replace(self._writer.account, owes_normal=self.sending.owes_normal)
        stored: dict[str, Any] = encode(self.memory) | encode(account)
        return stored

    def restore(self, stored: Mapping[str, Any]) -> None:
        """Read what `as_stored` wrote. Raises ValueError if it is damaged."""
        account = decode(Account, stored, "account", [])
        self.memory = decode(type(self.memory), stored, "account", [])
        account.loans = {
            key: replace(it, topic=self._writer.topic) for key, it in account.loans.items()
        }
        self._writer.take(account)
        self._unjudged = {it for it, loss in account.losses.items() if loss.shown is None}
        if account.owes_normal:
            self.assume_unknown()

    def assume_lost(self) -> None:
        """Have the owner told of each setting that may be ours, since its account is lost."""
        self.assume_unknown()
        self._unjudged = self._borrowable
        self._writer.account.losses = dict.fromkeys(self._unjudged, Loss(self._writer.topic))
        self._judge_losses()

    def assume_unknown(self) -> None:
        """Owe the normal mode, since the device may have been left in any."""
        self.sending, self._saved = Sending(owes_normal=True), {}

    @callback
    def pursue(self, wish: Aim[C], *, by_user: bool = False) -> None:
        """Take a new wish. The user's own waits for nothing."""
        self.wish = wish
        self._owner_wants_normal = wish.command.is_normal and (by_user or self._owner_wants_normal)
        if by_user:
            self.sending = self.sending.hurried()
            self._cut_in()
        self.advance()

    @callback
    def advance(self) -> None:
        """Judge the last command, and send the next one if it is time."""
        if self._stopped:
            return
        now, before = self._now(), self.problem
        aim = self._aim(now)
        if self._saved is None:
            self._saved = self.as_stored()
        if self._task is None:
            with self._faults.watch(self._checking):
                self._judge(aim, now)
            self._send_or_wait(aim, now)
        elif flying := self.sending.sent:
            superseded = self.sending.wanted(aim, self._pacing, now).mode is not flying.mode
            if superseded and not (flying.is_normal and aim.normal_is_safe):
                self._end_flight(GRACE_SECONDS)
        if self.as_stored() != self._saved and self._task is None:
            self._saving.request()
        if self.problem != before:
            self._on_change()
        self._advanced.set()

    async def async_wait(self) -> None:
        """Wait a few seconds for what is in flight, so that a caller sees its effect."""
        await self._async_until(lambda: self._task is None, ANSWER_SECONDS)

    async def async_let_go(self, seconds: float) -> None:
        """Hand the device back within so many seconds, and send nothing after that."""

        def is_back() -> bool:
            return self._task is None and not self.sending.may_be_stuck

        give_up_at = self._hass.loop.time() + seconds
        try:
            for attempt in range(LAST_ATTEMPTS):
                if attempt:
                    self.sending = replace(self.sending, stands=False)
                    self._writer.stop_waiting()
                self._release()
                self._letting_go = True
                if await self._async_until(is_back, LAST_ATTEMPT_SECONDS):
                    break
            # Entities may be slow, and a command on its way can be undone only once it arrives.
            await self._async_until(is_back, give_up_at - self._hass.loop.time())
            if self.owes_settings and not self.sending.owes_normal:
                await self._repayer.async_finish(give_up_at - self._hass.loop.time())
        finally:
            self.stop()
        await self._saving.async_wait()

    @callback
    def stop(self) -> None:
        """Send nothing more."""
        self._stopped = True
        self._retry.set(None)
        self._repayer.stop()
        if self._task:
            self._task.cancel()

    @property
    @abstractmethod
    def _targets(self) -> set[str]:
        """The entities that commands write to or are read back from, as far as they are known."""

    @property
    @abstractmethod
    def _pacing(self) -> Pacing[C]:
        """How often the device may be told."""

    @property
    def _in_contact(self) -> bool:
        """Whether the device's sensors report. What was sent while they did not is sent again."""
        return True

    @property
    def _resting(self) -> C:
        """The safe command, for a device that has been switched too often."""
        return self.wish.normal if self.wish.normal_is_safe else self.wish.fallback

    @property
    def _borrowable(self) -> set[str]:
        """The owner's settings that commands may replace."""
        return {it for it in self._targets if kind_of(it) == "number"}

    @property
    def _may_repay(self) -> bool:
        """Whether the device would take its settings back now."""
        return True

    def _may_be_ours(self, entity_id: str) -> bool:
        """Tell whether such a setting shows what a command could have written."""
        return True

    def _needs_record(self, command: C) -> bool:
        """Tell whether a command would do harm if a crash left it standing, and forgotten."""
        return False

    @abstractmethod
    async def _async_deliver(self, order: Order[C]) -> None:
        """Send the command through the writer, or raise CommandError. It may be cancelled."""

    @abstractmethod
    def _on_sending(self, command: C, now: float) -> None:
        """Begin to look for the effect of a command that is not a renewal."""

    @abstractmethod
    def _on_delivered(self, now: float) -> None:
        """Count the waiting time for that command from now."""

    @abstractmethod
    def _verdict(self, sent: C, attempts: int, now: float) -> Verdict:
        """Return the verdict on a command that had no effect in so many attempts before."""

    def _release(self) -> None:
        normal = self.wish.normal
        self.pursue(Aim(normal, normal, normal, hands_off=True), by_user=True)

    def _aim(self, now: float) -> Aim[C]:
        """Return the wish, unless the device has to rest. The owner can always have it back."""
        if self._owner_wants_normal or not self._bound.holds(now):
            return self.wish
        rest, is_normal = self._resting, self._resting.is_normal
        hands_off = self.wish.hands_off and is_normal
        return Aim(rest, rest, self.wish.normal, hands_off=hands_off, normal_is_safe=is_normal)

    def _send_or_wait(self, aim: Aim[C], now: float) -> None:
        sending = self.sending
        if order := sending.order(aim, self._pacing, now):
            self._begin(order, aim, now)
        elif sending.sent and not sending.stands:
            self._retry.set(max(sending.retry_at - now, 1))
        elif self.owes_settings and not sending.owes_normal:
            self._repayer.advance(now)

    def _cut_in(self) -> None:
        """Any other command ends as soon as it is no longer wanted."""
        flying = self.sending.sent
        if flying and flying.is_normal and not self._letting_go:
            left = self.sending.sent_at + CUT_IN_SECONDS - self._now()
            self._end_flight(max(left, GRACE_SECONDS))

    def _end_flight(self, seconds: float) -> None:
        """Give the command in flight, if there is one, at most so much more time."""
        if self._deadline and not self._deadline.expired():
            ends_at = self._hass.loop.time() + seconds
            self._deadline.reschedule(min(ends_at, self._deadline.when() or ends_at))

    def _judge_losses(self) -> None:
        for entity_id in [it for it in self._unjudged if self._writer.shown(it) is not None]:
            self._unjudged.remove(entity_id)
            if not self._may_be_ours(entity_id):
                self._writer.account.losses.pop(entity_id, None)

    def _judge(self, aim: Aim[C], now: float) -> None:
        sending, writer = self.sending, self._writer
        self._judge_losses()
        writer.observe(self._targets)
        back = {it for it in self._missing if is_available(self._hass, it) and self._has_value(it)}
        if back or (self._sent_blind and self._in_contact):
            self._missing, self._sent_blind = self._missing - back, False
            sending = sending.reconnected()
        verdict = sending.verdict
        if sent := sending.sent:
            verdict = self._verdict(sent, sending.attempts(sent.mode), now)
            if verdict.seen and self.log:
                self.log[-1]["seen"] = True
        self.sending = sending.judged(verdict, aim, now)
        if self.problem == "command_ignored" != sending.problem(self.wish):
            LOGGER.warning("Mode %s keeps being ignored by %s", sent and sent.mode, self._name)

    def _has_value(self, entity_id: str) -> bool:
        return not entity_id.startswith("number.") or self._writer.shown(entity_id) is not None

    def _begin(self, order: Order[C], aim: Aim[C], now: float) -> None:
        self._repayer.stop()
        if self._bound.count(now, switches=self.sending.is_switched_by(order.command)):
            LOGGER.warning("Letting %s rest, since it is switched too often", self._name)
        renewal = self.sending.mode is order.command.mode
        self.sending = self.sending.began(order.command, aim, self._pacing, now)
        self._sent_blind = not self._in_contact
        self._retry.set(None)
        self._task = self._entry.async_create_background_task(
            self._hass, self._async_send(order, renewal=renewal), __name__, eager_start=False
        )

    async def _async_send(self, order: Order[C], *, renewal: bool) -> None:
        command = order.command
        record = {"at": dt_util.utcnow().isoformat(), **vars(command), "seen": False}
        self.log.append(record)
        if order.afresh:
            self._writer.forget()
        if not renewal:
            self._on_sending(command, self._now())
        try:
            async with asyncio.timeout(None) as self._deadline:
                self._hass.loop.call_soon(self.advance)  # The wish may have changed already.
                if self._needs_record(command):
                    await self._async_secure()
                elif not command.is_normal:
                    await self._async_persist()
                await self._async_deliver(order)
        except TimeoutError:
            self.sending = self.sending.abandoned(self._now())
        except Exception as error:
            record["error"] = self._fail(command, error)
        else:
            LOGGER.debug("Sent %s", command)
            self.sending = self.sending.delivered()
            if not renewal:
                self._on_delivered(self._now())
        finally:
            self._task = self._deadline = None
        self.advance()
        self._on_change()

    def _fail(self, command: C, error: Exception) -> str:
        known = error if isinstance(error, CommandError) else CommandError(type(error).__name__)
        if command.mode not in self.sending.setbacks:
            trace = None if known is error else error
            LOGGER.warning(
                "Could not send mode %s to %s: %s", command.mode, self._name, known, exc_info=trace
            )
        self.cause, self._missing = str(known), self._missing | known.missing
        now = self._now()
        self.sending = self.sending.failed(self._aim(now), now, may_arrive=known.may_arrive)
        return type(error.__cause__ or error).__name__  # Its text may hold a token.

    async def _async_secure(self) -> None:
        """Put the account on disk, or raise CommandError."""
        stored = self.as_stored()
        try:
            await self._async_record()
        except CommandError:
            self._saved = stored  # The ledger tries again by itself.
            raise
        self._saved = stored

    async def _async_persist(self) -> None:
        """The same for a command that a full disk must not keep from the device."""
        if self.as_stored() != self._saved:
            with suppress(CommandError):
                await self._async_secure()

    async def _async_until(self, done: Callable[[], bool], seconds: float) -> bool:
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while not done():
                    self._advanced.clear()
                    await self._advanced.wait()
        return done()

    def _now(self) -> float:
        """Return seconds that never run backwards, so that setting the clock delays nothing."""
        instant = dt_util.utcnow().timestamp()
        self._clock_set_back += max(self._clock_read - instant, 0.0)
        self._clock_read = instant
        return instant + self._clock_set_back
