"""What was understood of the files, as text for a terminal."""

from __future__ import annotations

from ..files.names import listed
from ..files.summary import ColumnSummary, FileSummary, Summary

_PRICE_UNITS = {"kwh": "per kWh", "cent": "cents per kWh", "mwh": "per MWh"}
_UNITS = {"kwh": "kWh", "wh": "Wh", "mwh": "MWh", "kw": "kW", "w": "W"}
_KINDS = {"energy": "{} in each slot", "readings": "meter readings in {}", "power": "mean {}"}


def understood(summary: Summary) -> list[str]:
    """Return the lines."""
    lines = [line for file in summary.files for line in _file(file)]
    load, solar = ("import", "export") if summary.method == "meter" else ("load", "solar")
    lines.append(
        f"With a price: {summary.slots} slots, {load} {summary.load_kwh:.1f} kWh, "
        f"{solar} {summary.solar_kwh:.1f} kWh"
    )
    if summary.method == "derived":
        lines.append("The load and the solar follow from the grid's flows, less any battery's.")
    if summary.method == "meter":
        lines.append(
            "These are the meter's import and export, which stand in for load and solar. Bills and "
            "savings need no more, but solar that the house used at once is in neither."
        )
        lines.append("A battery that the home already has is in them, unless its flows are listed.")
    return [*lines, ""]


def _file(file: FileSummary) -> list[str]:
    minutes = " and ".join(f"{length:g}" for length in file.slot_minutes)
    slots = f"{minutes}-minute slots" if minutes else "uneven slots"
    stamps = f", each time its slot's {file.stamps}" if file.stamps else ""
    width = max(len(column.role) for column in file.columns)
    lines = [
        f"Read {file.file}",
        f"  {file.start} to {file.end}, {slots}, times in {file.zone}{stamps}",
        *(f"  {column.role:{width}}  {_column(column)}" for column in file.columns),
    ]
    for role in dict.fromkeys(column.role for column in file.columns):
        totals = [one.total_kwh for one in file.columns if one.role == role and one.total_kwh]
        if len(totals) > 1:
            lines.append(f"  {role:{width}}  in all: {sum(totals):.3f} kWh")
    return lines


def _column(column: ColumnSummary) -> str:
    name = listed([column.name])
    if column.mean_celsius is not None:
        return f"{name}, in {column.unit.title()}: mean {column.mean_celsius:.1f} °C"
    if column.mean_price is not None:
        return f"{name}, {_PRICE_UNITS[column.unit]}: mean {column.mean_price:.4f} per kWh"
    return f"{name}, {_KINDS[column.kind].format(_UNITS[column.unit])}: {column.total_kwh:.3f} kWh"
