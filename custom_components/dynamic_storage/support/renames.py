"""Follow entities whose id the user changes."""

from collections.abc import Mapping
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN

type Renames = list[tuple[str, str]]

# By entry id: renames that the entry's stored history has yet to follow.
PENDING: HassKey[dict[str, Renames]] = HassKey(f"{DOMAIN}_renames")


def renamed(value: Any, renames: Renames) -> Any:
    """Return JSON-like data with each old entity id replaced by its new one."""
    if not renames:
        return value
    if isinstance(value, Mapping):
        return {renamed(key, renames): renamed(item, renames) for key, item in value.items()}
    if isinstance(value, list):
        return [renamed(item, renames) for item in value]
    for old, new in renames:
        if value == old:
            value = new
    return value


@callback
def async_take_renames(hass: HomeAssistant, entry: ConfigEntry) -> Renames:
    """Return the renames since the entry was last set up."""
    return hass.data[PENDING].pop(entry.entry_id, [])


@callback
def async_follow_renames(hass: HomeAssistant) -> None:
    """Listen for all entries at once, so that a rename during a reload is not missed."""
    pending = hass.data[PENDING] = {}

    @callback
    def follow(event: Event[er.EventEntityRegistryUpdatedData]) -> None:
        if event.data["action"] != "update" or "old_entity_id" not in event.data:
            return
        renames = [(event.data["old_entity_id"], event.data["entity_id"])]
        for entry in hass.config_entries.async_entries(DOMAIN):
            changes = [
                hass.config_entries.async_update_subentry(entry, it, data=renamed(it.data, renames))
                for it in entry.subentries.values()
            ]
            data, options = renamed(entry.data, renames), renamed(entry.options, renames)
            if hass.config_entries.async_update_entry(entry, data=data, options=options) or any(
                changes
            ):
                pending.setdefault(entry.entry_id, []).extend(renames)
                hass.config_entries.async_schedule_reload(entry.entry_id)

    hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, follow)
