"""Energy by the day or the month, in a file that may have finer values too."""

from __future__ import annotations

from dataclasses import dataclass, field

from .channels import Channel
from .choice import named
from .numbers import numbers_or_nan
from .options import (
    PRICE_ROLES,
    VALUE_ROLES,
    WEATHER_ROLES,
    FileError,
    ReadOptions,
    Role,
    TooCoarseError,
    column_flag,
)
from .slots import Slots


@dataclass
class Coarse:
    """What one file's tables had that is too coarse to use."""

    names: list[str] = field(default_factory=list)
    lost_solar: FileError | None = None
    """The error if nothing finer gives the solar or the export."""

    def sift(self, channels: list[Channel], options: ReadOptions) -> list[Channel]:
        """Return the other channels, before anything is asked about those that cannot be used."""
        errors = _errors(channels, options)
        ignored = [one for name in options.chosen(Role.IGNORE) for one in named(channels, name)]
        for one, error in errors.items():
            self.names.append(one.name)
            gives = one.meaning.role in (Role.SOLAR, Role.EXPORT) and one not in ignored
            if gives and (abs(numbers_or_nan(one.column, options)) > 0).any():
                flag = column_flag(one.column.file, Role.IGNORE, one.name)
                self.lost_solar = TooCoarseError(f"{error}; or leave it out with {flag}")
        times = {one.times for one in errors}
        fine = [one for one in channels if one not in errors]
        # A price by the day is of use, and whatever else those rows have is not.
        if errors and all(one.times in times for one in fine):
            if any(one.meaning.role in PRICE_ROLES for one in fine):
                return channels
            raise next(iter(errors.values()))
        return fine


def _errors(channels: list[Channel], options: ReadOptions) -> dict[Channel, TooCoarseError]:
    """Return the error of each coarse channel. Those that the user named raise theirs when read."""
    wanted = [name for role in (*VALUE_ROLES, *WEATHER_ROLES) for name in options.chosen(role)]
    told = [one for name in wanted for one in named(channels, name)]
    errors = {}
    for one in channels:
        may_be_energy = (one.meaning.energy or one.meaning.plain) and not one.empty
        if one in told or not may_be_energy or not isinstance(one.times, Slots):
            continue
        if error := one.times.too_coarse(one.meaning.role):
            errors[one] = error
    return errors
