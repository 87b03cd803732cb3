"""The part of a history that a comparison or a sizing judges by."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from .battery import Grid
from .bill.parts import Bill, without_battery
from .inputs import Settings
from .records import Records
from .series import DAY

Progress = Callable[[float], None]

SHORTEST_DAYS = 14
# A year's file, less its training window, still holds every season.
FULL_YEAR_DAYS = 330


@dataclass(frozen=True, eq=False)
class Period:
    """The billed slots. What came before them is only history."""

    records: Records

    @classmethod
    def of(cls, records: Records, settings: Settings, start: float | None) -> Period:
        """Begin at `start`, or else after the training window, shortened for a short history."""
        if start is None and len(records):
            span_days = round(int(records.end[-1] - records.start[0]) / DAY)
            wanted = min(settings.training_days, max(span_days - SHORTEST_DAYS, 1))
            local = records.clock.local(records.start)
            after = local >= local[0] + (wanted * DAY if span_days > 1 else 0)
            start = records.start[np.argmax(after)]
        billed = records.since(start or 0)
        if not len(billed):
            raise ValueError("there is no slot to replay from the start on")
        return cls(billed)

    @property
    def start(self) -> int:
        """The start of the first slot."""
        return int(self.records.start[0])

    @property
    def days(self) -> float:
        """The length, without gaps."""
        return float(self.records.hours.sum()) / 24

    @property
    def coverage(self) -> Literal["too_short", "part_of_year", "full_year"]:
        """How far a result can be trusted to hold in the long run."""
        if round(self.days) < SHORTEST_DAYS:
            return "too_short"
        return "part_of_year" if self.days < FULL_YEAR_DAYS else "full_year"

    def bill_no_battery(self, grid: Grid) -> float:
        """Return what the home pays without any battery, if no load waits."""
        return self.no_battery(grid).total

    def no_battery(self, grid: Grid) -> Bill:
        """Return that bill in its parts."""
        drawn, cost = without_battery(self.records, grid, self.records.at_once_kwh)
        return Bill.of(self.records, grid, cost, drawn)

    def as_dict(self) -> dict[str, Any]:
        """Return the period as JSON types."""
        return {
            "start": self.records.clock.as_datetime(self.start).isoformat(),
            "end": self.records.clock.as_datetime(self.records.end[-1]).isoformat(),
            "days": round(self.days, 2),
            "coverage": self.coverage,
        }


class Stages:
    """One progress report for a job of several stages, which each report from 0 to 1."""

    def __init__(self, progress: Progress | None, total: float) -> None:
        self._progress = progress or (lambda _done: None)
        self._total = total
        self._begun = 0.0

    def next(self, weight: float) -> Progress:
        """Return the callback for a stage that takes this much of the total."""
        before, self._begun = self._begun, self._begun + weight
        return lambda done: self._progress(min((before + weight * done) / self._total, 1.0))


def rounded(value: float | None) -> float | None:
    """Return a figure for JSON, without rounding errors or a negative zero."""
    return None if value is None else round(value, 6) + 0.0


def bill_as_dict(bill: Bill) -> dict[str, Any]:
    """Return a bill's parts as JSON types."""
    months = [
        {
            "charge": number,
            "start": str(np.datetime64(month.days.start, "D")),
            "peak_kw": rounded(month.peak_kw),
            "amount": rounded(month.amount),
        }
        for number, months in enumerate(bill.months, 1)
        for month in months
    ]
    parts = {"total": bill.total, "energy": bill.energy, "peak": bill.peak}
    return {name: rounded(amount) for name, amount in parts.items()} | {"months": months}
