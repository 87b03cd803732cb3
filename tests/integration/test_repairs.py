"""Notices for problems that last, and entities that are renamed."""

import re

import pytest
from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers import entity_registry as er

from .simulation import EVENING, RIDDEN_OUT_SECONDS


@pytest.mark.parametrize(
    ("readings", "key", "quiet_minutes"),
    [
        ({"price": "unavailable"}, "no_price", 110),
        ({"level": "unavailable"}, "no_level", 10),
        ({"load": "unavailable"}, "no_load", 405),
    ],
)
async def test_a_lasting_problem_raises_a_notice_that_clears(home, readings, key, quiet_minutes):
    home.longest_step = 300
    await home.async_start()
    await home.async_show(**readings)
    await home.async_run(minutes=quiet_minutes)
    named = {"sensor_lost"} if "load" in readings else set()
    assert home.notices.keys() == named

    await home.async_run(minutes=25)
    assert home.notices.keys() == {key} | named

    await home.async_show(**dict.fromkeys(readings))
    await home.async_run(minutes=20)
    assert home.notices == {}


@pytest.mark.parametrize("level", [-1, 655])
async def test_an_impossible_level_means_normal_mode_and_a_notice(home, level):
    await home.async_start(control=True)
    await home.async_show(level=level)
    await home.async_run(seconds=RIDDEN_OUT_SECONDS)
    assert home.battery.mode == "normal"

    await home.async_run(minutes=3)
    assert home.notices["impossible_level"].translation_placeholders == {
        "name": "home",
        "entity_id": "sensor.home_level",
    }


async def test_a_reserve_above_the_ceiling_means_no_command_and_a_notice(home, hass):
    await home.async_prepare(EVENING)
    options = dict(home.entry.options)
    wrong = options["battery"] | {"reserve_percent": 95, "ceiling_percent": 90}
    hass.config_entries.async_update_entry(home.entry, options=options | {"battery": wrong})
    await hass.config_entries.async_setup(home.entry.entry_id)
    assert (home.entry.state, home.battery.calls) == (ConfigEntryState.SETUP_ERROR, [])
    assert "reserve" in home.notices["invalid_settings"].translation_placeholders["cause"]

    hass.config_entries.async_update_entry(home.entry, options=options)
    await hass.config_entries.async_reload(home.entry.entry_id)
    assert home.notices == {}


async def test_an_entry_from_a_newer_version_is_not_run(home, hass):
    await home.async_prepare()
    hass.config_entries.async_update_entry(home.entry, version=2)
    await hass.config_entries.async_setup(home.entry.entry_id)
    assert (home.entry.state, home.battery.calls) == (ConfigEntryState.MIGRATION_ERROR, [])


async def test_failing_commands_raise_a_notice_with_the_cause(home):
    home.battery.refusing = True
    await home.async_start(control=True)
    await home.async_run(minutes=4)
    assert home.status == "command_failed"
    assert "does not answer" in home.notices["command_failed"].translation_placeholders["cause"]

    home.battery.refusing = False
    await home.async_run(minutes=20)
    assert (home.battery.mode, home.notices) == ("charge", {})


async def test_an_ignored_command_is_retried_a_few_times_and_then_reported(home):
    home.battery.ignoring = True
    await home.async_start(control=True)
    await home.async_act("override", mode="charge", duration={"hours": 3})
    await home.async_run(minutes=30)
    assert home.battery.calls.count(("charge", True)) == 3
    assert (home.battery.mode, home.notices.keys()) == ("normal", {"command_ignored"})

    home.battery.ignoring = False
    await home.async_run(minutes=20)
    assert (home.battery.mode, home.notices) == ("charge", {})


async def test_a_battery_left_charging_is_reported_even_after_removal(home, hass):
    await home.async_start(control=True)
    home.battery.refusing = True
    await home.async_wait(hass.config_entries.async_remove(home.entry.entry_id))

    assert home.notices.keys() == {"not_released"}
    assert home.notices["not_released"].is_persistent


@pytest.mark.parametrize(
    ("change", "mode", "notices"),
    [({"dwell_minutes": 9}, "normal", set()), ({"method": "advice"}, "charge", {"not_released"})],
)
async def test_that_report_stays_unless_the_next_start_can_release(
    home, hass, change, mode, notices
):
    await home.async_start(control=True)
    home.battery.refusing = True
    await home.async_call("switch.control", "turn_off")
    await home.async_unload()
    home.battery.refusing = False
    control = home.entry.data["control"] | change
    hass.config_entries.async_update_entry(home.entry, data=home.entry.data | {"control": control})
    await home.async_set_up()

    assert (home.battery.mode, home.notices.keys()) == (mode, notices)


async def test_a_rejected_token_starts_reauthentication(home, hass, aioclient_mock):
    aioclient_mock.get(re.compile("http://127.0.0.1"), status=401)
    source = {"kind": "aeso", "entity_id": None, "token": "old", "base_url": "http://127.0.0.1"}
    await home.async_start(source=source)
    await home.async_run(minutes=3)

    (flow,) = hass.config_entries.flow.async_progress()
    assert (flow["context"]["source"], home.status) == ("reauth", "no_price")


async def test_renamed_entities_are_followed_and_keep_their_history(home, hass, hass_storage):
    registry = er.async_get(hass)
    for role in ("price", "level", "load", "battery_power"):
        registry.async_get_or_create("sensor", "test", role, suggested_object_id=f"home_{role}")
    await home.async_start(control=True)

    for role in ("price", "level", "load", "battery_power"):
        hass.states.async_remove(home.sensors[role])
        registry.async_update_entity(home.sensors[role], new_entity_id=f"sensor.new_{role}")
        home.sensors[role] = f"sensor.new_{role}"
    registry.async_update_entity("switch.home_charge", new_entity_id="switch.new_charge")
    await home.async_settle()
    await home.async_run(minutes=5)

    assert "home_" not in str([home.entry.data["source"], home.entry.data["home"]])
    assert home.entry.data["control"]["charge_switch"] == "switch.new_charge"
    assert (home.status, home.battery.mode, home.notices) == ("controlling", "charge", {})

    await home.async_crash(hass_storage)
    await home.async_set_up()
    assert home.status == "controlling"


async def test_other_entities_changes_cause_no_reload(home, hass):
    registry = er.async_get(hass)
    other = registry.async_get_or_create("sensor", "test", "other")
    await home.async_start(control=True)
    calls = home.battery.calls[:]

    registry.async_update_entity(other.entity_id, new_entity_id="sensor.another")
    registry.async_update_entity(home.entity_id("sensor.decision"), new_entity_id="sensor.plan")
    await home.async_settle()

    assert (home.battery.calls, home.decision) == (calls, "charge")
