"""Any number of price, load and solar files, joined into one home's records."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from ..clock import Clock
from ..inputs import SLOT_LENGTHS
from ..records import Records
from ..series import DAY, HOUR, Floats, Ints, Series
from .balance import Origin, balance
from .contents import Contents, read_contents
from .names import listed, matching
from .options import ENERGY_ROLES, SHEET, WEATHER_ROLES, FileError, ReadOptions, Role, Source
from .sense import check_flows, check_prices
from .summary import Summary
from .sums import added, sums_up

# One mistyped year must not fill the memory with slots.
MAX_SLOTS = 5_000_000
# No sun shines before this hour, but for the far north's, and a home still uses something.
NIGHT_ENDS = 3 * HOUR
_BLOCK_SLOTS = 16_384


def read_records(*files: Path | Source, options: ReadOptions | None = None) -> Records:
    """Return the slots that have both a price and a load. Raises FileError rather than guess."""
    return read_files(*files, options=options)[0]


def read_files(
    *files: Path | Source, options: ReadOptions | None = None
) -> tuple[Records, Summary]:
    """Return the same, and what was understood of each file."""
    options = options or ReadOptions()
    series: dict[Role, Series] = {}
    origins: dict[Role, Origin] = {}
    parts: list[Contents] = []
    for file in files:
        source = file if isinstance(file, Source) else Source(file)
        own = list(read_contents(source, source.options or options))
        if source.options:
            _check_named(own, source.options, besides=options)
        for part in own:
            for role in list(part.series):
                series[role] = _joined(series.get(role, Series()), part, role, options)
            origins = part.origins | origins
        parts += own
    _check_named(parts, options)
    if options.has_own_prices:
        _blank_prices(series, options)
    _check_complete(series, parts)

    clock = _local_clock([part.clock for part in parts], series[Role.PRICE], options)
    start, end = _slots(series[Role.PRICE], all(part.has_slots for part in parts), clock, options)
    start, end = _split(start, end, options)
    records, method = _records(series, origins, start, end, clock, options)
    totals = (round(float(kwh.sum()), 3) for kwh in (records.load_kwh, records.pv_kwh))
    summaries = [part.summary for part in parts if part.summary]
    return records, Summary(summaries, len(records), next(totals), next(totals), method)


def _joined(earlier: Series, contents: Contents, role: Role, options: ReadOptions) -> Series:
    """Join two files' values, such as two years'. Where they overlap, they must agree."""
    part = contents.series.pop(role)
    if len(earlier) and len(part) and role not in WEATHER_ROLES:
        if options.sum_files and role in ENERGY_ROLES:
            return added(earlier, part)
        if role in ENERGY_ROLES and sums_up(part, earlier):
            return part.merged(earlier)
        if role in ENERGY_ROLES and sums_up(earlier, part):
            return earlier.merged(part)
        differs = abs(_means(earlier, part.start, part.end, min_cover=1) - part.value) > 1e-6
        if differs.any():
            time = contents.clock.as_datetime(part.start[differs.argmax()])
            origin = contents.origins[role]
            other = Role.EXPORT if role in ENERGY_ROLES else Role.IGNORE
            raise FileError(
                f"{contents.file}: the {role} at {time.isoformat()} differs from an earlier "
                "file's or table's; say what each file is for with --price-file, --load-file and "
                f"--solar-file, or what a column is, as in {origin.flag(other)}"
                + ("; or pass --sum-files if they add up" if role in ENERGY_ROLES else "")
                + ("; or choose a sheet with --sheet" if SHEET in contents.file else "")
            )
    return earlier.merged(part)


def _check_named(
    parts: list[Contents], options: ReadOptions, besides: ReadOptions | None = None
) -> None:
    names = [name for part in parts for name in part.names]
    for role in options.columns:
        for name in options.chosen(role):
            if not (matching(name, names) or (besides and name in besides.chosen(role))):
                raise FileError(f"--column {role}: there is no {name!r} among {listed(names)}")


def _blank_prices(series: dict[Role, Series], options: ReadOptions) -> None:
    if series.get(Role.PRICE):
        options.note("the tariff's price is used in place of the files' prices")
    series.pop(Role.HINT, None)
    # Without a load, any slot will do: it is the load that is then missed.
    load = series.get(Role.LOAD) or series.get(Role.IMPORT) or Series.from_rows([(0, HOUR, 0)])
    series[Role.PRICE] = Series(load.start, load.end, np.zeros(len(load)))


def _split(start: Ints, end: Ints, options: ReadOptions) -> tuple[Ints, Ints]:
    seconds = options.longest_slot
    if not (parts := (end - start) // seconds).max() > 1:
        return start, end
    options.note(f"split into slots of {seconds // 60} minutes, for the tariff's periods")
    parts = parts.clip(1)
    length = ((end - start) // parts).repeat(parts)
    place = np.arange(len(length)) - (parts.cumsum() - parts).repeat(parts)
    first = start.repeat(parts) + place * length
    return first, first + length


def _check_complete(series: dict[Role, Series], parts: list[Contents]) -> None:
    for role in [role for role, part in series.items() if not len(part)]:
        del series[role]
    names = [name for part in parts for name in part.names]
    gas = [part.gas for part in parts if part.gas and not part.origins.keys() & ENERGY_ROLES]
    if gas and not series.keys() & {Role.LOAD, Role.IMPORT}:
        raise FileError(gas[0])
    for roles, name in (([Role.PRICE], "price"), ([Role.LOAD, Role.IMPORT], "load_kwh")):
        if not series.keys() & roles:
            raise FileError(
                f"found no values for {name} among {listed(names)}; name the column with "
                f"--column {roles[0]}=NAME, or add a file with --{roles[0]}-file"
                + (", or give --tariff a price" if name == "price" else "")
            )
    for part in parts:
        if part.unexplained:
            raise part.unexplained
        if part.lost_solar and not series.keys() & {Role.SOLAR, Role.EXPORT}:
            raise part.lost_solar


def _slots(price: Series, has_slots: bool, clock: Clock, options: ReadOptions) -> tuple[Ints, Ints]:
    """Return the prices' own slots, if the planner can use those."""
    lengths = price.end - price.start
    if (
        has_slots
        and np.isin(lengths, SLOT_LENGTHS).all()
        and not (clock.local(price.start) % lengths).any()
    ):
        return price.start, price.end
    start, end = _even_slots(price, clock)
    options.note(f"using slots of {(end[0] - start[0]) // 60} minutes on the local clock")
    return start, end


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
    series: dict[Role, Series],
    origins: dict[Role, Origin],
    start: Ints,
    end: Ints,
    clock: Clock,
    options: ReadOptions,
) -> tuple[Records, str]:
    """Return the records and how their load came about. Empties `series`, to spare the memory."""
    periods = ", ".join(
        f"{role} {clock.as_datetime(part.start[0]):%F} to {clock.as_datetime(part.end[-1]):%F}"
        for role, part in series.items()
    )
    values = {role: _means(series.pop(role), start, end) for role in list(series)}
    flows = {role: values.pop(role) for role in ENERGY_ROLES if role in values}
    if np.isnan(flows[Role.LOAD if Role.LOAD in flows else Role.IMPORT]).all():
        raise FileError(f"no slot has all of its values: {periods}")
    check_flows(flows, origins, start, clock, options)
    # Times in UTC do not tell when the home's night is.
    knows_night = options.timezone is not None or any(clock.offsets)
    night = (clock.local(start) % DAY < NIGHT_ENDS) & knows_night
    home = balance(flows, origins, night, options)
    del flows
    values |= {Role.LOAD: home.load, Role.SOLAR: home.solar}
    optional = {role: values.pop(role, None) for role in (Role.HINT, *WEATHER_ROLES)}
    kept = np.ones(len(start), bool)
    for role, column in values.items():
        if (missing := np.isnan(column)).any():
            kept &= ~missing
            time = clock.as_datetime(start[missing.argmax()]).isoformat()
            options.note(f"slots left out for having no {role}: {missing.sum()}, first {time}")
    if not kept.any():
        raise FileError(f"no slot has all of its values: {periods}")
    rows = slice(None) if kept.all() else kept
    start, end = start[rows], end[rows]
    _note_irregularities(start, end, clock, options)
    price, export_price, load, solar = (
        values.pop(role)[rows] if role in values else np.zeros(len(start))
        for role in (Role.PRICE, Role.EXPORT_PRICE, Role.LOAD, Role.SOLAR)
    )
    if Role.PRICE in origins:
        check_prices(price, origins[Role.PRICE], options)
    hours = (end - start) / HOUR
    load *= hours
    solar *= hours
    hint, sun, temperature = (None if one is None else one[rows] for one in optional.values())
    sun = None if sun is None else sun * hours
    del hours
    hint = np.full(len(start), np.nan) if hint is None else hint
    records = Records(start, end, price, export_price, load, solar, hint, clock)
    return replace(records, pv_forecast_kwh=sun, temperature_c=temperature), home.method


def _means(series: Series, start: Ints, end: Ints, min_cover: float = 0.5) -> Floats:
    """Return the mean in each slot, a block at a time, as it takes a dozen arrays on the way."""
    means = np.empty(len(start))
    for first in range(0, len(start), _BLOCK_SLOTS):
        block = slice(first, first + _BLOCK_SLOTS)
        edges = np.union1d(start[block], end[block])
        means[block] = series.means(edges, min_cover)[edges.searchsorted(start[block])]
    return means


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
