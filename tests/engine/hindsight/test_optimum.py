import json
from dataclasses import replace
from datetime import UTC, datetime
from itertools import product

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.battery import Battery, Grid, Mode
from custom_components.dynamic_storage.engine.files.reader import read_records
from custom_components.dynamic_storage.engine.hindsight import linear, optimum, recursion
from custom_components.dynamic_storage.engine.hindsight.costs import SlotCosts
from custom_components.dynamic_storage.engine.hindsight.optimum import optimise

from ..made_up import records_of

ALL_MODES = frozenset(Mode)
HOME_BATTERY = Battery(10, charge_kw=5, discharge_kw=5, efficiency=0.9)


def bills(records, battery, grid, levels):
    """Bill paths of levels from first principles; infinite where one breaks a limit."""
    change = np.diff(levels, prepend=battery.reserve_kwh)
    taken = np.where(change > 0, change / battery.one_way, change * battery.one_way)
    net, hours, slack = records.net_kwh, records.hours, 1e-6
    meter = net + taken
    most_in = grid.import_limit_kw * hours if Mode.CHARGE in battery.modes else 0
    most_out = grid.export_limit_kw * hours if Mode.EXPORT in battery.modes else 0
    allowed = (
        (levels >= battery.reserve_kwh - slack)
        & (levels <= battery.top_kwh + slack)
        & (taken <= battery.charge_kw * hours + slack)
        & (taken >= -battery.discharge_kw * hours - slack)
        & (meter <= np.maximum(net, most_in) + slack)
        & (meter >= np.minimum(net, -most_out) - slack)
    )
    sold = np.minimum(-meter, grid.export_limit_kw * hours)
    cost = np.where(meter > 0, meter * records.price, -sold * records.export_price)
    cost += battery.wear_cost * np.maximum(-change, 0)
    return np.where(allowed, cost, np.inf).sum(axis=-1)


def small_case(seed):
    """Five slots in which every limit is a whole number of stored kWh, and so is the optimum."""
    rng = np.random.default_rng(seed)
    one_way = rng.choice([1, 0.5])
    net = 2.0 * rng.integers(-2, 3, 5)
    records = records_of(
        rng.normal(0.1, 0.3, 5), net.clip(0), rng.normal(0, 0.3, 5), -net.clip(max=0)
    )
    battery = Battery(
        7,
        reserve_kwh=1,
        ceiling_kwh=6,
        charge_kw=rng.choice([2, 4, np.inf]),
        discharge_kw=rng.choice([1, 2, np.inf]),
        efficiency=one_way**2,
        wear_cost=rng.choice([0, 0.03]),
        modes=ALL_MODES - [set(), {Mode.EXPORT}, {Mode.CHARGE}][rng.choice(3)],
    )
    return records, battery, Grid(rng.choice([2, 6, np.inf]), rng.choice([0, 2, np.inf]))


def noisy_days(slots, export_price):
    rng = np.random.default_rng(1)
    price = 0.15 + 0.1 * np.sin(np.arange(slots) * np.pi / 12) + rng.normal(0, 0.05, slots)
    price = abs(price) if export_price == 0 else price
    return records_of(price, rng.gamma(2, 0.4, slots), export_price, rng.gamma(1, 0.5, slots))


@pytest.mark.parametrize("seed", range(120))
def test_it_equals_brute_force_with_any_prices_and_limits(seed):
    records, battery, grid = small_case(seed)
    every_path = np.array(list(product(range(1, 7), repeat=5)), float)
    best = optimise(records, battery, grid)
    assert best.bill == pytest.approx(bills(records, battery, grid, every_path).min(), abs=1e-6)
    assert best.bill == pytest.approx(bills(records, battery, grid, best.level_kwh))


def test_a_negative_price_is_not_milked_by_charging_and_discharging_at_once():
    best = optimise(records_of([-1.0], 5), Battery(1, charge_kw=5, efficiency=0.25), Grid())
    assert best.bill == pytest.approx(-7)


def test_a_high_export_price_is_not_milked_by_buying_and_selling_at_once():
    battery = Battery(1, modes=ALL_MODES)
    assert optimise(records_of([0.1], 0, 0.5), battery, Grid()).bill == pytest.approx(0)
    assert optimise(records_of([0.1, 0.1], 0, 0.5), battery, Grid()).bill == pytest.approx(-0.4)


def test_the_recursion_and_highs_agree_where_both_apply():
    records, battery = noisy_days(300, 0), replace(HOME_BATTERY, wear_cost=0.01)
    costs = SlotCosts.of(records, battery, Grid())
    by_highs = bills(records, battery, Grid(), linear.solve_linear(costs, battery, 0))
    by_recursion = bills(records, battery, Grid(), recursion.solve_recursive(costs, battery, 0))
    assert by_recursion == pytest.approx(by_highs, abs=1e-6)


@pytest.mark.parametrize("export_price", [0, 0.15])
def test_windows_find_what_one_long_run_finds(monkeypatch, export_price):
    case = noisy_days(500, export_price), replace(HOME_BATTERY, modes=ALL_MODES), Grid()
    whole, reports = optimise(*case), []
    monkeypatch.setattr(optimum, "WINDOW_SLOTS", 200)
    monkeypatch.setattr(optimum, "OVERLAP_SLOTS", 100)
    assert bills(*case, optimise(*case, reports.append).level_kwh) == pytest.approx(whole.bill)
    assert reports == [0.2, 0.4, 0.6, 1]


@pytest.mark.parametrize(
    ("module", "limit", "value", "export_price"),
    [(linear, "SECONDS_LIMIT", 0, 0), (recursion, "MAX_CORNERS", 12, 0.15)],
)
def test_a_case_that_hits_a_limit_still_gets_a_real_and_good_plan(
    monkeypatch, module, limit, value, export_price
):
    case = noisy_days(200, export_price), replace(HOME_BATTERY, modes=ALL_MODES), Grid()
    best = optimise(*case).bill
    monkeypatch.setattr(module, limit, value)
    assert bills(*case, optimise(*case).level_kwh) == pytest.approx(best, rel=0.01)


def test_a_battery_with_no_room_stays_at_its_reserve():
    best = optimise(records_of([0.1, 0.5], 1), Battery(5, reserve_kwh=5), Grid())
    assert (best.level_kwh.tolist(), best.bill) == ([5, 5], pytest.approx(0.6))


@pytest.mark.parametrize("name", ["pjm_2024", "alberta_2024", "sydney_2024"])
def test_a_real_year_costs_no_more_than_the_reference_says(real_data, name):
    case = json.loads((real_data / "cases.json").read_text())[name]
    records = read_records(real_data / f"{name}.csv")
    midnight = datetime.fromisoformat(case["start"]).replace(tzinfo=UTC).timestamp()
    records = records.since(midnight - records.clock.offset_at(midnight))
    battery = replace(HOME_BATTERY, modes=ALL_MODES) if case["allow_export"] else HOME_BATTERY
    bill = bills(records, battery, Grid(), optimise(records, battery, Grid()).level_kwh)
    assert case["bill_hindsight"] - 0.2 < bill < case["bill_hindsight"] + 0.001
