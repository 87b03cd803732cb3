"""Keeps series of power small, in memory and on disk."""

import numpy as np

from ..engine.series import DAY, HOUR, Series
from ..support.packing import Packed

KEPT_DAYS = 400
FINE_DAYS = 35


def thinned(series: Series, now: float) -> Series:
    """Return the series without what is too old, and with hourly means for older weeks."""
    hour = int(now) // HOUR * HOUR
    edges = np.arange(hour - KEPT_DAYS * DAY, hour - FINE_DAYS * DAY + 1, HOUR)
    hourly = Series.from_edges(edges, series.means(edges, min_cover=0.25).round(3))
    return hourly.merged(series.between(int(edges[-1]), np.inf))


def packed(series: Series) -> Packed:
    """Return the series for the store, in whole watts."""
    return Packed(series, watts=True)
