"""The energy imported in each peak charge's running interval."""

from __future__ import annotations

from ..inputs import Settings
from ..series import HOUR


class Intervals:
    """Counts what a simulated home imports, as its meter would."""

    def __init__(self, settings: Settings, now: float = 0, kwh: tuple[float, ...] = ()) -> None:
        """`kwh` is what each interval that runs at `now` has had so far."""
        self._clock = settings.clock
        self._seconds = [charge.seconds for charge in settings.grid.peak_charges]
        self._starts = [self._clock.floor(now, seconds) for seconds in self._seconds]
        self._kwh = list(kwh) or [0.0] * len(self._seconds)

    def add(self, since: float, until: float, drawn_kwh: float) -> None:
        """Count energy that was drawn evenly over a time."""
        if until <= since:
            return
        kw = max(drawn_kwh, 0) * HOUR / (until - since)
        for index, seconds in enumerate(self._seconds):
            start = self._clock.floor(max(until - 1e-3, since), seconds)
            before = self._kwh[index] if start == self._starts[index] else 0.0
            self._starts[index] = start
            self._kwh[index] = before + kw * (until - max(since, start)) / HOUR

    def at(self, now: float) -> tuple[float, ...]:
        """Return `Moment.interval_kwh`."""
        return tuple(
            kwh if now < start + seconds else 0.0
            for kwh, start, seconds in zip(self._kwh, self._starts, self._seconds, strict=True)
        )
