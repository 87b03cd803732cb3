"""The `adaptive` strategy: a mixture with time-of-day shape, persistence and hints."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ..inputs import Settings, Snapshot
from ..mixture import Mixture, select_mixture, typical_spread
from ..series import Floats
from .chain import Chain, Levels
from .pattern import RECENT, SCORES, Pattern, daily_profile, sharp_profile
from .timeline import Timeline

# Finer towards the top, where spikes are.
_LEVELS = Levels((-1.8, -1.1, -0.55, -0.05, 0.4, 0.85, 1.3, 1.75, 2.2, 2.7))
_HALF_LIFE_DAYS = 14.0
_PROFILE_BLUR_HOURS = 0.75
# What a hint misses has little shape of its own.
_BEYOND_HINT_BLUR_HOURS = 2.0
_OTHER_KIND_OF_DAY = 0.3
_MOST_COMPONENTS = 3
_HINT_RECORD_HOURS = 48
# A quiet month does not rule out a spike, so every mixture gets this rare, high component.
_SPIKE_CHANCE, _SPIKE_MEAN, _SPIKE_DEVIATION = 0.01, 5.0, 2.5
# Squashed prices are expected up to this, or a little above the record: many markets have a cap.
_HIGHEST_SPIKE, _ABOVE_RECORD = 4.5, 0.5


@dataclass(frozen=True)
class _Squash:
    """asinh around the median: linear for usual prices, logarithmic for spikes of either sign."""

    centre: float
    scale: float

    def __call__(self, prices: Floats) -> Floats:
        return np.arcsinh((prices - self.centre) / self.scale)

    def undo(self, squashed: Floats) -> Floats:
        prices: Floats = self.centre + self.scale * np.sinh(squashed)
        return prices


@dataclass(frozen=True, eq=False)
class AdaptivePrices:
    """Prices as a daily pattern of mixtures whose surprises persist."""

    squash: _Squash
    alone: Pattern
    beyond_hint: Pattern | None
    """What is left of the price after `hint_trust` times the hint."""
    hint_trust: float
    lowest: float
    highest: float

    @classmethod
    def fit(cls, snapshot: Snapshot, settings: Settings, past: Timeline) -> AdaptivePrices:
        """Learn from the equal slots of `past`."""
        prices = snapshot.price.means(past.edges)
        known = prices[np.isfinite(prices)]
        squash = _Squash(float(np.median(known)), typical_spread(known))
        squashed, hint = squash(prices), squash(snapshot.hint.means(past.edges))
        seconds, trust, beyond_hint = settings.slot_seconds, 0.0, None
        if past.hours[np.isfinite(squashed + hint)].sum() >= _HINT_RECORD_HOURS:
            trust = _trust(past, squashed, hint, seconds)
            beyond_hint = _fit(past, squashed - trust * hint, seconds, _BEYOND_HINT_BLUR_HOURS, 1)
        alone = _fit(past, squashed, seconds, _PROFILE_BLUR_HOURS, _OTHER_KIND_OF_DAY)
        lowest, highest = float(squash(known.min())), float(squash(known.max())) + _ABOVE_RECORD
        return cls(squash, alone, beyond_hint, trust, lowest, max(highest, _HIGHEST_SPIKE))

    def forecast(self, snapshot: Snapshot, settings: Settings, steps: Timeline) -> Chain:
        """Forecast the steps from the prices before them."""
        recent = Timeline.ending_at(
            int(steps.edges[0]), RECENT, settings.slot_seconds, settings.clock
        )
        seen = self.squash(snapshot.price.means(recent.edges))
        points, link = self.alone.forecast(recent, seen, steps, _LEVELS)
        if self.beyond_hint is not None:
            hint = self.hint_trust * self.squash(snapshot.hint.means(steps.edges))
            seen = seen - self.hint_trust * self.squash(snapshot.hint.means(recent.edges))
            rest, rest_link = self.beyond_hint.forecast(recent, seen, steps, _LEVELS)
            hinted = np.isfinite(hint)
            points[hinted] = (hint[:, None, None] + rest)[hinted]
            link[hinted] = rest_link[hinted]
        prices = self.squash.undo(points.clip(self.lowest, self.highest))
        return _LEVELS.chain(prices.mean(axis=2), link)


def _fit(past: Timeline, values: Floats, seconds: int, blur_hours: float, pool: float) -> Pattern:
    """Take out the time of day's mean and spread, and fit one mixture to what is left."""
    rows, weights = past.row(seconds), past.recency(_HALF_LIFE_DAYS)
    mean = sharp_profile(past, values, weights, seconds, blur_hours, pool)
    surprise = values - mean[rows]
    spread = daily_profile(past, np.abs(surprise), weights, seconds, _PROFILE_BLUR_HOURS, 1) + 1e-6
    remainder = (surprise / spread[rows])[np.isfinite(values)]
    shape = _with_spikes(select_mixture(remainder, _MOST_COMPONENTS)).quantiles(ndtr(SCORES))
    return Pattern.fit(mean[:, None] + spread[:, None] * shape, past, values)


def _with_spikes(seen: Mixture) -> Mixture:
    return Mixture(
        np.append(seen.weights * (1 - _SPIKE_CHANCE), _SPIKE_CHANCE),
        np.append(seen.means, _SPIKE_MEAN),
        np.append(seen.deviations, _SPIKE_DEVIATION),
    )


def _trust(past: Timeline, prices: Floats, hint: Floats, seconds: int) -> float:
    """Return the slope of the price's departures from its daily profile on the hint's."""
    both = np.isfinite(prices + hint)
    weights = past.recency(_HALF_LIFE_DAYS)

    def departures(values: Floats) -> Floats:
        values = np.where(both, values, np.nan)
        usual = daily_profile(past, values, weights, seconds, _PROFILE_BLUR_HOURS, 1)
        departed: Floats = (values - usual[past.row(seconds)])[both]
        return departed

    told, came = departures(hint), departures(prices)
    return float(np.clip(told @ came / (told @ told + 1e-9), 0, 1.2))
