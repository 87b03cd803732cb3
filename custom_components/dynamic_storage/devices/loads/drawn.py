"""How much of the house's draw is the scheduled loads'."""

import math
from collections.abc import Mapping
from itertools import product
from typing import Any

from .load import LiveLoad
from .sensors import SLOWEST_REPORT_SECONDS

HOUSE_LAG_SECONDS = 2 * 60


class Drawn:
    """Call `observe` after the loads' own, and then `share_of`."""

    def __init__(self, loads: Mapping[str, LiveLoad[Any]]) -> None:
        self.by_key: dict[str, float] = {}
        self._loads = loads
        self._house_kw: float | None = None
        self._changes: dict[str, tuple[float, float, float]] = {}
        """Each one's expected kW, the one before it, and when that changed."""

    def observe(self, now: float) -> None:
        """Note when what is expected of a load changes."""
        for key, load in self._loads.items():
            expected_kw, *_ = self._changes.setdefault(key, (0.0, 0.0, -math.inf))
            if load.expected_kw != expected_kw:
                self._changes[key] = load.expected_kw, expected_kw, now

    def share_of(self, net_kw: float | None, solar_kw: float, now: float) -> float:
        """Return how much of the house's draw is theirs.

        After a switching the house's meter and a load's own are out of step for a while. Then
        that reading is believed which leaves the rest of the house as it was.
        """
        if not self._loads or net_kw is None:
            self.by_key, self._house_kw = {}, None
            return 0.0
        readings = []
        for key, load in self._loads.items():
            expected_kw, before_kw, changed_at = self._changes[key]
            agrees = abs(load.kw - expected_kw) <= abs(load.kw - before_kw)
            lag = HOUSE_LAG_SECONDS if agrees else SLOWEST_REPORT_SECONDS
            settled = load.sensors.kw is not None and now - changed_at > lag
            kws = [load.kw] if settled else [load.kw, expected_kw, before_kw]
            # Far less than the load alone: the house's meter does not see it.
            readings.append({round(kw, 1) * (net_kw + solar_kw >= kw / 2) for kw in kws})
        likely_kw = net_kw - sum(it.kw for it in self._loads.values())
        house_kw = likely_kw if self._house_kw is None else self._house_kw
        drawn = min(product(*readings), key=lambda kws: abs(net_kw - sum(kws) - house_kw))
        self.by_key, self._house_kw = (
            dict(zip(self._loads, drawn, strict=True)),
            net_kw - sum(drawn),
        )
        return sum(drawn)
