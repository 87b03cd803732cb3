from dataclasses import astuple

import pytest

from custom_components.dynamic_storage.home.checks import async_check_home
from custom_components.dynamic_storage.home.config import HomeConfig
from custom_components.dynamic_storage.home.dashboard import Suggestions, async_energy_suggestions

from .conftest import BATTERY, CAR, LEVEL, LOAD, SOLAR, SOURCES, set_dashboard

GRID, ROOF, STORE, _ = SOURCES


@pytest.fixture(autouse=True)
def _sensors(house):
    house.set(LEVEL, 50, "%")
    house.set(LOAD, 500, "W")
    house.set(SOLAR, "unavailable", "kWh")
    house.set(BATTERY, 0, "kW")
    house.set(CAR, "off")
    house.set("sensor.bare", 7)
    house.set("sensor.text", "high", "W")
    house.set("sensor.large", 80, "kWh")
    house.set("sensor.price", 0.3, "EUR/kWh")


async def test_no_dashboard_suggests_nothing(hass):
    assert not any(astuple(await async_energy_suggestions(hass)))


async def test_the_dashboard_answers_what_it_knows(hass):
    prices = {"entity_energy_price": "sensor.price", "number_energy_price_export": 0.0}
    store = {**STORE, "stat_soc": LEVEL, "capacity": 13.5, "stat_rate": BATTERY}
    roof = {**ROOF, "stat_energy_from": SOLAR, "stat_rate": "sensor.gone"}
    await set_dashboard(hass, [{**GRID, **prices}, GRID, roof, store])
    expected = Suggestions(LEVEL, 13.5, BATTERY, SOLAR, "sensor.price", None, 0.0)
    assert await async_energy_suggestions(hass) == expected


async def test_one_of_two_batteries_is_not_picked(hass):
    await set_dashboard(
        hass, [{**STORE, "stat_soc": LEVEL, "capacity": 5}, {**STORE, "capacity": 5}]
    )
    assert not any(astuple(await async_energy_suggestions(hass)))


@pytest.mark.parametrize(
    ("answers", "errors"),
    [
        ({"solar_entity": SOLAR, "car_entity": CAR, "battery_power_entity": BATTERY}, {}),
        ({"car_entity": BATTERY}, {}),
        ({"level_entity": "sensor.gone"}, {"level_entity": "entity_not_found"}),
        ({"level_entity": "sensor.bare"}, {"level_entity": "level_unit"}),
        ({"level_entity": "sensor.large"}, {"level_entity": "level_impossible"}),
        ({"load_entity": "sensor.bare"}, {"load_entity": "power_or_energy_unit"}),
        ({"load_entity": "sensor.text"}, {"load_entity": "not_a_number"}),
        ({"load_entity": None}, {"load_entity": "load_required"}),
        ({"solar_entity": LOAD}, {"solar_entity": "same_entity"}),
        ({"car_entity": "sensor.bare"}, {"car_entity": "car_state"}),
        ({"battery_power_entity": SOLAR}, {"battery_power_entity": "power_unit"}),
        ({"load_includes_battery": True}, {"battery_power_entity": "battery_power_required"}),
        ({"load_net_of_solar": True}, {"solar_entity": "solar_required"}),
    ],
)
async def test_wrong_answers_are_named(hass, answers, errors):
    config = HomeConfig.from_dict({"level_entity": LEVEL, "load_entity": LOAD, **answers})
    assert await async_check_home(hass, config, 10) == errors


@pytest.mark.parametrize(
    ("sources", "errors"),
    [(SOURCES, {}), ([GRID], {"battery_power_entity": "battery_power_required"})],
)
async def test_derived_load_needs_the_batterys_flow(hass, sources, errors):
    await set_dashboard(hass, sources)
    assert await async_check_home(hass, HomeConfig(LEVEL)) == errors
