"""The backtest replays flexible loads, each unknown until its start."""

from dataclasses import replace

import pytest

from custom_components.dynamic_storage.engine.backtest import backtest
from custom_components.dynamic_storage.engine.battery import Grid
from custom_components.dynamic_storage.engine.inputs import Settings, Strategy
from custom_components.dynamic_storage.engine.loads.sessions import Session
from custom_components.dynamic_storage.engine.series import DAY, HOUR

from ..made_up import NEW_YEAR, records_of, two_rate_days
from ..scenes import BATTERY, household, market
from .home import ALONE, PEAK_GRID

START = NEW_YEAR + 4 * DAY


def session(start, end, kwh, power_kw=7.0):
    return Session(START + round(start * HOUR), START + round(end * HOUR), kwh, power_kw)


def replay(records, *sessions, settings=ALONE, **more):
    return backtest(replace(records, sessions=sessions), settings, start=START, **more)


def test_a_car_waits_for_the_cheap_hours_and_is_billed_beside_the_house():
    trace = replay(two_rate_days(6), session(18, 31, 10), published_at=13 * HOUR)
    assert trace.flexible_kwh[23:27] == pytest.approx([0, 7, 3, 0], abs=1e-3)
    assert trace.grid_kwh == pytest.approx(0.5 + trace.flexible_kwh, abs=1e-4)
    assert trace.bill == pytest.approx(2 * 2.4 + 10 * 0.1, abs=1e-3)


def test_the_reference_charges_at_once():
    settings = replace(ALONE, strategy=Strategy.SELF_CONSUMPTION)
    trace = replay(two_rate_days(6), session(18.5, 31, 10), session(19, 20, 1), settings=settings)
    assert trace.flexible_kwh[17:21] == pytest.approx([0, 3.5, 7.5, 0])
    assert trace.flexible_kwh == pytest.approx(trace.records.at_once_kwh)


def test_a_load_that_began_before_the_start_keeps_what_it_still_lacks():
    assert replay(two_rate_days(5), session(-1, 5, 10)).flexible_kwh.sum() == pytest.approx(3)


def test_nothing_before_a_loads_start_depends_on_it():
    records, settings = records_of(market(120), household(120)), Settings(BATTERY)
    small, large = (replay(records, session(18, 23, kwh), settings=settings) for kwh in (1, 30))
    assert small.level_kwh[:18].tolist() == large.level_kwh[:18].tolist()
    assert small.level_kwh.tolist() != large.level_kwh.tolist()


@pytest.mark.parametrize("grid", [Grid(import_limit_kw=12), PEAK_GRID], ids=["limit", "cap"])
def test_loads_that_overlap_off_the_slots_edges_all_get_their_energy(grid):
    sessions = session(1.3, 9.7, 20), session(2.9, 6.1, 9), session(5.25, 5.75, 2)
    records = records_of(market(110), household(110))
    trace = replay(records, *sessions, settings=Settings(BATTERY, grid))
    most = sum(it.most_kwh(trace.records.start, trace.records.end) for it in sessions)
    assert trace.flexible_kwh.sum() == pytest.approx(31, abs=1e-3)
    assert (trace.flexible_kwh <= most + 1e-9).all()
    assert trace.grid_kwh.max() <= min(grid.import_limit_kw, 7 if grid.peak_charges else 12) + 1e-6
