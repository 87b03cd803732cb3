"""One-dimensional Gaussian mixtures, fitted by the paper's Algorithm 1."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from .series import Floats

_ROOT_TWO_PI = math.sqrt(2 * math.pi)
_TOLERANCE = 2e-4  # Gain in log-likelihood per value at which EM stops.
_MOST_ROUNDS = 100
# Without a floor, a component on a repeated price (a cap, say) has infinite likelihood.
_NARROWEST = 0.01
_VALUES_PER_COMPONENT = 5


@dataclass(frozen=True, eq=False)
class Mixture:
    """A weighted sum of normal distributions."""

    weights: Floats
    means: Floats
    deviations: Floats

    @property
    def mean(self) -> float:
        """The expected value."""
        return float(self.weights @ self.means)

    def pdf(self, values: ArrayLike) -> Floats:
        """Return the density."""
        return _normal_pdf(self._standardise(values)) @ (self.weights / self.deviations)

    def cdf(self, values: ArrayLike) -> Floats:
        """Return the chance of at most each value."""
        return ndtr(self._standardise(values)) @ self.weights

    def quantiles(self, chances: ArrayLike) -> Floats:
        """Invert `cdf`, on a grid that is fine wherever a component has mass."""
        grid = np.sort(self.means + np.linspace(-6, 6, 241)[:, None] * self.deviations, axis=None)
        return np.asarray(np.interp(np.asarray(chances, float), self.cdf(grid), grid))

    def expected_min(self, threshold: ArrayLike) -> Floats:
        """Return E[min(P, θ)] = θ - Σ π σ (z Φ(z) + φ(z)): ETA's step, over the whole line."""
        theta = np.asarray(threshold, float)
        finite = np.where(np.isposinf(theta), 0.0, theta)
        z = self._standardise(finite)
        below = (z * ndtr(z) + _normal_pdf(z)) @ (self.weights * self.deviations)
        return np.where(np.isposinf(theta), self.mean, finite - below)

    def level_means(self, chances: Floats) -> Floats:
        """Cut the distribution into levels with these chances, lowest first; return their means."""
        below = chances.cumsum()[:-1]
        cuts = self.quantiles(below)
        partial = self.expected_min(cuts) - cuts * (1 - below)
        means: Floats = np.diff(partial, prepend=0, append=self.mean) / chances
        return means

    def log_likelihood(self, values: ArrayLike) -> float:
        """Return the paper's L."""
        logs = np.log(self.weights / self.deviations) - self._standardise(values) ** 2 / 2
        return float((np.logaddexp.reduce(logs, axis=-1) - math.log(_ROOT_TWO_PI)).sum())

    def bic(self, values: ArrayLike) -> float:
        """Return (3K - 1) ln n - 2L."""
        parameters = 3 * len(self.weights) - 1
        return parameters * math.log(np.size(values)) - 2 * self.log_likelihood(values)

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        """Draw independent values."""
        component = rng.choice(len(self.weights), count, p=self.weights)
        return rng.normal(self.means[component], self.deviations[component])

    def _standardise(self, values: ArrayLike) -> Floats:
        scores: Floats = (np.asarray(values, float)[..., None] - self.means) / self.deviations
        return scores


def select_mixture(values: ArrayLike, max_components: int = 5) -> Mixture:
    """Fit mixtures of each size, and return the one with the lowest BIC."""
    data = _checked(values)
    most = min(max_components, len(np.unique(data)), len(data) // _VALUES_PER_COMPONENT)
    fits = [fit_mixture(data, components) for components in range(1, max(most, 1) + 1)]
    return min(fits, key=lambda mixture: mixture.bic(data))


def fit_mixture(values: ArrayLike, components: int) -> Mixture:
    """Run EM from a few fixed starts at once, and keep the likeliest result."""
    data = np.sort(_checked(values))
    centre, scale = float(np.median(data)), typical_spread(data)
    x = (data - centre) / scale
    powers = np.stack([np.ones_like(x), x, x * x])
    shares = _starting_shares(x, components)
    previous = np.full(len(shares), -np.inf)
    for _ in range(_MOST_ROUNDS):
        sums = shares @ powers.T
        counts = sums[..., 0] + 1e-12
        means = sums[..., 1] / counts
        variances = np.maximum(sums[..., 2] / counts - means**2, _NARROWEST**2)
        constant = np.log(counts) - (np.log(variances) + means**2 / variances) / 2
        shares = np.stack([constant, means / variances, -0.5 / variances], axis=-1) @ powers
        peak = shares.max(axis=1, keepdims=True)
        shares = np.exp(np.maximum(shares - peak, -60))
        total = shares.sum(axis=1, keepdims=True)
        shares /= total
        likelihood = (np.log(total) + peak).mean(axis=(1, 2))
        if (likelihood - previous).max() < _TOLERANCE:
            break
        previous = likelihood
    best = likelihood.argmax()
    order = means[best].argsort()
    return Mixture(
        weights=counts[best, order] / counts[best].sum(),
        means=centre + scale * means[best, order],
        deviations=scale * np.sqrt(variances[best, order]),
    )


def typical_spread(values: Floats) -> float:
    """Return a positive width of the data that spikes do not inflate."""
    low, middle, high = np.quantile(values, [0.25, 0.5, 0.75])
    least = 1e-6 * abs(middle) + 1e-9
    spread = high - low if high - low > least else np.abs(values - middle).mean()
    return float(max(spread, least))


def _starting_shares(x: Floats, components: int) -> Floats:
    """Split sorted values three ways: equal counts, equal widths in asinh, and k-means."""
    fractions = np.arange(1, components) / components
    squashed = np.arcsinh(x)
    by_width = np.sinh(squashed[0] + fractions * (squashed[-1] - squashed[0]))
    by_means, running = by_width, np.append(0, x.cumsum())
    for _ in range(20):
        bounds = np.concatenate([[0], x.searchsorted(by_means), [len(x)]])
        sizes = np.diff(bounds)
        if not sizes.all():
            break
        centres = np.diff(running[bounds]) / sizes
        by_means = (centres[1:] + centres[:-1]) / 2
    labels = [cuts.searchsorted(x) for cuts in (np.quantile(x, fractions), by_width, by_means)]
    return np.where(np.array(labels)[:, None] == np.arange(components)[:, None], 1.0, 0.0)


def _checked(values: ArrayLike) -> Floats:
    data = np.asarray(values, float).ravel()
    if not len(data) or not np.isfinite(data).all():
        raise ValueError("a mixture needs at least one value, and only finite ones")
    return data


def _normal_pdf(z: Floats) -> Floats:
    density: Floats = np.exp(-z * z / 2) / _ROOT_TWO_PI
    return density
