"""Whatever the home's meters are like, the plan expects what the house itself uses."""

import pytest

from .simulation import EVENING, instant

# Unaided, the battery rests at its floor, so the grid carries the house.
START = "2026-06-10T00:00:00+02:00"


async def expected_load(home):
    """Return the kWh that the plan expects in each of the next 24 hours."""
    return [slot["load_kwh"] for slot in (await home.async_plan())["slots"][:24]]


@pytest.mark.parametrize("sign", [1, -1])
async def test_a_grid_meter_is_freed_of_the_battery_whatever_its_sign(home, hass, sign):
    def grid_meter():
        charging_kw = home.battery.charging_kw(4.0)
        hass.states.async_set("sensor.battery", sign * charging_kw, {"unit_of_measurement": "kW"})
        return 4.0 + charging_kw, "kW"

    home.world.load_kw, home.load_meter, home.longest_step = lambda _: 4.0, grid_meter, 900
    wiring = {
        "load_includes_battery": True,
        "battery_power_entity": "sensor.battery",
        "charging_is_positive": sign == 1,
    }
    await home.async_start(START, control=True, history_days=0, home=wiring)
    await home.async_act("override", mode="charge", duration={"hours": 1})
    await home.async_run(minutes=30)
    assert hass.states.get(home.sensors["load"]).state == "9.0"
    await home.async_run(hours=24)

    assert await expected_load(home) == pytest.approx([4.0] * 24, abs=0.01)


@pytest.mark.parametrize("fault", ["restarts at 0", "reports 6 hours at once"])
async def test_a_faulty_energy_meter_puts_no_spike_into_the_forecast(home, fault):
    def meter():
        hours = (home.now - instant(START)) / 3600
        if fault == "restarts at 0":
            return (5000 + hours if hours < 8 else hours - 8), "kWh"
        return 5000 + (8 if 8 < hours < 14 else hours), "kWh"

    home.load_meter, home.longest_step = meter, 900
    await home.async_start(START, history_days=0)
    await home.async_run(hours=25)

    assert await expected_load(home) == pytest.approx([1.0] * 24, abs=0.1)


async def test_one_night_of_car_charging_does_not_move_the_forecast(home):
    plugged_in = instant("2026-06-09T01:00:00+02:00")
    home.world.load_kw = lambda t: 11.5 if 0 <= t - plugged_in < 3 * 3600 else 0.5
    await home.async_start(START, history_days=28)

    assert max(await expected_load(home)) < 0.75


async def test_the_battery_does_not_charge_the_car(home):
    home.world.car_kw = lambda _: 0.0
    await home.async_start(EVENING, control=True)
    await home.async_show(car="on")
    assert home.battery.mode == "hold"

    await home.async_show(car="off")
    await home.async_run(minutes=6)
    assert home.battery.mode == "normal"
