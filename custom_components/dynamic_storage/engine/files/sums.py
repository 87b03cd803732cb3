"""Several channels of one role: which of them add up, and their sum."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..series import HOUR, Floats, Ints, Series
from . import vocabulary as say
from .channels import Reading
from .names import listed, words
from .options import FileError, ReadOptions, Role, column_flag
from .units import known

Mask = NDArray[np.bool_]

# Where a file has the same flow twice, the more exact counts.
_KINDS = ("energy", "readings", "power")
_OPPOSITES = {
    Role.EXPORT: (Role.LOAD, Role.IMPORT),
    Role.SOLAR: (Role.IMPORT,),
    Role.IMPORT: (Role.EXPORT,),
}


def parts_of(readings: Sequence[Reading], *, has_export: bool) -> list[Reading]:
    """Return those of one role's readings whose sum is the whole. Raises FileError in doubt."""
    if len(readings) == 1 or all(one.use.certain for one in readings):
        return list(readings)
    live = [one for one in readings if one.series.value.any()] or list(readings[:1])
    live = [one for one in live if not any(sums_up(one.series, finer.series) for finer in live)]
    # "Usage 1" and "Usage 2" may be a meter's two directions, unless the export is elsewhere.
    marks = [mark[0] for one in live for mark in say.REGISTER.finditer(words(one.name))]
    numbered = len(live) > 1 and "".join(marks).isdecimal() and "tarif" not in words(live[0].name)
    if numbered and live[0].use.role is Role.LOAD and not has_export:
        raise _rivals(live)
    extra = [one for one in live if say.CONTROLLED.search(words(one.name))]
    kinds = [[one for one in live if one.kind == kind and one not in extra] for kind in _KINDS]
    best, *others = [_parts(same) for same in kinds if same] or [[]]
    for other in others:
        first = max(min(one.series.start[0] for one in part) for part in (best, other))
        last = min(max(one.series.end[-1] for one in part) for part in (best, other))
        totals = [
            sum(_total(one.series.between(first, last)) for one in part) for part in (best, other)
        ]
        if not math.isclose(*totals, rel_tol=0.03, abs_tol=0.01):
            raise _rivals([*best, *other])
    return best + extra


def _total(series: Series) -> float:
    return float(np.dot(series.value, series.end - series.start)) / HOUR


def _parts(readings: list[Reading]) -> list[Reading]:
    meters = {one.use.channel.meaning.meter for one in readings}
    if len(readings) == 1 or (len(meters) == 1 and None not in meters):
        return readings
    start, end, columns = _aligned([one.series for one in readings])
    if _take_turns(columns):
        return readings
    kwh = [np.nan_to_num(column) * (end - start) / HOUR for column in columns]
    whole = int(np.argmax([column.sum() for column in kwh]))
    rest = sum(kwh) - kwh[whole]
    copies = all(np.allclose(column, kwh[whole], atol=0.002) for column in kwh)
    if copies or abs(kwh[whole] - rest).sum() <= 0.02 * kwh[whole].sum():
        return [readings[whole]]
    raise _rivals(readings)


def sums_up(coarse: Series, fine: Series) -> bool:
    """Return whether a series is another one again, in longer slots."""
    if not 0 < len(coarse) <= len(fine) / 2:
        return False
    edges = _union(coarse.start, coarse.end)
    means = fine.means(edges, 1)[edges.searchsorted(coarse.start)]
    return bool(abs(means - coarse.value).sum() <= 0.02 * coarse.value.sum())


def _take_turns(columns: Sequence[Floats]) -> bool:
    """Return whether only one has a value at a time, as a meter's tariffs do, and all recur."""
    present = [~np.isnan(column) for column in columns]
    overlap = int(np.count_nonzero(np.sum(present, axis=0) > 1))
    return overlap <= len(present[0]) / 50 and all(_count_runs(one) >= 2 for one in present)


def _count_runs(mask: Mask) -> int:
    return int(np.count_nonzero(mask[1:] & ~mask[:-1])) + int(mask[:1].sum())


