"""Dates and times in their usual spellings, as wall-clock seconds and UTC offsets."""

from __future__ import annotations

import math
import re
from datetime import date, datetime
from functools import lru_cache

import numpy as np

from ..series import DAY, HOUR, Floats
from .options import FileError
from .table import Column

DATE_ORDERS = ("dmy", "mdy", "ymd")
_EPOCH = date(1970, 1, 1).toordinal()
_SPREADSHEET_EPOCH = date(1899, 12, 30).toordinal()
_YEARS = range(1971, 2200)

_MONTHS = [
    "jan",
    "feb",
    "m(ar|är|rz|rt|aa)",
    "apr",
    "m(ay|ai|ei)",
    "jun",
    "jul",
    "aug",
    "sep",
    "o[ck]t",
    "nov",
    "de[cz]",
]
_STAMP = re.compile(
    r"(?:[^\W\d]{2,10}\.?,? (?=\d+\W+\w+\W+\d+\b(?!:)|[^\W\d]))?"  # a weekday
    r"(?P<date>\w{1,9}?[-/., ]+\w{1,9}?[-/., ]+\d{1,4}|\d{8})"
    r"(?:[T, ]+(?P<hour>\d\d?)[:.](?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?"
    r" ?(?P<half>[ap]m)?)?"
    r" ?(?P<utc>Z|\(?(?:UTC|GMT)\)?)?(?P<offset>[-+]\d\d?(?::?\d\d)?)?"
    r"(?: \(?[A-Z/]{2,9}\)?){0,2}",  # a range's zone abbreviations, which several zones may share
    re.IGNORECASE,
)
_END_OF_RANGE = re.compile(r" [-\N{EN DASH}] .*\d:\d\d( ?[ap]m)?", re.IGNORECASE)


def parse_times(column: Column, date_order: str | None) -> tuple[Floats, Floats]:
    """Return wall-clock seconds since 1970, and offsets, which are NaN where none is written."""
    readings: list[Floats] = []
    failures: list[int] = []
    for order in (date_order,) if date_order else _possible_orders(column.cells[0]):
        parsed = np.empty((len(column.cells), 2))
        try:
            for index, cell in enumerate(column.cells):
                parsed[index] = _parse(cell, order)
        except ValueError:
            failures.append(index)
        else:
            readings.append(parsed)
    if not readings:
        raise column.error(max(failures), "is not a date and time, such as 2026-01-31T18:00+01:00")
    for other in readings[1:]:
        if (differs := other[:, 0] != readings[0][:, 0]).any():
            raise _unclear_order(column, int(differs.argmax()))
    return readings[0][:, 0], readings[0][:, 1]


def offset_seconds(text: str) -> int:
    """Return an offset such as +01:00, -0530 or +1 in seconds."""
    digits = text[1:].replace(":", "")
    hours, minutes = (int(digits[:-2]), int(digits[-2:])) if digits[2:] else (int(digits), 0)
    if hours > 14 or minutes > 59:
        raise ValueError(text)
    return (hours * HOUR + minutes * 60) * (-1 if text[0] == "-" else 1)


def _unclear_order(column: Column, index: int) -> FileError:
    return column.error(index, "may have the day or the month first; say which with --date-order")


def _possible_orders(cell: str) -> tuple[str, ...]:
    if re.match(r"\d{4}|\d\d?\.", cell):
        return ("dmy",)  # Only day-first countries write dots; a leading year needs no order.
    return DATE_ORDERS if re.match(r"\d\d-\d\d-\d\d\b", cell) else ("dmy", "mdy")


def _parse(cell: str, order: str) -> tuple[float, float]:
    if cell.replace(".", "", 1).isdecimal():
        return _from_count(float(cell))
    try:
        time = datetime.fromisoformat(cell)
    except ValueError:
        return _from_spelling(cell, order)
    if time.year not in _YEARS:
        raise ValueError(cell)
    offset = time.utcoffset()
    seconds = time.hour * HOUR + time.minute * 60 + time.second
    wall = (time.toordinal() - _EPOCH) * DAY + seconds
    return wall, math.nan if offset is None else offset.total_seconds()


def _from_count(count: float) -> tuple[float, float]:
    """Read a spreadsheet's day number, or Unix time in seconds or milliseconds."""
    if 3e4 < count < 8e4:
        return round((count + _SPREADSHEET_EPOCH - _EPOCH) * DAY), math.nan
    for per_second in (1, 1000):
        # Digits such as 2026013118 would pass for a later Unix time.
        if 9e8 < count / per_second < 2e9:
            return count // per_second, 0
    raise ValueError(count)


def _from_spelling(cell: str, order: str) -> tuple[float, float]:
    match = _STAMP.fullmatch(" ".join(_END_OF_RANGE.sub("", cell[:100]).split()))
    if not match:
        raise ValueError(cell)
    hour, minute, second = (float(match[part] or 0) for part in ("hour", "minute", "second"))
    if match["half"] and hour <= 12:
        hour = hour % 12 + (12 if match["half"].lower() == "pm" else 0)
    seconds = hour * HOUR + minute * 60 + int(second)
    if seconds > DAY or minute > 59 or second >= 60:
        raise ValueError(cell)
    offset = 0 if match["utc"] else math.nan
    if match["offset"]:
        offset = offset_seconds(match["offset"])
    return _day_number(match["date"], order) * DAY + seconds, offset


@lru_cache(maxsize=16)
def _day_number(text: str, order: str) -> int:
    parts = [text[:4], text[4:6], text[6:]] if text.isdecimal() else re.findall(r"\w+", text)
    for month, pattern in enumerate(_MONTHS, 1):
        for at, part in enumerate(parts[:2]):
            if re.match(pattern, part, re.IGNORECASE):
                parts[at], order = str(month), ("mdy", "dmy")[at]
    fields = dict(zip("ymd" if len(parts[0]) == 4 else order, map(int, parts), strict=True))
    year = fields["y"] + (2000 if fields["y"] < 100 else 0)
    if year not in _YEARS:
        raise ValueError(text)
    return date(year, fields["m"], fields["d"]).toordinal() - _EPOCH
