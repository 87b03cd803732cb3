"""What the page and the card read, over the websocket. They act through entities and actions.

These commands are private to them. An entry that is reloading is an answer, and not an error,
which Home Assistant would log.
"""

from typing import Any

import probatio
from homeassistant.auth.permissions.const import POLICY_READ
from homeassistant.components import websocket_api
from homeassistant.components.websocket_api.connection import ActiveConnection
from homeassistant.components.websocket_api.decorators import async_response, websocket_command
from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import ATTR_CONFIG_ENTRY_ID
from homeassistant.core import HomeAssistant, callback

from ..actions.permissions import async_may_control
from ..actions.plan import describe_plan, rounded
from ..const import DOMAIN
from .health import describe_health


@callback
def async_register_commands(hass: HomeAssistant) -> None:
    """Register the commands, which every user may send."""
    websocket_api.async_register_command(hass, _async_view)


@websocket_command(
    {
        probatio.Required("type"): f"{DOMAIN}/view",
        probatio.Optional(ATTR_CONFIG_ENTRY_ID): str,
        probatio.Optional("past_hours", default=0): probatio.All(int, probatio.Range(0, 168)),
        probatio.Optional("health", default=False): bool,
    }
)
@async_response
async def _async_view(
    hass: HomeAssistant, connection: ActiveConnection, message: dict[str, Any]
) -> None:
    """Answer with all entries and with one of them: the one named, or else the first that runs."""
    entries = hass.config_entries.async_entries(DOMAIN, include_ignore=False)
    named = (it for it in entries if it.entry_id == message.get(ATTR_CONFIG_ENTRY_ID))
    enabled = (it for it in entries if not it.disabled_by)
    entry = next(named, None) or next(enabled, None) or next(iter(entries), None)
    may_control = entry and await async_may_control(hass, entry, connection.user.id)
    reply: dict[str, Any] = {
        "entries": [
            {
                "id": it.entry_id,
                "title": it.title,
                "state": "disabled" if it.disabled_by else it.state.value,
            }
            for it in entries
        ],
        "entry_id": entry and entry.entry_id,
        "plan": None,
    }
    if entry and entry.state is ConfigEntryState.LOADED:
        reply["plan"] = describe_plan(entry.runtime_data, message["past_hours"]) | {
            "may_control": may_control
        }
        if message["health"]:
            permissions = connection.user.permissions
            health = describe_health(
                entry.runtime_data, lambda it: permissions.check_entity(it, POLICY_READ)
            )
            reply["health"] = rounded(health)
    connection.send_result(message["id"], reply)
