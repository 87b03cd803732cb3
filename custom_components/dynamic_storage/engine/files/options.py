"""What the user can say about files, and the error that asks for it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import tzinfo
from enum import StrEnum
from pathlib import Path


class FileError(ValueError):
    """A file that cannot be read without guessing. The text names the place and the cause."""


class Role(StrEnum):
    """What a column holds."""

    START = "start"
    END = "end"
    DATE = "date"
    PRICE = "price"
    EXPORT_PRICE = "export_price"
    HINT = "price_forecast"
    LOAD = "load"
    SOLAR = "solar"


TIME_ROLES = (Role.START, Role.END, Role.DATE)
PRICE_ROLES = (Role.PRICE, Role.EXPORT_PRICE, Role.HINT)
VALUE_ROLES = (*PRICE_ROLES, Role.LOAD, Role.SOLAR)


@dataclass(frozen=True)
class Source:
    """A file, and the one thing to take from it; with None, all that it has."""

    path: Path
    role: Role | None = None


@dataclass(frozen=True)
class ReadOptions:
    """Answers to what a file leaves open."""

    timezone: tzinfo | None = None
    date_order: str | None = None
    decimal: str | None = None
    history_rows: str | None = None
    """Whether a history export that is all on the hour holds "statistics" or "states"."""
    units: Mapping[Role, str] = field(default_factory=dict)
    columns: Mapping[Role, str] = field(default_factory=dict)
    """The header or entity id that holds a role; an empty name means that none does."""
    skip_bad_rows: bool = False
    note: Callable[[str], None] = lambda _text: None
    """Is told whatever the reader left out or took for granted."""
