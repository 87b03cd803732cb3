"""Totals that stand among the slots or beside them, and would count their energy twice."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import islice, takewhile

import numpy as np
from numpy.typing import NDArray

from ..series import DAY, HOUR, Floats, Ints
from . import vocabulary as say
from .cells import Column
from .channels import Reading, Use
from .names import words
from .numbers import has_numbers, numbers_or_nan
from .options import FileError, ReadOptions
from .spellings import DATE, DATED
from .table import Table
from .timeline import Stamps

Mask = NDArray[np.bool_]

MINUTE = 60
# Totals are rounded, or made from values that were.
TOLERANCE = 0.005
# A slot may equal the sum of fewer by chance.
FEWEST_PARTS = 3
_CLOCK = re.compile(r"\d:\d\d")
_WORD = re.compile(r"[^\W\d]{3}")


class NoSlots:
    """Stands in for the times of a column of totals, which no flag may bill at its rows' times."""

    def read(self, use: Use, unit: str, values: Floats, options: ReadOptions) -> Reading:
        """Refuse."""
        raise FileError(
            f"{use.channel.column.file}: {use.channel.name!r} holds totals, and no value for each "
            f"slot; do not name it as the {use.role}"
        )


def without_untimed_totals(table: Table, options: ReadOptions) -> Table:
    """Leave out the rows that have a date, but a word such as "Total" or nothing for a time."""
    totals = np.zeros(len(table.columns[0].rows), bool)
    dates = [at for at, cells in enumerate(table.samples) if _mostly(DATE, cells)]
    for at, cells in enumerate(table.samples):
        column = table.columns[at]
        if _mostly(DATED, cells) or _mostly(re.compile(r"^\d{1,3}$"), cells):
            totals |= _says_total(column)
        if dates and _mostly(_CLOCK, cells):
            totals |= _without_clock(table, column, table.columns[dates[0]], options)
    if totals.all() or not totals.any():
        return table
    _note(table.columns[0], totals, options)
    return table.take(np.flatnonzero(~totals))


def _mostly(pattern: re.Pattern[str], cells: list[str]) -> bool:
    return sum(bool(pattern.search(cell)) for cell in cells) > len(cells) / 2


def _says_total(column: Column) -> Mask:
    # Most columns have no such word, which their blocks show much sooner than their cells.
    found = (set(re.findall(r"[^\W\d]{3,}", " ".join(block))) for block in column.cells.blocks())
    if not any(map(_is_total, set().union(*found))):
        return np.zeros(len(column.rows), bool)
    return column.parsed(_is_total, bool)


def _is_total(cell: str) -> bool:
    return bool(_WORD.search(cell) and say.TOTAL.search(words(cell)))


def _without_clock(table: Table, clocks: Column, dates: Column, options: ReadOptions) -> Mask:
    """Return the rows without a time of day that are totals by name, by place or by value."""
    untimed = np.array([":" not in cell for cell in clocks.cells], bool)
    rows = np.flatnonzero(untimed)
    if not len(rows):
        return untimed
    if dates is not clocks and not any(clocks.cells.take(rows)):
        days = set(dates.cells)
        if len(set(dates.cells.take(rows))) >= max(0.9 * len(days), 2):
            return untimed
    if not any(clocks.cells.take(rows)) and _are_subtotals(table, untimed, options):
        return untimed
    untimed[rows] = np.any([_says_total(column.take(rows)) for column in table.columns], axis=0)
    return untimed


def _are_subtotals(table: Table, untimed: Mask, options: ReadOptions) -> bool:
    """Return whether each of these rows has the sum of the rows since the last such."""
    section = untimed.cumsum() - untimed
    for column in filter(has_numbers, table.columns):
        values = np.nan_to_num(numbers_or_nan(column, options))
        sums = np.bincount(section, values * ~untimed)[section[untimed]]
        if sums.any() and np.allclose(values[untimed], sums, rtol=TOLERANCE):
            return len(untimed) > FEWEST_PARTS * len(sums)
    return False


def without_timed_totals(
    table: Table, stamps: Stamps, rows: Ints | None, values: Sequence[int], options: ReadOptions
) -> Ints | None:
    """Return a register's rows, or None for all, less those that sum up others."""
    stamps = stamps.take(rows)
    totals = _spanning(stamps)
    if not totals.any() and _has_doubled_midnights(stamps.wall):
        for at in values:
            numbers = numbers_or_nan(table.columns[at].take(rows), options)
            totals |= _sums_of_days(stamps.wall, numbers)
    if not totals.any():
        return rows
    _note(stamps.column, totals, options)
    return np.flatnonzero(~totals) if rows is None else rows[~totals]


