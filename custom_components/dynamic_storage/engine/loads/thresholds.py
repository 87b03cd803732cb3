"""A load that can pause is a store that only fills: the paper's one-shot load, to the letter.

Its curve says what one more kWh delivered is worth, which is what that kWh would cost later. What
is missing at the deadline is worth any price, and the battery's step backwards does the rest.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..curve import CELLS, Stepper, side_clamps
from ..forecast.chain import Matrix
from ..moves import Moves
from ..series import DAY, Floats, Ints
from .load import DONE_KWH, Pausable
from .room import Room

_STARTS = np.arange(CELLS) / CELLS


@dataclass(frozen=True, eq=False)
class Thresholds:
    """The first step's curve, and how far the load fills in each step in which it may run."""

    curve: Floats
    """The worth at that step's end, for each of `CELLS` equal parts of the load's energy."""
    steps: Ints
    reach_kwh: Floats
    """[of `steps`, side, 1]: how much it can take up to the end of each side of the cost."""
    stop_kwh: Floats
    """[of `steps`, side, path]: how far it fills at that side's price."""

    @classmethod
    def of(
        cls, load: Pausable, room: Room, top_kw: Floats, sure_kwh: Floats, beyond_kwh: float
    ) -> Thresholds:
        """Step back from the deadline.

        `top_kw` is the most power at [step, load level], `sure_kwh` what may be missing at each
        step's end, and `beyond_kwh` what could be taken after the horizon.
        """
        some = slice(len(top_kw))
        house = room.house_kw[some]
        plain = (house[:, 0] + room.others_kw[some, 0] >= 0) & (top_kw[:, 0] == top_kw[:, -1])
        if plain.all():
            house, top_kw = house[:, :1], top_kw[:, :1]
        plain |= room.edges[some] > room.edges[0] + DAY
        moves, middle = _moves(load, room, house, top_kw), house.shape[1] // 2
        levels = room.price.shape[1] if len(house) > room.scenarios.known else 1
        slopes = moves.slopes(some, room.price[some, :levels], room.export_price[some, :levels])
        clamps = side_clamps(moves, some, slopes)
        demanded = (load.kwh * _STARTS).searchsorted(load.kwh - sure_kwh - 1e-9)
        last = _last_curve(load, room, beyond_kwh)
        first, steps, curves = _step_back(room, moves, clamps, plain, demanded, last)

        prices = clamps[steps, :, middle] - np.float32(room.tie)
        stops = (curves[steps, None] > prices).sum(axis=-1) * (load.kwh / CELLS)
        paths = room.paths[steps, None] if levels > 1 else np.zeros((len(steps), 1, 2), np.int64)
        reach = moves.stored_kwh[1:, steps, middle].T[..., None]
        curve = room.usual(first[:, 0].T.astype(float))[:, 0]
        return cls(curve, steps, reach, np.take_along_axis(stops, paths, axis=2))

    def play(self, filled_kwh: float, first_share: float = 1.0) -> Floats:
        """Return the energy at [of `steps`, path], given a share of the first step's reach."""
        filled = np.full((len(self.steps) + 1, self.stop_kwh.shape[2]), filled_kwh)
        level, reaches = filled[0], [first_share * self.reach_kwh[0], *self.reach_kwh[1:]]
        for reach, stop, after in zip(reaches, self.stop_kwh, filled[1:], strict=True):
            reached = np.minimum(level + reach, stop)
            level = np.maximum(level, reached[0] if len(stop) == 1 else reached.max(0), out=after)
        taken: Floats = filled[1:] - filled[:-1]
        return taken


def _moves(load: Pausable, room: Room, house_kw: Floats, top_kw: Floats) -> Moves:
    """The corners: off; using solar that would be lost; using all the surplus; the most it can.

    A surplus below the least power needs the grid too, and is that much dearer.
    """
    some, corners = slice(len(top_kw)), [np.zeros_like(top_kw), top_kw]
    net = house_kw + room.others_kw[some]
    for surplus in (room.least_kw[some] - net, -net):
        if load.least_kw is not None and (surplus > 0).any():
            used = np.minimum(np.maximum(surplus, load.lowest_kw), top_kw)
            corners.insert(-1, np.where(surplus > 0, used, 0))
    kw, hours = np.array(corners), room.hours_between(load.earliest, load.deadline)[some, None]
    bought, sold = room.metered(some, house_kw, kw)
    stored = kw * hours
    # Rounding the running total keeps steps smaller than a cell from vanishing.
    cells = np.rint(stored.cumsum(axis=1) * CELLS / max(load.kwh, DONE_KWH)).astype(np.int64)
    cells[:, 1:] -= cells[:, :-1].copy()
    for corner in range(len(corners) - 2, 0, -1):
        apart = stored[corner] < stored[corner + 1]
        cells[corner] = np.where(apart, cells[corner : corner + 2].min(0), cells[corner + 1])
    return Moves(stored, bought * hours, sold * hours, np.zeros_like(stored), cells)


def _step_back(
    room: Room,
    moves: Moves,
    clamps: Matrix,
    plain: NDArray[np.bool_],
    demanded: Ints,
    curve: Matrix,
) -> tuple[Matrix, Ints, Matrix]:
    """Return the first step's curve, the steps worth running in, and the curves at a usual load.

    A `plain` step is far off, or the house's load makes no difference: its median serves for all.
    """
    scenarios, (count, _, loads, levels, _) = room.scenarios, clamps.shape
    later, net, known = scenarios.later_price, scenarios.home.net_kwh, scenarios.known
    median = slice(loads // 2, loads // 2 + 1)
    by_load = alike = Stepper(moves, levels)
    if loads > 1:
        alike = Stepper(replace(moves, cells=moves.cells[..., median]), levels)
    cheapest = (clamps.min(axis=(1, 2, 3, 4)) - room.tie).tolist()
    curves, steps = np.empty((count, levels, CELLS), np.float32), []
    highest = np.inf
    for step, cells, simple in zip(
        range(count - 1, -1, -1), demanded[::-1].tolist(), plain[::-1].tolist(), strict=True
    ):
        if simple and len(curve) > 1:
            curve = (net.chances @ curve.reshape(loads, -1)).astype(np.float32)
            curve = curve.reshape(1, -1, CELLS)
        if cells:
            curve[..., :cells] = highest = room.worth
        # A known price above the whole curve leaves it as it is, and most do.
        if not 0 < step < known or cheapest[step] < highest:
            curves[step] = curve[len(curve) // 2]
            steps.append(step)
            if not step:
                break
            sides = clamps[
                step, :, median if simple else slice(None), : 1 if step < known else levels
            ]
            curve = (alike if simple else by_load).clamp(curve, step, sides)
            if step >= known:
                curve = later.moves[step - known] @ curve
            else:
                highest = curve[..., 0].max()
        if len(curve) > 1:
            curve = (net.moves[step] @ curve.reshape(loads, -1)).reshape(-1, *curve.shape[1:])
    return curve, np.array(steps[::-1]), curves


def _last_curve(load: Pausable, room: Room, beyond_kwh: float) -> Matrix:
    """Beyond the horizon, what is missing takes the cheapest part of prices like those before."""
    if not beyond_kwh:
        return np.full((1, 1, CELLS), room.worth, np.float32)
    prices = np.sort(room.scenarios.expected_prices)
    shares = load.kwh * (1 - _STARTS) / beyond_kwh
    # Never the very cheapest: a sure price now is as good as a hope for later.
    worth = np.interp(shares, np.linspace(-0.1, 0.9, len(prices)), prices)
    return np.asarray(worth, np.float32)[None, None]
