"""Plans leave room for a battery that is slower than stated, and refill the reserve."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.backtest import backtest
from custom_components.dynamic_storage.engine.battery import Mode
from custom_components.dynamic_storage.engine.decision import decide
from custom_components.dynamic_storage.engine.inputs import Moment
from custom_components.dynamic_storage.engine.outlook import expect
from custom_components.dynamic_storage.engine.series import DAY, HOUR
from custom_components.dynamic_storage.engine.simulation import run_slot

from .loads.home import ALONE, car, decided
from .made_up import NEW_YEAR, records_of
from .scenes import DAYS, MIDNIGHT, SETTINGS, plan_for, published, series, with_battery

AFTER_THE_NIGHT = [*[0.3] * 11, *[0.5] * 4, *[0.3] * 3]


def charging_slots(night, seconds, published_at=0):
    """Return the slots of a cheap night, from 0:00 to 6:00, that start with a charge."""
    day = np.append(night, np.repeat(AFTER_THE_NIGHT, HOUR // seconds))
    records = records_of(np.tile(day, 8), seconds / HOUR, seconds=seconds)
    trace = backtest(records, SETTINGS, start=NEW_YEAR + 7 * DAY, published_at=published_at)
    assert trace.level_kwh[len(night) - 1] > 9.8
    return [slot for slot, mode in enumerate(trace.modes[: len(night)]) if mode is Mode.CHARGE]


@pytest.mark.parametrize("seconds", [900, 3600])
@pytest.mark.parametrize("shape", ["equal", "sinking", "jagged"])
def test_among_nearly_equal_prices_it_charges_first_and_in_one_run(shape, seconds):
    slots = 6 * HOUR // seconds
    night = {
        "equal": np.full(slots, 0.1),
        "sinking": np.linspace(0.102, 0.1, slots),
        "jagged": np.resize([0.101, 0.1, 0.1025, 0.1], slots),
    }[shape]
    needed = int(np.ceil(10 / 0.9**0.5 / 5 * HOUR / seconds))
    assert charging_slots(night, seconds) == list(range(needed))


def jagged_night(seed):
    """Quarter-hours within a cent of each other."""
    cents = np.random.default_rng(seed).random(24)
    return [0.1, 0.22][seed % 2] + 0.01 * (cents.round() if seed % 3 else cents)


def quarter_hours(night, settings, *loads):
    """Return the plan at each quarter-hour of a published night."""
    day = np.append(night, np.repeat(AFTER_THE_NIGHT, 4))
    prices = series(np.tile(day, DAYS + 1), seconds=900)
    snapshot = replace(published([]), price=prices, loads=loads)
    return plan_for(snapshot, replace(settings, slot_seconds=900)).at_all_steps()[: len(night)]


@pytest.mark.parametrize("seed", range(12))
def test_a_night_within_a_cent_is_charged_in_three_runs_at_most(seed):
    level, last, runs = 0.0, None, 0
    for plan in quarter_hours(jagged_night(seed), SETTINGS):
        slot = (plan.start, plan.end, level, 0.25, last)
        result = run_slot(SETTINGS.battery, SETTINGS.grid, partial(decide, plan), *slot)
        runs += result.first.mode is Mode.CHARGE and not (last and last.mode is Mode.CHARGE)
        level, last = result.level_kwh, result.last
    assert runs <= 3
    assert level > 9.5


@pytest.mark.parametrize(("dearer", "goes_on"), [(0.01, True), (0.03, False)])
def test_a_car_is_paused_for_more_than_a_cent(dearer, goes_on):
    running = car(20, by=6, running_since=MIDNIGHT - HOUR)
    plan = quarter_hours(np.resize([0.1 + dearer, 0.1], 24), ALONE, running)[0]
    assert decided(plan, running)[0].run == goes_on


def test_a_cheap_night_that_is_learnt_and_not_published_is_used_early_too():
    assert charging_slots(np.full(6, 0.1), HOUR, published_at=None) == [0, 1, 2]


def test_a_charge_that_barely_pays_is_not_brought_forward():
    plan = plan_for(published([*[0.2] * 6, *[0.23] * 42]))
    assert decide(plan, Moment(MIDNIGHT, 0)).mode is not Mode.CHARGE
    assert decide(plan.at_step(5), Moment(MIDNIGHT + 5 * HOUR, 0)).mode is Mode.CHARGE


def test_it_waits_for_a_price_that_is_clearly_lower():
    assert charging_slots(np.repeat([0.11, 0.1], 3), HOUR) == [3, 4, 5]


def below_the_reserve(snapshot, level=2.0, **battery):
    plan = plan_for(snapshot, with_battery(reserve_kwh=5, wear_cost=0.02, **battery))
    moment = Moment(MIDNIGHT, level)
    return expect(plan, moment, decide(plan, moment)).slots[:24]


@pytest.mark.parametrize("level", [2, 4.8])
def test_on_a_flat_price_the_reserve_is_refilled_and_no_more(level):
    slots = below_the_reserve(published([0.2] * 48), level)
    assert [slot.level_kwh for slot in slots] == pytest.approx([5] * 24)


def test_the_reserve_waits_for_the_days_cheapest_hour():
    slots = below_the_reserve(published([*[0.21] * 9, 0.2, *[0.21] * 38]))
    assert [slot.mode is Mode.CHARGE for slot in slots] == [hour == 9 for hour in range(24)]


@pytest.mark.parametrize(("solar_kw", "bought"), [(4, False), (1.2, True)])
def test_the_reserve_is_left_to_the_sun_if_that_will_fill_it(solar_kw, bought):
    sun = np.repeat([0, solar_kw, 0], [10, 4, 10])
    slots = below_the_reserve(published([0.2] * 48, solar=sun, export_price=0.05))
    assert any(slot.mode is Mode.CHARGE for slot in slots) == bought
    assert max(slot.level_kwh for slot in slots) >= 5


def test_a_battery_that_cannot_hold_its_reserve_is_not_cycled_for_it():
    modes = frozenset({Mode.CHARGE, Mode.DISCHARGE})
    slots = below_the_reserve(published([0.2] * 48), modes=modes)
    assert {slot.mode for slot in slots} == {Mode.DISCHARGE}
