"""A level by a time, and the regular full charge."""

from dataclasses import replace

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.battery import Grid, Mode
from custom_components.dynamic_storage.engine.decision import decide
from custom_components.dynamic_storage.engine.full_charge import cheapest_full_charge
from custom_components.dynamic_storage.engine.inputs import Goal, Moment, Snapshot
from custom_components.dynamic_storage.engine.model import fit
from custom_components.dynamic_storage.engine.outlook import expect
from custom_components.dynamic_storage.engine.physics import advance
from custom_components.dynamic_storage.engine.plan import make_plan
from custom_components.dynamic_storage.engine.reasons import Reason
from custom_components.dynamic_storage.engine.series import DAY, HOUR

from .scenes import (
    DAYS,
    MIDNIGHT,
    SETTINGS,
    household,
    market,
    plan_for,
    published,
    series,
    with_battery,
)

# Too little to trade on.
DIP_AT_THREE = [*[0.2] * 3, 0.19, 0.19, *[0.2] * 43]
SINKING = np.linspace(0.22, 0.1, 48)
MIDDAY_SUN = np.repeat([0, 4, 0], [10, 4, 10])


def wanting(snapshot, level, hour):
    return replace(snapshot, goals=(Goal(level, MIDNIGHT + round(hour * HOUR)),))


def expected(snapshot, level, settings=SETTINGS):
    plan, moment = plan_for(snapshot, settings), Moment(MIDNIGHT, level, 1.0)
    return expect(plan, moment, decide(plan, moment)).slots


def charging_hours(slots):
    return [hour for hour, slot in enumerate(slots) if slot.mode is Mode.CHARGE]


def level_at_the_deadline(snapshot_at, level, real_kw, settings=SETTINGS):
    """Plan each hour and decide every five minutes, on a battery with its own power."""
    first, real = snapshot_at(MIDNIGHT), replace(settings.battery, charge_kw=real_kw)
    model, made = fit(first, settings), None
    for now in range(MIDNIGHT, first.goals[0].at, 300):
        if now % HOUR == 0:
            plan = make_plan(model, snapshot_at(now), settings)
        made = decide(plan, Moment(now, level), made)
        level = advance(real, made.mode, made.target_kwh, None, level, 1, 1 / 12)[0]
    return level


def test_it_buys_in_the_cheapest_hours_and_keeps_the_level_until_the_deadline():
    assert charging_hours(expected(published(DIP_AT_THREE), 0)) == []
    slots = expected(wanting(published(DIP_AT_THREE), 8, 17), 0)
    assert charging_hours(slots) == [3, 4]
    assert slots[16].level_kwh == pytest.approx(8, abs=0.1)
    assert slots[17].mode is Mode.DISCHARGE


def test_dear_hours_are_still_covered_if_there_is_time_to_refill():
    slots = expected(wanting(published([0.5, 0.5, *[0.1] * 46]), 8, 9), 8)
    assert [slot.mode for slot in slots[:2]] == [Mode.DISCHARGE] * 2
    assert slots[8].level_kwh >= 8


def test_it_leaves_the_goal_to_the_sun_where_that_will_do():
    sunny = published([0.2] * 48, solar=MIDDAY_SUN, export_price=0.05)
    slots = expected(wanting(sunny, 8, 15), 0)
    assert charging_hours(slots) == []
    assert slots[14].level_kwh >= 8


@pytest.mark.parametrize("real_kw", [5, 3])
@pytest.mark.parametrize(("level", "reserve", "hour"), [(0, 0, 9), (0, 0, 9.5), (0, 6, 7.25)])
def test_a_slow_battery_gets_there_though_waiting_is_always_cheaper(real_kw, level, reserve, hour):
    snapshot, settings = wanting(published(SINKING), 8, hour), with_battery(reserve_kwh=reserve)
    reached = level_at_the_deadline(
        lambda now: replace(snapshot, now=now), level, real_kw, settings
    )
    assert 7.95 <= reached <= 8.2


@pytest.mark.parametrize("spike", [1, 40])
def test_the_deadline_beats_prices_that_are_not_yet_known(spike):
    prices = market(DAYS * 24 + 8)
    prices[-7:] *= spike

    def known_at(now):
        price = series(prices).between(0, now + HOUR)
        return wanting(Snapshot(now, price, load=series(household(DAYS * 24))), 9, 8)

    assert level_at_the_deadline(known_at, 1, 5) >= 9


def test_a_goal_out_of_reach_charges_at_once():
    made = decide(plan_for(wanting(published(SINKING), 10, 0.5)), Moment(MIDNIGHT, 0))
    assert (made.mode, made.target_kwh, made.reason) == (Mode.CHARGE, 10, Reason.LEVEL_BY_TIME)


def test_a_narrow_connection_makes_it_start_sooner():
    settings = replace(SETTINGS, grid=Grid(import_limit_kw=2))
    slots = expected(wanting(published(SINKING), 8, 20), 0, settings)
    assert slots[19].level_kwh >= 8
    assert charging_hours(slots)[0] <= 6


def test_the_goal_is_the_reason_only_where_prices_alone_would_choose_otherwise():
    def made(prices, level, goal):
        plan = plan_for(replace(published(prices), goals=(goal,)))
        decision = decide(plan, Moment(MIDNIGHT, level))
        return decision.mode, decision.reason

    goal, dear, cheap = Goal(8, MIDNIGHT + HOUR), [0.5, *[0.1] * 47], [0.1, *[0.5] * 47]
    assert made(dear, 8, goal) == (Mode.HOLD, Reason.LEVEL_BY_TIME)
    assert made(dear, 2, replace(goal, balancing=True)) == (Mode.CHARGE, Reason.FULL_CHARGE)
    assert made(cheap, 2, goal) == (Mode.CHARGE, Reason.CHEAP)


def test_a_new_or_cancelled_goal_counts_within_the_slot():
    free, moment = published(SINKING), Moment(MIDNIGHT + 60, 5)
    before = decide(plan_for(free), moment)
    bound = decide(plan_for(wanting(free, 8, 1)), moment, before)
    after = decide(plan_for(free), moment, bound)
    assert [it.mode for it in (before, bound, after)] == [Mode.DISCHARGE, Mode.CHARGE, before.mode]


@pytest.mark.parametrize("hour", [-1, 60])
def test_a_goal_outside_the_horizon_changes_nothing(hour):
    assert expected(wanting(published(SINKING), 8, hour), 3) == expected(published(SINKING), 3)


def full_at_hour(snapshot, earliest=0, latest=2 * DAY):
    plan, moment = plan_for(snapshot), Moment(MIDNIGHT, 0)
    goal = cheapest_full_charge(plan, moment, MIDNIGHT + earliest, MIDNIGHT + latest)
    assert (goal.level_kwh, goal.balancing) == (10, True)
    return (goal.at - MIDNIGHT) / HOUR


def test_a_full_charge_comes_after_the_windows_cheapest_hours():
    prices = np.full(48, 0.2)
    prices[2:6], prices[26:30] = 0.195, 0.185
    assert full_at_hour(published(prices)) == 30
    assert full_at_hour(published(prices), latest=DAY) == 6


def test_a_full_charge_is_left_to_the_sun():
    sunny = published(DIP_AT_THREE, solar=MIDDAY_SUN, export_price=0.05)
    assert full_at_hour(sunny) == 14
    assert full_at_hour(sunny, earliest=DAY) == 38


def test_a_full_charge_with_no_time_to_choose_is_due_at_the_end():
    assert full_at_hour(published(SINKING), latest=HOUR) == 1
