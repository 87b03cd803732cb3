"""The optimum over a history of any length, window by window."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ..battery import Battery, Grid, Mode
from ..bill.origin import bought_after
from ..bill.parts import Bill
from ..physics import drawn_kwh
from ..records import Records
from ..series import Floats
from .costs import SLIVER_KWH, SlotCosts, best_drawn_kwh, bill_and_wear
from .flows import Need, Window
from .joint import solve_jointly
from .linear import solve_linear
from .peaks import Metering
from .recursion import solve_recursive

# Windows keep the time linear and the memory bounded. What lies beyond one matters only to a
# battery that neither fills nor empties during the overlap: a week of 5-minute slots.
WINDOW_SLOTS = 6048
OVERLAP_SLOTS = 2016
# Roughly its time over a backtest's, for progress reports.
HINDSIGHT_EFFORT = 0.03


@dataclass(frozen=True, eq=False)
class Hindsight:
    """The level after each slot, and each slot's bill and wear. The rest is as in a `Trace`."""

    level_kwh: Floats
    cost: Floats
    grid_kwh: Floats = field(default_factory=lambda: np.empty(0))
    flexible_kwh: Floats = field(default_factory=lambda: np.empty(0))
    curtailed_kwh: Floats = field(default_factory=lambda: np.empty(0))
    peak_cost: float = 0.0

    @property
    def bill(self) -> float:
        """The cost of the whole period."""
        return float(self.cost.sum()) + self.peak_cost


def optimise(
    records: Records, battery: Battery, grid: Grid, progress: Callable[[float], None] | None = None
) -> Hindsight:
    """Return the cheapest use of a battery that starts at its reserve, and does not taper."""
    solar_only = grid.export_solar_only and Mode.EXPORT in battery.modes
    joint = len(records) and (grid.peak_charges or records.sessions or grid.curtail or solar_only)
    solve = _jointly if joint else _battery_alone
    levels, drawn, flexible = solve(records, battery, grid, progress or (lambda _done: None))
    change = np.diff(levels, prepend=battery.reserve_kwh)
    lost = drawn - drawn_kwh(battery, records.net_kwh + flexible, 0, change)
    cost = bill_and_wear(records, battery, grid, change, drawn)
    peak_cost = Bill.of(records, grid, cost, drawn).peak
    return Hindsight(levels, cost, drawn, flexible, lost.clip(0), peak_cost)


def _battery_alone(
    records: Records, battery: Battery, grid: Grid, progress: Callable[[float], None]
) -> tuple[Floats, Floats, Floats]:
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
        progress(first / len(records))
    drawn = best_drawn_kwh(records, battery, grid, np.diff(levels))
    return levels[1:], drawn, np.zeros(len(records))


def _jointly(
    records: Records, battery: Battery, grid: Grid, progress: Callable[[float], None]
) -> tuple[Floats, Floats, Floats]:
    levels = np.full(len(records) + 1, battery.reserve_kwh, dtype=np.float64)
    drawn, flexible = np.zeros((2, len(records)))
    meterings = [Metering.of(charge, records) for charge in grid.peak_charges]
    missing = np.array([session.kwh for session in records.sessions], float)
    at_once, first, bought = records.at_once_kwh, 0, 0.0
    while first < len(records):
        kept, last = _window(records, meterings, first)
        needs = _needs(records, missing, first, last)
        window = Window(
            records.slots(first, last),
            battery,
            grid,
            levels[first],
            bought,
            list(needs.values()),
            at_once[first:last],
        )
        tick = partial(progress, first / len(records))
        course = solve_jointly(window, meterings, drawn[:first].clip(0), tick)
        levels[first + 1 : last + 1], drawn[first:last] = course.level_kwh, course.grid_kwh
        flexible[first:last] = course.flexible_kwh
        for (number, need), given in zip(needs.items(), course.given_kwh, strict=True):
            missing[number] -= given[need.slots < kept - first].sum()
        for slot in range(first, kept) if grid.export_solar_only else ():
            bought = bought_after(battery, bought, levels[slot], levels[slot + 1], drawn[slot])
        first = kept
        progress(first / len(records))
    return levels[1:], drawn, flexible


def _window(records: Records, meterings: list[Metering], first: int) -> tuple[int, int]:
    """Return the slot up to which a window's course is kept, and that up to which it looks."""
    kept, last = first + WINDOW_SLOTS - OVERLAP_SLOTS, first + WINDOW_SLOTS
    if meterings:
        kept = min(it.month_end(first) for it in meterings)
        # The next month's peak decides what to leave in store, so all its days are in view.
        last = max(it.month_end(kept) for it in meterings) if kept < len(records) else kept
    return (kept, last) if last < len(records) else (len(records), len(records))


def _needs(records: Records, missing: Floats, first: int, last: int) -> dict[int, Need]:
    """Return, by the session's number, what each needs of a window."""
    needs = {}
    for number, session in enumerate(records.sessions):
        if session.end > records.start[first] and session.start < records.end[last - 1]:
            begin = max(int(records.end.searchsorted(session.start, "right")), first)
            slots = np.arange(begin, records.start.searchsorted(session.end))
            most, inside = session.most_kwh(records.start[slots], records.end[slots]), slots < last
            kwh = float(np.clip(missing[number], 0, most.sum()))
            least = max(kwh - float(most[~inside].sum()), 0)
            needs[number] = Need(slots[inside] - first, most[inside], least, kwh)
    return needs
