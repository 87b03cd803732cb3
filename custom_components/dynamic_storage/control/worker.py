"""One device's worker: holds what is wanted, and has at most one command in flight."""

import asyncio
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any

from homeassistant.core import callback
from homeassistant.util import dt as dt_util

from ..const import LOGGER
from ..support.timing import Alarm, Job
from .calls import is_available
from .command import CommandError
from .device import Aim, Instruction, Pacing
from .sending import Order, Sending
from .surroundings import Surroundings
from .verdict import Verdict
from .writer import Writer

STORED_VERSION = 2
# A command that is no longer wanted gets this long to end: one cut off may yet arrive.
GRACE_SECONDS = 2
ANSWER_SECONDS = 5
# When letting go, the normal mode is sent so many times, this far apart, until it is seen.
LAST_ATTEMPTS = 3
LAST_ATTEMPT_SECONDS = 4
LOGGED_COMMANDS = 30
_SERIALS = count(1)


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
        self._hass, self._entry, self._name = hass, entry, name
        self._faults = around.faults
        self._async_save = around.async_save
        self._on_change = around.on_change
        self._checking = f"checking {name} ({next(_SERIALS)})"
        """Its own key among the faults, since two devices may have one name."""
        self._writer = Writer(hass, self._async_persist)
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
    def entity_ids(self) -> set[str]:
        """The entities to call `advance` for."""
        return self._targets | {it for it in self._missing if "." in it}

    @property
    def command(self) -> C | None:
        """What we have the device do, if we do."""
        sending = self.sending
        return None if self.wish.hands_off or not (sending.stands or self._task) else sending.sent

    @property
    def problem(self) -> str | None:
        """What keeps the device from doing as wished."""
        return self.sending.problem(self.wish)

    @property
    def may_be_stuck(self) -> bool:
        """Whether the owner must be told, if nothing more can be sent."""
        return self.sending.may_be_stuck

    def as_stored(self) -> dict[str, Any]:
        """Return what a restart needs to clean up."""
        return {
            "version": STORED_VERSION,
            "owes_normal": self.sending.owes_normal,
            "loans": self._writer.as_stored(),
        }

    def restore(self, stored: Mapping[str, Any]) -> None:
        """Read what `as_stored` wrote. Raises KeyError, TypeError or ValueError if damaged."""
        if stored["version"] != STORED_VERSION:
            raise ValueError(f"unknown version {stored['version']}")
        self._writer.restore(stored["loans"])
        if stored["owes_normal"] is not False:
            self.assume_unknown()

    def assume_unknown(self) -> None:
        """Owe the normal mode, since the device may have been left in any."""
        self.sending, self._saved = Sending(owes_normal=True), {}

    @callback
    def pursue(self, wish: Aim[C], *, by_user: bool = False) -> None:
        """Take a new wish. The user's own waits for nothing."""
        self.wish = wish
        if by_user:
            self.sending = self.sending.hurried()
        self.advance()

    @callback
    def advance(self) -> None:
        """Judge the last command, and send the next one if it is time."""
        if self._stopped:
            return
        now, before = self._now(), self.problem
        if self._saved is None:
            self._saved = self.as_stored()
        if self._task is None:
            with self._faults.watch(self._checking):
                self._judge(now)
            if order := self.sending.order(self.wish, self._pacing, now):
                self._begin(order, now)
            elif self.sending.sent and not self.sending.stands:
                self._retry.set(max(self.sending.retry_at - now, 1))
        elif (flying := self.sending.sent) and self._deadline:
            superseded = self.sending.wanted(self.wish, self._pacing, now).mode is not flying.mode
            superseded &= not (flying.is_normal and self.wish.normal_is_safe)
            if superseded and self._deadline.when() is None:
                self._deadline.reschedule(self._hass.loop.time() + GRACE_SECONDS)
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
                if await self._async_until(is_back, LAST_ATTEMPT_SECONDS):
                    break
            # Entities may be slow, and a command on its way can be undone only once it arrives.
            await self._async_until(is_back, give_up_at - self._hass.loop.time())
        finally:
            self.stop()
        await self._saving.async_wait()

    @callback
    def stop(self) -> None:
        """Send nothing more."""
        self._stopped = True
        self._retry.set(None)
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

    def _judge(self, now: float) -> None:
        sending, writer = self.sending, self._writer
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
        self.sending = sending.judged(verdict, self.wish, now)
        if self.problem == "command_ignored" != sending.problem(self.wish):
            LOGGER.warning("Mode %s keeps being ignored by %s", sent and sent.mode, self._name)

    def _has_value(self, entity_id: str) -> bool:
        return not entity_id.startswith("number.") or self._writer.shown(entity_id) is not None

    def _begin(self, order: Order[C], now: float) -> None:
        renewal = self.sending.mode is order.command.mode
        self.sending = self.sending.began(order.command, self.wish, self._pacing, now)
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
                if not command.is_normal:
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
        self.sending = self.sending.failed(self.wish, self._now(), may_arrive=known.may_arrive)
        return type(error.__cause__ or error).__name__  # Its text may hold a token.

    async def _async_persist(self) -> None:
        if (stored := self.as_stored()) != self._saved:
            try:
                await self._async_save()
            except Exception:  # A full disk must not keep commands from the device.
                LOGGER.exception("Could not store the mode of %s", self._name)
            self._saved = stored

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
