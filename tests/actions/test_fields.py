"""What the actions accept."""

from contextlib import suppress

import probatio
import pytest
from homeassistant.core import SupportsResponse
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.service import async_get_all_descriptions

from custom_components.dynamic_storage.const import DOMAIN

from ..integration.charger import SimulatedDishwasher

HOUR = {"hours": 1}
ABSURD_NUMBERS = ("nan", float("inf"), -1e300, 1e300, 10**400, "soon", None)
ABSURD_DURATIONS = (
    *ABSURD_NUMBERS,
    *({"days": it} for it in (10**6, 1e30, 10**400, "nan", "inf", -1)),
    "99999999999999:00",
    "0:00:nan",
    "0:00:inf",
)
FAR_DATES = ("2062-12-31 23:30", "9999-12-31 23:59:59", "9999-12-31T23:59:59-12:00")
ABSURD_TIMES = (
    *("0001-01-01 00:00", "0001-01-01T00:00:00+14:00", "1970-01-01 00:00"),
    *("2026-02-30 12:00", "2026-06-10T12:00+99:00", "25:61", "99999999999999999999:00"),
    *ABSURD_NUMBERS,
)
ABSURD = {
    "number": ABSURD_NUMBERS,
    "duration": ABSURD_DURATIONS,
    "time": (*ABSURD_TIMES, *FAR_DATES),
    "datetime": (*ABSURD_TIMES, *FAR_DATES),
}
SOUND = {
    "override": {"mode": "charge", "duration": HOUR},
    "charge_by": {"target_level": 80, "time": "17:00"},
    "set_price": {"price": 0.1, "duration": HOUR},
    "best_start": {"duration": HOUR},
    "size_battery": {"cost_per_kwh": 300, "years": 10},
}
# A field takes the place of the one that it excludes.
EXCLUDES = {"end": "duration", "add": "price"}


@pytest.mark.parametrize(
    ("action", "data", "field"),
    [
        ("get_plan", {"past_hours": -1}, "past_hours"),
        ("override", {"mode": "boost", "duration": HOUR}, "mode"),
        ("override", {"mode": "charge"}, "duration"),
        ("override", {"mode": "charge", "duration": 0}, "duration"),
        ("override", {"mode": "charge", "duration": {"hours": 25}}, "duration"),
        ("override", {"mode": "charge", "duration": HOUR, "target_level": "nan"}, "target_level"),
        ("backtest", {"days": 1}, "days"),
        ("size_battery", {"cost_per_kwh": "inf", "years": 10}, "cost_per_kwh"),
        ("size_battery", {"cost_per_kwh": 300, "years": 0}, "years"),
    ],
)
async def test_a_bad_field_is_named(home, action, data, field):
    await home.async_start(history_days=0)
    with pytest.raises(probatio.Invalid, match=field):
        await home.async_act(action, response=action != "override", **data)


async def test_absurd_values_are_refused_in_every_field(hass, home):
    await home.async_prepare()
    dishwasher = SimulatedDishwasher(home)
    await dishwasher.async_add_as()
    await home.async_set_up()
    await home.async_call("switch.control", "turn_on")
    device_id = er.async_get(hass).async_get(dishwasher.entity_id("sensor.status")).device_id
    sound = SOUND | {"arm_appliance": {"device_id": device_id}}

    accepted = []
    for action, described in (await async_get_all_descriptions(hass))[DOMAIN].items():
        answers = hass.services.supports_response(DOMAIN, action) is SupportsResponse.ONLY
        for field, form in described["fields"].items():
            others = {k: v for k, v in sound.get(action, {}).items() if k != EXCLUDES.get(field)}
            for value in ABSURD.get(next(iter(form["selector"])), ()):
                with suppress(probatio.Invalid, ServiceValidationError):
                    await home.async_act(action, response=answers, **others | {field: value})
                    accepted.append((action, field, value))
    assert accepted == [("clear_price", "end", it) for it in FAR_DATES], "they mean all from now on"


async def test_a_late_run_beyond_the_published_prices_is_not_certain(home):
    home.world.published_at = 13
    await home.async_start()
    late = {"duration": HOUR, "ready_by": "07:00", "earliest_start": "2026-06-11 12:00"}
    best = await home.async_act("best_start", response=True, **late)
    assert (best["planned"], best["in_time"], best["certain"]) == (True, False, False)


async def test_the_only_entry_need_not_be_named(hass, home):
    await home.async_start(history_days=0)
    plan = await hass.services.async_call(DOMAIN, "get_plan", blocking=True, return_response=True)
    assert plan["capacity_kwh"] == 10


async def test_an_unloaded_entry_is_refused(home):
    await home.async_start(history_days=0)
    await home.async_unload()
    with pytest.raises(ServiceValidationError, match="not loaded"):
        await home.async_act("get_plan", response=True)


async def test_the_form_offers_exactly_the_accepted_fields(hass, home):
    await home.async_start(history_days=0)
    described = (await async_get_all_descriptions(hass))[DOMAIN]
    for name, action in hass.services.async_services_for_domain(DOMAIN).items():
        accepted = {str(key): isinstance(key, probatio.Required) for key in action.schema.schema}
        fields = described[name]["fields"]
        assert {key: field.get("required", False) for key, field in fields.items()} == accepted
