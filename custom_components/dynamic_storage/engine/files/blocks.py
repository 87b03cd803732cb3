"""A sheet that holds several tables, one below another or side by side."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import dropwhile, pairwise

from . import vocabulary as say
from .names import meaning_of, role_of, says_utc, side_of, without_dates, words
from .numbers import is_number
from .options import TIME_ROLES, FileError, Role
from .sheets import TITLE_ROWS, Row, Sheet
from .spellings import DATE, DATED
from .table import FEWEST_ACROSS, find_header, heads_times, is_remark

MOST_TABLES = 64
LONGEST_SUMMARY = 40


def stacked(sheet: Sheet) -> Iterator[Sheet]:
    """Yield the tables that stand one below another. Most sheets have one."""
    for _ in range(MOST_TABLES):
        try:
            block = _Block(sheet)
        except FileError:
            # Whoever reads the sheet meets this again, unless it is of no use anyway.
            yield sheet
            return
        yield replace(sheet, rows=block.rows, delimiters=block.delimiter)
        if (row := block.next_table()) is None:
            return
        sheet = replace(sheet, rows=partial(_from_row, sheet, row), delimiters=block.delimiter)
    raise FileError(f"{sheet.file}: more than {MOST_TABLES} tables, each with its own header")


def _from_row(sheet: Sheet, first: int, delimiter: str) -> Iterator[Row]:
    return dropwhile(lambda row: row[0] < first, sheet.rows(delimiter))


class _Block:
    """A sheet's first table. Its end is found as it is read, which spares a pass over the file."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self.delimiter, at = _first_header(sheet)
        top = [cells for _, cells in sheet.tops[self.delimiter]]
        body = next((n for n in range(at + 1, len(top)) if _times(top[n])), at)
        self._titles = top[:at]
        self._head = top[at:body]
        self._first = top[body]
        self._first_row = sheet.tops[self.delimiter][body][0]
        self._ended = not self._head
        self._next: int | None = None

    def next_table(self) -> int | None:
        """Return the row at which the next table's titles begin."""
        if not self._ended:
            deque(self.rows(self.delimiter), maxlen=0)
        return self._next

    def rows(self, delimiter: str) -> Iterator[Row]:
        """Yield the table's rows, without the repeats of its head."""
        rows = self._sheet.rows(delimiter)
        if not self._head:
            yield from rows
            return
        at = min(_times(self._first))
        held: list[Row] = []
        for row in rows:
            timed = row[0] <= self._first_row or _is_timed(row[1], at)
            if timed and not held:
                yield row
                continue
            if (header := self._header_among(held, row[1])) is not None:
                if self._is_another(held, header, row[1]):
                    self._next = next(n for n, cells in held if not _is_total(cells))
                    held.clear()
                    break
                held = [one for one in held[:header] if one[1] not in self._titles]
            held.append(row)
            if timed or len(held) > TITLE_ROWS:
                yield from held
                held.clear()
        yield from _without_summary(held)
        self._ended = True

    def _header_among(self, held: list[Row], below: list[str]) -> int | None:
        """Return the place of a header that ends these rows, or that a row of units follows."""
        if not (held and _times(below) and any(map(is_number, below))):
            return None
        last = range(max(len(held) - 2, 0), len(held))
        repeats = [at for at in last if held[at][1] == self._head[0]]
        headers = [at for at in last if heads_times(held[at][1], below)]
        return next(iter(repeats or headers[::-1]), None)

    def _is_another(self, held: list[Row], header: int, below: list[str]) -> bool:
        """Return whether a header begins a new table, and not a new page of this one."""
        head = [cells for _, cells in held[header:]]
        if _undated(head) != _undated(self._head[: len(head)]):
            return True
        titles = [cells for _, cells in held[:header] if not _is_total(cells)]
        if not _said(titles) <= _said(self._titles):
            return True
        starts_again = _times(below) == _times(self._first)
        is_copy = below == self._first and all(cells in self._titles for cells in titles)
        return starts_again and not is_copy


def _first_header(sheet: Sheet) -> tuple[str, int]:
    """Return the topmost table's header. The likeliest one may have a short table above it."""
    delimiter, at = find_header(sheet.file, sheet.tops)
    top = sheet.tops[delimiter]
    while sum(bool(_times(cells)) for _, cells in top[:at]) >= FEWEST_ACROSS:
        at = find_header(sheet.file, {delimiter: top[:at]})[1]
    return delimiter, at


def _times(cells: list[str]) -> dict[int, str]:
    """Return the cells that are dates or times, by their place. A meter's number is neither."""
    found = {at: cell for at, cell in enumerate(cells) if DATED.search(cell)}
    return {at: cell for at, cell in found.items() if not cell.isdecimal()} or found


def _is_timed(cells: list[str], at: int) -> bool:
    if at >= len(cells) or cells.count("") >= len(cells) - 1:
        return False
    cell = cells[at]
    return (len(cell) > len("2026-01") and cell[0].isdecimal()) or bool(DATED.search(cell))


def _without_summary(last: list[Row]) -> list[Row]:
    """Leave out a small table at the end that has a header and no times, such as one of months."""
    for at, (_, cells) in enumerate(last):
        is_header = sum(map(bool, cells)) > 1 and not any(map(is_number, cells))
        if is_header and len(last) - at <= LONGEST_SUMMARY:
            return last[:at]
    return last


