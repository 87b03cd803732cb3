"""The optimum over a history of any length, window by window."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..battery import Battery, Grid
from ..records import Records
from ..series import Floats
from .costs import SLIVER_KWH, SlotCosts, slot_cost
from .linear import solve_linear
from .recursion import solve_recursive

# Windows keep the time linear and the memory bounded. What lies beyond one matters only to a
# battery that neither fills nor empties during the overlap: a week of 5-minute slots.
WINDOW_SLOTS = 6048
OVERLAP_SLOTS = 2016
# Roughly its time over a backtest's, for progress reports.
HINDSIGHT_EFFORT = 0.03


@dataclass(frozen=True, eq=False)
class Hindsight:
    """The level after each slot, and each slot's bill and wear."""

    level_kwh: Floats
    cost: Floats

    @property
    def bill(self) -> float:
        """The cost of the whole period."""
        return float(self.cost.sum())


def optimise(
    records: Records, battery: Battery, grid: Grid, progress: Callable[[float], None] | None = None
) -> Hindsight:
    """Return the cheapest use of a battery that starts at its reserve, and does not taper."""
    levels = np.full(len(records) + 1, battery.reserve_kwh, dtype=np.float64)
    whole = SlotCosts.of(records, battery, grid)
    first = 0
    while first < len(records) and battery.top_kwh - battery.reserve_kwh > SLIVER_KWH:
        last = min(first + WINDOW_SLOTS, len(records))
        costs = SlotCosts(whole.change_kwh[first:last], whole.cost[first:last])
        best = solve_linear(costs, battery, levels[first])
        if best is None:
            best = solve_recursive(costs, battery, levels[first])
        levels[first + 1 : last + 1] = best
        first = last if last == len(records) else last - OVERLAP_SLOTS
        if progress:
            progress(first / len(records))
    return Hindsight(levels[1:], slot_cost(records, battery, grid, np.diff(levels)))
