"""Bring hindsight's savings up to date when somebody looks at them.

Its solver takes 30 MB, which a home that never asks is spared.
"""

import asyncio
from weakref import WeakKeyDictionary

from homeassistant.core import HomeAssistant, callback
from homeassistant.util import dt as dt_util

from ...const import DOMAIN, LOGGER
from ...coordinator import DynamicStorageConfigEntry
from ...engine.series import HOUR
from ...savings.past import Past, Verdict
from ..replay import Replay

FRESH_SECONDS = HOUR

# The slots up to which each was last tried, and by which task.
_TRIED: WeakKeyDictionary[Past, tuple[int, asyncio.Task[Verdict]]] = WeakKeyDictionary()


@callback
def async_is_judging(entry: DynamicStorageConfigEntry) -> bool:
    """Tell whether new figures are on their way."""
    tried = _TRIED.get(entry.runtime_data.savings.past)
    return tried is not None and not tried[1].done()


@callback
def async_judge(hass: HomeAssistant, entry: DynamicStorageConfigEntry) -> None:
    """Start on the slots counted so far, unless the last try was recent."""
    coordinator = entry.runtime_data
    past = coordinator.savings.past
    tried_until = _TRIED[past][0] if past in _TRIED else past.verdict.until
    if past.until - tried_until < FRESH_SECONDS or async_is_judging(entry):
        return

    def accept(task: asyncio.Task[Verdict]) -> None:
        if task.cancelled():
            return
        if error := task.exception():
            LOGGER.error("Unexpected error in working out hindsight's savings", exc_info=error)
        else:
            past.accept(task.result())

    replay = Replay("hindsight", hass.config_entries.async_loaded_entries(DOMAIN))
    task = replay.start(hass, entry, past.judging(coordinator.engine_settings(dt_util.utcnow())))
    task.add_done_callback(accept)
    _TRIED[past] = past.until, task
