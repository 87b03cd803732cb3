"""Peak charges, curtailment and loads in the savings, their days, and hindsight's."""

from dataclasses import replace
from datetime import date, timedelta
from types import SimpleNamespace

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.battery import Battery, Grid, Mode
from custom_components.dynamic_storage.engine.bill.charges import PeakCharge, Step
from custom_components.dynamic_storage.engine.bill.solar import SolarLimit
from custom_components.dynamic_storage.engine.inputs import Snapshot
from custom_components.dynamic_storage.engine.loads.sessions import Session
from custom_components.dynamic_storage.engine.model import fit
from custom_components.dynamic_storage.engine.plan import make_plan
from custom_components.dynamic_storage.engine.series import DAY, HOUR, Series
from custom_components.dynamic_storage.savings import SavingsTracker
from custom_components.dynamic_storage.savings.days import Days
from custom_components.dynamic_storage.support.storage import encode_part, restore_part

from .house import START, House, prices_by_hour

BEGIN = int(START.timestamp())
FLAT = prices_by_hour([0.2] * 24 * 40)
PER_KW = PeakCharge((Step(0, 0, 4),))


def house_with(prices=FLAT, charge=PER_KW, grid=None, **options):
    house = House(prices, **options)
    house.settings = replace(house.settings, grid=grid or Grid(peak_charges=(charge,)))
    house.run(55, 0.0)
    return house


def shave(house, peak_kw=6):
    """Store at 2 kW, and cover 3.24 kW of an hour's peak."""
    for _ in range(2):
        house.run(24, 0.0, Mode.CHARGE, step=4)
        house.run(36, 0.0, Mode.HOLD, step=4)
    house.run(60, peak_kw)


def today(house):
    return house.tracker.days.by_day({})[-1]


def judged(house):
    past = house.tracker.past
    past.accept(past.judging(house.settings)(lambda _done: None))
    return past.verdict.saved


@pytest.mark.parametrize("meter", [False, True])
def test_a_shaved_peak_saves_its_charge(meter):
    house = house_with(meter=meter)
    shave(house)
    day, losses = today(house), 0.2 * (4 - 3.24)
    assert (day["peak"], day["energy"]) == pytest.approx((4 * 3.24, -losses), abs=1e-3)
    assert house.totals.total == house.totals.no_battery_total == pytest.approx(day["total"])


def test_a_peak_that_charging_sets_is_a_loss():
    house = house_with()
    house.run(60, 1.0, Mode.CHARGE)
    assert today(house)["peak"] == pytest.approx(-4 * 5)


def test_normal_mode_saves_no_peak_whatever_the_sensors_say():
    house = house_with(level=8, efficiency=0.7, whole_percent=True)
    house.reported["imported"] = Series.from_rows([(BEGIN + HOUR, BEGIN + 3 * HOUR, 0.5)])
    house.run(120, 2.0)
    assert house.totals.total == 0
    assert house.totals.no_battery_total == pytest.approx(4 * (2 - 0.5))


@pytest.mark.parametrize(("earlier_kw", "saved"), [(1, 4 * 3.24), (5, 4), (7, 0)])
def test_a_peak_that_was_only_metered_is_in_every_bill(earlier_kw, saved):
    house = house_with()
    house.reported["imported"] = Series.from_rows([(BEGIN, BEGIN + HOUR, earlier_kw)])
    shave(house)
    assert today(house)["peak"] == pytest.approx(saved)


def test_a_later_peak_takes_the_saving_back_and_a_new_month_starts_afresh():
    house = house_with()
    shave(house)
    house.now += timedelta(days=10)
    house.restart()
    house.run(120, 5.0)
    assert today(house)["peak"] == pytest.approx(4 * (1 - 3.24))
    house.now += timedelta(days=22)
    house.run(60, 0.0)
    shave(house, 5.5)
    months = house.tracker.days.by_month({})
    assert [(it["month"], it["peak"]) for it in months] == [("2026-06", 4), ("2026-07", 12.96)]


def test_a_step_counts_only_when_it_is_missed():
    steps = PeakCharge((Step(0, 10), Step(2.5, 15), Step(5, 25)), top_days=3)
    for peak_kw, saved in (6, 10), (9, 0):
        house = house_with(charge=steps)
        shave(house, peak_kw)
        assert today(house)["peak"] == saved


def test_new_prices_of_a_charge_restate_the_month():
    house = house_with()
    shave(house)
    dearer = PeakCharge((Step(0, 0, 5),))
    house.settings = replace(house.settings, grid=Grid(peak_charges=(dearer,)))
    house.run(5, 0.0)
    assert today(house)["peak"] == pytest.approx(5 * 3.24)


