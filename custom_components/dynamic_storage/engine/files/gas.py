"""The wrong download: gas that only a title, a unit or its size gives away."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from . import vocabulary as say
from .channels import Channel
from .names import Meaning, gas_in, is_standard, words
from .numbers import numbers_or_nan
from .options import ReadOptions, Role, column_flag
from .table import Table

# What a cubic metre holds, from the leanest gas to the richest.
KWH_PER_M3 = (8, 13)
FEWEST_ROWS = 12
_WRITTEN_UNIT = re.compile(r"[\d.,]+ ?([^\W\d]+3?)")


def with_gas_marked(channels: list[Channel], table: Table, options: ReadOptions) -> list[Channel]:
    """Return a table's channels, with those known for gas that their own names do not call so."""
    titled = _titled(table)
    marked = []
    for one in channels:
        electric = is_standard(one.name) or say.ELECTRICITY.search(words(one.name))
        # A volume in the titles says nothing about a column that has a unit of its own.
        outranked = one.meaning.unit and say.OTHER_UNIT.fullmatch(titled)
        gas = _written(one) or ("" if electric or outranked else titled)
        marked.append(_as_gas(one, gas) if gas else one)
    volumes = [one for one in marked if say.OTHER_UNIT.fullmatch(one.meaning.gas)]
    return [
        _as_gas(one, "gas")
        if any(_is_converted(one, volume, options) for volume in volumes)
        else one
        for one in marked
    ]


def _as_gas(channel: Channel, gas: str) -> Channel:
    return replace(channel, meaning=Meaning(unit=channel.meaning.unit, unrelated=True, gas=gas))


def _titled(table: Table) -> str:
    """Return the gas or its unit, if a title is about that, as a supplier's name is not."""
    cells = [table.title, *(cell for cells in table.titles for cell in cells)]
    texts = [words(cell.rpartition(":")[2]) for cell in cells]
    if any(say.ELECTRICITY.search(text) and len(text.split()) < 3 for text in texts):
        return ""
    found = [gas_in(text) for text in texts if _is_about_gas(text)]
    named = [gas for gas in found if not say.OTHER_UNIT.fullmatch(gas)]
    return next(iter(named or found), "")


def _is_about_gas(title: str) -> bool:
    if not say.GAS.search(title) or say.ELECTRICITY.search(title):
        return False
    rest = " ".join(say.ABOUT_A_DOWNLOAD.sub("", title).split())
    return bool(say.LOAD.search(title) or say.GAS_ALONE.fullmatch(rest))


def _written(channel: Channel) -> str:
    """Return the volume that follows the first number, as in "0.25 m3"."""
    first = next(iter(channel.column.cells), "")
    unit = _WRITTEN_UNIT.fullmatch(first)
    return gas_in(words(unit[1])) if unit else ""


def _is_converted(energy: Channel, volume: Channel, options: ReadOptions) -> bool:
    """Return whether a column is the volume beside it, in kWh."""
    if energy.meaning.unit != "kwh" or energy.times is not volume.times:
        return False
    kwh = numbers_or_nan(energy.column, options)
    m3 = numbers_or_nan(volume.column, options)
    flowing = (m3 > 0) & (kwh > 0)
    ratios = kwh[flowing] / m3[flowing]
    if len(ratios) < FEWEST_ROWS:
        return False
    low, high = np.quantile(ratios, [0.1, 0.9])
    # Two meters' readings may stand in any ratio, but only gas keeps it from step to step.
    in_step = np.allclose(np.ptp(kwh[flowing]), low * np.ptp(m3[flowing]), rtol=0.1)
    return bool(KWH_PER_M3[0] < low <= high < min(KWH_PER_M3[1], 1.1 * low) and in_step)


def gas_refusal(channels: Sequence[Channel]) -> str:
    """Return what to tell someone whose download holds these channels of gas."""
    named = [one for one in channels if not say.OTHER_UNIT.fullmatch(one.meaning.gas)]
    first = (named or channels)[0]
    file = first.column.file
    advice = "download the electricity meter's values"
    if not named:
        unit = first.meaning.gas
        return f"{file}: {first.name!r} is in {unit}, so it is gas, heat or water; {advice}"
    return (
        f"{file}: {first.name!r} is gas; {advice}. If it is electricity after all, pass "
        + column_flag(file, Role.LOAD, first.name)
    )
