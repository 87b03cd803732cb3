from dataclasses import replace

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.battery import Battery, Grid
from custom_components.dynamic_storage.engine.bill.charges import PeakCharge, Step
from custom_components.dynamic_storage.engine.inputs import Settings, Strategy
from custom_components.dynamic_storage.engine.loads.sessions import Session
from custom_components.dynamic_storage.engine.sizing import size_battery

from .made_up import NEW_YEAR, ending_at_noon, records_of, two_rate_days

YEARLY_PER_KWH = 0.2 * 365.25


def size(records=None, battery=None, cost_per_kwh=500, years=10, **more):
    settings = Settings(battery or Battery(1))
    return size_battery(
        records or two_rate_days(14), settings, cost_per_kwh=cost_per_kwh, years=years, **more
    ).as_dict()


def test_the_best_size_is_where_one_more_kwh_stops_paying():
    reports = []
    result = size(progress=reports.append)
    (curve,) = result["curves"]
    assert curve["best"]["capacity_kwh"] == pytest.approx(6, rel=0.1)
    assert (curve["best_is_largest"], result["coverage"]) == (False, "part_of_year")
    for point in curve["points"]:
        yearly = min(point["capacity_kwh"], 6) * YEARLY_PER_KWH
        assert point["yearly_saving"] == pytest.approx(yearly)
        assert point["yearly_gain"] == pytest.approx(yearly - 50 * point["capacity_kwh"])
        assert point["payback_years"] == pytest.approx(500 * point["capacity_kwh"] / yearly)
    assert reports == pytest.approx(sorted(reports))
    assert reports[-1] == pytest.approx(1)


def test_a_battery_that_never_pays_has_no_best_size():
    assert size(cost_per_kwh=800)["curves"][0]["best"] is None


def test_flat_prices_have_no_payback_even_for_a_free_battery():
    (curve,) = size(records_of(np.full(48, 0.2), 1), cost_per_kwh=0)["curves"]
    assert curve["best"] is None
    assert {point["payback_years"] for point in curve["points"]} == {None}


def test_the_search_goes_on_while_larger_is_better():
    cheap_day_then_dear_week = records_of(np.repeat([0.1, 0.5], [24, 160]), 0.5)
    (curve,) = size(cheap_day_then_dear_week, cost_per_kwh=10)["curves"]
    assert curve["best"]["capacity_kwh"] == 80


def test_given_capacities_are_kept_and_the_reserve_scales_with_them():
    battery = Battery(10, reserve_kwh=2, ceiling_kwh=7)
    (curve,) = size(battery=battery, capacities=[4, 2], cost_per_kwh=100)["curves"]
    savings = [point["yearly_saving"] for point in curve["points"]]
    assert savings == pytest.approx([YEARLY_PER_KWH, 2 * YEARLY_PER_KWH])
    assert curve["best_is_largest"]


def test_a_strategy_is_sized_over_the_same_days_as_hindsight():
    result = size(
        two_rate_days(5),
        strategies=[Strategy.YESTERDAY, Strategy.SELF_CONSUMPTION],
        capacities=[3],
        start=NEW_YEAR + 4 * 86400,
    )
    savings = {curve["name"]: curve["points"][0]["saving"] for curve in result["curves"]}
    expected = {"hindsight": 0.6, "yesterday": 0.6, "self_consumption": 0}
    assert savings == pytest.approx(expected, abs=0.02)
    assert result["coverage"] == "too_short"


@pytest.mark.parametrize(("refund_left", "saving"), [(False, -0.3), (True, 0)])
def test_energy_left_in_store_is_refunded_on_request(refund_left, saving):
    result = size(
        ending_at_noon(),
        Battery(10, reserve_kwh=2.5),
        strategies=[Strategy.YESTERDAY],
        capacities=[4],
        start=NEW_YEAR + 4 * 86400,
        refund_left=refund_left,
    )
    assert result["curves"][1]["points"][0]["saving"] == pytest.approx(saving, abs=0.01)


@pytest.mark.parametrize("wrong", [{"cost_per_kwh": -1}, {"years": 0}, {"years": np.nan}])
def test_impossible_terms_are_refused(wrong):
    with pytest.raises(ValueError, match="the cost must"):
        size(**wrong)


PER_KW = PeakCharge((Step(0, 0, 4),))


@pytest.mark.parametrize(("first_day", "days"), [(0, 59), (0, 7), (28, 7)])
@pytest.mark.parametrize(("per_day", "times"), [(False, 12), (True, 365.25)])
def test_peak_charges_are_scaled_to_a_year_by_their_own_period(first_day, days, per_day, times):
    load = np.tile(np.where(np.arange(24) == 18, 6.0, 0.0), first_day + days)
    records = records_of(np.full(len(load), 0.2), load).since(NEW_YEAR + first_day * 86400)
    settings = Settings(Battery(1), Grid(peak_charges=(replace(PER_KW, per_day=per_day),)))
    sizing = size_battery(records, settings, cost_per_kwh=1, years=10, capacities=[2])
    (point,) = sizing.curves[0].points
    assert point.yearly_saving == pytest.approx(point.yearly_peak_saving)
    assert point.yearly_saving == pytest.approx(2 * 4 * times)


def test_a_battery_is_not_credited_with_what_a_waiting_load_saves():
    evening = NEW_YEAR + 18 * 3600
    records = replace(two_rate_days(2), sessions=(Session(evening, evening + 12 * 3600, 20, 7),))
    sizing = size_battery(records, Settings(Battery(1)), cost_per_kwh=1, years=10, capacities=[2])
    assert sizing.bill_no_battery == pytest.approx(4.8 + 20 * 0.3)
    assert sizing.curves[0].points[0].saving == pytest.approx(2 * 2 * 0.2, abs=1e-4)
