"""Markov chains between a few levels: the form in which the planner takes uncertainty."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from ..series import Floats

Matrix = NDArray[np.float32]

_POINTS_PER_LEVEL = 4
_CORRELATIONS = np.sin(np.linspace(0, np.pi / 2, 41))  # Finer near 1, where it matters more.


@dataclass(frozen=True, eq=False)
class Chain:
    """The values that something may take in each step, and how one leads to the next."""

    values: Floats
    """[step, level], lowest first."""
    chances: Floats
    """Of each level, the same in every step."""
    moves: Sequence[Matrix]
    """Into each step: [level before, level]. One row if the step before does not matter."""

    @classmethod
    def independent(cls, values: Floats, chances: Floats) -> Chain:
        """Build a chain without memory."""
        return cls(values, chances, [chances[None].astype(np.float32)] * len(values))

    @classmethod
    def certain(cls, path: Floats) -> Chain:
        """Build a chain of one level."""
        return cls.independent(path[:, None], np.ones(1))

    @property
    def mean(self) -> Floats:
        """The expected value in each step."""
        return self.values @ self.chances

    @cached_property
    def median_level(self) -> int:
        """The level that holds the median."""
        return int(self.chances.cumsum().searchsorted(0.5))

    def quantile(self, chance: float) -> Floats:
        """Return the value in each step that is undercut with this chance."""
        middles = self.chances.cumsum() - self.chances / 2
        place = float(np.interp(chance, middles, np.arange(len(middles))))
        low, high = self.values[:, int(place)], self.values[:, int(np.ceil(place))]
        return low + (high - low) * (place % 1)


@dataclass(frozen=True)
class Levels:
    """A standard normal variable, cut into levels."""

    cuts: tuple[float, ...]

    @cached_property
    def chances(self) -> Floats:
        """The chance of each level."""
        return np.diff(ndtr(np.array(self.cuts)), prepend=0, append=1)

    @cached_property
    def points(self) -> Floats:
        """[level, point]: equally likely scores within each level, to average over."""
        return self._points(_POINTS_PER_LEVEL)

    def chain(self, values: Floats, correlations: Floats) -> Chain:
        """Link levels by a Gaussian copula, given each step's correlation with the one before."""
        nearest = np.rint(np.arcsin(correlations.clip(0, 1)) * 80 / np.pi).astype(int)
        first = self.chances[None].astype(np.float32)
        return Chain(values, self.chances, [first, *self._moves[nearest[1:]]])

    @cached_property
    def _moves(self) -> Matrix:
        rho = _CORRELATIONS[:, None, None, None]
        noise = np.sqrt(np.maximum(1 - rho**2, 1e-9))
        below = ndtr((np.array(self.cuts) - rho * self._points(32)[..., None]) / noise)
        moves: Matrix = np.diff(below.mean(axis=2), prepend=0, append=1).astype(np.float32)
        # Tiny chances become denormal numbers, which are very slow to multiply.
        moves[moves < 1e-7] = 0
        return moves

    def _points(self, count: int) -> Floats:
        below = self.chances.cumsum() - self.chances
        within = (np.arange(count) + 0.5) / count
        points: Floats = ndtri(below[:, None] + self.chances[:, None] * within)
        return points
