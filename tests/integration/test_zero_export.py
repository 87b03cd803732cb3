"""Where nothing may be exported, the panels give only what is used once the battery is full."""

import pytest

from .battery import CAPACITY_KWH, ONE_WAY
from .past import async_record
from .world import daily, oclock

DAYS = 14


@pytest.fixture(autouse=True)
def _recorder(recorder_mock):
    """The recorder has to be set up before Home Assistant's fixture."""


@pytest.fixture
def recorder_config():
    """The past is imported as statistics, and recording the present is slow."""
    return {"include": {"entities": ["sensor.home_price"]}}


def held_back_past(world):
    """Return the level and the solar power, with the battery filled on five nights a week."""
    level, levels, solar = 10.0, {}, {}
    for quarter in range(-DAYS * 96, 0):
        hour, at = quarter / 4, oclock(quarter / 4)
        use, sun = world.load_kw(at), world.solar_kw(at)
        kw = 5.0 if 3 <= hour % 24 < 5 and hour // 24 % 7 not in (1, 4) else sun - use
        per_kw = 25 / CAPACITY_KWH * (ONE_WAY if kw > 0 else 1 / ONE_WAY)
        levels[at], level = level, min(max(level + kw * per_kw, 10), 100)
        solar[at] = min(sun, use + max(level - levels[at], 0) / per_kw)
    return levels.get, solar.get


async def test_room_is_left_for_the_sun_that_was_held_back(home, no_outlook):
    """Each day could fill the battery three times, and the morning needs about 1 kWh."""
    world = home.world
    home.battery.level_kwh, home.longest_step = 1.0, 900
    world.zero_export, world.published_at = True, 13
    world.load_kw = daily(0.5, (17, 23, 2.0))
    world.solar_kw = daily(0.0, (7, 9, 2.0), (9, 15, 5.0), (15, 17, 2.0))
    await home.hass.config.async_update(latitude=52.5, longitude=13.4)
    await home.async_prepare(oclock(0), history_days=0, planning={"export_limit_kw": 0})
    level, solar = held_back_past(world)
    await async_record(home, "price", "EUR/kWh", world.price, DAYS)
    await async_record(home, "load", "kW", world.load_kw, DAYS)
    await async_record(home, "solar", "kW", solar, DAYS)
    await async_record(home, "level", "%", level, DAYS)
    await home.async_set_up()
    await home.async_call("switch.control", "turn_on")
    await home.async_run(until=oclock(48 + 7))

    assert home.status == "controlling"
    assert home.charged_kwh(since=oclock(48)) <= 5
