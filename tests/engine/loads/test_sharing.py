"""Loads and battery share the sun, the import limit and the peak cap."""

from dataclasses import replace

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.battery import Grid, Mode
from custom_components.dynamic_storage.engine.bill.charges import PeakCharge, Step
from custom_components.dynamic_storage.engine.bill.windows import Window
from custom_components.dynamic_storage.engine.inputs import Moment
from custom_components.dynamic_storage.engine.loads.decision import LoadReason, decide_loads

from ..scenes import SETTINGS
from .home import ALONE, PEAK_GRID, at, car, day, decided, heater, live_through, planned

NIGHT = [0.30, 0.25, 0.10, 0.20, 0.12, 0.28, 0.35, 0.40]
FIRST_HOUR = np.eye(24)[0]


def limited(settings, kw):
    return replace(settings, grid=Grid(import_limit_kw=kw))


def test_a_car_follows_the_surplus_in_whole_amps():
    load, snapshot = car(20, by=12), day([0.3], solar=7 * FIRST_HOUR, export_price=0.05)
    snapshot = replace(snapshot, price=day([0.35]).price)
    decision, _ = decided(planned(snapshot, load), load, net_kw=-5.6)
    assert (decision.power_kw, decision.reason) == (pytest.approx(5.52), LoadReason.SOLAR)


@pytest.mark.parametrize(("surplus", "run"), [(0.5, False), (1.8, True)])
def test_a_heater_pays_for_what_the_surplus_lacks(surplus, run):
    load = heater(2, by=12)
    snapshot = day([0.3, 0.15, 0.15], solar=(1 + surplus) * FIRST_HOUR, export_price=0.05)
    assert decided(planned(snapshot, load), load)[0].run is run


def test_it_waits_for_the_sun():
    snapshot = day([0.2] * 8, solar=6 * np.roll(FIRST_HOUR, 3), export_price=0.05)
    course = live_through(snapshot, car(4.8, by=8), hours=8)
    assert course.kwh["car"][3] == pytest.approx(4.8, abs=0.01)
    assert course.grid_kwh[3] <= 0


@pytest.mark.parametrize(("level", "run"), [(0, False), (10, True)])
def test_the_surplus_goes_to_whichever_values_it_more(level, run):
    """The battery needs it for dear hours, and the car can wait for cheap ones."""
    load = car(10, by=18)
    snapshot = day([0.5] * 9 + [0.15] * 9, solar=5.2 * FIRST_HOUR, export_price=0.05)
    plan = planned(snapshot, load, settings=SETTINGS)
    assert decided(plan, load, level=level)[0].run is run


def test_the_battery_does_not_feed_a_car_in_a_cheap_hour():
    load = car(10, by=4)
    plan = planned(day([0.27] + [0.5] * 12), load, settings=SETTINGS)
    decision, battery = decided(plan, load, level=10)
    assert (decision.run, battery.mode) == (True, Mode.HOLD)


def test_the_battery_feeds_a_car_that_cannot_wait_for_cheap_hours():
    snapshot = day([0.5, 0.45] + [0.1] * 10, house=0.2)
    course = live_through(snapshot, car(6, by=2), hours=2, settings=SETTINGS, level=10)
    assert course.kwh["car"].sum() == pytest.approx(6, abs=1e-3)
    assert course.grid_kwh.sum() < 0.5


def test_the_battery_charges_ahead_for_a_load_that_must_run_in_dear_hours():
    snapshot = day([0.1, 0.1, 0.5, 0.5, 0.5] + [0.05] * 10, house=0.01)
    load = heater(5, by=5, earliest=at(2))
    course = live_through(snapshot, load, hours=5, settings=SETTINGS)
    assert course.grid_kwh[:2].sum() == pytest.approx(5 / 0.9, abs=0.3)
    assert course.grid_kwh[2:].sum() < 0.3


def test_two_cars_and_a_battery_keep_to_the_import_limit_and_both_deadlines():
    cars = car(20, by=8), car(18, by=7, key="second", least_kw=None)
    course = live_through(day(NIGHT), *cars, hours=8, settings=limited(SETTINGS, 13))
    assert course.highest_kw <= 13 + 1e-6
    assert course.kwh["car"].sum() == pytest.approx(20, abs=1e-3)
    assert course.kwh["second"][:7].sum() == pytest.approx(18, abs=1e-3)
    assert course.grid_kwh[[2, 4]].min() > 11.5


