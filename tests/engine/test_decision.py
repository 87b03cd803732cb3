"""The mode that a price leads to, and how steadily it is kept."""

import math
from dataclasses import replace

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.battery import Grid, Mode
from custom_components.dynamic_storage.engine.decision import decide
from custom_components.dynamic_storage.engine.inputs import Moment, Snapshot
from custom_components.dynamic_storage.engine.reasons import Reason

from .scenes import ALL_MODES, DAYS, MIDNIGHT, SETTINGS, plan_for, published, series, with_battery

CHEAP_NOW = [0.05, *[0.4] * 47]
DEAR_NOW = [0.6, *[0.1] * 47]
DEARER_LATER = [0.38, *[0.4] * 47]
SUN_AT_MIDNIGHT = np.append(3, np.zeros(23))


def decision(snapshot, level, settings=SETTINGS, previous=None, **readings):
    return decide(plan_for(snapshot, settings), Moment(MIDNIGHT, level, **readings), previous)


@pytest.mark.parametrize(
    ("prices", "level", "mode", "reason"),
    [
        (CHEAP_NOW, 2, Mode.CHARGE, Reason.CHEAP),
        (CHEAP_NOW, 10, Mode.HOLD, Reason.FULL),
        (DEAR_NOW, 5, Mode.DISCHARGE, Reason.DEAR),
        (DEAR_NOW, 0, Mode.DISCHARGE, Reason.EMPTY),
        (DEARER_LATER, 5, Mode.HOLD, Reason.SAVING_FOR_LATER),
    ],
)
def test_the_price_picks_the_mode(prices, level, mode, reason):
    made = decision(published(prices), level)
    assert (made.mode, made.reason) == (mode, reason)


def test_thresholds_are_the_later_price_less_losses_and_wear():
    made = decision(published(DEARER_LATER), 5, with_battery(wear_cost=0.05))
    assert made.discharge_above_price == pytest.approx(0.4)
    assert made.charge_below_price == pytest.approx(0.4 * 0.9 - 0.05 * 0.9**0.5)


def test_it_buys_only_what_the_dear_hours_will_use():
    made = decision(published([0.1, 0.5, 0.5, 0.5, *[0.05] * 44]), 0)
    assert made.target_kwh == pytest.approx(3 / 0.9**0.5, abs=0.1)


def test_a_spread_that_wear_would_eat_is_left_alone():
    prices = published([0.2, *[0.3] * 47])
    assert decision(prices, 0).mode is Mode.CHARGE
    assert decision(prices, 0, with_battery(wear_cost=0.1)).mode is Mode.DISCHARGE


def test_on_a_flat_price_it_leaves_hold_and_covers_the_house():
    held = replace(decision(published(DEARER_LATER), 5), basis="the slot before")
    assert held.mode is Mode.HOLD
    assert decision(published([0.2] * 48), 5, previous=held).mode is Mode.DISCHARGE


def test_it_holds_at_the_reserve():
    made = decision(published(DEAR_NOW), 2, with_battery(reserve_kwh=2))
    assert (made.mode, made.reason) == (Mode.HOLD, Reason.EMPTY)


def test_it_exports_only_if_allowed():
    spike = published(DEAR_NOW, export_price=[0.5, *[0] * 47])
    assert decision(spike, 8).mode is Mode.DISCHARGE
    made = decision(spike, 8, with_battery(modes=ALL_MODES))
    assert (made.mode, made.reason, made.power_kw) == (Mode.EXPORT, Reason.EXPORT_PAYS, 5)


@pytest.mark.parametrize(
    ("export_price", "mode", "reason"),
    [(0.02, Mode.DISCHARGE, Reason.STORING_SOLAR), (0.28, Mode.IDLE, Reason.SELLING_SOLAR)],
)
def test_surplus_solar_goes_where_it_is_worth_most(export_price, mode, reason):
    sunny = published([0.3] * 48, solar=SUN_AT_MIDNIGHT, export_price=export_price)
    made = decision(sunny, 2)
    assert (made.mode, made.reason) == (mode, reason)


def test_solar_does_not_charge_past_the_ceiling():
    sunny = published([0.3] * 48, solar=SUN_AT_MIDNIGHT)
    made = decision(sunny, 8, with_battery(ceiling_kwh=8))
    assert (made.mode, made.reason) == (Mode.IDLE, Reason.FULL)


def test_the_battery_stays_out_of_the_car():
    made = decision(published(DEAR_NOW), 5, car_charging=True)
    assert (made.mode, made.reason) == (Mode.HOLD, Reason.CAR_CHARGING)


