"""Any number of price, load and solar files, joined into one home's records."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np

from ..clock import Clock
from ..inputs import SLOT_LENGTHS
from ..records import Records
from ..series import DAY, HOUR, Floats, Ints, Series
from .history import History, is_history
from .names import assign, listed, words
from .options import PRICE_ROLES, VALUE_ROLES, FileError, ReadOptions, Role, Source
from .slots import read_slots
from .stamps import time_positions
from .table import Table

# One mistyped year must not fill the memory with slots.
MAX_SLOTS = 5_000_000


def read_records(*files: Path | Source, options: ReadOptions | None = None) -> Records:
    """Return the slots that have both a price and a load. Raises FileError rather than guess."""
    options = options or ReadOptions()
    series: dict[Role, Series] = {}
    clocks, names, has_slots = [], [], True
    for file in files:
        source = file if isinstance(file, Source) else Source(file)
        table = Table(source.path)
        if is_history(table):
            history = History(table)
            found, clock = history.read(_positions(source, history.names, options), options)
            has_slots &= Role.PRICE not in found
            names += history.names
        else:
            times = time_positions(table, options).values()
            others = ["" if at in times else name for at, name in enumerate(table.names)]
            unlikely = set(filter(table.lacks_numbers, range(len(others))))
            positions = _positions(source, others, options, unlikely)
            found, clock = read_slots(table, positions, options)
            names += table.names
        clocks.append(clock)
        for role, part in found.items():
            series[role] = _joined(series.get(role, Series()), part, role, source, clock)
    _check_complete(series, names, options)

    price = series[Role.PRICE]
    clock = _local_clock(clocks, price, options)
    start, end = price.start, price.end
    lengths = end - start
    if (
        not (has_slots and np.isin(lengths, SLOT_LENGTHS).all())
        or (clock.local(start) % lengths).any()
    ):
        start, end = _even_slots(price, clock)
        options.note(f"using slots of {(end[0] - start[0]) // 60} minutes on the local clock")
    return _records(series, start, end, clock, options)


def _positions(
    source: Source, names: Sequence[str], options: ReadOptions, unlikely: Collection[int] = ()
) -> dict[Role, int]:
    """Return which of a file's columns or entities to read, and as what."""
    roles = {None: VALUE_ROLES, Role.PRICE: PRICE_ROLES}.get(source.role) or (source.role,)
    found = assign(str(source.path), names, [role for role in roles if role], options, unlikely)
    unused = [name for at, name in enumerate(names) if name and at not in found.values()]
    if source.role and not found and len(unused) == 1:
        return {source.role: names.index(unused[0])}
    if not found:
        raise FileError(
            f"{source.path}: found no {source.role or 'price or load'} among {listed(unused)}; "
            f"name it, as in --column {source.role or Role.LOAD}=NAME"
        )
    if unused:
        options.note(f"{source.path}: not using {listed(unused)}")
    return found


def _joined(earlier: Series, part: Series, role: Role, source: Source, clock: Clock) -> Series:
    """Join two files' values, such as two years'. Where they overlap, they must agree."""
    if len(earlier) and len(part):
        differs = abs(_means(earlier, part.start, part.end, min_cover=1) - part.value) > 1e-6
        if differs.any():
            time = clock.as_datetime(part.start[differs.argmax()])
            raise FileError(
                f"{source.path}: the {role} at {time.isoformat()} differs from an earlier file's; "
                "say what each file is for with --price-file, --load-file and --solar-file"
            )
    return earlier.merged(part)


def _check_complete(series: dict[Role, Series], names: list[str], options: ReadOptions) -> None:
    for role, name in options.columns.items():
        if name and words(name) not in map(words, names):
            raise FileError(f"--column {role}: there is no {name!r} among {listed(names)}")
    for role, name in ((Role.PRICE, "price"), (Role.LOAD, "load_kwh")):
        if not len(series.get(role, Series())):
            raise FileError(
                f"found no values for {name} among {listed(names)}; name the column with "
                f"--column {role}=NAME, or add a file with --{role}-file"
            )


def _local_clock(clocks: list[Clock], price: Series, options: ReadOptions) -> Clock:
    if options.timezone:
        return Clock.from_zone(options.timezone, int(price.start[0]) - DAY, int(price.end[-1]))
    changes = dict(
        sorted(
            change
            for clock in clocks
            if any(clock.offsets)
            for change in zip(clock.since, clock.offsets, strict=True)
        )
    )
    if not changes:
        options.note("the times are in UTC; if the home's are not, pass --timezone")
        return Clock()
    return Clock.from_offsets(np.array(list(changes)), np.array(list(changes.values())))


def _even_slots(price: Series, clock: Clock) -> tuple[Ints, Ints]:
    """Return the longest slots that nearly all changes of price fall between."""
    local = clock.local(price.start[1:][np.diff(price.value) != 0])
    fitting = [size for size in SLOT_LENGTHS if np.count_nonzero(local % size) <= len(local) / 50]
    seconds = max(fitting, default=min(SLOT_LENGTHS))
    first = clock.floor(price.start[0], seconds)
    if (price.end[-1] - first) / seconds > MAX_SLOTS:
        raise FileError(f"the prices span more than {MAX_SLOTS:,} slots; check their years")
    start = np.arange(first, price.end[-1], seconds)
    return start, start + seconds


def _records(
    series: dict[Role, Series], start: Ints, end: Ints, clock: Clock, options: ReadOptions
) -> Records:
    values = {role: _means(part, start, end) for role, part in series.items()}
    hint = values.pop(Role.HINT, np.full(len(start), np.nan))
    kept = ~np.isnan(list(values.values())).any(axis=0)
    if not kept.any():
        periods = (
            f"{role} {clock.as_datetime(part.start[0]):%F} to {clock.as_datetime(part.end[-1]):%F}"
            for role, part in series.items()
            if len(part)
        )
        raise FileError(f"no slot has all of its values: {', '.join(periods)}")
    for role, column in values.items():
        if (missing := np.isnan(column)).any():
            time = clock.as_datetime(start[missing.argmax()]).isoformat()
            options.note(f"slots left out for having no {role}: {missing.sum()}, first {time}")
    start, end = start[kept], end[kept]
    _note_irregularities(start, end, clock, options)
    price, export_price, load, solar = (
        values[role][kept] if role in values else np.zeros(len(start))
        for role in (Role.PRICE, Role.EXPORT_PRICE, Role.LOAD, Role.SOLAR)
    )
    hours = (end - start) / HOUR
    return Records(start, end, price, export_price, load * hours, solar * hours, hint[kept], clock)


def _means(series: Series, start: Ints, end: Ints, min_cover: float = 0.5) -> Floats:
    edges = np.union1d(start, end)
    return series.means(edges, min_cover)[edges.searchsorted(start)]


def _note_irregularities(start: Ints, end: Ints, clock: Clock, options: ReadOptions) -> None:
    gaps = start[1:] - end[:-1]
    if gaps.any():
        time = clock.as_datetime(end[gaps.astype(bool).argmax()]).isoformat()
        options.note(
            f"gaps, which are not billed: {np.count_nonzero(gaps)}, "
            f"{gaps.sum() / HOUR:g} hours in all, first {time}"
        )
    minutes = (end - start) // 60
    if len(changes := np.flatnonzero(np.diff(minutes))):
        at = changes[0] + 1
        options.note(
            f"the slots change from {minutes[at - 1]} to {minutes[at]} minutes "
            f"at {clock.as_datetime(start[at]).isoformat()}"
        )
