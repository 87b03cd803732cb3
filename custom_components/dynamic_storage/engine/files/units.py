"""Prices to currency per kWh, and energy to mean kW."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..series import HOUR, Floats, Ints, Series
from .cells import Column
from .channels import Use
from .dips import ROUNDING_KWH, STRETCHES, runs_backwards, stray_readings, trend
from .names import is_standard, unit_of
from .options import PRICE_ROLES, FileError, ReadOptions, Role, column_flag, flag
from .timeline import last_at_each

# What to divide by.
PRICE_UNITS = {"kwh": 1, "cent": 100, "mwh": 1000}
ENERGY_UNITS = {
    "kwh": 1,
    "wh": 1000,
    "mwh": 0.001,
    "kw": 1,
    "w": 1000,
    "meter-kwh": 1,
    "meter-wh": 1000,
}
POWER_UNITS = ("kw", "w")
# An inverter on standby reads a little below zero.
STANDBY_KW = 0.1
# A jump of a meter above this, and far above its others, is a new meter or a fault.
IMPOSSIBLE_KW = 100


def unit_flag(role: Role) -> str:
    """Return the name of the flag that gives a role's unit."""
    if role in PRICE_ROLES:
        return "price-unit"
    return "solar-unit" if role in (Role.SOLAR, Role.EXPORT, Role.SOLAR_FORECAST) else "load-unit"


def given_unit(role: Role, options: ReadOptions) -> str | None:
    """Return the unit that the user gave. A meter's import and export share theirs."""
    if role in (*PRICE_ROLES, Role.LOAD, Role.SOLAR):
        return options.units.get(role)
    if role is Role.SOLAR_FORECAST:
        return options.units.get(Role.SOLAR)
    kin = (role, Role.SOLAR, Role.LOAD) if role is Role.EXPORT else (role, Role.LOAD)
    return next(filter(None, map(options.units.get, kin)), None)


def find_units(uses: Sequence[Use], options: ReadOptions) -> list[str]:
    """Return each channel's unit: from its name, else from the user. Never from its size."""
    stated = [
        use.channel.meaning.unit
        if (use.role in PRICE_ROLES) == (use.channel.meaning.role in PRICE_ROLES)
        else unit_of(use.channel.name, use.role)
        for use in uses
    ]
    prices = {unit for use, unit in zip(uses, stated, strict=True) if use.role in PRICE_ROLES}
    units = []
    for use, unit in zip(uses, stated, strict=True):
        name, file, is_price = use.channel.name, use.channel.column.file, use.role in PRICE_ROLES
        given, option = given_unit(use.role, options), unit_flag(use.role)
        if given and unit and unit != given.removeprefix("meter-"):
            if use.role is not Role.EXPORT:
                raise FileError(
                    f"{file}: --{option} {given} contradicts the name {name!r}; if it is for "
                    f"another file, write --{option} FILE:{given}"
                )
            given = None
        standard = is_price and prices <= {None, "kwh"} and is_standard(name)
        titled = None if is_price else use.channel.title_unit
        if not (unit := given or unit or titled or ("kwh" if standard else None)):
            raise FileError(
                f"{file}: {name!r} has no unit; give it with --{option} "
                f"({', '.join(PRICE_UNITS if is_price else ENERGY_UNITS)}), as in "
                f"{flag(option, file, 'kwh')}, or leave it out with "
                f"{column_flag(file, Role.IGNORE, name)}"
            )
        units.append(unit)
    return units


def upwards(role: Role, values: Floats) -> Floats:
    """Return what flows out of the house as a positive amount, where a file writes it negative."""
    if role in (Role.EXPORT, Role.SOLAR, Role.CHARGE, Role.DISCHARGE) and not (values > 0).any():
        return -values if (values < -STANDBY_KW).any() else values
    return values


def refuse_negative(
    column: Column, values: Floats, options: ReadOptions, cells: Ints | None = None
) -> Floats:
    """Return kW without negative values, which would mean another sign rule.

    `cells` has each value's place in the column, where their orders differ.
    """
    negative = values < -STANDBY_KW
    if negative.any():
        at = int(negative.argmax())
        net = column_flag(column.file, Role.GRID, column.name)
        # So many are no faults, and leaving them out would leave out a solar home's sunny hours.
        regular = np.count_nonzero(negative) > max(len(values) / 20, 24)
        if regular or not options.skip_bad_rows:
            raise column.error(
                at if cells is None else int(cells[at]),
                "is negative, but load and solar each count upwards from 0; if this is import "
                f"less export, pass {net}" + ("" if regular else "; else --skip-bad-rows"),
            )
    values = np.maximum(values, 0)
    values[negative] = np.nan
    return values


