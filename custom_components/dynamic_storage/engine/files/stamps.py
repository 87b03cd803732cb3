"""Which of a table's columns tell the time, and whether of each slot's start or of its end."""

from __future__ import annotations

import re
from dataclasses import replace

from .names import assign, listed
from .options import TIME_ROLES, FileError, ReadOptions, Role
from .table import DATED, Column, Table

_NAMES_THE_HOUR = re.compile(r"\b(hour|he|stunde|uur|heure)\b", re.IGNORECASE)
# A star marks the hour that repeats when the clocks go back.
_DAY_AND_HOUR = re.compile(r"(.+)[ T](\d\d?)(?::(\d\d)(?::00)?)?\*?")


def time_positions(table: Table, options: ReadOptions) -> dict[Role, int]:
    """Return the columns that hold times."""
    # Names such as "time of use" are no rival to a column that does hold times.
    cells = table.samples[0]
    dated = [at for at, cell in enumerate(cells) if DATED.search(cell)]
    only_days = not any(":" in cells[at] or cells[at].isdecimal() for at in dated)
    names = [
        name if at in dated or (only_days and _NAMES_THE_HOUR.search(name)) else ""
        for at, name in enumerate(table.names)
    ]
    found = assign(table.file, names, TIME_ROLES, options)
    if not found and len(dated) == 1 and Role.START not in options.columns:
        return {Role.START: dated[0]}
    if found := found or assign(table.file, table.names, TIME_ROLES, options):
        return found
    raise FileError(
        f"{table.file}: found no start column among {listed(table.names)}; "
        "name it with --column start=NAME"
    )


def full_stamps(columns: dict[Role, Column], options: ReadOptions) -> dict[Role, Column]:
    """Return the start and the end, where given, each with its date and its time."""
    stamps = _with_dates(columns)
    if len(stamps) > 1:
        return stamps
    ((role, column),) = stamps.items()
    days, hours, minutes = [], [], []
    for cell in column.cells:
        if not (match := _DAY_AND_HOUR.fullmatch(cell)):
            return stamps
        days.append(match[1])
        hours.append(int(match[2]))
        minutes.append(match[3] or "00")
    times = set(zip(hours, minutes, strict=True))
    if (24, "00") in times and (0, "00") not in times:
        if set(minutes) != {"00"}:
            return {Role.END: column}
        # Not read as ends: when the clocks change, an hour's number is not the time that it ends.
        options.note(f"{column.file}: reading hour 1 of {column.name!r} as 00:00 to 01:00")
        role, hours = Role.START, [hour - 1 for hour in hours]
    elif ":" in column.cells[0]:
        return stamps
    return {role: replace(column, cells=list(map("{} {:02}:{}".format, days, hours, minutes)))}


def _with_dates(columns: dict[Role, Column]) -> dict[Role, Column]:
    if (dates := columns.pop(Role.DATE, None)) is None:
        return columns
    for role, column in columns.items():
        if len(column.cells[0].split(":")[0]) <= 2:
            joined = [f"{day} {time}" for day, time in zip(dates.cells, column.cells, strict=True)]
            columns[role] = replace(column, cells=joined)
        elif role is Role.END:
            return {Role.START: dates} | columns
    return columns or {Role.START: dates}
