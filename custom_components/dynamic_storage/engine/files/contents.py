"""One file, whatever its layout, as a series for each role."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..clock import Clock
from ..series import Series
from .across import day_row_channels, time_column_channels
from .balance import Origin
from .blocks import side_by_side, stacked
from .channels import Channel, Reading, Use
from .choice import choose, with_unique_names
from .coarse import Coarse
from .columns import column_channels
from .gas import gas_refusal
from .history import history_channels, is_history
from .names import listed
from .nem12 import nem12_channels, nem12_delimiter
from .numbers import parse_numbers
from .options import (
    ENERGY_ROLES,
    VALUE_ROLES,
    FileError,
    NothingToReadError,
    ReadOptions,
    Role,
    Source,
)
from .sheets import ZIP, Sheet, opened, text_sheet
from .spellings import DATED, day_slots
from .summary import FileSummary
from .sums import parts_of, summed
from .table import FEWEST_ACROSS, Table, has_times_across
from .units import counts_up, find_units
from .weather import read_weather, weather_uses
from .workbook import workbook_sheets


@dataclass(frozen=True, eq=False)
class Contents:
    """Prices per kWh and mean kW, from a file or from one sheet of a workbook."""

    file: str
    series: dict[Role, Series]
    origins: dict[Role, Origin]
    clock: Clock
    names: list[str]
    """All that `--column` could name."""
    has_slots: bool
    """Whether its prices are by the slot, and not by the change."""
    lost_solar: FileError | None
    unexplained: FileError | None
    summary: FileSummary | None
    gas: str = ""
    """What to say if no file has a load, as this one has gas."""


def read_contents(source: Source, options: ReadOptions) -> Iterator[Contents]:
    """Yield what a file holds: each of its sheets that has slots, and each table down a sheet."""
    file = str(source.path)
    with opened(source.path) as content:
        if content.read(len(ZIP)) == ZIP:
            sheets = workbook_sheets(file, content, options)
        else:
            sheets = [text_sheet(file, content)]
        used = [sheet for sheet in sheets if _has_many_times(sheet)] or sheets[:1]
        errors: list[FileError] = []
        coarse = Coarse()
        for sheet in list(used):
            try:
                yield from _read_tables(sheet, coarse, source.role, options)
            except NothingToReadError as error:
                used.remove(sheet)
                # Without its traceback, which holds the sheet's text.
                errors.append(error.with_traceback(None))
        if not used:
            raise errors[0]
        if coarse.names:
            yield Contents(file, {}, {}, Clock(), coarse.names, True, coarse.lost_solar, None, None)
        if skipped := [sheet.title for sheet in sheets if sheet not in used]:
            options.note(
                f"{file}: not using the sheets {listed(skipped)}, "
                "which have no hourly values of electricity"
            )


def _has_many_times(sheet: Sheet) -> bool:
    rows = [cells for top in sheet.tops.values() for _, cells in top]
    times = sum(bool(DATED.search(cell)) for cells in rows for cell in cells)
    return times >= FEWEST_ACROSS or any(map(day_slots, rows))


def _read_tables(
    sheet: Sheet, coarse: Coarse, only: Role | None, options: ReadOptions
) -> Iterator[Contents]:
    """Yield the tables down a sheet, but for summaries and others that are of no use."""
    names: list[str] = []
    errors: list[FileError] = []
    tables = [sheet] if nem12_delimiter(sheet) else stacked(sheet)
    found = False
    for table in tables:
        try:
            yield _read_table(table, names, coarse, only, options)
            found = True
        except NothingToReadError as error:
            errors.append(error.with_traceback(None))
    if not found:
        raise errors[0]
    for cause in errors:
        options.note(f"{str(cause).partition('; ')[0]}, so that table is left out")


def _channels(sheet: Sheet, options: ReadOptions) -> tuple[list[Channel], list[str], str]:
    """Return the channels of a table or of several side by side, the headers and the delimiter."""
    if delimiter := nem12_delimiter(sheet):
        return nem12_channels(sheet, delimiter, options), [], delimiter
    channels: list[Channel] = []
    headers: list[str] = []
    for part in side_by_side(sheet):
        table = Table(part)
        if is_history(table):
            channels += history_channels(table, options)
        elif day_slots(table.names):
            channels += day_row_channels(table, options)
            headers += table.names
        elif has_times_across(table.names):
            channels += time_column_channels(table, options)
        else:
            channels += column_channels(table, options)
            headers += table.names
    return channels, headers, table.delimiter


def _read_table(
    sheet: Sheet, above: list[str], coarse: Coarse, only: Role | None, options: ReadOptions
) -> Contents:
    """Read one table, and add its channels' names to those of the tables above."""
    found, headers, delimiter = _channels(sheet, options)
    channels = with_unique_names(found, above)
    fine = coarse.sift(channels, options)
    above += [one.name for one, unique in zip(found, channels, strict=True) if unique in fine]
    weather = weather_uses(sheet.file, channels, options)
    told = [use.channel for use in weather if use.certain]
    rest = [one for one in fine if one not in told]
    choice = choose(sheet.file, rest, only, options, has_weather=bool(weather))
    readings = _read(choice.uses, delimiter, options)
    has_export = any(one.use.role in (Role.EXPORT, Role.SOLAR) for one in readings)
    parts = {
        role: parts_of(same, has_export=has_export)
        for role in VALUE_ROLES
        if (same := [one for one in readings if one.use.role is role])
    }
    used = [one for same in parts.values() for one in same]
    for one in used:
        if one.doubt:
            raise one.doubt
    series = {role: summed(role, parts, options) for role in parts}
    origins = {role: Origin.of(same[0].use) for role, same in parts.items()}
    _split_net(series, origins)
    free = [use for use in weather if all(use.channel is not one.channel for one in choice.uses)]
    for one in read_weather(free, delimiter, options):
        series[one.use.role] = one.series
        used.append(one)
    read = {one.use.channel for one in used}
    unused = [one.name for one in channels if one not in read and one.name]
    if unused:
        options.note(f"{sheet.file}: not using {listed(unused)}")
    gas = [one for one in channels if one.meaning.gas and not one.empty]
    names = [*headers, *(name for one in channels for name in (one.name, *one.aliases))]
    return Contents(
        sheet.file,
        series,
        origins,
        used[0].clock if used else Clock(),
        [name for name in dict.fromkeys(names) if name],
        all(one.marks for one in parts.get(Role.PRICE, ())),
        choice.lost_solar,
        choice.unexplained,
        FileSummary.of(sheet.file, used, unused, options) if used else None,
        gas_refusal(gas) if gas else "",
    )