def test_the_plan_s_peaks_count_as_potential_while_control_is_off():
    prices = prices_by_hour([0.1] * 2 + [0.4] * 46)
    house = house_with(prices)
    load = Series.from_rows([(BEGIN - DAY, BEGIN + 3 * DAY, 1.0)])
    snapshot = Snapshot(BEGIN + HOUR, prices.price, load=load, load_is_known=True)
    blind = replace(house.settings, grid=Grid())
    house.control, house.plan = False, make_plan(fit(snapshot, blind), snapshot, blind)
    house.run(60, 1.0)
    assert (house.totals.total, house.totals.potential_total) == pytest.approx((0, -4 * 5))


@pytest.mark.parametrize("meter", [False, True])
@pytest.mark.parametrize(("limit", "saved"), [(SolarLimit.NO_EXPORT, 0.3), (SolarLimit.NONE, 0)])
def test_solar_that_is_held_back_for_its_price_saves_what_it_would_have_cost(meter, limit, saved):
    house = house_with(
        prices_by_hour([0.2] * 9, -0.1), grid=Grid(curtail=True), level=10, meter=meter
    )
    house.plan = SimpleNamespace(solar_limit=limit)
    house.solar_kw, house.withheld_kw = 4, 3
    house.run(60, -3.0)
    assert house.totals.total == pytest.approx(saved)


def test_the_reference_loses_the_solar_that_its_inverter_clips():
    house = house_with(grid=Grid(inverter_limit_kw=3))
    house.solar_kw = 5
    house.run(60, -5.0)
    house.solar_kw = 0
    house.run(60, 4.05)
    assert house.totals.no_battery_total == pytest.approx(4.05 * 0.2 - 3 * 0.05)


def charge_car(house, minutes, kw, saved=0.0):
    """A car that came at 01:00 and could take 6 kW."""
    for _ in range(minutes // 5):
        before = house.reported.get("sessions", {}).get("car")
        kwh = (before.kwh if before else 0) + kw / 12
        car = Session(BEGIN + HOUR, BEGIN + 8 * HOUR, kwh, 6)
        house.reported = {"sessions": {"car": car}, "saved_by_load": {"car": saved}}
        house.reported["held_back"] = {"car"}
        house.run(5, 1.0 + kw)


def test_a_load_that_waited_saves_its_price_and_its_peak():
    house = house_with()
    charge_car(house, 120, 0)
    charge_car(house, 90, 2)
    house.restart()
    charge_car(house, 90, 2, saved=0.5)
    day = today(house)
    assert (day["energy"], day["peak"], day["loads"]) == pytest.approx((0, 4 * (7 - 3), 0.5))
    house.reported = {"sessions": {}, "saved_by_load": {}}
    house.run(5, 1.0)
    assert house.totals.total == house.totals.today == pytest.approx(16.5)


def test_hindsight_is_worked_out_on_what_was_counted():
    house = house_with(prices_by_hour([0.1] * 2 + [0.4] * 46), grid=Grid())
    house.run(60, 0.0, Mode.CHARGE)
    house.run(245, 2.0)
    house.restart()
    assert judged(house) == {"2026-06-01": pytest.approx(8 * (0.4 - 0.1 / 0.81))}
    (month,) = house.tracker.days.by_month(house.tracker.past.verdict.saved)
    assert (month["total"], month["hindsight"]) == (1.12, 2.2123)


def test_hindsight_schedules_the_loads_and_shaves_the_peak():
    house = house_with()
    house.settings = replace(house.settings, battery=Battery(1, reserve_kwh=1))
    charge_car(house, 120, 0)
    charge_car(house, 180, 2)
    charge_car(house, 125, 0)
    assert judged(house)["2026-06-01"] == pytest.approx(4 * (7 - 1 - 6 / 7), abs=0.01)


def test_a_month_that_is_judged_gives_up_its_slots():
    house = house_with(prices_by_hour(([0.1] * 2 + [0.4] * 22) * 40), grid=Grid())
    for gap_days in 0, 33:
        house.now += timedelta(days=gap_days)
        house.run(245, 2.0)
    saved = judged(house)
    house.restart()
    assert judged(house) == saved
    assert saved["2026-06-01"] == pytest.approx(6 * (0.4 - 0.1 / 0.81))
    (run,) = encode_part(house.tracker.past)["slots"]["load"]
    assert run["start"] > BEGIN + 30 * DAY


def test_old_days_live_on_in_their_months():
    days = Days()
    for number in range(500):
        days.add(date(2026, 1, 1) + timedelta(number), np.array([1, 0.5, 0, 2, 0]))
    assert len(days.by_day({})) == 400
    first = days.by_month({"2026-01-03": 2, "2026-01-04": 3})[0]
    assert (first["month"], first["total"], first["hindsight"]) == ("2026-01", 31 * 1.5, 5)


def test_a_store_of_the_first_release_gives_its_running_day():
    house = house_with(prices_by_hour([0.1] * 2 + [0.4] * 46), grid=Grid())
    house.run(60, 0.0, Mode.CHARGE)
    house.run(240, 2.0)
    stored, tracker = encode_part(house.tracker), SavingsTracker()
    del stored["parts"]
    restore_part(tracker, stored)
    assert (tracker.totals, tracker.days.by_day({})) == (house.totals, [today(house)])