def test_the_import_limit_beats_even_now():
    load = car(20, by=1, at_once=True, drawn_kw=11)
    plan = planned(day(NIGHT), load, settings=limited(ALONE, 13))
    assert decided(plan, load, net_kw=11 + 7)[0].power_kw == pytest.approx(5.52)
    assert decided(plan, load, net_kw=11 + 10)[0].reason is LoadReason.NO_ROOM


@pytest.mark.parametrize(("later", "run"), [(0.15, False), (0.6, True)])
def test_room_under_the_limit_goes_to_whichever_values_it_more(later, run):
    """The battery's energy is worth 0.45, and the car's what it would pay later."""
    load = car(20, by=30)
    snapshot = day([0.1] + [0.5] * 10 + [later] * 30)
    if run:
        load, snapshot = car(14, by=6), day([0.1] + [later] * 5 + [0.5] * 24)
    plan = planned(snapshot, load, settings=limited(SETTINGS, 6))
    decision, battery = decided(plan, load, level=5 * run, net_kw=1)
    assert (decision.power_kw, battery.power_kw) == (pytest.approx(4.83 * run), None if run else 5)


@pytest.mark.parametrize("least_kw", [1.38, None])
def test_a_car_stays_under_the_peak_cap(least_kw):
    load = car(12, by=8, power_kw=7.36, least_kw=least_kw, step_kw=0.23)
    course = live_through(day(NIGHT), load, hours=8, settings=replace(ALONE, grid=PEAK_GRID))
    assert course.kwh["car"].sum() == pytest.approx(12, abs=1e-3)
    assert course.grid_kwh.max() <= 4.01
    assert course.kwh["car"][[2, 4]].min() > 2.7


@pytest.mark.parametrize("pace", [1, 0.7])
def test_a_deadline_forces_the_cap_up_by_no_more_than_it_needs(pace):
    load = car(20, by=4, least_kw=1.38)
    settings = replace(ALONE, grid=PEAK_GRID)
    course = live_through(day(NIGHT), load, hours=4, settings=settings, takes=lambda kw: pace * kw)
    assert course.kwh["car"].sum() == pytest.approx(20, abs=1e-3)
    assert course.grid_kwh.max() < 6.6


@pytest.mark.parametrize(("by", "run"), [(1.5, True), (8, False)])
def test_a_spent_budget_begins_no_pause_that_would_miss_the_deadline(by, run):
    load = car(6, by=by, least_off=3000, running_since=at(0))
    plan = planned(day(NIGHT), load, settings=replace(ALONE, grid=PEAK_GRID))
    moment = Moment(at(0.1), 0, 1, interval_kwh=(9,), loads=(load,))
    assert decide_loads(plan, moment)["car"].run is run


def test_a_slow_charger_with_little_slack_is_in_time_under_a_cap():
    load = car(30, by=7, power_kw=7.36, least_kw=1.38, step_kw=0.23)
    settings = replace(ALONE, grid=PEAK_GRID)
    course = live_through(day(NIGHT), load, hours=7, settings=settings, takes=lambda kw: 0.62 * kw)
    assert course.kwh["car"].sum() == pytest.approx(30, abs=1e-3)


def test_the_choice_of_the_cap_knows_of_the_loads():
    settings = replace(ALONE, grid=PEAK_GRID)
    assert planned(day(NIGHT), settings=settings).cap_kw == pytest.approx(4, abs=0.1)
    assert planned(day(NIGHT), car(30, by=6), settings=settings).cap_kw == pytest.approx(6, abs=0.4)


def test_a_car_that_can_wait_out_the_charges_window_does_not_raise_the_cap():
    window = ((Window(begins=0, ends=4 * 3600), 1.0),)
    grid = Grid(peak_charges=(PeakCharge((Step(0, 0, 10),), windows=window),))
    settings, load = replace(ALONE, grid=grid), car(20, by=8)
    course = live_through(day([0.1] * 4), load, hours=8, settings=settings)
    assert course.kwh["car"].sum() == pytest.approx(20, abs=1e-3)
    assert course.grid_kwh[:4].max() < 1.3


def test_the_battery_shaves_what_a_deadline_needs_beyond_the_cap():
    settings = replace(SETTINGS, grid=PEAK_GRID)
    course = live_through(day([0.3] * 4), car(14, by=3), hours=3, settings=settings, level=10)
    assert course.kwh["car"].sum() == pytest.approx(14, abs=1e-3)
    assert course.grid_kwh.max() < 4.3
