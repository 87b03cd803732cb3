import json
from datetime import timedelta
from unittest.mock import patch

import numpy as np
import pytest
from homeassistant.components.recorder.db_schema import Statistics, StatisticsShortTerm
from homeassistant.components.recorder.models import StatisticMeanType
from homeassistant.helpers.recorder import get_instance
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)

from custom_components.dynamic_storage.engine.series import DAY, Series
from custom_components.dynamic_storage.support.storage import encode_part, restore_part

from .conftest import BATTERY, CAR, LOAD, MIDNIGHT, SOLAR, hourly, set_dashboard


@pytest.fixture(autouse=True)
def _recorder(recorder_mock):
    """The recorder has to be set up before Home Assistant's fixture."""


async def record(hass, source, unit, values, first, minutes=60):
    """Write statistics from `first` hours after midnight: means of power, or a meter's steps."""
    is_meter = unit.endswith("Wh")
    metadata = {
        "statistic_id": source,
        "source": source.split(":")[0] if ":" in source else "recorder",
        "name": None,
        "unit_of_measurement": unit,
        "unit_class": "energy" if is_meter else "power",
        "has_sum": is_meter,
        "mean_type": StatisticMeanType.NONE if is_meter else StatisticMeanType.ARITHMETIC,
    }
    numbers = np.nancumsum(values) if is_meter else values
    rows = [
        {
            "start": MIDNIGHT + timedelta(hours=first, minutes=row * minutes),
            "sum" if is_meter else "mean": float(number),
        }
        for row, number in enumerate(numbers)
        if not np.isnan(values[row])
    ]
    table = Statistics if minutes == 60 else StatisticsShortTerm
    get_instance(hass).async_import_statistics(metadata, rows, table)
    await async_wait_recording_done(hass)


async def replay(house, freezer, changes):
    """Write states, each some hours after midnight."""
    for hours, entity_id, value, unit in changes:
        freezer.move_to(MIDNIGHT + timedelta(hours=hours))
        house.set(entity_id, value, unit)
    await async_wait_recording_done(house.hass)


async def test_an_empty_recorder_gives_no_history(house):
    home = await house.start(solar_entity=SOLAR, car_entity=CAR)
    assert (len(home.load), len(home.solar), len(home.solar_forecast)) == (0, 0, 0)


@pytest.mark.parametrize(("value", "unit"), [(1.5, "kW"), (1500, "W"), (1.5, "kWh"), (1500, "Wh")])
async def test_statistics_in_any_unit_give_the_same_history(house, hass, value, unit):
    await record(hass, LOAD, unit, [value] * 30, -30)
    home = await house.start(days=1)
    assert hourly(home.load, -25, 25) == [None] + [1.5] * 24


async def test_recent_hours_come_from_the_finer_statistics(house, hass):
    await record(hass, LOAD, "kW", [2, 2], -2)
    await record(hass, LOAD, "kW", [1] * 6 + [3] * 6, -1, minutes=5)
    home = await house.start()
    assert home.load.value.tolist() == [2, 2, 2, 2, 1, 1, 3, 3]


@pytest.mark.parametrize("missing", [np.nan, 0])
async def test_six_recorded_hours_at_once_make_no_spike(house, hass, missing):
    await record(hass, LOAD, "kWh", [0.5, 0.5, *[missing] * 5, 3, 0.5], -9)
    home = await house.start()
    assert hourly(home.load, -8, 8) == [0.5] * 8


@pytest.mark.parametrize("steps", [[-900, 1], [900, 1], [-900, 900]])
async def test_a_recorded_jump_is_left_out(house, hass, steps):
    await record(hass, LOAD, "kWh", [1, 1, *steps, 1], -5)
    home = await house.start()
    assert set(home.load.value) == {1}


async def test_battery_and_car_are_taken_out_of_recorded_load(house, hass):
    await record(hass, LOAD, "kW", [6.4, 15, 1], -3)
    await record(hass, BATTERY, "W", [2400, 0, -3000], -3)
    await record(hass, CAR, "kW", [0, 11, 0], -3)
    home = await house.start(
        load_includes_battery=True,
        battery_power_entity=BATTERY,
        charging_is_positive=True,
        car_entity=CAR,
    )
    assert hourly(home.load, -3, 3) == [4, 4, 4]


async def test_external_statistics_are_fetched_as_they_arrive(house, hass):
    await set_dashboard(
        hass,
        [
            {"type": "grid", "stat_energy_from": "utility:day", "stat_energy_to": None},
            {"type": "grid", "stat_energy_from": "utility:night", "stat_energy_to": None},
            {"type": "solar", "stat_energy_from": "roof:made"},
        ],
    )

    async def publish(hours):
        for source, kwh in [("utility:day", 1), ("utility:night", 0.5), ("roof:made", 2)]:
            await record(hass, source, "kWh", [kwh] * hours, -50)

    await publish(3)
    home = await house.start(load_entity=None)
    assert hourly(home.load, -49, 3) == [3.5, 3.5, None]
    await publish(27)
    await house.run(60)
    assert (hourly(home.load, -49, 26), hourly(home.solar, -49, 26)) == ([3.5] * 26, [2] * 26)
    assert home.entity_ids == {"sensor.level"}


