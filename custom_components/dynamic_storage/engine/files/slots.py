"""Tables with one row for each slot."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..clock import Clock
from ..series import HOUR, Floats, Ints, Series
from .numbers import parse_numbers
from .options import PRICE_ROLES, FileError, ReadOptions, Role
from .stamps import full_stamps, time_positions
from .table import Column, Table
from .timeline import Timeline, read_timeline, slot_lengths
from .units import ENERGY_UNITS, POWER_UNITS, PRICE_UNITS, find_units, meter_power, refuse_negative

# Stamps such as 10:59:59 and 11:00:01 mean 11:00.
NEAREST_SECONDS = 60


def read_slots(
    table: Table, positions: Mapping[Role, int], options: ReadOptions
) -> tuple[dict[Role, Series], Clock]:
    """Return prices per kWh and mean kW from these columns, and the table's local time."""
    when = time_positions(table, options)
    cells = table.columns({*positions.values(), *when.values()})
    columns = {role: cells[at] for role, at in positions.items()}
    values = parse_numbers(columns, table.delimiter, options)
    for role in [role for role in columns if np.isnan(values[role]).all()]:
        options.note(f"{table.file}: column {columns.pop(role).name!r} has no values")
        del values[role]
    units = find_units(columns, options)

    stamps = full_stamps({role: cells[at] for role, at in when.items()}, options)
    leading = stamps[Role.START] if Role.START in stamps else stamps[Role.END]
    timeline = read_timeline(leading, options, NEAREST_SECONDS)
    order = _sorted_rows(leading, timeline, values)
    start, end = _edges(stamps, timeline, order, options)

    series = {}
    for role, column in columns.items():
        column, value, unit = column.take(order.tolist()), values[role][order], units[role]
        if role is not Role.HINT:
            _check_missing(column, value, options)
        if role in PRICE_ROLES:
            series[role] = _known(start, end, value / PRICE_UNITS[unit])
        elif unit.startswith("meter"):
            series[role] = meter_power(timeline.instants[order], value / ENERGY_UNITS[unit])
        else:
            _check_energy(column, value, end - start, role, options)
            hours = 1 if unit in POWER_UNITS else (end - start) / HOUR
            power = refuse_negative(column, value / ENERGY_UNITS[unit] / hours, options)
            series[role] = _known(start, end, power)
    return series, Timeline(start, timeline.offsets[order], order).clock()


def _sorted_rows(times: Column, timeline: Timeline, values: Mapping[Role, Floats]) -> Ints:
    """Return the rows by time, without exact repeats."""
    table = np.array(list(values.values())).reshape(len(values), len(times.cells))
    skipped = ~np.isnan(table).all(axis=0)
    skipped[timeline.exists] = False
    if skipped.any():
        cause = "does not exist in that time zone, as the clocks go forward; check --timezone"
        raise times.error(int(skipped.argmax()), cause)
    order: Ints = timeline.exists[np.argsort(timeline.instants[timeline.exists], kind="stable")]
    repeats = np.flatnonzero(np.diff(timeline.instants[order]) == 0)
    first, again = order[repeats], order[repeats + 1]
    same = np.isclose(table[:, first], table[:, again], 0, 0, equal_nan=True).all(axis=0)
    if not same.all():
        at = same.argmin()
        cause = f"repeats the time of row {times.rows[first[at]]}, with other values"
        raise times.error(again[at], cause)
    return np.delete(order, repeats + 1)


def _edges(
    stamps: Mapping[Role, Column], timeline: Timeline, order: Ints, options: ReadOptions
) -> tuple[Ints, Ints]:
    """Return each sorted row's start and end."""
    instants = timeline.instants[order]
    if Role.START not in stamps:
        column = stamps[Role.END]
        options.note(f"{column.file}: reading {column.name!r} as the end of each slot")
        return instants - slot_lengths(-instants[::-1])[::-1], instants
    end = instants + slot_lengths(instants)
    if Role.END in stamps:
        stated = read_timeline(stamps[Role.END], options, NEAREST_SECONDS).instants[order]
        # Local ends are unreliable at midnight and when the clocks change, and 10:59 means 11:00.
        fits = (stated > instants) & (stated <= np.append(instants[1:], stated[-1]))
        end = np.where(fits & (abs(stated - end) > NEAREST_SECONDS), stated, end)
    return instants, end


def _check_missing(column: Column, values: Floats, options: ReadOptions) -> None:
    """Let a column begin late or end early, but have holes only if the user says so."""
    missing = np.isnan(values)
    known = np.flatnonzero(~missing)
    holes = known[:-1][np.diff(known) > 1] + 1
    if len(holes) and not options.skip_bad_rows:
        raise column.error(holes[0], "is a missing value; fill it in, or pass --skip-bad-rows")
    if missing.any():
        place = column.place(int(missing.argmax()))
        options.note(f"{place}: no usable value; rows left out for this: {missing.sum()}")


def _check_energy(
    column: Column, values: Floats, seconds: Ints, role: Role, options: ReadOptions
) -> None:
    if (usual := np.median(seconds)) > HOUR:
        raise FileError(
            f"{column.file}: the rows are {usual / HOUR:g} hours apart; "
            f"the {role} is needed for every hour at least"
        )
    rises = np.diff(values[~np.isnan(values)])
    only_rises = (rises >= 0).all() and (rises > 0).sum() > 24
    if only_rises and role not in options.units:
        raise FileError(
            f"{column.file}: {column.name!r} only ever rises, like a meter's reading; "
            f"say what it is with --{role}-unit ({', '.join(ENERGY_UNITS)})"
        )


def _known(start: Ints, end: Ints, values: Floats) -> Series:
    known = ~np.isnan(values)
    return Series(start[known], end[known], values[known])
