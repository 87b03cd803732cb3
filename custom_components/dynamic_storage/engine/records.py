"""A home's past, slot by slot: the input of backtests and sizing."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np

from .clock import Clock
from .loads.sessions import Session, sessions_since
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
    """NaN where there is none, as in the two forecasts below."""
    clock: Clock
    sessions: tuple[Session, ...] = ()
    """Flexible loads, which are not in `load_kwh`. Each fits its window, and that has no gap."""
    pv_forecast_kwh: Floats | None = None
    temperature_c: Floats | None = None
    """Outdoors."""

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

    @property
    def at_once_kwh(self) -> Floats:
        """What the flexible loads take if none waits."""
        taken = (session.at_once_kwh(self.start, self.end) for session in self.sessions)
        return sum(taken, np.zeros(len(self)))

    def since(self, instant: float) -> Records:
        """Return the slots that start at or after the instant."""
        first = int(np.searchsorted(self.start, instant))
        sessions = (
            sessions_since(self.sessions, int(self.start[first])) if first < len(self) else ()
        )
        return replace(self.slots(first, len(self)), sessions=sessions)

    def slots(self, first: int, last: int) -> Records:
        """Return the slots from one to before another, without the flexible loads."""
        columns = {it.name: getattr(self, it.name) for it in fields(self)}
        for name, column in columns.items():
            if isinstance(column, np.ndarray):
                columns[name] = column[first:last]
        columns["sessions"] = ()
        return Records(**columns)
