"""The home's load: a distribution by time of day, moved by the weather and by the last hours."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..inputs import Snapshot
from ..series import DAY, Floats
from .chain import Levels
from .heating import Heating
from .pattern import Pattern, tabulate
from .timeline import Timeline

_HALF_LIFE_DAYS = 14.0
_BLUR_HOURS = 0.75
_OTHER_KIND_OF_DAY = 0.3
# Load is a car or a one-off if it is this far above both a usual day's peak and the median.
_PEAK_MULTIPLE = 2.0
_SLOWEST_WALLBOX_KW = 3.3
# A day whose use differs from the last one's by this log ratio counts about a third as much.
_UNLIKE = 1.5
_STEADY_SHARES = np.linspace(0, 1, 5)


@dataclass(frozen=True, eq=False)
class LoadModel:
    """Cold adds power all the time in some homes; in others a heat pump runs more often."""

    pattern: Pattern
    heating: Heating | None = None
    steady_share: float = 0.0
    """How much of the weather's kW adds to every level. The rest makes high levels likelier."""

    @classmethod
    def fit(cls, snapshot: Snapshot, past: Timeline) -> LoadModel:
        """Learn from the equal slots of `past`."""
        load = _without_cars(past, snapshot.load.means(past.edges).clip(0))
        relevance = past.recency(_HALF_LIFE_DAYS) * _likeness(past, load)
        extra, share = None, 0.0
        if heating := Heating.fit(snapshot.temperature, past, load, relevance):
            (extra,) = heating.extra_kw(snapshot.temperature, past)
            share = _steady_share(past, load, extra)
            load = load - share * extra
        quantiles = tabulate(past, load, relevance, _BLUR_HOURS, _OTHER_KIND_OF_DAY)
        return cls(Pattern.fit(quantiles, past, load, extra), heating, share)

    def forecast(
        self, snapshot: Snapshot, recent: Timeline, steps: Timeline, levels: Levels
    ) -> tuple[Floats, Floats]:
        """Return kW at [step, level], and each step's correlation with the one before."""
        seen = snapshot.load.means(recent.edges)
        if self.heating is None:
            points, link = self.pattern.forecast(recent, seen, steps, levels)
            return points.mean(axis=2), link
        before, after = self.heating.extra_kw(snapshot.temperature, recent, steps)
        seen -= self.steady_share * before
        points, link = self.pattern.forecast(recent, seen, steps, levels, (before, after))
        return (points.mean(axis=2) + self.steady_share * after[:, None]).clip(0), link


def _steady_share(past: Timeline, load: Floats, extra: Floats) -> float:
    """Return the share that leaves the load closest together at each time of day."""
    per_day = round(24 / past.hours[0])
    rests = (load - _STEADY_SHARES[:, None] * extra)[:, len(load) % per_day :]
    ranked = np.sort(rests.reshape(len(rests), -1, per_day), axis=1)
    # The gaps between near ranks, on a log scale: an estimate of the entropy.
    gaps = np.log(ranked[:, 3:] - ranked[:, :-3] + 0.01)
    return float(_STEADY_SHARES[np.nansum(gaps, axis=(1, 2)).argmin()])


def _without_cars(past: Timeline, load: Floats) -> Floats:
    day = past.local // DAY - past.local[0] // DAY
    peaks = np.full(day.max() + 1, np.nan)
    np.fmax.at(peaks, day, load)
    # Above the median, so that a holiday of half the window does not pass for the usual.
    peak = np.nanquantile(peaks, 0.7, method="lower")
    most = max(_PEAK_MULTIPLE * peak, np.nanmedian(load) + _SLOWEST_WALLBOX_KW)
    return np.where(load > most, peak, load)


def _likeness(past: Timeline, load: Floats) -> Floats:
    """Favour days that used about as much as the last, to follow a holiday and the return."""
    known = np.isfinite(load)
    age = (past.middle[known][-1] - past.middle).clip(0) // DAY
    days = age.max() + 1
    use = np.bincount(age[known], load[known], days) / np.bincount(age[known], None, days).clip(1)
    ratio = np.log((use + 1e-3) / (use[0] + 1e-3))
    likeness: Floats = 0.05 + np.exp(-((ratio[age] / _UNLIKE) ** 2))
    return likeness
