"""Home Assistant's history export: one row for each change of an entity's state."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..series import HOUR, Floats, Ints, Series
from .cells import Column
from .channels import Channel, Kind, Reading, Use
from .names import meaning_of, words
from .numbers import has_numbers
from .options import PRICE_ROLES, FileError, ReadOptions, Role, flag
from .table import Table
from .timeline import Timeline, last_at_each, read_timeline
from .units import (
    ENERGY_UNITS,
    POWER_UNITS,
    PRICE_UNITS,
    counts_up,
    read_meter,
    refuse_negative,
    unit_flag,
    upwards,
)

HEADER = ("entity id", "state", "last changed")
MOST_ENTITIES = 1000
# A price sensor changes a moment after its slot begins.
PRICE_NEAREST_SECONDS = 300
# The first state is stamped with the export's own start, which may be on the hour too.
FEWEST_STATISTICS = 3
# A shorter silence of a meter moves nothing from one slot to another.
SHORTEST_REST = 60
_FRACTION = re.compile(r"\.0*[1-9]")


def is_history(table: Table) -> bool:
    """Return whether a table is such an export."""
    return set(HEADER) <= set(map(words, table.names))


def history_channels(table: Table, options: ReadOptions) -> list[Channel]:
    """Return a channel for each entity."""
    plain = [words(name) for name in table.names]
    entities, states, times = (table.columns[plain.index(name)] for name in HEADER)
    if (names := entities.distinct(MOST_ENTITIES)) is None:
        raise FileError(f"{table.file}: more than {MOST_ENTITIES} entities; download fewer")
    codes = entities.parsed(names.index, np.int16)
    timeline = read_timeline(times, options)
    channels = []
    for code, name in enumerate(names):
        rows = np.flatnonzero(codes == code)
        column = replace(states.take(rows), name=name)
        changes = _Changes(times, timeline, rows)
        channels.append(
            Channel(name, meaning_of(name), column, changes, empty=not has_numbers(column))
        )
    return channels


@dataclass(frozen=True, eq=False)
class _Changes:
    """The rows of one entity."""

    times: Column
    timeline: Timeline
    rows: Ints

    def read(self, use: Use, unit: str, values: Floats, options: ReadOptions) -> Reading:
        """Return the states as prices per kWh or mean kW."""
        instants, column = self.timeline.instants[self.rows], use.channel.column
        # The last statistic's hour has ended; the last state still holds.
        last = int(self.timeline.instants.max())
        held_until = last - (options.history_rows == "statistics")
        kind: Kind
        if use.role in PRICE_ROLES:
            instants = self._with_statistics_moved(instants, options)
            instants = (instants + 60) // PRICE_NEAREST_SECONDS * PRICE_NEAREST_SECONDS
            kind, series = "price", _held(instants, values / PRICE_UNITS[unit], held_until)
        elif use.role is Role.TEMPERATURE:
            instants = self._with_statistics_moved(instants, options)
            kind, series = "temperature", _held(instants, values, held_until)
        elif unit in POWER_UNITS:
            _check_kind(use, unit, last_at_each(instants, values)[1])
            instants = self._with_statistics_moved(instants, options)
            if use.role is Role.SOLAR and np.isnan(values).any():
                # Many inverters go offline at night.
                options.note(f"{column.name} counts as 0 while it is unavailable")
                values = np.nan_to_num(values)
            power = upwards(use.role, values / ENERGY_UNITS[unit])
            if use.role is not Role.GRID:
                power = refuse_negative(column, power, options)
            kind, series = "power", _held(instants, power, held_until)
        else:
            _check_kind(use, unit, last_at_each(instants, values)[1])
            # The house's only meter never rests, so its silence at the end is no reading.
            rests = use.role not in (Role.LOAD, Role.IMPORT) or use.channel.meaning.meter
            values /= ENERGY_UNITS[unit]
            readings = _with_rests(
                instants, values, self._off_the_hour(instants), last if rests else None
            )
            series = read_meter(use, *readings, options)
            kind, unit = "readings", unit.removeprefix("meter-")
        return Reading(use, series, unit, kind, self.timeline.clock, self.timeline.zone)

    def _off_the_hour(self, instants: Ints) -> NDArray[np.bool_]:
        """Return the rows that are states for certain."""
        off: NDArray[np.bool_] = instants % HOUR > 0
        whole = np.flatnonzero(~off)
        off[whole] = self.times.take(self.rows[whole]).parsed(_has_fraction, bool)
        return off

    def _with_statistics_moved(self, instants: Ints, options: ReadOptions) -> Ints:
        """Move hourly statistics to the start of their hour.

        They stand in for states that the recorder has purged, so they come first. Each is stamped
        with the exact end of the hour that it describes.
        """
        times, off_the_hour = self.times.take(self.rows), self._off_the_hour(instants)
        first_state = instants[off_the_hour].min(initial=instants.max())
        statistics = ~off_the_hour & (instants <= first_state)
        if options.history_rows == "states" or statistics.sum() < FEWEST_STATISTICS:
            return instants
        if statistics.all() and options.history_rows is None:
            raise times.error(
                0,
                "and all later times are on the hour. Pass --history-rows statistics if each value "
                "is for the hour before, as Home Assistant exports older history, or "
                "--history-rows states if it holds from then on",
            )
        options.note(
            f"{times.place(0)}: hourly statistics, each for the hour before: {statistics.sum()}"
        )
        return np.where(statistics, instants - HOUR, instants)


def _has_fraction(cell: str) -> bool:
    return bool(_FRACTION.search(cell))


def _check_kind(use: Use, unit: str, values: Floats) -> None:
    """Refuse a unit of power for what counts up, and one of energy for what goes up and down."""
    file, name, option = use.channel.column.file, use.channel.name, unit_flag(use.role)
    steps = np.diff(values[~np.isnan(values)])
    if unit in POWER_UNITS and counts_up(values) == "yes":
        cause, fitting = "only ever rises, like a meter's reading", "kwh"
    elif unit not in POWER_UNITS and np.count_nonzero(steps < 0) > max(24, len(steps) / 3):
        cause, fitting = "goes up and down, like a power", "w"
    else:
        return
    raise FileError(
        f"{file}: {name!r} {cause}, so its unit is not {unit}; "
        f"give it as in {flag(option, file, fitting)}"
    )


def _with_rests(
    instants: Ints, readings: Floats, states: NDArray[np.bool_], until: int | None
) -> tuple[Ints, Floats]:
    """Add the readings that go without saying: a register at rest has no rows."""
    order = np.argsort(instants, kind="stable")
    instants, readings, states = instants[order], readings[order], states[order][1:]
    del order
    steps, rises = np.diff(instants), np.diff(readings)
    if (moving := (rises > 0) & states).any():
        usual = max(int(np.median(steps[moving])), 1)
        # A far larger rise than any usual one was counted while Home Assistant was down.
        ordinary = 2 * rises[moving & (steps <= 2 * usual)].max()
        rests = np.flatnonzero(states & (steps > 1.5 * usual + SHORTEST_REST) & (rises <= ordinary))
        instants = np.insert(instants, rests + 1, instants[rests + 1] - usual)
        readings = np.insert(readings, rests + 1, readings[rests])
    if until is not None:
        instants, readings = np.append(instants, until), np.append(readings, readings[-1])
    return instants, readings


def _held(instants: Ints, values: Floats, last: int) -> Series:
    """Hold each state until the next, and the final one to the end of the export's last hour."""
    instants, values = last_at_each(instants, values)
    end = (max(last, instants[-1]) // HOUR + 1) * HOUR
    return Series.from_edges(np.append(instants, end), values)
