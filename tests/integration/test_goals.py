"""A level by a time and the regular full charge, on a slow battery with slow sensors."""

import pytest
from homeassistant.core import Context
from homeassistant.exceptions import ServiceValidationError, Unauthorized
from probatio import Invalid

from .battery import tapering
from .sensors import Pace
from .world import EVENING, MIDNIGHT, NOON, daily, instant, oclock, sunshine

# Too little to trade on, so the battery moves for its goals alone.
DIP = daily(0.30, (2, 6, 0.26))


@pytest.fixture(autouse=True)
def _unkind(home, no_outlook):
    home.world.price, home.world.published_at, home.longest_step = DIP, 13, 300
    home.pace["level"], home.battery.level_kwh = Pace(every=300), 1.0


def reason(home):
    return home.state("sensor.decision").attributes["reason"]


async def set_interval(home, days):
    await home.async_call("number.full_charge_interval", "set_value", value=days)


@pytest.mark.parametrize("way", ["switches", "select"])
async def test_a_cold_battery_has_its_level_in_time_from_the_cheapest_hours(home, way):
    home.battery.accepts_kw = lambda level_kwh: 3.0
    await home.async_start(MIDNIGHT, way=way, control=True)
    await home.async_act("charge_by", target_level=80, time="09:30")
    shown = home.state("sensor.charge_by")
    assert (instant(shown.state), shown.attributes["target_level"]) == (oclock(9.5), 80)

    await home.async_run(until=oclock(9.4))
    assert (home.decision, reason(home)) == ("hold", "level_by_time")
    await home.async_run(until=oclock(9.5))
    assert 80 <= home.battery.percent <= 84
    assert home.charged_kwh() == pytest.approx(home.charged_kwh(oclock(2), oclock(6)))

    await home.async_run(minutes=15)
    assert (home.battery.mode, home.state("sensor.charge_by").state) == ("normal", "unknown")
    assert not home.notices_seen


async def test_it_outlives_a_crash(home, hass_storage):
    await home.async_start(NOON, control=True)
    await home.async_act("charge_by", target_level=60, time="2026-06-10T15:00:00")
    await home.async_crash(hass_storage)
    await home.async_set_up()
    await home.async_run(until=oclock(15))
    assert home.battery.percent >= 60


async def test_cancelling_ends_the_charge_at_once(home):
    await home.async_start(NOON, control=True)
    await home.async_act("charge_by", target_level=100, time="12:30")
    assert (home.battery.mode, reason(home)) == ("charge", "level_by_time")
    await home.async_act("cancel_charge_by")
    assert home.battery.mode != "charge"


async def test_a_time_that_has_passed_today_is_tomorrows(home):
    await home.async_start(NOON, control=True)
    await home.async_act("charge_by", target_level=50, time="07:00")
    assert instant(home.state("sensor.charge_by").state) == oclock(31)


@pytest.mark.parametrize(
    ("changes", "asked", "refusal"),
    [
        ({"control": False}, {}, "charge_by_control_off"),
        ({"battery": {"ceiling_percent": 70}}, {}, "charge_by_above_ceiling"),
        ({"commands": {"charge_switch": None}}, {}, "override_mode_not_set_up"),
        ({}, {"time": "2026-06-10T09:59:00+00:00"}, "charge_by_time_out_of_range"),
        ({}, {"time": "2026-06-18 12:00"}, "charge_by_time_out_of_range"),
    ],
)
async def test_what_cannot_be_done_is_refused(home, changes, asked, refusal):
    await home.async_start(NOON, **{"control": True} | changes)
    with pytest.raises(ServiceValidationError) as raised:
        await home.async_act("charge_by", **{"target_level": 80, "time": "17:00"} | asked)
    assert raised.value.translation_key == refusal
    assert home.state("sensor.charge_by").state == "unknown"


async def test_nonsense_and_users_without_control_are_refused(home, hass_read_only_user):
    await home.async_start(NOON, control=True)
    for level, time in ((80, "soon"), (80, "25:00"), (80, 1020), (101, "17:00"), ("nan", "17:00")):
        with pytest.raises(Invalid):
            await home.async_act("charge_by", target_level=level, time=time)
    guest = Context(user_id=hass_read_only_user.id)
    with pytest.raises(Unauthorized):
        await home.async_act("charge_by", context=guest, target_level=80, time="17:00")
    with pytest.raises(Unauthorized):
        await home.async_act("cancel_charge_by", context=guest)


async def test_a_full_charge_passes_the_ceiling_once_in_the_cheapest_hours(home):
    home.battery.accepts_kw = tapering
    await home.async_start(EVENING, way="select", control=True, battery={"ceiling_percent": 90})
    await set_interval(home, 7)
    await home.async_run(until=oclock(31))

    last = home.state("sensor.last_full_charge")
    assert oclock(26) < instant(last.state) <= oclock(30.1)
    assert last.attributes["due"] == "2026-06-18"
    assert home.charged_kwh() == pytest.approx(home.charged_kwh(oclock(26), oclock(30.1)), abs=1)
    assert home.battery.mode == "normal"

    await home.async_unload()
    await home.async_set_up()
    assert home.state("number.full_charge_interval").state == "7"
    assert home.state("sensor.last_full_charge").state == last.state


async def test_a_battery_that_the_sun_fills_buys_nothing_for_its_full_charge(home):
    home.world.solar_kw = sunshine
    await home.async_start(oclock(1), control=True)
    await set_interval(home, 3)
    await home.async_run(until=oclock(16))
    assert home.state("sensor.last_full_charge").attributes["due"] == "2026-06-13"
    assert home.charged_kwh() == pytest.approx(0)


async def test_a_full_charge_that_was_missed_waits_for_a_night(home):
    await home.async_start(EVENING, control=True)
    await set_interval(home, 2)
    await home.async_unload()
    home.freezer.tick(5 * 86400)
    await home.async_set_up()
    assert home.state("sensor.last_full_charge").attributes["due"] == "2026-06-16"
    await set_interval(home, 0)
    assert home.state("sensor.last_full_charge").attributes["due"] is None


@pytest.mark.parametrize(
    "damage", [{"version": 2}, {"days_between_full": -1}, {"level": {"percent": 180, "at": 0}}]
)
async def test_damaged_goals_are_reported_and_not_acted_on(home, hass_storage, damage):
    await home.async_start(NOON, control=True)
    await home.async_act("charge_by", target_level=100, time="12:30")
    await home.async_unload()
    hass_storage[home.store_key("state")]["data"]["goals"] |= damage
    await home.async_set_up()
    assert home.state("sensor.charge_by").state == "unknown"
    assert home.state("switch.control").state == "on"
