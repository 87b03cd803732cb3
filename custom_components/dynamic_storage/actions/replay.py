"""Run one long computation at a time, behind everything else that Home Assistant does."""

import asyncio
import threading
from collections.abc import Callable

from homeassistant.core import ServiceCall
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..coordinator import DynamicStorageConfigEntry
from ..engine.period import Progress

PAUSE_SECONDS = 0.02


class ReplayStoppedError(Exception):
    """Ends the replay's thread."""


class Replay:
    """The replay that is running."""

    def __init__(self, action: str, entries: list[DynamicStorageConfigEntry]) -> None:
        self.action = action
        self.progress = 0.0
        self.stopped = threading.Event()
        self._coordinators = [entry.runtime_data for entry in entries]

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


async def async_replay[T](
    call: ServiceCall, entry: DynamicStorageConfigEntry, compute: Callable[[Progress], T]
) -> T:
    """Return the result of a computation that reports its progress often."""
    hass, action = call.hass, call.service
    if running := hass.data.get(RUNNING_REPLAY):
        raise ServiceValidationError(
            translation_domain=DOMAIN,
            translation_key="replay_running",
            translation_placeholders={"percent": f"{running.progress * 100:.0f}"},
        )
    replay = Replay(action, hass.config_entries.async_loaded_entries(DOMAIN))
    hass.data[RUNNING_REPLAY] = replay

    async def run() -> T:
        return await hass.async_add_executor_job(compute, replay.report)

    # Home Assistant cancels an entry's background tasks on unload and at shutdown.
    task = entry.async_create_background_task(hass, run(), f"{DOMAIN} {action}")
    try:
        await asyncio.wait([task])
    finally:
        replay.stopped.set()
        task.cancel()
        del hass.data[RUNNING_REPLAY]
    if task.cancelled():
        raise HomeAssistantError(translation_domain=DOMAIN, translation_key="replay_cancelled")
    return task.result()
