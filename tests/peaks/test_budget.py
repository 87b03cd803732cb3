"""A home with a peak charge keeps each interval within its budget."""

import pytest

from ..integration.charger import SimulatedCharger
from ..integration.sensors import Pace
from ..integration.two_batteries import TwoBatteryHome
from ..integration.world import daily, oclock
from ..profiles.test_with_the_integration import profile
from .charges import FLANDERS, options, quarters

__all__ = ["profile"]

pytestmark = pytest.mark.usefixtures("no_outlook")
# So dear beyond 2.5 kW that no saving on energy pays for more.
STRICT = FLANDERS | {"table": [{"from_kw": 0}, {"from_kw": 2.5, "per_kw": 400}]}
CAP_KW = 2.5


def reasons(home):
    return {event["reason"] for event in home.events}


def between(since, until, kw, usual=1.0):
    return lambda at: kw if oclock(since) <= at < oclock(until) else usual


@pytest.mark.parametrize(
    ("way", "meter", "most_commands"),
    [("switches", "grid", 8), ("select", "imported", 6), ("actions", None, 11)],
)
async def test_a_charge_is_slowed_or_paused_to_fit(home, way, meter, most_commands):
    home.battery.level_kwh, home.battery.late_seconds = 1.0, 5
    home.pace[meter] = Pace(every=60, lag=20)
    await home.async_start(way=way, control=True, peaks=options(home, STRICT, meter=meter))
    await home.async_run(minutes=59)

    assert float(home.state("sensor.peak_cap").state) == CAP_KW
    assert 0.7 * CAP_KW < max(quarters(home)) <= CAP_KW
    assert home.charged_kwh() > 0.5 * (CAP_KW - 1)
    assert "peak_cap" in {*reasons(home), home.state("sensor.decision").attributes["reason"]}
    assert len(home.battery.calls) <= most_commands
    assert home.notices_seen == set()


async def test_a_meter_that_is_slower_than_expected_does_not_prolong_a_charge(home):
    home.battery.level_kwh, home.pace["grid"] = 1.0, Pace(every=300, offset=0)
    await home.async_start(control=True, peaks=options(home, STRICT))
    await home.async_run(minutes=45)
    assert 0.7 * CAP_KW < max(quarters(home)) <= CAP_KW


@pytest.mark.parametrize("way", ["switches", "select"])
async def test_an_oven_is_shaved_at_once_and_no_more_than_needed(home, way):
    home.world.price = daily(0.3, (17, 21, 2.0), (0, 17, 0.29))
    home.world.load_kw, home.battery.level_kwh = between(12.05, 12.5, 5.0), 10.0
    await home.async_prepare(oclock(12), way=way, peaks=options(home, STRICT))
    home.pace["grid"] = Pace(every=30, lag=20)
    await home.async_set_up()
    await home.async_call("switch.control", "turn_on")
    assert home.battery.mode == "hold"
    await home.async_run(minutes=30)

    assert max(quarters(home)) <= CAP_KW
    assert min(quarters(home)) > 0.6 * CAP_KW
    assert "peak_shaving" in reasons(home)


@pytest.mark.parametrize(("level_kwh", "mode"), [(10.0, "hold"), (3.0, "charge")])
async def test_a_kettle_is_no_reason_to_act(home, level_kwh, mode):
    home.world.load_kw = between(4 + 18 / 60, 4 + 20 / 60, 2.5, usual=0.5)
    home.battery.level_kwh = level_kwh
    await home.async_start(way="select", control=True, peaks=options(home, STRICT))
    await home.async_run(minutes=16)
    assert home.battery.mode == mode
    home.battery.calls.clear()
    await home.async_run(minutes=14)

    assert home.battery.calls == []
    assert max(quarters(home)) <= CAP_KW