async def test_sensors_without_statistics_are_read_from_their_states(house, freezer):
    await replay(
        house,
        freezer,
        [
            (0, LOAD, 500, "W"),
            (0, CAR, "off", None),
            (0, SOLAR, 10, "kWh"),
            (1, SOLAR, 12, "kWh"),
            (1, LOAD, 11.5, "kW"),
            (1, CAR, "on", None),
            (2, CAR, "off", None),
            (2, LOAD, 0.6, "kW"),
            (3, LOAD, "unavailable", "kW"),
        ],
    )
    house.now = MIDNIGHT + timedelta(hours=4)
    home = await house.start(car_entity=CAR, solar_entity=SOLAR, days=2)
    assert hourly(home.load, -1, 5) == [None, 0.5, None, 0.6, None]
    assert hourly(home.solar, 0, 2) == [2, 0]


async def test_the_state_that_home_assistant_stopped_on_is_not_history(house, freezer):
    await replay(house, freezer, [(0, LOAD, 1, "kW"), (1, LOAD, 7, "kW"), (9, LOAD, 1, "kW")])
    house.now = MIDNIGHT + timedelta(hours=10)
    home = await house.start(days=1)
    assert hourly(home.load, 0, 10) == [1, *[None] * 8, 1]


async def test_a_restart_keeps_what_was_measured_and_fills_the_gap(house, hass):
    house.set(LOAD, 1, "kW")
    home = await house.start()
    await house.run(120)
    stored = json.loads(json.dumps(encode_part(home)))
    await record(hass, LOAD, "kW", [2] * 5, 0)
    house.now += timedelta(hours=3)
    home = await house.start(stored)
    assert hourly(home.load, 0, 5) == [1, 1, 2, 2, 2]


async def test_another_sensor_replaces_the_history_as_far_as_it_has_one(house, hass):
    await record(hass, LOAD, "kW", [9] * 3, -3)
    await record(hass, SOLAR, "kW", [1] * 3, -3)
    await record(hass, "sensor.right", "kW", [1] * 2, -2)
    stored = encode_part(await house.start(solar_entity=SOLAR))
    home = await house.start(stored, load_entity="sensor.right")
    assert (hourly(home.load, -3, 3), len(home.solar)) == ([9, 1, 1], 0)


async def test_a_longer_window_reads_further_back(house, hass):
    await record(hass, LOAD, "kW", [1] * 48, -48)
    stored = encode_part(await house.start(days=1))
    assert hourly((await house.start(stored, days=2)).load, -48, 48) == [1] * 48


async def test_the_recorder_is_left_alone_while_nothing_is_missing(house, hass):
    await record(hass, LOAD, "kW", [1], -1)
    house.set(LOAD, 1, "kW")
    await house.start()
    with patch.object(get_instance(hass), "async_add_executor_job") as query:
        await house.run(180)
    query.assert_not_called()


async def test_a_recorder_failure_is_logged_once_and_overcome(house, hass, caplog):
    await record(hass, LOAD, "kW", [1], -1)
    with patch.object(get_instance(hass), "async_add_executor_job", side_effect=OSError("locked")):
        home = await house.start()
        await house.run(120)
    await house.run(60)
    assert hourly(home.load, -1, 1) == [1]
    assert caplog.text.count("Could not read the recorder") == 1


async def test_history_is_bounded_and_compact(house):
    home = await house.start(solar_entity=SOLAR, days=1)
    edges = int(MIDNIGHT.timestamp()) + np.arange(-500 * DAY, 1, 900)
    kw = np.random.default_rng(1).uniform(0, 3, len(edges) - 1).round(3)
    home.load = home.solar = home.solar_forecast = whole = Series.from_edges(edges, kw)
    home = await house.start(encode_part(home), solar_entity=SOLAR, days=1)
    assert home.load.start[0] == edges[-1] - 400 * DAY
    assert home.load.value[-35 * 96 :].tolist() == kw[-35 * 96 :].tolist()
    assert hourly(home.load, -2400, 24) == pytest.approx(hourly(whole, -2400, 24), abs=0.011)
    assert len(json.dumps(encode_part(home), indent=2)) < 200_000


@pytest.mark.parametrize(
    "damage",
    [
        {"version": 2},
        {"solar": None},
        {"solar": [{"start": 0}]},
        {"solar": [{"start": 0, "seconds": 900, "watts": "1 x"}]},
        {"solar": [{"start": 0, "seconds": 900, "watts": 7}]},
        {"complete_until": "soon"},
    ],
)
async def test_a_damaged_store_is_refused_whole(house, damage):
    home = await house.start(days=1)
    load = [{"start": 0, "seconds": 900, "watts": "500"}]
    with pytest.raises((KeyError, TypeError, ValueError)):
        restore_part(home, {**encode_part(home), "load": load, **damage})
    assert len(home.load) == 0
