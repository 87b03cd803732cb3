"""Run one long computation at a time, behind everything else that Home Assistant does."""

import asyncio
import threading
from collections.abc import Callable
from typing import Any

from homeassistant.core import HomeAssistant, ServiceCall, callback
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.util.hass_dict import HassKey
from homeassistant.util.signal_type import SignalType

from ..const import DOMAIN
from ..coordinator import DynamicStorageConfigEntry
from ..engine.period import Progress

PAUSE_SECONDS = 0.02
REPLAY_CHANGED: SignalType[()] = SignalType(f"{DOMAIN}_replay_changed")


class ReplayStoppedError(Exception):
    """Ends the replay's thread."""


class Replay:
    """A computation in another thread, which gives way to the plans of some entries."""

    def __init__(self, action: str, entries: list[DynamicStorageConfigEntry]) -> None:
        self.action = action
        self.progress = 0.0
        self.stopped = threading.Event()
        self.entry_id: str | None = None
        self._coordinators = [entry.runtime_data for entry in entries]
        self._task: asyncio.Task[Any] | None = None

    @callback
    def start[T](
        self,
        hass: HomeAssistant,
        entry: DynamicStorageConfigEntry,
        compute: Callable[[Progress], T],
    ) -> asyncio.Task[T]:
        """Begin a computation that reports its progress often. It stops with its task."""

        async def run() -> T:
            return await hass.async_add_executor_job(compute, self.report)

        # Home Assistant cancels an entry's background tasks on unload and at shutdown.
        task = entry.async_create_background_task(hass, run(), f"{DOMAIN} {self.action}")
        task.add_done_callback(lambda _task: self.stopped.set())
        self.entry_id, self._task = entry.entry_id, task
        return task

    @callback
    def cancel(self) -> None:
        """Stop it at its next report."""
        self.stopped.set()
        if self._task:
            self._task.cancel()

    def report(self, progress: float) -> None:
        """Take the progress, in the replay's thread.

        Python runs one thread at a time, so this one waits while any entry makes a plan.
        """
        self.progress = progress
        while self._is_planning() and not self.stopped.wait(PAUSE_SECONDS):
            pass
        if self.stopped.is_set():
            raise ReplayStoppedError

    def _is_planning(self) -> bool:
        return any(coordinator.planning for coordinator in self._coordinators)


RUNNING_REPLAY: HassKey[Replay] = HassKey(f"{DOMAIN}_replay")


@callback
def async_start_replay[T](
    hass: HomeAssistant,
    entry: DynamicStorageConfigEntry,
    action: str,
    compute: Callable[[Progress], T],
) -> tuple[Replay, asyncio.Task[T]]:
    """Start the one replay that may run, or refuse."""
    if running := hass.data.get(RUNNING_REPLAY):
        raise ServiceValidationError(
            translation_domain=DOMAIN,
            translation_key="replay_running",
            translation_placeholders={"percent": f"{running.progress * 100:.0f}"},
        )
    replay = Replay(action, hass.config_entries.async_loaded_entries(DOMAIN))
    task = replay.start(hass, entry, compute)
    hass.data[RUNNING_REPLAY] = replay
    task.add_done_callback(lambda _task: async_end_replay(hass, replay))
    return replay, task


@callback
def async_end_replay(hass: HomeAssistant, replay: Replay) -> None:
    """Stop a replay if it still runs, and make way for the next."""
    replay.cancel()
    if hass.data.get(RUNNING_REPLAY) is replay:
        del hass.data[RUNNING_REPLAY]
        # After those who wait for the result have taken it.
        hass.loop.call_soon(async_dispatcher_send, hass, REPLAY_CHANGED)


async def async_replay[T](
    call: ServiceCall, entry: DynamicStorageConfigEntry, compute: Callable[[Progress], T]
) -> T:
    """Return the result of a computation that reports its progress often."""
    replay, task = async_start_replay(call.hass, entry, call.service, compute)
    async_dispatcher_send(call.hass, REPLAY_CHANGED)
    try:
        await asyncio.wait([task])
    finally:
        async_end_replay(call.hass, replay)
    if task.cancelled():
        raise HomeAssistantError(translation_domain=DOMAIN, translation_key="replay_cancelled")
    return task.result()
