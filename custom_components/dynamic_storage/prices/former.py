"""The history of an entry's former source. It is kept if the new one quotes the same market."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..engine.series import Series
from ..support.packing import unpacked
from .rows import clipped
from .source import Quotes

# Sensors round, some to a tenth of a cent, and a real-time price may be corrected later.
_ROUNDED_SHARE = 0.005
_ROUNDED_AMOUNT = 0.0006
_LEAST_AGREEMENT = 0.95


@dataclass(frozen=True)
class Former:
    """Waits for the new source's first prices."""

    stored: Mapping[str, Any]
    price: Series
    export: Series

    @classmethod
    def read(cls, stored: Mapping[str, Any]) -> Self:
        """Read what a tracker stored."""
        return cls(stored, unpacked(stored["price"]), unpacked(stored["export"]))

    def past_for(self, new: Quotes, now: float) -> Quotes:
        """Return the past that the new source's prices continue."""

        def past(old: Series, quoted: Series) -> Series:
            return clipped(old, 0, now) if same_market(old, quoted) else Series()

        return Quotes(past(self.price, new.price), past(self.export, new.export))


def same_market(one: Series, other: Series) -> bool:
    """Tell whether two sources agree wherever both have a price. Either may have longer slots."""
    return _agree(one, other) or _agree(other, one)


def _agree(coarse: Series, fine: Series) -> bool:
    if not len(coarse):
        return False
    edges = np.union1d(coarse.start, coarse.end)
    these, those = coarse.means(edges), fine.means(edges, min_cover=1)
    both = np.isfinite(these + those)
    if not these[both].any():  # Zeros say nothing, and are all that a typed tariff quotes.
        return False
    close = np.isclose(these[both], those[both], rtol=_ROUNDED_SHARE, atol=_ROUNDED_AMOUNT)
    return bool(close.mean() >= _LEAST_AGREEMENT)
