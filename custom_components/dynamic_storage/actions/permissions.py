"""Who may steer, and start heavy work."""

from homeassistant.auth.permissions.const import POLICY_CONTROL
from homeassistant.config_entries import ConfigEntry
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er


async def async_may_control(hass: HomeAssistant, entry: ConfigEntry, user_id: str | None) -> bool:
    """Tell whether a user may turn the Control switch or, without one, change the settings."""
    if not user_id:
        return True  # An automation, or Home Assistant itself.
    if not (user := await hass.auth.async_get_user(user_id)):
        return False
    entities = er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id)
    needed = [it for it in entities if it.unique_id == f"{entry.entry_id}_control"] or [
        it for it in entities if it.domain in (Platform.NUMBER, Platform.SELECT)
    ]
    allowed = [user.permissions.check_entity(it.entity_id, POLICY_CONTROL) for it in needed]
    return all(allowed) if allowed else user.permissions.access_all_entities(POLICY_CONTROL)
