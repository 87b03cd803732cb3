from dataclasses import replace
from itertools import permutations

import pytest
from homeassistant.helpers import area_registry as ar
from homeassistant.helpers import entity_registry as er
from pytest_homeassistant_custom_component.common import async_mock_service

from .conftest import (
    ACTIONS,
    CHARGE,
    DISCHARGE,
    EXPORT_POWER,
    FORCING,
    MODE_SELECT,
    POWER,
    SELECT,
    SET_UPS,
    SWITCHES,
    TARGET,
)

TELL = {"action": "test.tell"}


def told(**data):
    """A set-up in which every mode passes these templates on."""
    modes = ("discharge", "charge", "hold", "export")
    return {"method": "actions", "actions": {mode: [{**TELL, "data": data}] for mode in modes}}


@pytest.mark.parametrize(
    ("config", "mode", "charge", "discharge"),
    [
        (SWITCHES, "charge", "on", "off"),
        (SWITCHES, "hold", "off", "off"),
        (SWITCHES, "discharge", "off", "on"),
        (SWITCHES, "export", "off", "on"),
        (FORCING, "charge", "on", "off"),
        (FORCING, "export", "off", "on"),
        (FORCING, "discharge", "off", "off"),
        ({**SWITCHES, "discharge_switch": None}, "charge", "on", "on"),
        ({**SWITCHES, "charge_switch": None}, "hold", "off", "off"),
    ],
)
async def test_switches_show_the_mode(rig, config, mode, charge, discharge):
    rig.start(config)
    await rig.apply(mode)
    assert (rig[CHARGE], rig[DISCHARGE]) == (charge, discharge)


async def test_off_comes_before_on(rig):
    rig.start(SWITCHES)
    await rig.apply("charge")
    await rig.apply("discharge")
    assert rig.calls == [(DISCHARGE, "off"), (CHARGE, "on"), (CHARGE, "off"), (DISCHARGE, "on")]


async def test_on_waits_until_a_slow_switch_reads_off(rig):
    rig.start(SWITCHES)
    rig.slow = {DISCHARGE}
    await rig.apply("charge")
    await rig.wait(60)
    assert rig.calls == [(DISCHARGE, "off")]
    rig.poll()
    await rig.wait(0)
    assert rig.calls == [(DISCHARGE, "off"), (CHARGE, "on")]
    assert (rig.controller.active_mode, rig.controller.problem) == ("charge", None)


async def test_a_switch_that_has_not_yet_reported_on_is_still_turned_off(rig):
    rig.start(SWITCHES)
    rig.slow = {CHARGE}
    await rig.apply("charge")
    await rig.release()
    rig.poll()
    assert (rig[CHARGE], rig[DISCHARGE]) == ("off", "on")


async def test_a_broken_switch_does_not_leave_the_other_on(rig):
    rig.start(FORCING)
    await rig.apply("export")
    rig.failing = {CHARGE}
    await rig.release()
    await rig.release()
    assert rig[DISCHARGE] == "off"


@pytest.mark.parametrize("name", SET_UPS)
async def test_nothing_of_an_earlier_mode_remains(rig, name):
    def fresh():
        rig.disk = None
        rig.reset(discharge="off" if name == "forcing" else "on")
        rig.start(SET_UPS[name])
        return rig.states()

    untouched = fresh()
    for first, second in permutations(sorted(rig.config.modes), 2):
        fresh()
        await rig.apply(second)
        direct = rig.states()
        fresh()
        await rig.apply(first)
        assert rig.states() != direct
        await rig.apply(second)
        assert rig.states() == direct, (first, second)
        await rig.release()
        assert rig.states() == untouched, (first, second)


async def test_numbers_get_their_own_unit_step_and_range(rig):
    rig.start(MODE_SELECT)
    await rig.apply("charge", power=2.84, target=8.123)
    assert rig.calls == [(POWER, 2800), (TARGET, 82), (SELECT, "Charge")]
    rig.calls.clear()
    await rig.apply("export")
    assert rig.calls == [(EXPORT_POWER, 4.6), (SELECT, "Export"), (TARGET, 100), (POWER, 4000)]


async def test_a_target_in_energy_is_converted(rig):
    rig.number(TARGET, 10_000, "Wh", 0, 10_000, 250)
    rig.start(MODE_SELECT)
    await rig.apply("charge", target=8.1)
    assert rig[TARGET] == "8250.0"


