"""From a column of times to instants, and from instants to slots."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from ..clock import Clock
from ..series import DAY, HOUR, Floats, Ints
from .names import says_utc
from .options import ReadOptions
from .spellings import parse_times
from .table import Column

# So many equal steps in a row are a slot length; fewer are taken for gaps.
STEPS_OF_A_LENGTH = 6


@dataclass(frozen=True)
class Timeline:
    """The instant of each row, in the file's order."""

    instants: Ints
    offsets: Ints
    exists: Ints
    """The rows whose time is not skipped when the clocks go forward."""

    def clock(self) -> Clock:
        """Return the local time that the rows are written in."""
        order = np.argsort(self.instants, kind="stable")
        return Clock.from_offsets(self.instants[order], self.offsets[order])


def read_timeline(column: Column, options: ReadOptions, nearest: int = 1) -> Timeline:
    """Return the column's instants, rounded to a multiple of `nearest` seconds."""
    seconds, offsets = parse_times(column, options.date_order)
    wall = (np.rint(seconds / nearest) * nearest).astype(np.int64)
    local = np.isnan(offsets)
    if says_utc(column.name):
        offsets[local] = 0
    elif local.any():
        if options.timezone is None:
            raise column.error(
                int(local.argmax()),
                "has no UTC offset; name the zone, as in --timezone Europe/Berlin",
            )
        offsets[local] = _zone_offsets(wall[local], options.timezone)
    whole = np.nan_to_num(offsets).astype(np.int64)
    return Timeline(wall - whole, whole, np.flatnonzero(~np.isnan(offsets)))


def _zone_offsets(wall: Ints, zone: tzinfo) -> Floats:
    """Return each wall-clock time's offset: NaN if it is skipped, by the rows' order if doubled."""
    newest_first = np.sign(np.diff(wall)).sum() < 0
    if newest_first:
        wall = wall[::-1]
    clock = Clock.from_zone(zone, int(wall.min()) - DAY, int(wall.max()) + DAY)
    earlier, later = np.full((2, len(wall)), np.nan)
    for offset in set(clock.offsets):
        fitting = np.where(clock.local(wall - offset) == wall, offset, np.nan)
        earlier, later = np.fmax(earlier, fitting), np.fmin(later, fitting)
    seen = np.ones(len(wall), bool)
    seen[np.unique(wall, return_index=True)[1]] = False
    offsets = np.where(seen, later, earlier)
    return offsets[::-1] if newest_first else offsets


def last_at_each(instants: Ints, values: Floats) -> tuple[Ints, Floats]:
    """Sort values by time; of those at one instant, the last counts."""
    unique, rows = np.unique(instants[::-1], return_index=True)
    return unique, values[::-1][rows]


def slot_lengths(instants: Ints) -> Ints:
    """Return how long each of these sorted rows lasts, telling gaps from a new slot length."""
    if len(instants) < 2:
        return np.full(len(instants), HOUR)
    steps = np.diff(instants)
    run_starts = np.flatnonzero(np.diff(steps, prepend=0))
    runs = np.diff(run_starts, append=len(steps))
    regular = np.repeat(runs >= STEPS_OF_A_LENGTH, runs)
    if not regular.any():
        regular = steps == steps.min()
    last_regular = np.maximum.accumulate(np.where(regular, np.arange(len(steps)), regular.argmax()))
    lengths = np.minimum(steps, steps[last_regular])
    return np.append(lengths, lengths[-1])
