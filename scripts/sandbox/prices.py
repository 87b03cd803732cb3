"""The prices that the sandbox serves, per kWh: generated, or a file's."""

import math
from abc import ABC, abstractmethod
from datetime import datetime
from random import Random
from statistics import fmean
from zoneinfo import ZoneInfo

import numpy as np

from custom_components.dynamic_storage.engine.records import Records
from custom_components.dynamic_storage.engine.series import DAY, HOUR, Series

ZONE = ZoneInfo("America/Chicago")
STEP = 300


def wall_clock(instant: float) -> float:
    """Return seconds since a local midnight of 1970-01-01."""
    offset = datetime.fromtimestamp(instant, ZONE).utcoffset()
    return instant + (offset.total_seconds() if offset else 0)


def daily_peak(instant: float, hour: float, width: float) -> float:
    """Return a bell that reaches 1 at a local hour of each day."""
    distance = (wall_clock(instant) / HOUR - hour + 12) % 24 - 12
    return math.exp(-0.5 * (distance / width) ** 2)


def drift(name: str, instant: float, seconds: int) -> float:
    """Return noise around 0 that changes over so many seconds, the same in every run."""
    knot, share = divmod(instant / seconds, 1)
    before, after = (Random(f"{name} {knot + step}").gauss() for step in (0, 1))
    return before + share * (after - before)


class Market(ABC):
    """Prices for any instant."""

    description: str
    delivery_fee: float
    """What the home pays on top."""

    @abstractmethod
    def real_time(self, instant: int) -> float | None:
        """Return the 5-minute price, or None in a gap."""

    @abstractmethod
    def day_ahead(self, start: int) -> float | None:
        """Return the forecast for the hour from this instant, if there is one."""

    def hourly(self, start: int) -> float | None:
        """Return the billed price: the mean of the hour's 5-minute prices."""
        prices = (self.real_time(instant) for instant in range(start, start + HOUR, STEP))
        known = [price for price in prices if price is not None]
        return fmean(known) if known else None


class GeneratedMarket(Market):
    """Cheap nights, two daily peaks, and surprises that last some hours."""

    description = "Prices are generated, not real."
    delivery_fee = 0.05

    def real_time(self, instant: int) -> float:
        """Return the day-ahead price with surprises and, now and then, a spike."""
        surprise = math.exp(0.3 * drift("surprise", instant, 3 * HOUR))
        spike = 0.3 * max(drift("spike", instant, 2 * HOUR) - 1.5, 0)
        expected = self.day_ahead(instant // HOUR * HOUR)
        return expected * surprise + spike + 0.004 * drift("jitter", instant, STEP)

    def day_ahead(self, start: int) -> float:
        """Return the day's shape, scaled by the weather."""
        peaks = 0.05 * daily_peak(start, 7, 1.5) + 0.11 * daily_peak(start, 18, 2)
        base = 0.04 - 0.025 * daily_peak(start, 2.5, 2)
        return (base + peaks) * math.exp(0.25 * drift("weather", start, DAY))


class RecordedMarket(Market):
    """A file's prices, repeated end to end by whole days, so that each keeps its time of day."""

    delivery_fee = 0.0  # A file's prices include it.

    def __init__(self, records: Records, name: str) -> None:
        self.description = f"Prices are from {name}, moved to today with their time of day kept."
        start = records.clock.local(records.start)
        end = start + records.end - records.start
        self._price = Series.from_rows(np.column_stack([start, end, records.price]))
        self._hint = Series.from_rows(np.column_stack([start, end, records.hint]))
        self._first = int(start[0])
        self._period = math.ceil((end[-1] - start[0]) / DAY) * DAY

    def real_time(self, instant: int) -> float | None:
        """Return the file's price."""
        return self._price.at(self._in_file(instant))

    def day_ahead(self, start: int) -> float | None:
        """Return the file's `price_forecast`."""
        return self._hint.at(self._in_file(start))

    def _in_file(self, instant: int) -> float:
        return float(self._first + (wall_clock(instant) - self._first) % self._period)
