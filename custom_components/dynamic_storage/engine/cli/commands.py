"""From parsed flags to the engine, and back to a report."""

from __future__ import annotations

import json
from argparse import Namespace
from dataclasses import replace
from datetime import UTC
from pathlib import Path

import numpy as np

from ..battery import Battery, Grid, Mode
from ..comparison import Comparison, compare
from ..files.options import Source
from ..files.reader import read_files
from ..files.summary import Summary
from ..inputs import Settings, Strategy
from ..loads.file import read_sessions
from ..loads.load import NO_BATTERY
from ..records import Records
from ..series import DAY
from ..sizing import size_battery
from . import diagnostics, plots, reports
from .charges import note_coarse_slots, read_peak_charges
from .console import note, progress, say
from .outputs import check_writable, write_trace
from .sources import find_sources, read_options
from .tariff import for_tariff, priced, read_tariff
from .understood import understood

# Few currencies put a kWh above this; cents and prices per MWh nearly always are.
ODD_PRICE = 5


def run(arguments: Namespace) -> None:
    """Run the chosen command. Raises ValueError or OSError for input that cannot be used."""
    if arguments.command == "replay":
        diagnostics.replay(arguments)
        return
    sources = find_sources(arguments)
    outputs: list[Path | None] = [arguments.plot, getattr(arguments, "trace", None)]
    inputs: list[Path | None] = [source.path for source in sources]
    inputs += [arguments.peak_charges, arguments.flexible_loads, arguments.tariff]
    check_writable([path for path in outputs if path], [path for path in inputs if path])
    arguments.allow_export |= arguments.export_solar_only
    if arguments.plot:
        plots.check_drawable(arguments.plot)
    {"backtest": _backtest, "size": _size}[arguments.command](arguments, sources)


def _backtest(arguments: Namespace, sources: list[Source]) -> None:
    if not (arguments.capacity or arguments.flexible_loads):
        raise ValueError("--capacity: 0 is not a number above 0, and there are no --flexible-loads")
    if arguments.reserve and arguments.reserve >= arguments.capacity:
        raise ValueError("--reserve must be below --capacity; both are in kWh")
    if arguments.trace and len(set(arguments.strategy)) > 1:
        raise ValueError("--trace follows one strategy; choose it with --strategy")
    settings = _settings(arguments, arguments.capacity, arguments.reserve)
    records, summary = _read(arguments, sources)
    note_coarse_slots(settings.grid.peak_charges, records)
    with progress("backtest") as report:
        comparison = compare(
            records,
            settings,
            arguments.strategy,
            start=_start(arguments, records),
            known_load=arguments.known_load,
            published_at=arguments.published_at,
            progress=report,
        )
    _note_start(arguments, records, comparison.period.start)
    _note_short_loads(comparison)
    if arguments.trace:
        write_trace(arguments.trace, comparison.traces[arguments.strategy[0]])
    if arguments.plot:
        plots.draw_backtest(arguments.plot, comparison)
    if arguments.json:
        print(json.dumps({"read": summary.as_dict()} | comparison.as_dict(), indent=2))
    else:
        print(reports.backtest_report(comparison, settings.battery))


def _size(arguments: Namespace, sources: list[Source]) -> None:
    settings = _settings(arguments, capacity=1, reserve=0)
    records, summary = _read(arguments, sources)
    note_coarse_slots(settings.grid.peak_charges, records)
    with progress("size") as report:
        sizing = size_battery(
            records,
            settings,
            cost_per_kwh=arguments.cost_per_kwh,
            years=arguments.years,
            strategies=arguments.strategy,
            capacities=arguments.capacities,
            start=_start(arguments, records),
            known_load=arguments.known_load,
            published_at=arguments.published_at,
            progress=report,
        )
    if arguments.strategy:
        _note_start(arguments, records, sizing.period.start)
    if arguments.plot:
        plots.draw_sizing(arguments.plot, sizing)
    if arguments.json:
        print(json.dumps({"read": summary.as_dict()} | sizing.as_dict(), indent=2))
    else:
        print(reports.sizing_report(sizing, settings.battery))


def _battery(arguments: Namespace, capacity: float, reserve: float) -> Battery:
    if not capacity:
        return NO_BATTERY
    battery = Battery(
        capacity,
        reserve,
        charge_kw=arguments.power,
        discharge_kw=arguments.power,
        efficiency=arguments.efficiency,
        wear_cost=arguments.wear_cost,
    )
    return replace(battery, modes=frozenset(Mode)) if arguments.allow_export else battery


def _settings(arguments: Namespace, capacity: float, reserve: float) -> Settings:
    return Settings(
        _battery(arguments, capacity, reserve),
        Grid(
            arguments.import_limit,
            arguments.export_limit,
            inverter_limit_kw=arguments.inverter_limit,
            curtail=arguments.curtail,
            export_solar_only=arguments.export_solar_only,
            peak_charges=read_peak_charges(path) if (path := arguments.peak_charges) else (),
        ),
        training_days=int(arguments.training_days),
        peak_percentile=arguments.peak_percentile,
    )


def _read(arguments: Namespace, sources: list[Source]) -> tuple[Records, Summary]:
    tariff = read_tariff(arguments.tariff)
    records, summary = read_files(*sources, options=for_tariff(read_options(arguments), tariff))
    if (usual := np.median(records.price)) > ODD_PRICE and not arguments.price_unit:
        note(f"a kWh usually costs {usual:g}; if that is cents or per MWh, pass --price-unit")
    if arguments.export_price is not None:
        records = replace(records, export_price=np.full(len(records), arguments.export_price))
    records = priced(records, tariff, arguments)
    stated = arguments.export_price is not None or tariff.export_price is not None
    exports = arguments.allow_export or records.pv_kwh.any()
    if exports and not stated and not records.export_price.any():
        note("exports earn nothing; add a column export_price, or pass --export-price")
    if Strategy.FORECAST in arguments.strategy and np.isnan(records.hint).all():
        note("there is no price_forecast, so the strategy forecast has nothing to trust")
    if not arguments.json:
        for line in understood(summary):
            say(line)
    if path := arguments.flexible_loads:
        sessions = read_sessions(path, records, read_options(arguments, path))
        records = replace(records, sessions=sessions)
    fee = arguments.fee
    return replace(records, price=records.price + fee, hint=records.hint + fee), summary


def _start(arguments: Namespace, records: Records) -> float | None:
    """Return the first slot from --start on, which is the home's local time unless it says not."""
    if (start := arguments.start) is None:
        return None
    starts = records.start if start.tzinfo else records.clock.local(records.start)
    reached = starts >= start.replace(tzinfo=start.tzinfo or UTC).timestamp()
    if not reached.any():
        last = records.clock.as_datetime(records.start[-1])
        raise ValueError(f"--start is after the last slot, {last.isoformat()}")
    return float(records.start[reached.argmax()])


def _note_short_loads(comparison: Comparison) -> None:
    wanted = sum(session.kwh for session in comparison.period.records.sessions)
    for strategy, trace in comparison.traces.items():
        if (short := wanted - trace.flexible_kwh.sum()) >= 0.05:
            note(
                f"--import-limit left the flexible loads {short:.1f} kWh short with {strategy}, "
                "which its bill does not count"
            )


def _note_start(arguments: Namespace, records: Records, start: int) -> None:
    if arguments.start is None:
        days = round((start - int(records.start[0])) / DAY)
        why = "the training window"
        if days < arguments.training_days:
            why = f"only {days} of {arguments.training_days:g} training days, as the file is short"
        date = records.clock.as_datetime(start).date()
        note(f"billed from {date}, after {why}; --start changes that")
