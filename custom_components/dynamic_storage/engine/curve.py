"""The threshold curve: what one more stored kWh is worth, at each level and time.

Stack the paper's one-shot loads by deadline, and their ETA thresholds form a falling curve
w(s). One step backwards is ETA for all of them at once: w(s) = E[min(P, w'(s - load))].
With losses, power limits, solar and export, the minimum becomes a chain of clamps.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .battery import Mode
from .forecast.chain import Matrix
from .goals import Demands
from .inputs import Settings
from .moves import Moves
from .physics import charged_to
from .scenarios import Scenarios
from .series import Floats, Ints

CELLS = 100
"""The curve has one value for each of so many equal parts between reserve and ceiling."""

# Below empty a kWh is worth any price, and above full none.
_UNBOUNDED = np.float32(1e30)
# A search costs several clamps, so only so many load levels of the nearest steps get one. Further
# off, a cost that is not convex counts as its hull, which steps come close to by taking turns.
_SEARCHES = 50


def threshold_curves(
    scenarios: Scenarios, moves: Moves, settings: Settings, demands: Demands | None = None
) -> list[Matrix]:
    """Return the curve at the end of each step, as [load level, price level, cell].

    An axis has length 1 where the step's level says nothing about later steps.
    """
    return list(_last_to_first(scenarios, moves, settings, demands))[::-1]


def usual_curves(
    scenarios: Scenarios, moves: Moves, settings: Settings, demands: Demands | None = None
) -> Floats:
    """Return the same at each step's median price and over all its loads, as [step, cell]."""
    chances, median = scenarios.home.net_kwh.chances, scenarios.later_price.median_level
    by_load = np.empty((len(scenarios.steps), len(chances), CELLS))
    curves = _last_to_first(scenarios, moves, settings, demands)
    for usual, curve in zip(by_load[::-1], curves, strict=True):
        usual[:] = curve[:, median if curve.shape[1] > 1 else 0]
    return chances @ by_load


