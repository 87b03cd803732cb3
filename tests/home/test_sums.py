"""Sensors that a battery's profile adds up."""

import pytest

from custom_components.dynamic_storage.home.config import HomeConfig

from .conftest import LEVEL, SOURCES, hourly, set_dashboard

PAIR = {"sensor.out": 1, "sensor.in": -1}
PHASES = {"sensor.l1": 1, "sensor.l2": 1}


@pytest.fixture(autouse=True)
def _readings(house):
    for name, watts in {"out": 0, "in": 2000, "l1": 2100, "l2": 400}.items():
        house.set(f"sensor.{name}", watts, "W")


@pytest.mark.parametrize(("reversed_sign", "expected"), [(False, 2), (True, -2)])
async def test_a_pair_gives_the_batterys_power(house, reversed_sign, expected):
    home = await house.start(sums={"battery_power": PAIR}, charging_is_positive=reversed_sign)
    assert home.sample(house.now).battery_kw == expected
    assert PAIR.keys() <= home.entity_ids
    house.set("sensor.out", "unavailable", "W")
    assert home.sample(house.now).battery_kw is None


@pytest.mark.parametrize(
    ("kind", "load_kw", "battery_in_load"),
    [("load", 2.5, False), ("net_load", 2.5, False), ("grid_power", 0.5, True)],
)
async def test_phases_give_the_load(house, kind, load_kw, battery_in_load):
    home = await house.start(load_entity=None, sums={"battery_power": PAIR, kind: PHASES})
    await house.run(65)
    sample = home.sample(house.now)
    assert (sample.net_load_kw, sample.battery_in_load) == (pytest.approx(load_kw), battery_in_load)
    assert hourly(home.load, 0, 1) == [load_kw]


async def test_the_grids_power_is_quicker_than_the_dashboards_meters(hass, house):
    await set_dashboard(hass, SOURCES)
    home = await house.start(load_entity=None, sums={"battery_power": PAIR, "grid_power": PHASES})
    assert home.sample(house.now).net_load_kw == pytest.approx(0.5)


def test_a_home_without_sums_is_stored_as_it_was():
    """Otherwise its history would count as that of other sensors."""
    assert "sums" not in HomeConfig(LEVEL).as_dict()
