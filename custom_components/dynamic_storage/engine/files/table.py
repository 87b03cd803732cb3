"""From rows of cells to a header and its columns."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterator, Mapping
from copy import copy
from itertools import islice, takewhile, zip_longest

import numpy as np

from ..series import Ints
from .cells import Cells, Column
from .names import role_of, without_dates
from .numbers import is_number
from .options import TIME_ROLES, FileError
from .sheets import MAX_BYTES as MAX_BYTES
from .sheets import Row, Sheet
from .spellings import DATED, day_slots

# So many times side by side are a header, and no title such as "from, to".
FEWEST_ACROSS = 12
FOOTER_ROWS = 8
DASHBOARD = ["entity_id", "type", "unit"]
_BLOCK_CELLS = 16_384
_NUMBER = re.compile(r"\W*\d")
_METER_NUMBER = re.compile(r"\W*\d{6,}\W*")
_REMARK = re.compile(
    r"#|```|(total[est]?|totaal|sum|summ[ae]|suma|somme|gesamt\w*|average|mean|razem|celkem"
    r"|yhteensä|i alt)\b",
    re.IGNORECASE,
)


class Table:
    """A sheet with its header found, and the rows below it in columns."""

    def __init__(self, sheet: Sheet) -> None:
        self.file, self.title = sheet.file, sheet.title
        self.delimiter, at = find_header(sheet.file, sheet.tops)
        top = sheet.tops[self.delimiter]
        (self.header_row, self._header), *below = top[at:]
        self.titles = [cells for _, cells in top[:at]]
        """The rows above the header."""
        self.names, self._last_header_row = self._header, self.header_row
        across = bool(day_slots(self.names) or has_times_across(self.names))
        if self.titles and not across:
            self.names = _with_groups(self.names, self.titles[-1])
        if len(below) > 1 and not across and not any(map(_is_data, below[0][1])):
            self._last_header_row, units = below.pop(0)
            units = units + [""] * len(self.names)
            self.names = [f"{name} {units[at]}".strip() for at, name in enumerate(self.names)]
        if slots := day_slots(self.names):
            # The day on which the clocks go back may have more values than there are headers.
            self.names = self.names + [""] * (len(slots) // 24)
        self.columns = self._read(sheet.rows(self.delimiter))
        self.samples = _samples(self.columns, len(top))
        """Each column's first cells."""

    def take(self, rows: Ints) -> Table:
        """Return the table with only these ascending rows."""
        table = copy(self)
        table.columns = [column.take(rows) for column in self.columns]
        table.samples = _samples(table.columns, len(self.samples[0]))
        return table

    def _is_body(self, row: Row) -> bool:
        number, cells = row
        if number <= self._last_header_row or cells == self._header:
            return False
        return cells[0][:1].isdecimal() or not is_remark(cells)

    def _read(self, rows: Iterator[Row]) -> list[Column]:
        """Return all columns, without totals, remarks and repeats of the header."""
        width = len(self.names)
        packed = [Cells() for _ in range(width)]
        numbers, given = array("i"), 0
        block: list[list[str]] = []
        size = max(_BLOCK_CELLS // width, 128)
        for row, cells in _without_footer(filter(self._is_body, rows)):
            if len(cells) > width and any(cells[width:]):
                raise FileError(
                    f"{self.file}, row {row}: {len(cells)} cells under {width} headers; "
                    f"a value that contains {self.delimiter!r} needs quotes"
                )
            numbers.append(row)
            block.append(cells)
            if len(block) == size:
                given += _pack(block, packed)
                if len(numbers) * width > 20 * given + 1e6:
                    raise FileError(f"{self.file}, row {row}: far fewer cells than headers")
        _pack(block, packed)
        if not numbers:
            raise FileError(f"{self.file}: there are no rows below the header")
        lines = np.frombuffer(numbers, np.int32)
        return [
            Column(self.file, *column, lines) for column in zip(self.names, packed, strict=True)
        ]


def _samples(columns: list[Column], count: int) -> list[list[str]]:
    return [list(islice(column.cells, count)) for column in columns]


def _without_footer(rows: Iterator[Row]) -> Iterator[Row]:
    """Leave out last rows that have no time or no number, such as totals without a name."""
    if (first := next(rows, None)) is None:
        return
    yield first
    at = next((at for at, cell in enumerate(first[1]) if DATED.search(cell)), None)
    held: list[Row] = []
    for row in rows:
        cells = row[1]
        timed = at is None or (at < len(cells) and cells[at][:1].isdecimal())
        if timed or len(held) == FOOTER_ROWS or _is_damaged(cells, at or 0):
            if held:
                yield from held
                held.clear()
            yield row
        else:
            held.append(row)


def _is_damaged(cells: list[str], at: int) -> bool:
    """Return whether a row has values and something in its time's place."""
    return any(cells[at : at + 1]) and _has_data(cells)


def _pack(block: list[list[str]], packed: list[Cells]) -> int:
    """Move rows into the columns, and return how many cells they had."""
    columns = zip_longest(*block, fillvalue="")
    for cells in packed:
        cells.extend(next(columns, [""] * len(block)))
    count = sum(map(len, block))
    block.clear()
    return count


def find_header(file: str, tops: Mapping[str, list[Row]]) -> tuple[str, int]:
    """Return the delimiter, and the header's place among the first rows under it."""
    headers = []
    for delimiter, top in tops.items():
        dated = _dated_rows([cells for _, cells in top])
        for at, (_, cells) in enumerate(top):
            if day_slots(cells) or has_times_across(cells):
                return delimiter, at
            if len(cells) > 1 and not dated[at]:
                headers.append((_header_rank(top[at:], dated[at:]), delimiter, at))
    if not headers:
        raise FileError(
            f"{file}: found no header row that names the columns, such as start,price,load_kwh"
        )
    return max(headers, key=lambda header: header[0])[1:]


def _dated_rows(rows: list[list[str]]) -> list[bool]:
    """Return which rows have a time. A header may name a period, or a meter's long number."""
    dated = [any(map(DATED.search, cells)) for cells in rows]
    for at, cells in enumerate(rows):
        # A row of units may stand between the header and the values.
        below = next((n for n in range(at + 1, min(at + 3, len(rows))) if dated[n]), None)
        if dated[at] and below and any(map(is_number, rows[below])):
            dated[at] = not heads_times(cells, rows[below])
    return dated


def heads_times(cells: list[str], below: list[str]) -> bool:
    """Return whether a row has names where the row below has times, and has no values."""
    pairs = zip(cells, below, strict=False)
    above_times = [name for name, cell in pairs if DATED.search(cell) and not is_number(cell)]
    # What is left of a time without its date is no name, while that of "Time (2026-01-31)" is.
    names = [without_dates(name).strip(" -") for name in above_times]
    if not any(map(role_of, names)) and (_has_data(above_times) or not any(names)):
        return False
    if _has_data(names) or sum(map(bool, cells)) < 2:
        return False
    return not (any(map(_is_value, cells)) or is_remark(cells))


def _is_value(cell: str) -> bool:
    return is_number(cell) and not _METER_NUMBER.fullmatch(cell)


def has_times_across(cells: list[str]) -> bool:
    """Return whether a row has a few names, and then nothing but times."""
    times = len(list(takewhile(DATED.match, filter(None, reversed(cells)))))
    dashboard = [cell.casefold() for cell in cells[:3]] == DASHBOARD
    return times >= (1 if dashboard else FEWEST_ACROSS) and not DATED.search(cells[0])


def _header_rank(rows: list[Row], dated: list[bool]) -> tuple[int, ...]:
    """Rank the first row as the header: above a run of dated rows, as wide, with known names."""
    cells = rows[0][1]
    first = dated.index(True) if any(dated[:4]) else None
    run, fits = 0, False
    if first:
        fits = sum(map(bool, cells)) >= sum(map(bool, rows[first][1])) - 1
        # An account's details have a row or two of their own, and then comes another header.
        for (_, row), has_date in zip(rows[first : first + 8], dated[first:], strict=False):
            if not has_date and row != cells and sum(map(bool, row)) > 1 and not _has_data(row):
                break
            run += has_date and len(row) > 1 and not any(row[len(cells) :])
    known = {role_of(cell[:200]) for cell in cells[:200]} - {None}
    # Where no row has a date, a row of values must not pass for the header.
    plausible = bool(first) or not _has_data(cells)
    no_numbers = not any(cell.replace(".", "").isdecimal() and _is_value(cell) for cell in cells)
    # A meter's number may be short too, beside a name for the times that follow.
    no_numbers |= first == 1 and role_of(cells[0][:200]) in TIME_ROLES
    shape = (bool(first), plausible, min(run, 4), no_numbers, first in (1, 2), fits)
    return *shape, len(known), sum(map(bool, cells)), first == 1


def _with_groups(names: list[str], above: list[str]) -> list[str]:
    """Put titles that span several columns, such as "Gas [m3]", before those columns' names."""
    if above[0] or _has_data(above) or sum(map(bool, above)) < 2:
        return names
    joined, group = [], ""
    for name, title in zip(names, above + [""] * len(names), strict=False):
        group = title or group
        joined.append(f"{group} {name}".strip() if name else "")
    return joined


def _is_data(cell: str) -> bool:
    return bool(_NUMBER.match(cell) or DATED.search(cell))


def _has_data(cells: list[str]) -> bool:
    return any(map(_is_data, cells))


def is_remark(cells: list[str]) -> bool:
    """Return whether a row is a comment, a total or a line of small print."""
    if cells[0].startswith("#"):
        # A spreadsheet's error, such as #VALUE!, is a damaged row.
        return not re.fullmatch(r"#[A-Z/0]+[!?]|#N/A", cells[0])
    if _REMARK.match(cells[0]):
        return not any(map(DATED.search, cells))
    return cells[0].endswith(":") or not (any(cells[1:]) or DATED.match(cells[0]))
