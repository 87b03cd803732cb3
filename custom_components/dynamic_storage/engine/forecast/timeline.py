"""Runs of slots, with their place in the local day and week."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..clock import Clock
from ..series import DAY, HOUR, Floats, Ints

_FIRST_SATURDAY = 2  # 1970-01-03


@dataclass(frozen=True, eq=False)
class Timeline:
    """Adjoining slots, which need not be equally long."""

    edges: Ints
    middle: Ints
    local: Ints
    """Wall-clock time at the middle of each slot."""

    @classmethod
    def from_edges(cls, edges: Ints, clock: Clock) -> Timeline:
        """Build from the instants between the slots."""
        middle = (edges[:-1] + edges[1:] - 1) // 2
        return cls(edges, middle, clock.local(middle))

    @classmethod
    def ending_at(cls, end: int, seconds: int, slot_seconds: int, clock: Clock) -> Timeline:
        """Build the equal slots that lead up to an instant."""
        return cls.from_edges(
            end - slot_seconds * np.arange(seconds // slot_seconds, -1, -1), clock
        )

    def __len__(self) -> int:
        return len(self.middle)

    @property
    def hours(self) -> Floats:
        """The length of each slot."""
        return (self.edges[1:] - self.edges[:-1]) / HOUR

    @property
    def slot_seconds(self) -> int:
        """The length of the first slot."""
        return int(self.edges[1] - self.edges[0])

    @property
    def weekend(self) -> Ints:
        """1 on Saturday and Sunday, else 0."""
        return ((self.local // DAY - _FIRST_SATURDAY) % 7 < 2).astype(np.int64)

    def part_of_day(self, seconds: int) -> Ints:
        """Return which part of the local day each slot is in, for parts of this length."""
        return self.local % DAY // seconds

    def row(self, seconds: int) -> Ints:
        """Return each slot's row in a table of a weekday's parts followed by a weekend day's."""
        return self.weekend * (DAY // seconds) + self.part_of_day(seconds)

    def recency(self, half_life_days: float) -> Floats:
        """Return weights that halve with age."""
        weights: Floats = np.exp2((self.middle - self.edges[-1]) / (half_life_days * DAY))
        return weights

    def after(self, count: int) -> Timeline:
        """Return all but the first slots."""
        return Timeline(self.edges[count:], self.middle[count:], self.local[count:])