def _read(uses: list[Use], delimiter: str, options: ReadOptions) -> list[Reading]:
    """Return the readings of those channels that have values."""
    numbers = parse_numbers({use: use.channel.column for use in uses}, delimiter, options)
    for use, values in numbers.items():
        if use.channel.zeros is not None:
            values[use.channel.zeros & np.isnan(values)] = 0
    filled = [use for use in uses if not np.isnan(numbers[use]).all()]
    units = dict(zip(filled, find_units(filled, options), strict=True))
    meters = any(
        unit.startswith("meter")
        or "yes" in (counts_up(numbers[use]), counts_up(numbers[use][::-1]))
        for use, unit in units.items()
        if use.role in ENERGY_ROLES and len(units) > 1
    )
    readings = [
        use.channel.times.read(
            replace(use, beside_readings=meters), unit, numbers.pop(use), options
        )
        for use, unit in units.items()
    ]
    readings = [one for one in readings if len(one.series)]
    for use in uses:
        if all(one.use.channel is not use.channel for one in readings):
            options.note(f"{use.channel.column.file}: column {use.channel.name!r} has no values")
    return readings


def _split_net(series: dict[Role, Series], origins: dict[Role, Origin]) -> None:
    """Make import and export of a column that has the one less the other."""
    if (net := series.pop(Role.GRID, None)) is None:
        return
    origin = origins.pop(Role.GRID)
    sides = {Role.IMPORT: 1, Role.EXPORT: -1} if (net.value < 0).any() else {Role.IMPORT: 1}
    if Role.IMPORT in series and len(sides) == 1:
        raise FileError(
            f"{origin.file}: {origin.name!r} is never negative, so it is not import less export; "
            f"pass {origin.flag(Role.EXPORT)}, or {origin.flag(Role.IGNORE)}"
        )
    for role, sign in sides.items():
        series[role] = replace(net, value=np.maximum(sign * net.value, 0))
        origins[role] = origin
