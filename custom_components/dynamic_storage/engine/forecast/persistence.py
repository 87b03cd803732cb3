"""How long a surprise lasts: what the last two days say about the next two."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..series import DAY, HOUR, Floats, Ints

_LONGEST_LAG = 7 * DAY
_FITTED_LAG = 26 * HOUR
_FADE_HOURS = (0.5, 2.0, 8.0, 48.0, 200.0)
_LEAST_NOISE = 0.02
_CHAIN_LAG = 12 * HOUR


@dataclass(frozen=True, eq=False)
class Expectation:
    """A normal forecast of the score in each step."""

    mean: Floats
    deviation: Floats
    correlation: Floats
    """Of each step's error with that of the step before."""


@dataclass(frozen=True, eq=False)
class Persistence:
    """The autocorrelation of normal scores, by lag in slots."""

    slot_seconds: int
    by_lag: Floats
    _inverses: dict[bytes, Floats] = field(default_factory=dict, repr=False)
    """By which scores are known. For prices and load that is the same in every slot."""

    @classmethod
    def fit(cls, scores: Floats, slot_seconds: int) -> Persistence:
        """Describe equally spaced scores, NaN where unknown, as a sum of fading memories.

        The sum smooths the measured autocorrelation, and is always a valid covariance.
        """
        known = np.isfinite(scores)
        lags = _FITTED_LAG // slot_seconds
        pairs = _lagged_sums(known.astype(float), lags)
        measured = _lagged_sums(np.where(known, scores, 0), lags) / np.maximum(pairs, 1)
        measured = measured[1:] / max(measured[0], 1e-9)
        hours = np.arange(_LONGEST_LAG // slot_seconds) * slot_seconds / HOUR
        same_time = np.exp(-((np.sin(np.pi * hours / 24) / 0.35) ** 2) - hours / 72)
        memories = np.array([same_time, *(np.exp(-hours / fade) for fade in _FADE_HOURS)])
        trust = pairs[1:].clip(0) / hours[1:lags]
        shares = _non_negative_fit(memories[:, 1:lags], measured, trust)
        by_lag = shares @ memories * min(1, (1 - _LEAST_NOISE) / max(shares.sum(), 1e-9))
        by_lag[0] = 1
        return cls(slot_seconds, by_lag)

    def expect(self, seen_at: Ints, scores: Floats, steps_at: Ints) -> Expectation:
        """Condition on equally spaced recent scores: all of the latest, and one an hour before."""
        age = np.arange(len(scores))[::-1]
        used = np.isfinite(scores) & ((age < 8) | (age % (HOUR // self.slot_seconds) == 0))
        seen, steps = seen_at[used] // self.slot_seconds, steps_at // self.slot_seconds
        across = self._at(seen[:, None] - steps)
        weights = self._inverse(seen, used.tobytes()) @ across
        deviation = np.sqrt(np.maximum(1 - (weights * across).sum(axis=0), 1e-6))

        # A chain has one memory. Matching it some steps apart keeps noise from hiding the rest.
        earlier = np.minimum(
            steps_at.searchsorted(steps_at - _CHAIN_LAG), np.arange(len(steps)) - 1
        )
        earlier[0] = 0
        shared = self._at(steps - steps[earlier]) - (weights[:, earlier] * across).sum(axis=0)
        apart = (shared / (deviation * deviation[earlier])).clip(1e-6, 1)
        fraction = np.diff(steps_at, prepend=0) / np.maximum(steps_at - steps_at[earlier], 1)
        return Expectation(scores[used] @ weights, deviation, apart ** fraction.clip(0, 1))

    def _inverse(self, seen: Ints, key: bytes) -> Floats:
        inverse = self._inverses.get(key)
        if inverse is None:
            inverse = np.asarray(np.linalg.inv(self._at(seen[:, None] - seen)), np.float64)
            self._inverses.clear()
            self._inverses[key] = inverse
        return inverse

    def _at(self, lags: Ints) -> Floats:
        return self.by_lag.take(np.abs(lags), mode="clip")


def _lagged_sums(values: Floats, lags: int) -> Floats:
    size = 1 << (len(values) + lags).bit_length()
    return np.fft.irfft(np.abs(np.fft.rfft(values, size)) ** 2)[:lags]


def _non_negative_fit(shapes: Floats, target: Floats, weights: Floats) -> Floats:
    """Weighted least squares by coordinate descent; scipy.optimize would cost 30 MB to import."""
    gram, pull = (shapes * weights) @ shapes.T, (shapes * weights) @ target
    shares = np.zeros(len(shapes))
    for _ in range(100):
        for i in range(len(shapes)):
            shares[i] = max(0, shares[i] + (pull[i] - gram[i] @ shares) / (gram[i, i] + 1e-9))
    return shares
