"""Dates and times in their usual spellings, as wall-clock seconds and UTC offsets."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from datetime import date
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..series import DAY, HOUR, Floats
from .cells import EXACT_NUMBER, BadCellError, Column

DATE_ORDERS = ("dmy", "mdy", "ymd")
# Kept apart, because hour 24 or 25 of a day is not hour 0 or 1 of the next.
PARTS = np.dtype([("day", np.int32), ("seconds", np.int32), ("offset", np.float32)])
Parts = NDArray[Any]

_EPOCH = date(1970, 1, 1).toordinal()
_SPREADSHEET_EPOCH = date(1899, 12, 30).toordinal()
_YEARS = range(1971, 2200)
_MONTHS = [
    "jan|ene|gen",
    "f[eé][bv]",
    "m(ar|är|rz|rt|aa)",
    "a[pbv]r",
    "m(ay|ai|ei|aj|ag)",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|ago|ao[uû]",
    "se[pt]",
    "o[cktu]t",
    "nov",
    "d[eéi][czs]",
]

DATE = re.compile(
    r"(?<![\d.])(?:\d{4}[-/.] ?\d\d?[-/.] ?\d|\d\d?[-/.] ?\d\d?[-/.] ?\d\d)"
    r"|\b\d\d?[-. ]+[^\W\d]{3,9}[-., ]+\d\d|\b[^\W\d]{3,9} \d\d?,? \d{4}"
    r"|^(?:19|20)\d\d[01]\d[0-3]\d(?:$|[T ]\d|\d{4}(?:\d\d)?$)|^\d{10}(?:\d{3})?$"
)
DATED = re.compile(rf"{DATE.pattern}|^\d\d?:\d\d(?!\.\d+\.)|\d\d,? \d\d?:\d\d")
RANGE = re.compile(r"(?: [-\N{EN DASH}] |\N{EN DASH}| (?:to|bis|tot|à) ).*\d[:.]\d\d", re.I)

# What stands before an hour, as in "Kl. 14".
O_CLOCK = r"(?:klo?|kell|godz|ore|hora|uur|um|h)\.? ?"

_STAMP = re.compile(
    r"(?:[^\W\d]{2,10}\.?,? (?=\d+\W+\w+\W+\d+\b(?!:)|[^\W\d]))?"  # a weekday
    r"(?:(\d{8})[T, ]*|(\w{1,9}?[-/., ]+\w{1,9}?[-/., ]+\d{1,4})\.?(?:[T,_ ]+|-(?=\d\d:)|$|(?=Z)))"
    r"(.*)",
    re.IGNORECASE,
)
_CLOCK = re.compile(
    rf"(?:- |{O_CLOCK})?"
    r"(?:(?P<hour>\d\d?)[ab]?(?:[:.h]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d)(?:[.,]\d+)?)?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)?)?(?:\*|uhr|[abh])?"
    r" ?(?P<utc>Z|\(?(?:UTC|GMT)\)?)?(?P<offset>[-+]\d\d?(?::?\d\d)?)?"
    r"(?: [A-Z/]{2,9}| ?[(\[][A-Z_/ ]+[)\]]){0,2}",  # a zone's name, which zones.py reads
    re.IGNORECASE,
)
_TIGHT_RANGE = re.compile(
    rf"(?P<start>\d:\d\d|(?:^|[T ]|\b{O_CLOCK})\d\d?(?:[.h]\d\d| ?h)?)"
    r"(?P<end> ?[-\N{EN DASH}] ?\d\d?(?:[:.h]\d\d){0,2})(?: ?(?:h|uhr|uur|u))?$",
    re.IGNORECASE,
)
_SLOT_NUMBER = re.compile(r"(?:[^\W\d]{1,9}[ _.]?)?(\d{1,3})(?:[ab*]| ?[(\[]?k?wh?[)\]]?)?", re.I)
_SLOT_CLOCK = re.compile(r"\D{0,12}?(\d\d?:\d\d(?::00)?(?: ?[ap]m)?)(\D*\d\d?:\d\d)?", re.I)


def parse_times(column: Column, date_order: str | None) -> tuple[Floats, Floats]:
    """Return wall-clock seconds since 1970, and offsets, which are NaN where none is written."""
    parts = parse_parts(column, date_order)
    refuse_late(column, parts)
    return parts["day"] * float(DAY) + parts["seconds"], parts["offset"].astype(float)


def parse_parts(column: Column, date_order: str | None) -> Parts:
    """Return each cell's day since 1970, its seconds into that day, and its offset or NaN."""
    readings: list[Parts] = []
    failures: list[int] = []
    parse = _parse_range if has_tight_ranges(column) else _parse
    for order in (date_order,) if date_order else _possible_orders(column.cells[0]):
        try:
            readings.append(column.parsed(partial(parse, order), PARTS))
        except BadCellError as bad:
            failures.append(bad.index)
    if not readings:
        raise column.error(max(failures), _NO_TIME)
    for other in readings[1:]:
        if (differs := other["day"] != readings[0]["day"]).any():
            cause = "may have the day or the month first; say which with --date-order"
            raise column.error(int(differs.argmax()), cause)
    return readings[0]


