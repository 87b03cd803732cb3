"""Outdoor temperature and solar forecasts. No bill depends on them, so none stops a read."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..forecast.heating import COLDEST_C, HOTTEST_C
from ..series import Floats
from . import vocabulary as say
from .channels import Channel, Reading, Use
from .choice import named
from .names import STANDARD_NAMES, listed, unit_of, words
from .numbers import parse_numbers
from .options import WEATHER_ROLES, FileError, ReadOptions, Role, column_flag
from .units import given_unit

_SCALES = {
    "fahrenheit": re.compile(r"\b((deg)?f|fahrenheit)\b"),
    "kelvin": re.compile(r"\b(k|kelvin)\b"),
    "celsius": re.compile(r"\b((deg)?c|celsius)\b"),
}


def weather_uses(file: str, channels: Sequence[Channel], options: ReadOptions) -> list[Use]:
    """Return at most one channel for each role: the user's, else the one that its name suggests."""
    taken = [
        one
        for role in options.columns
        for name in options.chosen(role)
        for one in named(channels, name)
    ]
    uses = []
    for role in WEATHER_ROLES:
        if role in options.columns:
            found = [one for name in options.chosen(role) for one in named(channels, name)]
            if len(found) > 1:
                names = listed([one.name for one in found])
                raise FileError(f"{file}: {names} are each named as the {role}; choose one")
            uses += [Use(one, role, certain=True) for one in found]
            continue
        fits = {one: _fit(one.name, role) for one in channels if not (one.empty or one in taken)}
        best = [one for one, fit in fits.items() if 0 < fit == max(fits.values())]
        if len(best) > 1:
            options.note(
                f"{file}: {listed([one.name for one in best])} could each be the {role}; to use "
                f"one, pass {column_flag(file, role, best[0].name)}"
            )
        else:
            uses += [Use(one, role) for one in best]
    return uses


def _fit(name: str, role: Role) -> int:
    """Return how surely a name means the role; 0 if it does not."""
    text = words(name.removeprefix("sensor."))
    if STANDARD_NAMES.get(text) is role:
        return 3
    if role is Role.SOLAR_FORECAST:
        solar = say.PANELS.search(text) or say.PRODUCTION.search(text)
        other = say.PRICE.search(text) or say.CURRENCY.search(text) or "/" in text
        return int(bool(solar and say.FORECAST.search(text) and not other))
    if not say.TEMPERATURE.search(text) or say.EXTREME.search(text):
        return 0
    if say.OUTDOORS.search(text):
        return 2
    # Any further word may make it a room's, a battery's or an inverter's.
    rest = text
    for known in (say.TEMPERATURE, say.FORECAST, say.DEGREES, *_SCALES.values()):
        rest = known.sub("", rest)
    return int(not rest.strip(" /"))


def read_weather(uses: Sequence[Use], delimiter: str, options: ReadOptions) -> list[Reading]:
    """Return °C and mean kW. A cell that is no use leaves a gap."""
    readings = []
    for use in uses:
        try:
            readings.append(_read(use, delimiter, options))
        except FileError as error:
            if use.certain:
                raise
            options.note(f"going without the {use.role}: {error}")
    return [one for one in readings if len(one.series)]


def _read(use: Use, delimiter: str, options: ReadOptions) -> Reading:
    column, name = use.channel.column, use.channel.name
    strict, options = (replace(options, skip_bad_rows=skip) for skip in (False, True))
    try:
        values = parse_numbers({use: column}, delimiter, strict)[use]
    except FileError as error:
        values = parse_numbers({use: column}, delimiter, options)[use]
        options.note(f"{str(error).rpartition(';')[0]}; going without the {use.role} in such rows")
    if np.isnan(values).all():
        raise FileError(f"{column.file}: {name!r} has no numbers")
    if use.role is Role.TEMPERATURE:
        unit, values = _in_celsius(name, values)
        if (absurd := (values < COLDEST_C) | (values > HOTTEST_C)).any():
            options.note(
                f"{column.place(int(absurd.argmax()))}: no outdoor temperature in {unit.title()}; "
                f"values left out for this: {absurd.sum()}"
            )
            values[absurd] = np.nan
    elif not (unit := unit_of(name, Role.SOLAR) or given_unit(Role.SOLAR, options) or ""):
        raise FileError(f"{column.file}: {name!r} has no unit; give it with --solar-unit")
    return use.channel.times.read(use, unit, values, options)


def _in_celsius(name: str, values: Floats) -> tuple[str, Floats]:
    """Return the scale and the values in °C. Without a scale in the name, the warm days tell."""
    warm = np.nanquantile(values, 0.95)
    by_size = "kelvin" if warm > 200 else "fahrenheit" if warm > 45 else "celsius"
    scale = next((scale for scale, said in _SCALES.items() if said.search(words(name))), by_size)
    if scale == "fahrenheit":
        return scale, (values - 32) / 1.8
    return scale, values - 273.15 if scale == "kelvin" else values
