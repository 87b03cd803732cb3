import json

import pytest

from custom_components.dynamic_storage.control.checks import async_check_control
from custom_components.dynamic_storage.control.config import ControlConfig

from .conftest import ACTIONS, CHARGE, FORCING, MODE_SELECT, POWER, SET_UPS, SWITCHES, TARGET

NORMAL = ACTIONS["actions"]["discharge"]
FIXED_POWER = [{"action": "test.tell", "data": {"power_w": 3000, "mode": "{{ mode }}"}}]


def with_charge(steps):
    return {"method": "actions", "actions": {"discharge": NORMAL, "charge": steps}}


@pytest.mark.parametrize("config", SET_UPS.values())
def test_a_configuration_survives_json(config):
    config = ControlConfig.from_dict(config)
    assert ControlConfig.from_dict(json.loads(json.dumps(config.as_dict()))) == config


@pytest.mark.parametrize(
    ("config", "modes", "power_settable"),
    [
        ({}, "charge hold idle export", True),
        (SWITCHES, "charge hold", False),
        (FORCING, "charge export", False),
        ({**SWITCHES, "discharge_switch": None}, "charge", False),
        (MODE_SELECT, "charge hold idle export", True),
        ({**MODE_SELECT, "charge_power_number": None}, "charge hold idle export", False),
        ({**MODE_SELECT, "options": {"discharge": "A", "charge": "B", "hold": ""}}, "charge", True),
        (with_charge(ACTIONS["actions"]["charge"]), "charge", True),
        (with_charge(FIXED_POWER), "charge", False),
    ],
)
def test_a_set_up_offers_only_what_it_can_do(config, modes, power_settable):
    config = ControlConfig.from_dict(config)
    assert config.modes == {"discharge", *modes.split()}
    assert config.power_settable == power_settable


@pytest.mark.parametrize(
    ("config", "errors"),
    [
        *((config, {}) for config in [{}, *SET_UPS.values()]),
        ({"method": "switches"}, {"charge_switch": "switch_required"}),
        ({**SWITCHES, "discharge_switch": CHARGE}, {"discharge_switch": "same_entity"}),
        ({**SWITCHES, "charge_switch": "switch.gone"}, {"charge_switch": "entity_not_found"}),
        ({**MODE_SELECT, "mode_select": None}, {"mode_select": "entity_not_found"}),
        ({**MODE_SELECT, "options": {"hold": "Hold"}}, {"options": "normal_mode_required"}),
        ({**MODE_SELECT, "options": {"discharge": "Hold"}}, {"options": "other_mode_required"}),
        (
            {**MODE_SELECT, "options": {"discharge": "Eco", "hold": "Hold"}},
            {"options": "unknown_option"},
        ),
        (
            {**MODE_SELECT, "options": {"discharge": "Hold", "hold": "Hold"}},
            {"options": "same_option"},
        ),
        (
            {
                **MODE_SELECT,
                "charge_power_number": TARGET,
                "export_power_number": "number.gone",
                "charge_target_number": POWER,
            },
            {
                "charge_power_number": "power_unit",
                "export_power_number": "entity_not_found",
                "charge_target_number": "level_unit",
            },
        ),
        (with_charge([{"nonsense": 1}]), {"actions": "invalid_actions"}),
        (with_charge([{"action": "{{ broken"}]), {"actions": "invalid_actions"}),
        (with_charge(FIXED_POWER), {"actions": "unknown_action"}),
        (with_charge([]), {"actions": "other_mode_required"}),
    ],
)
async def test_wrong_answers_are_named(rig, hass, config, errors):
    assert await async_check_control(hass, ControlConfig.from_dict(config)) == errors
