"""What every layout comes down to: named runs of values, and what they give once read."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from ..clock import Clock
from ..series import HOUR, Floats, Ints, Series
from .cells import Column
from .names import Meaning
from .options import FileError, ReadOptions, Role

Kind = Literal["price", "energy", "readings", "power", "temperature"]


class Times(Protocol):
    """The times that a channel's values belong to."""

    def read(self, use: Use, unit: str, values: Floats, options: ReadOptions) -> Reading:
        """Return the values as prices per kWh or mean kW."""


@dataclass(frozen=True, eq=False)
class Channel:
    """A column, a register's rows or an entity."""

    name: str
    meaning: Meaning
    column: Column
    times: Times
    aliases: tuple[str, ...] = ()
    """What else the user may call it."""
    title_unit: str | None = None
    """A unit from above the header, which counts if nothing else gives one."""
    zeros: NDArray[np.bool_] | None = None
    """The rows whose empty cell is said to mean 0."""
    empty: bool = False


@dataclass(frozen=True)
class Use:
    """A channel, and what it is taken for."""

    channel: Channel
    role: Role
    certain: bool = False
    """The user said so, or the name is one that leaves no doubt."""
    beside_readings: bool = False
    """Its file has a meter's readings, so a value that never falls is one too."""


@dataclass(frozen=True, eq=False)
class Reading:
    """A channel's prices per kWh or mean kW."""

    use: Use
    series: Series
    unit: str
    kind: Kind
    clock: Clock
    zone: str
    marks: str | None = None
    """Whether the times were taken as each slot's "start" or "end"."""
    blank_starts: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    blank_cells: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    """The slots without a value, and their places in the column."""
    doubt: FileError | None = None
    """What must be settled first, if this reading is the one that counts."""

    @property
    def name(self) -> str:
        """The channel's name."""
        return self.use.channel.name

    @property
    def total(self) -> float:
        """The kWh of the whole period."""
        return float(np.dot(self.series.value, self.series.end - self.series.start)) / HOUR
