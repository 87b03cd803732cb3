import pytest
from pytest_homeassistant_custom_component.common import async_mock_service

from custom_components.dynamic_storage.engine.battery import Mode

from .dialog import SWITCHES, settings

SELECT = {"user": {"battery": "select"}, "select": {"mode_select": "select.mode"}}
OPTIONS = {"discharge": "Self Use", "charge": "Force Charge"}
STOP = [{"action": "inverter.stop"}]
CHARGE = [{"action": "inverter.charge", "data": {"power": "{{ power_w }}"}}]


@pytest.fixture
def inverter_calls(hass):
    return [async_mock_service(hass, "inverter", name) for name in ("stop", "charge")]


@pytest.mark.parametrize(("effect", "mode"), [("allows", Mode.HOLD), ("forces", Mode.EXPORT)])
async def test_what_the_discharge_switch_does_decides_the_modes(dialog, effect, mode):
    entry = await dialog.add(
        battery={"capacity_kwh": 10, "allow_export": True},
        switches=SWITCHES | {"discharge_switch_effect": effect},
    )
    assert settings(entry).battery.modes == {Mode.CHARGE, Mode.DISCHARGE, mode}

    await dialog.reconfigure(entry, "control")
    await dialog.choose("switches")
    assert dialog.filled_in["discharge_switch_effect"] == effect


@pytest.mark.parametrize(
    ("answers", "errors"),
    [
        ({"discharge_switch_effect": None}, {"discharge_switch_effect": "effect_required"}),
        ({"discharge_switch": "switch.charge"}, {"discharge_switch": "same_entity"}),
        ({"charge_switch": "switch.gone"}, {"charge_switch": "entity_not_found"}),
        ({"charge_switch": None, "discharge_switch": None}, {"charge_switch": "switch_required"}),
    ],
)
async def test_wrong_switches_are_refused(dialog, answers, errors):
    await dialog.add("switches")
    assert "discharge_switch_effect" not in dialog.filled_in
    await dialog.submit(**SWITCHES | answers)

    assert dialog.errors == errors
    assert await dialog.go_on()


async def test_a_selects_own_options_are_mapped(dialog):
    await dialog.add("modes", **SELECT)
    offered = dialog.fields["hold"]["selector"]["select"]["options"]
    assert [option["value"] for option in offered] == ["Self Use", "Force Charge", "Back-up"]
    await dialog.submit(
        **OPTIONS,
        hold="Back-up",
        charge_power_number="number.power",
        charge_target_number="number.target",
        dwell_minutes=0,
        repeat_minutes=30,
    )
    read = settings(await dialog.go_on())

    assert read.control.options == OPTIONS | {"hold": "Back-up"}
    assert (read.control.dwell_minutes, read.control.repeat_minutes) == (0, 30)
    assert read.battery.modes == {Mode.DISCHARGE, Mode.CHARGE, Mode.HOLD}
    assert read.battery.power_settable


@pytest.mark.parametrize(
    ("select", "error"), [("select.gone", "entity_not_found"), ("select.empty", "no_options")]
)
async def test_a_select_without_options_is_refused(dialog, select, error):
    await dialog.add("select", **SELECT)
    await dialog.submit(mode_select=select)

    assert dialog.errors == {"mode_select": error}
    assert await dialog.go_on(**SELECT, modes=OPTIONS)


@pytest.mark.parametrize(
    ("answers", "errors"),
    [
        ({"discharge": None}, {"base": "normal_mode_required"}),
        ({"charge": None}, {"base": "other_mode_required"}),
        ({"hold": "Self Use"}, {"base": "same_option"}),
        ({"charge_power_number": "number.target"}, {"numbers": "power_unit"}),
    ],
)
async def test_a_wrong_mapping_is_refused(dialog, answers, errors):
    await dialog.add("modes", **SELECT)
    await dialog.submit(**OPTIONS | answers)

    assert dialog.errors == errors
    assert await dialog.go_on(modes=OPTIONS | {"numbers": {}})


async def test_options_that_a_select_has_lost_are_not_offered_again(dialog, hass):
    entry = await dialog.add(**SELECT, modes=OPTIONS)
    hass.states.async_set("select.mode", "Self Use", {"options": ["Self Use", "Charge"]})
    await dialog.reconfigure(entry, "control")
    await dialog.go_on("modes", control={"next_step_id": "select"}, **SELECT)

    assert dialog.filled_in["discharge"] == "Self Use"
    assert "charge" not in dialog.filled_in


async def test_actions_are_stored_as_written_and_not_run(dialog, inverter_calls):
    actions = {"discharge": STOP, "charge": CHARGE}
    entry = await dialog.add(user={"battery": "actions"}, actions=actions | {"hold": []})

    assert settings(entry).control.actions == actions
    assert inverter_calls == [[], []]
    await dialog.reconfigure(entry, "control")
    await dialog.choose("actions")
    assert actions.items() <= dialog.filled_in.items()


@pytest.mark.parametrize(
    ("answers", "error"),
    [
        ({"charge": CHARGE}, "normal_mode_required"),
        ({"discharge": STOP, "charge": [{"nonsense": 1}]}, "invalid_actions"),
        ({"discharge": STOP, "charge": "charge it"}, "invalid_actions"),
        ({"discharge": STOP, "charge": [{"action": "inverter.chrage"}]}, "unknown_action"),
    ],
)
async def test_wrong_actions_are_refused_and_kept(dialog, inverter_calls, answers, error):
    await dialog.add("actions", user={"battery": "actions"})
    await dialog.submit(**answers)

    assert dialog.errors == {"base": error}
    assert answers.items() <= dialog.filled_in.items()
    assert await dialog.go_on(actions={"discharge": STOP, "charge": CHARGE})


async def test_one_number_may_set_both_powers(dialog):
    numbers = {"charge_power_number": "number.power", "export_power_number": "number.power"}
    entry = await dialog.add(**SELECT, modes=OPTIONS | {"numbers": numbers})
    assert numbers.items() <= entry.data["control"].items()
