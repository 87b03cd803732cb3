"""A sensor's state as a check on its list: both should tell the same price for now."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import numpy as np

from ...engine.series import DAY, Series
from ..errors import PriceError
from ..rows import MINUTE, number
from .entity import PriceEntity
from .runs import STEP

# Either of the two may be rounded to whole cents.
_ROUNDING, _SHARE = 0.0051, 0.01
_UNIT_FACTORS = (0.001, 0.01, 100, 1000)


@dataclass(frozen=True)
class Witness:
    """The state per kWh, if it is a price, and when it took that value."""

    price: float | None = None
    since: float = 0

    @classmethod
    def of(cls, entity: PriceEntity) -> Self:
        """Read an entity."""
        if (state := entity.state) and not math.isnan(value := number(state.state)):
            with suppress(PriceError):
                return cls(value * entity.scale(), state.last_changed.timestamp())
        return cls()

    def distance(self, listed: Series, now: float, factor: float = 1) -> float:
        """Return how far the list is from the state, which may lag behind its slot."""
        values = [listed.at(at) for at in (now, now - STEP, min(self.since, now))]
        if self.price is None or values[0] is None:
            return math.inf
        return min(abs(it * factor - self.price) for it in values if it is not None)

    def confirms(self, listed: Series, now: float) -> bool:
        """Tell whether the list has the state's price for now."""
        return self.distance(listed, now) <= max(_ROUNDING, _SHARE * abs(self.price or 0))

    def bears_out(self, listed: Series, held: Series, now: float) -> bool:
        """Tell whether to trust a list. One price may agree by chance, so the past must too."""
        agrees = self.price is None or self.confirms(listed, now)
        return agrees and fits_the_record(listed, held, now)

    def has_other_unit(self, listed: Series, now: float) -> bool:
        """Tell whether the two agree only if one of them is in cents, or per MWh."""
        nearest = min(self.distance(listed, now, factor) for factor in _UNIT_FACTORS)
        return not self.confirms(listed, now) and nearest < _SHARE * abs(self.price or 0)


def alike(one: Series, other: Series, but_for: float = 0) -> bool:
    """Tell whether two series agree where both have values, but for a share of the rows."""
    if not len(one):
        return True
    edges = np.union1d(one.start, one.end)
    own = one.means(edges)
    off = np.abs(own - other.means(edges))
    wrong = off > np.maximum(_ROUNDING, _SHARE * np.abs(own))
    return bool(wrong.sum() <= but_for * np.isfinite(off).sum())


def fits_the_record(listed: Series, record: Series, now: float) -> bool:
    """Tell whether a list has mostly the prices that the state has had in the last day."""
    rows = listed.between(now - DAY, now)
    ended = rows.end <= now
    # By a slot's last minute, even a slow sensor has caught up.
    last_minutes = Series(rows.end[ended] - MINUTE, rows.end[ended], rows.value[ended])
    return alike(last_minutes, record, but_for=0.5)
