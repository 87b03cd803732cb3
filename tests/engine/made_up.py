"""Made-up records for the tests of hindsight, comparison, sizing and the command line."""

import numpy as np

from custom_components.dynamic_storage.engine.clock import Clock
from custom_components.dynamic_storage.engine.records import Records

NEW_YEAR = 1_767_225_600  # 2026-01-01T00:00Z


def records_of(price, load, export_price=0.0, pv=0.0, seconds=3600):
    columns = np.broadcast_arrays(price, export_price, load, pv, np.nan)
    start = NEW_YEAR + seconds * np.arange(len(price))
    return Records(start, start + seconds, *(np.array(c, float) for c in columns), Clock())


def ending_at_noon():
    """Four such days as below and a cheap morning, so that a planner ends with a full battery."""
    return records_of(two_rate_days(5).price[:-12], 0.5)


def two_rate_days(days):
    """A steady 0.5 kW at 0.10 until noon and 0.30 after: each of 6 kWh saves 0.20 a day."""
    return records_of(np.tile(np.repeat([0.1, 0.3], 12), days), 0.5)
