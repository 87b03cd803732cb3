"""One battery's real figures, and the battery to plan with."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import chain
from statistics import median

from ..battery import Battery
from ..encoding import Versioned
from .pace import BANDS, Brim, Pace
from .sample import Sample
from .swings import Swing, Swings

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


@dataclass(frozen=True)
class Evidence(Versioned):
    """What a learner has seen."""

    swings: list[tuple[float, float, float]]
    paces: list[list[float]]
    stalls: list[float]

    def __post_init__(self) -> None:
        positive = all(0 < it < math.inf for it in chain(*self.paces, self.stalls))
        if not (positive and all(map(math.isfinite, chain(*self.swings)))):
            raise ValueError("an impossible number in the battery's figures")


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

    @property
    def kept(self) -> Evidence:
        """The evidence."""
        return Evidence(
            [(round(a, 3), round(b, 3), round(c, 3)) for a, b, c in self._swings.done],
            [[round(pace, 3) for pace in seen] for seen in self._pace.seen],
            list(self._brim.seen),
        )

    @kept.setter
    def kept(self, kept: Evidence) -> None:
        paces = list(zip(self._pace.seen, kept.paces, strict=True))
        self._swings.done.extend(Swing(*it) for it in kept.swings)
        for seen, more in paces:
            seen.extend(more)
        self._brim.seen.extend(kept.stalls)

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
