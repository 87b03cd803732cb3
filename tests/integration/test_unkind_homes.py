"""Slow sensors, failing commands and a power cut must not cost control of the battery."""

import random

import pytest
from homeassistant.exceptions import HomeAssistantError

from .sensors import Pace
from .ways import choose
from .world import daily, local, oclock

pytestmark = pytest.mark.usefixtures("no_outlook")

GRID_METER = {"load_entity": "sensor.home_grid", "load_includes_battery": True}


async def test_slow_sensors_raise_no_false_alarm_and_keep_the_reserve(home):
    def alternating(instant):
        return 0.40 if 16 <= local(instant).hour < 21 and instant % 3600 < 1800 else 0.36

    home.battery.level_kwh, home.battery.floor_kwh = 7.5, 0.5
    home.pace["level"] = home.pace["battery_power"] = Pace(every=600)
    home.world.slot_seconds, home.world.published_at = 1800, 13
    home.world.price, home.world.load_kw = alternating, daily(2.0)
    await home.async_start(oclock(16), control=True, battery={"reserve_percent": 30})
    await home.async_run(until=oclock(22.5))

    assert home.notices_seen == set()
    assert 2.4 <= min(sample.level_kwh for sample in home.trace) <= 4.5


async def test_a_lagging_battery_sensor_does_not_stop_charging_under_a_grid_limit(home):
    home.battery.level_kwh, home.pace["battery_power"] = 1.0, Pace(lag=30)
    home.world.published_at = 13
    await home.async_start(
        oclock(2), control=True, home=GRID_METER, planning={"import_limit_kw": 8}
    )
    await home.async_run(until=oclock(5))

    assert home.battery.level_kwh >= 8.5


async def test_a_failed_charge_does_not_drain_the_battery_into_the_car(home):
    async def deliver(key, value):
        if (key, value) == ("charge", True):
            raise HomeAssistantError("grid charging is not permitted")
        home.battery.apply(key, value)

    home.battery.deliver = deliver
    home.world.car_kw = lambda instant: 7.0 * (instant >= oclock(3.5))
    await home.async_start(oclock(3.5), control=True)
    await home.async_run(until=oclock(5))

    assert ("charge", True) in home.battery.calls
    assert home.battery.level_kwh >= 4.5


async def test_a_noisy_load_does_not_flood_automations_with_events(home):
    home.battery.level_kwh, home.longest_step = 1.0, 4
    home.world.load_kw = lambda instant: 1.5 + random.Random(instant // 4).uniform(-0.3, 0.3)
    await home.async_start(way="select", control=True, planning={"import_limit_kw": 5})
    await home.async_run(minutes=30)

    assert home.charged_kwh() >= 1
    assert 1 <= len(home.events) <= 30


async def test_normal_actions_with_a_step_that_keeps_failing_are_not_run_without_end(home, hass):
    select, spare = "select.home_mode", "number.second_inverter_power"
    hass.states.async_set(spare, "unavailable")
    actions = {mode: [choose(mode, entity_id=select)] for mode in ("charge", "hold")}
    actions["discharge"] = [
        choose("normal", entity_id=select),
        {"action": "number.set_value", "data": {"entity_id": spare, "value": 5000}},
    ]
    home.battery.level_kwh = 10.0
    await home.async_start(oclock(17), way="actions", control=True, commands={"actions": actions})
    await home.async_run(until=oclock(21))

    assert {sample.mode for sample in home.trace} == {"normal"}
    assert sum(instant >= oclock(18) for instant in home.battery.called_at) <= 12


async def test_control_resumes_after_a_power_cut(home):
    home.battery.level_kwh, home.battery.floor_kwh, home.world.published_at = 3.0, 0.5, 13
    home.world.price = daily(0.30, (2, 3, 0.08), (3, 4, 0.09), (4, 6, 0.10), (17, 21, 0.50))
    await home.async_start(oclock(2), control=True, battery={"reserve_percent": 20})
    await home.async_run(minutes=10)
    assert home.battery.mode == "charge"

    home.battery.grid_up = False
    await home.async_run(minutes=90)
    home.battery.grid_up = True
    await home.async_run(until=oclock(6))

    assert home.battery.level_kwh >= 6


async def test_without_a_level_nothing_is_bought_and_with_it_back_it_is(home):
    home.battery.level_kwh, home.world.readings["level"] = 2.0, "unavailable"
    await home.async_start(oclock(3), control=True)
    await home.async_run(until=oclock(4))
    assert (home.charged_kwh(), home.battery.mode, home.status) == (0, "normal", "no_level")

    await home.async_show(level=None)
    await home.async_run(until=oclock(5))
    assert home.charged_kwh() >= 3


@pytest.mark.parametrize("way", ["switches", "select", "actions"])
async def test_a_lost_command_is_sent_again_though_the_entities_echo_it(home, way):
    battery = home.battery
    battery.level_kwh, battery.poll_seconds, battery.optimistic = 2.0, 300, True
    await home.async_start(way=way, control=True)
    await home.async_run(minutes=10)
    assert battery.mode == "charge"

    battery.losing = True
    await home.async_call("switch.control", "turn_off")
    battery.losing = False
    assert battery.mode == "charge"
    await home.async_run(minutes=10)
    assert (battery.mode, home.notices) == ("normal", {})
