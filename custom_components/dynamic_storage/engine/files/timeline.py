"""From wall-clock times to instants."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import timezone, tzinfo

import numpy as np
from numpy.typing import NDArray

from ..clock import Clock
from ..series import DAY, HOUR, Floats, Ints
from .cells import Column
from .options import ReadOptions, Role, flag
from .spellings import parse_times
from .zones import Zones, find_zones

# So many equal steps in a row are a slot length; fewer are taken for gaps.
STEPS_OF_A_LENGTH = 6

Offsets = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Stamps:
    """The times of some rows, as they are written."""

    column: Column
    wall: Ints
    offsets: Offsets
    """NaN where none is written."""
    zones: Zones
    marks: Role | None = None
    """Whether each is its slot's start or end, if the file says."""
    lengths: Ints | None = None
    """The slots' seconds, if the file says."""
    days: NDArray[np.int32] | None = None
    """Each row's day since 1970, if the slots of a day are counted and not timed."""
    counted_seconds: int = 0
    guessed: bool = False
    """Whether `marks` is only what is usual, and not what the file or the user says."""

    def take(self, rows: Ints | None) -> Stamps:
        """Return those of these ascending rows, or all."""
        if rows is None:
            return self
        return replace(
            self,
            column=self.column.take(rows),
            wall=self.wall[rows],
            offsets=self.offsets[rows],
            lengths=None if self.lengths is None else self.lengths[rows],
            days=None if self.days is None else self.days[rows],
        )


@dataclass(frozen=True, eq=False)
class Timeline:
    """The instant of each row, in the file's order."""

    instants: Ints
    skipped: NDArray[np.bool_]
    """The rows whose time is left out when the clocks go forward."""
    clock: Clock
    """The local time that the rows are written in."""
    zone: str


def read_timeline(column: Column, options: ReadOptions) -> Timeline:
    """Return the instants of a column of dates with times."""
    wall, offsets = parse_times(column, options.date_order)
    zones = find_zones([column.name], options)
    return locate(Stamps(column, wall.astype(np.int64), offsets.astype(np.float32), zones), options)


def locate(stamps: Stamps, options: ReadOptions) -> Timeline:
    """Return the instants, in that one of the file's possible zones which its rows bear out."""
    local = np.isnan(stamps.offsets)
    if not local.any():
        instants = stamps.wall - stamps.offsets.astype(np.int32)
        return Timeline(instants, local, *_written_clock(instants, stamps.offsets))
    zones, column = stamps.zones, stamps.column
    if not zones.candidates:
        cause = "has no UTC offset; name the zone, as in --timezone Europe/Berlin"
        raise column.error(int(local.argmax()), cause)
    # The slot that ends as the clocks change is stamped in the new time, or in the old.
    leads = (0, 1) if stamps.marks is Role.END else (0,)
    tries = [_in_zone(stamps, zone, lead) for zone in zones.candidates for lead in leads]
    faults = [_faults(timeline) if len(tries) > 1 else 0 for timeline in tries]
    best, *rivals = (one for one, count in zip(tries, faults, strict=True) if count == min(faults))
    for rival in rivals:
        if not zones.first_is_usual and (differs := rival.instants != best.instants).any():
            either = (flag("file-timezone", column.file, one.zone) for one in (best, rival))
            cause = f"may be summer time or not; pass {' or '.join(either)}"
            raise column.error(int(differs.argmax()), cause)
    if not (zones.stated or options.skip_bad_rows):
        _check_doubled_hour(stamps, best)
    return best


def _written_clock(instants: Ints, offsets: Offsets) -> tuple[Clock, str]:
    if (instants[1:] < instants[:-1]).any():
        order = np.argsort(instants, kind="stable")
        instants, offsets = instants[order], offsets[order]
    clock = Clock.from_offsets(instants, offsets.astype(np.int32))
    names = (clock.as_datetime(since).tzname() or "" for since in clock.since[:50])
    return clock, " and ".join(sorted(set(names)))