async def test_one_number_can_serve_charge_and_export(rig):
    rig.start(MODE_SELECT, export_power_number=POWER)
    await rig.apply("charge", power=2)
    await rig.apply("export", power=3)
    assert rig[POWER] == "3000.0"
    await rig.release()
    assert rig[POWER] == "4000.0"


@pytest.mark.parametrize(("unit", "lowest", "cause"), [("W", 3000, "as low as"), ("A", 0, "unit")])
async def test_no_charge_if_the_power_cannot_be_kept_to(rig, unit, lowest, cause):
    rig.number(POWER, 4000, unit, lowest, 6000, 50)
    rig.start(MODE_SELECT)
    await rig.apply("charge", power=2.8)
    assert (rig[SELECT], rig[POWER]) == ("Discharge", "4000.0")
    assert cause in rig.controller.cause


async def test_a_number_changed_in_normal_mode_is_put_back_to_its_new_value(rig):
    rig.start(MODE_SELECT)
    await rig.apply("charge")
    await rig.apply("discharge")
    rig.set(POWER, 1500.0)
    await rig.apply("charge")
    await rig.release()
    assert rig[POWER] == "1500.0"


@pytest.mark.parametrize("minutes", [0, 5])
async def test_a_slow_number_does_not_make_our_value_the_original(rig, minutes):
    rig.start(MODE_SELECT)
    await rig.apply("charge")
    rig.slow = {POWER}
    await rig.apply("discharge")
    await rig.apply("charge", minutes=minutes, by_user=True)
    await rig.release()
    rig.poll()
    assert rig[POWER] == "4000.0"


async def test_a_renamed_number_is_still_put_back(rig, hass):
    registry = er.async_get(hass)
    old = registry.async_get_or_create("number", "inverter", "limit").entity_id
    rig.number(old, 4000, "W", 0, 6000, 50)
    rig.start(MODE_SELECT, charge_power_number=old)
    await rig.apply("charge")
    registry.async_update_entity(old, new_entity_id="number.renamed")
    rig.number("number.renamed", 5000, "W", 0, 6000, 50)
    rig.start(MODE_SELECT, charge_power_number="number.renamed")
    await rig.release()
    assert rig["number.renamed"] == "4000.0"


async def test_actions_are_given_power_target_and_duration(rig, hass):
    calls = async_mock_service(hass, "test", "tell")
    expected = {
        "mode": "charge",
        "power_w": 2800,
        "power_kw": 2.8,
        "target_percent": 82,
        "target_kwh": 8.15,
        "duration_minutes": 15,
        "duration_seconds": 900,
    }
    rig.start(told(**{name: f"{{{{ {name} }}}}" for name in expected}), repeat_minutes=10)
    await rig.apply("charge", power=2.8, target=8.15)
    assert [call.data for call in calls] == [expected]


async def test_a_timed_command_is_renewed_before_it_runs_out(rig, hass):
    calls = async_mock_service(hass, "test", "tell")
    rig.start(told(minutes="{{ duration_minutes }}"))
    for _ in range(60):
        await rig.apply("hold", minutes=1)
    assert [call.data["minutes"] for call in calls] == [60, 60]


async def test_targets_follow_the_reserve_and_the_held_level(rig, hass):
    calls = async_mock_service(hass, "test", "tell")
    rig.start(told(level="{{ target_percent }}"))
    await rig.apply("discharge", target=4)
    await rig.apply("discharge", target=3)
    rig.battery = replace(rig.battery, reserve_kwh=2)
    await rig.apply("discharge")
    for level in (5.0, 5.4, 6.1):
        await rig.apply("hold", level)
    await rig.apply("export", target=0)
    assert [call.data["level"] for call in calls] == [10, 20, 50, 61, 20, 20]


async def test_a_battery_without_a_power_limit_is_told_a_finite_power(rig, hass):
    calls = async_mock_service(hass, "test", "tell")
    rig.start(told(power="{{ power_kw }}"))
    rig.battery = replace(rig.battery, charge_kw=float("inf"))
    await rig.apply("charge")
    assert calls[0].data == {"power": 10}


