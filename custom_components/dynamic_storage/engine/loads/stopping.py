"""An appliance starts when its whole run is expected to cost no more than waiting would."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..series import HOUR, Floats, Ints
from .load import Appliance, ExpectedLoad
from .room import Room
from .slack import latest_start


@dataclass(frozen=True, eq=False)
class Stopping:
    """The plan of an appliance."""

    load: Appliance
    room: Room
    start: float
    """At the likeliest prices. Within the first step, it is decided."""
    cost: float
    cost_at_once: float

    @classmethod
    def plan(cls, load: Appliance, room: Room) -> Stopping:
        """Step back from the latest start to now."""
        first = max(float(room.edges[0]), load.earliest)
        last = max(min(latest_start(load), room.edges[-1] - load.seconds), first)
        if (fixed := load.fixed_start(room.edges[0])) is not None:
            first = last = fixed
        # The cost is linear in the start until either end of the run meets an edge.
        starts = np.concatenate([[first, last], room.edges, room.edges - load.seconds])
        starts = np.unique(starts[(first <= starts) & (starts <= last)])
        steps = room.edges[1:-1].searchsorted(starts, "right")
        moves = _price_moves(room, int(room.edges[1:-1].searchsorted(last + load.seconds)) + 1)
        costs = _run_costs(load, room, moves, starts, steps)
        costs[0] += (room.tie * load.kwh * np.sqrt((starts - first) / HOUR))[:, None]

        # Steps with known prices are one choice, and so is each step after them.
        stage = np.maximum(steps, room.scenarios.known - 1)
        bounds = np.flatnonzero(np.diff(stage, prepend=-1, append=-1)).tolist()
        levels = np.arange(costs.shape[2])
        median = room.scenarios.later_price.median_level if len(levels) > 1 else 0
        waiting, start = np.full((2, len(levels)), np.inf), last
        for begin, end in zip(bounds[-2::-1], bounds[:0:-1], strict=True):
            best = begin + costs[0, begin:end].argmin(axis=0)
            here = costs[:, best, levels]
            stops = here[0] <= waiting[0]
            start = starts[best[median]] if stops[median] else start
            value = np.where(stops, here, waiting)
            waiting = value @ moves[stage[begin]].T if begin else waiting
        chances = moves[0, 0]
        return cls(
            load, room, float(start), float(value[1] @ chances), float(costs[1, 0] @ chances)
        )

    @property
    def kwh(self) -> Floats:
        """The energy that it is expected to take in each step of the plan."""
        end = self.start + self.load.seconds
        return self.load.power_kw * self.room.hours_between(self.start, end)

    def expect(
        self, missing_kwh: float, now: float, first_kwh: float = 0.0, *, more: bool = True
    ) -> tuple[ExpectedLoad, Floats]:
        """As `Filling.expect`. The start settles the whole run, so only `now` counts."""
        load, room = self.load, self.room
        start = max(self.start, now) if load.running_since is None else load.running_since
        end = start + load.seconds
        expected = ExpectedLoad(
            int(max(start, now)) if end > now else None,
            math.ceil(end) if end > now else None,
            self.cost,
            self.cost_at_once,
            end <= load.deadline,
            load.deadline <= room.edges[room.scenarios.known],
        )
        return expected, load.power_kw * room.hours_between(max(start, now), end)


def _price_moves(room: Room, count: int) -> Floats:
    """Return the chances into each step, at [step, level before, level]."""
    later, known = room.scenarios.later_price, room.scenarios.known
    if count <= known:
        return np.ones((count, 1, 1))
    moves = np.empty((count, len(later.chances), len(later.chances)))
    moves[:known] = later.chances
    for step in range(known, count):
        moves[step] = later.moves[step - known]
    return moves


def _run_costs(load: Appliance, room: Room, moves: Floats, starts: Floats, steps: Ints) -> Floats:
    """Return what a run is expected to cost, with penalties and without, at [2, start, level]."""
    count, levels = moves.shape[:2]
    some, kw = slice(count), load.power_kw
    house = room.house_kw[some]
    bought, sold = (room.usual(part) for part in room.metered(some, house, kw))
    money = bought * room.price[some, :levels] - sold * room.export_price[some, :levels]
    drawn = house + room.others_kw[some] + kw
    over_cap = room.usual(np.clip(drawn - room.cap_kw[some], 0, kw))
    over_limit = room.usual(kw - room.fitting_kw(kw, kw)[some])
    # No price makes up for passing the cap, and the import limit weighs more still.
    penalty = (over_cap + 3 * over_limit) * 3 * room.worth
    # By the hour, `lag` steps on from each step, given the price level in that one.
    rates = np.stack([money + penalty, money], axis=-1)

    edges = np.append(room.edges[:count], np.inf)
    ends, costs = starts + load.seconds, np.zeros((len(starts), levels, 2))
    for lag in range(count):
        at = np.minimum(steps + lag, count)
        seconds = np.minimum(edges.take(at + 1, mode="clip"), ends) - np.maximum(edges[at], starts)
        if seconds.max() <= 0:
            break
        hours = np.maximum(seconds, 0) / HOUR
        costs += hours[:, None, None] * rates.take(steps, 0, mode="clip")
        rates = moves[1 : len(rates)] @ rates[1:]
    return np.moveaxis(costs, -1, 0)
