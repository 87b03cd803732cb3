"""Australia's NEM12: no header, and a record for each day of each channel."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta, timezone
from itertools import pairwise

import numpy as np

from ..series import DAY, Ints
from .cells import Cells, Column
from .channels import Channel
from .names import Meaning, unit_of
from .options import FileError, ReadOptions, Role
from .sheets import Row, Sheet
from .slots import slots_of
from .spellings import parse_parts
from .timeline import Stamps
from .zones import Zones

# The market keeps this all year, whatever the home's clock.
MARKET_TIME = timezone(timedelta(hours=10))
# A channel's first letter. Others are reactive energy, or a second meter that checks the first.
DIRECTIONS = {"E": Role.IMPORT, "B": Role.EXPORT}
MINUTES = ("1", "5", "10", "15", "30", "60")
# The quality of a value that was never measured.
NULL = "N"


@dataclass
class _Stream:
    """The days of one channel."""

    cells: Cells = field(default_factory=Cells)
    dates: list[str] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    counts: list[int] = field(default_factory=list)


def nem12_delimiter(sheet: Sheet) -> str | None:
    """Return the delimiter, if the sheet is such a file."""
    for delimiter, top in sheet.tops.items():
        kinds = [cells[0] for _, cells in top[:12] if len(cells) > 4]
        if ("200", "300") in pairwise(kinds):
            return delimiter
    return None


def nem12_channels(sheet: Sheet, delimiter: str, options: ReadOptions) -> list[Channel]:
    """Return a channel for each register of each connection."""
    streams: dict[tuple[str, str, str], _Stream] = {}
    for key, row, date, values in _days(sheet.file, sheet.rows(delimiter)):
        stream = streams.setdefault(key, _Stream())
        stream.cells.extend(values)
        stream.dates.append(date)
        stream.rows.append(row)
        stream.counts.append(len(values))
    several = len({connection for connection, _, _ in streams}) > 1
    zones = Zones((options.file_timezone or MARKET_TIME,))
    channels = []
    for (connection, suffix, written_unit), stream in streams.items():
        name, unit = (
            f"{connection} {suffix}" if several else suffix,
            unit_of(written_unit, Role.LOAD),
        )
        role = DIRECTIONS.get(suffix[:1].upper())
        meaning = Meaning(
            role, unit, connection, energy=bool(role or unit), unrelated=not (role or unit)
        )
        dates = Column(sheet.file, "date", Cells(), np.array(stream.rows, np.int32))
        dates.cells.extend(stream.dates)
        column = Column(sheet.file, name, stream.cells, dates.rows.repeat(stream.counts))
        wall = _wall(parse_parts(dates, options.date_order)["day"], stream.counts)
        offsets = np.broadcast_to(np.float32("nan"), len(wall))
        (times,) = slots_of(Stamps(column, wall, offsets, zones, Role.START), [None], options)
        channels.append(Channel(name, meaning, column, times))
    return channels


def _wall(days: Ints, counts: list[int]) -> Ints:
    pairs = zip(days.tolist(), counts, strict=True)
    return np.concatenate([day * DAY + np.arange(0, DAY, DAY // count) for day, count in pairs])


def _days(
    file: str, rows: Iterator[Row]
) -> Iterator[tuple[tuple[str, str, str], int, str, list[str]]]:
    """Yield each day's channel, row, date and values, once the records on its quality are read."""
    key, count, day = None, 0, None
    for row, cells in rows:
        cells = cells + [""] * 9
        if cells[0] == "400" and day:
            if cells[3].upper().startswith(NULL) and re.fullmatch(
                r"(\d{1,4},){2}", f"{cells[1]},{cells[2]},"
            ):
                for at in range(max(int(cells[1]) - 1, 0), min(int(cells[2]), count)):
                    day[3][at] = ""
            continue
        if day:
            yield day
            day = None
        if cells[0] == "200":
            if cells[8].lstrip("0") not in MINUTES:
                raise FileError(f"{file}, row {row}: {cells[8][:20]!r} is no interval in minutes")
            key, count = (cells[1], cells[4], cells[7]), DAY // 60 // int(cells[8])
        elif cells[0] == "300" and key:
            quality = cells[2 + count] if len(cells) > 2 + count else ""
            if not quality[:1].isalpha():
                raise FileError(f"{file}, row {row}: not {count} values and then their quality")
            values = [""] * count if quality.upper().startswith(NULL) else cells[2 : 2 + count]
            day = key, row, cells[1], values
    if day:
        yield day
