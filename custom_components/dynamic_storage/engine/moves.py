"""What the battery's modes can do in each step, and what that costs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .battery import Grid, Mode
from .forecast.chain import Matrix
from .inputs import Settings
from .series import Floats, Ints


@dataclass(frozen=True, eq=False)
class Bounds:
    """What the meter may show in each step, in kWh from the grid."""

    least_kwh: Floats
    """Solar that would go below it is lost."""
    most_kwh: Floats
    cap_kwh: Floats
    """Nothing is charged beyond it, and each kWh that the house draws beyond it costs `penalty`."""
    penalty: Floats

    @classmethod
    def of_grid(cls, grid: Grid, hours: Floats) -> Bounds:
        """Return the bounds of the connection alone."""
        least, most = -grid.export_limit_kw * hours, grid.import_limit_kw * hours
        return cls(least, most, np.full(len(hours), np.inf), np.zeros(len(hours)))


@dataclass(frozen=True, eq=False)
class Moves:
    """The five corners of a step's cost, from most discharged to most charged.

    Four are a mode kept up for the whole step: export; normal and resting, in either order;
    charge. Between normal and resting lies the one at which the meter meets a bound: a peak is
    just shaved, or just the solar is stored that would be lost. A mode that the battery lacks
    falls on its neighbour. Ending a mode at a level reaches every point between corners. Arrays
    are [corner, step, load level].
    """

    stored_kwh: Floats
    bought_kwh: Floats
    sold_kwh: Floats
    wear: Floats
    """With the penalty for passing a cap."""
    cells: Ints
    """`stored_kwh` on the curve's grid."""
    insurance: Matrix | None = None
    """[step, cell]: what a kWh is worth just for being in store as the step begins."""

    @classmethod
    def possible(
        cls,
        settings: Settings,
        net_kwh: Floats,
        hours: Floats,
        cell_kwh: float,
        bounds: Bounds | None = None,
        jumps: Ints | None = None,
    ) -> Moves:
        """Work out the corners for net loads at [step, load level].

        `jumps` is 1 where the price jumps up after a step, -1 where it drops, and else 0.
        """
        battery, bounds = settings.battery, bounds or Bounds.of_grid(settings.grid, hours)
        least, cap = bounds.least_kwh[:, None], bounds.cap_kwh[:, None]
        taken = _corners(settings, net_kwh, hours[:, None], bounds)
        stored = taken * np.where(
            taken > 0, battery.level_per_kwh_in, 1 / battery.kwh_out_per_level
        )
        drawn = np.maximum(net_kwh + taken, least)
        running = _in_cells(stored / cell_kwh, jumps)
        apart = taken[1:] > taken[:-1]
        running[0] = np.where(apart[0], np.minimum(running[0], running[1]), running[1])
        running[3] = np.where(apart[1] | apart[2], np.maximum(running[3], running[1]), running[1])
        running[2] = np.where(apart[2], np.minimum(running[2], running[3]), running[3])
        running[2] = np.maximum(running[2], running[1])
        running[4] = np.where(apart[3], np.maximum(running[4], running[3]), running[3])
        return cls(
            stored_kwh=stored,
            bought_kwh=np.maximum(drawn, 0),
            sold_kwh=np.maximum(-drawn, 0),
            wear=battery.wear_cost * np.maximum(-stored, 0)
            + bounds.penalty[:, None] * np.maximum(drawn - cap, 0),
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
        rising = slopes.copy()
        for side in range(1, len(slopes)):
            np.fmax(rising[side - 1], rising[side], out=rising[side])
        bent = np.nonzero((rising > slopes).any(axis=0))
        if len(bent[0]):
            stored = self.stored_kwh[:, steps][:, bent[0], bent[1]]
            costs = np.nan_to_num(slopes[:, bent[0], bent[1], bent[2]]) * (stored[1:] - stored[:-1])
            costs = np.concatenate([np.zeros((1, len(bent[0]))), costs.cumsum(axis=0)])
            # The hull's slope is the steepest, over all starts, of the flattest chord onwards.
            lengths = stored[1:] - stored[:-1, None]
            chords = (costs[1:] - costs[:-1, None]) / np.where(lengths > 1e-9, lengths, np.nan)
            for side in range(len(slopes)):
                flattest = np.fmin.reduce(chords[: side + 1, side:], axis=1)
                rising[side][bent] = np.fmax.reduce(flattest, axis=0)
        return rising


def _in_cells(cells: Floats, jumps: Ints | None) -> Ints:
    """Round the running total, which keeps loads smaller than a cell from vanishing.

    It starts anew at each jump of the price, and a dear stretch is rounded up: otherwise a part
    of its load would be counted with cheaper steps, and left uncovered.
    """
    totals, follows = cells.cumsum(axis=1), np.ones(cells.shape[1] - 1, bool)
    if jumps is not None and jumps.any():
        follows = jumps[:-1] == 0
        first = np.maximum.accumulate(np.append(0, np.arange(1, len(jumps)) * ~follows))
        totals -= (totals - cells)[:, first]
        totals[:, jumps < 0] -= 0.49 * (cells[:, jumps < 0] < 0)
    whole: Ints = np.rint(totals).astype(np.int64)
    whole[:, 1:] -= whole[:, :-1] * follows[:, None]
    return whole


def _corners(settings: Settings, net_kwh: Floats, hours: Floats, bounds: Bounds) -> Floats:
    """Return the energy that the battery takes at [corner, step, load level]."""
    battery = settings.battery
    to_least, to_cap = bounds.least_kwh[:, None] - net_kwh, bounds.cap_kwh[:, None] - net_kwh
    # Finite even without a power limit, and still more than can ever be used.
    plenty = battery.capacity_kwh / battery.level_per_kwh_in + np.abs(net_kwh)
    most_in = np.minimum(battery.charge_kw * hours, plenty)
    most_out = np.minimum(battery.discharge_kw * hours, plenty)

    def within(wanted: Floats, room: Floats, by_itself: Floats) -> Floats:
        """A battery of one power still keeps to its inverter's limit, and can pause for a cap."""
        short = room if battery.power_settable else -np.inf
        return np.where(wanted <= room, np.minimum(wanted, by_itself), np.minimum(short, by_itself))

    normal = np.minimum(np.maximum(np.maximum(-net_kwh, to_least), -most_out), most_in)
    resting = normal
    if Mode.IDLE in battery.modes:
        resting = np.zeros_like(normal)
    elif Mode.HOLD in battery.modes:
        resting = np.maximum(normal, 0)
    low, high = np.minimum(normal, resting), np.maximum(normal, resting)
    lowest, highest, middle = low, high, np.where(to_cap < 0, to_cap, high)
    if Mode.EXPORT in battery.modes:
        out = within(most_out, settings.grid.export_limit_kw * hours + net_kwh, -to_least)
        lowest = np.where(out > 0, np.minimum(low, -out), low)
    if Mode.CHARGE in battery.modes:
        allowed = np.minimum(bounds.most_kwh[:, None] - net_kwh, to_cap)
        into = within(most_in, settings.grid.import_limit_kw * hours - net_kwh, allowed)
        highest = np.where(into > 0, np.maximum(high, into), high)
        if battery.power_settable:
            middle = np.where(to_least > 0, to_least, middle)
    return np.array([lowest, low, np.minimum(np.maximum(middle, low), high), high, highest], float)
