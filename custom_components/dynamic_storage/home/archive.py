"""Keeps series of power small, in memory and on disk."""

from typing import Any

import numpy as np

from ..engine.series import DAY, HOUR, Series

KEPT_DAYS = 400
FINE_DAYS = 35


def thinned(series: Series, now: float) -> Series:
    """Return the series without what is too old, and with hourly means for older weeks."""
    hour = int(now) // HOUR * HOUR
    edges = np.arange(hour - KEPT_DAYS * DAY, hour - FINE_DAYS * DAY + 1, HOUR)
    hourly = Series.from_edges(edges, series.means(edges, min_cover=0.25).round(3))
    return hourly.merged(series.between(int(edges[-1]), np.inf))


def packed(series: Series) -> list[dict[str, Any]]:
    """Return each run of adjoining, equally long rows, with its watts as one string.

    The store writes a line for each item of a list, which would be ten times the size.
    """
    seconds = series.end - series.start
    breaks = (series.start[1:] != series.end[:-1]) | (seconds[1:] != seconds[:-1])
    firsts = np.append(0, np.flatnonzero(breaks) + 1)[: len(series)]
    runs = np.split(np.rint(series.value * 1000).astype(np.int64), firsts[1:])
    return [
        {
            "start": int(series.start[first]),
            "seconds": int(seconds[first]),
            "watts": " ".join(map(str, watts.tolist())),
        }
        for first, watts in zip(firsts, runs, strict=False)
    ]


def unpacked(runs: list[dict[str, Any]]) -> Series:
    """Read what `packed` wrote. Raises KeyError, TypeError or ValueError if it is damaged."""
    return Series.from_rows(
        (run["start"] + row * run["seconds"], run["start"] + (row + 1) * run["seconds"], kw)
        for run in runs
        for row, kw in enumerate(int(watts) / 1000 for watts in str.split(run["watts"]))
    )
