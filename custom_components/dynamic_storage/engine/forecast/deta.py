"""The paper's strategies: independent prices, from one mixture for each group of hours."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..inputs import Settings, Snapshot, Strategy
from ..mixture import select_mixture
from ..series import HOUR, Floats, Ints
from .chain import Chain, Levels
from .timeline import Timeline

# Level means keep E[min(P, θ)] exact at each cut, and within 0.2 % of a deviation between cuts.
_CHANCES = Levels(tuple(np.linspace(-3, 3, 41).tolist())).chances


def peak_hours(hour_of_day: Ints, prices: Floats, percentile: float | None) -> frozenset[int]:
    """Algorithm 2: the hours whose mean price is above the mean, or a percentile, of all hours'."""
    hours = np.unique(hour_of_day)
    means = np.bincount(hour_of_day, prices)[hours] / np.bincount(hour_of_day)[hours]
    split = means.mean() if percentile is None else np.percentile(means, percentile)
    return frozenset(hours[(means > split) & ~np.isclose(means, split, 1e-9, 0)].tolist())


@dataclass(frozen=True, eq=False)
class DetaPrices:
    """DETA has one group of hours, DETA^I peak and off-peak, and DETA^P one for each hour."""

    by_hour: Floats
    """[hour of day, level]."""

    @classmethod
    def fit(cls, snapshot: Snapshot, settings: Settings, past: Timeline) -> DetaPrices:
        """Learn from the equal slots of `past`."""
        prices = snapshot.price.means(past.edges)
        hour, prices = past.part_of_day(HOUR)[np.isfinite(prices)], prices[np.isfinite(prices)]
        groups = np.zeros(24, np.int64)
        if settings.strategy is Strategy.DETA_P:
            groups = np.arange(24)
        elif settings.strategy is Strategy.DETA_I:
            groups[list(peak_hours(hour, prices, settings.peak_percentile))] = 1
        levels = []
        for group in range(groups.max() + 1):
            own = prices[groups[hour] == group]
            levels.append(select_mixture(own if len(own) else prices).level_means(_CHANCES))
        return cls(np.array(levels)[groups])

    def forecast(self, snapshot: Snapshot, settings: Settings, steps: Timeline) -> Chain:
        """Return each step's distribution, whatever came before."""
        return Chain.independent(self.by_hour[steps.part_of_day(HOUR)], _CHANCES)
