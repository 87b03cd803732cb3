"""The plan of a load that can pause: its room, its slack, and what its thresholds lead to."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..goals import SURE_PACE
from ..series import HOUR, Floats
from .load import DONE_KWH, ExpectedLoad, Pausable
from .room import Room
from .slack import EARLY_SECONDS, lift_kw
from .thresholds import Thresholds


@dataclass(frozen=True, eq=False)
class Filling:
    """Arrays by step end with the step of the deadline."""

    load: Pausable
    room: Room
    fitting_kw: Floats
    under_cap_kw: Floats
    """In each step: the power that the import limit, and that the cap, is expected to leave."""
    sure_kwh: Floats
    """What may still be missing at each edge of the steps."""
    thresholds: Thresholds

    @classmethod
    def plan(cls, load: Pausable, room: Room) -> Filling:
        """Keep to the cap if the deadline allows, and else pass it by as little as will do."""
        some = slice(max(int(room.edges[:-1].searchsorted(load.deadline)), 1))
        ready = load.deadline - EARLY_SECONDS
        hours = room.hours_between(load.earliest, ready)[some]
        beyond_hours = max(ready - max(room.edges[-1], load.earliest), 0) / HOUR
        top = room.fitting_kw(load.lowest_kw, load.power_kw)[some]
        by_cap = room.cap_kw[some] - room.others_kw[some] - room.house_kw[some]
        fitting, under_cap = room.usual(top)[:, 0], room.usual(by_cap)[:, 0]
        usual_kw = fitting
        if (by_cap < top).any():
            beyond = SURE_PACE * beyond_hours * float(np.clip(under_cap, 0, fitting).mean())
            top = np.clip(by_cap + lift_kw(load.kwh - beyond, fitting, under_cap, hours), 0, top)
            usual_kw = room.usual(top)[:, 0]
        beyond = beyond_hours * float(usual_kw.mean()) if beyond_hours else 0.0
        sure = SURE_PACE * np.append(usual_kw * hours, beyond)[::-1].cumsum()[::-1]
        return cls(
            load, room, fitting, under_cap, sure, Thresholds.of(load, room, top, sure[1:], beyond)
        )

    @property
    def kwh(self) -> Floats:
        """The energy that it is expected to take in each step of the plan."""
        load, now = self.load, float(self.room.edges[0])
        if load.at_once or not self.in_time(load.kwh, now, self.fitting_kw[0]):
            return self._at_once(load.kwh, now)
        kwh = np.zeros(len(self.room.price))
        kwh[self.thresholds.steps] = self.thresholds.play(0.0)[:, 1:].mean(axis=1)
        return kwh

    def in_time(self, missing_kwh: float, now: float, kw_now: float) -> bool:
        """Tell whether the deadline can be met, given the most power at present."""
        load, room = self.load, self.room
        hours = room.hours_between(self._since(now), load.deadline)[: len(self.fitting_kw)]
        beyond = max(load.deadline - max(room.edges[-1], load.earliest), 0) / HOUR
        most = kw_now * hours[0] + self.fitting_kw[1:] @ hours[1:] + load.power_kw * beyond
        return bool(missing_kwh <= most + DONE_KWH)

    def expect(
        self, missing_kwh: float, now: float, first_kwh: float = 0.0, *, more: bool = True
    ) -> tuple[ExpectedLoad, Floats]:
        """Return what is to come, and each step's energy at the likeliest prices.

        `first_kwh` has been decided for the first step; `more` is whether it may take more then.
        """
        load, room, thresholds = self.load, self.room, self.thresholds
        in_time = self.in_time(missing_kwh, now, self.fitting_kw[0])
        taken = at_once = self._at_once(missing_kwh, now)[:, None]
        if in_time and not load.at_once:
            share = (room.edges[1] - now) / (room.edges[1] - room.edges[0])
            share -= first_kwh / max(thresholds.reach_kwh[0, -1, 0], 1e-9)
            played = thresholds.play(load.kwh - missing_kwh + first_kwh, more * share.clip(0, 1))
            taken = np.zeros((len(at_once), played.shape[1]))
            taken[thresholds.steps] = played
            taken[0] += first_kwh
        expected = ExpectedLoad(
            *self._times(missing_kwh, taken[:, 0], self._since(now)),
            self._cost(missing_kwh, taken, now),
            self._cost(missing_kwh, at_once, now),
            in_time,
            bool(load.deadline <= room.edges[room.scenarios.known]),
        )
        return expected, taken[:, 0]

    def _since(self, now: float) -> float:
        return now if self.load.at_once else max(now, self.load.earliest)

    def _at_once(self, missing_kwh: float, now: float) -> Floats:
        room, load = self.room, self.load
        fitting = room.usual(room.fitting_kw(load.lowest_kw, load.power_kw))[:, 0]
        reached = (fitting * room.hours_between(self._since(now), math.inf)).cumsum()
        return np.diff(np.minimum(reached, missing_kwh), prepend=0)

    def _times(
        self, missing_kwh: float, kwh: Floats, since: float
    ) -> tuple[int | None, int | None]:
        """Return when a course begins, and when it ends if that is within the horizon."""
        edges, running = self.room.edges, np.flatnonzero(kwh > DONE_KWH)
        if not len(running):
            return None, None
        first, last = running[[0, -1]]
        kw = np.clip(self.under_cap_kw.take(last, mode="clip"), 1e-6, self.load.power_kw)
        end = math.ceil(min(max(edges[last], since) + HOUR * kwh[last] / kw, edges[last + 1]))
        done = kwh.sum() > missing_kwh - 10 * DONE_KWH
        return int(max(edges[first], since)), end if done else None

    def _cost(self, missing_kwh: float, taken: Floats, now: float) -> float:
        """Return the mean cost over the paths. What is left at the horizon gets a low price."""
        room, hours = self.room, self.room.hours_between(self._since(now), math.inf)[:, None]
        kw = np.maximum(taken / np.maximum(hours, 1e-9), max(self.load.lowest_kw, 1e-9))
        bought, sold = room.metered(slice(None), room.usual(room.house_kw), kw)
        paths = room.paths[:, : taken.shape[1]] if taken.shape[1] > 1 else room.paths
        places = np.arange(len(taken))[:, None], paths
        costs = (bought * room.price[places] - sold * room.export_price[places]) * taken / kw
        low = float(np.sort(room.scenarios.expected_prices)[len(hours) // 10])
        return float((costs.sum(axis=0) + low * (missing_kwh - taken.sum(axis=0)))[1:].mean())
