"""Every path to the battery and the panels keeps to the limits, with a plan or without."""

import pytest

from ..peaks.charges import FLANDERS, options, quarters
from ..solar import inverter
from .charger import SimulatedCharger
from .simulation import EVENING, NOON
from .world import daily, oclock

pytestmark = pytest.mark.usefixtures("no_outlook")
# So dear beyond 4 kW that no saving on energy pays for more.
STRICT = FLANDERS | {"table": [{"from_kw": 0}, {"from_kw": 4, "per_kw": 400}]}
LIMIT, DIMMING = "sensor.limit", "binary_sensor.dimming"


def show_limit(home, watts):
    home.hass.states.async_set(LIMIT, watts, {"unit_of_measurement": "W"})


def last_kw(home):
    return home.trace[-1].grid_kw


async def test_the_import_limit_follows_an_entity_and_holds_while_that_is_lost(home):
    home.battery.level_kwh = 1.0
    show_limit(home, 9000)
    await home.async_start(way="select", control=True, planning={"import_limit_entity": LIMIT})
    await home.async_run(minutes=2)
    assert last_kw(home) == pytest.approx(6)

    show_limit(home, 4000)
    await home.async_run(seconds=10)
    assert 3 < last_kw(home) <= 4

    show_limit(home, "unavailable")
    await home.async_unload()
    await home.async_set_up()
    await home.async_run(minutes=20)
    assert 3 < last_kw(home) <= 4
    assert set(home.notices) == {"limit_lost"}


async def test_an_export_follows_its_moving_limit(home):
    home.battery.level_kwh = 10.0
    show_limit(home, 1500)
    commands = {
        "options": {"discharge": "normal", "hold": "hold", "export": "export"},
        "export_power_number": "number.home_export_power",
    }
    await home.async_start(
        NOON,
        way="select",
        control=True,
        commands=commands,
        battery={"allow_export": True},
        planning={"export_limit_entity": LIMIT},
    )
    await home.async_act("override", mode="export", duration="01:00:00")
    await home.async_run(minutes=2)
    assert -1.5 <= last_kw(home) < -1


async def test_dimming_leaves_car_and_battery_their_share_together(home):
    home.battery.level_kwh, home.world.published_at, car = 1.0, 13, SimulatedCharger(home)
    home.hass.states.async_set(DIMMING, "off")
    await home.async_prepare(oclock(3), way="select", planning={"dimming_entity": DIMMING})
    await car.async_add_as(amount=30)
    await home.async_set_up()
    await home.async_call("switch.control", "turn_on")
    car.plug_in()
    await home.async_run(minutes=10)
    assert last_kw(home) > 10

    home.hass.states.async_set(DIMMING, "on")
    await home.async_run(minutes=1)
    dimmed_at = home.now
    await home.async_run(minutes=20)
    assert all(3 < it.grid_kw - 1 <= 4.2 for it in home.during(dimmed_at))


async def test_a_battery_that_is_dimmed_is_not_blamed(home):
    home.battery.level_kwh, home.battery.accepts_kw = 1.0, lambda level: 0.0
    home.hass.states.async_set(DIMMING, "on")
    planning = {"dimming_entity": DIMMING}
    await home.async_start(oclock(3), way="select", control=True, planning=planning)
    await home.async_run(minutes=50)
    assert (home.battery.mode, home.notices_seen) == ("charge", set())


async def test_a_resting_battery_helps_a_house_that_passes_the_import_limit(home):
    home.battery.level_kwh = 10.0
    await home.async_start(NOON, control=True, planning={"import_limit_kw": 9})
    await home.async_act("override", mode="hold", duration="01:00:00")
    home.world.load_kw = lambda instant: 11.0
    await home.async_run(minutes=2)
    assert last_kw(home) == pytest.approx(6)
    assert home.state("sensor.decision").attributes["reason"] == "grid_limit"


