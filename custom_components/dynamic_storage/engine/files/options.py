"""What the user can say about files, and the error that asks for it."""

from __future__ import annotations

import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from enum import StrEnum
from pathlib import Path

# What stands between a workbook's path and its sheet's title, in messages.
SHEET = ", sheet "


class FileError(ValueError):
    """A file that cannot be read without guessing. The text names the place and the cause."""


class NothingToReadError(FileError):
    """A table that is of no use, and that another in its file may make up for."""


class TooCoarseError(NothingToReadError):
    """Energy by the day or the month, which no battery can be judged by."""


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
    IMPORT = "import"
    EXPORT = "export"
    GRID = "grid"
    """Import less export, in one column."""
    CHARGE = "battery_in"
    DISCHARGE = "battery_out"
    SOLAR_FORECAST = "solar_forecast"
    TEMPERATURE = "temperature"
    """Outdoors."""
    IGNORE = "ignore"


TIME_ROLES = (Role.START, Role.END, Role.DATE)
PRICE_ROLES = (Role.PRICE, Role.EXPORT_PRICE, Role.HINT)
FLOW_ROLES = (Role.IMPORT, Role.EXPORT, Role.GRID, Role.CHARGE, Role.DISCHARGE)
ENERGY_ROLES = (Role.LOAD, Role.SOLAR, *FLOW_ROLES)
VALUE_ROLES = (*PRICE_ROLES, *ENERGY_ROLES)
WEATHER_ROLES = (Role.SOLAR_FORECAST, Role.TEMPERATURE)
# Their values hold for a slot, and do not add up over it.
LEVEL_ROLES = (*PRICE_ROLES, Role.TEMPERATURE)


@dataclass(frozen=True)
class Source:
    """A file, and the one thing to take from it; with None, all that it has."""

    path: Path
    role: Role | None = None
    options: ReadOptions | None = None
    """Stands in for the common options, for this file."""


@dataclass(frozen=True)
class ReadOptions:
    """Answers to what a file leaves open."""

    timezone: tzinfo | None = None
    """The home's."""
    date_order: str | None = None
    decimal: str | None = None
    history_rows: str | None = None
    """Whether a history export that is all on the hour holds "statistics" or "states"."""
    units: Mapping[Role, str] = field(default_factory=dict)
    columns: Mapping[Role, str | Sequence[str]] = field(default_factory=dict)
    """The header, register or entity id that holds a role, or several to sum.

    An empty name means that none does.
    """
    skip_bad_rows: bool = False
    note: Callable[[str], None] = lambda _text: None
    """Is told whatever the reader left out or took for granted."""
    file_timezone: tzinfo | None = None
    """The zone of times without an offset, where it is not the home's."""
    stamps: str | None = None
    """Whether each time is the "start" or the "end" of its slot."""
    sheet: str | None = None
    sum_files: bool = False
    """Whether the energy of files that overlap adds up, as that of phases or roofs does."""
    has_own_prices: bool = False
    """Whether the caller fills in the prices. They are then 0, in the load's slots."""
    longest_slot: int = 3600
    """In seconds. Longer slots are split evenly."""

    def chosen(self, role: Role) -> list[str]:
        """Return the names that the user gave for a role."""
        names = self.columns.get(role, ())
        return [name for name in ([names] if isinstance(names, str) else names) if name]


def flag(name: str, file: str, value: str) -> str:
    """Return a flag for one file, ready to paste into a shell."""
    return f"--{name} {shlex.quote(f'{file.partition(SHEET)[0]}:{value}')}"


def column_flag(file: str, role: Role | str, name: str) -> str:
    """Return the flag that gives a column its role."""
    return flag("column", file, f"{role}={name}")
