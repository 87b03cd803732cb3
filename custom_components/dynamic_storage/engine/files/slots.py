"""Values with one time each: which slot each belongs to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..clock import Clock
from ..series import DAY, HOUR, Floats, Ints
from . import vocabulary as say
from .channels import Reading, Use
from .names import is_standard, side_of, words
from .options import LEVEL_ROLES, PRICE_ROLES, FileError, ReadOptions, Role, TooCoarseError, flag
from .spellings import is_date
from .timeline import Stamps, locate, slot_lengths, with_midnights_moved
from .units import (
    ENERGY_UNITS,
    IMPOSSIBLE_KW,
    POWER_UNITS,
    PRICE_UNITS,
    counts_up,
    given_unit,
    holds_its_level,
    known,
    never_falls,
    read_meter,
    refuse_negative,
    unit_flag,
    upwards,
)

MINUTE = 60


def slots_of(stamps: Stamps, groups: Sequence[Ints | None], options: ReadOptions) -> list[Slots]:
    """Return each group's slots, having settled whether the times start or end them."""
    past = stamps.wall % (5 * MINUTE) // MINUTE
    if stamps.marks is not Role.START and (past == 4).any() and not (past % 4).any():
        # An interval that ends at 23:59 ends at 24:00.
        stamps = replace(stamps, wall=stamps.wall + MINUTE * (past == 4))
        stamps = replace(stamps, marks=Role.END) if past.all() else stamps
    del past
    parts = [stamps.take(rows) for rows in groups]
    if stamps.marks is not Role.START:
        parts = [with_midnights_moved(part) for part in parts]
    marks, doubt = next((part.marks for part in parts if part.marks), None), None
    guessed = marks is None
    if marks is None:
        marks, doubt = _marks_by_range(stamps, options)
    if marks is Role.END:
        column = stamps.column
        options.note(f"{column.file}: reading {column.name!r} as the end of each slot")
    return [Slots(replace(part, marks=marks, guessed=guessed), doubt, options) for part in parts]


def _marks_by_range(stamps: Stamps, options: ReadOptions) -> tuple[Role, FileError | None]:
    """Downloads are of whole days: starts run from 00:00 to 23:45, and ends from 00:15 to 24:00."""
    edges = np.array([stamps.wall.argmin(), stamps.wall.argmax()])
    steps = np.diff(np.unique(stamps.wall[:500]))
    step = int(np.median(steps)) if len(steps) else DAY
    if step > HOUR or np.ptp(stamps.wall[edges]) < DAY - step:
        return Role.START, None
    ranges = [stamps.wall[edges]]
    if options.timezone and (stamps.zones.stated or not np.isnan(stamps.offsets[edges]).any()):
        zones = replace(stamps.zones, candidates=stamps.zones.candidates[:1])
        instants = locate(replace(stamps.take(edges), zones=zones), options).instants
        home = Clock.from_zone(options.timezone, instants[0] - DAY, instants[1] + DAY)
        ranges.append(home.local(instants))
    days = [(int(first % DAY), int(last % DAY)) for first, last in ranges]
    if (0, DAY - step) not in days and (step, 0) in days:
        return Role.END, None
    if any(first == 0 or last == DAY - step for first, last in days):
        return Role.START, None
    if not any(first == step or last == 0 for first, last in days):
        return Role.START, None
    column = stamps.column
    return Role.START, FileError(
        f"{column.file}: {column.name!r} runs from {column.cells[edges[0]][:40]!r} to "
        f"{column.cells[edges[1]][:40]!r}, so each time may end its slot or start it; pass "
        f"{flag('stamps', column.file, 'end')} or {flag('stamps', column.file, 'start')}"
    )


@dataclass(frozen=True, eq=False)
class _Sorted:
    """Rows in order of time, each time once."""

    start: Ints
    end: Ints
    rows: Ints | None
    """Each slot's row, unless that is the order that they came in."""
    repeats: tuple[Ints, Ints]
    """The slots that have a further row, and those rows."""
    skipped: Ints
    clock: Clock
    zone: str


