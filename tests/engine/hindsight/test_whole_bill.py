from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import product

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.battery import Battery, Grid, Mode
from custom_components.dynamic_storage.engine.bill.charges import PeakCharge, Step
from custom_components.dynamic_storage.engine.bill.windows import Window
from custom_components.dynamic_storage.engine.hindsight import joint, optimum, program
from custom_components.dynamic_storage.engine.hindsight.optimum import optimise
from custom_components.dynamic_storage.engine.loads.load import NO_BATTERY
from custom_components.dynamic_storage.engine.loads.sessions import Session

from ..made_up import NEW_YEAR, records_of

ALL_MODES = frozenset(Mode)
HOME_BATTERY = Battery(10, charge_kw=5, discharge_kw=5, efficiency=0.9)
PER_KW = PeakCharge((Step(0, 0, 4),))
STEPS = PeakCharge((Step(0, 2), Step(1, 5), Step(2, 9), Step(4, 20)), top_days=3)
SLACK = 1e-5


def peak_bills(charge, records, imported):
    """Bill rows of imports five minutes at a time, by the calendar."""
    intervals, months = {}, {}
    for slot, (start, end) in enumerate(zip(records.start, records.end, strict=True)):
        for at in range(start, end, 300):
            kwh = imported[..., slot] * 300 / (end - start)
            intervals[at - at % charge.seconds] = intervals.get(at - at % charge.seconds, 0) + kwh
    for at, kwh in intervals.items():
        day = datetime.fromtimestamp(at, UTC).date()
        inside = [weight for it, weight in charge.windows if it.begins <= at % 86400 < it.ends]
        kw = max(inside, default=0 if charge.windows else 1) * kwh * 60 / charge.minutes
        days = months.setdefault(f"{day - timedelta(charge.billing_day - 1):%Y%m}", {})
        days[day] = np.maximum(days.get(day, 0), kw)
    total = 0
    for days in months.values():
        kw = np.sort(list(days.values()), axis=0)[-charge.top_days :].mean(axis=0)
        amount = 0
        for step in charge.table:
            reached = np.maximum(kw - 0.001, 0) >= step.from_kw
            amount = np.where(reached, step.fixed + step.per_kw * (kw - step.from_kw), amount)
        total += amount * (len(days) if charge.per_day else 1)
    return total


def bills(records, battery, grid, levels, flexible, lost=None):
    """Bill rows of courses from first principles; infinite where one breaks a limit."""
    hours, load = records.hours, records.load_kwh + flexible
    change = np.diff(levels, prepend=battery.reserve_kwh)
    taken = np.where(change > 0, change / battery.one_way, change * battery.one_way)
    unlimited = load - records.pv_kwh + taken
    least = np.maximum(-grid.export_limit_kw * hours, load - grid.inverter_limit_kw * hours)
    forced = (least - unlimited).clip(0)
    lost = forced if lost is None else lost
    meter, charging, discharging = unlimited + lost, taken > SLACK, taken < -SLACK
    limit = grid.import_limit_kw * hours
    broken = (
        (levels < battery.reserve_kwh - SLACK)
        | (levels > battery.top_kwh + SLACK)
        | (taken > battery.charge_kw * hours + SLACK)
        | (taken < -battery.discharge_kw * hours - SLACK)
        | (meter > load + grid.inverter_limit_kw * hours + SLACK)
        | (lost < forced - SLACK)
        | (lost > records.pv_kwh + SLACK)
        | (lost > forced * ~discharging + SLACK) & (not grid.curtail)
        | charging & (meter > (limit if Mode.CHARGE in battery.modes else 0) + SLACK)
        | discharging & (meter < -SLACK) & (Mode.EXPORT not in battery.modes)
    )
    house = records.net_kwh + (records.pv_kwh if grid.curtail else forced_at_rest(records, grid))
    broken |= meter > np.maximum(limit, house + records.at_once_kwh) + SLACK
    solar = 0
    for slot in range(len(records) * grid.export_solar_only):
        took, drew = taken[..., slot], meter[..., slot]
        solar += (took - drew.clip(0)).clip(0) * battery.one_way
        solar -= np.minimum(-took, -drew).clip(0) / battery.one_way
        broken[..., slot] |= solar < -10 * SLACK
        solar = np.minimum(solar, levels[..., slot] - battery.reserve_kwh)
    cost = meter * np.where(meter > 0, records.price, records.export_price)
    cost += battery.wear_cost * np.maximum(-change, 0)
    charges = sum(peak_bills(charge, records, meter.clip(0)) for charge in grid.peak_charges)
    return np.where(broken, np.inf, cost).sum(axis=-1) + charges


