"""The panels' power: a distribution by time of day, or around an outside forecast."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..inputs import Snapshot
from ..series import DAY, Floats, Ints
from .chain import Levels
from .pattern import Pattern, daily_profile, tabulate, weighted_quantiles
from .timeline import Timeline

_HALF_LIFE_DAYS = 10.0
_BLUR_HOURS = 0.1
_HINT_RECORD_HOURS = 24
# Of the usual noon. It keeps shares of the usual sun finite at dawn.
_DAWN = 0.05
# Forecasts as a multiple of the usual one. Errors are tabulated for each.
_SIZES = np.linspace(0, 3, 31)
# The share of the record that counts as alike in size.
_NEIGHBOURS = 0.2
_LEAST_SIZE_BLUR = 0.1


@dataclass(frozen=True, eq=False)
class SolarModel:
    """What the panels gave at this time of day, or on days with a forecast like this one."""

    alone: Pattern
    hinted: _Hinted | None

    @classmethod
    def fit(cls, snapshot: Snapshot, past: Timeline) -> SolarModel | None:
        """Learn from the equal slots of `past`. None if there was no sun."""
        solar = snapshot.solar.means(past.edges)
        if not (solar > 0).any():
            return None
        quantiles = tabulate(past, solar, past.recency(_HALF_LIFE_DAYS), _BLUR_HOURS, 1)
        hinted = _Hinted.fit(past, solar, snapshot.solar_forecast.means(past.edges))
        return cls(Pattern.fit(quantiles, past, solar), hinted)

    def forecast(
        self, snapshot: Snapshot, recent: Timeline, steps: Timeline, levels: Levels
    ) -> tuple[Floats, Floats]:
        """Return kW at [step, level], and each step's correlation with the one before."""
        seen = snapshot.solar.means(recent.edges)
        points, link = self.alone.forecast(recent, seen, steps, levels)
        kw = points.mean(axis=2)
        hint = snapshot.solar_forecast.means(steps.edges)
        if not (told := np.isfinite(hint)).any():
            return kw.clip(0), link
        if self.hinted is None:
            # It has no record yet: take its word for the mean, and half the usual spread.
            around, around_link = hint[:, None] + (kw - (kw @ levels.chances)[:, None]) / 2, link
        else:
            before = snapshot.solar_forecast.means(recent.edges)
            around, around_link = self.hinted.forecast(recent, seen, before, steps, hint, levels)
        return np.where(told[:, None], around, kw).clip(0), np.where(told, around_link, link)


@dataclass(frozen=True, eq=False)
class _Usual:
    """Sun and forecast by time of day. Their ratio holds the roof's direction and its shade."""

    solar: Floats
    hint: Floats
    trust: float
    """How much of a forecast's departure from the usual has come true."""

    def around(self, slots: Timeline, hint: Floats) -> tuple[Floats, Floats, Ints]:
        """Return the expected kW, the scale of its error, and the forecast's row in `_SIZES`."""
        rows = slots.row(2 * DAY // len(self.solar))
        solar, usual_hint = self.solar[rows], self.hint[rows]
        scale = solar + _DAWN * self.solar.max()
        hint_scale = usual_hint + _DAWN * self.hint.max() + 1e-9
        expected = solar + self.trust * (hint - usual_hint) / hint_scale * scale
        size = np.rint(np.fmax(hint / hint_scale, 0) / _SIZES[1]).clip(max=len(_SIZES) - 1)
        return expected, np.where((solar > 0) | (hint > 0), scale, 0), size.astype(np.int64)


@dataclass(frozen=True, eq=False)
class _Hinted:
    """A forecast of a dull or a clear day is surer than one in between, and errs to one side."""

    usual: _Usual
    errors: Pattern
    """With a row for each of `_SIZES`."""

    @classmethod
    def fit(cls, past: Timeline, solar: Floats, hint: Floats) -> _Hinted | None:
        # Some services leave the night out.
        hint = np.where(solar > 0, hint, np.nan_to_num(hint))
        both = np.isfinite(solar + hint)
        if past.hours[both & (hint > 0)].sum() < _HINT_RECORD_HOURS or not (solar[both] > 0).any():
            return None
        solar, hint = np.where(both, solar, np.nan), np.where(both, hint, np.nan)
        recency = past.recency(_HALF_LIFE_DAYS)
        means = _usual(past, solar, recency), _usual(past, hint, recency)
        without, _, _ = _Usual(*means, 0).around(past, hint)
        trusting, _, _ = _Usual(*means, 1).around(past, hint)
        told, came = (trusting - without)[both], (solar - without)[both]
        usual = _Usual(*means, float(np.clip(told @ came / (told @ told + 1e-9), 0, 2)))

        expected, scale, size = usual.around(past, hint)
        errors = (solar - expected) / np.where(scale > 0, scale, np.nan)
        order = np.argsort(errors)[: np.isfinite(errors).sum()]
        apart = np.abs(_SIZES[size[order]] - _SIZES[:, None])
        blur = np.quantile(apart, _NEIGHBOURS, axis=1, keepdims=True) + _LEAST_SIZE_BLUR
        weights = np.exp(-((apart / blur) ** 2) * 2) * (recency * scale)[order] + 1e-12
        quantiles = np.array([weighted_quantiles(errors[order], row) for row in weights])
        return cls(usual, Pattern.fit(quantiles, past, errors, rows=size))

    def forecast(
        self,
        recent: Timeline,
        seen: Floats,
        seen_hint: Floats,
        steps: Timeline,
        hint: Floats,
        levels: Levels,
    ) -> tuple[Floats, Floats]:
        expected, scale, seen_size = self.usual.around(recent, seen_hint)
        daylight = scale > 2 * _DAWN * self.usual.solar.max()
        errors = (seen - expected) / np.where(daylight, scale, np.nan)
        expected, scale, size = self.usual.around(steps, hint)
        points, link = self.errors.forecast(recent, errors, steps, levels, rows=(seen_size, size))
        return expected[:, None] + scale[:, None] * points.mean(axis=2), link


def _usual(past: Timeline, values: Floats, recency: Floats) -> Floats:
    """Return the mean by time of day; exactly 0 at night."""
    mean = daily_profile(past, values, recency, past.slot_seconds, _BLUR_HOURS, 1)
    return np.where(mean > mean.max() / 1000, mean, 0)
