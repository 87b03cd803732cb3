"""Which of a table's columns tell the time, and what they say."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from operator import ne

import numpy as np

from ..series import DAY, HOUR, Ints
from . import vocabulary as say
from .cells import Column
from .names import is_standard, listed, matching, meaning_of, role_of, says_utc, side_of, words
from .options import TIME_ROLES, FileError, ReadOptions, Role, column_flag
from .spellings import (
    DATE,
    DATED,
    O_CLOCK,
    RANGE,
    Parts,
    has_tight_ranges,
    parse_clocks,
    parse_parts,
    range_start,
    refuse_late,
    slot_of_count,
)
from .table import Table
from .timeline import Stamps
from .zones import Zones, find_zones, stated_offset

# Stamps such as 10:59:59 and 11:00:01 mean 11:00.
NEAREST_SECONDS = 60
_MIDNIGHT = re.compile(r"[T ]+(0?0:00(:00(\.0+)?)?|12:00(:00)? ?AM)(Z|[-+][\d:]+)?$", re.I)
_TIME_OF_DAY = re.compile(r"\d:\d\d|[T ]\d\d?([.h]\d\d|\*?$)|T\d{4}|^\d{10,14}$")
_DECIMAL = re.compile(r"\d+(\.\d+|e-\d+)?")
_CLOCK = re.compile(rf"\d\d?(:\d\d|h\d\d)|{O_CLOCK}\d\d?\b(?<!h\d)(?<!h\d\d)", re.IGNORECASE)


def time_positions(
    table: Table, options: ReadOptions, besides: Collection[int] = ()
) -> dict[Role, int]:
    """Return the columns that hold times: a start or an end or both, and their date if apart."""
    chosen = {
        role: places[0]
        for role in TIME_ROLES
        for name in options.chosen(role)
        if (places := matching(name, table.names))
    }
    whole, days, clocks = _shapes(table, besides)
    dates = [at for at in days if at not in chosen.values()]
    times = [at for at in whole or clocks if at not in chosen.values()]
    found: dict[Role, int] = {role: at for role, at in chosen.items() if role is not Role.DATE}
    sides = {at: side_of(table.names[at]) for at in times}
    ends = [at for at in times if sides[at] is Role.END]
    starts = [at for at in times if sides[at] is Role.START]
    if not starts and Role.END not in chosen:
        starts = [at for at in times if sides[at] is None]
        if len(starts) == 2 and not ends and _follows(table, *starts):
            ends = [starts.pop()]
    if (
        starts
        and Role.START not in found
        and (options.chosen(Role.START) or Role.START not in options.columns)
    ):
        found[Role.START] = _only(table, starts, Role.START)
    if ends and Role.END not in options.columns and (len(ends) == 1 or not found):
        found[Role.END] = _only(table, ends, Role.END)

    if Role.DATE in chosen:
        dates = [chosen[Role.DATE]]
    if not found and dates:
        return {Role.START: dates[0]}
    if any(at not in whole and at not in days for at in found.values()) and dates:
        side = Role.START if Role.START in found else Role.END
        dates = _narrowed(dates, lambda at: side_of(table.names[at]) in (side, None))
        dates = _most_varied(table, dates, share=1)
        found[Role.DATE] = _only(table, dates, Role.DATE)
    named = [at for at, name in enumerate(table.names) if role_of(name) in TIME_ROLES]
    if not found and not named:
        raise FileError(
            f"{table.file}: found no start column among {listed(table.names)}; "
            "name it with --column start=NAME"
        )
    return found or {Role.START: named[0]}


def _shapes(table: Table, besides: Collection[int]) -> tuple[list[int], list[int], list[int]]:
    """Return the columns of dates with times, of dates alone, and of times of day."""
    whole: list[int] = []
    days: list[int] = []
    clocks, counts = [], []
    spelt = any(DATE.search(samples[0]) for samples in table.samples)
    for at, (name, samples) in enumerate(zip(table.names, table.samples, strict=True)):
        if at in besides:
            continue
        first, named = samples[0], role_of(name) in TIME_ROLES
        # A meter's number has as many digits as a Unix time, but stays the same.
        if first.isdecimal() and not named and len(set(samples)) <= len(samples) // 8 + 1:
            continue
        if DATE.search(first) or (named and not spelt and _is_serial(first)):
            timed = (_has_time(_MIDNIGHT.sub("", range_start(cell))) for cell in samples)
            (whole if any(timed) else days).append(at)
        elif _CLOCK.match(first) and DATED.match(first):
            clocks.append(at)
        elif _CLOCK.match(first) or _is_range(first) or (first and _counts(name, samples)):
            counts.append(at)
    real = [at for at in whole if not say.NOT_A_TIME.search(words(table.names[at]))]
    if days and (clocks or counts):
        # When a row was revised or fetched is no rival to a date with a time beside it.
        varied = _most_varied(table, real + clocks + counts)
        real = whole = [at for at in real if at in varied]
    days = _narrowed(days, lambda at: not say.NOT_A_TIME.search(words(table.names[at])))
    clocks = _most_varied(table, clocks or counts) if days else []
    return _most_varied(table, real or whole), days, clocks


def _is_range(cell: str) -> bool:
    """Return whether a cell is a range of hours and no more, as 14-15 is."""
    start = range_start(cell)
    return start != cell and bool(re.fullmatch(r"\d\d?([.h]\d\d|h)?", start))


def _has_time(cell: str) -> bool:
    return bool(_TIME_OF_DAY.search(cell) or (_is_serial(cell) and not cell.isdecimal()))


def _is_serial(cell: str) -> bool:
    """Return whether a cell may be a spreadsheet's day number."""
    return bool(_DECIMAL.fullmatch(cell)) and 3e4 < float(cell) < 8e4