def forced_at_rest(records, grid):
    taken = np.minimum(
        grid.inverter_limit_kw, records.load_kwh / records.hours + grid.export_limit_kw
    )
    return (records.pv_kwh - taken * records.hours).clip(0)


def checked(records, battery, grid):
    """Return hindsight, once it is shown to be a real course at the bill that it states."""
    best = optimise(records, battery, grid)
    course = best.level_kwh, best.flexible_kwh, best.curtailed_kwh
    assert bills(records, battery, grid, *course) == pytest.approx(best.bill, abs=1e-4)
    free = np.ones(len(records), bool)
    for session in records.sessions:
        most = session.most_kwh(records.start, records.end)
        assert best.flexible_kwh[most > 0].sum() == pytest.approx(session.kwh, abs=SLACK)
        assert (best.flexible_kwh <= most + SLACK)[most > 0].all()
        free &= most == 0
    assert not best.flexible_kwh[free].any()
    return best


def some_charge(rng):
    tables = (
        (Step(0, 0, 0.3),),
        (Step(0, 0.2), Step(1, 0.2, 0.5)),
        (Step(0, 0, 0.6), Step(2, 1.2, 0.1)),
        (Step(0, 0.1), Step(1, 0.5), Step(2, 0.7), Step(4, 1.8)),
    )
    windows = ((Window(begins=0, ends=1800), 0.5), (Window(begins=82800), 1.0))
    return PeakCharge(
        tables[rng.integers(4)],
        minutes=int(rng.choice([15, 20, 60])),
        top_days=int(rng.integers(1, 4)),
        per_day=rng.random() < 0.3,
        windows=windows if rng.random() < 0.3 else (),
        billing_day=int(rng.choice([1, 2, 15])),
    )


def small_case(seed):
    """Four slots around two midnights, with some of all that a bill can have."""
    rng = np.random.default_rng(seed)
    seconds = int(rng.choice([1800, 3600]))
    prices = rng.normal(0.15, 0.3, 4), rng.normal(0.05, 0.3, 4)
    solar = rng.integers(0, 3, 4) * rng.integers(0, 2, 4)
    records = records_of(prices[0], rng.integers(0, 3, 4), prices[1], solar)
    start = NEW_YEAR + np.array([-seconds, 0, seconds, 86400])
    per_hour = 3600 / seconds
    session = Session(int(start[0]), int(start[2] + seconds), 2, rng.choice([1, 2]) * per_hour)
    sessions = (session,) * int(rng.integers(2))
    battery = Battery(
        3,
        reserve_kwh=1,
        charge_kw=rng.choice([2, np.inf]) * per_hour,
        discharge_kw=rng.choice([1, np.inf]) * per_hour,
        efficiency=rng.choice([1, 0.25]),
        wear_cost=rng.choice([0, 0.03]),
        modes=ALL_MODES - [set(), set(), {Mode.EXPORT}, {Mode.CHARGE}][rng.choice(4)],
    )
    grid = Grid(
        *(rng.choice([*kwh, np.inf, np.inf]) * per_hour for kwh in ([2], [0, 1], [1, 2])),
        curtail=rng.random() < 0.4,
        export_solar_only=rng.random() < 0.4,
        peak_charges=tuple(some_charge(rng) for _ in range(rng.integers(3))),
    )
    return replace(records, start=start, end=start + seconds, sessions=sessions), battery, grid


def by_brute_force(records, battery, grid):
    """Return the lowest bill among all courses in whole kWh."""
    levels = np.array(list(product(range(1, 4), repeat=4)), float)
    flexible = np.zeros((1, 4))
    for session in records.sessions:
        most = session.most_kwh(records.start, records.end).astype(int)
        splits = product(*map(range, most + 1))
        flexible = np.array([split for split in splits if sum(split) == session.kwh], float)
    losses = product(*map(range, records.pv_kwh.astype(int) + 1))
    lost = np.array(list(losses), float)[:, None, None] if grid.curtail else None
    levels = np.broadcast_to(levels, (len(flexible), *levels.shape))
    return bills(records, battery, grid, levels, flexible[:, None], lost).min()


