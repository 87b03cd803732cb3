"""The savings on disk."""

import math
from collections.abc import Collection, Iterable
from dataclasses import astuple, dataclass, field
from datetime import date

import numpy as np

from ..engine.encoding import Versioned
from ..engine.ledger import Account
from ..support.packing import Numbers, Packed

FIGURES = ("energy", "peak", "loads", "no_battery", "potential")
COLUMNS = ("load", "solar", "price", "export_price")
HOMES = range(5)
ROW = len(HOMES) + 2


@dataclass(frozen=True)
class StoredPeaks:
    """See `PeakSavings`."""

    saved: Numbers
    seconds: int
    rows: dict[int, Numbers]
    peaks: dict[str, dict[int, Numbers]]
    booked: dict[str, Numbers]

    def __post_init__(self) -> None:
        _check([self.saved, *self.booked.values()], 3)
        _check(self.rows.values(), ROW)
        for days in self.peaks.values():
            _check(days.values(), len(HOMES))


@dataclass(frozen=True)
class StoredLoads:
    """See `LoadSavings`."""

    saved: float
    by_id: dict[str, float]
    delivered: dict[str, list[float]]

    def __post_init__(self) -> None:
        _check(([it] for it in (self.saved, *self.by_id.values())), 1)
        _check(self.delivered.values(), 3)


@dataclass(frozen=True)
class StoredParts(Versioned):
    """What the first release did not count."""

    peaks: StoredPeaks
    loads: StoredLoads
    days: dict[str, Numbers]

    def __post_init__(self) -> None:
        _check(self.days.values(), len(FIGURES))


@dataclass(frozen=True)
class StoredSavings(Versioned):
    """See `SavingsTracker`."""

    accounts: tuple[Account, Account, Account]
    measured_kwh: tuple[float, float] | None
    imagined_kwh: tuple[float, float] | None
    until: float
    day: date
    at_midnight: list[float]
    parts: StoredParts | None = None
    currency: str | None = None
    earlier: dict[str, StoredSavings] = field(default_factory=dict)

    def __post_init__(self) -> None:
        _check([self.at_midnight, *map(astuple, self.accounts)], 3)
        _check(filter(None, (self.measured_kwh, self.imagined_kwh)), 2)
        _check([[self.until]], 1)


@dataclass(frozen=True)
class StoredPast(Versioned):
    """See `Past`."""

    slots: dict[str, Packed]
    sessions: dict[str, Numbers]
    hindsight: dict[str, float]
    judged: tuple[int, int]
    currency: str | None = None
    earlier: dict[str, StoredPast] = field(default_factory=dict)

    def __post_init__(self) -> None:
        first, *others = (self.slots[name].series.start for name in COLUMNS)
        if not all(np.array_equal(it, first) for it in others):
            raise ValueError("the slots of the savings do not match")
        _check(self.sessions.values(), 4)
        _check(([it] for it in self.hindsight.values()), 1)


def _check(rows: Iterable[Collection[float]], count: int) -> None:
    if not all(len(row) == count and all(map(math.isfinite, row)) for row in rows):
        raise ValueError(f"expected {count} finite numbers in the savings")