def _in_zone(stamps: Stamps, zone: tzinfo, lead: int) -> Timeline:
    wall = stamps.wall
    clock = Clock.from_zone(zone, int(wall.min()) - 2 * DAY, int(wall.max()) + DAY)
    if stamps.marks is Role.START and not stamps.guessed and stamps.days is None:
        wall = _on_the_new_clock(stamps, clock)
    offsets = _zone_offsets(wall - lead if lead else wall, clock)
    if stamps.marks is Role.END and (edge := np.isnan(offsets)).any():
        offsets[edge] = _zone_offsets(wall[edge] - (1 - lead), clock)
    if stamps.days is not None:
        _count_from_midnight(stamps, stamps.days, clock, offsets)
    np.copyto(offsets, stamps.offsets, where=~np.isnan(stamps.offsets))
    skipped = np.isnan(offsets)
    offsets[skipped] = 0
    name = zone.tzname(None) if isinstance(zone, timezone) else str(zone)
    return Timeline(wall - offsets.astype(np.int32), skipped, clock, name)


def _on_the_new_clock(stamps: Stamps, clock: Clock) -> Ints:
    """Move the start of a slot that begins as the clocks change, if it has the old clock's time."""
    direction = -1 if _newest_first(stamps.wall) else 1
    wall = stamps.wall[::direction].copy()
    local = np.isnan(stamps.offsets[::direction])
    changes = zip(clock.since[1:], clock.offsets, clock.offsets[1:], strict=False)
    for since, before, after in changes:
        old, new = since + before, since + after
        # The new clock's time must be lacking: once in autumn, and altogether in spring.
        if np.count_nonzero(wall == new) != int(after < before):
            continue
        for row in np.flatnonzero((wall[1:-1] == old) & local[1:-1]) + 1:
            if 0 < old - wall[row - 1] == wall[row + 1] - new:
                wall[row] = new
    return wall[::direction]


