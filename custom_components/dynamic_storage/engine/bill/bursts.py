"""Short, rare bursts of load, such as an oven beside a heat pump.

The load's few forecast levels do not hold them, yet one that meets an empty battery sets the
month's peak. So the lowest kWh in store are insurance, and are worth that on top of their price.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..series import HOUR, Floats, Ints

# What lasts longer than this is the forecast's business.
_SUSTAINED_HOURS = 6
# A few weeks have not shown the worst: they also count at these scales, with these weights.
_SCALES = ((1.0, 0.6), (1.3, 0.3), (1.7, 0.1))
_BLUR_HOURS = 1.5
_ANY_TIME = 0.1
_TAIL = 3.0


@dataclass(frozen=True, eq=False)
class Bursts:
    """How often the load passes each of some powers, and by how much energy."""

    above_kw: Floats
    per_hour: Floats
    mean_kwh: Floats
    by_hour_of_day: Floats
    """How much more often than usual."""

    @classmethod
    def fit(cls, net_kw: Floats, seconds: int, hour_of_day: Ints) -> Bursts:
        """Learn from equal slots."""
        hours, width = seconds / HOUR, min(_SUSTAINED_HOURS * HOUR // seconds, len(net_kw))
        sustained = np.convolve(net_kw, np.ones(width) / width, "same")
        above_kw = np.linspace(0, _SCALES[-1][0] * net_kw.max(initial=0.1), 24)
        total, squares = np.zeros((2, len(above_kw)))
        for scale, weight in _SCALES:
            load = sustained + scale * (net_kw - sustained)
            excess = (load - np.maximum(above_kw[:, None], sustained)).clip(0) * hours
            so_far = excess.cumsum(axis=1)
            in_burst = so_far - np.maximum.accumulate(so_far * (excess == 0), axis=1)
            total += weight * so_far[:, -1]
            squares += weight * (in_burst**2 - (in_burst - excess) ** 2).sum(axis=1)
        # Fitted by energy and not by count, so that the large ones decide.
        mean_kwh = squares / np.maximum(2 * total, 1e-9) + 1e-6
        by_hour = np.bincount(hour_of_day, (net_kw - sustained).clip(0) ** 3, 24) + 1e-9
        apart = np.abs((np.arange(24) - np.arange(24)[:, None] + 12) % 24 - 12)
        by_hour = np.exp(-((apart / _BLUR_HOURS) ** 2) / 2) @ by_hour
        by_hour = _ANY_TIME + (1 - _ANY_TIME) * by_hour / by_hour.mean()
        return cls(above_kw, total / mean_kwh / (len(net_kw) * hours), mean_kwh, by_hour)

    def expected(
        self, cap_kw: Floats, hours: Floats, hour_of_day: Ints, stored_kwh: Floats
    ) -> Floats:
        """Return how many bursts are expected to need more than is stored, at [step, stored]."""
        count = np.interp(cap_kw, self.above_kw, self.per_hour, right=0)
        mean_kwh = np.interp(cap_kw, self.above_kw, self.mean_kwh)[:, None]
        count *= hours * self.by_hour_of_day[hour_of_day]
        # The tail is a power law's: bursts come together more often than chance would have it.
        falling = 1 / (1 + stored_kwh / (_TAIL * mean_kwh))
        expected: Floats = count[:, None] * np.square(np.square(falling))
        return expected