@dataclass(frozen=True, eq=False)
class Slots:
    """The times of some rows, shared by all their columns."""

    stamps: Stamps
    doubt: FileError | None
    options: ReadOptions

    @cached_property
    def _sorted(self) -> _Sorted:
        timeline, stamps = locate(self.stamps, self.options), self.stamps
        instants, skipped = timeline.instants, np.flatnonzero(timeline.skipped)
        rows, repeats = None, (skipped[:0], skipped[:0])
        if len(skipped) or not (instants[1:] > instants[:-1]).all():
            rows = np.argsort(instants, kind="stable")
            rows = rows[~timeline.skipped[rows]]
            instants = instants[rows]
            again = np.flatnonzero(instants[1:] == instants[:-1]) + 1
            repeats = again - 1 - np.arange(len(again)), rows[again]
            if len(again):
                rows, instants = np.delete(rows, again), np.delete(instants, again)
        if stamps.marks is Role.END:
            start, end = instants - slot_lengths(-instants[::-1])[::-1], instants
        else:
            start, end = instants, instants + slot_lengths(instants)
        if stamps.lengths is not None and len(start):
            stated = start + (stamps.lengths if rows is None else stamps.lengths[rows])
            # Local ends are unreliable at midnight and when the clocks change; 10:59 means 11:00.
            fits = (stated > start) & (abs(stated - end) > MINUTE)
            fits[:-1] &= stated[:-1] <= start[1:]
            end[fits] = stated[fits] + MINUTE * (stated[fits] % (5 * MINUTE) == 4 * MINUTE)
        return _Sorted(start, end, rows, repeats, skipped, timeline.clock, timeline.zone)

    def read(self, use: Use, unit: str, values: Floats, options: ReadOptions) -> Reading:
        """Return the values as prices per kWh or mean kW."""
        slots, column = self._sorted, use.channel.column
        values = self._in_order(values, use.role)
        blanks = np.flatnonzero(np.isnan(values))
        reading = Reading(
            use,
            known(slots.start, slots.end, values),
            unit,
            "price",
            slots.clock,
            slots.zone,
            self.stamps.marks,
            slots.start[blanks],
            blanks if slots.rows is None else slots.rows[blanks],
            self.doubt,
        )
        if use.role is Role.TEMPERATURE:
            return replace(reading, kind="temperature")
        if use.role in PRICE_ROLES:
            np.divide(reading.series.value, PRICE_UNITS[unit], out=reading.series.value)
            return reading
        if error := self.too_coarse(use.role):
            raise error
        values = upwards(use.role, values)
        is_meter = unit not in POWER_UNITS and _is_meter(use, unit, values, options)
        values /= ENERGY_UNITS[unit]
        if is_meter:
            return self._from_meter(reading, values, options)
        if unit not in POWER_UNITS:
            values *= HOUR
            values /= slots.end - slots.start
        if use.role is not Role.GRID:
            values = refuse_negative(column, values, options, slots.rows)
        series = known(slots.start, slots.end, values)
        return replace(reading, series=series, kind="power" if unit in POWER_UNITS else "energy")

    def _in_order(self, values: Floats, role: Role) -> Floats:
        """Return a value for each slot. Rows that get none must have nothing to add."""
        slots, times = self._sorted, self.stamps.column
        lost = np.nan_to_num(values[slots.skipped], nan=0) != 0
        if role in LEVEL_ROLES:
            lost = ~np.isnan(values[slots.skipped])
        if lost.any() and self.options.skip_bad_rows:
            place = times.place(int(slots.skipped[lost.argmax()]))
            self.options.note(f"{place}: rows left out, as their time does not exist: {lost.sum()}")
        elif lost.any():
            raise times.error(
                int(slots.skipped[lost.argmax()]),
                f"does not exist in {slots.zone}, as the clocks go forward; check --timezone, or "
                f"give the file's own zone, as in {flag('file-timezone', times.file, 'UTC')}, or "
                f"pass {flag('stamps', times.file, 'end')} if each time ends its slot",
            )
        if slots.rows is None:
            return values
        ordered, (repeated, rows) = values[slots.rows], slots.repeats
        filled = np.isnan(ordered[repeated]) & ~np.isnan(values[rows])
        ordered[repeated[filled]] = values[rows[filled]]
        if (differs := abs(ordered[repeated] - values[rows]) > 0).any():
            at = differs.argmax()
            first = times.rows[slots.rows[repeated[at]]]
            raise times.error(int(rows[at]), f"repeats the time of row {first}, with other values")
        return ordered

    def too_coarse(self, role: Role | None) -> TooCoarseError | None:
        """Return the error for energy in these slots, if most are longer than an hour."""
        slots = self._sorted
        seconds = slots.end - slots.start
        if len(seconds) == 1 and is_date(self.stamps.column.cells[0]):
            seconds = np.array([DAY])
        if np.count_nonzero(seconds > HOUR) <= len(seconds) / 2:
            return None
        return TooCoarseError(
            f"{self.stamps.column.file}: the values are {np.median(seconds) / HOUR:g} hours "
            f"apart; the {role or Role.LOAD} is needed for every hour at least, so download it by "
            "the hour and not by the day (Home Assistant's Energy dashboard does so for up to "
            "three days at a time)"
        )

    def _from_meter(self, reading: Reading, kwh: Floats, options: ReadOptions) -> Reading:
        slots, use, doubt = self._sorted, reading.use, None
        at_end, file = self.stamps.marks is Role.END, use.channel.column.file
        if self.stamps.lengths is not None:
            side = options.stamps or side_of(use.channel.name)
            at_end = side == Role.END
            if not (side or reading.unit.startswith("meter")):
                doubt = FileError(
                    f"{file}: {reading.name!r} is a meter's reading; say whether at each slot's "
                    f"end with {flag('stamps', file, 'end')}, or {flag('stamps', file, 'start')}"
                )
        series = read_meter(use, slots.end if at_end else slots.start, kwh, options)
        if (long := series.end - series.start > HOUR).any():
            hours = (series.end - series.start)[long].sum() / HOUR
            options.note(
                f"{file}: {reading.name!r} has no readings for {hours:g} hours; "
                "what it counted in those is spread evenly"
            )
        unit = reading.unit.removeprefix("meter-")
        return replace(Reading(use, series, unit, "readings", slots.clock, slots.zone), doubt=doubt)


def _is_meter(use: Use, unit: str, values: Floats, options: ReadOptions) -> bool:
    """Return whether these are a meter's readings, and not the energy of each slot."""
    name, file = use.channel.name, use.channel.column.file
    if unit.startswith("meter"):
        return True
    rising, told = counts_up(values), given_unit(use.role, options)
    if is_standard(name):
        doubtful = rising == "yes" and not told
    else:
        # A register that is out of use keeps its last reading.
        high = np.mean(values / ENERGY_UNITS[unit] <= IMPOSSIBLE_KW) < 0.25
        if rising == "yes" or ((use.beside_readings or high) and holds_its_level(values)):
            return True
        if rising == "perhaps" and say.READING.search(words(name)):
            return True
        doubtful = rising == "perhaps" and not told
    if doubtful:
        option, how = unit_flag(use.role), "only ever" if never_falls(values) else "mostly"
        raise FileError(
            f"{file}: {name!r} {how} rises, like a meter's reading; if it is one, pass "
            f"{flag(option, file, f'meter-{unit}')}, else {flag(option, file, unit)}"
        )
    return False
