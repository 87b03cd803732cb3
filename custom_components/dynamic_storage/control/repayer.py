"""Writes the owner's settings again that no command is under way to put back."""

import asyncio
import math
from contextlib import suppress

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from .calls import is_available
from .command import CommandError
from .verdict import PATIENCE_SECONDS
from .writer import Writer

# Minutes after each attempt. The last one repeats.
_PAUSES = (1, 2, 4, 8, 15, 30, 60)


class Repayer:
    """For an entity that comes back, falls back to our value, or is no device's any more."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, writer: Writer) -> None:
        self._hass = hass
        self._entry = entry
        self._writer = writer
        self._task: asyncio.Task[None] | None = None
        self._attempts = 0
        self._next_at = -math.inf
        self._waits_until: float | None = None

    @callback
    def advance(self, now: float) -> None:
        """Make an attempt, if one is due."""
        writer = self._writer
        if not writer.loans:
            self._attempts = 0
        debts = [it for it in writer.debts() if is_available(self._hass, it.entity_id)]
        if not debts:
            self._waits_until = None
            return
        if self._waits_until is None:  # An entity may only be slow to show what was sent.
            self._waits_until = now + PATIENCE_SECONDS * all(it.is_sent for it in debts)
        if now >= max(self._next_at, self._waits_until) and (not self._task or self._task.done()):
            self._next_at = now + 60 * _PAUSES[min(self._attempts, len(_PAUSES) - 1)]
            self._attempts += 1
            self._task = self._entry.async_create_background_task(
                self._hass, self._async_repay(), __name__, eager_start=False
            )

    @callback
    def stop(self) -> None:
        """End an attempt, since a command may borrow the setting again."""
        self._waits_until = None
        if self._task:
            self._task.cancel()
            self._task = None

    async def async_finish(self, seconds: float) -> None:
        """Make a last attempt at what was never sent back."""
        self.stop()
        if not all(it.is_sent for it in self._writer.debts()):
            with suppress(TimeoutError):
                async with asyncio.timeout(seconds):
                    await self._async_repay()

    async def _async_repay(self) -> None:
        """What stays owed is told by the ledger."""
        self._writer.forget()
        with suppress(CommandError):
            await self._writer.async_give_back()
