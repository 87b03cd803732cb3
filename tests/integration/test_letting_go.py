"""The battery is handed back as it was found, or the owner is told."""

import asyncio

import pytest

from .ways import WAYS
from .world import daily, oclock

pytestmark = pytest.mark.usefixtures("no_outlook")

ONE_CHEAP_HOUR = daily(0.40, (4, 5, 0.10))


async def start_charging(home, way):
    home.battery.level_kwh = 2.0
    await home.async_start(way=way, control=True)
    await home.async_run(minutes=10)
    assert home.battery.mode == "charge"


@pytest.mark.parametrize("way", WAYS)
async def test_control_off_brings_the_normal_mode_at_once_and_no_command_after_it(home, way):
    await start_charging(home, way)
    await home.async_call("switch.control", "turn_off")
    assert home.battery.mode == "normal"

    calls = home.battery.calls[:]
    await home.async_run(hours=1)
    assert (home.battery.calls, home.status, home.notices_seen) == (calls, "advising", set())


@pytest.mark.parametrize("end", ["shutdown", "unload"])
@pytest.mark.parametrize("way", WAYS)
async def test_a_release_that_never_arrived_is_not_taken_for_done(home, hass, way, end):
    """Home Assistant skips an unavailable entity without an error."""
    await start_charging(home, way)
    home.battery.online = False
    await home.async_run(seconds=20)
    await (home.async_wait(hass.async_stop()) if end == "shutdown" else home.async_unload())

    assert (home.battery.mode, home.notices.keys()) == ("charge", {"not_released"})


@pytest.mark.parametrize("way", WAYS)
async def test_a_release_that_never_arrived_is_sent_when_the_inverter_is_back(home, way):
    home.world.price, home.world.published_at = daily(0.30, (4, 5, 0.10), (5, 9, 0.50)), 13
    await start_charging(home, way)
    await home.async_run(until=oclock(4.7))
    home.battery.online = False
    await home.async_run(until=oclock(5.1))
    assert home.battery.mode == "charge"

    home.battery.online = True
    await home.async_run(until=oclock(6))
    assert home.charged_kwh(since=oclock(5.1)) <= 0.5
    assert (home.battery.mode, home.notices) == ("normal", {})


async def test_unloading_with_a_command_in_flight_leaves_no_charge_untold(home):
    async def through_a_cloud(key, value):
        seconds = 15 if (key, value) == ("charge", True) else 1
        home.battery.apply(key, value, after=seconds)
        await asyncio.sleep(seconds)

    home.battery.level_kwh, home.world.price = 1.0, ONE_CHEAP_HOUR
    await home.async_start(oclock(3.9), control=True)
    home.battery.deliver = through_a_cloud
    await home.async_run(until=oclock(4))
    while ("charge", True) not in home.battery.calls:
        assert home.now < oclock(4.1)
        await home.async_run(seconds=1)

    await home.async_unload()
    await home.async_run(minutes=10)
    assert home.battery.mode == "normal" or "not_released" in home.notices


@pytest.mark.parametrize("end", ["unload", "crash"])
async def test_the_owners_numbers_outlive_a_restart_in_mid_charge(home, hass_storage, end):
    owners = {"power": 3000.0, "target": 90.0}
    home.battery.settings |= owners
    home.battery.poll_seconds = 60
    await start_charging(home, "select")
    assert home.battery.settings["power"] == 5000

    await (home.async_crash(hass_storage) if end == "crash" else home.async_unload())
    await home.async_set_up()
    await home.async_run(until=oclock(5.5))
    await home.async_call("switch.control", "turn_off")
    await home.async_run(minutes=5)
    assert home.battery.settings.items() >= owners.items()


async def test_the_owners_numbers_are_put_back_though_one_read_unknown(home):
    home.battery.level_kwh, home.world.price = 1.0, ONE_CHEAP_HOUR
    home.battery.settings["power"] = 3000.0
    await home.async_start(oclock(3.75), way="select", control=True)
    await home.async_run(minutes=13)
    home.battery.misread["power"] = None
    await home.async_run(minutes=4)
    home.battery.misread.clear()
    await home.async_run(until=oclock(5.5))
    await home.async_call("switch.control", "turn_off")
    await home.async_run(minutes=5)

    assert home.charged_kwh() >= 2
    assert home.battery.settings["power"] == 3000
