"""What the budget has to allow for as the home runs: a meter's lag, and loads that do not last."""

from collections import deque

from ...engine.series import HOUR
from ..median import Median

USUAL_LAG_SECONDS = 60.0
LEAST_LAG_SECONDS = 10.0
# A step that has not shown by then has not happened: the battery may be full.
LONGEST_LAG_SECONDS = 300.0
LEAST_STEP_KW = 1.0
KEPT_STEPS = 8
# A load counts once it has lasted for half of this, which a kettle does not.
LASTING_SECONDS = 6 * 60


class Lag:
    """How long a meter takes to show what a battery was told."""

    def __init__(self) -> None:
        self._seconds = deque([USUAL_LAG_SECONDS] * 2, maxlen=KEPT_STEPS)
        self._kw: float | None = None
        self._awaited: tuple[float, float, float] | None = None
        self._overdue = (0.0, 0.0, 0.0)
        """When the last rise was ordered, until when it did not show, and its kW."""

    @property
    def seconds(self) -> float:
        """The longest of late but one, which a load's own step may have hidden."""
        return max(sorted(self._seconds)[-2], LEAST_LAG_SECONDS)

    def expect(self, now: float, step_kw: float) -> None:
        """Hear that a command has gone out which moves the import by so much."""
        from_kw = self._kw
        clear = from_kw is not None and abs(step_kw) >= LEAST_STEP_KW and not self._awaits(now)
        self._awaited = (now, from_kw or 0.0, step_kw) if clear else None
        if step_kw > 0:
            self._overdue = (now, now + LONGEST_LAG_SECONDS * clear, step_kw)
        else:
            self._end_overdue(now)

    def see(self, at: float, kw: float) -> None:
        """Take the import that the meter shows for this instant."""
        self._kw = kw
        if self._awaited and self._awaits(at):
            since, from_kw, step_kw = self._awaited
            if (kw - from_kw) / step_kw > 0.6:
                self._seconds.append(max(at - since, 0))
                self._awaited = None
                self._end_overdue(at)

    def overdue_kwh(self, since: float, until: float) -> float:
        """Return what a charge has taken meanwhile, if the meter is slower than was thought."""
        first, last, kw = self._overdue
        last = min(last, until)
        return kw * max(last - max(first, since), 0) / HOUR if last - first > self.seconds else 0.0

    def _end_overdue(self, at: float) -> None:
        first, last, kw = self._overdue
        self._overdue = (first, min(last, at), kw)

    def _awaits(self, now: float) -> bool:
        return self._awaited is not None and now - self._awaited[0] <= LONGEST_LAG_SECONDS


class LastingLoad:
    """The median of the last minutes."""

    def __init__(self) -> None:
        self._median = Median(LASTING_SECONDS)

    def add(self, now: float, kw: float | None) -> None:
        """Take a sample. The last one holds through a gap, but not for long."""
        if not 0 <= now - self._median.added_at <= LASTING_SECONDS:
            self._median.clear()
        if kw is not None:
            self._median.add(now, round(kw, 3))

    def kw(self, now: float) -> float | None:
        """Return it, if there are samples."""
        # A load that has lasted for exactly half of the time counts.
        return self._median.kw(now + 1e-3) if self._median else None
