"""Peak charges as a part of the program."""

from __future__ import annotations

from dataclasses import astuple, dataclass

import numpy as np

from ..bill.charges import EDGE_KW, PeakCharge
from ..records import Records
from ..series import DAY, Floats, Ints
from .program import Program

# A meter's rounding is there for hindsight too, but for the solver's own.
BEYOND_EDGE_KW = 0.9 * EDGE_KW


@dataclass(frozen=True, eq=False)
class Metering:
    """How the slots of a whole period enter the intervals of one charge."""

    charge: PeakCharge
    slot: Ints
    """For each stretch of time that lies in one slot and one interval."""
    interval: Ints
    kw_per_kwh: Floats
    """What a kWh of the slot adds to the interval's weighted power."""
    day: Ints
    slot_kw_per_kwh: Floats
    """The same if the whole interval drew at the slot's rate."""

    @classmethod
    def of(cls, charge: PeakCharge, records: Records) -> Metering:
        """Cut the slots where intervals end. Power is steady within a slot."""
        first = records.clock.floor(int(records.start[0]), charge.seconds)
        edges = np.arange(first, int(records.end[-1]) + charge.seconds, charge.seconds)
        cuts = np.unique(np.concatenate([edges, records.start, records.end]))
        slot = records.end.searchsorted(cuts[:-1], "right").clip(max=len(records) - 1)
        known = (records.start[slot] <= cuts[:-1]) & (cuts[:-1] < records.end[slot])
        slot, interval = slot[known], (cuts[:-1][known] - first) // charge.seconds
        local = records.clock.local(edges[interval])
        rate = charge.weights(local) / records.hours[slot]
        share = np.diff(cuts)[known] / charge.seconds
        return cls(charge, slot, interval, rate * share, np.maximum.accumulate(local // DAY), rate)

    def month_end(self, slot: int) -> int:
        """Return the first slot after the billing month in which a slot begins."""
        return int(self.slot[self.months(slot, slot)[0].stop - 1]) + 1

    def months(self, first: int, last: int) -> list[slice]:
        """Return the stretches of each month that the slots from first to before last are in."""
        months = [self._stretches(int(self.day[self.slot.searchsorted(first)]))]
        while (at := months[-1].stop) < len(self.slot) and self.slot[at] < last:
            months.append(self._stretches(int(self.day[at])))
        return months

    def _stretches(self, day: int) -> slice:
        days = self.charge.month(day)
        return slice(*self.day.searchsorted([days.start, days.stop]).tolist())


class MonthlyPeak:
    """One charge of one month, on the imports that are settled and those still to choose."""

    def __init__(
        self,
        program: Program,
        metering: Metering,
        month: slice,
        settled_kwh: Floats,
        imports: Ints,
        unit: float,
    ) -> None:
        """`imports` are the variables of the slots after the settled; money counts in `unit`s."""
        first, days = len(settled_kwh), len(np.unique(metering.day[month]))
        counts = (metering.slot[month] < first + len(imports)) & (metering.kw_per_kwh[month] > 0)
        at = month.start + np.flatnonzero(counts)
        _, heads, row = np.unique(metering.interval[at], return_index=True, return_inverse=True)
        day = np.unique(metering.day[at][heads], return_inverse=True)[1]
        slot, factor, free = metering.slot[at], metering.kw_per_kwh[at], metering.slot[at] >= first
        self._settled_kw = np.bincount(
            row[~free], factor[~free] * settled_kwh[slot[~free]], len(heads)
        )
        self._row, self._slot, self._factor = row[free], slot[free] - first, factor[free]
        self._rate, self._imports = metering.slot_kw_per_kwh[at][free], imports
        highest = self._interval_kw(program.most).max(initial=0)

        # The mean of the top days is least as a threshold, plus what the days have above it.
        top = min(metering.charge.top_days, days)
        self._threshold = program.variables([highest])
        above = program.variables(np.full(day.max(initial=0) + 1, highest if top > 1 else 0))
        self._above, rows = above[day], np.arange(len(heads))
        program.constrain(
            -np.inf,
            -self._settled_kw,
            (self._row, imports[self._slot], self._factor),
            (rows, self._threshold, -1),
            (rows, self._above, -1),
        )
        times = (days if metering.charge.per_day else 1) / unit
        billed = _billed_kw(program, metering.charge, highest, times)
        program.constrain(-np.inf, 0, (0, self._threshold, 1), (0, above, 1 / top), (0, billed, -1))

    def caps_kwh(self, values: Floats) -> Floats:
        """Return what all slots could import at once without raising a solution's charge."""
        spare_kw = values[self._threshold] + values[self._above] - self._interval_kw(values)
        spare = np.full(len(self._imports), np.inf)
        np.minimum.at(spare, self._slot, spare_kw[self._row].clip(0) / self._rate)
        caps: Floats = values[self._imports] + spare
        return caps

    def _interval_kw(self, values: Floats) -> Floats:
        kw = self._factor * values[self._imports[self._slot]]
        total: Floats = np.add(self._settled_kw, np.bincount(self._row, kw, len(self._settled_kw)))
        return total


def _is_convex(charge: PeakCharge) -> bool:
    """Tell whether each further kW costs at least what the one before it did."""
    edges, fixed, per_kw = _table(charge)
    steady = np.allclose(np.diff(fixed), per_kw[:-1] * np.diff(edges), rtol=1e-9, atol=1e-9)
    return steady and bool((np.diff(per_kw) >= 0).all())


def _table(charge: PeakCharge) -> Floats:
    """Return the table's columns, with its falls taken out: a higher peak is never sought."""
    edges, fixed, per_kw = np.array([astuple(step) for step in charge.table], float).T
    fixed[1:] -= (np.diff(fixed) - per_kw[:-1] * np.diff(edges)).clip(max=0).cumsum()
    return np.array([edges, fixed, per_kw])


def _billed_kw(program: Program, charge: PeakCharge, highest_kw: float, times: float) -> Ints:
    """Add a choice among the table's steps. Return variables whose sum is the billed peak."""
    table = _table(charge)
    edges, fixed, per_kw = table[:, table[0] <= highest_kw]
    ends, rows = np.append(edges[1:], highest_kw) + BEYOND_EDGE_KW, np.arange(len(edges))
    chosen = program.variables(np.ones(len(edges)), times * (fixed - per_kw * edges))
    kw = program.variables(ends, times * per_kw)
    program.constrain(1, 1, (0, chosen, 1))
    program.constrain(0 * rows, np.inf, (rows, kw, 1), (rows, chosen, -edges))
    program.constrain(-np.inf, 0 * rows, (rows, kw, 1), (rows, chosen, -ends))
    if not _is_convex(charge):
        program.choose_one(chosen)
    return kw
