"""Tables with a time in each row."""

from __future__ import annotations

import re
from dataclasses import replace

from . import vocabulary as say
from .cells import Column
from .channels import Channel
from .gas import with_gas_marked
from .names import Meaning, is_standard, matching, meaning_of, unit_of, words
from .numbers import MISSING, has_numbers, is_number, written_unit
from .options import ENERGY_ROLES, PRICE_ROLES, VALUE_ROLES, ReadOptions, Role
from .registers import MOST_LABELS, Group, find_labels, meaning_in, none_used, split
from .slots import slots_of
from .spellings import DATED
from .stamps import read_stamps, time_positions
from .table import Table
from .totals import NoSlots, total_columns, without_timed_totals, without_untimed_totals


def column_channels(table: Table, options: ReadOptions) -> list[Channel]:
    """Return a channel for each column of numbers, and for each register in it."""
    table = without_untimed_totals(table, options)
    when = time_positions(table, options)
    stamps = read_stamps(table, when, options)
    chosen = {
        at
        for role in VALUE_ROLES
        for name in options.chosen(role)
        for at in matching(name, table.names)
    }
    times = {*when.values()} | {
        at
        for at, cells in enumerate(table.samples)
        if DATED.search(cells[0]) and not is_number(cells[0])
    }
    labels = find_labels(table, times | chosen)
    unfilled = {at for at, label in labels.items() if _is_blank(label.column)}
    groups = [with_title(group, table) for group in split(list(labels.values()), stamps.wall)]
    zeros = none_used(list(labels.values()))

    values = [at for at in range(len(table.names)) if at not in times and at not in labels]
    filled = [at for at in values if has_numbers(table.columns[at])]
    totals = total_columns(table, stamps.wall, filled, options)
    measured = _measurements(table, [at for at in filled if at not in totals])
    groups = [
        replace(group, rows=without_timed_totals(table, stamps, group.rows, measured, options))
        for group in groups
    ]
    alone = sum(meaning_of(table.names[at]).role not in PRICE_ROLES for at in measured) <= 1
    channels, unit = [], title_unit(table)
    for group, slots in zip(
        groups, slots_of(stamps, [g.rows for g in groups], options), strict=True
    ):
        for at in sorted({*values, *unfilled}):
            column, meaning = table.columns[at], meaning_of(table.names[at])
            # Text under a header of energy is a fault to name, and no reason to pass it over.
            garbled = meaning.energy and not _is_blank(column)
            if not (at in filled or at in chosen or meaning.role or garbled):
                continue
            if at in measured:
                meaning = meaning_in(group, column.name, alone=alone)
            if at in totals:
                meaning = Meaning(unit=meaning.unit, unrelated=True)
            if (written := written_unit(column)) and not meaning.unrelated:
                meaning = replace(meaning, unit=unit_of(written, Role.LOAD), energy=True)
            name = column.name
            if group.name:
                name = group.name if measured == [at] else f"{group.name} {name}"
            channel = Channel(
                name,
                meaning,
                replace(column.take(group.rows), name=name),
                NoSlots() if at in totals else slots,
                (group.name, table.title, f"{table.title} {name}") if at in measured else (),
                unit,
                zeros if zeros is None or group.rows is None else zeros[group.rows],
                empty=not (at in filled or garbled or is_standard(name)),
            )
            channels.append(channel)
    return _with_unitless_suspects(with_gas_marked(channels, table, options))


def _is_blank(column: Column) -> bool:
    return all(cell.casefold() in MISSING for cell in column.cells)


def _measurements(table: Table, filled: list[int]) -> list[int]:
    """Return the columns that a row's labels are about."""
    meanings = {at: meaning_of(table.names[at]) for at in filled}
    known = [
        at
        for at, meaning in meanings.items()
        if meaning.role or meaning.energy or (meaning.plain and not _is_steady(table, at))
    ]
    unknown = [at for at in filled if not (meanings[at].unrelated or _is_steady(table, at))]
    return known or (unknown if len(unknown) == 1 else [])


def _is_steady(table: Table, at: int) -> bool:
    """Return whether a column is a few whole numbers over and over, as a status or a length is."""
    texts = table.columns[at].distinct(3)
    return len(table.samples[at]) > 12 and texts is not None and "".join(texts).isdecimal()


def _with_unitless_suspects(channels: list[Channel]) -> list[Channel]:
    """Where energy stands under a header without a unit, so may it under any other."""
    if not any(one.meaning.role in ENERGY_ROLES and not one.meaning.unit for one in channels):
        return channels

    def is_suspect(channel: Channel) -> bool:
        if channel.meaning.role or channel.meaning.unrelated or channel.empty:
            return False
        return channel.column.distinct(MOST_LABELS // 2) is None

    return [
        replace(one, meaning=replace(one.meaning, energy=True)) if is_suspect(one) else one
        for one in channels
    ]


def with_title(group: Group, table: Table) -> Group:
    """Add the direction that the sheet's title names, or that the rows on top agree on."""
    texts = [table.title] if meaning_of(table.title).role in ENERGY_ROLES else []
    if not texts and not any(meaning_of(name).role in ENERGY_ROLES for name in table.names):
        cells = [cell for cells in table.titles for cell in cells if len(cell) < 60]
        named = {meaning_of(cell).role: cell for cell in cells}
        roles = named.keys() & {Role.LOAD, Role.IMPORT, Role.EXPORT, Role.SOLAR}
        if len(roles) == 1 and not group.labels:
            # Only the direction: a unit up there may be that of a total or of the contract.
            texts = [str(roles.pop())]
    return replace(group, remarks=[*group.remarks, *texts])


def title_unit(table: Table) -> str | None:
    """Return the one unit that the rows above the header name, other than that of a figure."""
    units = set()
    for cells in table.titles:
        for cell, following in zip(cells, [*cells[1:], ""], strict=True):
            text = words(cell)
            figure = re.search(r"\d ?[km]?wh?\b", text) or say.PER_ENERGY.search(text)
            labelled = is_number(following) and not re.fullmatch("[km]?wh?", text)
            beside = len(cells) <= 3 and any(map(is_number, cells))
            if not (figure or labelled or beside):
                units.add(unit_of(cell, Role.LOAD))
    units.discard(None)
    return units.pop() if len(units) == 1 else None
