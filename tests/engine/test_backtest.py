"""The whole engine, slot after slot."""

import math
from dataclasses import replace
from datetime import datetime
from itertools import product
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from custom_components.dynamic_storage.engine.backtest import Window, backtest
from custom_components.dynamic_storage.engine.battery import Battery, Grid, Mode
from custom_components.dynamic_storage.engine.clock import Clock
from custom_components.dynamic_storage.engine.comparison import compare
from custom_components.dynamic_storage.engine.inputs import Settings, Strategy
from custom_components.dynamic_storage.engine.series import DAY, HOUR

from .made_up import NEW_YEAR, records_of, two_rate_days
from .scenes import ALL_MODES, SETTINGS, household, market, sunshine

PLANNED = [strategy for strategy in Strategy if strategy is not Strategy.SELF_CONSUMPTION]
TOLERANCE = 1e-6


@st.composite
def homes(draw):
    capacity = draw(st.floats(0.5, 40))
    reserve, ceiling = sorted(capacity * draw(st.sampled_from([0, 0.1, 0.8, 1])) for _ in range(2))
    powers = st.sampled_from([0.5, 3, 10, math.inf])
    battery = Battery(
        capacity,
        reserve,
        ceiling,
        charge_kw=draw(powers),
        discharge_kw=draw(powers),
        efficiency=draw(st.sampled_from([0.7, 0.9, 1])),
        wear_cost=draw(st.sampled_from([0, 0.03])),
        modes=ALL_MODES - draw(st.sets(st.sampled_from(sorted(ALL_MODES - {Mode.DISCHARGE})))),
        power_settable=draw(st.booleans()),
    )
    grid = Grid(draw(st.sampled_from([math.inf, 4])), draw(st.sampled_from([math.inf, 2, 0])))
    return Settings(battery, grid, strategy=draw(st.sampled_from(PLANNED)))


@given(homes(), st.integers(0, 999), st.sampled_from([900, 3600]), st.sampled_from([None, 0]))
def test_no_decision_breaks_a_limit(settings, seed, seconds, published_at):
    rng, slots = np.random.default_rng(seed), 3 * DAY // seconds + 10
    price = 0.1 + 0.2 * rng.standard_t(2, slots)
    export_price = price - rng.normal(0.05, 0.1, slots)
    load, pv = rng.exponential(seconds / HOUR, (2, slots))
    records = records_of(price, load, export_price, pv, seconds)
    trace = backtest(records, settings, start=NEW_YEAR + 3 * DAY, published_at=published_at)

    battery, grid, hours = settings.battery, settings.grid, seconds / HOUR
    net, drawn = trace.records.net_kwh, trace.grid_kwh
    taken = drawn - net - trace.curtailed_kwh
    assert trace.learning_slots == 0
    assert set(trace.modes) <= battery.modes
    assert (trace.level_kwh >= battery.reserve_kwh - TOLERANCE).all()
    assert (trace.level_kwh <= battery.top_kwh + TOLERANCE).all()
    assert (taken <= battery.charge_kw * hours + TOLERANCE).all()
    assert (-taken <= battery.discharge_kw * hours + TOLERANCE).all()
    most_in = grid.import_limit_kw * hours if Mode.CHARGE in battery.modes else 0
    most_out = grid.export_limit_kw * hours if Mode.EXPORT in battery.modes else 0
    assert (drawn <= np.maximum(net, most_in) + TOLERANCE).all()
    assert (-drawn <= np.maximum(-net, most_out) + TOLERANCE).all()


