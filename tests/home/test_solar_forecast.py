import re
from datetime import timedelta
from unittest.mock import Mock

import pytest
from homeassistant.config_entries import ConfigEntryState
from pytest_homeassistant_custom_component.common import (
    MockConfigEntry,
    MockModule,
    mock_integration,
    mock_platform,
)

from custom_components.dynamic_storage.support.storage import encode_part

from .conftest import MIDNIGHT, SOLAR, hourly, set_dashboard


@pytest.fixture
def provide(hass):
    """Add a provider to the dashboard. Its forecast maps hours after midnight to Wh."""
    sources = []

    async def add(domain, forecast, state=ConfigEntryState.LOADED):
        async def get_forecast(_hass, _entry_id):
            keys = [(MIDNIGHT + timedelta(hours=hours)).isoformat() for hours in forecast]
            return {"wh_hours": dict(zip(keys, forecast.values(), strict=True))} if keys else None

        mock_integration(hass, MockModule(domain), built_in=False)
        mock_platform(hass, f"{domain}.energy", Mock(async_get_solar_forecast=get_forecast))
        hass.config.components.add(domain)
        entry = MockConfigEntry(domain=domain, state=state)
        entry.add_to_hass(hass)
        source = {"type": "solar", "config_entry_solar_forecast": [entry.entry_id]}
        sources.extend([source, source])
        await set_dashboard(hass, sources)

    return add


@pytest.mark.parametrize(
    ("domain", "forecast"),
    [
        ("from_sunrise", {7.5: 250, 8: 1000, 9: 2000, 10: 100, 10.25: 0}),
        ("open_meteo_solar_forecast", {7: 250, 8: 1000, 9: 2000, 10: 100}),
        ("solcast_solar", {7.5: 250, 8: 400, 8.5: 600, 9: 1000, 9.5: 1000, 10: 100, 11: None}),
    ],
)
async def test_each_providers_keys_give_the_same_day(house, provide, domain, forecast):
    await provide(domain, forecast)
    home = await house.start(solar_entity=SOLAR)
    assert hourly(home.solar_forecast, 0, 25) == [0] * 7 + [0.25, 1, 2, 0.1] + [0] * 13 + [None]


async def test_forecast_solar_itself_is_read_in_the_right_hours(house, hass, aioclient_mock):
    """The service marks a period by its end. Home Assistant passes that on, or from 2026.11 not."""
    day = {6 + 1 / 3: 0, 7: 100, 8: 1000, 9: 2000, 10: 3000, 10.5: 200}
    periods = {
        (MIDNIGHT + timedelta(days=days, hours=hours)).isoformat(): wh
        for days in (0, 1)
        for hours, wh in day.items()
    }
    limit = {"limit": 12, "period": 3600, "remaining": 11}
    aioclient_mock.get(
        re.compile("/estimate/"),
        json={
            "result": {"watts": periods, "watt_hours_period": periods, "watt_hours_day": {}},
            "message": {"info": {"timezone": "US/Pacific"}, "ratelimit": limit},
        },
        headers={"Content-Type": "application/json"}
        | {f"X-Ratelimit-{name.title()}": str(value) for name, value in limit.items()},
    )
    entry = MockConfigEntry(
        domain="forecast_solar",
        version=2,
        data={"latitude": 32.9, "longitude": -117.2},
        options={"declination": 30, "azimuth": 180, "modules_power": 5000},
    )
    entry.add_to_hass(hass)
    assert await hass.config_entries.async_setup(entry.entry_id)
    await set_dashboard(hass, [{"type": "solar", "config_entry_solar_forecast": [entry.entry_id]}])

    home = await house.start(solar_entity=SOLAR)
    assert hourly(home.solar_forecast, 0, 48) == 2 * ([0] * 6 + [0.1, 1, 2, 3, 0.2] + [0] * 13)


async def test_plants_add_up_as_far_as_all_are_forecast(house, provide):
    await provide("east", {8: 1000, 9: 1000, 32: 500})
    await provide("west", {9: 300, 10: 700})
    home = await house.start(solar_entity=SOLAR)
    assert hourly(home.solar_forecast, 8, 3) == [1, 1.3, 0.7]
    assert hourly(home.solar_forecast, 32, 1) == [None]


@pytest.mark.parametrize(
    ("forecast", "state"),
    [({9: 1, 10: 1}, ConfigEntryState.SETUP_RETRY), ({}, ConfigEntryState.LOADED)],
)
async def test_half_of_the_plants_is_no_forecast(house, provide, forecast, state):
    await provide("east", {8: 1000, 9: 1000})
    await provide("west", forecast, state)
    assert len((await house.start(solar_entity=SOLAR)).solar_forecast) == 0


async def test_the_past_stays_as_it_was_forecast(house, provide):
    forecast = {0: 1000, 1: 1000}
    await provide("roof", forecast)
    home = await house.start(solar_entity=SOLAR)
    await house.run(55)
    forecast.update({0: 200, 1: 300})
    await house.run(5)
    home = await house.start(encode_part(home), solar_entity=SOLAR)
    assert hourly(home.solar_forecast, 0, 2) == [1, 0.3]


async def test_a_broken_provider_is_logged_once_and_its_last_forecast_kept(house, provide, caplog):
    forecast = {8: 1000, 9: 1000}
    await provide("roof", forecast)
    home = await house.start(solar_entity=SOLAR)
    forecast[8] = "cloudy"
    await house.run(60)
    assert hourly(home.solar_forecast, 8, 1) == [1]
    assert caplog.text.count("Could not read the solar forecast") == 1
