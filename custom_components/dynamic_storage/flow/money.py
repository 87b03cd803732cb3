"""Amounts that look like cents. The usual wear cost, two euro cents, sets each currency's scale."""

from collections.abc import Iterator
from dataclasses import dataclass

from .refusals import Doubt
from .wear import usual_wear_cost

_WEAR_IN_EUROS = 0.02
# The most that is likely, in euros.
_DEAREST = {
    "price": 1.0,
    "periods": 1.0,
    "export_price": 1.0,
    "export_periods": 1.0,
    "fee": 0.5,
    "network_fees": 0.5,
    "export_fee": 0.3,
    "wear_cost": 0.3,
    "per_kw_and_day": 2.0,
    "per_kw_and_month": 60.0,
}


@dataclass(frozen=True)
class Money:
    """A currency. A present price gives the scale of one that is not listed."""

    currency: str
    price: float = 0

    @property
    def wear_cost(self) -> float:
        """The wear cost for one who states none."""
        return usual_wear_cost(self.currency, self.price)

    def doubts(
        self, field: str, amount: float, per: str = "kWh", kind: str = ""
    ) -> Iterator[Doubt]:
        """Question an amount that is too large for its kind, which by default is its field."""
        if abs(amount) > _DEAREST[kind or field] * self.wear_cost / _WEAR_IN_EUROS:
            typed = f"{amount:g} {self.currency}/{per}"
            yield Doubt(field, "doubt_cents", typed, f"{amount / 100:g}")
