"""Background work that never overlaps itself."""

import asyncio
from collections.abc import Awaitable, Callable

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback


class Job:
    """Runs on request. Requests made during a run become one more run, straight after it.

    Home Assistant's Debouncer would put a cool-down before that run, and a release cannot wait.
    """

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, work: Callable[[], Awaitable[None]]
    ) -> None:
        self._hass = hass
        self._entry = entry
        self._work = work
        self._task: asyncio.Task[None] | None = None
        self._requested = False

    @property
    def running(self) -> bool:
        """Whether a run is under way."""
        return self._task is not None and not self._task.done()

    @callback
    def request(self) -> None:
        """Have the work done, without waiting for it."""
        self._requested = True
        if not self.running:
            # Not eager: work that requests itself must find its own task here.
            self._task = self._entry.async_create_background_task(
                self._hass, self._run(), self._work.__qualname__, eager_start=False
            )

    async def async_wait(self) -> None:
        """Wait for the requested work. It goes on if the caller is cancelled."""
        if self._task is not None and self.running:
            await asyncio.wait([self._task])

    async def _run(self) -> None:
        while self._requested:
            self._requested = False
            await self._work()