async def test_a_load_that_only_the_meter_sees_counts(home):
    home.world.load_kw = between(4, 5, 2.0)
    home.battery.level_kwh, home.load_meter = 3.0, lambda: (0.5, "kW")
    await home.async_start(way="select", control=True, peaks=options(home, STRICT))
    await home.async_run(minutes=45)
    assert max(quarters(home)) <= CAP_KW


@pytest.mark.parametrize("meter", ["grid", "imported"])
async def test_the_cap_holds_while_the_meter_is_away(home, meter):
    home.battery.level_kwh = 1.0
    await home.async_start(control=True, peaks=options(home, STRICT, meter=meter))
    await home.async_run(minutes=2)
    await home.async_show(**{meter: "unavailable"})
    await home.async_run(minutes=20)
    await home.async_show(**{meter: None})
    await home.async_run(minutes=9)

    assert max(quarters(home)) <= CAP_KW
    shown_kw = float(home.state("sensor.month_peak").state)
    assert shown_kw == pytest.approx(max(quarters(home)[:2]), abs=0.03)


@pytest.mark.parametrize("meter", ["grid", "imported"])
@pytest.mark.parametrize("crash", [False, True])
async def test_a_restart_in_mid_interval_does_not_spend_the_budget_twice(
    home, hass_storage, meter, crash
):
    home.battery.level_kwh = 1.0
    await home.async_start(control=True, peaks=options(home, STRICT, meter=meter))
    await home.async_run(minutes=2)
    await (home.async_crash(hass_storage) if crash else home.async_unload())
    await home.async_run(minutes=2)
    await home.async_set_up()
    await home.async_run(minutes=26)

    assert max(quarters(home)) <= CAP_KW
    assert home.charged_kwh(since=oclock(4.25)) > 0.1


async def test_outside_its_window_nothing_is_capped(home):
    evenings = STRICT | {"windows": [{"from": "17:00", "to": "21:00"}]}
    home.battery.level_kwh = 1.0
    await home.async_start(control=True, peaks=options(home, evenings))
    await home.async_run(minutes=16)

    assert quarters(home)[0] == pytest.approx(6)
    assert [home.state(f"sensor.{it}").state for it in ("peak_cap", "month_peak")] == [
        "unknown",
        "0.0",
    ]


async def test_a_profiles_charge_is_slowed_too(hass, home, profile, entity_registry):
    home.battery.level_kwh, home.battery.poll_seconds = 1.0, 60
    await home.async_prepare(peaks=options(home, STRICT))
    anchor = entity_registry.async_get(home.battery.select.entity_id).id
    control = {
        "method": "profile",
        "profile": "acme",
        "anchor": anchor,
        "profile_modes": ["charge"],
    }
    hass.config_entries.async_update_entry(home.entry, data=home.entry.data | {"control": control})
    await home.async_set_up()
    await home.async_call("switch.control", "turn_on")
    await home.async_run(minutes=15)
    assert 0.7 * CAP_KW < max(quarters(home)) <= CAP_KW


async def test_a_car_and_the_battery_share_one_budget(home):
    roomy = STRICT | {"table": [{"from_kw": 0}, {"from_kw": 8, "per_kw": 400}]}
    home.battery.level_kwh, home.world.published_at, car = 1.0, 13, SimulatedCharger(home)
    await home.async_prepare(oclock(1), way="select", peaks=options(home, roomy))
    await car.async_add_as(amount=30)
    await home.async_set_up()
    await home.async_call("switch.control", "turn_on")
    await home.async_run(minutes=5)
    car.plug_in()
    await home.async_run(minutes=40)

    assert 6 < max(quarters(home)) <= 8
    assert car.kwh > 2


async def test_two_batteries_share_one_budget(hass, home, freezer):
    both = TwoBatteryHome(hass, freezer, "pair")
    both.battery.level_kwh = both.second.level_kwh = 1.5
    await both.async_start(oclock(4), way="select", peaks=options(both, STRICT))
    await both.async_run(minutes=30)
    await both.async_close()

    assert 0.7 * CAP_KW < max(quarters(both)) <= CAP_KW
