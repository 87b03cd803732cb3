"""The files that a command writes."""

from __future__ import annotations

import csv
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..backtest import Trace


def check_writable(outputs: Sequence[Path], inputs: Sequence[Path]) -> None:
    """Refuse, before the long run and without touching anything, what could not be saved."""
    for at, path in enumerate(outputs):
        for other in (*inputs, *outputs[:at]):
            linked = path.exists() and other.exists() and path.samefile(other)
            if linked or path.resolve() == other.resolve():
                raise ValueError(f"{path}: writing it would overwrite {other}")
        if path.is_dir():
            raise ValueError(f"{path}: a folder; name a file in it")
        if not path.parent.is_dir():
            raise ValueError(f"{path}: there is no folder {path.parent}")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise ValueError(f"{path}: no permission to write it")


def write_trace(path: Path, trace: Trace) -> None:
    """Write one row for each slot."""
    records = trace.records
    numbers = {
        "soc_kwh": trace.level_kwh,
        "price": records.price,
        "export_price": records.export_price,
        "load_kwh": records.load_kwh,
        "pv_kwh": records.pv_kwh,
        "grid_kwh": trace.grid_kwh,
        "cost": trace.cost,
        "curtailed_kwh": trace.curtailed_kwh,
    }
    if records.sessions:
        numbers["flexible_kwh"] = trace.flexible_kwh
    # Adding zero turns -0.0 into 0.0.
    table = np.column_stack(list(numbers.values())).round(8) + 0.0
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["start", "decision", *numbers])
        for start, mode, row in zip(records.start.tolist(), trace.modes, table, strict=True):
            writer.writerow([records.clock.as_datetime(start).isoformat(), mode, *row.tolist()])
