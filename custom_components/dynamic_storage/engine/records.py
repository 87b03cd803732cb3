"""A home's past, slot by slot: the input of backtests and sizing."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np

from .clock import Clock
from .series import HOUR, Floats, Ints


@dataclass(frozen=True, eq=False)
class Records:
    """Sorted slots that never overlap. Gaps are allowed, and the slot length may change."""

    start: Ints
    end: Ints
    price: Floats
    export_price: Floats
    load_kwh: Floats
    pv_kwh: Floats
    hint: Floats
    """The only column that may be NaN."""
    clock: Clock

    def __len__(self) -> int:
        return len(self.start)

    @property
    def hours(self) -> Floats:
        """The length of each slot."""
        return (self.end - self.start) / HOUR

    @property
    def net_kwh(self) -> Floats:
        """Load less solar."""
        return self.load_kwh - self.pv_kwh

    def since(self, instant: float) -> Records:
        """Return the slots that start at or after the instant."""
        first = int(np.searchsorted(self.start, instant))
        columns = (column.name for column in fields(self) if column.name != "clock")
        return replace(self, **{name: getattr(self, name)[first:] for name in columns})
