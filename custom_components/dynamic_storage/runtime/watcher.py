"""State listeners for sets of entities that may grow."""

from collections.abc import Callable

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import Event, EventStateChangedData, HomeAssistant, callback
from homeassistant.helpers.event import async_track_state_change_event


class Watcher:
    """Calls an action when a watched entity changes, until the entry is unloaded."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, action: Callable[[], None]) -> None:
        self._hass = hass
        self._entry = entry
        self._action = action
        self._watched: set[str] = set()

    @callback
    def watch(self, entity_ids: set[str]) -> None:
        """Add those of the entities that are new."""
        if new := entity_ids - self._watched:
            self._watched |= new
            stop = async_track_state_change_event(self._hass, new, self._changed)
            self._entry.async_on_unload(stop)

    @callback
    def _changed(self, _: Event[EventStateChangedData]) -> None:
        self._action()
