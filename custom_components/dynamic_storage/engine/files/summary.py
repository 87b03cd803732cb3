"""What was understood of the files, for the owner to hold against a bill."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np

from .channels import Reading
from .options import LEVEL_ROLES, ReadOptions, Role


@dataclass(frozen=True)
class ColumnSummary:
    """A column, register or entity that was read."""

    name: str
    role: str
    unit: str
    kind: str
    """One of "price", "energy" in each slot, a meter's "readings", "power" and "temperature"."""
    total_kwh: float | None
    mean_price: float | None
    mean_celsius: float | None = None

    @classmethod
    def of(cls, reading: Reading) -> ColumnSummary:
        """Sum up a reading."""
        series, role = reading.series, reading.use.role
        column = partial(cls, reading.name, str(role), reading.unit, reading.kind)
        if role not in LEVEL_ROLES:
            return column(round(reading.total, 3), None)
        mean = round(float(np.average(series.value, weights=series.end - series.start)), 6)
        return column(None, None, mean) if role is Role.TEMPERATURE else column(None, mean)


@dataclass(frozen=True)
class FileSummary:
    """A file, or one sheet of a workbook."""

    file: str
    start: str
    end: str
    zone: str
    """What the file's own times are in."""
    slot_minutes: list[float]
    """The usual lengths; none for values that come whenever they change."""
    stamps: str | None
    columns: list[ColumnSummary]
    not_used: list[str]

    @classmethod
    def of(
        cls, file: str, readings: Sequence[Reading], not_used: list[str], options: ReadOptions
    ) -> FileSummary:
        """Sum up a file's readings, of which there is one at least."""
        longest = max(readings, key=lambda one: len(one.series))
        first = min(int(one.series.start[0]) for one in readings)
        last = max(int(one.series.end[-1]) for one in readings)
        start, end = (
            datetime.fromtimestamp(instant, options.timezone)
            if options.timezone
            else longest.clock.as_datetime(instant)
            for instant in (first, last)
        )
        lengths = longest.series.end - longest.series.start
        some = lengths[:: len(lengths) // 50_000 + 1]
        seconds, counts = np.unique(some, return_counts=True)
        usual = seconds[counts > len(some) / 20]
        return cls(
            file,
            start.isoformat(timespec="minutes"),
            end.isoformat(timespec="minutes"),
            longest.zone,
            [round(length / 60, 2) for length in usual.tolist()],
            longest.marks and str(longest.marks),
            [ColumnSummary.of(one) for one in readings],
            not_used,
        )


@dataclass(frozen=True)
class Summary:
    """All files, and the slots that have both a price and a load."""

    files: list[FileSummary]
    slots: int
    load_kwh: float
    solar_kwh: float
    method: str
    """How load and solar came about: see `balance.Balance`."""

    def as_dict(self) -> dict[str, Any]:
        """Return the summary as JSON types."""
        return asdict(self)
