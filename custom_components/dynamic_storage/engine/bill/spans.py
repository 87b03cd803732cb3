"""Prices that are set or added to for once, as in a saving session. No model learns from them."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..series import Floats, Ints, Series


@dataclass(frozen=True, eq=False)
class Spans:
    """What becomes of the import price, or of the export price. The two parts never overlap."""

    fixed: Series = field(default_factory=Series)
    """Takes the price's place."""
    added: Series = field(default_factory=Series)

    def __bool__(self) -> bool:
        return bool(len(self.fixed) or len(self.added))

    @property
    def edges(self) -> Ints:
        """The instants at which a span begins or ends."""
        fixed, added = self.fixed, self.added
        return np.unique(np.concatenate([fixed.start, fixed.end, added.start, added.end]))

    def without(self, since: int, until: int) -> Spans:
        """Return the spans with a period cut out."""
        cut = Series(np.array([since]), np.array([until]), np.array([np.nan]))
        return Spans(_beside(self.fixed, cut), _beside(self.added, cut))

    def merged(self, newer: Spans) -> Spans:
        """Return both as one; where they overlap, the newer counts alone."""
        return Spans(
            _beside(self.fixed, newer.added).merged(newer.fixed),
            _beside(self.added, newer.fixed).merged(newer.added),
        )

    def applied(self, price: Series) -> Series:
        """Return the prices as they are with the spans. A gap stays a gap."""
        if not self or not len(price):
            return price
        edges = np.unique(np.concatenate([price.start, price.end, self.edges]))
        return Series.from_edges(edges, self.over(edges, price.means(edges)[:, None])[:, 0])

    def over(self, edges: Ints, prices: Floats) -> Floats:
        """Return the mean prices [step, level] of the steps between edges, with the spans."""
        if not self or len(edges) < 2:
            return prices
        share = _spread(Series(self.fixed.start, self.fixed.end, np.ones(len(self.fixed))), edges)
        amount = _spread(self.fixed, edges) + _spread(self.added, edges)
        return (prices * (1 - share[:, None]) + amount[:, None]).round(10)


def _beside(series: Series, other: Series) -> Series:
    """Return the parts of a series that another does not cover."""
    both = series.merged(Series(other.start, other.end, np.full(len(other), np.nan)))
    kept = ~np.isnan(both.value)
    return Series(both.start[kept], both.end[kept], both.value[kept])


def _spread(series: Series, edges: Ints) -> Floats:
    """Return the mean between each two edges, with gaps as 0."""
    return Series(edges[:1], edges[-1:], np.zeros(1)).merged(series).means(edges)