async def test_an_override_with_time_to_spare_keeps_the_cap(home):
    await home.async_start(NOON, way="select", control=True, peaks=options(home, STRICT))
    await home.async_act("override", mode="charge", duration="08:00:00", target_level=80)
    await home.async_run(minutes=30)
    assert 3 < max(quarters(home)) <= 4
    assert home.notices_seen == set()


async def test_an_override_that_needs_more_than_the_cap_says_what_that_costs(home):
    await home.async_start(NOON, way="select", control=True, peaks=options(home, STRICT))
    await home.async_act("override", mode="charge", duration="01:00:00", target_level=100)
    told = home.notices["peak_cap_passed"].translation_placeholders
    assert (told["power"], told["cost"]) == ("6.0 kW", "800.00 EUR")
    assert home.state("sensor.peak_cap").attributes["extra_cost"] == 800

    await home.async_run(minutes=40)
    assert max(quarters(home)) == pytest.approx(6, abs=0.1)
    assert "peak_cap_passed" in home.notices
    await home.async_act("end_override")
    assert home.notices == {}


@pytest.mark.parametrize("way", ["switches", "select"])
async def test_the_battery_test_sets_no_peak(home, way):
    home.world.load_kw, home.battery.level_kwh = (lambda instant: 3.5), 1.0
    await home.async_start(EVENING, way=way, peaks=options(home, STRICT))
    await home.async_call("button.test_battery", "press")
    await home.async_run(minutes=15)
    assert home.status != "testing"
    assert max(quarters(home)) <= 4


async def test_a_cap_that_is_paid_for_holds_without_any_plan(home):
    await home.async_start(
        NOON, way="select", control=True, history_days=0, peaks=options(home, STRICT)
    )
    await home.async_act("override", mode="charge", duration="08:00:00")
    await home.async_run(minutes=30)
    assert 3 < max(quarters(home)) <= 4


async def test_stopped_panels_are_let_in_for_the_import_limit(home):
    await inverter.async_start(home, 12, planning={"import_limit_kw": 5})
    await home.async_run(minutes=5)
    assert inverter.settings(home)["output"] == 0

    home.world.load_kw = daily(7.0)
    await home.async_run(minutes=2)
    assert inverter.settings(home)["output"] == 70


async def test_a_solar_limit_that_does_nothing_is_told(home):
    await inverter.async_start(home, 11, way="switch")
    home.world.limited = None
    await home.async_run(minutes=40)
    assert set(home.notices) == {"solar_limit_no_effect"}


HOURLY = {"minutes": 60, "table": [{"from_kw": 0}, {"from_kw": 3, "per_kw": 10}]}


async def test_a_short_charge_is_priced_by_its_energy(home):
    await home.async_start(NOON, way="select", control=True, peaks=options(home, HOURLY))
    await home.async_act("override", mode="charge", duration="00:03:00", target_level=100)
    await home.async_run(minutes=4)
    assert home.charged_kwh() > 0.2
    assert home.notices_seen == set()

    await home.async_act("override", mode="charge", duration="00:30:00", target_level=100)
    # The house's 1 kWh, the first charge's 0.25, and half an hour at 5 kW.
    coming = home.state("sensor.peak_cap").attributes
    assert coming["needed_kw"] == pytest.approx(3.75, abs=0.1)
    assert coming["extra_cost"] == pytest.approx(7.5, abs=1)


async def test_the_warning_of_a_peak_holds_still_and_leaves_with_the_car(home):
    home.battery.level_kwh = 1.0
    car = SimulatedCharger(home)
    await home.async_prepare(oclock(4), way="select", peaks=options(home, STRICT))
    await car.async_add_as(amount=25)
    await home.async_set_up()
    await home.async_call("switch.control", "turn_on")
    car.plug_in()
    await home.async_run(minutes=2)
    for house_kw in (3.0, 0.2, 3.0):
        home.world.load_kw = daily(house_kw)
        for _ in range(6):
            await home.async_run(minutes=1)
            assert "peak_cap_passed" in home.notices

    car.unplug()
    while car.state("sensor.status").attributes["reason"] != "unplugged":
        await home.async_run(seconds=30)
    assert "peak_cap_passed" not in home.notices
