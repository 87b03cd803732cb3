import json
from dataclasses import replace

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.battery import Battery, Grid, Mode
from custom_components.dynamic_storage.engine.bill.charges import PeakCharge, Step
from custom_components.dynamic_storage.engine.comparison import compare
from custom_components.dynamic_storage.engine.inputs import Settings, Strategy
from custom_components.dynamic_storage.engine.loads.sessions import Session
from custom_components.dynamic_storage.engine.period import Period

from .made_up import NEW_YEAR, ending_at_noon, records_of, two_rate_days

DAY = 86400
SETTINGS = Settings(Battery(4))
PLAIN = [Strategy.SELF_CONSUMPTION]


def test_the_bills_ratio_and_share_are_those_worked_out_by_hand():
    reports = []
    strategies = [Strategy.YESTERDAY, *PLAIN]
    result = compare(
        two_rate_days(6), SETTINGS, strategies, start=NEW_YEAR + 4 * DAY, progress=reports.append
    ).as_dict()
    assert result["bills"] == {"no_battery": 4.8, "self_consumption": 4.8, "hindsight": 3.2}
    assert (result["start"], result["end"]) == (
        "2026-01-05T00:00:00+00:00",
        "2026-01-07T00:00:00+00:00",
    )
    assert (result["days"], result["slots"], result["coverage"]) == (2, 48, "too_short")
    planner, plain = result["strategies"]
    assert planner["share_of_possible_saving"] == pytest.approx(100, abs=2)
    assert planner["saving"] == pytest.approx(result["possible_saving"], rel=0.02)
    assert (plain["competitive_ratio"], plain["share_of_possible_saving"]) == (1.5, 0)
    assert reports == pytest.approx(sorted(reports))
    assert reports[-1] == pytest.approx(1)


@pytest.mark.parametrize("price", [0, -0.1])
def test_a_bill_of_zero_or_less_has_no_ratio(price):
    result = compare(records_of(np.full(24, price), 1), SETTINGS, PLAIN).as_dict()
    assert result["strategies"][0]["competitive_ratio"] is None
    json.dumps(result, allow_nan=False)


def test_there_is_no_share_where_nothing_can_be_saved():
    result = compare(records_of(np.full(24, 0.2), 1), SETTINGS, PLAIN).as_dict()
    assert result["strategies"][0]["share_of_possible_saving"] is None


@pytest.mark.parametrize(("refund_left", "saving"), [(False, -0.4), (True, 0)])
def test_energy_left_in_store_is_refunded_on_request(refund_left, saving):
    start, strategies = NEW_YEAR + 4 * DAY, [Strategy.YESTERDAY]
    result = compare(ending_at_noon(), SETTINGS, strategies, start=start, refund_left=refund_left)
    assert result.as_dict()["strategies"][0]["saving"] == pytest.approx(saving, abs=0.01)


def test_progress_can_cancel():
    def cancel(_done):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        compare(two_rate_days(3), SETTINGS, [Strategy.DETA], progress=cancel)


@pytest.mark.parametrize(
    ("days", "history", "coverage"),
    [
        (1, 0, "too_short"),
        (7, 1, "too_short"),
        (20, 6, "part_of_year"),
        (60, 28, "part_of_year"),
        (364, 28, "full_year"),
    ],
)
def test_the_training_window_gives_way_to_a_short_history(days, history, coverage):
    period = Period.of(two_rate_days(days), SETTINGS, None)
    assert (period.start, period.coverage) == (NEW_YEAR + history * DAY, coverage)


@pytest.mark.parametrize(("days", "start"), [(0, None), (2, NEW_YEAR + 2 * DAY)])
def test_a_period_without_slots_is_refused(days, start):
    with pytest.raises(ValueError, match="no slot"):
        compare(two_rate_days(days), SETTINGS, PLAIN, start=start)


@pytest.mark.parametrize("solar_only", [False, True])
def test_no_strategy_beats_hindsight_on_the_whole_bill(solar_only):
    rng, hour = np.random.default_rng(2), np.arange(96)
    price = 0.1 + 0.12 * np.cos(hour * np.pi / 12) + rng.normal(0, 0.03, 96)
    sun = (-6 * np.cos(hour * np.pi / 12)).clip(0)
    records = records_of(price, rng.gamma(2, 0.6, 96), price - 0.03, sun)
    start = NEW_YEAR + 3 * DAY
    records = replace(records, sessions=(Session(start + 7200, start + 50400, 12, 4),))
    charge = PeakCharge((Step(0, 0.5), Step(2, 1), Step(5, 2, 0.3)))
    grid = Grid(8, 5, 4, curtail=True, export_solar_only=solar_only, peak_charges=(charge,))
    battery = Battery(8, charge_kw=4, discharge_kw=4, efficiency=0.9, modes=frozenset(Mode))
    known = {"start": start, "known_load": True, "published_at": 0}
    result = compare(records, Settings(battery, grid), [Strategy.ADAPTIVE], **known)
    bills = result.split()
    assert bills["adaptive"].total == pytest.approx(result.traces[Strategy.ADAPTIVE].bill)
    assert bills["hindsight"].total == pytest.approx(result.hindsight.bill)
    assert min(bills, key=lambda name: bills[name].total) == "hindsight"
