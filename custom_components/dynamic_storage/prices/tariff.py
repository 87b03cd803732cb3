"""From the market's price to what the user pays and earns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from typing import Any, Self

import numpy as np

from ..engine.bill.periods import LARGEST_PRICE, Period, PeriodTariff, read_periods
from ..engine.bill.windows import ALL_MONTHS
from ..engine.clock import Clock
from ..engine.series import HOUR, Series
from .errors import InvalidTariffError
from .units import PriceUnit

# Each list of periods, with the key of a row's amount.
_PERIODS = {"periods": "price", "network_fees": "fee", "export_periods": "price"}


class ExportKind(StrEnum):
    """Where the export price comes from."""

    FIXED = "fixed"
    MARKET = "market"
    ENTITY = "entity"
    SOURCE = "source"


@dataclass(frozen=True)
class Tariff:
    """The user's contract. Amounts are currency per kWh, and fees are before VAT."""

    multiplier: float = 1.0
    fee: float = 0.0
    vat_percent: float = 0.0
    network_fees: tuple[Period, ...] = ()
    export: ExportKind = ExportKind.FIXED
    export_price: float = 0.0
    export_multiplier: float = 1.0
    export_fee: float = 0.0
    export_entity_id: str | None = None
    export_unit: PriceUnit | None = None
    price: float | None = None
    """Of a tariff typed in by hand, outside its periods."""
    periods: tuple[Period, ...] = ()
    export_periods: tuple[Period, ...] = ()

    def __post_init__(self) -> None:
        if not (0 < self.multiplier < math.inf and 0 <= self.export_multiplier < math.inf):
            raise InvalidTariffError("invalid_multiplier")
        if not 0 <= self.vat_percent <= 100:
            raise InvalidTariffError("invalid_vat")
        amounts = self.fee, self.export_price, self.export_fee, self.price or 0
        if not all(abs(amount) < LARGEST_PRICE for amount in amounts):
            raise InvalidTariffError("invalid_fee")
        if self.export is ExportKind.ENTITY and not self.export_entity_id:
            raise InvalidTariffError("export_entity_required")

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Read a config entry's options. What is left out has its default."""
        given = {key: value for key, value in data.items() if value not in (None, "")}
        try:
            given |= {name: read_periods(given, name, key) for name, key in _PERIODS.items()}
        except ValueError as error:
            raise InvalidTariffError("invalid_period") from error
        given["export"] = ExportKind(given.get("export", ExportKind.FIXED))
        if "export_unit" in given:
            given["export_unit"] = PriceUnit(given["export_unit"])
        return cls(**given)

    def as_dict(self) -> dict[str, Any]:
        """Return the tariff as JSON types, with periods as the form has them."""
        data: dict[str, Any] = vars(self) | {
            "export": self.export.value,
            "export_unit": self.export_unit and self.export_unit.value,
        }
        for name, key in _PERIODS.items():
            rows = [_row(period, key) for period in getattr(self, name)]
            data[name] = rows if rows or name == "network_fees" else None
        return {key: value for key, value in data.items() if value is not None}

    @property
    def timetable(self) -> PeriodTariff:
        """The part that goes by the clock and the calendar."""
        return PeriodTariff(self.price, self.periods, self.network_fees, None, self.export_periods)

    def paid(self, market: Series, clock: Clock, holidays: frozenset[date]) -> Series:
        """Return the price of a kWh from the grid."""
        scaled = Series(market.start, market.end, market.value * self.multiplier)
        net = replace(self.timetable, holidays=holidays).paid(scaled, clock)
        value = (net.value + self.fee) * (1 + self.vat_percent / 100)
        return Series(net.start, net.end, value.round(10))

    def quoted_export(self, market: Series) -> Series:
        """Return the export price outside its periods, where it is fixed or follows the market."""
        if self.export is ExportKind.FIXED:
            return Series(market.start, market.end, np.full(len(market), float(self.export_price)))
        value = market.value * self.export_multiplier - self.export_fee
        return Series(market.start, market.end, value.round(10))

    def earned(self, quoted: Series, clock: Clock, holidays: frozenset[date]) -> Series:
        """Return the export price, with its periods."""
        return replace(self.timetable, holidays=holidays).earned(quoted, clock)


def _row(period: Period, key: str) -> dict[str, Any]:
    window = period.window
    edges = window.begins, window.ends
    start, end = (f"{at // HOUR % 24:02}:{at // 60 % 60:02}:00" for at in edges)
    row = {"start": start, "end": end, key: period.amount, "days": window.days.value}
    if window.months != ALL_MONTHS:
        row["months"] = [str(month) for month in sorted(window.months)]
    return row