def _spanning(stamps: Stamps) -> Mask:
    """Return the rows from whose start to whose end other rows have their slots."""
    totals = np.zeros(len(stamps.wall), bool)
    if stamps.lengths is None:
        return totals
    # An end at 23:59 means 24:00, and so does one at 00:00 that has no date of its own.
    lengths = stamps.lengths + MINUTE * (stamps.lengths % (5 * MINUTE) == 4 * MINUTE)
    lengths[(lengths == 0) & (stamps.wall % DAY == 0)] = DAY
    # A slot in which the clocks change seems long too, but not by whole hours.
    long = np.flatnonzero((lengths > np.median(lengths)) & (lengths % HOUR == 0))
    if len(long):
        starts = np.sort(np.delete(stamps.wall, long))
        first = starts.searchsorted(stamps.wall[long])
        inside = starts.searchsorted(stamps.wall[long] + lengths[long]) - first
        shares_start = np.isin(stamps.wall[long], starts)
        totals[long] = (inside > 1) & (shares_start | (lengths[long] > 3 * HOUR))
    return totals


def _at_midnight(wall: Ints) -> Mask:
    return np.isin(wall % DAY, (0, DAY - MINUTE))


def _has_doubled_midnights(wall: Ints) -> bool:
    days = (wall[_at_midnight(wall)] + MINUTE) // DAY
    return len(np.unique(days)) < len(days)


def _sums_of_days(wall: Ints, values: Floats) -> Mask:
    """Return the rows at midnight whose value is the sum of all others, or of a day's."""
    at_midnight = _at_midnight(wall)
    whole = np.nansum(values)
    totals: Mask = at_midnight & (abs(2 * values - whole) < TOLERANCE * whole)
    totals &= np.count_nonzero(values > 0) > 10 * FEWEST_PARTS
    days = (wall + MINUTE) // DAY
    days -= days.min() - 1
    inner = np.where(at_midnight, 0, np.nan_to_num(values))
    sums = np.bincount(days, inner)
    parts = np.bincount(days, inner != 0)
    edges = np.flatnonzero(at_midnight)
    for day in np.flatnonzero(parts >= FEWEST_PARTS):
        # One of the rows at the day's two ends is a slot of it, and another may be its total.
        rows = edges[(days[edges] == day) | (days[edges] == day + 1)][:8]
        candidates = values[rows, None]
        fits = abs(candidates - values[rows] - sums[day]) <= TOLERANCE * abs(candidates)
        totals[rows[fits.any(axis=1)]] = True
    return totals


def total_columns(
    table: Table, wall: Ints, values: Sequence[int], options: ReadOptions
) -> set[int]:
    """Return the columns that hold another's total, or that belong to a summary at the side."""
    return _summaries(table, values) | _sums_of_others(table, wall, values, options)


def _summaries(table: Table, values: Sequence[int]) -> set[int]:
    """Return the columns with a few values at the top, each after a text such as a month's name."""
    found = set()
    rows = len(table.columns[0].rows)
    for at, column in enumerate(table.columns):
        count = sum(map(bool, table.samples[at]))
        is_short = 0 < count < min(rows / 10, len(table.samples[at]))
        if is_short and _ends_after(column, count) and not has_numbers(column):
            beside = takewhile(values.__contains__, range(at + 1, len(table.columns)))
            found |= {place for place in beside if _ends_after(table.columns[place], count)}
    return found


def _ends_after(column: Column, count: int) -> bool:
    return not any(islice(column.cells, count, None))


def _sums_of_others(
    table: Table, wall: Ints, values: Sequence[int], options: ReadOptions
) -> set[int]:
    """Return the columns that hold another's sum, for each day or for the whole period."""
    most = min(int(np.ptp(wall)) // DAY + 3, len(wall) // 10)
    few = [at for at in values if len(table.columns[at].distinct(most) or ()) > 1]
    if not few or len(values) < 2:
        return set()
    numbers = {at: numbers_or_nan(table.columns[at], options) for at in values}
    # A slot that ends at midnight belongs to the day before.
    periods = [wall // DAY, (wall - 1) // DAY, np.zeros_like(wall)]
    return {at for at in few if any(_sums_up(at, numbers, period) for period in periods)}


def _sums_up(at: int, numbers: Mapping[int, Floats], period: Ints) -> bool:
    period = period - period.min()
    stated = np.zeros(period.max() + 1)
    np.fmax.at(stated, period, numbers[at])
    given = stated > 0
    for other in numbers.keys() - {at}:
        values = np.nan_to_num(numbers[other])
        fits = abs(np.bincount(period, values) - stated) <= TOLERANCE * stated
        fits &= np.bincount(period, values != 0) >= FEWEST_PARTS
        if np.count_nonzero(fits & given) > 0.7 * np.count_nonzero(given):
            return True
    return False


def _note(column: Column, totals: Mask, options: ReadOptions) -> None:
    row = column.rows[totals.argmax()]
    options.note(f"{column.file}, row {row}: totals left out: {np.count_nonzero(totals)}")