def brute_force(price, export_price, net, battery):
    """Try every sequence of whole-kWh levels."""
    eta = battery.one_way
    levels = np.array(list(product(range(int(battery.capacity_kwh) + 1), repeat=len(price))))
    change = np.diff(levels, prepend=0)
    taken = np.where(change > 0, change / eta, change * eta)
    drawn = net + taken
    most_out = np.inf if Mode.EXPORT in battery.modes else net.clip(0)
    possible = (-taken <= most_out + 1e-9).all(axis=1)
    return (drawn * np.where(drawn > 0, price, export_price)).sum(axis=1)[possible].min()


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("oddity", ["negative prices", "export above import"])
def test_odd_prices_are_met_as_well_as_by_brute_force(oddity, seed):
    rng, slots = np.random.default_rng(seed), 6
    modes = ALL_MODES - ({Mode.EXPORT} if seed % 2 else set())
    battery = Battery(4, efficiency=0.64, modes=modes)
    if oddity == "negative prices":
        price = rng.uniform(-0.3, 0.3, slots)
        export_price = price - rng.uniform(0, 0.1, slots)
    else:
        price, export_price = rng.uniform(0.05, 0.3, slots), rng.uniform(0.1, 0.5, slots)
    # Loads that move the level by whole kWh, so that the optimum is among those tried.
    net = rng.choice([-2.5, -1.25, 0.8, 1.6], slots)
    columns = (price, net.clip(0), export_price, (-net).clip(0))
    records = records_of(*(np.append(np.full(24, 0.2), column) for column in columns))

    trace = backtest(
        records, Settings(battery), start=NEW_YEAR + DAY, known_load=True, published_at=0
    )
    assert trace.bill == pytest.approx(brute_force(price, export_price, net, battery), abs=0.02)


@pytest.mark.parametrize("published_at", [None, 13 * HOUR])
def test_nothing_from_the_future_is_used(published_at):
    hours, noon = 8 * 24, 5 * 24 + 12
    price = market(hours)
    records = replace(records_of(price, household(hours), 0.05, sunshine(hours)), hint=price + 0.01)
    later, tomorrow = (np.where(np.arange(hours) >= first, 4, 1) for first in (noon, noon + 12))
    changed = replace(
        records,
        price=price * (tomorrow if published_at else later),
        hint=records.hint * tomorrow,
        load_kwh=records.load_kwh * later,
        pv_kwh=records.pv_kwh * later,
    )
    one, other = (
        backtest(r, SETTINGS, start=NEW_YEAR + 5 * DAY, published_at=published_at).decisions
        for r in (records, changed)
    )
    assert one[:12] == other[:12]
    assert one[12:] != other[12:]


def test_the_default_saves_more_than_simpler_rules_on_persistent_prices():
    hours = 42 * 24
    rivals = [Strategy.DETA_I, Strategy.YESTERDAY, Strategy.MEAN_PROFILE]
    records = records_of(market(hours), household(hours))
    result = compare(records, SETTINGS, [Strategy.ADAPTIVE, *rivals])
    ours, *theirs = (result.share(trace.bill) for trace in result.traces.values())
    assert max(theirs) < ours <= 100


def test_a_fixed_two_rate_tariff_is_learnt():
    result = compare(two_rate_days(14), SETTINGS, [Strategy.ADAPTIVE], refund_left=True)
    trace = result.traces[Strategy.ADAPTIVE]
    assert result.share(trace.bill) > 98
    assert trace.mode_changes <= 5 * result.period.days


def test_the_battery_is_left_alone_while_history_is_short():
    trace = backtest(two_rate_days(2), SETTINGS, start=NEW_YEAR)
    assert trace.learning_slots == 22
    assert trace.decisions[:22] == (None,) * 22
    assert Mode.CHARGE in trace.modes[22:]


@pytest.mark.parametrize(("day", "hours"), [("2026-03-28", 23), ("2026-10-24", 25)])
def test_tomorrow_is_published_whole_across_a_clock_change(day, hours):
    zone = ZoneInfo("Europe/Berlin")
    clock = Clock.from_zone(zone, NEW_YEAR, NEW_YEAR + 365 * DAY)
    window = Window(replace(two_rate_days(365), clock=clock), False, 13 * HOUR)
    one_pm = int(datetime.fromisoformat(f"{day}T13:00").replace(tzinfo=zone).timestamp())
    before, after = (window.at(t, t + HOUR).price.end[-1] for t in (one_pm - HOUR, one_pm))
    assert (before, after) == (one_pm + 11 * HOUR, one_pm + (11 + hours) * HOUR)
