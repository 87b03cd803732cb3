from dataclasses import astuple

import pytest
from homeassistant.components.energy.data import ENERGY_SOURCE_SCHEMA
from homeassistant.const import MAJOR_VERSION, MINOR_VERSION

from custom_components.dynamic_storage.flow.suggestions import async_suggest
from custom_components.dynamic_storage.home.checks import async_check_home
from custom_components.dynamic_storage.home.config import HomeConfig
from custom_components.dynamic_storage.home.dashboard import Suggestions, async_energy_suggestions

from .conftest import BATTERY, CAR, LEVEL, LOAD, SOLAR, SOURCES, hourly, set_dashboard

GRID, ROOF, STORE, _ = SOURCES


async def save_dashboard(hass, sources, since):
    """Pass the sources through Home Assistant's own schema, if this release knows them."""
    known = since <= (MAJOR_VERSION, MINOR_VERSION)
    await set_dashboard(hass, ENERGY_SOURCE_SCHEMA(sources) if known else sources)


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


@pytest.mark.parametrize(
    ("state", "unit", "kwh"),
    [
        (13.5, "kWh", 13.5),
        (9600, "Wh", 9.6),
        ("unknown", "kWh", None),
        (0, "Wh", None),
        (9, "Ah", None),
    ],
)
async def test_a_capacity_sensor_is_read(hass, house, state, unit, kwh):
    house.set("sensor.capacity", state, unit)
    await save_dashboard(hass, [STORE | {"entity_capacity": "sensor.capacity"}], since=(2026, 12))
    assert (await async_energy_suggestions(hass)).capacity_kwh == kwh


@pytest.mark.parametrize(
    ("meter", "suggested"),
    [
        ({"stat_energy_to": "sensor.large", "stat_rate": LOAD}, LOAD),
        ({"stat_energy_to": "sensor.large"}, "sensor.large"),
        ({"stat_energy_to": "panel:home"}, None),
    ],
)
async def test_the_whole_homes_meter_is_the_load(hass, meter, suggested):
    await save_dashboard(hass, [{"type": "home", **meter}], since=(2026, 11))
    assert (await async_suggest(hass))["home"]["load_entity"] == suggested
    assert await async_check_home(hass, HomeConfig(LEVEL)) == {}


async def test_the_whole_homes_meter_is_measured_where_there_is_no_grid_meter(hass, house):
    await save_dashboard(hass, [{"type": "home", "stat_energy_to": "sensor.used"}], (2026, 11))
    house.count(used=0)
    home = await house.start(load_entity=None)
    await house.run(60, used=0.6)
    assert hourly(home.load, 0, 1) == [0.6]


@pytest.mark.parametrize(
    "kw",
    [
        {"from_grid": 5, "to_home": 0},
        {"from_grid": 2, "from_solar": 3, "to_home": 0.5, "to_grid": 0.25},
    ],
)
async def test_a_battery_that_is_metered_per_direction_is_no_load(hass, house, kw):
    battery = {"type": "battery"} | {f"stat_energy_{name}": f"sensor.{name}" for name in kw}
    await save_dashboard(hass, [GRID, battery], since=(2026, 12))
    assert await async_check_home(hass, HomeConfig(LEVEL)) == {}
    kw = kw | {"bought": 6 - kw["to_home"], "sold": kw.get("to_grid", 0)}
    house.count(**dict.fromkeys(kw, 0))
    home = await house.start(load_entity=None)
    await house.run(60, **kw)
    assert hourly(home.load, 0, 1) == [1]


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
