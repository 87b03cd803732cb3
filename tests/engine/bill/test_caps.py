from dataclasses import replace

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.backtest import backtest
from custom_components.dynamic_storage.engine.battery import Grid, Mode
from custom_components.dynamic_storage.engine.bill.charges import PeakCharge
from custom_components.dynamic_storage.engine.decision import decide
from custom_components.dynamic_storage.engine.inputs import Goal, Moment, Settings
from custom_components.dynamic_storage.engine.series import DAY, HOUR

from ..made_up import NEW_YEAR, records_of
from ..scenes import BATTERY, DAYS, MIDNIGHT, plan_for, published, series

STEPS = [{"from_kw": kw, "fixed": fixed} for kw, fixed in ((0, 10), (3, 30), (8, 60))]
CHEAP_NIGHT = np.tile(np.repeat([0.1, 0.3], [4, 20]), 2)
EVENINGS = [{"from": "16:00", "to": "21:00"}]


def per_kw(price):
    return [{"from_kw": 0, "per_kw": price}]


def charged(battery=BATTERY, **charge):
    return Settings(battery, Grid(peak_charges=(PeakCharge.from_dict(charge),)))


def night(imported_kw=0.0, coming=CHEAP_NIGHT, load=1.0, level_kwh=5.0, **changes):
    """Three days before the month ends, so 28 January 24:00."""
    imported = series(np.resize(imported_kw, DAYS * 24))
    return replace(published(coming, load), imported=imported, level_kwh=level_kwh, **changes)


def test_the_peak_that_is_paid_for_is_free():
    plan = plan_for(night([1] * 100 + [3.7]), charged(table=per_kw(5)))
    assert plan.cap_kw == pytest.approx(3.7)
    assert decide(plan, Moment(MIDNIGHT, 0, 1.0)).power_kw == pytest.approx(2.7)


def test_it_aims_just_below_a_step():
    assert 2.9 < plan_for(night(1), charged(table=STEPS, top_days=3)).cap_kw < 2.99


def test_a_step_that_is_lost_is_used_in_full():
    assert 7.7 < plan_for(night(3.5), charged(table=STEPS, top_days=3)).cap_kw < 7.95


def test_one_high_day_among_the_top_three_is_made_up_for():
    imported = np.ones(DAYS * 24)
    imported[30] = 4
    assert 2.3 < plan_for(night(imported), charged(table=STEPS, top_days=3)).cap_kw < 2.5


def test_a_cap_is_raised_when_that_pays():
    free_hour = np.append(-5.0, np.full(47, 0.2))
    settings = charged(table=per_kw(1))
    assert plan_for(night(1.5, np.full(48, 0.2)), settings).cap_kw == pytest.approx(1.5)
    assert plan_for(night(1.5, free_hour), settings).cap_kw > 5.5


def test_a_cap_that_cannot_be_held_gives_way_before_the_battery_is_empty():
    plan = plan_for(night(1, load=3.0), charged(table=per_kw(5)))
    assert 2.5 < plan.cap_kw < 3.2


def test_a_level_by_a_time_gets_room():
    snapshot = night(1.5, level_kwh=0.0, goals=(Goal(9, MIDNIGHT + 4 * HOUR),))
    assert plan_for(snapshot, charged(table=per_kw(5))).cap_kw > 3


def test_a_new_month_starts_afresh():
    caps = plan_for(night(6), charged(table=per_kw(5), billing_day=30)).caps
    assert caps.kw[23] == pytest.approx(6)
    assert caps.kw[24] < 3


def test_there_is_no_cap_outside_the_windows():
    caps = plan_for(night(), charged(table=per_kw(5), windows=EVENINGS)).caps
    assert np.isinf(caps.kw[:16]).all()
    assert caps.kw[16:21] == pytest.approx(0, abs=0.01)


def test_the_tighter_of_two_charges_counts():
    charges = [{"table": STEPS}, {"table": per_kw(5), "windows": EVENINGS}]
    settings = Settings(BATTERY, Grid(peak_charges=tuple(map(PeakCharge.from_dict, charges))))
    caps = plan_for(night(), settings).caps
    assert (caps.kw[3], caps.kw[17]) == pytest.approx((2.95, 0), abs=0.02)


def test_energy_is_kept_back_for_rare_bursts():
    load = np.full(DAYS * 24, 0.5)
    steady = plan_for(night(2, np.full(48, 0.2), load), charged(table=per_kw(5)))
    load[np.arange(4) * 150 + 20] = 5
    bursting = plan_for(night(2, np.full(48, 0.2), load), charged(table=per_kw(5)))
    moment = Moment(MIDNIGHT, 0.5, 0.5)
    assert decide(steady, moment).mode is not Mode.CHARGE
    assert decide(bursting, moment).mode is Mode.CHARGE


@pytest.mark.parametrize(
    ("settable", "seconds", "minutes"), [(True, 3600, 60), (False, 3600, 15), (True, 900, 60)]
)
def test_a_replay_stays_under_a_step_and_still_buys_at_night(settable, seconds, minutes):
    days, per_hour = 33, HOUR // seconds
    load = np.tile(np.repeat([0.5, 4.5, 0.5], [18, 2, 4]), days).repeat(per_hour) / per_hour
    records = records_of(np.resize(CHEAP_NIGHT, days * 24).repeat(per_hour), load, seconds=seconds)
    settings = charged(replace(BATTERY, power_settable=settable), table=STEPS, minutes=minutes)
    trace = backtest(records, settings, start=NEW_YEAR + 31 * DAY, published_at=0)

    hourly_kw = trace.grid_kwh.reshape(-1, per_hour).sum(axis=1)
    assert 2.8 < hourly_kw.max() < 3
    assert hourly_kw[:4].sum() > 11
    assert trace.peak_cost == 10
    assert trace.bill == pytest.approx(trace.cost.sum() + 10)
