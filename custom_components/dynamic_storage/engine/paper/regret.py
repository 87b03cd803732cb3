"""How far ETA falls short of hindsight (the paper's Sections III-C and IV)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..series import Floats
from .decomposition import decompose
from .eta import Distribution, offline_cost, purchases, thresholds

_GRID_POINTS = 20_001
_NEGLIGIBLE_CHANCE = 1e-9


@dataclass(frozen=True)
class Uniform:
    """U(low, high), the paper's example for Theorem 2, which no mixture satisfies."""

    low: float
    high: float

    @property
    def mean(self) -> float:
        """E[P]."""
        return (self.low + self.high) / 2

    def pdf(self, values: ArrayLike) -> Floats:
        """Return the density."""
        inside = np.greater_equal(values, self.low) & np.less_equal(values, self.high)
        return np.where(inside, 1 / (self.high - self.low), 0)

    def cdf(self, values: ArrayLike) -> Floats:
        """Return the chance of at most each value."""
        return np.asarray(np.interp(np.asarray(values, float), [self.low, self.high], [0, 1]))

    def expected_min(self, threshold: ArrayLike) -> Floats:
        """Return E[min(P, θ)]."""
        theta: Floats = np.minimum(threshold, self.high)
        return theta - self.cdf(theta) * (theta - self.low) / 2


def expected_cost(price: Distribution, slots: int) -> float:
    """Return what ETA expects to pay for one kWh that it may buy in any of so many slots."""
    return float(thresholds([price] * (slots + 1))[0])


def expected_lowest(price: Distribution, slots: int) -> float:
    """Return E[min(P(1), ..., P(T))], which hindsight expects to pay, by integrating its tail."""
    width = price.mean - float(price.expected_min(price.mean)) or 1.0
    # Fine near the mean, and wide enough for any spike.
    grid = price.mean + width * np.sinh(np.linspace(-14, 14, 10 * _GRID_POINTS))
    chances = -np.diff(np.clip(1 - price.cdf(grid), 0, 1) ** slots)
    return float(chances @ (grid[1:] + grid[:-1]) / 2)


def regret(price: Distribution, slots: int) -> float:
    """Return R(T): ETA's expected cost of one kWh less hindsight's."""
    return expected_cost(price, slots) - expected_lowest(price, slots)


def regret_bound(price: Distribution, slots: int) -> float:
    """Return Theorem 2's bound on R(T), for prices that are never negative.

    It is infinite, and says nothing, unless the density is above zero from 0 up to a threshold.
    """
    if price.cdf(0.0) > _NEGLIGIBLE_CHANCE:
        raise ValueError("Theorem 2 holds only for prices that are never negative")
    alpha = expected_lowest(price, 2) / (2 * price.mean)
    finite_thresholds = thresholds([price] * slots)[:-1]
    betas = sum(price.pdf(np.linspace(0, theta, _GRID_POINTS)).min() for theta in finite_thresholds)
    return float(2 / betas - slots * alpha ** (slots - 1) * price.mean) if betas else math.inf


def competitive_ratio(
    demand: Floats, capacity: float, prices: Floats, distributions: Sequence[Distribution]
) -> float:
    """Return β, ETA's cost over the offline optimum's. The regret ratio is β - 1."""
    loads = decompose(demand, capacity)
    if (optimum := offline_cost(loads, prices)) <= 0:
        raise ValueError("the ratio means nothing unless the optimum costs more than 0")
    return float(purchases(loads, prices, distributions) @ prices) / optimum
