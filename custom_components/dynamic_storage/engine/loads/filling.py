"""A load that can pause is a store that only fills: the paper's one-shot load, to the letter.

Its curve says what one more kWh delivered is worth, which is what that kWh would cost later. What
is missing at the deadline is worth any price, and stepping back does the rest.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..curve import CELLS, Stepper, side_clamps
from ..forecast.chain import Matrix
from ..goals import SURE_PACE
from ..moves import Moves
from ..series import HOUR, Floats
from .load import DONE_KWH, ExpectedLoad, Pausable
from .room import Room
from .slack import EARLY_SECONDS, lift_kw

_EDGES = np.arange(CELLS + 1) / CELLS


@dataclass(frozen=True, eq=False)
class Filling:
    """The plan of a load that can pause. Arrays by step end with the step of its deadline."""

    load: Pausable
    room: Room
    fitting_kw: Floats
    under_cap_kw: Floats
    """In each step: the power that the import limit, and that the cap, is expected to leave."""
    sure_kwh: Floats
    """What may still be missing at each edge of the steps."""
    curve: Floats
    """The worth at the first step's end, for each of `CELLS` equal parts of the load's energy."""
    reach_kwh: Floats
    """[step, side, 1]: how much it can take up to the end of each side of the step's cost."""
    stop_kwh: Floats
    """[step, side, path]: how far it fills at that side's price."""

    @classmethod
    def plan(cls, load: Pausable, room: Room) -> Filling:
        """Step back from the deadline to now."""
        count = max(int(room.edges[:-1].searchsorted(load.deadline)), 1)
        steps, since = slice(count), load.earliest
        hours = room.hours_between(since, load.deadline)[steps]
        early_hours = room.hours_between(since, load.deadline - EARLY_SECONDS)[steps]
        house, fitting = room.house_kw[steps], room.fitting_kw(load.lowest_kw, load.power_kw)[steps]
        under_cap = room.cap_kw[steps] - room.others_kw[steps] - house
        usual_fitting, usual_under_cap = room.usual(fitting)[:, 0], room.usual(under_cap)[:, 0]
        beyond_hours = max(load.deadline - EARLY_SECONDS - max(room.edges[-1], since), 0) / HOUR
        usual_kw, top = usual_fitting, fitting
        if (under_cap < fitting).any():
            beyond = beyond_hours * float(np.clip(usual_under_cap, 0, usual_fitting).mean())
            due = load.kwh - SURE_PACE * beyond
            lift = lift_kw(due, usual_fitting, usual_under_cap, early_hours)
            top = np.clip(under_cap + lift, 0, fitting)
            usual_kw = room.usual(top)[:, 0]
        beyond_kwh = beyond_hours * float(usual_kw.mean()) if beyond_hours else 0.0
        later = np.append(usual_kw * early_hours, beyond_kwh)[::-1].cumsum()[::-1]
        sure = SURE_PACE * later

        if (house[:, 0] + room.others_kw[steps, 0] >= 0).all() and (top == top[:, :1]).all():
            # The house's load makes no difference.
            house, top = house[:, :1], top[:, :1]
        moves = _moves(load, room, house, top, hours)
        curve, stops = _step_back(load, room, moves, sure, beyond_kwh)
        reach = moves.stored_kwh[1:, :, house.shape[1] // 2].T[..., None]
        return cls(load, room, usual_fitting, usual_under_cap, sure, curve, reach, stops)

    @cached_property
    def kwh(self) -> Floats:
        """The energy that it is expected to take in each step of the plan."""
        load, now = self.load, float(self.room.edges[0])
        if load.at_once or load.kwh > self.fitting_kwh(now, self.fitting_kw[0]):
            return self._at_once(load.kwh, now)
        kwh = np.zeros(len(self.room.price))
        kwh[: len(self.reach_kwh)] = self._play(load.kwh, 1.0)[:, 1:].mean(axis=1)
        return kwh

    def fitting_kwh(self, now: float, kw_now: float) -> float:
        """Return the most that it can take by its deadline, given its most power at present."""
        load, room = self.load, self.room
        hours = room.hours_between(max(now, load.earliest), load.deadline)[: len(self.fitting_kw)]
        beyond = max(load.deadline - max(room.edges[-1], load.earliest), 0) / HOUR
        return float(kw_now * hours[0] + self.fitting_kw[1:] @ hours[1:] + load.power_kw * beyond)

    def expect(
        self, load: Pausable, now: float, first_kwh: float = 0.0, *, more: bool = True
    ) -> tuple[ExpectedLoad, Floats]:
        """Return what is to come, and each step's energy at the likeliest prices.

        `first_kwh` has been decided for the first step; `more` is whether it may take more then.
        """
        room, steps = self.room, slice(len(self.reach_kwh))
        since = now if load.at_once else max(now, load.earliest)
        taken = self._play(load.kwh - first_kwh, self._rest_of_first(now, first_kwh) * more)
        taken[0] += first_kwh
        hours = room.hours_between(since, math.inf)
        at_once = self._at_once(load.kwh, now)
        in_time = load.kwh <= self.fitting_kwh(now, self.fitting_kw[0]) + DONE_KWH
        if load.at_once or not in_time:
            taken = at_once[:, None]
        likely = np.zeros(len(hours))
        likely[: len(taken)] = taken[:, 0]

        start = end = None
        if len(running := np.flatnonzero(likely > DONE_KWH)):
            first, last = running[[0, -1]]
            start = int(max(room.edges[first], since))
            if likely.sum() > load.kwh - 10 * DONE_KWH:
                kw = np.clip(self.under_cap_kw[min(last, steps.stop - 1)], 1e-6, load.power_kw)
                ends = max(room.edges[last], since) + HOUR * likely[last] / kw
                end = math.ceil(min(ends, room.edges[last + 1]))
        expected = ExpectedLoad(
            start,
            end,
            self._cost(load.kwh, taken, hours),
            self._cost(load.kwh, at_once[:, None], hours),
            in_time,
            load.deadline <= room.edges[room.scenarios.known],
        )
        return expected, likely

    def _at_once(self, missing_kwh: float, now: float) -> Floats:
        room, load = self.room, self.load
        fitting = room.usual(room.fitting_kw(load.lowest_kw, load.power_kw))[:, 0]
        hours = room.hours_between(now if load.at_once else max(now, load.earliest), math.inf)
        return np.diff(np.minimum((fitting * hours).cumsum(), missing_kwh), prepend=0)

    def _rest_of_first(self, now: float, used_kwh: float) -> float:
        """Return the share of the first step's reach that is still to be had."""
        edges = self.room.edges
        left = max(edges[1] - now, 0) / (edges[1] - edges[0])
        return float(np.clip(left - used_kwh / max(self.reach_kwh[0, -1, 0], 1e-9), 0, 1))

    def _play(self, missing_kwh: float, first_share: float) -> Floats:
        """Return the energy at [step, path], given a share of the first step."""
        filled = np.empty((len(self.stop_kwh) + 1, self.stop_kwh.shape[2]))
        filled[0] = self.load.kwh - missing_kwh
        level, reaches = filled[0], [first_share * self.reach_kwh[0], *self.reach_kwh[1:]]
        for reach, stop, after in zip(reaches, self.stop_kwh, filled[1:], strict=True):
            reached = np.minimum(level + reach, stop)
            level = np.maximum(level, reached[0] if len(stop) == 1 else reached.max(0), out=after)
        return filled[1:] - filled[:-1]

    def _cost(self, missing_kwh: float, taken: Floats, hours: Floats) -> float:
        """Return the mean cost over the paths. What is left at the horizon gets a low price."""
        room, steps = self.room, slice(len(taken))
        kw = np.maximum(
            taken / np.maximum(hours[steps, None], 1e-9), max(self.load.lowest_kw, 1e-9)
        )
        bought, sold = room.metered(steps, room.usual(room.house_kw[steps]), kw)
        places = np.arange(len(taken))[:, None], room.paths[steps]
        costs = (bought * room.price[places] - sold * room.export_price[places]) * taken / kw
        left = missing_kwh - taken.sum(axis=0) + np.zeros(costs.shape[1])
        low = float(np.sort(room.scenarios.expected_prices)[len(hours) // 10])
        return float((costs.sum(axis=0) + low * left)[1:].mean())


def _moves(load: Pausable, room: Room, house_kw: Floats, top_kw: Floats, hours: Floats) -> Moves:
    """The corners: off; using solar that would be lost; using all the surplus; the most it can.

    A surplus below the least power needs the grid too, and is that much dearer.
    """
    steps, corners = slice(len(hours)), [np.zeros_like(top_kw), top_kw]
    net = house_kw + room.others_kw[steps]
    for surplus in (room.least_kw[steps] - net, -net):
        if load.least_kw is not None and (surplus > 0).any():
            used = np.minimum(np.maximum(surplus, load.lowest_kw), top_kw)
            corners.insert(-1, np.where(surplus > 0, used, 0))
    kw, span = np.array(corners), hours[:, None]
    bought, sold = room.metered(steps, house_kw, kw)
    stored = kw * span
    cell = max(load.kwh, DONE_KWH) / CELLS
    # Rounding the running total keeps steps smaller than a cell from vanishing.
    cells = np.rint(stored.cumsum(axis=1) / cell).astype(np.int64)
    cells[:, 1:] -= cells[:, :-1].copy()
    for corner in range(len(corners) - 2, 0, -1):
        apart = stored[corner] < stored[corner + 1]
        cells[corner] = np.where(apart, cells[corner : corner + 2].min(0), cells[corner + 1])
    return Moves(stored, bought * span, sold * span, np.zeros_like(stored), cells)


def _step_back(
    load: Pausable, room: Room, moves: Moves, sure_kwh: Floats, beyond_kwh: float
) -> tuple[Floats, Floats]:
    """Return the first step's curve, and where the load stops at [step, side, path]."""
    scenarios, count, loads = room.scenarios, *moves.cells.shape[1:]
    known, steps = scenarios.known, slice(count)
    levels = room.price.shape[1] if count > known else 1
    slopes = moves.slopes(steps, room.price[steps, :levels], room.export_price[steps, :levels])
    clamps = side_clamps(moves, steps, slopes)
    stepper = Stepper(moves, levels)
    demanded = (load.kwh * _EDGES[:-1]).searchsorted(load.kwh - sure_kwh[1:] - 1e-9).tolist()

    curves = np.empty((count, levels, CELLS), np.float32)
    curve = _last_curve(load, room, beyond_kwh)
    for step in range(count - 1, -1, -1):
        if cells := demanded[step]:
            curve[..., :cells] = room.worth
        curves[step] = curve[len(curve) // 2]
        if not step:
            break
        curve = stepper.clamp(
            curve, step, clamps[step] if step >= known else clamps[step, :, :, :1]
        )
        if step >= known:
            curve = scenarios.later_price.moves[step - known] @ curve
        if loads > 1:
            flat = scenarios.home.net_kwh.moves[step] @ curve.reshape(loads, -1)
            curve = flat.reshape(-1, *curve.shape[1:])

    first = curve[:, 0].T.astype(float)
    prices = clamps[:, :, loads // 2] - np.float32(room.tie)
    stops = (curves[:, None] > prices).sum(axis=-1) * (load.kwh / CELLS)
    paths = room.paths[steps, None] if levels > 1 else np.zeros((count, 1, 2), np.int64)
    return room.usual(first)[:, 0], np.take_along_axis(stops, paths, axis=2)


def _last_curve(load: Pausable, room: Room, beyond_kwh: float) -> Matrix:
    """Beyond the horizon, what is missing takes the cheapest part of prices like those before."""
    if not beyond_kwh:
        return np.full((1, 1, CELLS), room.worth, np.float32)
    prices = np.sort(room.scenarios.expected_prices)
    shares = load.kwh * (1 - _EDGES[:-1]) / beyond_kwh
    # Never the very cheapest: a sure price now is as good as a hope for later.
    worth = np.interp(shares, np.linspace(-0.1, 0.9, len(prices)), prices)
    return np.asarray(worth, np.float32)[None, None]
