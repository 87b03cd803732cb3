"""The values of flags, each refused with a message that says what is wanted."""

from __future__ import annotations

import math
import os
import re
from argparse import ArgumentTypeError
from collections.abc import Callable, Collection
from datetime import datetime, timedelta, timezone, tzinfo
from typing import TypeVar
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from ..files.names import unit_of
from ..files.numbers import LARGEST
from ..files.options import Role
from ..files.spellings import offset_seconds
from ..inputs import Strategy
from ..series import HOUR

_Value = TypeVar("_Value")
_ROLE_ALIASES = {"load_kwh": Role.LOAD, "pv_kwh": Role.SOLAR}


def number(wanted: str, fits: Callable[[float], bool]) -> Callable[[str], float]:
    """Return a parser for finite numbers that fit."""

    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not (abs(value) < LARGEST and fits(value)):
            raise ArgumentTypeError(f"{text!r} is not {wanted}")
        return value

    return parse


any_number = number("a number, such as 0.15", lambda _value: True)
positive = number("a number above 0, such as 7.5", lambda value: value > 0)
not_negative = number("a number of 0 or more, such as 0.5", lambda value: value >= 0)
efficiency = number("above 0 and at most 1; 90 % is 0.9", lambda value: 0 < value <= 1)
percentile = number("a number from 0 to 100", lambda value: 0 <= value <= 100)
days = number("a whole number from 1 to 400", lambda value: value in range(1, 401))


def capacities(text: str) -> list[float]:
    """Parse 5,10,13.5."""
    return [positive(part) for part in text.split(",")]


def strategies(text: str) -> list[Strategy]:
    """Parse one name, several with commas between them, or `all`."""
    if text.lower() == "all":
        return list(Strategy)
    try:
        return [Strategy(name.strip().lower()) for name in text.split(",")]
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not all or among {', '.join(Strategy)}") from None


def time_of_day(text: str) -> int:
    """Parse HH:MM into seconds after midnight."""
    if not (match := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)", text)):
        raise ArgumentTypeError(f"{text!r} is not a time of day, such as 13:00")
    return int(match[1]) * HOUR + int(match[2]) * 60


def date_and_time(text: str) -> datetime:
    """Parse an ISO date, with or without a time and an offset."""
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a date, such as 2026-01-31") from None


def zone(text: str) -> tzinfo:
    """Parse a zone's name, or an offset that holds all year."""
    try:
        if match := re.fullmatch(r"(?i:utc|gmt)?([-+][\d:]+)", text):
            return timezone(timedelta(seconds=offset_seconds(match[1])))
        return ZoneInfo("UTC" if text.lower() == "utc" else text)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ArgumentTypeError(
            f"{text!r} is not a time zone, such as Europe/Berlin, UTC or UTC+10"
        ) from None


def for_file(parse: Callable[[str], _Value]) -> Callable[[str], tuple[str | None, _Value]]:
    """Return a parser for VALUE, which holds for all files, and for FILE:VALUE."""

    def parse_either(text: str) -> tuple[str | None, _Value]:
        # A path may have a colon, and so may a header or an offset.
        for colon in re.finditer(":", text):
            file = text[: colon.start()]
            if os.path.lexists(file):
                return file, parse(text[colon.end() :])
        return None, parse(text)

    return parse_either


def one_of(
    choices: Collection[str], tidy: Callable[[str], str] = str.lower
) -> Callable[[str], str]:
    """Return a parser for one of these words."""

    def parse(text: str) -> str:
        if tidy(text) not in choices:
            raise ArgumentTypeError(f"{text!r} is not among {', '.join(map(repr, choices))}")
        return tidy(text)

    return parse


def column(text: str) -> tuple[Role, str]:
    """Parse ROLE=NAME."""
    try:
        role, name = text.split("=", 1)
        return _ROLE_ALIASES.get(role) or Role(role), name
    except ValueError:
        raise ArgumentTypeError(
            f"{text!r} is not ROLE=NAME or FILE:ROLE=NAME, with a file that exists and a role "
            f"among {', '.join(Role)}"
        ) from None


def price_unit(text: str) -> str:
    """Accept a unit as people write it, such as EUR/MWh, ct/kWh or cents."""
    return unit_of(text, Role.PRICE) or text
