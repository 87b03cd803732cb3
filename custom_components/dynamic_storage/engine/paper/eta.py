"""The expected threshold algorithm, ETA (the paper's Section III), one load at a time."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..series import Floats
from .decomposition import OneShotLoad


class Distribution(Protocol):
    """What the paper needs to know of a slot's price P. A `Mixture` is one."""

    @property
    def mean(self) -> float:
        """E[P]."""

    def pdf(self, values: ArrayLike) -> Floats:
        """Return the density."""

    def cdf(self, values: ArrayLike) -> Floats:
        """Return the chance of at most each value."""

    def expected_min(self, threshold: ArrayLike) -> Floats:
        """Return E[min(P, θ)]."""


def thresholds(distributions: Sequence[Distribution]) -> Floats:
    """Return one load's θ by slot: infinite in the last, then θ(t-1) = E[min(P(t), θ(t))]."""
    theta = np.full(len(distributions), np.inf)
    for slot in range(len(distributions) - 1, 0, -1):
        theta[slot - 1] = distributions[slot].expected_min(theta[slot])
    return theta


def purchases(
    loads: Iterable[OneShotLoad], prices: Floats, distributions: Sequence[Distribution]
) -> Floats:
    """Return the energy bought in each slot: each load at its first price of at most θ."""
    bought = np.zeros(len(prices))
    for load in loads:
        window = slice(load.first_slot, load.last_slot + 1)
        cheap_enough = prices[window] <= thresholds(distributions[window])
        bought[load.first_slot + cheap_enough.argmax()] += load.energy_kwh
    return bought


def offline_cost(loads: Iterable[OneShotLoad], prices: Floats) -> float:
    """Return the cost of buying each load at its lowest price: by Lemma 1, the offline optimum."""
    return float(
        sum(load.energy_kwh * prices[load.first_slot : load.last_slot + 1].min() for load in loads)
    )