@pytest.mark.parametrize(
    ("load_kw", "settable", "power_kw"),
    [(1, False, 5), (6, True, 3), (6, False, None), (9, True, None), (None, True, None)],
)
def test_charging_keeps_under_the_fuse(load_kw, settable, power_kw):
    settings = replace(with_battery(power_settable=settable), grid=Grid(import_limit_kw=9))
    made = decision(published(CHEAP_NOW), 2, settings, net_load_kw=load_kw)
    assert made.power_kw == power_kw
    assert made.reason is (Reason.CHEAP if power_kw else Reason.GRID_LIMIT)


def under_loads(plan, readings):
    last, made = None, []
    for minute, (level, load_kw) in enumerate(readings):
        last = decide(plan, Moment(MIDNIGHT + 60 * minute, level, load_kw), last)
        made.append(last)
    return made


@pytest.mark.parametrize("loads_kw", [(1, 9, 9, 1), (1, None, 9, 1), (9, 9, 9, 1)])
def test_a_charge_that_the_fuse_stops_goes_on_when_there_is_room(loads_kw):
    plan = plan_for(published(CHEAP_NOW), replace(SETTINGS, grid=Grid(import_limit_kw=9)))
    *_, stopped, resumed = under_loads(plan, [(2, load_kw) for load_kw in loads_kw])
    assert (stopped.mode, stopped.reason) == (Mode.HOLD, Reason.GRID_LIMIT)
    assert (resumed.mode, resumed.power_kw, resumed.paused) == (Mode.CHARGE, 5, None)


def test_an_export_that_the_limit_stops_goes_on_when_there_is_room():
    settings = replace(with_battery(modes=ALL_MODES), grid=Grid(export_limit_kw=4))
    plan = plan_for(published(DEAR_NOW, export_price=[0.5, *[0] * 47]), settings)
    made = under_loads(plan, [(8, 1), (8, -4), (8, -4), (8, 0)])
    assert [one.power_kw for one in made] == [5, None, None, 4]
    assert (made[2].mode, made[2].reason) == (Mode.DISCHARGE, Reason.GRID_LIMIT)


def test_a_paused_charge_whose_target_is_met_is_over():
    plan = plan_for(published(CHEAP_NOW), replace(SETTINGS, grid=Grid(import_limit_kw=9)))
    made = under_loads(plan, [(9, 1), (9, 9), (10, 9), (9.8, 1)])
    assert [one.mode for one in made] == [Mode.CHARGE, *[Mode.HOLD] * 3]


def test_a_finished_charge_is_not_restarted_by_sensor_noise():
    plan = plan_for(published([0.1, 0.5, 0.5, 0.5, *[0.05] * 44]))
    last = decide(plan, Moment(MIDNIGHT, 0))
    target, modes = last.target_kwh, []
    for minute, error in enumerate([0, -0.2, 0.1, -0.3, 0.2], 40):
        last = decide(plan, Moment(MIDNIGHT + 60 * minute, target + error), last)
        modes.append((last.mode, last.reason))
    assert set(modes) == {(Mode.HOLD, Reason.TARGET_REACHED)}


def test_a_revised_price_counts_only_if_it_is_clearly_different():
    def revised(price, previous):
        return decision(published([price, *[0.4] * 47]), 2, previous=previous)

    charging = revised(0.355, None)
    assert revised(0.364, None).mode is Mode.HOLD
    assert (charging.mode, revised(0.364, charging).mode) == (Mode.CHARGE, Mode.CHARGE)
    assert revised(0.45, charging).mode is Mode.DISCHARGE


def test_a_level_that_is_no_number_is_refused():
    with pytest.raises(ValueError, match="level"):
        decision(published(CHEAP_NOW), math.nan)


@pytest.mark.parametrize("capacity_kwh", [10, 13.5, 40])
@pytest.mark.parametrize("dear_quarter", [5, 6, 7, 8])
def test_a_known_dear_quarter_hour_is_covered_whole(capacity_kwh, dear_quarter):
    price = np.full(DAYS * 96 + 96, 0.2)
    price[DAYS * 96 + dear_quarter] = 2.0
    load = series(np.full(DAYS * 24, 2.6))
    snapshot = Snapshot(MIDNIGHT, series(price, seconds=900), load=load)
    plan = plan_for(snapshot, replace(with_battery(capacity_kwh=capacity_kwh), slot_seconds=900))
    before = plan.at_step(dear_quarter - 1)
    target_kwh = decide(before, Moment(before.start, 0)).target_kwh
    assert 0 <= target_kwh - 2.6 / 4 / 0.9**0.5 <= capacity_kwh / 100
