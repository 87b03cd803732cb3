"""Whatever the tariff, the battery and the history, a replay keeps to all limits."""

import math
from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from custom_components.dynamic_storage.engine.backtest import backtest
from custom_components.dynamic_storage.engine.battery import Battery, Grid, Mode
from custom_components.dynamic_storage.engine.bill.charges import PeakCharge, Step
from custom_components.dynamic_storage.engine.bill.windows import Days, Window
from custom_components.dynamic_storage.engine.inputs import Settings
from custom_components.dynamic_storage.engine.physics import drawn_kwh
from custom_components.dynamic_storage.engine.series import DAY, HOUR

from ..made_up import NEW_YEAR, records_of
from ..scenes import ALL_MODES

one_of = st.sampled_from
TOLERANCE = 1e-6
TABLES = [
    (Step(0),),
    (Step(0, 0, 8),),
    (Step(0, 10), Step(2.5, 10, 4)),
    (Step(0, 8), Step(0.5, 15), Step(2, 25), Step(50, 90)),
    (Step(0, 0, 5), Step(1, 30, 1), Step(3, 2)),
]
WINDOWS = [
    (),
    ((Window(begins=HOUR + 1800, ends=3 * HOUR), 1.0),),
    ((Window(frozenset({7})), 1.0),),
    ((Window(days=Days.WORKING), 2.0), (Window(begins=22 * HOUR, ends=2 * HOUR), 0.0)),
]
charges = st.builds(
    PeakCharge,
    one_of(TABLES),
    one_of([5, 15, 20, 60]),
    one_of([1, 3, 31]),
    st.booleans(),
    one_of(WINDOWS),
    billing_day=one_of([1, 3, 4]),
)
batteries = st.builds(
    Battery,
    one_of([1.0, 40.0]),
    one_of([0.0, 0.5]),
    charge_kw=one_of([0.5, 5, math.inf]),
    discharge_kw=one_of([0.5, math.inf]),
    efficiency=one_of([0.8, 1.0]),
    modes=st.sets(one_of(sorted(ALL_MODES - {Mode.DISCHARGE}))).map(ALL_MODES.difference),
    power_settable=st.booleans(),
)
grids = st.builds(
    Grid,
    one_of([math.inf, 4]),
    one_of([math.inf, 2, 0]),
    one_of([math.inf, 1.5]),
    st.booleans(),
    st.booleans(),
    st.lists(charges, max_size=2).map(tuple),
)


@settings(max_examples=25)
@given(
    batteries, grids, st.integers(0, 99), one_of([900, 3600]), one_of([1, 28]), one_of([0, 1, 3])
)
def test_a_replay_keeps_to_all_limits(battery, grid, seed, seconds, training_days, mean_kw):
    rng, slots, hours = np.random.default_rng(seed), 2 * DAY // seconds + 5, seconds / HOUR
    price = 0.1 + 0.2 * rng.standard_t(2, slots)
    load, pv = rng.exponential(mean_kw * hours, (2, slots))
    records = records_of(price, load, price - rng.normal(0.05, 0.1, slots), pv, seconds)
    home = replace(Settings(battery, grid), training_days=training_days)
    trace = backtest(records, home, start=NEW_YEAR + 2 * DAY, published_at=seed % 2 or None)

    run, levels = trace.records, np.append(battery.reserve_kwh, trace.level_kwh)
    taken = drawn_kwh(battery, 0, levels[:-1], levels[1:])
    assert trace.learning_slots == 0
    assert math.isfinite(trace.bill)
    assert set(trace.modes) <= battery.modes
    assert (
        battery.reserve_kwh - TOLERANCE
        <= levels.min()
        <= levels.max()
        <= battery.top_kwh + TOLERANCE
    )
    assert np.allclose(trace.grid_kwh, run.net_kwh + taken + trace.curtailed_kwh)
    assert (trace.curtailed_kwh <= run.pv_kwh + TOLERANCE).all()
    assert (
        np.abs(run.load_kwh - trace.grid_kwh) <= grid.inverter_limit_kw * hours + TOLERANCE
    ).all()
    assert (-trace.grid_kwh <= grid.export_limit_kw * hours + TOLERANCE).all()
    assert (
        trace.grid_kwh <= np.maximum(run.load_kwh, grid.import_limit_kw * hours) + TOLERANCE
    ).all()
