import asyncio
from datetime import timedelta

import pytest
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import (
    async_fire_time_changed,
    async_mock_service,
)

PRICE, LIMIT, BOILER = "sensor.price", "sensor.charge_below_price", "input_boolean.boiler"


@pytest.fixture
def later(hass, freezer):
    """Let some minutes pass, then set a sensor."""

    async def move(minutes, value=None, entity_id=PRICE):
        freezer.tick(timedelta(minutes=minutes))
        async_fire_time_changed(hass)
        if value is not None:
            hass.states.async_set(entity_id, value, {"unit_of_measurement": "EUR/kWh"})
        # Blocking till done would wait for the automation's delay.
        for _ in range(30):
            await asyncio.sleep(0)

    return move


@pytest.fixture
async def boiler(hass, later):
    await async_setup_component(hass, "homeassistant", {})
    await async_setup_component(hass, "input_boolean", {"input_boolean": {"boiler": None}})
    await later(0, 0.30)
    return lambda: hass.states.get(BOILER).state


@pytest.mark.parametrize("afterwards", [0.11, "unknown", "unavailable"])
async def test_the_appliance_runs_while_power_is_cheap(automate, later, boiler, afterwards):
    await automate("run_when_cheap", price_sensor=PRICE, appliance=BOILER, price_limit=0.10)
    assert boiler() == "off"
    await later(60, 0.10)
    assert boiler() == "on"
    await later(60, afterwards)
    assert boiler() == "off"


async def test_the_appliance_finishes_its_shortest_run(automate, later, boiler):
    await automate("run_when_cheap", price_sensor=PRICE, appliance=BOILER)
    await later(5, -0.02)
    await later(5, 0.30)
    await later(24)
    assert boiler() == "on"
    await later(2)
    assert boiler() == "off"


async def test_a_price_that_falls_again_keeps_the_appliance_on(automate, later, boiler):
    await automate("run_when_cheap", price_sensor=PRICE, appliance=BOILER)
    for price in (0, 0.30, 0):
        await later(5, price)
    await later(60)
    assert boiler() == "on"


async def test_the_limit_can_follow_a_sensor(automate, later, boiler):
    await automate("run_when_cheap", price_sensor=PRICE, appliance=BOILER, limit_sensor=LIMIT)
    await later(60, 0.35, LIMIT)
    assert boiler() == "on"
    await later(60, "unknown", LIMIT)
    assert boiler() == "off"


async def test_a_spike_is_announced_once_in_the_quiet_time(hass, automate, later):
    await later(0, 0.30)
    await automate("notify_price_spike", price_sensor=PRICE, price_limit=0.5)
    sent = async_mock_service(hass, "persistent_notification", "create")
    for price in (0.5, 0.9, 1.2, 0.3, 0.8, "unknown", 0.7, 0.3):
        await later(5, price)
    await later(120, 0.6)
    assert [call.data["message"] for call in sent] == [
        "Power now costs 0.9 EUR/kWh.",
        "Power now costs 0.6 EUR/kWh.",
    ]
