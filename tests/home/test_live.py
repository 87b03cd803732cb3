from datetime import timedelta

import pytest

from .conftest import BATTERY, CAR, LEVEL, LOAD, MIDNIGHT, SOLAR, SOURCES, hourly, set_dashboard


@pytest.mark.parametrize(
    ("value", "unit", "level", "problem"),
    [
        (80, "%", 8, None),
        (0, "%", 0, None),
        (100.4, "%", 10, None),
        (7.5, "kWh", 7.5, None),
        (7500, "Wh", 7.5, None),
        (10.8, "kWh", 10, None),
        (-1, "%", None, "impossible"),
        (655, "%", None, "impossible"),
        (80, "kWh", None, "impossible"),
        ("nan", "%", None, "impossible"),
        ("full", "%", None, "impossible"),
        (5, None, None, "impossible"),
        ("unavailable", "%", None, "unavailable"),
        ("unknown", "%", None, "unavailable"),
    ],
)
async def test_level(house, value, unit, level, problem):
    home = await house.start()
    assert home.sample(house.now).level_problem == "unavailable"
    house.set(LEVEL, value, unit)
    reading = home.sample(house.now)
    assert (reading.level_kwh, reading.level_problem) == (level, problem)


@pytest.mark.parametrize(("value", "unit"), [(1.5, "kW"), (1500, "W"), (0.0015, "MW")])
async def test_power_is_known_as_soon_as_the_period_ends(house, value, unit):
    house.set(LOAD, value, unit)
    home = await house.start()
    await house.run(10)
    assert len(home.load) == 0
    await house.run(5)
    assert (home.load.value.tolist(), home.load.end[-1]) == ([1.5], house.now.timestamp())


async def test_power_is_weighted_by_time_between_ticks(house):
    house.set(LOAD, 1, "kW")
    home = await house.start()
    house.now += timedelta(seconds=90)
    house.set(LOAD, 11, "kW")
    house.now += timedelta(seconds=90)
    house.set(LOAD, 1000, "W")
    await home.async_update(MIDNIGHT + timedelta(minutes=31))
    assert home.load.value.tolist() == [2, 1]


@pytest.mark.parametrize("bad", ["unavailable", "inf", 65535])
async def test_a_sensor_that_drops_out_leaves_a_gap(house, bad):
    house.set(LOAD, 1, "kW")
    home = await house.start()
    await house.run(60)
    house.set(LOAD, bad, "kW")
    await house.run(60)
    assert home.sample(house.now).net_load_kw is None
    assert home.take_flows(house.now) is None
    house.set(LOAD, 2, "kW")
    await house.run(60)
    assert hourly(home.load, 0, 3) == [1, None, 2]


@pytest.mark.parametrize("hours", [-30, 30])
async def test_a_clock_that_jumps_invents_nothing(house, hours):
    house.set(LOAD, 1, "kW")
    home = await house.start()
    house.now += timedelta(hours=hours)
    await house.run(60)
    assert home.load.value.tolist() == [1] * 4
    assert home.load.end[-1] == house.now.timestamp()


@pytest.mark.parametrize(("positive", "watts"), [(True, 2400), (False, -2400)])
async def test_the_battery_is_taken_out_of_the_load_whatever_its_sign(house, positive, watts):
    house.set(LOAD, 6.4, "kW")
    house.set(BATTERY, watts, "W")
    house.set(LEVEL, 50, "%")
    home = await house.start(
        load_includes_battery=True, battery_power_entity=BATTERY, charging_is_positive=positive
    )
    await house.run(60)
    flows = home.take_flows(house.now)
    assert hourly(home.load, 0, 1) == [4]
    assert (flows.net_kwh, flows.grid_kwh, flows.level_kwh) == pytest.approx((4, 6.4, 5))
    assert home.sample(house.now).net_load_kw == pytest.approx(4)


@pytest.mark.parametrize(("grid_meter", "reading"), [(False, 1), (True, -2)])
async def test_solar_is_kept_apart_from_the_load(house, grid_meter, reading):
    house.set(LOAD, reading, "kW")
    house.set(SOLAR, 3000, "W")
    home = await house.start(solar_entity=SOLAR, load_net_of_solar=grid_meter)
    await house.run(30)
    first = home.take_flows(house.now)
    await house.run(30)
    second = home.take_flows(house.now)
    assert (hourly(home.load, 0, 1), hourly(home.solar, 0, 1)) == ([1], [3])
    assert (second.start, second.net_kwh, second.grid_kwh) == (first.end, pytest.approx(-1), None)
    assert home.take_flows(house.now) is None


async def test_a_sleeping_inverter_makes_nothing_at_night_and_is_unknown_by_day(house):
    house.set(LOAD, 1, "kW")
    house.set(SOLAR, "unavailable")
    home = await house.start(solar_entity=SOLAR)
    await house.run(60)
    assert home.take_flows(house.now).net_kwh == pytest.approx(1)
    await house.run(12 * 60)
    assert (hourly(home.solar, 0, 1), hourly(home.solar, 12, 1)) == ([0], [None])


@pytest.mark.parametrize("readings", [[0], [0.02], [0, 1000.5], [999.4, 1000.5], [99999]])
async def test_a_meter_that_resets_or_glitches_makes_no_spike(house, readings):
    house.count(load=0)
    home = await house.start()
    await house.run(60, load=0.5)
    for reading in readings:
        house.now += timedelta(seconds=1)
        house.meters["load"] = reading
        house.set(LOAD, reading, "kWh", state_class="total_increasing")
    await house.run(120, load=0.5)
    assert home.load.value == pytest.approx([0.5] * 12, abs=0.01)


