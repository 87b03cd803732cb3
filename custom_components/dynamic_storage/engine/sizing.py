"""Storage sizing (the paper's Appendix B).

The best capacity B is where one more kWh saves only what it costs: -MinC'(B) equals the amortised
cost. That is the peak of the gain, saving less cost, which also serves for a strategy, whose
saving need not be concave.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from .backtest import Trace, backtest
from .battery import Battery, Grid
from .bill.parts import Bill
from .hindsight.optimum import HINDSIGHT_EFFORT, Hindsight, optimise
from .inputs import Settings, Strategy
from .ledger import refund_energy_left
from .loads.load import NO_BATTERY
from .period import Period, Progress, Stages, rounded
from .records import Records
from .series import DAY

HINDSIGHT = "hindsight"
DAYS_A_YEAR = 365.25

ROUND_SIZES = [round(size * 10.0**power, 6) for power in range(-3, 9) for size in (1, 2, 5)]
FIRST_SIZES = 6
FURTHER_SIZES = 5


@dataclass(frozen=True)
class Point:
    """One capacity. Savings are against the same home and strategy without a battery."""

    capacity_kwh: float
    saving: float
    yearly_saving: float
    yearly_gain: float
    """The yearly saving less the battery's price spread over its years."""
    payback_years: float | None
    yearly_peak_saving: float = 0.0
    """The part of the yearly saving that is on peak charges."""

    def as_dict(self) -> dict[str, float | None]:
        """Return the point as JSON types."""
        return {name: rounded(value) for name, value in asdict(self).items()}


@dataclass(frozen=True)
class Curve:
    """The points of hindsight or of one strategy, by capacity."""

    name: str
    points: tuple[Point, ...]

    @property
    def best(self) -> Point | None:
        """The smallest size with the highest gain, or None if no size pays for itself."""
        best = max(self.points, key=lambda point: round(point.yearly_gain, 6))
        return best if round(best.yearly_gain, 6) > 0 else None

    def as_dict(self) -> dict[str, Any]:
        """Return the curve as JSON types."""
        return {
            "name": self.name,
            "best": self.best.as_dict() if self.best else None,
            "best_is_largest": self.best is self.points[-1],
            "points": [point.as_dict() for point in self.points],
        }


@dataclass(frozen=True, eq=False)
class Sizing:
    """Saving by capacity, for hindsight and then for each strategy."""

    period: Period
    cost_per_kwh: float
    years: float
    bill_no_battery: float
    curves: tuple[Curve, ...]

    def as_dict(self) -> dict[str, Any]:
        """Return the result as JSON types."""
        return self.period.as_dict() | {
            "cost_per_kwh": self.cost_per_kwh,
            "years": self.years,
            "bill_no_battery": rounded(self.bill_no_battery),
            "curves": [curve.as_dict() for curve in self.curves],
        }


