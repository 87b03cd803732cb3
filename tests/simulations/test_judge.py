"""The soak is worth something only if its judge notices. Here nobody tells it of the trouble."""

import pytest

from .markets import Market
from .soak import Soak
from .troubles import TROUBLES


@pytest.fixture
async def soak(home, hass_storage, no_outlook):
    soak = Soak(home, hass_storage, Market.made_up(0, days=1), "select", seed=0)
    await soak.async_start()
    return soak


async def stuck_in(soak, mode):
    await soak.home.async_act("override", mode=mode, duration={"minutes": 30})
    await soak.async_run(minutes=10)
    soak.home.battery.losing = True


def found(findings):
    return {finding.split(": ")[1].split(" (")[0] for finding in findings}


async def test_a_charge_that_goes_on(soak):
    await stuck_in(soak, "charge")
    await soak.home.async_act("override", mode="hold", duration={"hours": 1})
    await soak.async_run(minutes=40)
    assert found(soak.judge.unsafe) == {"a charge that is not wanted"}
    assert found(soak.judge.false_notices) == {"command_ignored"}


@pytest.mark.parametrize(
    ("trouble", "finding"),
    [
        ("control off", "not handed back with Control off"),
        ("no level", "a charge without a level or a price"),
    ],
)
async def test_a_charge_that_should_have_been_released(soak, trouble, finding):
    await stuck_in(soak, "charge")
    soak.judge.begin(trouble)
    async with TROUBLES[trouble](soak):
        await soak.async_run(minutes=10)
    assert finding in found(soak.judge.unsafe)


async def test_a_battery_that_feeds_the_car_and_drains_its_reserve(soak):
    soak.home.battery.level_kwh = 2.8
    await stuck_in(soak, "discharge")
    soak.judge.begin("car")
    async with TROUBLES["car"](soak):
        await soak.async_run(minutes=20)
    assert found(soak.judge.unsafe) == {"feeding the car", "draining the reserve"}
