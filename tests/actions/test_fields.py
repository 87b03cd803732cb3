"""What the actions accept."""

import probatio
import pytest
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers.service import async_get_all_descriptions

from custom_components.dynamic_storage.const import DOMAIN

HOUR = {"hours": 1}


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
