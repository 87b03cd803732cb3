"""What the battery's modes can do in each step, and what that costs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .battery import Mode
from .inputs import Settings
from .series import Floats, Ints


@dataclass(frozen=True, eq=False)
class Moves:
    """The four corners of a step's cost, from most discharged to most charged.

    Each corner is a mode kept up for the whole step: export; normal and resting, in either
    order; charge. A mode that the battery lacks falls on its neighbour. Ending a mode at a
    level reaches every point between corners. Arrays are [corner, step, load level].
    """

    stored_kwh: Floats
    bought_kwh: Floats
    sold_kwh: Floats
    wear: Floats
    cells: Ints
    """`stored_kwh` on the curve's grid."""

    @classmethod
    def possible(cls, settings: Settings, net_kwh: Floats, hours: Floats, cell_kwh: float) -> Moves:
        """Work out the corners for net loads at [step, load level]."""
        battery, grid = settings.battery, settings.grid
        hours = hours[:, None]
        # Finite even without a power limit, and still more than can ever be used.
        plenty = battery.capacity_kwh / battery.level_per_kwh_in + np.abs(net_kwh)
        most_in = np.minimum(battery.charge_kw * hours, plenty)
        most_out = np.minimum(battery.discharge_kw * hours, plenty)

        def within(wanted: Floats, room: Floats) -> Floats:
            if battery.power_settable:
                return np.minimum(wanted, room)
            return np.where(wanted <= room, wanted, -np.inf)

        normal = np.minimum(np.maximum(-net_kwh, -most_out), most_in)
        resting = normal
        if Mode.IDLE in battery.modes:
            resting = np.zeros_like(normal)
        elif Mode.HOLD in battery.modes:
            resting = np.maximum(normal, 0)
        low, high = np.minimum(normal, resting), np.maximum(normal, resting)
        lowest, highest = low, high
        if Mode.EXPORT in battery.modes:
            out = within(most_out, grid.export_limit_kw * hours + net_kwh)
            lowest = np.where(out > 0, np.minimum(low, -out), low)
        if Mode.CHARGE in battery.modes:
            into = within(most_in, grid.import_limit_kw * hours - net_kwh)
            highest = np.where(into > 0, np.maximum(high, into), high)

        taken = np.array([lowest, low, high, highest])
        stored = taken * np.where(
            taken > 0, battery.level_per_kwh_in, 1 / battery.kwh_out_per_level
        )
        drawn = net_kwh + taken
        # Rounding the running total keeps loads smaller than a cell from vanishing.
        running = np.rint(stored.cumsum(axis=1) / cell_kwh).astype(np.int64)
        running[:, 1:] -= running[:, :-1].copy()
        running[0] = np.where(lowest < low, np.minimum(running[0], running[1]), running[1])
        running[2] = np.where(low < high, np.maximum(running[2], running[1]), running[1])
        running[3] = np.where(high < highest, np.maximum(running[3], running[2]), running[2])
        return cls(
            stored_kwh=stored,
            bought_kwh=np.maximum(drawn, 0),
            sold_kwh=np.minimum(np.maximum(-drawn, 0), grid.export_limit_kw * hours),
            wear=battery.wear_cost * np.maximum(-stored, 0),
            cells=running,
        )

    def slopes(self, steps: slice, price: Floats, export_price: Floats) -> Floats:
        """Return the cost of one more stored kWh at [side, step, load level, price level].

        A side joins two corners. One of no length gives NaN.
        """
        stored, bought, sold, wear = (
            (part[1:, steps] - part[:-1, steps])[..., None]
            for part in (self.stored_kwh, self.bought_kwh, self.sold_kwh, self.wear)
        )
        stored = np.where(stored > 1e-9, stored, np.nan)
        return (bought * price[:, None] - sold * export_price[:, None] + wear) / stored

    def convex(self, steps: slice, slopes: Floats) -> Floats:
        """Return the slopes of the cost's convex hull, which rise from side to side."""
        lengths = (self.stored_kwh[1:, steps] - self.stored_kwh[:-1, steps])[..., None]
        rising = np.fmax.accumulate(slopes, axis=0)
        if (rising > slopes).any():
            costs = np.where(np.isnan(slopes), 0, slopes * lengths)

            def chord(first: int, last: int) -> Floats:
                length = lengths[first : last + 1].sum(axis=0)
                cost = costs[first : last + 1].sum(axis=0)
                slope: Floats = cost / np.where(length > 1e-9, length, np.nan)
                return slope

            whole, lower, upper = chord(0, 2), chord(0, 1), chord(1, 2)
            first = np.fmin(np.fmin(slopes[0], lower), whole)
            middle = np.fmax(np.fmin(lower, whole), np.fmin(slopes[1], upper))
            last = np.fmax(np.fmax(slopes[2], upper), whole)
            rising = np.array([first, middle, last])
        return rising
