"""Turning the rows of a reply or an attribute into a series, and questions about one."""

import math
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from homeassistant.util import dt as dt_util
from numpy.lib.stride_tricks import sliding_window_view

from ..engine.bill.periods import LARGEST_PRICE
from ..engine.inputs import SLOT_LENGTHS
from ..engine.series import DAY, HOUR, Series

MINUTE = 60
_QUARTER = 15 * MINUTE
_LAST_INSTANT = 2**33
_NEIGHBOURS = 4


def number(value: Any) -> float:
    """Return a number or its text as a float, and NaN for anything else."""
    try:
        result = float(value)
    except TypeError, ValueError, OverflowError:
        return math.nan
    return result if math.isfinite(result) and not isinstance(value, bool) else math.nan


def instant(value: object) -> float:
    """Return a datetime or its ISO text as epoch seconds, and NaN for anything else."""
    try:
        moment = value if isinstance(value, datetime) else datetime.fromisoformat(str(value))
        return dt_util.as_utc(moment).timestamp()
    except ValueError, OverflowError:
        return math.nan


def items(value: object) -> list[Mapping[str, Any]]:
    """Return the mappings in a list that may be absent or hold other things."""
    if not isinstance(value, list | tuple):
        return []
    return [item for item in value if isinstance(item, Mapping)]


def from_spans(rows: Iterable[tuple[float, float, float]], scale: float = 1) -> Series:
    """Build prices from (start, end, price). Edges move to the nearest minute."""
    table = np.array(list(rows), dtype=np.float64).reshape(-1, 3)
    dated = ((table[:, :2] > 0) & (table[:, :2] < _LAST_INSTANT)).all(axis=1)
    table = table[dated & (np.abs(table[:, 2]) < LARGEST_PRICE / scale)]
    table[:, :2] = np.rint(table[:, :2] / MINUTE) * MINUTE
    table[:, 2] = (table[:, 2] * scale).round(10)
    return Series.from_rows(zip(*table.T, strict=True))


def from_starts(rows: Iterable[tuple[float, float]], scale: float = 1) -> Series:
    """Build prices from (start, price), where a slot's length must be read from its neighbours.

    A slot lasts as long as the shortest step in the few before it, or in the few from it on,
    whichever is longer. So a change of length is followed, and a gap stays a gap.
    """
    dated = [(round(at / MINUTE) * MINUTE, price) for at, price in rows if 0 < at < _LAST_INSTANT]
    starts = np.unique([start for start, _ in dated])
    if len(starts) < 2:
        return from_spans(((start, start + HOUR, price) for start, price in dated), scale)
    steps = np.minimum(np.diff(starts), HOUR)
    padded = np.pad(steps, _NEIGHBOURS, constant_values=steps.min())
    padded[:_NEIGHBOURS] = steps[:_NEIGHBOURS].min()
    padded[-_NEIGHBOURS:] = steps[-_NEIGHBOURS:].min()
    shortest = sliding_window_view(padded, _NEIGHBOURS).min(axis=1)
    lengths = np.maximum(shortest[:-_NEIGHBOURS], shortest[_NEIGHBOURS:])
    end = dict(zip(starts.tolist(), (starts + lengths).tolist(), strict=True))
    return from_spans(((start, end[start], price) for start, price in dated), scale)


def from_ends(rows: Iterable[tuple[float, float]], scale: float = 1) -> Series:
    """Build prices from (end, price), as `from_starts` would with time running backwards."""
    pivot = _LAST_INSTANT // HOUR * HOUR
    mirrored = from_starts(((pivot - end, price) for end, price in rows), scale)
    return Series(pivot - mirrored.end[::-1], pivot - mirrored.start[::-1], mirrored.value[::-1])


def clipped(series: Series, since: float, until: float) -> Series:
    """Return the part between two instants, cutting the rows that cross them."""
    part = series.between(since, until)
    return Series(np.maximum(part.start, int(since)), np.minimum(part.end, int(until)), part.value)


def equal(one: Series, other: Series) -> bool:
    """Tell whether two series have the same rows."""
    pairs = (one.value, other.value), (one.start, other.start), (one.end, other.end)
    return one is other or all(np.array_equal(*pair) for pair in pairs)


def gaps(series: Series, since: float, until: float) -> list[tuple[float, float]]:
    """Return the periods between two instants that have no value, oldest first."""
    part = series.between(since, until)
    starts, ends = np.append(since, part.end), np.append(part.start, until)
    missing = ends > starts
    return list(zip(starts[missing].tolist(), ends[missing].tolist(), strict=True))


def runs(series: Series) -> Series:
    """Join adjoining rows that have the same value."""
    if not len(series):
        return series
    breaks = (series.value[1:] != series.value[:-1]) | (series.start[1:] != series.end[:-1])
    first, last = np.append(True, breaks), np.append(breaks, True)
    return Series(series.start[first], series.end[last], series.value[first])


def known_until(series: Series, now: float) -> float:
    """Return where the unbroken run of values from now on ends; now itself if there is none."""
    return gaps(series, now, math.inf)[0][0]


def slot_length(price: Series, now: float) -> int:
    """Return the length of slot, in seconds, that prices have had lately."""
    recent = price.between(now - DAY, math.inf)
    typical = np.median(recent.end - recent.start) if len(recent) >= _NEIGHBOURS else HOUR
    fitting = (slot for slot in SLOT_LENGTHS if slot <= typical and not _splits(recent, slot, now))
    return max(fitting, default=SLOT_LENGTHS[0])


def _splits(price: Series, slot: int, now: float) -> bool:
    """Tell whether periods meet inside such slots, as those of a tariff from 00:30 to 05:30 do.

    A sensor that is late for once does not count: it leaves a long period and a short one.
    """
    joined = runs(price)
    offset = dt_util.as_local(dt_util.utc_from_timestamp(now)).utcoffset() or timedelta()
    edges = joined.start[1:] + int(offset.total_seconds())
    inside = (edges % slot > 0) & (edges % _QUARTER == 0) & (joined.start[1:] == joined.end[:-1])
    seconds = joined.end - joined.start
    shorter, longer = np.minimum(seconds[:-1], seconds[1:]), np.maximum(seconds[:-1], seconds[1:])
    return bool((inside & ((shorter >= slot) | (longer > 2 * slot))).any())
