"""Common forecasting rules that plan on one price path, to measure the strategies against."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..inputs import Settings, Snapshot, Strategy
from ..series import DAY, Floats
from .chain import Chain
from .pattern import daily_profile
from .timeline import Timeline

_PROFILE_DAYS = 14


@dataclass(frozen=True, eq=False)
class BaselinePrices:
    """`yesterday` repeats the last day and `forecast` trusts the hint; else the mean profile."""

    profile: Floats

    @classmethod
    def fit(cls, snapshot: Snapshot, settings: Settings, past: Timeline) -> BaselinePrices:
        """Average the last two weeks by time of day."""
        weights = np.where(past.middle > past.edges[-1] - _PROFILE_DAYS * DAY, 1, 1e-6)
        prices = snapshot.price.means(past.edges)
        return cls(daily_profile(past, prices, weights, settings.slot_seconds, 0.01, 1))

    def forecast(self, snapshot: Snapshot, settings: Settings, steps: Timeline) -> Chain:
        """Return the rule's path, with the profile where the rule has nothing."""
        path = np.full(len(steps), np.nan)
        if settings.strategy is Strategy.FORECAST:
            path = snapshot.hint.means(steps.edges)
        elif settings.strategy is Strategy.YESTERDAY:
            for days in (1, 2):
                path = np.where(
                    np.isnan(path), snapshot.price.means(steps.edges - days * DAY), path
                )
        usual = self.profile[steps.row(settings.slot_seconds)]
        return Chain.certain(np.where(np.isnan(path), usual, path))
