"""Who may call which action."""

import pytest
from homeassistant.core import Context, SupportsResponse
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import entity_registry as er
from pytest_homeassistant_custom_component.common import MockUser

from custom_components.dynamic_storage.actions import ACTIONS
from custom_components.dynamic_storage.const import DOMAIN

FIELDS = {
    "override": {"mode": "hold", "duration": {"hours": 1}},
    "set_price": {"price": 0, "duration": {"hours": 1}},
    "charge_by": {"target_level": 80, "time": "17:00"},
    "best_start": {"energy": 1, "duration": {"hours": 1}},
    "arm_appliance": {"device_id": "any"},
    "size_battery": {"cost_per_kwh": 300, "years": 10},
}


async def call(hass, action, user_id):
    (entry,) = hass.config_entries.async_entries(DOMAIN)
    return await hass.services.async_call(
        DOMAIN,
        action,
        FIELDS.get(action, {}) | {"config_entry_id": entry.entry_id},
        blocking=True,
        context=Context(user_id=user_id),
        return_response=hass.services.supports_response(DOMAIN, action) is SupportsResponse.ONLY,
    )


def control_switch(hass):
    entities = er.async_get(hass).entities.values()
    return next(it.entity_id for it in entities if (it.platform, it.domain) == (DOMAIN, "switch"))


def user_who_controls(hass, entities):
    user = MockUser().add_to_hass(hass)
    user.mock_policy({"entities": entities})
    return user.id


async def test_a_user_who_may_not_turn_control_can_only_look(home, hass, hass_read_only_user):
    await home.async_start(control=True)
    await home.async_act("override", **FIELDS["override"])
    before = (await call(hass, "get_plan", None))["override"]
    assert before
    lights_only = user_who_controls(hass, {"domains": {"light": True}})

    for user_id in hass_read_only_user.id, lights_only, "deleted":
        for action in ACTIONS.keys() - {"get_plan"}:
            with pytest.raises(Unauthorized):
                await call(hass, action, user_id)
        plan = await call(hass, "get_plan", user_id)
        assert (plan["may_control"], plan["override"]) == (False, before)


async def test_automations_and_users_who_may_turn_control_can_act(home, hass, hass_admin_user):
    await home.async_start(control=True)
    just_this = user_who_controls(hass, {"entity_ids": {control_switch(hass): True}})

    for user_id in None, hass_admin_user.id, just_this:
        await home.async_act("override", **FIELDS["override"])
        await call(hass, "end_override", user_id)
        plan = await call(hass, "get_plan", user_id)
        assert (plan["may_control"], plan["override"]) == (True, None)


async def test_without_the_switch_it_takes_the_right_to_change_the_settings(
    home, hass, hass_read_only_user, entity_registry
):
    await home.async_start()
    entity_registry.async_remove(control_switch(hass))
    settings = user_who_controls(hass, {"domains": {"number": True, "select": True}})

    assert (await call(hass, "get_plan", settings))["may_control"]
    with pytest.raises(Unauthorized):
        await call(hass, "backtest", hass_read_only_user.id)
