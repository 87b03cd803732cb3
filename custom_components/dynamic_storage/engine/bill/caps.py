"""The cap on imports that turns a month's peak charge into a cost of each slot.

A cap is a threshold too. Raising it costs its price only if the month would not have needed it
anyway. Keeping it costs energy that could have been bought cheaper, and may run the battery so
low that the peak ends up higher still. Each plan weighs the three again.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..battery import Battery
from ..curve import CELLS, cell_kwh
from ..forecast.chain import Matrix
from ..inputs import Settings, Snapshot
from ..scenarios import Scenarios
from ..series import DAY, HOUR, Floats, Ints
from .charges import PeakCharge
from .habits import PATH_DAYS, Habits, allowed_kw
from .shaving import drained_kwh, lacking_kwh, least_cap

DEBUG = False
STEP_MARGIN = 0.015
"""The share that is kept free below a step: meters lag, and edges belong to either side."""

_CANDIDATES = 20
# A cap is judged as if it were kept for so long, before the load shows what is needed.
_COMMITTED_HOURS = 4
# Giving way by a kW spares about this many kWh.
_SHORTAGE_HOURS = 10.0
_SAVING_FACTOR = 0.7
_BURST_HOURS = 1.0
_FREED = 0.7
_SURPRISE_FACTOR = 1.0


@dataclass(frozen=True, eq=False)
class Caps:
    """The caps in the steps of a plan."""

    billed_kw: tuple[float, ...]
    """For each charge, the billed peak that this month is aimed at."""
    weighted_kw: Floats
    """[charge, step]: the cap on an interval's import, times how much that interval counts."""
    kw: Floats
    """The lowest of them in each step, as an import; infinite outside all windows."""
    penalty: Floats
    """For each kWh above `kw`."""
    insurance: Matrix
    """[step, cell]: what a stored kWh is worth against bursts in the step."""


@dataclass(frozen=True)
class _Aim:
    today_kw: float
    later_kw: float
    billed_kw: float
    penalty: float


def choose_caps(
    habits: tuple[Habits, ...],
    snapshot: Snapshot,
    scenarios: Scenarios,
    settings: Settings,
    due_kwh: Floats | float = 0.0,
) -> Caps | None:
    """Return the caps, if there are peak charges. `due_kwh` comes on top of each step's load."""
    if not (charges := settings.grid.peak_charges):
        return None
    steps, clock = scenarios.steps, settings.clock
    net_kw = (scenarios.net_kwh @ scenarios.home.net_kwh.chances + due_kwh) / steps.hours
    days = steps.local // DAY
    billed, weighted, allowed, penalties = [], [], [], []
    for charge, habit in zip(charges, habits, strict=True):
        days_now = charge.month(int(days[0]))
        month = _Month.so_far(charge, habit, days_now, snapshot, settings)
        month = replace(month, expected_kw=float((net_kw * charge.weights(steps.local)).max()))
        aim = following = month.aim(_Paths.of(month, net_kw, snapshot, scenarios, settings))
        if days[-1] >= days_now.stop:
            days_next = charge.month(days_now.stop)
            following = _Month(charge, habit, days_next, np.empty(0), 0.0, len(days_next)).aim(None)
        this_month = days < days_now.stop
        caps = np.where(this_month, aim.later_kw, following.later_kw)
        caps[days == days[0]] = aim.today_kw
        ends = clock.local(np.maximum(steps.edges[1:] - charge.seconds, steps.edges[:-1]))
        weights = np.maximum(charge.weights(clock.local(steps.edges[:-1])), charge.weights(ends))
        billed.append(aim.billed_kw)
        weighted.append(caps)
        allowed.append(allowed_kw(caps, weights))
        penalties.append(np.where(this_month, aim.penalty, following.penalty) * weights)
    lowest = np.argmin(allowed, axis=0), np.arange(len(steps))
    kw, penalty = np.array(allowed)[lowest], np.array(penalties)[lowest] / _SHORTAGE_HOURS
    stored_kwh = cell_kwh(settings) * (np.arange(CELLS) + 0.5) * settings.battery.kwh_out_per_level
    insurance = sum(
        its_penalty[:, None]
        / _BURST_HOURS
        * habit.bursts.expected(its_kw, steps.hours, steps.part_of_day(HOUR), stored_kwh)
        for habit, its_kw, its_penalty in zip(habits, allowed, penalties, strict=True)
    )
    return Caps(tuple(billed), np.array(weighted), kw, penalty, np.asarray(insurance, np.float32))


