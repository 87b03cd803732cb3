from datetime import date
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.bill.charges import PeakCharge, peak_bill
from custom_components.dynamic_storage.engine.clock import Clock
from custom_components.dynamic_storage.engine.series import DAY, HOUR, Series

from ..made_up import NEW_YEAR
from ..scenes import series

PER_KW = [{"from_kw": 0, "fixed": 0, "per_kw": 10}]
STEPS = [{"from_kw": kw, "fixed": fixed} for kw, fixed in ((0, 80), (2, 150), (5, 250))]


def bill(peaks, days=31, seconds=HOUR, clock=None, **charge):
    """`peaks` maps (day of January 2026, hour) to the kW of the slot that starts then."""
    kw = np.zeros(days * DAY // seconds)
    for (day, hour), peak in peaks.items():
        kw[round(((day - 1) * DAY + hour * HOUR) / seconds)] = peak
    charges = (PeakCharge.from_dict({"table": PER_KW} | charge),)
    return peak_bill(charges, series(kw, seconds=seconds), clock or Clock())


def test_each_month_pays_for_its_own_peak():
    assert bill({(5, 8): 4, (6, 8): 3, (33, 8): 2}, days=40) == pytest.approx(60)


def test_top_days_are_different_days():
    peaks = {(5, 8): 9, (5, 9): 9, (6, 8): 3, (7, 8): 3, (8, 8): 1}
    assert bill(peaks, top_days=3) == pytest.approx(50)


@pytest.mark.parametrize(("kw", "amount"), [(0, 80), (2, 80), (2.01, 150), (5, 150), (30, 250)])
def test_steps(kw, amount):
    assert bill({(5, 8): kw}, table=STEPS) == amount


def test_a_peak_is_the_mean_of_its_interval_whatever_the_slots():
    assert bill({(5, 8): 8}, seconds=900, minutes=60) == pytest.approx(20)
    assert bill({(5, 8): 8}, seconds=HOUR, minutes=15) == pytest.approx(80)


def test_a_charge_per_day_counts_the_days():
    assert bill({(5, 8): 2}, days=20, per="day") == pytest.approx(20 * 20)


def test_windows_weigh_and_the_heavier_wins():
    windows = [{"from": "06:00", "to": "22:00"}, {"months": [1], "weight": 0.5}]
    assert bill({(5, 8): 3, (5, 23): 8}, windows=windows) == pytest.approx(40)
    assert bill({(5, 8): 3, (5, 22): 8}, windows=windows[:1]) == pytest.approx(30)
    assert bill({(5, 8): 3}, windows=[{"months": [2]}]) == 0


def test_working_days_leave_out_weekends_and_holidays():
    peaks = {(1, 8): 9, (2, 8): 4, (3, 8): 7}  # Thursday, Friday and Saturday
    windows = [{"days": "working"}]
    assert bill(peaks, windows=windows) == pytest.approx(90)
    assert bill(peaks, windows=windows, holidays=["2026-01-01"]) == pytest.approx(40)


def test_a_billing_month_may_start_on_any_day():
    assert bill({(14, 8): 4, (15, 8): 3}, billing_day=15) == pytest.approx(70)
    late = PeakCharge.from_dict({"table": PER_KW, "billing_day": 31})
    first, last = ((date(2026, *it) - date(1970, 1, 1)).days for it in ((2, 28), (3, 31)))
    assert late.month(first) == late.month(last - 1) == range(first, last)


def test_windows_and_months_follow_the_local_clock():
    clock = Clock.from_zone(ZoneInfo("Asia/Kolkata"), NEW_YEAR, NEW_YEAR + 40 * DAY)
    windows = [{"from": "16:00", "to": "17:00"}]
    peaks = {(5, 10.5): 4, (5, 11): 4, (5, 16): 9}
    assert bill(peaks, 20, 1800, clock, windows=windows) == pytest.approx(40)


def test_nothing_known_costs_nothing():
    assert peak_bill((PeakCharge.from_dict({"table": STEPS}),), Series(), Clock()) == 0


def test_a_charge_survives_json():
    windows = [{"months": [11, 12], "days": "working", "from": "07:00", "to": "19:00"}]
    given = {"table": STEPS, "top_days": 3, "windows": windows, "holidays": ["2026-12-25"]}
    charge = PeakCharge.from_dict(given | {"per": "day", "billing_day": 9, "minutes": 30})
    assert PeakCharge.from_dict(charge.as_dict()) == charge


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"table": []}, "from_kw 0"),
        ({"table": STEPS[::-1]}, "rise"),
        ({"table": {"from_kw": 0}}, "table must be a list"),
        ({"table": [{"from_kw": 0, "per_kw": -1}]}, "0 or more"),
        ({"table": [{"from_kw": 0, "fixed": "9"}]}, "fixed must be a number"),
        ({"table": [3]}, "a step must be an object"),
        ({"minutes": 7}, "minutes"),
        ({"top_days": 0}, "top_days"),
        ({"top_days": 1.5}, "whole"),
        ({"per": "year"}, "month or day"),
        ({"window": []}, "has no 'window'"),
        ({"windows": []}, "leave it out"),
        ({"windows": [{"from": "25:00"}]}, "not a time"),
        ({"windows": [{"months": [13]}]}, "1 to 12"),
        ({"holidays": ["Christmas"]}, "dates"),
    ],
)
def test_a_fault_is_named(given, cause):
    with pytest.raises(ValueError, match=cause):
        PeakCharge.from_dict({"table": PER_KW} | given)