def _last_to_first(
    scenarios: Scenarios, moves: Moves, settings: Settings, demands: Demands | None
) -> Iterator[Matrix]:
    known, later, net = scenarios.known, scenarios.later_price, scenarios.home.net_kwh
    sure, unsure = slice(0, known), slice(known, None)
    prices = [*scenarios.known_price[:, None], *later.values]
    exports = [*scenarios.known_export_price[:, None], *scenarios.later_export_price]
    sure_slopes = moves.slopes(
        sure, scenarios.known_price[:, None], scenarios.known_export_price[:, None]
    )
    unsure_slopes = moves.slopes(unsure, later.values, scenarios.later_export_price)
    clamps = [*side_clamps(moves, sure, sure_slopes), *side_clamps(moves, unsure, unsure_slopes)]
    # From the last near step whose cost is not convex back to now, the curve need not fall.
    near = sure_slopes[:, : 1 + _SEARCHES // len(net.chances)]
    bent = (np.fmax.accumulate(near, axis=0) > near + 1e-9).any(axis=(0, 2, 3))
    last_bent = int(np.flatnonzero(bent).max(initial=0))

    stepper = Stepper(moves, len(later.chances))
    battery, hours = settings.battery, scenarios.steps.hours.tolist()
    tapers = {length: _Taper.of(settings, length) for length in set(hours) if battery.taper}
    curve = _last_curve(scenarios, settings)
    if demands:
        curve = demands.raised(curve, -1)
    for step in range(len(hours) - 1, 0, -1):
        yield curve
        taper = tapers.get(hours[step])
        if step <= last_bent:
            worth = _search(curve, moves, step, prices[step][0], exports[step][0], settings, taper)
        else:
            worth = stepper.clamp(curve, step, clamps[step])
            if taper:
                worth = taper.limit(worth, curve, moves.cells[:, step], clamps[step])
        if Mode.IDLE not in battery.modes:
            # It cannot refuse to move, except by being full or empty.
            selling = exports[step][:, None] / battery.level_per_kwh_in
            np.copyto(worth, selling, "same_kind", worth == -_UNBOUNDED)
            covering = prices[step][:, None] * battery.kwh_out_per_level - battery.wear_cost
            np.copyto(worth, covering, "same_kind", worth == _UNBOUNDED)
        if step >= known:
            worth = later.moves[step - known] @ worth
        curve = (net.moves[step] @ worth.reshape(len(worth), -1)).reshape(-1, *worth.shape[1:])
        if moves.insurance is not None:
            curve += moves.insurance[step]
        if demands:
            curve = demands.raised(curve, step - 1)
    yield curve


def cell_kwh(settings: Settings) -> float:
    """Return the energy in one cell of the curve."""
    return max(settings.battery.top_kwh - settings.battery.reserve_kwh, 1e-6) / CELLS


def side_clamps(moves: Moves, steps: slice, slopes: Floats) -> Matrix:
    """Return [step, side, load level, price level, 1]; a side of no length clamps nothing."""
    rising = np.where(np.isnan(slopes), _UNBOUNDED, moves.convex(steps, slopes))
    return np.ascontiguousarray(rising.swapaxes(0, 1)[..., None], np.float32)


def _last_curve(scenarios: Scenarios, settings: Settings) -> Matrix:
    """Value what is left at the horizon between a usual price and a low one."""
    if scenarios.final:
        return np.zeros((1, 1, CELLS), np.float32)
    prices = np.sort(scenarios.expected_prices)
    battery = settings.battery
    usual, low = prices[len(prices) // 2], prices[len(prices) // 10]
    falling = usual + (low - usual) * np.arange(CELLS) / CELLS
    worth = np.maximum(falling * battery.kwh_out_per_level - battery.wear_cost, 0)
    return np.asarray(worth, np.float32)[None, None]


class Stepper:
    """The chain of clamps. Shifted curves are windows on one buffer that is padded at each end."""

    def __init__(self, moves: Moves, price_levels: int) -> None:
        loads = moves.cells.shape[2]
        padded = np.empty((loads, price_levels, 3 * CELLS), np.float32)
        padded[..., :CELLS], padded[..., 2 * CELLS :] = _UNBOUNDED, -_UNBOUNDED
        self._inside = padded[..., CELLS : 2 * CELLS]
        self._windows = sliding_window_view(padded, CELLS, axis=2)
        self._loads = np.arange(loads)
        # A side that has no length in any step, such as export where it is off, is skipped.
        self._sides = np.flatnonzero(np.diff(moves.cells, axis=0).any(axis=(1, 2))).tolist()
        corners = moves.cells[[0, *(side + 1 for side in self._sides)]]
        self._shifts = CELLS + corners.clip(-CELLS, CELLS).swapaxes(0, 1)

    def clamp(self, curve: Matrix, step: int, clamps: Matrix) -> Matrix:
        """Return the worth at the step's start, at [load level, price level, cell]."""
        levels = curve.shape[1]
        self._inside[:, :levels] = curve
        shifted = self._windows[self._loads, :levels, self._shifts[step]]
        worth: Matrix = shifted[0]
        if levels < clamps.shape[2]:
            worth = worth.repeat(clamps.shape[2], axis=1)
        for corner, side in enumerate(self._sides, 1):
            np.minimum(worth, clamps[side], out=worth)
            np.maximum(worth, shifted[corner], out=worth)
        return worth


@dataclass(frozen=True, eq=False)
class _Taper:
    """How far a step's charge gets from each level, in cells, for a battery that tapers."""

    reached: Floats
    """From each edge."""
    rise: Floats
    """From each cell's middle."""
    end_cell: Ints
    carried: Matrix
    """How much of one more kWh at the start is still one more at the end."""

    @classmethod
    def of(cls, settings: Settings, hours: float) -> _Taper:
        battery, cell, edges = settings.battery, cell_kwh(settings), np.arange(CELLS + 1)
        ends = charged_to(battery, battery.reserve_kwh + cell * edges, battery.charge_kw, hours)
        reached = (ends - battery.reserve_kwh) / cell
        middles = (reached[1:] + reached[:-1]) / 2
        end_cell = middles.astype(np.int64).clip(0, CELLS - 1)
        return cls(
            reached, middles - edges[1:] + 0.5, end_cell, np.diff(reached).astype(np.float32)
        )

    def limit(self, worth: Matrix, curve: Matrix, corners: Ints, clamps: Matrix) -> Matrix:
        """Raise the worth where the taper stops a charge that would pay."""
        above_spilt, above_solar, most = corners[2:, :, None, None]
        cost = np.where(self.rise >= above_spilt, clamps[2], clamps[1])
        cost = np.where(self.rise >= above_solar, clamps[3], cost)
        gain = curve[..., self.end_cell] - cost
        return np.where((gain > 0) & (self.rise < most), cost + gain * self.carried, worth)


def _search(
    curve: Matrix,
    moves: Moves,
    step: int,
    price: float,
    export_price: float,
    settings: Settings,
    taper: _Taper | None,
) -> Matrix:
    """Step back by trying every move between cells, which is exact for any shape of cost."""
    cell, battery = cell_kwh(settings), settings.battery
    corners = moves.cells[:, step]
    costs = moves.bought_kwh[:, step] * price - moves.sold_kwh[:, step] * export_price
    costs = costs + moves.wear[:, step]
    level, loads = np.arange(CELLS + 1), corners.shape[1]
    first, last = max(int(corners[0].min()), -CELLS), min(int(corners[-1].max()), CELLS)
    change = np.arange(min(first, 0), max(last, 0) + 1)
    by_change = [
        np.interp(change, *pair, np.inf, np.inf) for pair in zip(corners.T, costs.T, strict=True)
    ]
    value = np.full((loads, 3 * CELLS + 1), -np.inf)
    value[:, CELLS] = 0
    value[:, CELLS + 1 : 2 * CELLS + 1] = curve[:, 0].cumsum(axis=1, dtype=float) * cell
    reached = sliding_window_view(value, CELLS + 1, axis=1)[
        :, CELLS + change[0] : CELLS + change[-1] + 1
    ]
    gains = reached - np.array(by_change)[..., None]
    lowest, highest = corners[0, :, None], corners[-1, :, None]
    if taper:
        furthest = np.maximum(taper.reached.round() - level, lowest)
        gains[change[:, None] > furthest[:, None]] = -np.inf
    best = gains.max(axis=1)
    # A move that the battery cannot refuse stops where it is full or empty.
    spilt, short = level + lowest - CELLS, -level - highest
    selling = export_price / battery.level_per_kwh_in
    full = value[:, 2 * CELLS, None] - costs[0, :, None]
    best = np.where(spilt > 0, full + spilt * cell * selling, best)
    covering = price * battery.kwh_out_per_level - battery.wear_cost
    best = np.where(short > 0, -costs[-1, :, None] - short * cell * covering, best)
    worth: Matrix = (np.diff(best) / cell).astype(np.float32)[:, None]
    return worth
