"""A distribution for each time of day, and the persistence of departures from it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ..series import DAY, HOUR, Floats, Ints
from .chain import Levels
from .persistence import Persistence
from .timeline import Timeline

SCORES = np.linspace(-4, 4, 65)
"""The normal scores at which a pattern tabulates its quantiles."""
RECENT = 2 * DAY
"""How far back a forecast looks for evidence."""

# In scores. Further out, a driver would only bring back the record's oddest moments.
_MOST_LEAN = 1.5
_CHANCES = ndtr(SCORES)
_SCORE_STEP = float(SCORES[1] - SCORES[0])


@dataclass(frozen=True, eq=False)
class Pattern:
    """Turns values into normal scores, forecasts those, and turns them back."""

    quantiles: Floats
    """[row, score]. Rows are those of `Timeline.row`, unless the caller gives its own."""
    persistence: Persistence
    lean: float = 0.0
    """How far each unit of a known driver moves the score."""
    spread: float = 1.0
    """The deviation of the scores that the driver leaves."""

    @classmethod
    def fit(
        cls,
        quantiles: Floats,
        past: Timeline,
        values: Floats,
        driver: Floats | None = None,
        rows: Ints | None = None,
    ) -> Pattern:
        """Learn the persistence of the values, given their quantiles and a driver around zero."""
        seconds = past.slot_seconds
        rows = past.row(seconds) if rows is None else rows
        scores, lean, spread = _scores(quantiles[rows], values), 0.0, 1.0
        if driver is not None:
            known = np.isfinite(scores)
            told, came = driver[known], scores[known]
            lean = max(float(told @ came / (told @ told + 1e-9)), 0)
            spread = float(np.sqrt(1 - lean * (told @ came) / (came @ came + 1e-9)))
            scores = scores - (lean * driver).clip(-_MOST_LEAN, _MOST_LEAN)
        return cls(quantiles, Persistence.fit(scores, seconds), lean, spread)

    def forecast(
        self,
        recent: Timeline,
        values: Floats,
        steps: Timeline,
        levels: Levels,
        drivers: tuple[Floats, Floats] | None = None,
        rows: tuple[Ints, Ints] | None = None,
    ) -> tuple[Floats, Floats]:
        """Return values at [step, level, point], and each step's correlation with the last."""
        seconds = self.persistence.slot_seconds
        seen_rows, step_rows = rows or (recent.row(seconds), steps.row(seconds))
        seen = _scores(self.quantiles[seen_rows], values)
        before, after = (
            ((self.lean * part).clip(-_MOST_LEAN, _MOST_LEAN) for part in drivers)
            if drivers
            else (0, 0)
        )
        expected = self.persistence.expect(recent.middle, seen - before, steps.middle)
        mean, deviation = expected.mean + after, expected.deviation * self.spread
        scores = mean[:, None, None] + deviation[:, None, None] * levels.points
        return self._values(step_rows, scores), expected.correlation

    def _values(self, rows: Ints, scores: Floats) -> Floats:
        place = ((scores - SCORES[0]) / _SCORE_STEP).clip(0, len(SCORES) - 1.001)
        column = place.astype(np.int64)
        cell = column + (rows * len(SCORES))[:, None, None]
        low = self.quantiles.take(cell)
        values: Floats = low + (self.quantiles.take(cell + 1) - low) * (place - column)
        return values


def _scores(quantiles: Floats, values: Floats) -> Floats:
    """Return each value's score in its row; NaN if it is unknown or could not have differed."""
    below = (quantiles < values[:, None]).sum(axis=1)
    up_to = (quantiles <= values[:, None]).sum(axis=1)
    # A tie that reaches into a tail stands for its likely part, not for the far end.
    low = (SCORES[0] + (below - 0.5) * _SCORE_STEP).clip(-3, 3)
    high = (SCORES[0] + (up_to - 0.5) * _SCORE_STEP).clip(-3, 3)
    informative = np.isfinite(values) & (quantiles[:, 0] < quantiles[:, -1])
    return np.where(informative, (low + high) / 2, np.nan)


def daily_profile(
    past: Timeline, values: Floats, weights: Floats, seconds: int, blur_hours: float, pool: float
) -> Floats:
    """Return the weighted mean for each row of `Timeline.row`, smoothed around the clock.

    Weekdays and weekends each count the other's values `pool` times as much as their own.
    """
    known = np.isfinite(values)
    rows, parts = past.row(seconds)[known], DAY // seconds
    totals = np.bincount(rows, (values * weights)[known], 2 * parts).reshape(2, parts)
    counts = np.bincount(rows, weights[known], 2 * parts).reshape(2, parts)
    apart = np.abs(np.arange(parts) - np.arange(parts)[:, None])
    hours = np.minimum(apart, parts - apart) * 24 / parts
    # The small constant fills times of day that have no values yet.
    blur = np.exp(-((hours / blur_hours) ** 2) / 2) + 1e-9
    kinds = np.array([[1, pool], [pool, 1]])
    profile: Floats = (kinds @ totals @ blur / (kinds @ counts @ blur)).ravel()
    return profile


def sharp_profile(
    past: Timeline, values: Floats, weights: Floats, seconds: int, blur_hours: float, pool: float
) -> Floats:
    """Return a daily profile that is smooth, but keeps steps which stand clear of the noise.

    Smoothing alone would blur the edges of a time-of-use fee. This is James-Stein shrinkage.
    """
    smooth = daily_profile(past, values, weights, seconds, blur_hours, pool)
    raw = daily_profile(past, values, weights, seconds, 0.01, pool)
    variance = daily_profile(past, (values - raw[past.row(seconds)]) ** 2, weights, seconds, 1.5, 1)
    days = past.hours[np.isfinite(values)].sum() / 24
    detail = raw - smooth
    profile: Floats = smooth + detail * (1 - 3 * variance / days / (detail**2 + 1e-18)).clip(0)
    return profile


def tabulate(
    past: Timeline, values: Floats, relevance: Floats, blur_hours: float, pool: float
) -> Floats:
    """Tabulate weighted quantiles of the values near each time of day."""
    seconds = past.slot_seconds
    parts = DAY // seconds
    order = np.argsort(values)[: np.isfinite(values).sum()]
    ranked, relevance = values[order], relevance[order]
    part, weekend = past.part_of_day(seconds)[order], past.weekend[order]
    quantiles = np.empty((2, parts, len(SCORES)))
    for now in range(parts):
        hours = np.abs((part - now + parts // 2) % parts - parts // 2) * seconds / HOUR
        hours -= hours.min()
        near = np.flatnonzero(hours <= 2 * blur_hours)
        closeness = relevance[near] * np.exp(-((hours[near] / blur_hours) ** 2) / 2)
        for kind in (0, 1):
            weights = closeness * np.where(weekend[near] == kind, 1, pool)
            quantiles[kind, now] = weighted_quantiles(ranked[near], weights)
    return quantiles.reshape(2 * parts, -1)


def weighted_quantiles(ranked: Floats, weights: Floats) -> Floats:
    """Return the quantiles of sorted values at `SCORES`."""
    return np.interp(_CHANCES, (weights.cumsum() - weights / 2) / weights.sum(), ranked)