async def test_a_meter_that_announces_each_reset_loses_nothing(house):
    house.set(LOAD, 0.25, "kWh", last_reset="0")
    home = await house.start()
    for cycle in range(1, 5):
        house.now += timedelta(minutes=15)
        house.set(LOAD, 0.25, "kWh", last_reset=str(cycle))
    await home.async_update(house.now)
    assert hourly(home.load, 0, 1) == [1]


async def test_a_net_meter_may_run_backwards(house):
    house.set(LOAD, 50_000, "Wh", state_class="total")
    house.set(SOLAR, 3, "kW")
    home = await house.start(solar_entity=SOLAR, load_net_of_solar=True)
    house.now += timedelta(minutes=15)
    house.set(LOAD, 49_500, "Wh", state_class="total")
    await home.async_update(house.now)
    assert home.load.value.tolist() == [1]


async def test_six_hours_reported_at_once_are_spread(house):
    house.count(load=0)
    home = await house.start()
    await house.run(60, load=0.5)
    await house.run(355)
    assert hourly(home.load, 0, 3) == [0.5, None, None]
    house.count(load=3)
    await house.run(5)
    assert hourly(home.load, 0, 7) == [0.5] * 7


async def test_a_stalled_solar_meter_is_spread_but_not_over_the_night(house):
    house.count(solar=0)
    home = await house.start(solar_entity=SOLAR)
    await house.run(8 * 60)
    await house.run(60, solar=2)
    await house.run(175)
    house.count(solar=6)
    await house.run(5)
    assert hourly(home.solar, 6, 6) == [0, 0, 2, 2, 2, 2]


@pytest.mark.parametrize(("away", "expected"), [(5, [1, 1]), (60, [None, 1])])
async def test_a_meter_that_was_away_makes_no_spike(house, away, expected):
    house.count(load=0)
    home = await house.start()
    await house.run(60, load=1)
    house.set(LOAD, "unavailable")
    await house.run(away)
    house.meters["load"] += away / 60
    await house.run(120, load=1)
    assert hourly(home.load, 1, 2) == expected
    assert home.load.value.max() == 1


@pytest.mark.parametrize(
    ("off", "on", "unit", "load", "learnt"),
    [
        ("off", "on", None, 11.5, None),
        ("Connected", "Charging", None, 11.5, None),
        (4, 11_000, "W", 11.5, 0.5),
        (4, 11_000, "W", 0.5, 0.5),
    ],
)
async def test_the_car_is_kept_out_of_the_history(house, off, on, unit, load, learnt):
    home = await house.start(car_entity=CAR)
    for car, kw, hours in [(off, 0.5, 1), (on, load, 3), (off, 0.5, 1)]:
        house.set(CAR, car, unit)
        house.set(LOAD, kw, "kW")
        await house.run(60 * hours)
        reading = home.sample(house.now)
        assert (reading.car_charging, reading.net_load_kw) == (car == on, kw)
        assert home.take_flows(house.now).net_kwh == pytest.approx(kw * hours)
    assert hourly(home.load, 0, 5) == [0.5, learnt, learnt, learnt, 0.5]


async def test_the_cars_last_minutes_stay_out_though_a_meter_reports_them_late(house):
    house.count(load=0)
    house.set(CAR, "on")
    home = await house.start(car_entity=CAR)
    await house.run(60, load=11.5)
    house.set(CAR, "off")
    await house.run(5, load=11.5)
    await house.run(55, load=0.5)
    assert set(home.load.value) == {0.5}


async def test_load_is_derived_from_the_dashboards_meters(house, hass):
    await set_dashboard(hass, SOURCES)
    house.count(bought=0, sold=0, made=0, taken=0, stored=0)
    home = await house.start(load_entity=None)
    await house.run(60, bought=6.4, stored=2.4)
    await house.run(60, made=5, sold=3, stored=1)
    home.take_flows(house.now)
    await house.run(60, taken=1.5, bought=0.5)
    flows = home.take_flows(house.now)
    assert (hourly(home.load, 0, 3), hourly(home.solar, 0, 3)) == ([4, 1, 2], [0, 5, 0])
    assert (flows.net_kwh, flows.grid_kwh) == pytest.approx((2, 0.5), abs=1e-4)
    assert home.sample(house.now).net_load_kw == pytest.approx(2, abs=0.01)
    assert home.entity_ids == {LEVEL, *(f"sensor.{name}" for name in house.meters)}


async def test_the_dashboards_power_sensors_give_the_draw_at_once(house, hass):
    grid, solar, battery, _ = SOURCES
    rates = [{**grid, "stat_rate": "sensor.grid"}, solar, {**battery, "stat_rate": BATTERY}]
    await set_dashboard(hass, rates)
    home = await house.start(load_entity=None)
    house.set("sensor.grid", 13.8, "kW")
    house.set(BATTERY, -2800, "W")
    assert home.sample(house.now).net_load_kw == pytest.approx(11)


async def test_a_dashboard_set_up_later_is_taken_up(house, hass):
    house.count(bought=0, sold=0)
    house.set(BATTERY, 1, "kW")
    home = await house.start(load_entity=None, battery_power_entity=BATTERY)
    await house.run(55, bought=1)
    await set_dashboard(hass, SOURCES[:1])
    await house.run(65, bought=1)
    assert hourly(home.load, 0, 2) == [None, 2]


async def test_a_meter_that_stood_still_before_the_start_does_not_hide_the_load(
    house, hass, freezer
):
    await set_dashboard(hass, SOURCES[:1])
    freezer.move_to(house.now - timedelta(hours=1))
    house.count(sold=0)
    freezer.move_to(house.now)
    house.count(bought=0)
    home = await house.start(load_entity=None)
    await house.run(5, bought=2)
    assert home.sample(house.now).net_load_kw == pytest.approx(2, abs=0.01)
