"""How much energy moves the level, measured from one of its turning points to the next.

The level and the power each have their own turning point, so it does not matter which of the two
sensors is late, and whole percents are small beside a swing.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..battery import NORMAL_MODE, Battery, Mode
from .sample import Sample

KEPT = 40
_TURN_PERCENT = 8
_LEAST_SWING_PERCENT = 20
_MOST_BLIND_HOURS = 0.2
# Each way, this many swings must add up to this much, and their middle half agree this closely.
_NEEDED, _NEEDED_PERCENT, _AGREEMENT = 3, 150, 0.2
# Of the capacity. If the house's flow would have moved the level this far, the battery has stopped.
_STALLED = 0.05
# Higher up a battery may take less than the sun offers, so without a meter swings end here.
_FOLLOWS_UP_TO_PERCENT = 80


class Swing(NamedTuple):
    """From one turning point to the next; a fall is negative."""

    percent: float
    in_kwh: float
    out_kwh: float


@dataclass(frozen=True)
class _Meter:
    in_kwh: float = 0.0
    out_kwh: float = 0.0
    blind_hours: float = 0.0

    @property
    def net_kwh(self) -> float:
        return self.in_kwh - self.out_kwh

    def plus(self, kwh: float) -> _Meter:
        return _Meter(self.in_kwh + max(kwh, 0), self.out_kwh - min(kwh, 0), self.blind_hours)


@dataclass(frozen=True)
class _Turn:
    percent: float
    meter: _Meter


class Swings:
    """Cuts the samples into swings, and keeps the latest."""

    def __init__(self, *, metered: bool) -> None:
        """Without a meter, the battery's power is the house's, where it follows the house."""
        self._metered = metered
        self.done: deque[Swing] = deque(maxlen=KEPT)
        self._meter = _Meter()
        self._unconfirmed_kwh = 0.0
        self._percent: float | None = None
        self._way = 1
        self._turns = 0
        self._start: _Turn | None = None
        self._furthest: _Turn | None = None

    def add(self, sample: Sample, battery: Battery) -> None:
        """Take the next sample."""
        percent = sample.percent
        kw = sample.battery_kw if self._metered else _implied_kw(sample, battery)
        if percent is not None and not self._metered and percent >= _FOLLOWS_UP_TO_PERCENT:
            percent = _FOLLOWS_UP_TO_PERCENT
            if percent == self._percent:
                kw, self._unconfirmed_kwh = 0.0, 0.0
        if kw is None:
            self._unconfirmed_kwh = 0.0
            self._meter = replace(self._meter, blind_hours=self._meter.blind_hours + sample.hours)
        elif self._metered:
            self._meter = self._meter.plus(kw * sample.hours)
        else:
            self._infer(kw * sample.hours, percent, battery)
        if percent is not None:
            self._percent = percent
            self._follow(_Turn(percent, self._meter))

    def kwh_for_all(self, way: int, other_way_kwh: float) -> float | None:
        """Return the energy for 100 % up (1) or down (-1), if there is evidence enough.

        What flowed against a swing is counted at `other_way_kwh` for 100 %.
        """
        rows = np.array([swing for swing in self.done if way * swing.percent > 0]).reshape(-1, 3)
        percent, (along, against) = way * rows[:, 0], rows[:, 1:].T[::way]
        if len(rows) < _NEEDED or percent.sum() < _NEEDED_PERCENT:
            return None
        kwh = along / (percent / 100 + against / other_way_kwh)
        order = kwh.argsort()
        middles = (percent[order].cumsum() - percent[order] / 2) / percent.sum()
        low, median, high = np.interp([0.25, 0.5, 0.75], middles, kwh[order])
        return float(median) if high - low < _AGREEMENT * median else None

    def _infer(self, kwh: float, percent: float | None, battery: Battery) -> None:
        """Count the house's flow as the battery's once the level confirms it by moving."""
        waiting = self._unconfirmed_kwh
        if waiting * kwh < 0 and abs(waiting) > _STALLED * battery.capacity_kwh:
            waiting = 0.0
        self._unconfirmed_kwh = waiting + kwh
        if percent is not None and self._percent is not None and percent != self._percent:
            if (percent - self._percent) * self._unconfirmed_kwh > 0:
                self._meter = self._meter.plus(self._unconfirmed_kwh)
            self._unconfirmed_kwh = 0.0

    def _follow(self, now: _Turn) -> None:
        way, furthest = self._way, self._furthest or now
        percent = way * max(way * furthest.percent, way * now.percent)
        # Where nothing flows, or nothing is known, the turn is just before the next fall.
        further = way * (now.meter.net_kwh - furthest.meter.net_kwh)
        meter = now.meter if further > 0 or (further == 0 and way > 0) else furthest.meter
        self._furthest = end = _Turn(percent, meter)
        if way * (percent - now.percent) < _TURN_PERCENT:
            return
        self._turns += 1
        # The first turn may be no more than where the samples began.
        if self._start and self._turns > 2:
            self._keep(self._start, end)
        self._way, self._start, self._furthest = -way, end, now

    def _keep(self, start: _Turn, end: _Turn) -> None:
        swing = Swing(
            end.percent - start.percent,
            end.meter.in_kwh - start.meter.in_kwh,
            end.meter.out_kwh - start.meter.out_kwh,
        )
        if (
            abs(swing.percent) >= _LEAST_SWING_PERCENT
            and swing.percent * (swing.in_kwh - swing.out_kwh) > 0
            and end.meter.blind_hours - start.meter.blind_hours <= _MOST_BLIND_HOURS
        ):
            self.done.append(swing)


def _implied_kw(sample: Sample, battery: Battery) -> float | None:
    """Return the power of a battery that follows the house, where that is sure."""
    if sample.mode is Mode.IDLE:
        return 0.0
    if sample.net_kw is None or sample.mode not in (NORMAL_MODE, Mode.HOLD):
        return None
    kw = -sample.net_kw if sample.mode is NORMAL_MODE else max(-sample.net_kw, 0.0)
    return min(max(kw, -battery.discharge_kw), battery.charge_kw)