def counts_up(values: Floats) -> Literal["yes", "perhaps", "no"]:
    """Return whether values in order of time run like a meter's readings."""
    values = values[~np.isnan(values)]
    steps = np.diff(values)
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    if not rises:
        return "no"
    if rises > 24 and falls <= rises / 200:
        return "yes"
    if not falls and values[0] > 200 * steps.max():
        return "yes"
    levels = trend(values)
    if never_falls(levels) and np.count_nonzero(np.diff(levels)) > STRETCHES / 2:
        return "yes"
    # A counter may start again each day. Energy in a slot falls about as often as it rises.
    return "perhaps" if rises > (24 if falls else 4) and falls < rises / 6 else "no"


def never_falls(values: Floats) -> bool:
    """Return whether each value is at least the one before."""
    values = values[~np.isnan(values)]
    return bool((values[1:] >= values[:-1]).all())


def holds_its_level(values: Floats) -> bool:
    """Return whether values never fall, but for dips from a level that is far above their steps."""
    if never_falls(values):
        return True
    values = values[~np.isnan(values)]
    levels = trend(values)
    if not len(levels):
        return False
    steps = abs(np.diff(values))
    holds = (levels[1:] > 0.95 * levels[:-1]).all()
    return bool(holds and levels[0] > 20 * np.median(steps[steps > 0]))


def read_meter(use: Use, instants: Ints, kwh: Floats, options: ReadOptions) -> Series:
    """Return the mean kW of a channel of readings, and tell the user what is amiss with them."""
    channel = f"{use.channel.column.file}: {use.channel.name!r}"
    if runs_backwards(kwh):
        raise FileError(
            f"{channel} runs backwards at times, so it is not the reading of one direction; "
            "download the import and the export apart, or the energy of each slot"
        )
    return meter_power(instants, kwh, lambda text: options.note(f"{channel} {text}"))


def meter_power(
    instants: Ints, readings_kwh: Floats, note: Callable[[str], None] = lambda _text: None
) -> Series:
    """Return the mean kW between the readings of a meter that may dip, or restart at 0."""
    readings = readings_kwh
    if (instants[1:] < instants[:-1]).any():
        order = np.argsort(instants, kind="stable")
        instants, readings = instants[order], readings[order]
    if not (readings > 0).all():
        kept = ~np.isnan(readings) & ~_drop_outs(readings)
        instants, readings = instants[kept], readings[kept]
    if (stray := stray_readings(instants, readings)).any():
        note(f"dips or leaps and comes back; readings left out for this: {stray.sum()}")
        instants, readings = instants[~stray], readings[~stray]
    rise = np.diff(readings, prepend=readings[:1])
    falls = np.flatnonzero(rise < 0)
    restarts = _are_restarts(instants, readings, falls)
    replaced = falls[~restarts & (rise[falls] < -ROUNDING_KWH)]
    rise[falls[restarts]] = readings[falls[restarts]]
    edges, total = last_at_each(instants, rise.clip(0, out=rise).cumsum(out=rise))
    power = np.diff(total) * HOUR
    power /= np.diff(edges)
    power[np.isin(edges[1:], instants[replaced])] = np.nan
    if len(power) > 24 and power.max() > IMPOSSIBLE_KW:
        jumps = np.flatnonzero(power > max(IMPOSSIBLE_KW, 50 * np.quantile(power, 0.95)))
        # Readings a moment apart make any small step look steep.
        power[jumps[total[jumps + 1] - total[jumps] > IMPOSSIBLE_KW / 4]] = np.nan
    return known(edges[:-1], edges[1:], power)


def _are_restarts(instants: Ints, readings: Floats, falls: Ints) -> NDArray[np.bool_]:
    """Return which falls are to what the meter could have counted from 0, unlike a new meter's."""
    if not len(falls):
        return np.zeros(0, bool)
    steps = np.diff(readings)
    seconds = np.diff(instants).clip(1)
    could = np.maximum(2 * (steps / seconds).max() * seconds[falls - 1], steps.max())
    restarts: NDArray[np.bool_] = readings[falls] <= np.minimum(could, 0.9 * readings[falls - 1])
    return restarts


def _drop_outs(readings: Floats) -> NDArray[np.bool_]:
    """Return where a meter reads 0, and then carries on where it was."""
    positive = np.flatnonzero(readings > 0)
    dropped = np.zeros(len(readings), bool)
    for before in np.flatnonzero(np.diff(positive) > 1):
        last, following = positive[before], positive[before + 1]
        dropped[last + 1 : following] = readings[following] >= readings[last]
    return dropped


def known(start: Ints, end: Ints, values: Floats) -> Series:
    """Return the slots that have a value. A file's columns share their times if they all have."""
    if not (missing := np.isnan(values)).any():
        return Series(start, end, values)
    return Series(start[~missing], end[~missing], values[~missing])
