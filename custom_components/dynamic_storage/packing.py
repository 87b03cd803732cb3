"""A long series in little space: the store would write a line for each item of a list."""

from typing import Any

import numpy as np

from .engine.series import Series


def packed(series: Series) -> list[dict[str, Any]]:
    """Return each run of adjoining, equally long rows, with its values as one string."""
    seconds = series.end - series.start
    breaks = (series.start[1:] != series.end[:-1]) | (seconds[1:] != seconds[:-1])
    firsts = np.append(0, np.flatnonzero(breaks) + 1)[: len(series)]
    return [
        {
            "start": int(series.start[first]),
            "seconds": int(seconds[first]),
            "values": " ".join(map(str, values.tolist())),
        }
        for first, values in zip(firsts, np.split(series.value, firsts[1:]), strict=False)
    ]


def unpacked(runs: list[dict[str, Any]]) -> Series:
    """Read what `packed` wrote. Raises KeyError, TypeError or ValueError if it is damaged."""
    tables = [np.empty((0, 3))]
    for run in runs:
        values = np.array(str.split(run["values"]), dtype=np.float64)
        edges = float(run["start"]) + float(run["seconds"]) * np.arange(len(values) + 1)
        tables.append(np.column_stack([edges[:-1], edges[1:], values]))
    return Series.from_rows(np.concatenate(tables))
