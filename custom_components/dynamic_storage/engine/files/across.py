"""Tables with a column for each slot: of one day in each row, or of the whole period."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..series import DAY, Ints
from .cells import Cells, Column
from .channels import Channel
from .columns import title_unit, with_title
from .gas import with_gas_marked
from .names import Meaning, listed, unit_of
from .options import FileError, ReadOptions, Role
from .registers import MOST_GROUPS, Group, find_labels, meaning_in, split
from .slots import slots_of
from .spellings import DATE, day_slots, parse_parts, parse_times
from .stamps import table_zones, time_positions
from .table import DASHBOARD, Table
from .timeline import Stamps

# The rows of Home Assistant's Energy dashboard. Its others are money, gas, devices and sums.
DASHBOARD_TYPES = {
    "grid_consumption": Role.IMPORT,
    "grid_return": Role.EXPORT,
    "solar_production": Role.SOLAR,
    "battery_in": Role.CHARGE,
    "battery_out": Role.DISCHARGE,
}
MOST_ROWS = 16 * MOST_GROUPS


def day_row_channels(table: Table, options: ReadOptions) -> list[Channel]:
    """Return the channels of a table with a row for each day and register."""
    starts = day_slots(table.names)
    step = int(np.diff(sorted(set(starts.values())))[0])
    heading = table.names[min(starts)]
    for at in range(max(starts) + 1, len(table.names)):
        if table.names[at]:
            break
        starts[at] = starts[at - 1] + step
    when = time_positions(table, options, besides=starts)
    dates = table.columns[when.get(Role.DATE, next(iter(when.values())))]
    days = parse_parts(dates, options.date_order)["day"]
    labels = find_labels(table, {*starts, *when.values()})
    groups = [with_title(group, table) for group in split(list(labels.values()), days.astype(int))]

    seconds = np.array(list(starts.values()))
    cells, present = _row_by_row([table.columns[at] for at in starts], seconds)
    rows, slots = (index.astype(np.int32) for index in np.nonzero(present))
    values = Column(table.file, "values", cells, dates.rows[rows])
    stamps = _counted(table, values, days[rows], seconds[slots], step, options)
    picks = [None if g.rows is None else np.flatnonzero(np.isin(rows, g.rows)) for g in groups]
    filled = [at for at, pick in enumerate(picks) if len(rows if pick is None else pick)]
    if not filled:
        raise FileError(f"{table.file}: there are no values below the header")
    unit = unit_of(heading, Role.LOAD) or unit_of(dates.name, Role.LOAD) or title_unit(table)
    channels = []
    for at, times in zip(
        filled, slots_of(stamps, [picks[at] for at in filled], options), strict=True
    ):
        name = groups[at].name or values.name
        column = replace(values.take(picks[at]), name=name)
        meaning = meaning_in(groups[at], values.name, alone=True)
        meaning = replace(meaning, energy=not meaning.unrelated)
        channels.append(Channel(name, meaning, column, times, (table.title,), unit))
    return with_gas_marked(channels, table, options)


def _row_by_row(columns: list[Column], seconds: Ints) -> tuple[Cells, Ints]:
    """Return the cells in reading order, without those kept free for a longer day."""
    spare = np.ones(len(seconds), bool)
    spare[np.unique(seconds, return_index=True)[1]] = False
    cells, masks = Cells(), []
    for block in zip(*(column.cells.blocks() for column in columns), strict=True):
        grid = np.array(block, object).T
        written = (grid != "") & ~(spare & np.isin(grid, ["0", "0.0", "0.000", "0,0", "0,000"]))
        more_follow = np.logical_or.accumulate(written[:, ::-1], axis=1)[:, ::-1]
        masks.append(written | (more_follow & ~spare))
        cells.extend(grid[masks[-1]].tolist())
    return cells, np.concatenate(masks)


def _counted(
    table: Table, values: Column, days: Ints, seconds: Ints, step: int, options: ReadOptions
) -> Stamps:
    wall = days.astype(np.int64) * DAY + seconds
    zones = table_zones(table, table.names[:8], options)
    offsets = np.full(len(wall), np.nan, np.float32)
    return Stamps(values, wall, offsets, zones, Role.START, None, days.astype(np.int32), step)


def time_column_channels(table: Table, options: ReadOptions) -> list[Channel]:
    """Return the channels of a table whose header is a row of dates or times."""
    dated = [at for at, name in enumerate(table.names) if DATE.search(name)]
    if not dated or len(table.columns[0].cells) > MOST_ROWS:
        raise FileError(f"{table.file}: the header is a row of times, but not of a row's slots")
    header = Column.of(table.file, "times", [table.names[at] for at in dated], table.header_row)
    if starts := day_slots(list(table.columns[0].cells)):
        channel = _day_columns(table, header, dated, starts, options)
        return with_gas_marked([channel], table, options)
    wall, offsets = parse_times(header, options.date_order)
    zones = table_zones(table, table.names[: dated[0]], options)
    is_dashboard = [name.casefold() for name in table.names[:3]] == DASHBOARD
    marks = Role.START if is_dashboard else Role(options.stamps) if options.stamps else None
    stamps = Stamps(header, wall.astype(np.int64), offsets.astype(np.float32), zones, marks)
    (times,) = slots_of(stamps, [None], options)
    channels = []
    lines = zip(
        table.columns[0].rows, zip(*(one.cells for one in table.columns), strict=True), strict=True
    )
    for row, cells in lines:
        labels = list(cells[: dated[0]])
        if is_dashboard:
            name, role = labels[0] or labels[1], DASHBOARD_TYPES.get(labels[1].casefold())
            unit = unit_of(labels[2], Role.LOAD)
            meaning = Meaning(role, unit, "dashboard", energy=bool(role), unrelated=not role)
        else:
            group = Group(None, labels, [])
            name, meaning = group.name, meaning_in(group, "values", alone=True)
        column = Column.of(table.file, name, [cells[at] for at in dated], row)
        channels.append(Channel(name, meaning, column, times, title_unit=title_unit(table)))
    return _as_the_dashboard_counts(channels, options) if is_dashboard else channels


def _day_columns(
    table: Table, header: Column, dated: list[int], starts: dict[int, int], options: ReadOptions
) -> Channel:
    """Return the channel of a table with a column for each day, and a row for each slot."""
    seconds, lines = np.array(list(starts.values())), np.array(list(starts))
    days = parse_parts(header, options.date_order)["day"]
    cells = Cells()
    for at in dated:
        cells.extend(list(table.columns[at].cells.take(lines)))
    values = Column(table.file, "values", cells, np.tile(table.columns[0].rows[lines], len(days)))
    step = int(np.diff(np.unique(seconds))[0])
    stamps = _counted(
        table, values, days.repeat(len(lines)), np.tile(seconds, len(days)), step, options
    )
    group = with_title(Group(None, [], [table.names[0]]), table)
    meaning = replace(meaning_in(group, values.name, alone=True), energy=True)
    (times,) = slots_of(stamps, [None], options)
    return Channel(values.name, meaning, values, times, (table.title,), title_unit(table))


def _as_the_dashboard_counts(channels: list[Channel], options: ReadOptions) -> list[Channel]:
    """Count an hour without a statistic as 0, unless the grid's meter has none either."""
    imports = [one for one in channels if one.meaning.role is Role.IMPORT]
    metered = (
        np.any([one.column.parsed(bool, bool) for one in imports], axis=0) if imports else None
    )
    used = [one for one in channels if one.meaning.role]
    if metered is not None:
        blank = [one.name for one in used if (metered & ~one.column.parsed(bool, bool)).any()]
        if blank:
            file = channels[0].column.file
            options.note(f"{file}: hours without a statistic count as 0 for {listed(blank)}")
    return [replace(one, zeros=metered) for one in channels]