@dataclass(frozen=True, eq=False)
class _Paths:
    """How the next two days may go: the forecast, with the surprises of each past day."""

    battery: Battery
    lacking_kwh: float
    net_kw: Floats
    """[path, step]. After the committed ones, steps are hours."""
    weights: Floats
    hours: Floats
    committed: int
    beyond_power: Floats
    """For each path, the peak that a battery of any size would leave."""

    @classmethod
    def of(
        cls,
        month: _Month,
        net_kw: Floats,
        snapshot: Snapshot,
        scenarios: Scenarios,
        settings: Settings,
    ) -> _Paths:
        battery, seconds, edges = settings.battery, month.habits.seconds, scenarios.steps.edges
        per_hour, count = HOUR // seconds, PATH_DAYS * DAY // seconds
        starts: Ints = settings.clock.floor(snapshot.now, seconds) + seconds * np.arange(count)
        local = settings.clock.local(starts)
        drawn = np.append(0, (net_kw * np.diff(edges)).cumsum())
        bounds = np.append(starts, starts[-1] + seconds).clip(edges[0], edges[-1])
        covered = np.diff(bounds)
        expected = np.diff(np.interp(bounds, edges, drawn)) / np.maximum(covered, 1)
        first = int(local[0]) % DAY // seconds
        net = expected + _SURPRISE_FACTOR * month.habits.surprises_kw[:, first : first + count]
        weights = month.charge.weights(local) * (local // DAY < month.days.stop) * (covered > 0)
        beyond_power = ((net - battery.discharge_kw) * weights).max(axis=1)

        committed = _COMMITTED_HOURS * per_hour
        firsts = np.append(np.arange(committed), np.arange(committed, count, per_hour))
        lengths = np.diff(firsts, append=count)
        level = battery.top_kwh if snapshot.level_kwh is None else snapshot.level_kwh
        return cls(
            battery,
            max(battery.top_kwh - max(level, battery.reserve_kwh), 0.0),
            np.add.reduceat(net, firsts, axis=1) / lengths,
            np.maximum.reduceat(weights, firsts),
            np.add.reduceat(covered, firsts) / HOUR,
            committed,
            beyond_power,
        )

    def needed(self, caps: Floats) -> Floats:
        """Return the cap that each path comes to need after keeping one first, at [cap, path]."""
        battery, first = self.battery, self.committed
        usable = battery.top_kwh - battery.reserve_kwh
        allowed = allowed_kw(caps[:, None, None], self.weights)
        fallen = drained_kwh(battery, self.net_kw, allowed, self.hours)
        early = lacking_kwh(fallen[..., :first], self.lacking_kwh)
        later = fallen[..., first:] - fallen[..., first - 1, None]
        # [cap afterwards, cap first, path]
        short = np.maximum(
            later.max(axis=-1).clip(0)[:, None] + np.minimum(early[..., -1], usable),
            lacking_kwh(later).max(axis=-1)[:, None],
        )
        needed = least_cap(caps, short - usable - 1e-9)
        # A battery that runs empty before then has not spread its energy as it could have.
        at_once = least_cap(caps, early.max(axis=-1) - usable - 1e-9)
        too_late = at_once + (at_once - caps[:, None]).clip(0)
        most: Floats = np.maximum(np.maximum(needed, too_late), self.beyond_power)
        return most


@dataclass(frozen=True, eq=False)
class _Month:
    """A billing month as far as it has come."""

    charge: PeakCharge
    habits: Habits
    days: range
    past_kw: Floats
    """The highest peaks of the days before today."""
    today_kw: float
    days_left: float
    expected_kw: float = 0.0
    """The highest of the forecast, with the scheduled loads."""

    @classmethod
    def so_far(
        cls, charge: PeakCharge, habits: Habits, days: range, snapshot: Snapshot, settings: Settings
    ) -> _Month:
        offset = settings.clock.offset_at(snapshot.now)
        known = snapshot.imported.between(days.start * DAY - offset - HOUR, snapshot.now)
        on_day, peaks = charge.daily_peaks(known, settings.clock)
        now = (snapshot.now + offset) / DAY
        past = np.sort(peaks[(days.start <= on_day) & (on_day < int(now))])[-charge.top_days :]
        today = float(peaks[on_day == int(now)].max(initial=0))
        return cls(charge, habits, days, past, today, days.stop - now)

    def aim(self, paths: _Paths | None) -> _Aim:
        """Return the caps at which the month is expected to cost least."""
        caps = self._candidates
        # [cap kept, cap that the month's worst day comes to need]
        holding = np.tri(len(caps)).T * self.habits.chance_to_hold(
            caps, self.days_left - (PATH_DAYS if paths else 0)
        )
        if paths:
            needed = paths.needed(caps)[:, None]
            holding *= (needed <= caps[:, None] + 1e-9).mean(axis=-1)
        holding[:, -1] = 1
        chances = np.diff(holding, prepend=0)

        kept, worst = caps[:, None], np.maximum(caps, caps[:, None])
        saving = _SAVING_FACTOR * np.interp(caps, self.habits.caps, self.habits.saving)
        amounts = self._amount(kept, kept, worst)
        # Once the worst day has been paid for, the rest of the month may go as high for free.
        free = np.maximum.accumulate(amounts.diagonal()).searchsorted(amounts + 1e-9) - 1
        savings = (1 - _FREED) * saving[:, None] + _FREED * saving[free]
        costs = (chances * (amounts - self.days_left * savings)).sum(axis=1)
        DEBUG and print(
            np.array(
                [
                    caps,
                    costs - costs.min(),
                    holding.diagonal(),
                    saving * self.days_left,
                    amounts.diagonal(),
                ]
            ).round(2)
        )
        later = _last_least(costs)
        # Among several top days, today may be free to go higher than the days to come.
        today = later + _last_least(self._amount(caps[later], caps[later:], caps[later]))
        giving_way = np.maximum(caps[later:] - caps[later], 0.1 * caps[later] + 0.1)
        penalty = ((costs[later:] - costs[later]) / giving_way).max()
        billed = self._billed(caps[later], caps[today], caps[later])
        return _Aim(
            max(float(caps[today]), self.today_kw),
            float(caps[later]),
            float(billed),
            float(penalty),
        )

    @cached_property
    def _margin(self) -> float:
        """The factor on peaks to come, if passing an edge by a little costs much."""
        stepped = any(
            after.fixed > 1.01 * (step.fixed + step.per_kw * (after.from_kw - step.from_kw))
            for step, after in pairwise(self.charge.table)
        )
        return 1 / (1 - STEP_MARGIN) if stepped else 1.0

    @cached_property
    def _candidates(self) -> Floats:
        """Caps from the one that is paid for upwards, finer at first, and those at the edges."""
        peaks = np.sort(np.append(self.past_kw, self.today_kw))[-self.charge.top_days :]
        paid = float(peaks[0]) / self._margin if len(peaks) == self.charge.top_days else 0.0
        edges = np.array([step.from_kw for step in self.charge.table[1:]])
        top = max(self.habits.caps[-1], 1.1 * max(paid, self.expected_kw) + 0.1)
        fine = np.unique(np.concatenate([[paid], peaks / self._margin, [3 * top + edges.sum()]]))
        fine = fine[fine >= paid]
        billed = self._billed(fine * self._margin, fine * self._margin, fine * self._margin)
        at_edges = np.interp(edges, billed + 1e-9 * fine, fine) - 1e-6
        lowest = max(paid, float(at_edges[0]) if self._starts_flat else 0.0)
        spread = lowest + max(top - lowest, 0.1) * np.linspace(0, 1, _CANDIDATES) ** 2.5
        if self._margin > 1:
            near = np.outer(at_edges[at_edges < top], (0.9, 1, 1.1)).ravel()
            spread = np.append(spread[::3], [*near, spread[-1]])
        caps = np.unique(np.append(spread, at_edges[at_edges < top]))
        return caps.compress(caps >= lowest)

    @property
    def _starts_flat(self) -> bool:
        table = self.charge.table
        return len(table) > 1 and not table[0].per_kw and self.charge.top_days == 1

    def _amount(self, later: Floats | float, today: Floats, worst: Floats | float) -> Floats:
        margin = self._margin
        billed = self._billed(later * margin, today * margin, worst * margin)
        return self.charge.amount(billed, len(self.days))

    def _billed(
        self, later: Floats | float, today: Floats | float, worst: Floats | float
    ) -> Floats:
        """Return the billed peak if today, one day to come and all others reach these."""
        top, to_come = self.charge.top_days, int(np.ceil(self.days_left)) - 1
        today = np.maximum(today, self.today_kw)
        if top == 1:
            return np.asarray(np.maximum(today, worst)).clip(self.past_kw.max(initial=0))
        if not to_come:
            today = np.maximum(today, worst)
        # A cold spell lasts for days. Below a step, do not count on any of them being lower.
        bad = top if self._margin > 1 else (top + 1) // 2
        coming = [*[worst] * bad, *[later] * (top - bad)][:to_come]
        peaks = np.sort(np.broadcast_arrays(today, *self.past_kw, *coming), axis=0)
        billed: Floats = peaks[-top:].mean(axis=0)
        return billed


def _last_least(costs: Floats) -> int:
    """Of caps that cost the same, the highest leaves the most freedom."""
    return int(np.flatnonzero(costs <= costs.min() + 1e-9)[-1])