def _counts(name: str, samples: list[str]) -> bool:
    """Return whether a column numbers the slots of each day."""
    text, meaning = words(name), meaning_of(name)
    if meaning.energy and not (
        re.search(r"\b(usage|energy) hour$", text) and samples[0].isdecimal()
    ):
        return False
    if (say.HOUR.search(text) or say.TIME.search(text)) and not say.NOT_A_TIME.search(text):
        return all(re.fullmatch(r"\w?\d[\d.,*abe-]*", cell, re.I) for cell in samples)
    if meaning.role or not all(cell.isdecimal() and len(cell) < 4 for cell in samples):
        return False
    numbers = list(dict.fromkeys(map(int, samples)))
    return len(numbers) >= 23 and (abs(np.diff(numbers)) == 1).mean() > 0.9


def _narrowed(positions: list[int], keep: Callable[[int], object]) -> list[int]:
    return list(filter(keep, positions)) or positions


def _most_varied(table: Table, positions: list[int], share: float = 0.2) -> list[int]:
    """Leave out columns that hardly change, such as the period of the download."""
    counts = {at: len(set(table.samples[at])) for at in positions}
    return [at for at in positions if counts[at] >= share * max(counts.values())]


def _follows(table: Table, first: int, second: int) -> bool:
    """Return whether the second column's times are the first's next ones."""
    starts, ends = (list(dict.fromkeys(table.samples[at])) for at in (first, second))
    if len(starts) < 3 or any(says_utc(table.names[at]) for at in (first, second)):
        return False
    return starts[1:3] == ends[:2] or ends[1:3] == starts[:2]


def _only(table: Table, positions: list[int], role: Role) -> int:
    names = table.names
    positions = _narrowed(positions, lambda at: is_standard(names[at]))
    # Markets often give each time twice, and only the one in UTC is beyond doubt.
    positions = _narrowed(positions, lambda at: says_utc(names[at]))
    positions = _narrowed(positions, lambda at: re.search(r"(Z|\+[\d:]+)$", table.samples[at][0]))
    positions = _narrowed(positions, lambda at: role_of(names[at]) in TIME_ROLES)
    # Times that part ways further down are two tables'. An end's date does so each midnight.
    first, *others = (
        table.samples[at] if role is Role.DATE else table.columns[at].cells for at in positions
    )
    if any(any(map(ne, first, other)) for other in others):
        raise FileError(
            f"{table.file}: {listed([names[at] for at in positions])} could each be the {role}; "
            f"choose, as in {column_flag(table.file, role, names[positions[0]])}"
        )
    return positions[0]


