"""The page's and the card's websocket commands. Mostly they act through entities and actions.

These commands are private to them. An entry that is reloading is an answer, and not an error,
which Home Assistant would log.
"""

from dataclasses import asdict
from typing import Any

import probatio
from homeassistant.auth.permissions.const import POLICY_READ
from homeassistant.components.websocket_api.connection import ActiveConnection
from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import ATTR_CONFIG_ENTRY_ID
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.util import dt as dt_util
from homeassistant.util.signal_type import SignalType

from ..actions.charge_by import MOST_DAYS_AHEAD
from ..actions.foresight import Foreseen, foresee_level, foresee_now
from ..actions.permissions import async_may_control
from ..actions.plan import describe_plan, iso, rounded
from ..actions.websocket import Commands, Message, async_controlled_entry, async_register
from ..const import DOMAIN
from ..engine.series import DAY
from ..live.goals import LevelByTime
from .health import async_describe_health

PAGE_GOES: SignalType[()] = SignalType(f"{DOMAIN}_page_goes")

_VIEW = {
    probatio.Optional("past_hours", default=0): probatio.All(int, probatio.Range(0, 168)),
    probatio.Optional("health", default=False): bool,
    probatio.Optional("language", default="en"): probatio.Match(r"^[A-Za-z0-9-]{2,12}$"),
}
_LEVEL = {
    probatio.Required("target_level"): probatio.All(probatio.Coerce(float), probatio.Range(0, 100)),
    probatio.Required("seconds"): probatio.All(int, probatio.Range(0, MOST_DAYS_AHEAD * DAY)),
    probatio.Optional("by_override", default=False): bool,
}


@callback
def async_register_commands(hass: HomeAssistant) -> None:
    """Register the commands. Every user may send `view` and `page/subscribe`."""
    commands: Commands = {
        "view": (_async_view, _VIEW),
        "page/subscribe": (_async_subscribe, {}),
        "foresee/level": (_async_foresee_level, _LEVEL),
        "foresee/now": (_async_foresee_now, {probatio.Required("load"): str}),
        "stop_test": (_async_stop_test, {}),
    }
    async_register(hass, commands)


async def _async_view(hass: HomeAssistant, connection: ActiveConnection, message: Message) -> None:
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
            health = await async_describe_health(
                entry.runtime_data,
                message["language"],
                lambda it: permissions.check_entity(it, POLICY_READ),
            )
            reply["health"] = rounded(health)
    connection.send_result(message["id"], reply)


async def _async_subscribe(
    hass: HomeAssistant, connection: ActiveConnection, message: Message
) -> None:
    """Tell an open page to leave before it is taken away."""
    tell = callback(lambda: connection.send_event(message["id"]))
    connection.subscriptions[message["id"]] = async_dispatcher_connect(hass, PAGE_GOES, tell)
    connection.send_result(message["id"])


async def _async_foresee_level(
    hass: HomeAssistant, connection: ActiveConnection, message: Message
) -> None:
    entry = await async_controlled_entry(hass, connection, message)
    at = int(dt_util.utcnow().timestamp()) + message["seconds"]
    goal = LevelByTime(message["target_level"], at)
    foreseen = foresee_level(entry.runtime_data, goal, by_override=message["by_override"])
    connection.send_result(message["id"], _described(foreseen))


async def _async_foresee_now(
    hass: HomeAssistant, connection: ActiveConnection, message: Message
) -> None:
    coordinator = (await async_controlled_entry(hass, connection, message)).runtime_data
    load = coordinator.loads.by_id.get(message["load"])
    foreseen = foresee_now(coordinator, load) if load else Foreseen()
    connection.send_result(message["id"], _described(foreseen))


def _described(foreseen: Foreseen) -> dict[str, Any]:
    return {
        "reach_level": foreseen.reach_percent,
        "late_until": foreseen.late_until and iso(foreseen.late_until),
        "peak_raise": foreseen.peak and asdict(foreseen.peak),
    }


async def _async_stop_test(
    hass: HomeAssistant, connection: ActiveConnection, message: Message
) -> None:
    entry = await async_controlled_entry(hass, connection, message)
    await entry.runtime_data.async_stop_test()
    connection.send_result(message["id"])
