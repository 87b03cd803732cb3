"""Says beforehand what a deadline, or the owner's word, will add to the peak charges."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..control.gate import Claim, Rank
from ..engine.bill.charges import PeakCharge
from ..engine.clock import Clock
from ..engine.physics import hours_to_charge
from ..engine.series import HOUR, Series
from ..home.peaks.tracker import Peaks
from ..support.notices import Notice, Problem
from .goals import LevelByTime
from .steering import Steering

if TYPE_CHECKING:
    from .state import State

PEAK_CAP_PASSED = Notice("peak_cap_passed", is_warning=True)
# Less than this above the month's peak is within what the forecast can tell.
CLEAR_KW = 0.2
# A need comes and goes with the house's load, and with the pauses between bursts.
LINGER_SECONDS = 15 * 60


@dataclass(frozen=True)
class PeakRaise:
    """The import that is coming, and what it adds to the month's bill."""

    kw: float
    cost: float


@dataclass(frozen=True)
class _Forced:
    """The import that deadlines call for."""

    house_kw: float = 0.0
    draws: tuple[tuple[float, float], ...] = ()
    """The kW of each device, and the kWh after which it stops."""
    most_kw: float = math.inf

    @property
    def kw(self) -> float:
        """While all of them draw."""
        return min(self.house_kw + sum(kw for kw, _ in self.draws), self.most_kw)

    def kwh_within(self, seconds: float) -> float:
        """Return the energy of so many seconds from now."""
        hours = seconds / HOUR
        total_kwh = 0.0
        since = 0.0
        for until in sorted({hours, *(min(kwh / kw, hours) for kw, kwh in self.draws)}):
            drawn_kw = sum(kw for kw, kwh in self.draws if kwh / kw >= until)
            # What is exported once they are done makes up for nothing.
            total_kwh += max(min(self.house_kw + drawn_kw, self.most_kw), 0) * (until - since)
            since = until
        return total_kwh


class PeakWarning:
    """It stands for as long as its cause does, also once the peak has been set."""

    def __init__(self, peaks: Peaks) -> None:
        self.foreseen: PeakRaise | None = None
        self._peaks = peaks
        self._asked: object = None
        self._warned_kw = 0.0
        self._needed_at = -math.inf
        self._priced: dict[int, tuple[object, float]] = {}

    def update(
        self, steering: Steering, state: State, goal: LevelByTime | None, clock: Clock
    ) -> None:
        """Take the gate's last round."""
        asked = state.override, goal, [(it.key, it.deadline, it.at_once) for it in state.loads]
        if asked != self._asked:
            self._asked = asked
            self.foreseen = None
        forced = _forced(steering, state, goal)
        slack_kw = max(2 * CLEAR_KW, self._warned_kw / 5)
        if forced.draws and forced.kw >= self._warned_kw - slack_kw:
            self._needed_at = state.now
        if state.now - self._needed_at >= LINGER_SECONDS:
            self.foreseen = None
        if self.foreseen and forced.kw <= self._warned_kw + slack_kw:
            return
        if coming := self._raise_by(forced, state, clock):
            self.foreseen = coming
            self._warned_kw = forced.kw
            self._needed_at = state.now

    def problems(self, currency: str) -> Iterator[Problem]:
        """Yield the warning, if there is one."""
        if it := self.foreseen:
            details = {"power": f"{it.kw:.1f} kW", "cost": f"{it.cost:.2f} {currency}"}
            yield Problem(PEAK_CAP_PASSED, details=details)

    def _raise_by(self, forced: _Forced, state: State, clock: Clock) -> PeakRaise | None:
        peaks = self._peaks
        highest_kw = cost = 0.0
        months = zip(peaks.charges, peaks.month, state.running.interval_kwh, strict=False)
        for index, (charge, month, spent_kwh) in enumerate(months):
            if forced.kw <= month.peak_kw + CLEAR_KW:
                continue
            rows = _intervals(charge, forced, spent_kwh, clock, state.now)
            kw = max((kw for *_, kw in rows), default=0.0)
            if kw > month.peak_kw + CLEAR_KW and (added := self._cost_of(index, rows, clock)):
                highest_kw = max(highest_kw, kw)
                cost += added
        return PeakRaise(highest_kw, round(cost, 2)) if round(cost, 2) else None

    def _cost_of(self, index: int, rows: list[tuple[int, int, float]], clock: Clock) -> float:
        """Return what these intervals add to one charge. Billing is too slow for every round."""
        charge = self._peaks.charges[index]
        month = self._peaks.month[index]
        basis, cost = self._priced.get(index, (None, 0.0))
        if basis != (rows, month):
            months = charge.monthly(self._peaks.imported.merged(Series.from_rows(rows)), clock)
            billed = next((it for it in months if it.days == month.days), month)
            before, after = charge.amount([month.peak_kw, billed.peak_kw], len(month.days))
            cost = max(float(after - before), 0.0)
            self._priced[index] = (rows, month), cost
        return cost


def _intervals(
    charge: PeakCharge, forced: _Forced, spent_kwh: float, clock: Clock, now: float
) -> list[tuple[int, int, float]]:
    """Return the start, end and mean kW of the running interval and the next, if they count."""
    seconds = charge.seconds
    first = clock.floor(now, seconds)
    left_seconds = first + seconds - now
    rest_kwh = forced.kwh_within(left_seconds)
    kwh_by_start = {
        first: spent_kwh + rest_kwh,
        first + seconds: forced.kwh_within(left_seconds + seconds) - rest_kwh,
    }
    # What has been spent beyond the forced power is not a deadline's doing.
    return [
        (start, start + seconds, round(min(HOUR * kwh / seconds, forced.kw), 1))
        for start, kwh in kwh_by_start.items()
        if charge.weight_at(start, clock)
    ]


def _forced(steering: Steering, state: State, goal: LevelByTime | None) -> _Forced:
    if not steering.limits.caps:
        return _Forced()
    claims = [it for it in steering.claims if it.rank is not Rank.FIXED]
    house_kw = steering.use.lasting_kw
    if passing := [it for it in claims if it.needed_kw and steering.shares.of(it.key).passes_cap]:
        draws = tuple((it.needed_kw, _missing_kwh(it, state, goal)) for it in passing)
        return _Forced(house_kw - sum(it.gives_kw for it in claims), draws)
    draws = tuple((it.due_kw, _missing_kwh(it, state, goal)) for it in claims if it.due_kw)
    if not draws:
        return _Forced()
    if (plan := state.plan) is None:
        return _Forced(house_kw, draws, steering.limits.import_kw)
    # The plan has raised its cap as far as the deadlines need, and perhaps further for the prices.
    return _Forced(float(plan.net_kw @ plan.net_chances), draws, plan.cap_kw)


def _missing_kwh(claim: Claim, state: State, goal: LevelByTime | None) -> float:
    """Return what a device has still to take. One that is set free may take anything."""
    if load := next((it for it in state.loads if it.key == claim.key), None):
        return load.kwh
    if claim.due_kw and claim.deadline < math.inf:
        return claim.due_kw * max(claim.deadline - state.now, 0) / HOUR
    level_kwh = state.reading.level_kwh
    if claim.rank is not Rank.STORE or not (goal and state.plan) or level_kwh is None:
        return math.inf
    battery = state.plan.settings.battery
    target_kwh = min(battery.capacity_kwh * goal.percent / 100, battery.top_kwh)
    hours = hours_to_charge(battery, level_kwh, target_kwh, claim.wanted_kw)
    return claim.wanted_kw * max(min(hours, (goal.at - state.now) / HOUR), 0)
