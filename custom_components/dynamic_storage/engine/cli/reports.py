"""Results as text for a terminal."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..battery import Battery, Mode
from ..comparison import Comparison
from ..inputs import DEFAULT_STRATEGY, Strategy
from ..loads.load import NO_BATTERY
from ..period import SHORTEST_DAYS, Period
from ..sizing import Curve, Sizing

_NAMES = {
    "no_battery": "No battery",
    "self_consumption": "Normal mode",
    "hindsight": "Hindsight",
}


def backtest_report(comparison: Comparison, battery: Battery) -> str:
    """Return the bills side by side."""
    plain = comparison.self_consumption.bill
    planners = [it for name, it in comparison.traces.items() if name != Strategy.SELF_CONSUMPTION]
    bills = {_NAMES.get(name, name): bill.total for name, bill in comparison.split().items()}
    rows = [
        (
            name,
            _figure(bill),
            _figure(plain - bill),
            _figure(comparison.competitive_ratio(bill), 3),
            _figure(comparison.share(bill) if at else None, 1, " %"),
        )
        for at, (name, bill) in enumerate(bills.items())
    ]
    size = f"{battery.capacity_kwh:g} kWh, {_battery(battery)}"
    lines = [
        _period(comparison.period),
        f"Battery: {'none' if battery == NO_BATTERY else size}",
        "",
        *_table(("", "Bill", "Saving", "Competitive ratio", "Share of possible saving"), rows),
        "",
        *_peak_charges(comparison),
        "Savings are against the normal mode. The ratio is the bill over hindsight's.",
    ]
    if comparison.competitive_ratio(plain) is None:
        lines.append("There is no ratio, as hindsight's bill is not above zero.")
    if comparison.share(plain) is None:
        lines.append("There is no share, as not even hindsight beats the normal mode.")
    if learning := max((trace.learning_slots for trace in planners), default=0):
        lines.append(
            f"For {learning} slots the battery stayed in normal mode, for lack of history."
        )
    fullest = max(trace.level_kwh[-1] for trace in comparison.traces.values())
    if (left := fullest - battery.reserve_kwh) >= 0.1:
        lines.append(f"The bills give no credit for energy left in store: up to {left:.1f} kWh.")
    if comparison.period.coverage == "too_short":
        lines.append(_TOO_SHORT)
    return "\n".join(lines)


def _peak_charges(comparison: Comparison) -> list[str]:
    """Return the bills' parts, and for each charge the months' peaks."""
    if not comparison.grid.peak_charges:
        return []
    bills = {_NAMES.get(name, name): bill for name, bill in comparison.split().items()}
    parts = [(name, _figure(bill.energy), _figure(bill.peak)) for name, bill in bills.items()]
    lines = [*_table(("", "Energy", "Peak charges"), parts), ""]
    several = len(comparison.grid.peak_charges) > 1
    for number, runs in enumerate(zip(*(bill.months for bill in bills.values()), strict=True), 1):
        rows = [
            (
                str(np.datetime64(month[0].days.start, "D")),
                *(f"{it.peak_kw:.2f} kW {it.amount:7.2f}" for it in month),
            )
            for month in zip(*runs, strict=True)
        ]
        title = f"Charge {number}, month from" if several else "Month from"
        lines += [*_table((title, *bills), rows), ""]
    return lines


def sizing_report(sizing: Sizing, battery: Battery) -> str:
    """Return each curve's table and best size."""
    lines = [
        _period(sizing.period),
        f"Battery: {sizing.cost_per_kwh:g} per kWh, {sizing.years:g} years, {_battery(battery)}",
        f"Bill with no battery: {_figure(sizing.bill_no_battery)}",
    ]
    has_peaks = any(point.yearly_peak_saving for curve in sizing.curves for point in curve.points)
    for curve in sizing.curves:
        rows = [
            (
                f"{point.capacity_kwh:g} kWh",
                _figure(point.yearly_saving),
                *[_figure(point.yearly_peak_saving)] * has_peaks,
                _figure(point.yearly_gain),
                _figure(point.payback_years, 1, " years"),
            )
            for point in curve.points
        ]
        savings = ("Saving a year", *["Of that on peaks"] * has_peaks)
        header = (f"With {curve.name}", *savings, "Less its cost", "Payback")
        lines += ["", *_table(header, rows), _verdict(curve, sizing.years)]
    lines.append("")
    if len(sizing.curves) == 1:
        lines.append(
            f"No real battery saves as much as hindsight: add --strategy {DEFAULT_STRATEGY} "
            "for what to expect."
        )
    if sizing.period.coverage == "too_short":
        lines.append(_TOO_SHORT)
    elif sizing.period.coverage == "part_of_year":
        lines.append("Yearly figures are scaled up from part of a year; other seasons may differ.")
    return "\n".join(lines).rstrip()


_TOO_SHORT = f"This history is too short to judge by: it takes {SHORTEST_DAYS} days at least."


def _verdict(curve: Curve, years: float) -> str:
    if (best := curve.best) is None:
        return f"Best size: none. No size tried pays for itself in {years:g} years."
    larger = " A larger one may be better still." if best is curve.points[-1] else ""
    payback = _figure(best.payback_years, 1)
    return f"Best size: {best.capacity_kwh:g} kWh, paid back in {payback} years.{larger}"


def _period(period: Period) -> str:
    records = period.records
    first, last = (records.clock.as_datetime(records.start[at]).date() for at in (0, -1))
    return f"Period:  {first} to {last}, {round(period.days, 1):g} days, {len(records)} slots"


def _battery(battery: Battery) -> str:
    return ", ".join(
        (
            "no power limit" if math.isinf(battery.charge_kw) else f"{battery.charge_kw:g} kW",
            "lossless" if battery.efficiency == 1 else f"{100 * battery.efficiency:g} % round trip",
            f"wear {battery.wear_cost:g} per kWh" if battery.wear_cost else "no wear cost",
            "may export" if Mode.EXPORT in battery.modes else "may not export",
        )
    )


def _figure(value: float | None, digits: int = 2, unit: str = "") -> str:
    return "-" if value is None else f"{value:z.{digits}f}{unit}"


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    first, *widths = (max(map(len, column)) for column in zip(header, *rows, strict=True))
    return [
        "   ".join([name.ljust(first), *map(str.rjust, cells, widths)])
        for name, *cells in (header, *rows)
    ]
