"""The temperature that is read from a weather entity."""

import json

import pytest
from homeassistant.util import dt as dt_util
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)

from custom_components.dynamic_storage.engine.series import DAY, HOUR
from custom_components.dynamic_storage.home.weather import Weather, WeatherConfig, find_weather
from custom_components.dynamic_storage.support.storage import encode_part, restore_part

from .conftest import MIDNIGHT
from .weather_entity import Sky

START = MIDNIGHT.timestamp()


@pytest.fixture(autouse=True)
def _midnight(freezer):
    freezer.move_to(MIDNIGHT)


def falling(instant):
    return 10 - (instant - START) / HOUR / 4


async def updated(hass, weather=None, **config):
    weather = weather or Weather(hass, WeatherConfig(**config), 30)
    await weather.async_update(dt_util.utcnow())
    return weather


def at_hours(weather, *hours):
    return [weather.temperature.at(START + HOUR * hour) for hour in hours]


def days(stamp, *ranges):
    return [
        {
            "datetime": f"2026-03-0{day}T{stamp}",
            "native_temperature": high,
            "native_templow": low,
        }
        for day, (low, high) in enumerate(ranges, 2)
    ]


@pytest.mark.parametrize("fahrenheit", [False, True])
async def test_an_hourly_forecast_is_read_in_celsius(hass, fahrenheit):
    if fahrenheit:
        hass.config.units = US_CUSTOMARY_SYSTEM
    await Sky(falling).async_add(hass)
    assert at_hours(await updated(hass), 0, 20, 48) == pytest.approx([10, 5, -2], abs=0.35)


@pytest.mark.parametrize("stamp", ["00:00:00+00:00", "00:00:00-08:00", "20:00:00+00:00"])
async def test_a_daily_forecast_has_its_low_at_dawn_and_its_high_after_noon(hass, stamp):
    await Sky(falling, hours=0, daily=days(stamp, (2, 12), (-8, 0), (None, 3))).async_add(hass)
    found = at_hours(await updated(hass), 5, 15, 29, 39, 53)
    assert found == pytest.approx([2, 12, -8, 0, -4], abs=0.3)


async def test_a_forecast_by_day_and_night_is_read(hass):
    halves = [
        {"datetime": f"2026-03-{at}:00-08:00", "is_daytime": day, "native_temperature": celsius}
        for at, day, celsius in [
            ("02T00:00", False, 1),
            ("02T06:00", True, 9),
            ("02T18:00", False, -3),
        ]
    ]
    await Sky(falling, hours=0, twice_daily=halves).async_add(hass)
    assert at_hours(await updated(hass), 5, 15, 28.9) == pytest.approx([1, 9, -3], abs=0.3)


@pytest.mark.parametrize(("fault", "at_ten"), [(None, 7.5), ("no hourly data", 7.1)])
async def test_the_daily_forecast_stands_in_where_the_hourly_one_does_not_reach(
    hass, fault, at_ten
):
    daily = days("12:00:00-08:00", (2, 12), (-8, 0), (-8, 0))
    (await Sky(falling, hours=12, daily=daily).async_add(hass)).fault = fault
    assert at_hours(await updated(hass), 10, 29) == pytest.approx([at_ten, -8], abs=0.15)


async def test_a_failing_service_leaves_the_last_forecast_and_one_warning(hass, freezer, caplog):
    sky = await Sky(falling).async_add(hass)
    weather = await updated(hass)
    for quarter in range(1, 7):
        sky.fault = "overloaded" if quarter > 2 else None
        freezer.tick(900)
        await updated(hass, weather)
    assert sky.asked == 4
    assert at_hours(weather, 20) == [5]
    assert caplog.text.count("Could not read the weather forecast") == 1


async def test_what_was_measured_replaces_the_forecast_and_outlives_a_restart(hass, freezer):
    sky = await Sky(falling).async_add(hass)
    weather = await updated(hass)
    sky.celsius = lambda _: -5
    freezer.tick(900)
    sky.async_write_ha_state()
    await updated(hass, weather)
    await Sky(falling, "A home").async_add(hass)
    restarted = Weather(hass, WeatherConfig(), 30)
    restore_part(restarted, json.loads(json.dumps(encode_part(weather))))
    assert at_hours(restarted, 0, 0.25, 0.5) == [10, -5, None]
    assert (await updated(hass, restarted)).entity_id == "weather.home"
    await sky.async_remove()
    freezer.tick(900)
    assert (await updated(hass, restarted)).entity_id == "weather.a_home"


async def test_the_past_comes_from_the_recorder(recorder_mock, hass, freezer):
    sky = await Sky(falling).async_add(hass)
    for hour in range(4, 52, 4):
        freezer.move_to(dt_util.utc_from_timestamp(START + hour * HOUR))
        sky._attr_available = hour != 32
        sky.async_write_ha_state()
    await async_wait_recording_done(hass)
    assert at_hours(await updated(hass), -1, 1, 17, 33, 47) == [None, 10, 6, None, -1]


@pytest.mark.parametrize(
    "attributes",
    [
        {},
        {"temperature": "warm"},
        {"temperature": 999},
        {"temperature": 5, "temperature_unit": "x"},
    ],
)
async def test_a_reading_that_makes_no_sense_is_left_out(hass, attributes):
    hass.states.async_set("weather.home", "sunny", attributes)
    assert not len((await updated(hass, entity_id="weather.home")).temperature)


async def test_a_reading_that_is_not_renewed_is_left_out(hass, freezer):
    await Sky(falling).async_add(hass)
    freezer.tick(2 * DAY)
    assert not len((await updated(hass)).temperature)


async def test_the_homes_entity_with_a_forecast_is_found(hass):
    assert find_weather(hass) is None
    for name, hours in [("A home station", 0), ("Cabin", 48), ("Forecast Home", 48)]:
        await Sky(falling, name, hours).async_add(hass)
    assert find_weather(hass) == "weather.forecast_home"
    assert (await updated(hass, entity_id="weather.cabin")).entity_id == "weather.cabin"
    assert not len((await updated(hass, enabled=False)).temperature)
