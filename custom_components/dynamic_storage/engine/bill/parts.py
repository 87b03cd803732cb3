"""A period's bill in its parts: energy, and peak charges."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..battery import Grid
from ..records import Records
from ..series import DAY, Floats, Series
from .charges import MonthlyCharge
from .solar import metered


@dataclass(frozen=True)
class Bill:
    """A bill in its parts."""

    energy: float
    """Imports less exports, and wear."""
    months: tuple[list[MonthlyCharge], ...]
    """For each peak charge."""

    @classmethod
    def of(cls, records: Records, grid: Grid, cost: Floats, grid_kwh: Floats) -> Bill:
        """Add up each slot's cost, and the peak charges on each slot's net import."""
        imported = imported_kw(records, grid_kwh)
        months = (charge.monthly(imported, records.clock) for charge in grid.peak_charges)
        return cls(float(cost.sum()), tuple(months))

    @property
    def peak(self) -> float:
        """All peak charges."""
        return float(sum(month.amount for months in self.months for month in months))

    @property
    def total(self) -> float:
        """All that is paid."""
        return self.energy + self.peak


def imported_kw(records: Records, grid_kwh: Floats) -> Series:
    """Return each slot's net energy from the grid as peak charges take it."""
    return Series(records.start, records.end, grid_kwh / records.hours)


def without_battery(
    records: Records, grid: Grid, flexible_kwh: Floats | float
) -> tuple[Floats, Floats]:
    """Return each slot's net energy from the grid, and its cost."""
    drawn, _ = metered(grid, records.load_kwh + flexible_kwh, records.pv_kwh, 0, records.hours)
    return drawn, grid.cost(drawn, records.hours, records.price, records.export_price)


def charges_by_slot(records: Records, grid: Grid, grid_kwh: Floats) -> Floats:
    """Return what each day has added to its month's peak charges, in the day's last slot."""
    added, imported = np.zeros(len(records)), imported_kw(records, grid_kwh)
    slot_days = np.maximum.accumulate(records.clock.local(records.start) // DAY)
    for charge in grid.peak_charges:
        days, peaks = charge.daily_peaks(imported, records.clock)
        due = 0.0
        for at, day in enumerate(days.tolist()):
            first = int(days.searchsorted(charge.month(day).start))
            before = due if first < at else 0.0
            due = float(charge.amount(charge.billed_kw(peaks[first : at + 1]), at + 1 - first))
            added[slot_days.searchsorted(day, "right") - 1] += due - before
    return added
