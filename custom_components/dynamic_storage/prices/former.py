"""The history of an entry's former source. It is kept if the new one quotes the same market."""

from dataclasses import dataclass

import numpy as np

from ..engine.series import Series
from .rows import clipped
from .source import Quotes
from .stored import StoredQuotes

# Sensors round, some to a tenth of a cent, and a real-time price may be corrected later.
_ROUNDED_SHARE = 0.005
_ROUNDED_AMOUNT = 0.0006
_LEAST_AGREEMENT = 0.95


@dataclass(frozen=True)
class Former:
    """Waits for the new source's first prices."""

    stored: StoredQuotes

    def past_for(self, new: Quotes, now: float) -> Quotes:
        """Return the past that the new source's prices continue."""

        def past(old: Series, quoted: Series) -> Series:
            return clipped(old, 0, now) if same_market(old, quoted) else Series()

        price, export = self.stored.price.series, self.stored.export.series
        return Quotes(past(price, new.price), past(export, new.export))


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
