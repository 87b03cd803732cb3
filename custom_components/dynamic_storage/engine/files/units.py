"""Prices to currency per kWh, and energy to mean kW."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..series import HOUR, Floats, Ints, Series
from .names import STANDARD_NAMES, unit_of, words
from .options import PRICE_ROLES, FileError, ReadOptions, Role
from .table import Column
from .timeline import last_at_each

# What to divide by.
PRICE_UNITS = {"kwh": 1, "cent": 100, "mwh": 1000}
ENERGY_UNITS = {"kwh": 1, "wh": 1000, "kw": 1, "w": 1000, "meter-kwh": 1, "meter-wh": 1000}
POWER_UNITS = ("kw", "w")
# An inverter on standby reads a little below zero.
STANDBY_KW = 0.1


def find_units(columns: Mapping[Role, Column], options: ReadOptions) -> dict[Role, str]:
    """Return each column's unit: from its header, else from the user. Never from its size."""
    stated = {role: unit_of(column.name, role) for role, column in columns.items()}
    prices_are_per_kwh = {stated.get(role) for role in PRICE_ROLES} <= {None, "kwh"}
    units = {}
    for role, column in columns.items():
        is_price = role in PRICE_ROLES
        flag = "--price-unit" if is_price else f"--{role}-unit"
        given, unit = options.units.get(role), stated[role]
        if given and unit and unit != given.removeprefix("meter-"):
            raise FileError(f"{column.file}: {flag} {given} contradicts the name {column.name!r}")
        standard = is_price and prices_are_per_kwh and words(column.name) in STANDARD_NAMES
        if not (unit := given or unit or ("kwh" if standard else None)):
            raise FileError(
                f"{column.file}: {column.name!r} has no unit; give it with {flag} "
                f"({', '.join(PRICE_UNITS if is_price else ENERGY_UNITS)})"
            )
        if STANDARD_NAMES.get(words(column.name)) is not role:
            options.note(f"{column.file}: reading {column.name!r} as the {role}, unit {unit}")
        units[role] = unit
    return units


def refuse_negative(column: Column, values: Floats, options: ReadOptions) -> Floats:
    """Return load or solar in kW without negative values, which would mean another sign rule."""
    negative = values < -STANDBY_KW
    if negative.any() and not options.skip_bad_rows:
        raise column.error(
            int(negative.argmax()),
            "is negative, but load and solar each count upwards from 0; "
            "correct it, or pass --skip-bad-rows",
        )
    return np.where(negative, np.nan, np.maximum(values, 0))


def meter_power(instants: Ints, readings_kwh: Floats) -> Series:
    """Return the mean kW between the readings of a meter that may restart at 0."""
    order = np.argsort(instants, kind="stable")
    known = order[~np.isnan(readings_kwh[order])]
    instants, readings = instants[known], readings_kwh[known]
    # A meter that drops out may read 0 and then carry on where it was.
    positive = np.flatnonzero(readings > 0)
    kept = np.ones(len(readings), bool)
    for before in np.flatnonzero(np.diff(positive) > 1):
        last, following = positive[before], positive[before + 1]
        kept[last + 1 : following] = readings[following] < readings[last]
    instants, readings = instants[kept], readings[kept]
    rise = np.diff(readings, prepend=readings[:1])
    restarted = readings < 0.9 * (readings - rise)
    edges, total = last_at_each(instants, np.where(restarted, readings, rise).clip(0).cumsum())
    return Series.from_edges(edges, np.diff(total) * HOUR / np.diff(edges))
