"""Which peak to aim at for the rest of a billing month.

A cap is a threshold too. Raising it costs its price only if the month would not have needed it
anyway. Keeping it costs energy that could have been bought cheaper, and may run the battery so
low that the peak ends up higher still. Each plan weighs the three again.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..inputs import Settings, Snapshot
from ..series import DAY, HOUR, Floats
from .charges import PeakCharge
from .habits import PATH_DAYS, Habits
from .paths import Paths

STEP_MARGIN = 0.015
"""The share that is kept free below a step: meters lag, and edges belong to either side."""

_CANDIDATES = 16
# A raise cannot be taken back, while waiting keeps the choice. So what it would have saved on past
# days counts only in part.
_TRUSTED_SAVING = 0.7
# A cap that fails does so after this share of the time left, on average.
_TIME_TO_FAIL = 0.3


@dataclass(frozen=True)
class Aim:
    """The caps for today and the days after it, and the billed peak that they lead to."""

    today_kw: float
    later_kw: float
    billed_kw: float
    cost_per_kw: float
    """What giving way is expected to cost."""


@dataclass(frozen=True, eq=False)
class Month:
    """A billing month as far as it has come."""

    charge: PeakCharge
    habits: Habits
    days: range
    past_kw: Floats
    """The highest peaks of the days before today, rising."""
    today_kw: float
    days_left: float
    expected_kw: float = 0.0
    """The highest of the forecast, with the scheduled loads."""

    @classmethod
    def so_far(
        cls,
        charge: PeakCharge,
        habits: Habits,
        snapshot: Snapshot,
        settings: Settings,
        expected_kw: float,
    ) -> Month:
        """Return the running month."""
        offset = settings.clock.offset_at(snapshot.now)
        now = (snapshot.now + offset) / DAY
        days = charge.month(int(now))
        known = snapshot.imported.between(days.start * DAY - offset - HOUR, snapshot.now)
        on_day, peaks = charge.daily_peaks(known, settings.clock)
        past = np.sort(peaks[(days.start <= on_day) & (on_day < int(now))])[-charge.top_days :]
        today = float(peaks[on_day == int(now)].max(initial=0))
        return cls(charge, habits, days, past, today, days.stop - now, expected_kw)

    def following(self) -> Month:
        """Return the next month, before it has begun."""
        days = self.charge.month(self.days.stop)
        return Month(self.charge, self.habits, days, np.empty(0), 0.0, len(days))

    def aim(self, paths: Paths | None = None, saving_today: Floats | None = None) -> Aim:
        """Return the caps at which the month is expected to cost least.

        `saving_today` is what each of `candidates` saves on the energy of the next 24 hours.
        """
        caps, habits = self.candidates, self.habits
        # [cap that is kept, cap that the month's worst days come to need]
        misses = 0 if self.charge.stepped else self.charge.top_days // 2
        days_beyond = self.days_left - (PATH_DAYS if paths else 0)
        holding = (caps[:, None] <= caps) * habits.chance_to_hold(caps, days_beyond, misses)
        if paths:
            holding *= (paths.needed(caps)[:, None] <= caps[:, None] + 1e-9).mean(axis=-1)
        holding[:, -1] = 1
        chances = np.diff(holding, prepend=0)
        amounts = self._amount(caps[:, None], np.maximum(caps, caps[:, None]))

        # Once the worst days have been paid for, the rest of the month may go as high for free.
        free = np.maximum.accumulate(amounts.diagonal()).searchsorted(amounts + 1e-9) - 1
        daily = _TRUSTED_SAVING * np.interp(caps, habits.caps, habits.saving)
        savings = _TIME_TO_FAIL * daily[:, None] + (1 - _TIME_TO_FAIL) * daily[free]
        days = self.days_left if saving_today is None else max(self.days_left - 1, 0)
        costs = (chances * (amounts - days * savings)).sum(axis=1)
        if saving_today is not None:
            costs -= _TRUSTED_SAVING * saving_today
        best = today = _last_least(costs)
        if self.charge.top_days > 1:
            # Among several top days, today may be free to go higher than the days to come.
            today += _last_least(self._amount(caps[best:], caps[best]))
        giving_way = np.maximum(caps[best:] - caps[best], 0.1 * caps[best] + 0.1)
        return Aim(
            max(float(caps[today]), self.today_kw),
            float(caps[best]),
            float(self._billed(caps[today], caps[best])),
            float(((costs[best:] - costs[best]) / giving_way).max()),
        )

    @cached_property
    def candidates(self) -> Floats:
        """Caps from the one that is paid for upwards, finer at first, and those at the edges."""
        charge, margin = self.charge, self._margin
        peaks = np.sort(np.append(self.past_kw, self.today_kw))[-charge.top_days :]
        lowest = float(peaks[0]) / margin if len(peaks) == charge.top_days else 0.0
        top = max(float(self.habits.caps[-1]), 1.1 * max(lowest, self.expected_kw) + 0.1)
        edges = np.array([step.from_kw for step in charge.table[1:]])
        at_edges = edges / margin
        if charge.top_days > 1 and len(edges):
            bends = np.array([lowest * margin, *peaks, charge.top_days * (top + edges[-1])])
            bends.sort()
            billed = self._billed(bends, bends) + 1e-9 * bends
            at_edges = np.interp(edges, billed, bends) / margin
        at_edges = at_edges[: at_edges.searchsorted(top) + 1]
        at_edges = at_edges[lowest < at_edges]
        if margin > 1:
            near = np.outer(at_edges, (0.85, 1, 1.15)).ravel()
            caps = np.append(near[near > lowest], [lowest, max(top, near.max(initial=0))])
            if not any(step.per_kw for step in charge.table):
                return np.unique(caps)
            at_edges = caps
        elif len(at_edges) and not charge.table[0].per_kw and lowest < edges[0]:
            lowest = float(at_edges[0])
        spread = (np.arange(_CANDIDATES) / (_CANDIDATES - 1)) ** 2.5
        return np.unique(np.append(lowest + max(top - lowest, 0.1) * spread, at_edges))

    @property
    def _margin(self) -> float:
        """The factor on peaks to come, if passing an edge by a little costs much."""
        return 1 / (1 - STEP_MARGIN) if self.charge.stepped else 1.0

    def _amount(self, today: Floats, worst: Floats | float) -> Floats:
        billed = self._billed(today * self._margin, worst * self._margin)
        return self.charge.amount(billed, len(self.days))

    def _billed(self, today: Floats | float, worst: Floats | float) -> Floats:
        """Return the billed peak if today and the worst days to come reach these."""
        top, to_come = self.charge.top_days, int(np.ceil(self.days_left)) - 1
        today = np.maximum(today, self.today_kw)
        if top == 1 or to_come < top:
            today = np.maximum(today, worst)
        if top == 1:
            return np.asarray(np.maximum(today, self.past_kw.max(initial=0)))
        days = [today, *self.past_kw, *[worst] * min(top, to_come)]
        peaks = np.empty((*np.broadcast(today, worst).shape, len(days)))
        for index, peak in enumerate(days):
            peaks[..., index] = peak
        peaks.sort()
        billed: Floats = peaks[..., -top:].sum(axis=-1) / min(top, len(days))
        return billed


def _last_least(costs: Floats) -> int:
    """Of caps that cost the same, the highest leaves the most freedom."""
    return int((costs <= costs.min() + 1e-9).nonzero()[0][-1])
