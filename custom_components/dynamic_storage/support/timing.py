"""Background work that never overlaps itself, and a timer that can be set again."""

import asyncio
from collections.abc import Awaitable, Callable
from datetime import datetime, time, timedelta

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import CALLBACK_TYPE, HassJob, HomeAssistant, callback
from homeassistant.helpers.event import async_call_later


def next_time(given: time | datetime, now: datetime) -> datetime:
    """A time of day is the next such; without an offset, it is local, as `now` must be."""
    if isinstance(given, datetime):
        return given if given.tzinfo else given.replace(tzinfo=now.tzinfo)
    today = datetime.combine(now.date(), given, now.tzinfo)
    # By the instant: in the hour that repeats itself, the clock's face does not tell.
    return today if today.timestamp() > now.timestamp() else today + timedelta(days=1)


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


class Alarm:
    """Calls an action once. It goes by the monotonic clock, which cannot be set back."""

    def __init__(self, hass: HomeAssistant, action: Callable[[], None]) -> None:
        self._hass = hass
        self._action = action
        self._cancel: CALLBACK_TYPE | None = None

    @property
    def is_set(self) -> bool:
        """Whether it has yet to ring."""
        return self._cancel is not None

    @callback
    def set(self, seconds: float | None) -> None:
        """Ring in so many seconds, in place of any earlier time. None is never."""
        if self._cancel:
            self._cancel()
        job = HassJob(self._ring, cancel_on_shutdown=True)
        self._cancel = None if seconds is None else async_call_later(self._hass, seconds, job)

    @callback
    def _ring(self, _: datetime) -> None:
        self._cancel = None
        self._action()
