"""An appliance is started once, when its whole run is cheapest."""

from dataclasses import replace

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.battery import Grid
from custom_components.dynamic_storage.engine.inputs import Snapshot
from custom_components.dynamic_storage.engine.loads.decision import LoadReason
from custom_components.dynamic_storage.engine.loads.expected import best_start
from custom_components.dynamic_storage.engine.loads.load import Appliance

from ..scenes import DAYS, MIDNIGHT, household, series
from .home import ALONE, PEAK_GRID, at, day, decided, dishwasher, live_through, planned

PRICES = [0.30, 0.05, 0.40, 0.18, 0.12, 0.25, 0.35, 0.40]


def test_it_weighs_the_whole_run_and_not_the_cheapest_hour():
    course = live_through(day(PRICES), dishwasher(by=8), hours=8)
    assert course.switched["dishwasher"] == [at(3), at(5)]


def test_a_run_may_start_within_a_slot_to_end_on_an_edge():
    course = live_through(day(PRICES), dishwasher(by=8, hours=1.25), hours=3)
    assert course.switched["dishwasher"] == [at(0.75), at(2)]


def test_it_ends_a_little_before_its_latest_end():
    course = live_through(day(np.linspace(0.4, 0.1, 8)), dishwasher(by=5.5), hours=6)
    assert course.switched["dishwasher"][-1] == at(5.5) - 300


@pytest.mark.parametrize("seed", range(5))
def test_on_published_prices_no_start_is_cheaper(seed):
    random = np.random.default_rng(seed)
    prices, minutes = random.uniform(-0.1, 0.4, 24), int(random.integers(20, 300))
    best = best_start(planned(day(prices)), dishwasher(by=20, hours=minutes / 60), MIDNIGHT)
    runs = np.convolve(prices.repeat(60)[: 20 * 60 - 5], np.full(minutes, 1.2 / minutes), "valid")
    assert (best.cost, best.cost_at_once) == pytest.approx((runs.min(), runs[0]), abs=2e-4)
    assert best.end - best.start == 60 * minutes
    assert best.certain


def test_on_unknown_prices_waiting_is_worth_more_than_the_mean():
    prices = 0.25 + 0.05 * np.random.default_rng(0).normal(size=24 * DAYS)

    def decision(price, by):
        load = dishwasher(by=by, hours=1)
        known = series(np.append(prices, price))
        plan = planned(Snapshot(MIDNIGHT, known, load=series(household(24 * DAYS))), load)
        return decided(plan, load)[0].run

    assert [decision(0.21, by=2.1), decision(0.21, by=24), decision(0.1, by=24)] == [1, 0, 1]


def test_it_runs_on_the_surplus():
    snapshot = day([0.2] * 24, solar=2 * np.isin(range(24), [11, 12]), export_price=0.05)
    best = best_start(planned(snapshot), dishwasher(by=20), MIDNIGHT)
    assert (best.start, best.cost) == (at(11), pytest.approx(1.2 * 0.05))


@pytest.mark.parametrize("grid", [Grid(import_limit_kw=4), PEAK_GRID])
def test_two_do_not_run_together_beyond_a_limit_or_a_cap(grid):
    loads = [Appliance(key, 2, 3600, at(8)) for key in ("washer", "dryer")]
    course = live_through(day(PRICES), *loads, hours=6, settings=replace(ALONE, grid=grid))
    assert sorted(times[0] for times in course.switched.values()) == [at(1), at(4)]


@pytest.mark.parametrize(
    ("load", "run", "reason"),
    [
        (dishwasher(by=1), True, LoadReason.TOO_LATE),
        (dishwasher(by=2.05), True, LoadReason.DEADLINE),
        (dishwasher(by=8, at_once=True), True, LoadReason.AT_ONCE),
        (dishwasher(by=8, earliest=at(0.5)), False, LoadReason.NOT_YET),
        (dishwasher(by=8, running_since=at(-1)), True, LoadReason.RUNNING),
        (dishwasher(by=8, running_since=at(-2)), False, LoadReason.DONE),
        (dishwasher(by=24 * 7), False, LoadReason.WAITING),
        (dishwasher(by=24 * 7, earliest=at(24 * 5)), False, LoadReason.NOT_YET),
    ],
)
def test_it_says_why(load, run, reason):
    decision, _ = decided(planned(day(PRICES), load), load)
    assert (decision.run, decision.reason) == (run, reason)


def test_it_waits_for_room_and_for_a_plan_while_there_is_time():
    load, settings = dishwasher(by=8), replace(ALONE, grid=Grid(import_limit_kw=5))
    plan = planned(day([0.1, 0.1]), load, settings=settings)
    assert decided(plan, load, net_kw=1)[0].reason is LoadReason.CHEAP
    assert decided(plan, load, net_kw=4.8)[0].reason is LoadReason.NO_ROOM
    assert decided(plan, dishwasher(by=9), net_kw=1)[0].reason is LoadReason.NO_PLAN


@pytest.mark.parametrize("figures", [(-1, 60), (1, 0)])
def test_impossible_figures_are_refused(figures):
    with pytest.raises(ValueError, match="must be"):
        Appliance("dishwasher", *figures, 0)
