"""One battery's real figures, and the battery to plan with."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from statistics import median
from typing import Any

from ..battery import Battery
from .pace import BANDS, Brim, Pace
from .sample import Sample
from .swings import Swing, Swings

STORED_VERSION = 1

# Results outside these come from a sensor that is not what it is taken for.
_USABLE_SHARES = (0.3, 3.0)
_EFFICIENCIES = (0.5, 1.03)
# No inverter returns more, so the sensor sits at the cells and misses the inverter's losses.
_BEST_EFFICIENCY = 0.94
# Powers this close are the same but for the level sensor's steps.
_SAME_POWER = 0.12
_TAPERS_FROM_PERCENT = 80


@dataclass(frozen=True)
class Figures:
    """What the sensors have shown. A figure is None until there is evidence enough."""

    capacity_kwh: float | None = None
    efficiency: float | None = None
    charge_kw: tuple[tuple[int, float], ...] = ()
    """Levels in percent, each with the power reached from there on."""
    full_percent: float | None = None

    def applied_to(self, stated: Battery) -> Battery:
        """Return the battery as it really is. Its levels mean what they meant before."""
        share = (self.capacity_kwh or stated.capacity_kwh) / stated.capacity_kwh
        efficiency = self.efficiency or stated.efficiency
        if efficiency > _BEST_EFFICIENCY:
            efficiency = min(efficiency, stated.efficiency)
        # The stated power is what commands ask for, so it is never lowered. Where commands carry
        # no power, it is only a guess.
        most_kw = stated.charge_kw
        if not stated.power_settable:
            most_kw = max([most_kw, *(kw for _, kw in self.charge_kw)])
        steps: list[tuple[float, float]] = []
        full = self.full_percent or 100
        for percent, kw in self.charge_kw:
            taken_kw = most_kw if kw > (1 - _SAME_POWER / 2) * most_kw else kw
            if percent < full and taken_kw != (steps[-1][1] if steps else most_kw):
                steps.append((percent, taken_kw))
        if full < 100:
            steps.append((full, 0.0))
        return replace(
            stated,
            usable_share=share,
            efficiency=efficiency,
            wear_cost=stated.wear_cost * share,
            charge_kw=most_kw,
            taper=tuple((stated.capacity_kwh * percent / 100, kw) for percent, kw in steps),
        )


class Learner:
    """Learns in percent and in kWh on the house's side, so the stated figures may change."""

    def __init__(self, *, metered: bool) -> None:
        """`metered` says whether samples have the battery's own power."""
        self._swings, self._pace, self._brim = Swings(metered=metered), Pace(), Brim()

    def add(self, sample: Sample, stated: Battery) -> None:
        """Take the next sample. Time that was not observed is a sample with nothing known."""
        self._swings.add(sample, stated)
        self._pace.add(sample)
        self._brim.add(sample, stated)

    def figures(self, stated: Battery) -> Figures:
        """Return what is known so far, rounded so that it changes seldom."""
        capacity, efficiency = self._energy(stated)
        kwh_in = (capacity or stated.capacity_kwh) / math.sqrt(efficiency or stated.efficiency)
        return Figures(
            capacity and round(capacity, 2),
            efficiency and round(efficiency, 3),
            _powers({band: pace * kwh_in / 100 for band, pace in self._pace.usual.items()}),
            self._brim.percent,
        )

    def as_stored(self) -> dict[str, Any]:
        """Return the evidence as JSON types."""
        return {
            "version": STORED_VERSION,
            "swings": [[round(part, 3) for part in swing] for swing in self._swings.done],
            "paces": [[round(pace, 3) for pace in seen] for seen in self._pace.seen],
            "stalls": list(self._brim.seen),
        }

    def restore(self, stored: Mapping[str, Any]) -> None:
        """Read what `as_stored` wrote. Raises KeyError, TypeError or ValueError if damaged."""
        if stored["version"] != STORED_VERSION:
            raise ValueError(f"unknown version {stored['version']} of the battery's figures")
        swings = [Swing(*_numbers(swing, -math.inf)) for swing in stored["swings"]]
        paces = list(zip(self._pace.seen, map(_numbers, stored["paces"]), strict=True))
        stalls = _numbers(stored["stalls"])
        self._swings.done.extend(swings)
        for seen, kept in paces:
            seen.extend(kept)
        self._brim.seen.extend(stalls)

    def _energy(self, stated: Battery) -> tuple[float | None, float | None]:
        """Return capacity and efficiency. With only falls measured, the losses are as stated."""
        guess_in, guess_out = (stated.capacity_kwh * stated.one_way**way for way in (-1, 1))
        for _ in range(3):
            kwh_in = self._swings.kwh_for_all(1, guess_out)
            kwh_out = self._swings.kwh_for_all(-1, guess_in)
            guess_in, guess_out = kwh_in or guess_in, kwh_out or guess_out
        if kwh_out is None:
            return None, None
        efficiency = kwh_out / kwh_in if kwh_in else None
        capacity = kwh_out / math.sqrt(efficiency or stated.efficiency)
        if not (
            _USABLE_SHARES[0] <= capacity / stated.capacity_kwh <= _USABLE_SHARES[1]
            and _EFFICIENCIES[0] <= (efficiency or 1) <= _EFFICIENCIES[1]
        ):
            return None, None
        return capacity, efficiency and min(efficiency, 1.0)


def _powers(by_band: dict[int, float]) -> tuple[tuple[int, float], ...]:
    """Even out the bands that are alike, and let the lowest that was seen reach down to empty."""
    if not (lower := [kw for band, kw in by_band.items() if band < _TAPERS_FROM_PERCENT]):
        return tuple((band, max(round(kw, 1), 0.1)) for band, kw in by_band.items())
    usual = median(lower)
    steps: list[tuple[int, float]] = []
    for band, seen in by_band.items():
        kw = max(round(seen if seen < (1 - _SAME_POWER) * usual else usual, 1), 0.1)
        if not steps or kw != steps[-1][1]:
            steps.append((band if steps else BANDS[0], kw))
    return tuple(steps)


def _numbers(stored: list[Any], above: float = 0) -> list[float]:
    numbers = [float(value) for value in stored]
    if not all(above < number < math.inf for number in numbers):
        raise ValueError("an impossible number in the battery's figures")
    return numbers