@pytest.mark.parametrize("seed", range(100))
def test_it_is_a_real_course_that_brute_force_does_not_beat(seed):
    case = small_case(seed)
    assert checked(*case).bill <= by_brute_force(*case) + 1e-3


@pytest.mark.parametrize("seed", range(25))
def test_the_way_for_many_awkward_slots_gives_a_real_course_too(monkeypatch, seed):
    monkeypatch.setattr(joint, "MOST_EXACT_WORK", 0)
    checked(*small_case(seed))


def busy_days(days, export_price=0.0, gap_days=0):
    """Noisy prices, some below zero, with sun at noon and a car. A gap follows each three days."""
    rng, hour = np.random.default_rng(1), np.arange(24 * days)
    price = 0.15 + 0.1 * np.sin(hour * np.pi / 12) + rng.normal(0, 0.05, len(hour))
    sun = (-4 * np.cos(hour * np.pi / 12)).clip(0) * rng.random(days).repeat(24)
    records = records_of(price, rng.gamma(2, 0.6, len(hour)), export_price, sun)
    start = records.start + hour // 72 * gap_days * 86400
    evenings = start[18:-24:24][np.diff(start[18::24]) == 86400]
    sessions = (Session(int(at), int(at) + 12 * 3600, 9, 7) for at in evenings)
    return replace(records, start=start, end=start + 3600, sessions=tuple(sessions))


@pytest.mark.parametrize(("solar_only", "missed"), [(False, 0.002), (True, 0.02)])
def test_the_way_for_many_awkward_slots_comes_close(monkeypatch, solar_only, missed):
    grid = Grid(curtail=True, export_solar_only=solar_only, peak_charges=(PER_KW,))
    case = busy_days(2, 0.15), replace(HOME_BATTERY, modes=ALL_MODES), grid
    monkeypatch.setattr(joint, "MOST_EXACT_WORK", np.inf)
    exact, without = checked(*case).bill, optimise(case[0], NO_BATTERY, grid).bill
    monkeypatch.setattr(joint, "MOST_EXACT_WORK", 0)
    assert exact - 1e-4 <= checked(*case).bill <= exact + missed * (without - exact)


@pytest.mark.parametrize(
    "charges", [(), (PER_KW,), (STEPS,), (PER_KW, replace(STEPS, billing_day=10, per_day=True))]
)
def test_windows_find_what_one_long_run_finds(monkeypatch, charges):
    records = busy_days(15, gap_days=12)
    case = replace(records, price=abs(records.price)), HOME_BATTERY, Grid(peak_charges=charges)
    monkeypatch.setattr(optimum, "WINDOW_SLOTS", 200)
    monkeypatch.setattr(optimum, "OVERLAP_SLOTS", 110)
    in_windows, reports = checked(*case), []
    monkeypatch.setattr(optimum, "_window", lambda records, *_: (len(records),) * 2)
    assert in_windows.bill == pytest.approx(optimise(*case, reports.append).bill, abs=0.002)
    assert reports[-1] == 1


def test_a_peak_is_shaved_as_far_as_the_battery_reaches():
    records = records_of(np.full(4, 0.1), [0, 0, 6, 0])
    best = checked(records, Battery(3), Grid(peak_charges=(PER_KW,)))
    assert (best.peak_cost, best.bill) == pytest.approx((12, 12.6))


def test_loads_alone_take_the_cheap_hours_under_a_step():
    records = records_of([0.4, 0.1, 0.2, 0.3], 0)
    records = replace(records, sessions=(Session(NEW_YEAR, NEW_YEAR + 4 * 3600, 5, 7),))
    best = checked(records, NO_BATTERY, Grid(peak_charges=(STEPS,)))
    assert best.flexible_kwh == pytest.approx([0, 2, 2, 1], abs=0.01)


def test_a_table_that_falls_does_not_lure_it_to_a_higher_peak():
    falling = PeakCharge((Step(0, 0, 4), Step(5, 1, 1)))
    records = records_of(np.full(4, 0.1), [0, 0, 6, 0])
    assert checked(records, Battery(3), Grid(peak_charges=(falling,))).peak_cost == pytest.approx(
        12
    )


def test_a_solver_that_runs_out_of_time_leaves_a_real_course(monkeypatch):
    monkeypatch.setattr(program, "SECONDS_LIMIT", 0)
    case = busy_days(3), HOME_BATTERY, Grid(peak_charges=(PER_KW,))
    assert checked(*case).bill < checked(case[0], NO_BATTERY, case[2]).bill