def size_battery(
    records: Records,
    settings: Settings,
    *,
    cost_per_kwh: float,
    years: float,
    strategies: Sequence[Strategy] = (),
    capacities: Iterable[float] | None = None,
    start: float | None = None,
    known_load: bool = False,
    published_at: int | None = None,
    refund_left: bool = False,
    progress: Progress | None = None,
    so_far: Callable[[Sizing], None] | None = None,
) -> Sizing:
    """Try batteries of these capacities, or of sizes that suit the home.

    The power stays that of `settings.battery`; its reserve and ceiling scale with the capacity.
    `refund_left` and `progress` are as in `compare`. `so_far` gets the result after each size.
    """
    if not (0 <= cost_per_kwh < math.inf and 0 < years < math.inf):
        raise ValueError("the cost must be 0 or more, and the years above 0")
    # Hindsight alone needs no training window.
    period = Period.of(records, settings, start if strategies else start or 0)
    no_battery = period.no_battery(settings.grid)
    given = sorted(set(capacities or ()))
    sizes, further = given or _first_sizes(period), 0 if given else FURTHER_SIZES
    runs = {None: HINDSIGHT_EFFORT} | dict.fromkeys(strategies, 1.0)
    # What waiting loads and curtailment save by themselves must not pay for a battery.
    saves_anyway = bool(period.records.sessions) or settings.grid.curtail
    stages = Stages(progress, sum(runs.values()) * (len(sizes) + further + saves_anyway))

    def billed(strategy: Strategy | None, battery: Battery) -> Bill:
        stage = stages.next(runs[strategy])
        if strategy is None:
            run: Trace | Hindsight = optimise(period.records, battery, settings.grid, stage)
        else:
            sized = replace(settings, battery=battery, strategy=strategy)
            trace = backtest(
                records,
                sized,
                start=period.start,
                known_load=known_load,
                published_at=published_at,
                progress=stage,
            )
            run = refund_energy_left(trace, sized) if refund_left else trace
        return Bill.of(period.records, settings.grid, run.cost, run.grid_kwh)

    @cache
    def without_battery(strategy: Strategy | None) -> Bill:
        return billed(strategy, NO_BATTERY) if saves_anyway else no_battery

    def measure(strategy: Strategy | None, capacity: float) -> Point:
        without = without_battery(strategy)
        bill = billed(strategy, _scaled(settings.battery, capacity))
        on_peaks = _yearly_peak_saving(period, settings.grid, without, bill)
        yearly = (without.energy - bill.energy) * DAYS_A_YEAR / period.days + on_peaks
        saving, price = without.total - bill.total, capacity * cost_per_kwh
        payback = price / yearly if round(yearly, 6) > 0 else None
        return Point(capacity, saving, yearly, yearly - price / years, payback, on_peaks)

    curves: dict[Strategy | None, Curve] = {}

    def result() -> Sizing:
        return Sizing(period, cost_per_kwh, years, no_battery.total, tuple(curves.values()))

    def add(strategy: Strategy | None, capacity: float) -> None:
        points = [*(curves[strategy].points if strategy in curves else ())]
        points.append(measure(strategy, capacity))
        points.sort(key=lambda point: point.capacity_kwh)
        curves[strategy] = Curve(str(strategy or HINDSIGHT), tuple(points))
        if so_far:
            so_far(result())

    for strategy, effort in runs.items():
        for capacity in sizes:
            add(strategy, capacity)
        left = further
        while left and (size := _next_size(curves[strategy])) is not None:
            add(strategy, size)
            left -= 1
        stages.next(left * effort)(1.0)
    return result()


def _yearly_peak_saving(period: Period, grid: Grid, without: Bill, bill: Bill) -> float:
    """Scale by months: a few days of one are billed in full, but tell of only a part of it."""
    days = np.unique(period.records.clock.local(period.records.start) // DAY)
    yearly = 0.0
    for charge, before, after in zip(grid.peak_charges, without.months, bill.months, strict=True):
        saved = np.array([old.amount - new.amount for old, new in zip(before, after, strict=True)])
        if charge.per_day:
            yearly += float(saved.sum()) * DAYS_A_YEAR / len(days)
        else:
            shares = [np.isin(month.days, days).mean() for month in before]
            yearly += 12 * float(np.average(saved, weights=shares))
    return yearly


def _scaled(battery: Battery, capacity: float) -> Battery:
    return replace(
        battery,
        capacity_kwh=capacity,
        reserve_kwh=battery.reserve_kwh / battery.capacity_kwh * capacity,
        ceiling_kwh=battery.top_kwh / battery.capacity_kwh * capacity,
        taper=tuple((level / battery.capacity_kwh * capacity, kw) for level, kw in battery.taper),
    )


def _first_sizes(period: Period) -> list[float]:
    """Return round sizes up to about a day's energy."""
    daily = max(period.records.load_kwh.sum(), period.records.pv_kwh.sum()) / period.days
    below = sum(size <= 2 * (daily or 10) for size in ROUND_SIZES)
    return ROUND_SIZES[: max(below, FIRST_SIZES)][-FIRST_SIZES:]


def _next_size(curve: Curve) -> float | None:
    """Return a size that may beat the best so far, or None once that is known closely enough."""
    if (best := curve.best) is None:
        return None
    if best is curve.points[-1]:
        return 2 * best.capacity_kwh
    sizes, at = [0.0, *(point.capacity_kwh for point in curve.points)], curve.points.index(best)
    low, high = max(sizes[at : at + 2], sizes[at + 1 : at + 3], key=lambda pair: pair[1] - pair[0])
    middle = float(f"{(low + high) / 2:.2g}")
    return middle if low < middle < high and high - low > best.capacity_kwh / 5 else None
