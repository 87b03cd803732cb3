"""Plans for a battery that holds less than stated, tapers, or is full below 100 %."""

from dataclasses import replace

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.backtest import backtest
from custom_components.dynamic_storage.engine.battery import Battery, Grid, Mode
from custom_components.dynamic_storage.engine.decision import decide
from custom_components.dynamic_storage.engine.hindsight.optimum import optimise
from custom_components.dynamic_storage.engine.inputs import Moment, Settings
from custom_components.dynamic_storage.engine.physics import advance
from custom_components.dynamic_storage.engine.reasons import Reason
from custom_components.dynamic_storage.engine.series import DAY

from .made_up import NEW_YEAR, records_of
from .scenes import (
    ALL_MODES,
    BATTERY,
    MIDNIGHT,
    household,
    market,
    plan_for,
    published,
    sunshine,
    with_battery,
)

TAPERING = replace(BATTERY, efficiency=1, taper=((6, 2), (8, 1), (9.5, 0)))


def test_a_share_of_the_stated_capacity_is_run_as_a_smaller_battery_is():
    hours, common = 6 * 24, {"charge_kw": 3, "discharge_kw": 3, "modes": ALL_MODES}
    price = 2 * market(hours) - 0.3
    records = records_of(price, household(hours), price - 0.02, sunshine(hours))
    small = Battery(6, 0.6, efficiency=0.8, wear_cost=0.02, **common)
    aged = Battery(10, 1, efficiency=0.8, wear_cost=0.012, usable_share=0.6, **common)
    one, other = (backtest(records, Settings(it), start=NEW_YEAR + 4 * DAY) for it in (small, aged))
    assert other.grid_kwh == pytest.approx(one.grid_kwh, abs=0.15)
    assert other.level_kwh * 0.6 == pytest.approx(one.level_kwh, abs=0.15)
    assert other.decisions[0].stored_value == pytest.approx(one.decisions[0].stored_value)
    best = [optimise(records, battery, Grid()).bill for battery in (small, aged)]
    assert best[0] == pytest.approx(best[1])


def test_a_charge_slows_down_and_stops_where_the_battery_does():
    assert advance(TAPERING, Mode.CHARGE, 10, None, 1, 0, 1.5) == pytest.approx((7, 0))
    assert advance(TAPERING, Mode.CHARGE, 9, None, 1, 0, 4) == pytest.approx((9, 1))
    assert advance(TAPERING, Mode.CHARGE, 10, None, 1, 0, 9) == pytest.approx((9.5, 0))
    assert advance(TAPERING, Mode.HOLD, 0, None, 7, -1.5, 1) == pytest.approx((8 + 1 / 3, 0))
    assert advance(TAPERING, Mode.HOLD, 0, None, 9.8, -3, 1) == (9.8, 0)


@pytest.mark.parametrize("offset", [0, -0.2])
@pytest.mark.parametrize(("taper", "mode"), [((), Mode.DISCHARGE), (((5, 2),), Mode.CHARGE)])
def test_it_starts_in_a_dearer_hour_if_the_taper_needs_the_time(taper, mode, offset):
    """Below zero, the curve is stepped back by search and not by clamps."""
    prices = np.array([0.14, 0.1, 0.1, *[0.6] * 45]) + offset
    plan = plan_for(published(prices), with_battery(taper=taper))
    assert decide(plan, Moment(MIDNIGHT, 1)).mode is mode


def test_the_head_start_is_no_more_than_the_taper_needs():
    """The last 5 kWh take 2.5 of the three cheap hours, so the other half must start from 2.5."""
    battery = with_battery(efficiency=1, taper=((5, 2),))
    made = decide(
        plan_for(published([0.14, *[0.1] * 3, *[0.6] * 44]), battery), Moment(MIDNIGHT, 0)
    )
    assert made.target_kwh == pytest.approx(2.5, abs=0.15)


def test_a_battery_that_is_full_early_is_not_told_to_charge():
    plan = plan_for(published([0.05, *[0.4] * 47]), with_battery(taper=((8.5, 0),)))
    made = decide(plan, Moment(MIDNIGHT, 8.5))
    assert (made.mode, made.reason, made.charge_below_price) == (Mode.HOLD, Reason.FULL, None)
    # Asking for more is how it is found out that the battery takes more again.
    assert decide(plan, Moment(MIDNIGHT, 5)).target_kwh == 10


@pytest.mark.parametrize(
    "wrong", [{"usable_share": 0}, {"taper": ((9, 1), (8, 2))}, {"taper": ((9, -1),)}]
)
def test_impossible_figures_are_refused(wrong):
    with pytest.raises(ValueError, match=r"usable|taper"):
        replace(BATTERY, **wrong)