@pytest.mark.parametrize(
    ("last_step", "problem"),
    [
        ({"stop": "Refused", "error": True}, "command_failed"),
        ({"action": "test.missing"}, "command_failed"),
        ({"stop": "Done"}, None),
        ({"condition": "template", "value_template": "{{ false }}"}, None),
    ],
)
async def test_actions_that_break_off_are_undone(rig, last_step, problem):
    actions = ACTIONS["actions"]
    rig.start(ACTIONS, actions={**actions, "charge": [*actions["charge"], last_step]})
    await rig.apply("charge")
    assert (rig.controller.problem, rig[CHARGE]) == (problem, "off" if problem else "on")


async def test_an_original_outside_the_numbers_range_is_clamped(rig):
    rig.number(POWER, 4294967.295, "W", 0, 6000, 50)
    rig.start(MODE_SELECT)
    await rig.apply("charge")
    await rig.release()
    assert (rig[POWER], rig.controller.problem) == ("6000.0", None)


async def test_one_number_that_cannot_be_put_back_does_not_keep_the_other(rig):
    rig.start(MODE_SELECT)
    await rig.apply("charge")
    rig.failing = {TARGET}
    await rig.release()
    assert (rig[POWER], rig.controller.problem) == ("4000.0", "command_failed")


async def test_a_number_whose_return_was_lost_is_put_back_again(rig):
    rig.start(MODE_SELECT)
    await rig.apply("charge")
    rig.deaf = {POWER}
    await rig.release()
    rig.deaf = set()
    await rig.release(minutes=3)
    assert rig[POWER] == "4000.0"


async def test_a_number_is_not_borrowed_until_the_owners_value_is_known(rig):
    rig.set(POWER, "unknown")
    rig.start(MODE_SELECT)
    await rig.apply("charge")
    assert (rig[SELECT], rig[POWER]) == ("Discharge", "unknown")
    rig.set(POWER, 3000.0)
    await rig.wait(0)
    assert rig[SELECT] == "Charge"
    await rig.release()
    assert rig[POWER] == "3000.0"


async def test_a_number_that_never_has_a_value_is_written_in_the_end(rig):
    rig.set(POWER, "unknown")
    rig.start(MODE_SELECT)
    await rig.apply("charge", minutes=20)
    await rig.release()
    assert (rig[SELECT], rig[POWER], rig.controller.problem) == ("Discharge", "5000.0", None)


async def test_a_loan_is_forgotten_once_the_number_has_shown_its_own_value_for_long(rig):
    rig.start(MODE_SELECT)
    await rig.apply("charge")
    await rig.release()
    assert rig.disk["loans"]
    await rig.release(minutes=20)
    assert not rig.disk["loans"]


async def test_actions_that_reach_nothing_have_failed(rig, hass):
    empty = ar.async_get(hass).async_create("Garage").id
    nowhere = {"action": "switch.turn_on", "target": {"area_id": empty}}
    async_mock_service(hass, "switch", "turn_on")
    rig.start(ACTIONS, actions={**ACTIONS["actions"], "charge": [nowhere]})
    await rig.apply("charge")
    assert (rig.controller.problem, rig.controller.active_mode) == ("command_failed", "discharge")
    assert "garage" in rig.controller.cause


async def test_an_entity_that_shows_a_status_does_not_speak_against_actions(rig):
    rig.start(ACTIONS)
    await rig.apply("discharge")
    await rig.apply("export", 9.0)
    rig.set(SELECT, "Running")
    rig.calls.clear()
    for level in (8.6, 8.2, 7.8, 7.4):
        await rig.apply("export", level)
    assert rig.calls == []


async def test_a_write_that_shows_is_done_though_it_gets_no_answer(rig):
    rig.start(MODE_SELECT)
    await rig.apply("charge")
    await rig.begin_stalled("discharge", (SELECT, "Discharge"))
    rig.set(SELECT, "Discharge")
    await rig.wait(50)
    assert (rig[POWER], rig.controller.problem) == ("4000.0", None)


async def test_the_owners_value_is_on_disk_before_it_is_replaced(rig):
    rig.start(MODE_SELECT)
    await rig.begin_stalled("charge", (POWER, 5000.0))
    rig.set(POWER, 5000.0)
    rig.start(MODE_SELECT)
    await rig.release()
    assert rig[POWER] == "4000.0"
