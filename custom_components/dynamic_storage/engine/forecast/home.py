"""The home's load and solar, learnt from its history."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ..clock import Clock
from ..inputs import Snapshot
from ..series import DAY, HOUR, Floats
from .chain import Chain, Levels
from .pattern import RECENT, SCORES, Pattern
from .timeline import Timeline

SHORTEST_SLOT = 900

_LEVELS = Levels((-1.1, -0.35, 0.35, 1.1))
_LOAD_HALF_LIFE_DAYS = 14.0
_SOLAR_HALF_LIFE_DAYS = 10.0
_LOAD_BLUR_HOURS = 0.75
_SOLAR_BLUR_HOURS = 0.1
_OTHER_KIND_OF_DAY = 0.3
# Load is a car or a one-off if it is this far above both a usual day's peak and the median.
_PEAK_MULTIPLE = 2.0
_SLOWEST_WALLBOX_KW = 3.3
# A day whose use differs from the last one's by this log ratio counts about a third as much.
_UNLIKE = 1.5
_HINT_RECORD_HOURS = 24


@dataclass(frozen=True, eq=False)
class HomeForecast:
    """Energy in each step."""

    net_kwh: Chain
    """Load less solar."""
    solar_kwh: Floats
    """The expected solar in it."""


@dataclass(frozen=True, eq=False)
class HomeModel:
    """Load and solar as distributions by time of day, moved by how the last hours went."""

    load: Pattern
    solar: Pattern | None
    beyond_hint: Pattern | None
    """What is left of solar after `hint_trust` times the outside forecast."""
    hint_trust: float

    @classmethod
    def fit(cls, snapshot: Snapshot, past: Timeline) -> HomeModel:
        """Learn from the equal slots of `past`."""
        load = _without_cars(past, snapshot.load.means(past.edges).clip(0))
        relevance = past.recency(_LOAD_HALF_LIFE_DAYS) * _likeness(past, load)
        load_pattern = _fit(past, load, relevance, _LOAD_BLUR_HOURS, _OTHER_KIND_OF_DAY)
        solar = snapshot.solar.means(past.edges)
        if not (solar > 0).any():
            return cls(load_pattern, None, None, 1.0)
        recency = past.recency(_SOLAR_HALF_LIFE_DAYS)
        solar_pattern = _fit(past, solar, recency, _SOLAR_BLUR_HOURS, 1)
        hint = snapshot.solar_forecast.means(past.edges)
        both = np.isfinite(solar + hint) & (hint > 0)
        if past.hours[both].sum() < _HINT_RECORD_HOURS:
            return cls(load_pattern, solar_pattern, None, 1.0)
        trust = _trust(past, np.where(both, solar, np.nan), np.where(both, hint, np.nan))
        rest = solar - trust * np.where(solar > 0, hint, np.nan_to_num(hint))
        beyond = _fit(past, rest, recency, _SOLAR_BLUR_HOURS, 1)
        return cls(load_pattern, solar_pattern, beyond, trust)

    def forecast(self, snapshot: Snapshot, steps: Timeline, clock: Clock) -> HomeForecast:
        """Forecast from the slots that ended before the first step."""
        seconds = self.load.persistence.slot_seconds
        start = int(steps.edges[0])
        recent = Timeline.ending_at(start - start % SHORTEST_SLOT, RECENT, seconds, clock)
        points, load_link = self.load.forecast(
            recent, snapshot.load.means(recent.edges), steps, _LEVELS
        )
        load = points.mean(axis=2)
        solar, solar_link = self._solar(snapshot, recent, steps)

        # Pair high load with low sun, then narrow the spread to that of independent errors.
        load_mean, solar_mean = load @ _LEVELS.chances, solar @ _LEVELS.chances
        load_spread, solar_spread = load[:, -1] - load[:, 0] + 1e-9, solar[:, -1] - solar[:, 0]
        spread = np.hypot(load_spread, solar_spread)
        mean = (load_mean - solar_mean)[:, None]
        narrowing = (spread / (load_spread + solar_spread))[:, None]
        net = mean + (load - solar[:, ::-1] - mean) * narrowing
        link = load_link + (solar_link - load_link) * (solar_spread / spread) ** 2
        hours = steps.hours
        return HomeForecast(_LEVELS.chain(net * hours[:, None], link), solar_mean * hours)

    def _solar(
        self, snapshot: Snapshot, recent: Timeline, steps: Timeline
    ) -> tuple[Floats, Floats]:
        """Return kW at [step, level], and each step's correlation with the one before."""
        levels, link = np.zeros((len(steps), len(_LEVELS.chances))), np.zeros(len(steps))
        seen = snapshot.solar.means(recent.edges)
        if self.solar is not None:
            points, link = self.solar.forecast(recent, seen, steps, _LEVELS)
            levels = points.mean(axis=2)
        hint = self.hint_trust * snapshot.solar_forecast.means(steps.edges)[:, None]
        if np.isfinite(hint).any():
            if self.beyond_hint is None:
                # It has no record yet: take its word for the mean, and half the usual spread.
                rest = (levels - (levels @ _LEVELS.chances)[:, None]) / 2
            else:
                seen = seen - self.hint_trust * snapshot.solar_forecast.means(recent.edges)
                rest = self.beyond_hint.forecast(recent, seen, steps, _LEVELS)[0].mean(axis=2)
            levels = np.where(np.isfinite(hint), hint + rest, levels)
        return levels.clip(0), link


def known_home(snapshot: Snapshot, steps: Timeline) -> HomeForecast:
    """Read the future from the snapshot, as the paper assumes that one can."""
    load, solar = (
        np.nan_to_num(series.means(steps.edges, 0)) * steps.hours
        for series in (snapshot.load, snapshot.solar)
    )
    return HomeForecast(Chain.certain(load - solar), solar)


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


def _trust(past: Timeline, solar: Floats, hint: Floats) -> float:
    """Return how much more sun there was for each kW more than usual in the forecast."""
    known = np.isfinite(hint)
    hour = past.part_of_day(HOUR)[known]
    usual = np.bincount(hour, hint[known]) / np.maximum(np.bincount(hour), 1)
    surprise = hint[known] - usual[hour]
    return float(np.clip(surprise @ solar[known] / (surprise @ surprise + 1e-9), 0, 2))


def _fit(
    past: Timeline, values: Floats, relevance: Floats, blur_hours: float, pool: float
) -> Pattern:
    """Tabulate weighted quantiles of the values near each time of day."""
    seconds = int(past.edges[1] - past.edges[0])
    parts = DAY // seconds
    order = np.argsort(values)[: np.isfinite(values).sum()]
    ranked, relevance = values[order], relevance[order]
    part, weekend = past.part_of_day(seconds)[order], past.weekend[order]
    chances = ndtr(SCORES)
    quantiles = np.empty((2, parts, len(SCORES)))
    for now in range(parts):
        hours = np.abs((part - now + parts // 2) % parts - parts // 2) * seconds / HOUR
        hours -= hours.min()
        near = np.flatnonzero(hours <= 2 * blur_hours)
        closeness = relevance[near] * np.exp(-((hours[near] / blur_hours) ** 2) / 2)
        for kind in (0, 1):
            weights = closeness * np.where(weekend[near] == kind, 1, pool)
            middles = (weights.cumsum() - weights / 2) / weights.sum()
            quantiles[kind, now] = np.interp(chances, middles, ranked[near])
    return Pattern.fit(quantiles.reshape(2 * parts, -1), past, values)
