"""Gets commands through to the battery, and knows what it was left with."""

import asyncio
import math
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..const import LOGGER
from ..engine.battery import NORMAL_MODE, Mode
from .command import Command, CommandError
from .driver import Driver, describe, timed_out

COMMAND_TIMEOUT_SECONDS = 90
HURRY_SECONDS = 5
READBACK_SECONDS = 3 * 60
CONFLICT_SECONDS = 60
LATE_CALL_SECONDS = 5 * 60
# Ticks come a little early or late.
SLACK_SECONDS = 5

type Save = Callable[[], Awaitable[None]]


@dataclass(frozen=True)
class _Failure:
    count: int
    retry_at: float
    was_unavailable: bool


def _pause_minutes(mode: Mode, failures: int) -> int:
    """The normal mode is never given up on, and never waits long."""
    if mode is NORMAL_MODE:
        return 0 if failures == 1 else 1 if failures <= 10 else 5
    return min(1 << (failures - 1), 60)


class Link:
    """Sends one command at a time. After any doubt, only the normal mode can be sent."""

    def __init__(self, driver: Driver, async_save: Save | None) -> None:
        self.driver = driver
        self.sent: Command | None = None
        self.sent_at = -math.inf
        self.owes_normal = False
        """The battery may be in another mode than normal, by our doing."""
        self.in_doubt = False
        """A command may be half done."""
        self.last_error: str | None = None
        self._async_save = async_save
        self._saved = self.as_stored()
        self._failures: dict[Mode, _Failure] = {}
        self._waiting_since: float | None = None
        self._contradicted_since: float | None = None
        self._late_call_until: float | None = None
        """Until then, a call that we gave up waiting for may still reach the battery."""
        self._deadline: asyncio.Timeout | None = None
        """That of the command under way, unless it is the normal mode."""

    def restore(self, stored: Mapping[str, Any]) -> None:
        """Read what `as_stored` wrote. Raises KeyError, TypeError or ValueError if damaged."""
        originals = {str(key): float(value) for key, value in dict(stored["originals"]).items()}
        self.owes_normal = self.in_doubt = stored["owes_normal"] is not False
        self.driver.originals = originals
        self._saved = self.as_stored()

    def as_stored(self) -> dict[str, Any]:
        """Return what a restart needs to clean up."""
        return {"owes_normal": self.owes_normal, "originals": dict(self.driver.originals)}

    @property
    def normal_is_sent(self) -> bool:
        """Whether the last command was the normal mode, and went through."""
        return self.sent is not None and self.sent.mode is NORMAL_MODE

    def forget(self) -> None:
        """Have the next command sent in full, even if it is the same."""
        self.sent = None
        self.driver.forget()

    def doubt(self) -> None:
        """Have the normal mode sent next."""
        self.sent, self.in_doubt, self.owes_normal = None, True, True

    def failing(self, mode: Mode) -> bool:
        """Return whether the last attempt at this mode failed."""
        return mode in self._failures

    def may_try(self, mode: Mode, now: float) -> bool:
        """Return whether the pause after this mode's last failure is over."""
        if not (failure := self._failures.get(mode)):
            return True
        is_back = mode is NORMAL_MODE and failure.was_unavailable and self.driver.available
        return is_back or now >= failure.retry_at

    def end_pause(self, mode: Mode) -> None:
        """Let a mode that failed be tried at once."""
        if failure := self._failures.get(mode):
            self._failures[mode] = replace(failure, retry_at=-math.inf)

    def hurry(self) -> None:
        """Give a command under way a few more seconds, since one cut off may yet arrive later."""
        if self._deadline and not self._deadline.expired():
            soon = asyncio.get_running_loop().time() + HURRY_SECONDS
            self._deadline.reschedule(min(soon, self._deadline.when() or soon))

    def contradicted(self, now: float) -> bool:
        """Return whether the entities show another mode, and no slow poll explains it."""
        if self.sent is None or not self.driver.contradicts(self.sent.mode):
            self._contradicted_since = None
            return False
        if self._contradicted_since is None:
            self._contradicted_since = now
        # Not straight after a command: an automation that fights back would make that a loop.
        if self.driver.in_conflict and now - self.sent_at >= CONFLICT_SECONDS - SLACK_SECONDS:
            return True
        return now - self._contradicted_since >= READBACK_SECONDS

    async def async_send(self, command: Command, now: float, *, last_chance: bool = False) -> None:
        """Send a command. It is `sent` afterwards unless it failed or has to wait."""
        if self.sent and self.driver.contradicts(self.sent.mode):
            self.driver.forget()
        was_in_doubt, is_normal = self.in_doubt, command.mode is NORMAL_MODE
        # First, so that it holds if the task is cancelled or Home Assistant is killed.
        self.doubt()
        self._contradicted_since = None
        try:
            async with asyncio.timeout(COMMAND_TIMEOUT_SECONDS) as deadline:
                if not is_normal:
                    self._deadline = deadline
                    self.driver.prepare(command)
                    await self._async_persist()
                done = await self.driver.async_send(command, last_chance=last_chance)
            if not done:
                self._wait(now, last_chance)
        except Exception as error:  # Other integrations' services can raise anything.
            if not is_normal and timed_out(error):
                self._late_call_until = now + LATE_CALL_SECONDS
            self._fail(command.mode, describe(error), now)
            return
        finally:
            self._deadline = None
        self.in_doubt = was_in_doubt and not done
        if done:
            LOGGER.debug("Sent %s", command)
            self.sent, self.sent_at, self._waiting_since = command, now, None
            if not is_normal:
                self._failures.pop(command.mode, None)

    async def async_confirm_normal(self, now: float) -> None:
        """Count a normal mode that was sent as done once the entities agree."""
        if not self.normal_is_sent:
            return
        if self.contradicted(now):
            self._fail(NORMAL_MODE, "the battery's entities still show another mode", now)
        elif self._contradicted_since is not None:
            self.owes_normal = True
        elif self._late_call_until is not None and now >= self._late_call_until:
            self._late_call_until = None
            self.forget()
            self.doubt()
        elif self.owes_normal:
            self.owes_normal = self._late_call_until is not None
            self.driver.originals.clear()
            if self._failures.pop(NORMAL_MODE, None):
                LOGGER.info("The battery is back in its normal mode")
            await self._async_persist()

    def _wait(self, now: float, last_chance: bool) -> None:
        if self._waiting_since is None:
            self._waiting_since = now
        if last_chance or now - self._waiting_since >= READBACK_SECONDS:
            raise CommandError("a switch that was turned off stays on")

    def _fail(self, mode: Mode, cause: str, now: float) -> None:
        count = self._failures[mode].count + 1 if mode in self._failures else 1
        if count == 1:
            LOGGER.warning("Could not put the battery in mode %s: %s", mode, cause)
        retry_at = now + 60 * _pause_minutes(mode, count) - SLACK_SECONDS
        self._failures[mode] = _Failure(count, retry_at, not self.driver.available)
        self.last_error = cause
        self._waiting_since = None
        self.doubt()
        # The normal mode is tried without end, so what has worked of it is not written again.
        if mode is not NORMAL_MODE or self.driver.contradicts(NORMAL_MODE):
            self.driver.forget()

    async def _async_persist(self) -> None:
        stored = self.as_stored()
        if self._async_save is None or stored == self._saved:
            return
        try:
            await self._async_save()
        except Exception:  # A full disk must not keep commands from the battery.
            LOGGER.exception("Could not store the battery's mode")
        else:
            self._saved = stored
