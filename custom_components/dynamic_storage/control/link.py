"""Gets commands through to the battery, and knows what it was left with."""

import asyncio
import math
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ..const import LOGGER
from ..engine.battery import NORMAL_MODE, Mode
from .command import Command, CommandError
from .driver import Driver, describe

COMMAND_TIMEOUT_SECONDS = 90
HURRY_SECONDS = 5
READBACK_SECONDS = 3 * 60
# Ticks come a little early or late.
SLACK_SECONDS = 5

type Save = Callable[[], Awaitable[None]]


@dataclass(frozen=True)
class _Failure:
    count: int
    retry_at: float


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
        self._deadline: asyncio.Timeout | None = None

    def restore(self, stored: Mapping[str, Any]) -> None:
        """Read what `as_stored` wrote. Raises KeyError, TypeError or ValueError if damaged."""
        originals = {str(key): float(value) for key, value in dict(stored["originals"]).items()}
        self.owes_normal = self.in_doubt = stored["owes_normal"] is not False
        self.driver.originals = originals
        self._saved = self.as_stored()

    def as_stored(self) -> dict[str, Any]:
        """Return what a restart needs to clean up."""
        return {"owes_normal": self.owes_normal, "originals": dict(self.driver.originals)}

    def failing(self, mode: Mode) -> bool:
        """Return whether the last attempt at this mode failed."""
        return mode in self._failures

    def may_try(self, mode: Mode, now: float) -> bool:
        """Return whether the pause after this mode's last failure is over."""
        return mode not in self._failures or now >= self._failures[mode].retry_at

    def hurry(self) -> None:
        """Give a command under way a few more seconds, since one cut off may yet arrive later."""
        if self._deadline and not self._deadline.expired():
            soon = asyncio.get_running_loop().time() + HURRY_SECONDS
            self._deadline.reschedule(min(soon, self._deadline.when() or soon))

    def contradicted(self, now: float) -> bool:
        """Return whether the entities have shown another mode for longer than any poll takes."""
        if self.sent is None or not self.driver.contradicts(self.sent.mode):
            self._contradicted_since = None
            return False
        if self._contradicted_since is None:
            self._contradicted_since = now
        return now - self._contradicted_since >= READBACK_SECONDS

    async def async_send(self, command: Command, now: float, *, last_chance: bool = False) -> None:
        """Send a command. It is `sent` afterwards unless it failed or has to wait."""
        if self.sent and self.driver.contradicts(self.sent.mode):
            self.driver.forget()
        was_in_doubt = self.in_doubt
        # Set first, so that it holds if the task is cancelled or Home Assistant is killed.
        self.sent, self.in_doubt, self.owes_normal = None, True, True
        self._contradicted_since = None
        try:
            async with asyncio.timeout(COMMAND_TIMEOUT_SECONDS) as self._deadline:
                if command.mode is not NORMAL_MODE:
                    self.driver.prepare(command)
                    await self._async_persist()
                done = await self.driver.async_send(command, last_chance=last_chance)
            if not done:
                self._wait(now)
        except Exception as error:  # Other integrations' services can raise anything.
            self._fail(command.mode, describe(error), now)
            return
        finally:
            self._deadline = None
        self.in_doubt = was_in_doubt and not done
        if done:
            LOGGER.debug("Sent %s", command)
            self.sent, self.sent_at, self._waiting_since = command, now, None
            if command.mode is not NORMAL_MODE:
                self._failures.pop(command.mode, None)

    async def async_confirm_normal(self, now: float) -> None:
        """Count a normal mode that was sent as done once the entities agree."""
        if self.sent is None or self.sent.mode is not NORMAL_MODE:
            return
        if self.contradicted(now):
            self._fail(NORMAL_MODE, "the battery's entities still show another mode", now)
        elif self._contradicted_since is not None:
            self.owes_normal = True
        elif self.owes_normal:
            self.owes_normal = False
            self.driver.originals.clear()
            if self._failures.pop(NORMAL_MODE, None):
                LOGGER.info("The battery is back in its normal mode")
            await self._async_persist()

    def _wait(self, now: float) -> None:
        if self._waiting_since is None:
            self._waiting_since = now
        if now - self._waiting_since >= READBACK_SECONDS:
            raise CommandError("a switch that was turned off stays on")

    def _fail(self, mode: Mode, cause: str, now: float) -> None:
        count = self._failures[mode].count + 1 if mode in self._failures else 1
        if count == 1:
            LOGGER.warning("Could not put the battery in mode %s: %s", mode, cause)
        # The normal mode is never given up on, and never waits long.
        minutes = (1 if count <= 10 else 5) if mode is NORMAL_MODE else min(2 ** (count - 1), 60)
        self._failures[mode] = _Failure(count, now + 60 * minutes - SLACK_SECONDS)
        self.last_error = cause
        self.sent, self.in_doubt, self.owes_normal = None, True, True
        self._waiting_since = None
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