def read_stamps(table: Table, positions: dict[Role, int], options: ReadOptions) -> Stamps:
    """Return the time that each row is stamped with."""
    columns = {role: table.columns[at] for role, at in positions.items()}
    dates = columns.pop(Role.DATE, None)
    days = parse_parts(dates, options.date_order) if dates else None
    side = Role.START if Role.START in columns else Role.END
    column = columns[side]
    parts = _parts(column, days, options)
    first = column.cells[0]
    said = (
        len(columns) > 1
        or side_of(column.name)
        or any(matching(name, [column.name]) for name in options.chosen(side))
        or RANGE.search(first)
        or has_tight_ranges(column)
    )
    marks = side if said else None
    if options.stamps and len(columns) == 1 and not is_standard(column.name):
        marks = Role(options.stamps)
    seconds, numbered = parts["seconds"], 0
    bare = ":" not in first and bool(dates or re.search(r"[T ]\d\d?\*?$", first))
    if not (seconds % HOUR).any() and len(columns) == 1:
        low, high = int(seconds.min()) // HOUR, int(seconds.max()) // HOUR
        if (low > 0 and high >= 24 and (bare or marks is not Role.START)) or (bare and not marks):
            # Not read as ends: when the clocks change, an hour's number is not the time it ends.
            origin = int(low > 0 and high >= 24)
            numbered = slot_of_count(high + 1 - origin)
            seconds[:] = (seconds // HOUR - origin) * numbered
            marks = Role.START
            if origin:
                until = f"{numbered // HOUR:02}:{numbered % HOUR // 60:02}"
                options.note(
                    f"{column.file}: reading slot 1 of {column.name!r} as 00:00 to {until}"
                )
    if not numbered:
        refuse_late(column, parts)
        if not marks and seconds.max() == DAY and seconds.min() > 0:
            marks = Role.END
    wall = _wall(parts)
    lengths = None
    if len(columns) > 1 and not numbered:
        ends = _parts(columns[Role.END], days, options)
        lengths = _wall(ends) - wall - np.nan_to_num(ends["offset"] - parts["offset"]).astype(int)
        lengths = lengths % DAY if dates else lengths
    # The end of a range such as 00:00-01:00 is no offset.
    first = range_start(first) if has_tight_ranges(column) else first
    texts = [column.name, dates.name if dates else "", re.sub(r"^.*?\d:\d\d", "", first)]
    zones, offsets = table_zones(table, texts, options), parts["offset"].copy()
    _add_offsets(table, offsets)
    on_days = parts["day"].copy() if numbered else None
    return Stamps(column, wall, offsets, zones, marks, lengths, on_days, numbered)


def _parts(column: Column, days: Parts | None, options: ReadOptions) -> Parts:
    if days is None or DATE.search(column.cells[0]):
        return parse_parts(column, options.date_order)
    parts = parse_clocks(column)
    parts["day"] = days["day"]
    return parts


def _wall(parts: Parts) -> Ints:
    wall: Ints = parts["day"].astype(np.int64) * DAY
    wall += (parts["seconds"] + NEAREST_SECONDS // 2) // NEAREST_SECONDS * NEAREST_SECONDS
    return wall


def table_zones(table: Table, texts: Sequence[str], options: ReadOptions) -> Zones:
    """Return the zone that these texts name, or else a column of zones or a title."""
    titles = (" ".join(cells) for cells in table.titles)
    about_time = [
        title
        for title in titles
        if re.search(rf"{say.ZONE.pattern}|\b(times|zeiten|tijden)\b", words(title))
        or (say.TIME.search(words(title)) and not DATED.search(title))
    ]
    columns = [" ".join(column.distinct(4) or ()) for column in _zone_columns(table)]
    return find_zones([*texts, *columns, *about_time], options)


def _zone_columns(table: Table) -> list[Column]:
    return [column for column in table.columns if say.ZONE.search(words(column.name))]


def _add_offsets(table: Table, offsets: Parts) -> None:
    """Take each row's offset from a column that has one for summer and one for winter."""
    for column in _zone_columns(table):
        stated = {text: stated_offset(text) for text in column.distinct(4) or ()}
        if len(stated) > 1 and None not in stated.values():
            np.copyto(offsets, column.parsed(stated.get, np.float32), where=np.isnan(offsets))
