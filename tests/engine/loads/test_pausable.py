"""A load that can pause takes the cheapest energy that still keeps its deadline."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.inputs import Snapshot
from custom_components.dynamic_storage.engine.loads.decision import LoadReason
from custom_components.dynamic_storage.engine.loads.load import Pausable, plan_key
from custom_components.dynamic_storage.engine.series import HOUR

from ..scenes import DAYS, MIDNIGHT, household, market, series
from .home import PAPER, at, car, day, decided, heater, live_through, planned

NIGHT = [0.30, 0.25, 0.10, 0.20, 0.12, 0.28, 0.35, 0.40]
FALLING = np.linspace(0.4, 0.1, 8)


def test_it_takes_the_cheapest_hours():
    course = live_through(day(NIGHT), car(15, by=8), hours=8)
    assert course.kwh["car"] == pytest.approx([0, 0, 11.04, 0, 3.96, 0, 0, 0], abs=0.01)
    assert len(course.switched["car"]) == 4


def test_its_threshold_is_what_the_next_kwh_would_cost_later():
    load = car(15, by=8)
    decision, _ = decided(planned(day(NIGHT), load), load)
    assert (decision.run, decision.reason) == (False, LoadReason.WAITING)
    assert decision.run_below_price == pytest.approx(0.12)
    assert decision.review_at == at(1)


def test_equal_prices_give_one_early_run():
    course = live_through(day([0.2] * 8), heater(5, by=8), hours=8)
    assert course.switched["heater"] == pytest.approx([at(0), at(2.5)])


def test_it_takes_no_more_than_it_needs_when_it_is_paid_to():
    course = live_through(day([-0.1, -0.2, -0.1]), car(5, by=3), hours=3)
    assert course.kwh["car"] == pytest.approx([0, 5, 0], abs=1e-3)


@pytest.mark.parametrize("takes", [lambda kw: 0.6 * kw, lambda kw: min(kw, 6.7)])
def test_a_slow_charger_is_in_time_though_the_last_hours_are_cheapest(takes):
    course = live_through(day(FALLING), car(25, by=7.5), hours=8, takes=takes)
    assert course.kwh["car"].sum() == pytest.approx(25, abs=1e-3)
    assert course.switched["car"][-1] <= at(7.5)
    assert course.kwh["car"][:3].sum() == 0


def test_a_deadline_that_cannot_be_met_starts_at_once_and_says_so():
    load = heater(10, by=4)
    decision, _ = decided(planned(day(FALLING), load), load)
    assert (decision.run, decision.power_kw, decision.reason) == (True, 2, LoadReason.TOO_LATE)


def test_it_goes_on_after_a_missed_deadline():
    course = live_through(day(FALLING), heater(5, by=1), hours=4)
    assert course.kwh["heater"] == pytest.approx([2, 2, 1, 0], abs=1e-3)


def test_its_window_need_not_lie_on_the_slots_edges():
    load = heater(1.5, by=4.6, earliest=at(2.5))
    course = live_through(day([0.1, 0.1, 0.1, 0.3, 0.2, 0.0]), load, hours=5)
    assert course.switched["heater"][0] == at(2.5)
    assert course.kwh["heater"] == pytest.approx([0, 0, 1, 0, 0.5], abs=0.02)
    assert LoadReason.NOT_YET in course.reasons


def test_least_times_are_kept_and_so_is_the_deadline():
    load = heater(6.2, by=8, least_on=2400, least_off=5400)
    course = live_through(day([0.1, 0.4] * 4), load, hours=8)
    spans = [after - before for before, after in pairwise(course.switched["heater"])]
    assert min(spans[:-1:2]) >= 2400 - 1e-6
    assert min(spans[1::2]) >= 5400 - 1e-6
    assert course.kwh["heater"].sum() == pytest.approx(6.2, abs=1e-3)
    assert LoadReason.LEAST_OFF in course.reasons


def test_a_run_that_has_just_begun_goes_on_at_its_least_power():
    load = car(10, by=8, least_on=900, running_since=MIDNIGHT - 300)
    decision, _ = decided(planned(day(NIGHT), load), load)
    assert (decision.power_kw, decision.reason) == (4.14, LoadReason.LEAST_ON)
    assert decision.review_at == pytest.approx(MIDNIGHT + 600)


def test_now_runs_whatever_the_price():
    load = car(10, by=8, at_once=True, earliest=at(3))
    decision, _ = decided(planned(day(NIGHT), load), load)
    assert (decision.power_kw, decision.reason) == (11.04, LoadReason.AT_ONCE)


@pytest.mark.parametrize(
    ("load", "run", "reason"),
    [
        (car(10, by=8), False, LoadReason.NO_PLAN),
        (car(10, by=8, running_since=MIDNIGHT), True, LoadReason.NO_PLAN),
        (car(10, by=1.5), True, LoadReason.DEADLINE),
        (car(20, by=1.5), True, LoadReason.TOO_LATE),
        (car(0, by=8), False, LoadReason.DONE),
    ],
)
def test_a_load_that_the_plan_does_not_know_is_never_late_for_it(load, run, reason):
    decision, _ = decided(planned(day(NIGHT), car(10, by=6)), load)
    assert (decision.run, decision.reason) == (run, reason)
    assert reason is not LoadReason.NO_PLAN or decision.review_at <= MIDNIGHT + 60


@pytest.mark.parametrize(("price", "run"), [(0.05, True), (0.31, False)])
def test_a_deadline_beyond_the_horizon_takes_bargains_only(price, run):
    load = car(30, by=24 * 5)
    assert decided(planned(day([price]), load), load)[0].run is run


def test_a_far_deadline_that_needs_all_the_time_is_not_put_off():
    load = heater(130, by=24 * 4)
    assert decided(planned(day([0.9]), load), load)[0].reason is LoadReason.DEADLINE


def test_on_unknown_prices_the_threshold_rises_as_the_deadline_nears():
    hours = 24 * DAYS
    prices = 0.25 + 0.05 * np.random.default_rng(0).normal(size=hours + 1)
    snapshot = Snapshot(MIDNIGHT, series(prices), load=series(household(hours)))
    loads = [car(3, by=by) for by in (2, 4, 12)]
    one, three, eleven = (
        decided(planned(snapshot, it, settings=PAPER), it)[0].run_below_price for it in loads
    )
    # The paper's recursion t = E[min(price, t)], for a normal distribution.
    assert (one, three, eleven) == pytest.approx((0.25, 0.2185, 0.1838), abs=0.008)
    # The default must find out by itself that these prices have no memory.
    assert decided(planned(snapshot, loads[2]), loads[2])[0].run_below_price < three


def test_nothing_missing_can_be_planned():
    snapshot = Snapshot(MIDNIGHT, series(market(673)), load=series(household(672)))
    load = car(0, by=8)
    assert not planned(snapshot, load).schedule.kwh.any()


def test_a_current_is_set_in_whole_steps():
    load = car(1, by=1)
    assert [round(load.at_most(kw), 2) for kw in (4, 4.14, 5.6, 20)] == [0, 4.14, 5.52, 11.04]
    assert [round(load.at_least(kw), 2) for kw in (0, 4.83, 5, 20)] == [4.14, 4.83, 5.52, 11.04]


def test_progress_needs_no_new_plan_but_other_terms_do():
    load = car(10, by=8)
    assert plan_key([load]) == plan_key([replace(load, kwh=4, running_since=1, drawn_kw=7)])
    assert plan_key([load]) != plan_key([replace(load, deadline=load.deadline + HOUR)])


@pytest.mark.parametrize(
    "wrong", [{"kwh": -1}, {"kwh": np.nan}, {"power_kw": 0}, {"least_kw": -1}, {"least_on": np.inf}]
)
def test_impossible_figures_are_refused(wrong):
    with pytest.raises(ValueError, match="a load's"):
        Pausable(**{"key": "car", "kwh": 1, "deadline": 0, "power_kw": 1} | wrong)


def test_two_loads_cannot_share_a_key():
    with pytest.raises(ValueError, match="two loads have the key 'car'"):
        planned(day(NIGHT), car(1, by=2), car(2, by=3))
