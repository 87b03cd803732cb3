"""The time zone that a file says its times are in."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from .names import says_utc
from .options import ReadOptions
from .spellings import offset_seconds

# A zone, its winter offset in hours, the names of its winter time, and its other names.
_ZONES = (
    ("Europe/Berlin", 1, "CET MEZ", "CEST MESZ"),
    ("Europe/Helsinki", 2, "EET OEZ", "EEST OESZ"),
    ("Europe/Lisbon", 0, "WET WEZ", "WEST"),
    ("Europe/London", 0, "", "BST"),
    ("America/New_York", -5, "EST", "EDT EPT ET"),
    ("America/Chicago", -6, "CST", "CDT CPT CT"),
    ("America/Denver", -7, "MST", "MDT MPT"),
    ("America/Los_Angeles", -8, "PST", "PDT PPT"),
    ("Australia/Sydney", 10, "AEST", "AEDT"),
    ("Australia/Adelaide", 9.5, "ACST", "ACDT"),
    ("Australia/Perth", 8, "", "AWST"),
    ("Pacific/Auckland", 12, "NZST", "NZDT"),
)
_OFFSET = re.compile(r"(?:UTC|GMT|^) ?([-+]\d\d?(?::?\d\d)?)", re.IGNORECASE)
_NAME = re.compile(r"\b[A-Z][a-z]+(?:/[A-Z][\w-]+){1,2}")


@dataclass(frozen=True)
class Zones:
    """What a file's times may be in. The rows around a change of the clocks tell which."""

    candidates: tuple[tzinfo, ...] = ()
    stated: bool = True
    first_is_usual: bool = True
    """Whether the first can be taken where the rows do not tell."""


def find_zones(texts: list[str], options: ReadOptions) -> Zones:
    """Return the user's zone, else that of the first text to name one, else the home's."""
    if options.file_timezone:
        return Zones((options.file_timezone,))
    for text in texts:
        if zones := _named(text, options.timezone):
            return zones
    return Zones((options.timezone,) if options.timezone else (), stated=False)


def stated_offset(text: str) -> int | None:
    """Return the offset in a text such as UTC+01:00."""
    with suppress(ValueError):
        if match := _OFFSET.search(text):
            return offset_seconds(match[1])
    return None


def _named(text: str, home: tzinfo | None) -> Zones | None:
    for name in _NAME.findall(text):
        with suppress(ZoneInfoNotFoundError, ValueError, OSError):
            return Zones((ZoneInfo(name),))
    capitals = set(re.findall(r"(?<![A-Z])[A-Z]{2,4}(?![A-Za-z])", text))
    for name, hours, winter, others in _ZONES:
        if capitals & set(others.split()):
            return Zones((ZoneInfo(name),))
        if capitals & set(winter.split()):
            # Europe's markets write CET all summer too. Elsewhere EST may mean just that.
            fixed = timezone(timedelta(hours=hours))
            return Zones((ZoneInfo(name), fixed), first_is_usual=name.startswith("Europe"))
    if (offset := stated_offset(text)) is not None:
        # Portals name a zone by its winter offset, and still change the clocks.
        fixed = timezone(timedelta(seconds=offset))
        return Zones((fixed, home) if home else (fixed,))
    return Zones((UTC,)) if says_utc(text) else None
