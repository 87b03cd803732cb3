"""How fast a charge at full power goes at each level, and where the battery stops.

Both are read from the level alone, so they need no power sensor.
"""

from __future__ import annotations

from collections import deque
from itertools import pairwise
from statistics import median

import numpy as np

from ..battery import NORMAL_MODE, Battery, Mode
from .sample import Sample

BANDS = (0, 20, 40, 60, 70, 80, 85, 90, 95, 100)
"""In percent; narrow where batteries taper."""
# Few, so that the figures follow the seasons.
KEPT = 5
_NEEDED = 3
_LEAST_COVER = 0.4


class Pace:
    """The level's rise in percent an hour, in each band, during the latest charges."""

    def __init__(self) -> None:
        self.seen: list[deque[float]] = [deque(maxlen=KEPT) for _ in BANDS[1:]]
        self._percent: float | None = None
        self._course: list[tuple[float, float]] = []

    def add(self, sample: Sample) -> None:
        """Take the next sample. Only rises count, which leaves out the waits at either end."""
        percent, before = sample.percent, self._percent
        self._percent = percent
        if percent is None or before is None or not before <= percent < (sample.charging_to or 0):
            self._close()
        elif percent > before:
            self._course.append((percent, sample.end / 3600))

    @property
    def usual(self) -> dict[int, float]:
        """The pace from each band's lower edge on, where there is evidence enough."""
        bands = zip(BANDS, self.seen, strict=False)
        return {band: median(seen) for band, seen in bands if len(seen) >= _NEEDED}

    def _close(self) -> None:
        course, self._course = self._course, []
        if not course:
            return
        levels, hours = zip(*course, strict=True)
        for seen, band in zip(self.seen, pairwise(BANDS), strict=True):
            low, high = max(band[0], levels[0]), min(band[1], levels[-1])
            start, end = np.interp([low, high], levels, hours).tolist()
            if high - low >= _LEAST_COVER * (band[1] - band[0]) and end > start:
                seen.append((high - low) / (end - start))


# A battery is full if its level stays put for this long, though offered this share of its capacity.
_STALL_HOURS, _STALL_OFFER = 0.5, 0.08
# Lower down, it is cold or faulty.
_LOWEST_FULL_PERCENT = 80
_STALLS_NEEDED = 2


class Brim:
    """The levels at which the battery has lately refused more."""

    def __init__(self) -> None:
        self.seen: deque[float] = deque(maxlen=_NEEDED)
        self._percent: float | None = None
        self._rose = False
        self._hours = self._offered_kwh = 0.0

    def add(self, sample: Sample, battery: Battery) -> None:
        """Take the next sample."""
        if (percent := sample.percent) is None:
            return
        if percent != self._percent:
            # Only a level that has just risen shows that the battery was taking charge.
            self._rose = self._percent is not None and percent > self._percent
            self._percent, self._hours, self._offered_kwh = percent, 0.0, 0.0
            self.seen = deque((level for level in self.seen if level >= percent), _NEEDED)
        elif kw := _offered_kw(sample, percent, battery):
            self._hours += sample.hours
            self._offered_kwh += kw * sample.hours
        offered = self._offered_kwh >= _STALL_OFFER * battery.capacity_kwh
        stalled = percent >= 100 or (offered and self._hours >= _STALL_HOURS)
        if stalled and self._rose and percent >= _LOWEST_FULL_PERCENT:
            self.seen.append(percent)
            self._rose = False

    @property
    def percent(self) -> float | None:
        """The level at which it is full, if there is evidence enough."""
        return max(self.seen) if len(self.seen) >= _STALLS_NEEDED else None


def _offered_kw(sample: Sample, percent: float, battery: Battery) -> float:
    if sample.charging_to is not None and sample.charging_to > percent:
        return battery.charge_kw
    # At the ceiling it may be the inverter that was told to stop.
    below_ceiling = percent < round(100 * battery.top_kwh / battery.capacity_kwh)
    if below_ceiling and sample.mode in (NORMAL_MODE, Mode.HOLD) and sample.net_kw is not None:
        return max(-sample.net_kw, 0.0)
    return 0.0
