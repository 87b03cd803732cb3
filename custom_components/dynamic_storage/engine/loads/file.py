"""Read the file of `--flexible-loads`: a row for each load, with start, end, kwh and power_kw."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..clock import Clock
from ..files.cells import Column
from ..files.names import listed, words
from ..files.numbers import parse_numbers, written_unit
from ..files.options import FileError, ReadOptions
from ..files.sheets import ZIP, opened, text_sheet
from ..files.spellings import parse_times
from ..files.table import Table
from ..files.workbook import workbook_sheets
from ..records import Records
from ..series import DAY, HOUR, Floats, Ints
from .sessions import Session

_HEADERS = {
    "start": ("start",),
    "end": ("end",),
    "kwh": ("kwh", "energy kwh"),
    "power_kw": ("power kw", "kw"),
}
# No home's load takes this much: such figures are in W and Wh.
_MOST_KW, _MOST_KWH = 500, 2000
_ROUNDING_KWH = 0.005


def read_sessions(path: Path, records: Records, options: ReadOptions) -> tuple[Session, ...]:
    """Return the loads, cut to the records. Raises FileError, naming the cell and the cause."""
    with opened(path) as content:
        if content.read(len(ZIP)) == ZIP:
            table = Table(workbook_sheets(str(path), content, options)[0])
        else:
            table = Table(text_sheet(str(path), content))
    start, end, energy, power = (_column(table, name) for name in _HEADERS)
    starts, ends = (_instants(column, records.clock, options) for column in (start, end))
    numbers = parse_numbers({"kwh": energy, "kw": power}, table.delimiter, options)
    kwh, kw = numbers["kwh"], numbers["kw"]
    usable = np.isfinite(kwh + kw) if options.skip_bad_rows else np.ones(len(kw), bool)
    for column, good, cause in (
        (end, ends > starts, "is not after the start"),
        (energy, (kwh >= 0) & (kwh <= _MOST_KWH), f"must be from 0 to {_MOST_KWH} kWh"),
        (power, (kw > 0) & (kw <= _MOST_KW), f"must be above 0, and at most {_MOST_KW} kW"),
    ):
        if (bad := usable & ~good).any():
            raise column.error(int(bad.argmax()), cause)
    for column, unit in ((energy, "kwh"), (power, "kw")):
        if written_unit(column).strip().casefold() not in ("", unit):
            raise column.error(0, f"is in another unit; give all of the column in {unit}")

    sessions, remarks = [], defaultdict(list)
    rows = zip(starts.tolist(), ends.tolist(), kwh.tolist(), kw.tolist(), strict=True)
    for row, whole, figures in zip(start.rows.tolist(), usable, rows, strict=True):
        session, remark = _fitted(Session(*figures), records) if whole else (None, _UNUSABLE)
        remarks[remark].append(row)
        if session:
            sessions.append(session)
    if not sessions:
        raise FileError(f"{path}: no load starts within the time that has prices and load")
    remarks.pop("", None)
    for remark, numbered in remarks.items():
        more = f" and {len(numbered) - 1} more" if numbered[1:] else ""
        options.note(f"{path}, row {numbered[0]}{more}: {remark}")
    return tuple(sorted(sessions, key=lambda session: (session.start, session.end)))


_UNUSABLE = "left out, for a number is missing"


def _column(table: Table, name: str) -> Column:
    found = [it for it in table.columns if words(it.name) in _HEADERS[name]]
    if len(found) != 1:
        raise FileError(
            f"{table.file}: found {'more than one' if found else 'no'} column {name} among "
            f"{listed(table.names)}; flexible loads need {','.join(_HEADERS)}"
        )
    return found[0]


def _instants(column: Column, home: Clock, options: ReadOptions) -> Ints:
    """Times without an offset are the home's, unless a zone is given for the file."""
    wall, offsets = parse_times(column, options.date_order)
    if zone := options.file_timezone:
        home = Clock.from_zone(zone, wall.min() - DAY, wall.max() + DAY)

    def offsets_at(instants: Floats) -> Floats:
        whole = instants.astype(np.int64)
        return (home.local(whole) - whole).astype(float)

    local = offsets_at(wall - offsets_at(wall))
    instants: Ints = (wall - np.where(np.isnan(offsets), local, offsets)).astype(np.int64)
    return instants


def _fitted(session: Session, records: Records) -> tuple[Session | None, str]:
    """Return as much of a load as the records can replay, and what is to be said about that."""
    first = int(records.end.searchsorted(session.start, "right"))
    if first == len(records) or records.start[first] > session.start:
        return None, "left out, for it starts where there are no prices or load"
    last, remark = int(records.start.searchsorted(session.end)), ""
    gaps = records.start[first + 1 : last] > records.end[first : last - 1]
    if (end := int(records.end[first + np.append(gaps, True).argmax()])) < session.end:
        session, remark = replace(session, end=end), "must end early, where prices or load end"
    most = session.power_kw * (session.end - session.start) / HOUR
    if session.kwh > most + _ROUNDING_KWH and not remark:
        remark = "the deadline cannot be met, so it starts at once and gets what fits"
    return replace(session, kwh=min(session.kwh, most)), remark
