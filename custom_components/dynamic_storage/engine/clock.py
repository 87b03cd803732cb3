"""Local time for arrays of instants."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo

import numpy as np

from .series import DAY, Ints


@dataclass(frozen=True)
class Clock:
    """The UTC offset in seconds that holds from each instant on.

    A table, not a zone, because a price file gives offsets and no zone name.
    """

    since: tuple[int, ...] = (0,)
    offsets: tuple[int, ...] = (0,)

    @classmethod
    def from_offsets(cls, instants: Ints, offsets: Ints) -> Clock:
        """Build from sorted instants and the offset at each."""
        changes = np.append(0, np.flatnonzero(np.diff(offsets)) + 1)
        return cls(tuple(instants[changes].tolist()), tuple(offsets[changes].tolist()))

    @classmethod
    def from_zone(cls, zone: tzinfo, since: float, until: float) -> Clock:
        """Build from a time zone, valid between two instants."""

        def offset(instant: int) -> int:
            shift = datetime.fromtimestamp(instant, zone).utcoffset() or timedelta()
            return int(shift.total_seconds())

        first = int(since) // DAY * DAY
        instants, offsets = [first], [offset(first)]
        for day in range(first, int(until) + 7 * DAY, 7 * DAY):
            if offset(day + 7 * DAY) != offsets[-1]:
                quarters = range(day, day + 7 * DAY + 1, 900)
                instants.append(next(q for q in quarters if offset(q) != offsets[-1]))
                offsets.append(offset(instants[-1]))
        return cls(tuple(instants), tuple(offsets))

    def local(self, instants: Ints) -> Ints:
        """Return wall-clock time, in seconds since a local midnight of 1970-01-01."""
        row = np.searchsorted(self.since[1:], instants, "right")
        local: Ints = instants + np.array(self.offsets)[row]
        return local

    def offset_at(self, instant: float) -> int:
        """Return the UTC offset in seconds."""
        return self.offsets[sum(change <= instant for change in self.since[1:])]

    def floor(self, instant: float, seconds: int) -> int:
        """Return the start of the slot of this length that holds the instant."""
        return int(instant) - (int(instant) + self.offset_at(instant)) % seconds

    def as_datetime(self, instant: float) -> datetime:
        """Return the instant in local time, with its offset."""
        zone = timezone(timedelta(seconds=self.offset_at(instant)))
        return datetime.fromtimestamp(instant, UTC).astimezone(zone)
