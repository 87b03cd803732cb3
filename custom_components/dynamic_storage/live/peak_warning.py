"""Says beforehand what a deadline, or the owner's word, will add to the peak charges."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..control.gate import Rank
from ..engine.clock import Clock
from ..engine.plan import Plan
from ..engine.series import Series
from ..home.peaks.tracker import Peaks
from ..support.notices import Notice, Problem
from .steering import Steering

PEAK_CAP_PASSED = Notice("peak_cap_passed", is_warning=True)
# Less than this above the month's peak is within what the forecast can tell.
CLEAR_KW = 0.2


@dataclass(frozen=True)
class PeakRaise:
    """The import that is coming, and what it adds to the month's bill."""

    kw: float
    cost: float


class PeakWarning:
    """It stands for as long as its cause does, also once the peak has been set."""

    def __init__(self, peaks: Peaks) -> None:
        self.foreseen: PeakRaise | None = None
        self._peaks = peaks
        self._priced_for: object = None
        self._cost = 0.0

    def update(self, steering: Steering, plan: Plan | None, clock: Clock, now: float) -> None:
        """Take the gate's last round."""
        kw = round(_forced_kw(steering, plan), 1)
        standing = self.foreseen
        if standing and abs(kw - standing.kw) <= max(2 * CLEAR_KW, standing.kw / 5):
            return
        self.foreseen = None
        if kw > min((it.peak_kw for it in self._peaks.month), default=kw) + CLEAR_KW:
            if (basis := (kw, self._peaks.month)) != self._priced_for:
                self._priced_for, self._cost = basis, self._cost_of(kw, clock, now)
            if self._cost > 0:
                self.foreseen = PeakRaise(kw, self._cost)

    def problems(self, currency: str) -> Iterator[Problem]:
        """Yield the warning, if there is one."""
        if it := self.foreseen:
            details = {"power": f"{it.kw:.1f} kW", "cost": f"{it.cost:.2f} {currency}"}
            yield Problem(PEAK_CAP_PASSED, details=details)

    def _cost_of(self, kw: float, clock: Clock, now: float) -> float:
        peaks, cost = self._peaks, 0.0
        for charge, month in zip(peaks.charges, peaks.month, strict=False):
            start = clock.floor(now, charge.seconds)
            coming = Series.from_rows([(start, start + charge.seconds, kw)])
            peak_kw = charge.monthly(peaks.imported.merged(coming), clock)[-1].peak_kw
            before, after = charge.amount([month.peak_kw, peak_kw], len(month.days))
            cost += max(float(after - before), 0.0)
        return round(cost, 2)


def _forced_kw(steering: Steering, plan: Plan | None) -> float:
    """Return the mean import that deadlines call for, or 0."""
    if not steering.limits.caps:
        return 0.0
    claims = [it for it in steering.claims if it.rank is not Rank.FIXED]
    given_kw = sum(it.gives_kw for it in claims)
    if passing := [it for it in claims if steering.shares.of(it.key).passes_cap]:
        return steering.use.lasting_kw - given_kw + sum(it.needed_kw for it in passing)
    if not (due_kw := sum(it.due_kw for it in claims)):
        return 0.0
    if plan is None:
        return min(steering.use.lasting_kw + due_kw, steering.limits.import_kw)
    # The plan has raised its cap as far as the deadlines need, and perhaps further for the prices.
    return min(float(plan.net_kw @ plan.net_chances) + due_kw, plan.cap_kw)
