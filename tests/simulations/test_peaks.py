"""Under a peak charge, Home Assistant must keep the peak that the backtest promises."""

import os

import pytest

from custom_components.dynamic_storage.engine.bill.charges import PeakCharge

from .peaks import CHARGES, async_compare

DAYS = int(os.environ.get("PEAK_DAYS", "1"))
CASES = [
    ("flanders", 2, "switches", "grid", 30),
    ("flanders", 3, "select", "grid", 30),
    ("norway", 2, "switches", "grid", 60),
    ("norway", 1, "select", "imported", 60),
]
MOST_WRITES_A_DAY = 75


@pytest.mark.parametrize(("kind", "seed", "way", "meter", "lag"), CASES if DAYS > 1 else CASES[:1])
async def test_the_peak_is_the_backtests(home, no_outlook, kind, seed, way, meter, lag):
    outcome = await async_compare(home, kind, seed, DAYS, way, meter, lag, every=lag)
    print(outcome)
    edges = [step.from_kw for step in PeakCharge.from_dict(CHARGES[kind]).table if kind == "norway"]

    assert outcome.live_kw <= 1.05 * outcome.planned_kw < outcome.unaided_kw
    assert not any(outcome.planned_kw < edge <= outcome.live_kw for edge in edges)
    # A late meter puts the start of a 5 kW burst into the quarter-hour that follows.
    assert outcome.shown_kw == pytest.approx(outcome.live_kw, rel=0.05, abs=5 * lag / 900)
    assert outcome.commands_a_day <= MOST_WRITES_A_DAY
    assert home.notices_seen == set()
