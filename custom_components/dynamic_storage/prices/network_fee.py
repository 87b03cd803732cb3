"""A network fee as the first release had it. Programs can still build a tariff with one."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import time
from typing import Any, Self

import numpy as np

from ..engine.bill.periods import read_window
from ..engine.bill.windows import Days, Window
from ..engine.inputs import SLOT_LENGTHS
from ..engine.series import HOUR, Floats, Ints
from .errors import InvalidTariffError


@dataclass(frozen=True)
class NetworkFee:
    """A fee per kWh between two local times. It serves wherever a `Period` does."""

    start: time
    end: time
    fee: float
    days: Days = Days.ALL

    def __post_init__(self) -> None:
        if not math.isfinite(self.fee) or any(edge % SLOT_LENGTHS[0] for edge in self.edges):
            raise InvalidTariffError("invalid_period")

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Read one row of the options."""
        try:
            start, end = time.fromisoformat(data["start"]), time.fromisoformat(data["end"])
            return cls(start, end, float(data["fee"]), Days(data.get("days") or Days.ALL))
        except (KeyError, TypeError, ValueError) as error:
            raise InvalidTariffError("invalid_period") from error

    def as_dict(self) -> dict[str, Any]:
        """Return the row as JSON types."""
        start, end = self.start.isoformat(), self.end.isoformat()
        return {"start": start, "end": end, "fee": self.fee, "days": self.days.value}

    @property
    def edges(self) -> list[int]:
        """Start and end in seconds after midnight."""
        return [at.hour * HOUR + at.minute * 60 + at.second for at in (self.start, self.end)]

    @property
    def window(self) -> Window:
        """As in `Period`."""
        return read_window(self.as_dict())

    @property
    def amount(self) -> float:
        """As in `Period`."""
        return self.fee

    def at(self, local: Ints) -> Floats:
        """Return the fee at each wall-clock time."""
        return np.where(self.window.holds(local), self.fee, 0.0)