def _is_total(cells: list[str]) -> bool:
    first = next(filter(None, cells))
    return any(map(is_number, cells)) and bool(is_number(first) or say.TOTAL.search(words(first)))


def _undated(rows: list[list[str]]) -> list[list[str]]:
    return [[without_dates(cell) for cell in cells if cell] for cells in rows]


def _said(titles: list[list[str]]) -> set[object]:
    """Return the directions and units that some titles name, and whether they name gas."""
    meanings = [meaning_of(cell) for cells in titles for cell in cells]
    return {part for one in meanings for part in (one.role, one.unit, one.gas) if part}


def side_by_side(sheet: Sheet) -> list[Sheet]:
    """Return the tables that stand beside each other, each with times of its own."""
    delimiter, at = find_header(sheet.file, sheet.tops)
    (header_row, names), *below = sheet.tops[delimiter][at:]
    columns = [
        [cells[place] for _, cells in below if any(cells[place : place + 1])]
        for place in range(len(names))
    ]
    runs = _own_times(names, columns)
    if len(runs) < 2:
        return [sheet]
    rows = (cells for number, cells in sheet.rows(delimiter) if number > header_row)
    same = bool if _may_be_one_slots(names, runs) else str
    if all(_agree(cells, runs, same) for cells in rows if not is_remark(cells)):
        return [sheet]
    edges = [0, *(_cut(names, columns, runs, run) for run in runs[1:]), None]
    parts = [slice(*pair) for pair in pairwise(edges)]
    return [
        replace(sheet, rows=partial(_part, sheet, header_row, parts, part), delimiters=delimiter)
        for part in parts
    ]


def _own_times(names: list[str], columns: list[list[str]]) -> list[list[int]]:
    """Return each table's columns of times. Values stand between those of two tables."""
    runs: list[list[int]] = []
    apart = True
    for at, cells in enumerate(columns):
        if _holds_times(names[at], cells):
            if apart:
                runs.append([])
            runs[-1].append(at)
            apart = False
        elif _holds_values(names[at], cells):
            apart = True
    runs = [run for run in runs if _tells_slots(run, columns)]
    if len(runs) < 2:
        return runs
    values = [at for at, cells in enumerate(columns) if _holds_values(names[at], cells)]
    measured = [at for at in values if not _is_aside(names[at])]
    # The last times have values of their own after them, unless every table begins with its values.
    is_table = any(at > runs[-1][-1] or at < runs[0][0] for at in measured)
    return runs if is_table else runs[:-1]


def _holds_times(name: str, cells: list[str]) -> bool:
    timed = sum(bool(DATED.search(cell)) for cell in cells) > len(cells) / 2
    is_id = timed and cells[-1].isdecimal() and len(set(cells)) < 3
    text = words(name)
    return timed and not (is_id or say.NOT_A_TIME.search(text) or say.EVENT.search(text))


def _holds_values(name: str, cells: list[str]) -> bool:
    counts_slots = say.HOUR.search(words(name)) and not meaning_of(name).energy
    numeric = any(is_number(cell) and not DATED.search(cell) for cell in cells[:3])
    return numeric and not counts_slots


def _is_aside(name: str) -> bool:
    meaning = meaning_of(name)
    return meaning.unrelated and not meaning.gas


def _tells_slots(run: list[int], columns: list[list[str]]) -> bool:
    """Return whether these times have a date and move on, unlike the date of a bill."""
    times = list(zip(*(columns[at] for at in run), strict=False))
    has_date = any(DATE.search(cell) for cell in times[len(times) // 2])
    return has_date and len(set(times)) > len(times) / 4


def _may_be_one_slots(names: list[str], runs: list[list[int]]) -> bool:
    """Return whether, by their names, different times in a row may yet be about the same slot.

    They may be its start and its end, or in two zones, or one may be of something else.
    """
    headers = [[names[at] for at in run] for run in runs]
    ends = [all(side_of(name) is Role.END for name in header) for header in headers]
    in_utc = {any(map(says_utc, header)) for header in headers}
    known = {any(role_of(name) in TIME_ROLES for name in header) for header in headers}
    return ends == [False, True] or len(in_utc) > 1 or len(known) > 1


def _agree(cells: list[str], runs: list[list[int]], same: Callable[[str], object]) -> bool:
    """Return whether a row's times are alike in each run, as they are if the tables are one."""
    times = [" ".join(cells[at] for at in run if at < len(cells)).strip() for run in runs]
    return len(set(map(same, times))) == 1


def _cut(names: list[str], columns: list[list[str]], runs: list[list[int]], run: list[int]) -> int:
    """Return the first column of the table that has these times."""
    before = runs[runs.index(run) - 1][-1]
    gaps = [at for at in range(before, run[0]) if not (names[at] or columns[at])]
    # Without a gap, each table has as many columns before its times as the first.
    return gaps[-1] + 1 if gaps else max(run[0] - runs[0][0], before + 1)


def _part(
    sheet: Sheet, header_row: int, parts: list[slice], part: slice, delimiter: str
) -> Iterator[Row]:
    for number, cells in sheet.rows(delimiter):
        # A title that only the first table has is the whole sheet's, unless it names a direction.
        shared = number < header_row and not any(cells[parts[1].start :])
        if shared and not any(meaning_of(cell).role for cell in cells):
            yield number, cells
        elif any(cells[part]):
            yield number, cells[part]