_NO_TIME = "is not a date and time, such as 2026-01-31T18:00+01:00"


def refuse_late(column: Column, parts: Parts) -> None:
    """Refuse times after 24:00."""
    if (late := parts["seconds"] > DAY).any():
        raise column.error(int(late.argmax()), _NO_TIME)


def parse_clocks(column: Column) -> Parts:
    """Return times of day. A bare number counts as so many hours."""
    first = next(column.cells.blocks())
    ranges = has_tight_ranges(column)
    fractions = any(EXACT_NUMBER.fullmatch(cell) or re.match(r"0[.,]\d{3}", cell) for cell in first)

    def parse(cell: str) -> tuple[int, int, float]:
        if fractions:  # A spreadsheet's time, as a share of the day.
            if not 0 <= (share := float(cell.replace(",", "."))) <= 1:
                raise ValueError(cell)
            return 0, round(share * DAY / 60) * 60, math.nan
        if number := _SLOT_NUMBER.fullmatch(cell):
            return 0, int(number[1]) * HOUR, math.nan
        if not cell:
            raise ValueError(cell)
        return 0, *_clock(range_start(cell) if ranges else cell)

    try:
        return column.parsed(parse, PARTS)
    except BadCellError as bad:
        raise column.error(bad.index, "is not a time of day, such as 18:00") from None


def has_tight_ranges(column: Column) -> bool:
    """Return whether times such as 10:00-11:00 are ranges. An offset would stay the same."""
    first = next(column.cells.blocks())[:100]
    return len({end["end"] for cell in first if (end := _TIGHT_RANGE.search(cell))}) > 2


def is_date(cell: str) -> bool:
    """Return whether a cell is a date without a time of day."""
    match = _STAMP.fullmatch(cell[:120])
    return bool(match and not match[3])


def range_start(cell: str) -> str:
    """Return a range such as 10:00-11:00 or 10-11 without its end."""
    return _TIGHT_RANGE.sub(r"\g<start>", cell).removesuffix(" h")


def day_slots(names: Sequence[str]) -> dict[int, int]:
    """Return the time of day at which each column starts, if there is one for each slot."""
    if len(names) < 24:
        return {}
    numbers = {
        at: int(m[1]) for at, name in enumerate(names) if (m := _SLOT_NUMBER.fullmatch(name))
    }
    distinct = sorted(set(numbers.values()))
    if len(distinct) >= 24 and distinct == list(range(distinct[0], distinct[-1] + 1)):
        if distinct[0] > 1 or sum(np.diff(list(numbers.values())) < 0) > 1:
            return {}
        seconds = slot_of_count(len(distinct))
        return {at: (number - distinct[0]) * seconds for at, number in numbers.items()}
    matches = {at: m for at, name in enumerate(names) if (m := _SLOT_CLOCK.match(name))}
    try:
        clocks = {at: _clock(match[1])[0] for at, match in matches.items()}
    except ValueError:
        return {}
    steps = np.diff(sorted(set(clocks.values())))
    if len(steps) < 23 or (steps != steps[0]).any() or steps.sum() < DAY - steps[0]:
        return {}
    first = min(clocks)
    if clocks[first] == 0 or matches[first][2]:
        return clocks
    return {at: (seconds or DAY) - int(steps[0]) for at, seconds in clocks.items()}


