"""Values over time: prices per kWh, or mean power in kW."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

HOUR = 3600
DAY = 24 * HOUR


@dataclass(frozen=True, eq=False)
class Series:
    """A step function of time in UTC epoch seconds: sorted, never overlapping, gaps allowed."""

    start: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    end: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    value: Floats = field(default_factory=lambda: np.empty(0))

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[float, float, float]]) -> Series:
        """Build from (start, end, value) in any order.

        Rows that are empty or not finite are dropped, the last of equal starts wins, and a row
        ends no later than the next begins.
        """
        table = np.array(
            rows if isinstance(rows, np.ndarray) else list(rows), dtype=np.float64
        ).reshape(-1, 3)
        table = table[np.isfinite(table).all(axis=1)]
        table[:, :2] = np.rint(table[:, :2])
        table = table[table[:, 1] > table[:, 0]][::-1]
        table = table[np.unique(table[:, 0], return_index=True)[1]]
        start, end = table[:, 0].astype(np.int64), table[:, 1].astype(np.int64)
        end[:-1] = np.minimum(end[:-1], start[1:])
        return cls(start, end, table[:, 2].copy())

    @classmethod
    def from_edges(cls, edges: Ints, values: Floats) -> Series:
        """Build from adjoining slots; a NaN leaves a gap."""
        known = np.isfinite(values)
        return cls(edges[:-1][known], edges[1:][known], values[known])

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Series:
        """Read what `as_dict` wrote. Raises KeyError, TypeError or ValueError if it is damaged."""
        rows = zip(stored["start"], stored["seconds"], stored["value"], strict=True)
        return cls.from_rows((start, start + seconds, value) for start, seconds, value in rows)

    def as_dict(self) -> dict[str, list[Any]]:
        """Return the series as JSON types."""
        return {
            "start": self.start.tolist(),
            "seconds": (self.end - self.start).tolist(),
            "value": self.value.tolist(),
        }

    def __len__(self) -> int:
        return len(self.start)

    def at(self, instant: float) -> float | None:
        """Return the value at an instant, or None in a gap."""
        row = int(self.end.searchsorted(int(instant), "right"))
        if row == len(self) or self.start[row] > instant:
            return None
        return float(self.value[row])

    def between(self, since: float, until: float) -> Series:
        """Return the whole rows that overlap the period, without copying. Bounds may be inf."""
        first = self.end.searchsorted(int(max(since, -(2**62))), "right")
        last = self.start.searchsorted(int(np.ceil(min(until, 2**62))), "left")
        return Series(self.start[first:last], self.end[first:last], self.value[first:last])

    def merged(self, newer: Series) -> Series:
        """Return both series as one; where they overlap, the newer value counts."""
        if not len(newer) or not len(self):
            return newer if len(newer) else self
        cut = int(self.end.searchsorted(newer.start[0], "right"))
        older = Series(self.start[cut:], self.end[cut:], self.value[cut:])
        edges = np.unique(np.concatenate([older.start, older.end, newer.start, newer.end]))
        newer_row, older_row = newer._rows_at(edges[:-1]), older._rows_at(edges[:-1])
        source = np.where(newer_row >= 0, len(older) + newer_row, older_row)
        begins = np.flatnonzero(np.diff(source, prepend=-2))
        ends = np.append(begins[1:], len(source))
        kept = source[begins] >= 0
        values = np.concatenate([older.value, newer.value])[source[begins][kept]]
        return Series(
            np.concatenate([self.start[:cut], edges[begins][kept]]),
            np.concatenate([self.end[:cut], edges[ends][kept]]),
            np.concatenate([self.value[:cut], values]),
        )

    def means(self, edges: Ints, min_cover: float = 0.5) -> Floats:
        """Return the time-weighted mean between each two edges, NaN where too little is known."""
        part = self.between(int(edges[0]), int(edges[-1]))
        if not len(part):
            return np.full(len(edges) - 1, np.nan)
        seconds = part.end - part.start
        row = np.minimum(part.end.searchsorted(edges, "right"), len(part) - 1)
        inside = np.minimum(np.maximum(edges - part.start[row], 0), seconds[row])
        area = seconds * part.value
        covered = (seconds.cumsum() - seconds)[row] + inside
        total = (area.cumsum() - area)[row] + inside * part.value[row]
        cover = covered[1:] - covered[:-1]
        enough = (cover > 0) & (cover >= min_cover * (edges[1:] - edges[:-1]))
        # Rounding undoes the running sum's error, so that equal prices stay equal.
        mean = ((total[1:] - total[:-1]) / np.maximum(cover, 1)).round(10)
        return np.where(enough, mean, np.nan)

    def _rows_at(self, instants: Ints) -> Ints:
        """Return the row that holds each instant, or -1."""
        if not len(self):
            return np.full(len(instants), -1)
        row = np.minimum(self.end.searchsorted(instants, "right"), len(self) - 1)
        return np.where((self.start[row] <= instants) & (instants < self.end[row]), row, -1)
