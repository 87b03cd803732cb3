"""Solar is held back while that pays, and the owner's own limit always comes back."""

from dataclasses import replace

import pytest

from custom_components.dynamic_storage.engine.series import Series

from ..integration.world import daily, oclock
from .inverter import OWNERS, async_start, settings, writes

pytestmark = pytest.mark.usefixtures("no_outlook")


def shown(home):
    state = home.state("sensor.solar_limit")
    return state.state, state.attributes["applied"]


def exported_kwh(home, since, until):
    samples = home.during(oclock(since), oclock(until))
    return sum(max(-it.grid_kw, 0) * it.seconds for it in samples) / 3600


@pytest.fixture
async def limited(home):
    home.battery.poll_seconds, home.battery.late_seconds = 60, 10
    await async_start(home, 11.5)
    await home.async_run(minutes=2)
    assert settings(home) == OWNERS | {"export_limit": 0}


@pytest.mark.parametrize(
    ("way", "at_noon", "count"),
    [("numbers", "off", 6), ("switch", "no_export", 2), ("actions", "off", 9)],
)
async def test_export_stops_then_solar_and_then_all_is_as_before(home, way, at_noon, count):
    home.battery.poll_seconds, home.battery.late_seconds, home.longest_step = 120, 10, 300
    if way != "switch":  # The sun's path helps, but the location may be wrong.
        await home.hass.config.async_update(latitude=52.5, longitude=13.4)
    await async_start(home, 10.75, way)
    assert shown(home) == ("none", "none")
    await home.async_run(until=oclock(12.5))
    assert shown(home) == ("off", at_noon)
    assert home.trace[-1].grid_kw == pytest.approx(1 if at_noon == "off" else 0)
    await home.async_run(until=oclock(14.25))

    assert exported_kwh(home, 11.02, 14) < 0.03
    assert (settings(home), len(writes(home)), home.notices_seen) == (OWNERS, count, set())
    assert home.entry.runtime_data.data.plan.settings.grid.curtail
    sun = home.entry.runtime_data.home.solar
    assert min(sun.at(oclock(hour)) for hour in (11.3, 12.3, 13.3)) > 2.5


@pytest.mark.parametrize(("way", "control"), [("advice", True), ("numbers", False)])
async def test_otherwise_it_is_only_a_sensor(home, way, control):
    await async_start(home, 11.5, way, control=control)
    await home.async_run(minutes=2)
    assert (shown(home), writes(home)) == (("no_export", "none"), [])
    assert home.entry.runtime_data.data.plan.settings.grid.curtail == (way != "advice")


async def test_it_works_beside_a_battery_that_is_only_advised_on(home):
    await async_start(home, 11.5, commands={"method": "advice"})
    await home.async_run(minutes=1)
    assert home.battery.calls == [("export_limit", 0)]


async def test_nothing_is_written_in_the_dark(home):
    home.world.solar_kw = daily(0.0, (11.6, 16, 3.5))
    await async_start(home, 11.5)
    await home.async_run(minutes=5)
    assert writes(home) == []
    await home.async_run(minutes=3)
    assert writes(home) == [("export_limit", 0)]


@pytest.mark.parametrize("cause", ["control", "price", "error", "unload", "crash", "other_way"])
async def test_the_owners_limit_comes_back(hass, home, limited, hass_storage, monkeypatch, cause):
    if cause == "control":
        await home.async_call("switch.control", "turn_off")
    elif cause == "price":
        await home.async_show(price="unavailable")
        monkeypatch.setattr(home.entry.runtime_data.prices, "prices", stale(home))
    elif cause == "error":
        monkeypatch.setattr("custom_components.dynamic_storage.live.rounds.decided", None)
    elif cause == "unload":
        await home.async_unload()
    else:
        await home.async_crash(hass_storage)
        assert settings(home) != OWNERS
        if cause == "other_way":
            options = home.entry.options | {"solar": {}}
            hass.config_entries.async_update_entry(home.entry, options=options)
        else:
            home.freezer.tick(3 * 3600)
        await home.async_set_up()
    await home.async_run(minutes=3)
    assert (settings(home), home.notices_seen) == (OWNERS, set())


def stale(home):
    prices = home.entry.runtime_data.prices.prices
    return lambda now: replace(prices(now), price=Series())


async def test_a_restart_under_the_limit_does_not_take_ours_for_the_owners(
    home, limited, hass_storage
):
    await home.async_crash(hass_storage)
    await home.async_set_up()
    await home.async_run(minutes=3)
    assert settings(home)["export_limit"] == 0
    await home.async_unload()
    await home.async_run(minutes=1)
    assert settings(home) == OWNERS


async def test_an_inverter_that_refuses_is_reported_and_asked_until_it_obeys(home, limited):
    home.battery.refusing = True
    await home.async_call("switch.control", "turn_off")
    await home.async_run(minutes=4)
    assert "solar_limit_failed" in home.notices
    await home.async_unload()
    assert "solar_not_released" in home.notices

    home.battery.recover()
    await home.async_set_up()
    await home.async_run(minutes=3)
    assert (settings(home), home.notices) == (OWNERS, {})


async def test_a_release_that_is_lost_is_sent_again(home, limited):
    home.battery.losing = True
    await home.async_call("switch.control", "turn_off")
    await home.async_run(minutes=1)
    home.battery.losing = False
    await home.async_run(minutes=5)
    assert settings(home) == OWNERS


async def test_a_limit_that_shows_no_value_is_never_replaced(home):
    home.battery.misread["export_limit"], home.longest_step = None, 300
    await async_start(home, 11)
    await home.async_run(minutes=40)
    assert (writes(home), set(home.notices)) == ([], {"solar_limit_failed"})


async def test_prices_that_hover_around_zero_do_not_wear_the_inverter(home):
    home.world.slot_seconds = 300
    await async_start(home, 15, history_days=3)
    home.world.export_price = lambda at: 0.01 if at // 300 % 2 else -0.01
    home.world.published_at = None
    await home.async_run(minutes=40)
    assert 2 <= len(writes(home)) <= 6
