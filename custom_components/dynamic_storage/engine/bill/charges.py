"""A charge on the highest imports of a billing month."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import date
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..clock import Clock
from ..series import DAY, HOUR, Floats, Ints, Series
from .windows import Window, read_holidays

INTERVAL_MINUTES = (5, 10, 15, 20, 30, 60)
EDGE_KW = 1e-3
"""A peak counts as in a step only this far above its edge, for meters round."""

_KEYS = {"minutes", "top_days", "per", "table", "windows", "holidays", "billing_day"}
_WINDOW_KEYS = {"months", "days", "from", "to", "weight"}
_STEP_KEYS = {"from_kw", "fixed", "per_kw"}


@dataclass(frozen=True)
class Step:
    """From this peak on, the charge is `fixed` plus `per_kw` for each kW beyond it."""

    from_kw: float
    fixed: float = 0.0
    per_kw: float = 0.0


@dataclass(frozen=True)
class PeakCharge:
    """Billed on the mean of the month's highest daily peaks, each the mean kW of an interval."""

    table: tuple[Step, ...]
    minutes: int = 60
    top_days: int = 1
    per_day: bool = False
    """Whether the amount is due for each day of the month, and not once."""
    windows: tuple[tuple[Window, float], ...] = ()
    """Each with how much it counts. If there are any, other times do not count."""
    holidays: frozenset[date] = frozenset()
    billing_day: int = 1
    """The day on which a billing month starts; in a shorter month, the last."""

    def __post_init__(self) -> None:
        edges = [step.from_kw for step in self.table]
        if not edges or edges[0] != 0 or edges != sorted(set(edges)):
            raise ValueError("the table must start at from_kw 0, and rise from there")
        numbers = [it for step in self.table for it in (step.from_kw, step.fixed, step.per_kw)]
        if not all(0 <= it < math.inf for it in (*numbers, *(it for _, it in self.windows))):
            raise ValueError("prices and weights must be numbers of 0 or more")
        if self.minutes not in INTERVAL_MINUTES:
            raise ValueError("minutes must be 5, 10, 15, 20, 30 or 60")
        if not (1 <= self.top_days <= 31 and 1 <= self.billing_day <= 31):
            raise ValueError("top_days and billing_day must lie between 1 and 31")

    @classmethod
    def from_dict(cls, given: object) -> PeakCharge:
        """Read a charge as `--peak-charges` lists it. Raises ValueError, naming the cause."""
        charge = _mapping(given, _KEYS, "a peak charge")
        if (per := charge.get("per", "month")) not in ("month", "day"):
            raise ValueError(f"per must be month or day, not {per!r}")
        steps = [_mapping(it, _STEP_KEYS, "a step") for it in _list(charge, "table")]
        windows = [_mapping(it, _WINDOW_KEYS, "a window") for it in _list(charge, "windows")]
        if "windows" in charge and not windows:
            raise ValueError("windows is empty; leave it out if all times count")
        return cls(
            tuple(Step(**{key: _number(it, key, 0) for key in _STEP_KEYS}) for it in steps),
            _whole(charge, "minutes", 60),
            _whole(charge, "top_days", 1),
            per == "day",
            tuple((Window.from_dict(it), _number(it, "weight", 1)) for it in windows),
            read_holidays(_list(charge, "holidays")),
            _whole(charge, "billing_day", 1),
        )

    def as_dict(self) -> dict[str, Any]:
        """Return the charge as JSON types."""
        windows = [window.as_dict() | {"weight": weight} for window, weight in self.windows]
        return {
            "minutes": self.minutes,
            "top_days": self.top_days,
            "per": "day" if self.per_day else "month",
            "table": [asdict(step) for step in self.table],
            "holidays": sorted(map(date.isoformat, self.holidays)),
            "billing_day": self.billing_day,
        } | ({"windows": windows} if windows else {})

    @property
    def seconds(self) -> int:
        """The length of an interval."""
        return 60 * self.minutes

    @cached_property
    def stepped(self) -> bool:
        """Whether the amount jumps at an edge."""
        return any(
            after.fixed > 1.01 * (step.fixed + step.per_kw * (after.from_kw - step.from_kw))
            for step, after in pairwise(self.table)
        )

    @property
    def hours_a_day(self) -> float:
        """The length of the longest window."""
        lengths = ((window.ends - window.begins) % DAY or DAY for window, _ in self.windows)
        return max(lengths, default=DAY) / HOUR

    def amount(self, peak_kw: ArrayLike, days: float) -> Floats:
        """Return what a month of so many days costs at each billed peak."""
        edges, fixed, per_kw = self._columns
        step = edges.searchsorted(np.maximum(np.subtract(peak_kw, EDGE_KW), 0), "right") - 1
        amount: Floats = fixed[step] + per_kw[step] * (peak_kw - edges[step])
        return amount * days if self.per_day else amount

    def billed_kw(self, daily_peaks: Floats) -> float:
        """Return the mean of the highest of these, or of all while they are fewer."""
        return float(np.sort(daily_peaks)[-self.top_days :].mean()) if len(daily_peaks) else 0.0

    def weights(self, local: Ints) -> Floats:
        """Return how much the intervals count that begin at these times of `Clock.local`."""
        if not self.windows:
            return np.ones(len(local))
        inside = [weight * window.holds(local, self.holidays) for window, weight in self.windows]
        weights: Floats = np.max(inside, axis=0)
        return weights

    def weight_at(self, start: int, clock: Clock) -> float:
        """Return how much the interval counts that begins at this instant."""
        if not self.windows:
            return 1.0
        return float(self.weights(np.array([start + clock.offset_at(start)]))[0])

    def weights_of(self, edges: Ints, clock: Clock) -> Floats:
        """Return how much each step between the edges counts, by its first or last interval."""
        if not self.windows:
            return np.ones(len(edges) - 1)
        last = np.maximum(edges[1:] - self.seconds, edges[:-1])
        weights: Floats = self.weights(clock.local(np.append(edges[:-1], last))).reshape(2, -1)
        heavier: Floats = weights.max(axis=0)
        return heavier

    def month(self, day: int) -> range:
        """Return the billing month that holds a day. Days count from 1970-01-01, locally."""
        months = np.datetime64(day, "D").astype("datetime64[M]") + np.arange(-1, 3)
        firsts = months.astype("datetime64[D]").astype(np.int64)
        starts = np.minimum(firsts[:-1] + self.billing_day - 1, firsts[1:] - 1).tolist()
        return range(*starts[1:]) if day >= starts[1] else range(*starts[:2])

    def daily_peaks(self, imported_kw: Series, clock: Clock) -> tuple[Ints, Floats]:
        """Return the local days on which anything is known, and each one's weighted peak.

        What is unknown of an interval counts as no import.
        """
        if not len(imported_kw):
            return np.empty(0, np.int64), np.empty(0)
        first = clock.floor(int(imported_kw.start[0]), self.seconds)
        edges = np.arange(first, int(imported_kw.end[-1]) + self.seconds, self.seconds)
        corners = np.column_stack([imported_kw.start, imported_kw.end]).ravel()
        lengths = imported_kw.end - imported_kw.start

        def by_interval(amounts: Floats | Ints) -> Floats:
            totals = np.append(0, amounts.cumsum().repeat(2)[:-1])
            return np.diff(np.interp(edges, corners, totals))

        known = by_interval(lengths) > 0
        kw = by_interval(lengths * imported_kw.value.clip(0))[known] / self.seconds
        local = clock.local(edges[:-1][known])
        days, firsts = np.unique(np.maximum.accumulate(local // DAY), return_index=True)
        return days, np.maximum.reduceat(kw * self.weights(local), firsts)

    def monthly(self, imported_kw: Series, clock: Clock) -> list[MonthlyCharge]:
        """Return what is billed for each month in which anything is known."""
        days, peaks = self.daily_peaks(imported_kw, clock)
        months: list[MonthlyCharge] = []
        while len(days):
            month = self.month(int(days[0]))
            count = int(days.searchsorted(month.stop))
            peak_kw = self.billed_kw(peaks[:count])
            months.append(MonthlyCharge(month, peak_kw, float(self.amount(peak_kw, count))))
            days, peaks = days[count:], peaks[count:]
        return months

    @cached_property
    def _columns(self) -> Floats:
        return np.array([(it.from_kw, it.fixed, it.per_kw) for it in self.table], float).T.copy()


@dataclass(frozen=True)
class MonthlyCharge:
    """One charge on one month's bill. A charge per day counts the days known so far."""

    days: range
    peak_kw: float
    amount: float


def peak_bill(charges: tuple[PeakCharge, ...], imported_kw: Series, clock: Clock) -> float:
    """Return all charges of all months."""
    return sum(month.amount for it in charges for month in it.monthly(imported_kw, clock))


def _mapping(given: object, keys: set[str], name: str) -> Mapping[str, Any]:
    if not isinstance(given, Mapping):
        raise ValueError(f"{name} must be an object with {', '.join(sorted(keys))}")
    if unknown := sorted(map(str, given.keys() - keys)):
        raise ValueError(f"{name} has no {unknown[0]!r}, only {', '.join(sorted(keys))}")
    return given


def _list(given: Mapping[str, Any], key: str) -> list[object]:
    if not isinstance(items := given.get(key, []), list | tuple):
        raise ValueError(f"{key} must be a list")
    return list(items)


def _number(given: Mapping[str, Any], key: str, default: float) -> float:
    number = given.get(key, default)
    if type(number) not in (int, float) or not abs(number) < 1e15:
        raise ValueError(f"{key} must be a number, not {number!r}")
    return float(number)


def _whole(given: Mapping[str, Any], key: str, default: int) -> int:
    if not (number := _number(given, key, default)).is_integer():
        raise ValueError(f"{key} must be a whole number")
    return int(number)