def slot_of_count(count: int) -> int:
    """Return the slots' length, if a day of up to 25 hours has so many."""
    return next((size for size in (HOUR, 1800, 900, 600) if count * size <= DAY + HOUR), 300)


def offset_seconds(text: str) -> int:
    """Return an offset such as +01:00, -0530 or +1 in seconds."""
    digits = text[1:].replace(":", "")
    hours, minutes = (int(digits[:-2]), int(digits[-2:])) if digits[2:] else (int(digits), 0)
    if hours > 14 or minutes > 59:
        raise ValueError(text)
    return (hours * HOUR + minutes * 60) * (-1 if text[0] == "-" else 1)


def _possible_orders(cell: str) -> tuple[str, ...]:
    if re.match(r"\d{4}|\d\d?\.", cell):
        return ("dmy",)  # Only day-first countries write dots; a leading year needs no order.
    return DATE_ORDERS if re.match(r"\d\d-\d\d-\d\d\b", cell) else ("dmy", "mdy")


def _parse_range(order: str, cell: str) -> tuple[int, int, float]:
    return _parse(order, range_start(cell))


def _parse(order: str, cell: str) -> tuple[int, int, float]:
    counted = len(cell) not in (8, 12, 14) or not cell.isdecimal()
    if counted and cell.replace(".", "", 1).replace("e-", "", 1).isdecimal():
        return _from_count(float(cell))
    if not (match := _STAMP.fullmatch(" ".join(cell[:120].split()))):
        raise ValueError(cell)
    return _day_number(match[1] or match[2], order), *_clock(match[3])


def _from_count(count: float) -> tuple[int, int, float]:
    """Read a spreadsheet's day number, or Unix time in seconds or milliseconds."""
    if 3e4 < count < 8e4:
        return *divmod(round((count + _SPREADSHEET_EPOCH - _EPOCH) * DAY), DAY), math.nan
    for per_second in (1, 1000):
        # Digits such as 2026013118 would pass for a later Unix time.
        if 9e8 < count / per_second < 2e9:
            return *divmod(int(count // per_second), DAY), 0
    raise ValueError(count)


@lru_cache(maxsize=1024)
def _clock(text: str) -> tuple[int, float]:
    end = RANGE.search(text)
    if not (match := _CLOCK.fullmatch(text[: end.start()] if end else text)):
        raise ValueError(text)
    hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
    if match["half"] and hour <= 12:
        hour = hour % 12 + (12 if match["half"].lower() == "p" else 0)
    if hour > 25 or minute > 59 or second > 59:
        raise ValueError(text)
    offset = 0 if match["utc"] else math.nan
    if match["offset"]:
        offset = offset_seconds(match["offset"])
    return hour * HOUR + minute * 60 + second, offset


@lru_cache(maxsize=16)
def _day_number(text: str, order: str) -> int:
    parts = [text[:4], text[4:6], text[6:]] if text.isdecimal() else re.findall(r"\w+", text)
    for month, pattern in enumerate(_MONTHS, 1):
        for at, part in enumerate(parts[:2]):
            if not part.isdecimal() and re.match(pattern, part, re.IGNORECASE):
                parts[at], order = str(month), ("mdy", "dmy")[at]
    fields = dict(zip("ymd" if len(parts[0]) == 4 else order, map(int, parts), strict=True))
    year = fields["y"] + (2000 if fields["y"] < 100 and len(parts[0]) < 4 else 0)
    if year not in _YEARS:
        raise ValueError(text)
    return date(year, fields["m"], fields["d"]).toordinal() - _EPOCH
