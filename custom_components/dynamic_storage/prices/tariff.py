"""From the market's price to what the user pays and earns."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import time, tzinfo
from enum import StrEnum
from typing import Any, Self

import numpy as np

from ..engine.clock import Clock
from ..engine.inputs import SLOT_LENGTHS
from ..engine.series import DAY, HOUR, Floats, Ints, Series
from .errors import InvalidTariffError
from .units import PriceUnit

_EPOCH_WEEKDAY = 3  # 1970-01-01 was a Thursday.
_SATURDAY = 5


class ExportKind(StrEnum):
    """Where the export price comes from."""

    FIXED = "fixed"
    MARKET = "market"
    ENTITY = "entity"
    SOURCE = "source"


class Days(StrEnum):
    """The days on which a network fee is due."""

    ALL = "all"
    WEEKDAYS = "weekdays"
    WEEKEND = "weekend"


@dataclass(frozen=True)
class NetworkFee:
    """A fee per kWh between two local times. It may pass midnight; equal times mean all day."""

    start: time
    end: time
    fee: float
    days: Days = Days.ALL

    def __post_init__(self) -> None:
        if not math.isfinite(self.fee) or any(edge % SLOT_LENGTHS[0] for edge in self.edges):
            raise InvalidTariffError("invalid_network_fee")

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Read one row of the options."""
        try:
            start, end = time.fromisoformat(data["start"]), time.fromisoformat(data["end"])
            return cls(start, end, float(data["fee"]), Days(data.get("days") or Days.ALL))
        except (KeyError, TypeError, ValueError) as error:
            raise InvalidTariffError("invalid_network_fee") from error

    def as_dict(self) -> dict[str, Any]:
        """Return the row as JSON types."""
        start, end = self.start.isoformat(), self.end.isoformat()
        return {"start": start, "end": end, "fee": self.fee, "days": self.days.value}

    @property
    def edges(self) -> list[int]:
        """Start and end in seconds after midnight."""
        return [at.hour * HOUR + at.minute * 60 + at.second for at in (self.start, self.end)]

    def at(self, local: Ints) -> Floats:
        """Return the fee at each wall-clock time."""
        start, end = self.edges
        due = (local - start) % DAY < ((end - start) % DAY or DAY)
        if self.days is not Days.ALL:
            weekend = (local // DAY + _EPOCH_WEEKDAY) % 7 >= _SATURDAY
            due &= weekend == (self.days is Days.WEEKEND)
        return np.where(due, self.fee, 0.0)


@dataclass(frozen=True)
class Tariff:
    """The user's contract. Amounts are currency per kWh, and fees are before VAT."""

    multiplier: float = 1.0
    fee: float = 0.0
    vat_percent: float = 0.0
    network_fees: tuple[NetworkFee, ...] = ()
    export: ExportKind = ExportKind.FIXED
    export_price: float = 0.0
    export_multiplier: float = 1.0
    export_fee: float = 0.0
    export_entity_id: str | None = None
    export_unit: PriceUnit | None = None

    def __post_init__(self) -> None:
        if not (0 < self.multiplier < math.inf and 0 <= self.export_multiplier < math.inf):
            raise InvalidTariffError("invalid_multiplier")
        if not 0 <= self.vat_percent <= 100:
            raise InvalidTariffError("invalid_vat")
        if not math.isfinite(self.fee + self.export_price + self.export_fee):
            raise InvalidTariffError("invalid_fee")
        if self.export is ExportKind.ENTITY and not self.export_entity_id:
            raise InvalidTariffError("export_entity_required")

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Read a config entry's options. What is left out has its default."""
        given = {key: value for key, value in data.items() if value not in (None, "")}
        given["network_fees"] = tuple(map(NetworkFee.from_dict, given.get("network_fees", ())))
        given["export"] = ExportKind(given.get("export", ExportKind.FIXED))
        if "export_unit" in given:
            given["export_unit"] = PriceUnit(given["export_unit"])
        return cls(**given)

    def as_dict(self) -> dict[str, Any]:
        """Return the tariff as JSON types."""
        data = asdict(self) | {
            "network_fees": [fee.as_dict() for fee in self.network_fees],
            "export": self.export.value,
            "export_unit": self.export_unit and self.export_unit.value,
        }
        return {key: value for key, value in data.items() if value is not None}

    @property
    def step(self) -> int:
        """The longest slot, in seconds, within which the network fees never change."""
        edges = [edge for fee in self.network_fees for edge in fee.edges]
        return max(slot for slot in SLOT_LENGTHS if not any(edge % slot for edge in edges))

    def paid(self, market: Series, zone: tzinfo) -> Series:
        """Return the price of a kWh from the grid."""
        network: Floats | float = 0.0
        if self.network_fees and len(market):
            clock = Clock.from_zone(zone, market.start[0], market.end[-1])
            market = _split(market, clock, self.step)
            local = clock.local(market.start)
            network = np.sum([fee.at(local) for fee in self.network_fees], axis=0)
        net = market.value * self.multiplier + self.fee + network
        return Series(market.start, market.end, (net * (1 + self.vat_percent / 100)).round(10))

    def earned(self, market: Series) -> Series:
        """Return the export price, where it is fixed or follows the market."""
        if self.export is ExportKind.FIXED:
            return Series(market.start, market.end, np.full(len(market), float(self.export_price)))
        value = market.value * self.export_multiplier - self.export_fee
        return Series(market.start, market.end, value.round(10))


def _split(series: Series, clock: Clock, step: int) -> Series:
    """Cut rows at each multiple of `step` in local time."""
    grid = np.arange(clock.floor(series.start[0], step) + step, series.end[-1], step)
    edges = np.unique(np.concatenate([series.start, series.end, grid]))
    return Series.from_edges(edges, series.means(edges))
