"""Two batteries of different kinds in one entry."""

import pytest

from .simulation import EVENING, LAST_CHEAP_HOUR, NOON, instant
from .two_batteries import TwoBatteryHome
from .world import daily

NIGHT = "2026-06-10T00:30:00+02:00"


@pytest.fixture
async def home(hass, enable_custom_integrations, freezer, monkeypatch):
    monkeypatch.setattr("freezegun.api.call_stack_inspection_limit", 0)
    home = TwoBatteryHome(hass, freezer)
    home.world.load_kw = lambda instant: 2.0
    yield home
    await home.async_close()


@pytest.mark.parametrize("idle", [True, False])
async def test_both_charge_by_night_and_cover_the_evening_and_none_feeds_the_other(
    home, no_outlook, idle
):
    home.battery.level_kwh, home.second.level_kwh, home.longest_step = 2.0, 7.0, 300
    await home.async_start(NIGHT, idle=idle)
    await home.async_run(until=instant("2026-06-10T05:00:00+02:00"))
    assert min(home.battery.level_kwh, home.second.level_kwh) > 9.5
    await home.async_run(until=instant("2026-06-10T21:00:00+02:00"))

    evening = home.during(instant("2026-06-10T17:00:00+02:00"))
    assert sum(it.grid_kw * it.seconds for it in evening) / 3600 < 0.3
    assert min(home.battery.level_kwh, home.second.level_kwh) > 0.85
    assert home.passed_kwh < 0.05
    assert not home.notices_seen
    assert len(home.battery.calls) + len(home.second.calls) < 40


@pytest.mark.parametrize("idle", [True, False])
async def test_passing_clouds_do_not_leave_one_charging_from_the_other(home, no_outlook, idle):
    home.world.solar_kw = lambda instant: 9.0 if instant // 900 % 2 else 0.5
    home.world.price = lambda instant: 0.3
    home.battery.level_kwh = home.second.level_kwh = 3.0
    home.battery.accepts_kw = lambda level: 2.0
    await home.async_start(NOON, idle=idle)
    await home.async_run(hours=2)
    assert home.passed_kwh < 0.3
    assert home.battery.level_kwh + home.second.level_kwh > 9.5


async def test_the_second_joins_in_when_one_cannot_cover_the_load(home):
    home.battery.level_kwh = home.second.level_kwh = 9.5
    await home.async_start(EVENING)
    assert home.modes == ("normal", "idle")
    home.world.load_kw = lambda instant: 8.0
    await home.async_run(minutes=2)
    assert (home.modes, home.trace[-1].grid_kw) == (("normal", "normal"), pytest.approx(0, abs=0.1))


async def test_the_load_is_learnt_without_the_second_battery(home):
    home.second.level_kwh = 1.0
    await home.async_start(LAST_CHEAP_HOUR)
    await home.async_run(minutes=46)
    assert home.entry.runtime_data.home.load.at(home.now - 600) == pytest.approx(2, abs=0.05)


async def test_they_share_the_room_under_the_fuse(home):
    home.battery.level_kwh = home.second.level_kwh = 1.0
    await home.async_start(LAST_CHEAP_HOUR, planning={"import_limit_kw": 9})
    await home.async_run(minutes=30)
    assert home.modes == ("charge", "charge")
    assert 8.5 < max(it.grid_kw for it in home.trace) < 9.001


async def test_the_rest_carries_on_when_one_drops_out_and_it_is_taken_back(home):
    home.battery.level_kwh = home.second.level_kwh = 9.0
    await home.async_start(EVENING)
    home.battery.online = False
    home.battery.settings["discharge"] = False  # Its inverter has stopped.
    await home.async_run(minutes=18)
    assert (home.status, home.second.mode) == ("controlling", "normal")
    assert (await home.async_plan())["capacity_kwh"] == 10
    assert home.notices.keys() == {"no_level"}

    home.battery.online = True
    await home.async_run(minutes=10)
    assert ((await home.async_plan())["capacity_kwh"], home.notices) == (20, {})


async def test_removing_one_hands_it_back(home, hass):
    home.battery.level_kwh = home.second.level_kwh = 1.0
    home.second.settings["power"] = 3000.0
    await home.async_start(LAST_CHEAP_HOUR)
    assert home.modes == ("charge", "charge")
    hass.config_entries.async_remove_subentry(home.entry, home.subentry.subentry_id)
    await home.async_run(minutes=1)
    assert (home.modes, home.second.settings["power"]) == (("charge", "normal"), 3000)


async def test_after_a_crash_each_is_given_its_normal_mode(home, hass_storage):
    home.battery.level_kwh = home.second.level_kwh = 2.0
    await home.async_start(LAST_CHEAP_HOUR)
    home.second.losing = True
    await home.async_crash(hass_storage)
    home.second.losing = False
    assert home.modes == ("charge", "charge")
    await home.async_show(price="unavailable")
    home.freezer.move_to(EVENING)
    await home.async_set_up()
    assert home.modes == ("normal", "normal")


async def test_the_battery_test_tries_each_while_the_other_rests(home):
    await home.async_start(EVENING)
    await home.async_call("button.test_battery", "press")
    await home.async_run(minutes=4)
    results = home.entry.runtime_data.tester.results
    assert (len(results), home.state("sensor.battery_test").state) == (2, "works")
    assert home.passed_kwh < 0.01


@pytest.mark.parametrize("trouble", ["online", "refusing", "losing"])
async def test_none_charges_from_one_that_is_out_of_hand(home, no_outlook, trouble):
    home.battery.level_kwh, home.second.level_kwh = 1.0, 8.0
    home.world.price = daily(0.3, (0, 1, 0.6), (1, 5, 0.1), (17, 21, 0.5))
    home.world.published_at = 13
    await home.async_start("2026-06-10T00:50:00+02:00")
    await home.async_run(minutes=5)
    assert home.second.mode == "normal"
    setattr(home.second, trouble, trouble != "online")
    await home.async_run(minutes=45)
    assert home.passed_kwh < 0.5

    home.second.recover()
    await home.async_run(minutes=35)
    assert home.battery.mode == "charge"


async def test_none_feeds_one_that_is_stuck_in_a_charge(home, no_outlook):
    home.battery.level_kwh, home.second.level_kwh = 6.0, 1.0
    await home.async_start(LAST_CHEAP_HOUR)
    await home.async_run(minutes=2)
    home.second.refusing = True
    await home.async_act("override", mode="discharge", duration="01:00:00")
    await home.async_run(minutes=30)
    assert home.second.mode == "charge"
    assert home.passed_kwh < 0.2


async def test_one_that_stops_at_its_own_minimum_passes_the_lead_on(home, no_outlook):
    home.battery.level_kwh, home.battery.floor_kwh = 6.0, 5.5
    await home.async_start(EVENING)
    await home.async_run(hours=1)
    assert home.imported_kwh < 0.25


async def test_an_override_keeps_its_percent_while_one_is_away(home, no_outlook):
    home.battery.level_kwh = home.second.level_kwh = 1.0
    await home.async_start(NOON)
    home.second.online = False
    await home.async_run(minutes=3)
    await home.async_act("override", mode="charge", duration="02:00:00", target_level=50)
    await home.async_run(minutes=70)
    assert home.battery.percent == pytest.approx(50, abs=1)