def _rivals(readings: Sequence[Reading]) -> FileError:
    file, role = readings[0].use.channel.column.file, readings[0].use.role
    first, second = (one.name for one in readings[:2])
    other = Role.IMPORT if role is Role.EXPORT else Role.EXPORT
    return FileError(
        f"{file}: {listed([one.name for one in readings])} could each be the {role}; choose, as in "
        f"{column_flag(file, role, first)}. Name several to sum them, and say what another is, "
        f"as in {column_flag(file, other, second)}"
    )


def added(one: Series, other: Series) -> Series:
    """Return the sum of two series, and the one alone where the other has no value."""
    start, end, columns = _aligned([one, other])
    total = np.nansum(columns, axis=0)
    return known(start, end, np.where(np.isnan(columns).all(axis=0), np.nan, total))


def _aligned(parts: Sequence[Series]) -> tuple[Ints, Ints, list[Floats]]:
    """Return slots that all parts fit, and each part's value in them, or NaN."""
    first = parts[0]
    if all(
        np.array_equal(one.start, first.start) and np.array_equal(one.end, first.end)
        for one in parts
    ):
        return first.start, first.end, [one.value for one in parts]
    edges = np.empty(0, np.int64)
    for one in parts:
        edges = _union(edges, _union(one.start, one.end))
    return edges[:-1], edges[1:], [_at(one, edges[:-1]) for one in parts]


def _union(some: Ints, others: Ints) -> Ints:
    both: Ints = np.concatenate([some, others])
    both.sort(kind="stable")
    first: Mask = np.append(True, both[1:] != both[:-1])
    return both[first[: len(both)]]


def _at(series: Series, instants: Ints) -> Floats:
    if not len(series):
        return np.full(len(instants), np.nan)
    row = series.end.searchsorted(instants, "right").clip(max=len(series) - 1)
    values: Floats = series.value[row]
    values[series.start[row] > instants] = np.nan
    values[instants >= series.end[-1]] = np.nan
    return values


def summed(role: Role, parts: dict[Role, list[Reading]], options: ReadOptions) -> Series:
    """Return a role's sum. A register that has values only while it counts is 0 between them."""
    readings = parts[role]
    series = readings[0].series
    opposites = [one.series for other in _OPPOSITES.get(role, ()) for one in parts.get(other, ())]
    if len(readings) > 1 or opposites:
        start, end, columns = _aligned([*(one.series for one in readings), *opposites])
        own = columns[: len(readings)]
        counting = np.zeros(len(start), bool)
        for at, column in enumerate(columns):
            counting |= ~np.isnan(column) if at < len(own) else column > 0
        total = np.zeros(len(start))
        for reading, column in zip(readings, own, strict=True):
            idle = _idle(reading, column, counting, len(own) > 1, options)
            total += np.where(idle, 0, column)
        series = known(start, end, total)
    for reading in readings:
        _check_blanks(reading, series, options)
    return series


def _idle(
    reading: Reading, column: Floats, counting: Mask, shared: bool, options: ReadOptions
) -> Mask:
    """Return where a channel has no value because it had nothing to count."""
    absent: Mask = np.isnan(column) & counting
    if np.count_nonzero(absent) > len(absent) / 10 and _count_runs(absent) >= 2:
        return absent
    # A register may come into use, or go out of it.
    there = np.flatnonzero(~np.isnan(column))
    absent[there[0] : there[-1]] = False
    if shared and absent.any():
        options.note(
            f"{reading.use.channel.column.file}: {reading.name!r} counts as 0 before its first "
            "value and after its last"
        )
    return absent & shared


def _check_blanks(reading: Reading, series: Series, options: ReadOptions) -> None:
    """Let a column begin late or end early, but have holes only if the user says so."""
    lost = np.isnan(_at(series, reading.blank_starts))
    if not lost.any() or reading.use.role is Role.HINT:
        return
    column, starts, cells = (
        reading.use.channel.column,
        reading.blank_starts[lost],
        reading.blank_cells[lost],
    )
    holes = (starts > reading.series.start[0]) & (starts < reading.series.start[-1])
    if holes.any() and not options.skip_bad_rows:
        cause = "is a missing value; fill it in, or pass --skip-bad-rows"
        raise column.error(int(cells[holes.argmax()]), cause)
    place = column.place(int(cells[0]))
    options.note(f"{place}: no usable value; rows left out for this: {len(cells)}")