def _zone_offsets(wall: Ints, clock: Clock) -> Offsets:
    """Return each wall-clock time's offset: NaN if it is skipped, by the rows' order if doubled."""
    since, known = np.array(clock.since[1:], np.int64), np.array(clock.offsets)
    pairs, choices = (known[:-1], known[1:]), known.astype(np.float32)
    offsets: Offsets = choices[(since + np.maximum(*pairs)).searchsorted(wall, "right")]
    later = choices[(since + np.minimum(*pairs)).searchsorted(wall, "right")]
    doubled = np.flatnonzero(later < offsets)
    offsets[later > offsets] = np.nan
    if _newest_first(wall):
        doubled = doubled[::-1]
    times = wall[doubled]
    again = np.ones(len(doubled), bool)
    again[np.unique(times, return_index=True)[1]] = False
    # Once the times have stepped back, a row whose twin is missing is in the second hour too.
    for day in np.unique(times // DAY):
        rows = np.flatnonzero(times // DAY == day)
        if len(steps_back := np.flatnonzero(np.diff(times[rows]) < 0)) == 1:
            again[rows[steps_back[0] + 1 :]] = True
    offsets[doubled[again]] = later[doubled[again]]
    return offsets


def _newest_first(wall: Ints) -> bool:
    return bool(np.count_nonzero(wall[1:] < wall[:-1]) > np.count_nonzero(wall[1:] > wall[:-1]))


def _count_from_midnight(
    stamps: Stamps, days: NDArray[np.int32], clock: Clock, offsets: Offsets
) -> None:
    """Place the slots of a day that counts to 23 or 25 hours, whatever the clock showed."""
    beyond = stamps.wall >= (days + np.int64(1)) * DAY
    for since, before, after in zip(
        clock.since[1:], clock.offsets, clock.offsets[1:], strict=False
    ):
        day = (since + min(before, after)) // DAY
        rows = np.flatnonzero(days == day)
        steps = np.diff(stamps.wall[rows])
        counted = stamps.wall[rows].max(initial=0) + stamps.counted_seconds - day * DAY
        if counted == DAY + before - after and ((steps >= 0).all() or (steps <= 0).all()):
            offsets[rows], beyond[rows] = before, False
    offsets[beyond] = np.nan


def _faults(timeline: Timeline) -> int:
    """Count the rows that are skipped, repeated or out of step."""
    steps = np.diff(np.sort(timeline.instants[~timeline.skipped]))
    uneven = np.count_nonzero(steps != np.median(steps)) if len(steps) else 0
    return int(timeline.skipped.sum() + uneven + np.count_nonzero(steps == 0))


def _check_doubled_hour(stamps: Stamps, timeline: Timeline) -> None:
    """Refuse times that run straight through the night on which the home's clocks went back."""
    clock, instants = timeline.clock, timeline.instants
    changes = zip(clock.since[1:], np.diff(clock.offsets), strict=True)
    first, last = instants.min(), instants.max()
    inside = [(since, shift) for since, shift in changes if first + HOUR < since < last - HOUR]
    # A file that also spans the change in spring shows there whether it follows the clocks.
    if len(inside) != 1 or inside[0][1] > 0:
        return
    near = np.flatnonzero(abs(instants - inside[0][0]) <= 3 * HOUR)
    steps = np.diff(np.sort(stamps.wall[near]))
    if len(steps) > 3 and not np.ptp(steps) and np.ptp(np.diff(np.sort(instants[near]))):
        file = stamps.column.file
        raise stamps.column.error(
            int(near[abs(instants[near] - inside[0][0] + HOUR).argmin()]),
            f"comes once, though the clocks went back in {timeline.zone}. If the file keeps one "
            f"offset all year, give it, as in {flag('file-timezone', file, 'UTC')}; if it only "
            f"lacks that hour, pass {flag('file-timezone', file, timeline.zone)}",
        )


def with_midnights_moved(stamps: Stamps) -> Stamps:
    """Move a 00:00 that closes its day, and bears that day's date, to the next day."""
    direction = -1 if _newest_first(stamps.wall) else 1
    wall = stamps.wall[::direction]
    rows = np.flatnonzero(wall[1:] % DAY == 0) + 1
    back = wall[rows - 1] - wall[rows]
    carries_on = wall[np.minimum(rows + 1, len(wall) - 1)] > wall[rows] + DAY
    rows = rows[(back >= DAY - HOUR) & (back < DAY) & (carries_on | (rows == len(wall) - 1))]
    if not len(rows):
        return stamps
    wall = wall.copy()
    wall[rows] += DAY
    return replace(stamps, wall=wall[::direction], marks=stamps.marks or Role.END)


def last_at_each(instants: Ints, values: Floats) -> tuple[Ints, Floats]:
    """Sort values by time; of those at one instant, the last counts."""
    if (instants[1:] < instants[:-1]).any():
        order = np.argsort(instants, kind="stable")
        instants, values = instants[order], values[order]
    last = np.append(instants[1:] != instants[:-1], True)[: len(instants)]
    return (instants, values) if last.all() else (instants[last], values[last])


def slot_lengths(instants: Ints) -> Ints:
    """Return how long each of these sorted rows lasts, telling gaps from a new slot length."""
    if len(instants) < 2:
        return np.full(len(instants), HOUR)
    steps = np.diff(instants)
    run_starts = np.append(0, np.flatnonzero(steps[1:] != steps[:-1]) + 1)
    runs, sizes = np.diff(run_starts, append=len(steps)), steps[run_starts]
    regular = runs >= STEPS_OF_A_LENGTH
    if not regular.any():
        regular = sizes == sizes.min()
    last_regular = np.maximum.accumulate(np.where(regular, np.arange(len(runs)), regular.argmax()))
    runs[-1] += 1
    return np.repeat(np.minimum(sizes, sizes[last_regular]), runs)
