"""How much of its stated power a load really takes."""

import math

from ...engine.series import HOUR

ENOUGH_SECONDS = 20 * 60
# Each change calls for a new plan, and the plan's slack covers small errors.
STEP = 0.05
NEARLY_ALL = 0.95


class Pace:
    """The mean while it was free to draw: in this run, or until that shows, in the last."""

    def __init__(self, share: float = 1.0) -> None:
        if not 0 < share <= 1:
            raise ValueError("a load's share of its power must be above 0 and at most 1")
        self.share = share
        self._hours_at_full = self._seconds = 0.0

    def power_kw(self, allowed_kw: float) -> float:
        """Return the power to plan with."""
        return round(self.share * allowed_kw, 3)

    def begin(self) -> None:
        """Start afresh, since it may be another car."""
        self._hours_at_full = self._seconds = 0.0

    def add(self, kwh: float, seconds: float, allowed_kw: float) -> None:
        """Take the energy of so many seconds in which nothing of ours held it back."""
        self._hours_at_full += kwh / allowed_kw
        self._seconds += seconds
        if self._seconds < ENOUGH_SECONDS:
            return
        seen = HOUR * self._hours_at_full / self._seconds
        if seen >= NEARLY_ALL:
            self.share = 1.0
        elif not self.share - STEP <= seen < self.share + 2 * STEP:
            self.share = round(STEP * max(math.floor(seen / STEP + 0.25), 2), 2)
