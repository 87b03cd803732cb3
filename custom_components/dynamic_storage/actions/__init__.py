"""The integration's actions and what they accept."""

from collections.abc import Callable, Coroutine
from functools import partial
from typing import Any

import probatio
from homeassistant.auth.permissions.const import POLICY_CONTROL
from homeassistant.const import ATTR_CONFIG_ENTRY_ID, ATTR_DEVICE_ID
from homeassistant.core import (
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.service import async_get_config_entry

from ..const import DOMAIN
from ..coordinator import DynamicStorageConfigEntry
from ..engine.battery import Mode
from ..engine.bill.periods import LARGEST_PRICE
from .analysis import async_backtest, async_size_battery
from .charge_by import async_cancel_charge_by, async_charge_by
from .fields import DURATION, RUN_TIME, TIME, number, refusal
from .history import FEWEST_DAYS
from .loads import async_arm_appliance, async_best_start, entry_of_device
from .permissions import async_may_control
from .plan import describe_plan
from .set_price import AMOUNTS, async_clear_price, async_set_price

type Handler = Callable[
    [DynamicStorageConfigEntry, ServiceCall], Coroutine[Any, Any, ServiceResponse]
]


async def _async_get_plan(entry: DynamicStorageConfigEntry, call: ServiceCall) -> ServiceResponse:
    may_control = await async_may_control(call.hass, entry, call.context.user_id)
    return describe_plan(entry.runtime_data, call.data["past_hours"]) | {"may_control": may_control}


async def _async_override(entry: DynamicStorageConfigEntry, call: ServiceCall) -> None:
    coordinator = entry.runtime_data
    percent = call.data.get("target_level")
    capacity_kwh = coordinator.settings.battery.capacity_kwh
    target_kwh = None if percent is None else capacity_kwh * percent / 100
    await coordinator.async_override(call.data["mode"], call.data["duration"], target_kwh)


async def _async_end_override(entry: DynamicStorageConfigEntry, call: ServiceCall) -> None:
    await entry.runtime_data.async_override(None)


# Per kWh: far above any real price in any currency, and low enough for sums to stay finite.
_DEAREST_CAPACITY = 1e12
DAYS: dict[Any, Any] = {probatio.Optional("days"): number(FEWEST_DAYS, 365)}
SIZING = {
    probatio.Required("cost_per_kwh"): number(0, _DEAREST_CAPACITY),
    probatio.Required("years"): number(1, 50),
}
SPAN = {probatio.Optional(name): TIME for name in ("start", "end")}
_FOR_A_BATTERY = ("override", "charge_by")
ACTIONS: dict[str, tuple[Handler, SupportsResponse, dict[Any, Any]]] = {
    "get_plan": (
        _async_get_plan,
        SupportsResponse.ONLY,
        {probatio.Optional("past_hours", default=24): number(0, 168)},
    ),
    "override": (
        _async_override,
        SupportsResponse.NONE,
        {
            probatio.Required("mode"): probatio.Coerce(Mode),
            probatio.Required("duration"): RUN_TIME,
            probatio.Optional("target_level"): number(0, 100),
        },
    ),
    "end_override": (_async_end_override, SupportsResponse.NONE, {}),
    "charge_by": (
        async_charge_by,
        SupportsResponse.NONE,
        {
            probatio.Required("target_level"): number(0, 100),
            probatio.Required("time"): TIME,
        },
    ),
    "cancel_charge_by": (async_cancel_charge_by, SupportsResponse.NONE, {}),
    "set_price": (
        async_set_price,
        SupportsResponse.NONE,
        {
            **SPAN,
            probatio.Optional("duration"): DURATION,
            **{
                probatio.Optional(name): number(-LARGEST_PRICE, LARGEST_PRICE)
                for names in AMOUNTS
                for name in names
            },
        },
    ),
    "clear_price": (async_clear_price, SupportsResponse.NONE, SPAN),
    "best_start": (
        async_best_start,
        SupportsResponse.ONLY,
        {
            probatio.Required("duration"): RUN_TIME,
            probatio.Optional("energy", default=1): number(0.01, 300),
            probatio.Optional("ready_by"): TIME,
            probatio.Optional("earliest_start"): TIME,
            probatio.Optional("can_pause", default=False): cv.boolean,
        },
    ),
    "arm_appliance": (
        async_arm_appliance,
        SupportsResponse.NONE,
        {
            probatio.Required(ATTR_DEVICE_ID): cv.string,
            probatio.Optional("ready_by"): TIME,
            probatio.Optional("duration"): RUN_TIME,
            probatio.Optional("energy"): number(0.01, 300),
        },
    ),
    "backtest": (async_backtest, SupportsResponse.ONLY, DAYS),
    "size_battery": (async_size_battery, SupportsResponse.ONLY, SIZING | DAYS),
}


@callback
def async_setup_actions(hass: HomeAssistant) -> None:
    """Register the actions, so that automations validate whether or not an entry is loaded."""
    for name, (handler, response, fields) in ACTIONS.items():
        schema = probatio.Schema({probatio.Optional(ATTR_CONFIG_ENTRY_ID): cv.string, **fields})
        hass.services.async_register(DOMAIN, name, partial(_async_call, handler), schema, response)


async def _async_call(handler: Handler, call: ServiceCall) -> ServiceResponse:
    entry_id = call.data.get(ATTR_CONFIG_ENTRY_ID) or entry_of_device(call)
    entry = async_get_config_entry(call.hass, DOMAIN, entry_id)
    user_id = call.context.user_id
    if handler is not _async_get_plan and not await async_may_control(call.hass, entry, user_id):
        raise Unauthorized(call.context, config_entry_id=entry.entry_id, permission=POLICY_CONTROL)
    if call.service in _FOR_A_BATTERY and not entry.runtime_data.settings.has_battery:
        raise refusal("needs_a_battery")
    return await handler(entry, call)
