"""The home's load less its solar, learnt from its history."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..clock import Clock
from ..inputs import Snapshot
from ..series import Floats
from .chain import Chain, Levels
from .load import LoadModel
from .pattern import RECENT
from .solar import SolarModel
from .timeline import Timeline

SHORTEST_SLOT = 900

_LEVELS = Levels((-1.1, -0.35, 0.35, 1.1))


@dataclass(frozen=True, eq=False)
class HomeForecast:
    """Energy in each step."""

    net_kwh: Chain
    """Load less solar."""
    solar_kwh: Floats
    """The expected solar in it."""


@dataclass(frozen=True, eq=False)
class HomeModel:
    """Load and solar as distributions by time of day, moved by how the last hours went."""

    load: LoadModel
    solar: SolarModel | None

    @classmethod
    def fit(cls, snapshot: Snapshot, past: Timeline) -> HomeModel:
        """Learn from the equal slots of `past`."""
        return cls(LoadModel.fit(snapshot, past), SolarModel.fit(snapshot, past))

    def forecast(self, snapshot: Snapshot, steps: Timeline, clock: Clock) -> HomeForecast:
        """Forecast from the slots that ended before the first step."""
        seconds = self.load.pattern.persistence.slot_seconds
        start, hours = int(steps.edges[0]), steps.hours
        recent = Timeline.ending_at(start - start % SHORTEST_SLOT, RECENT, seconds, clock)
        load, load_link = self.load.forecast(snapshot, recent, steps, _LEVELS)
        if self.solar is None:
            # Panels without a record have only the outside forecast's word.
            sun = np.fmax(snapshot.solar_forecast.means(steps.edges), 0)
            net = load - sun[:, None]
            return HomeForecast(_LEVELS.chain(net * hours[:, None], load_link), sun * hours)
        solar, solar_link = self.solar.forecast(snapshot, recent, steps, _LEVELS)

        # Pair high load with low sun, then narrow the spread to that of independent errors.
        load_mean, solar_mean = load @ _LEVELS.chances, solar @ _LEVELS.chances
        load_spread, solar_spread = load[:, -1] - load[:, 0] + 1e-9, solar[:, -1] - solar[:, 0]
        spread = np.hypot(load_spread, solar_spread)
        mean = (load_mean - solar_mean)[:, None]
        narrowing = (spread / (load_spread + solar_spread))[:, None]
        net = mean + (load - solar[:, ::-1] - mean) * narrowing
        link = load_link + (solar_link - load_link) * (solar_spread / spread) ** 2
        return HomeForecast(_LEVELS.chain(net * hours[:, None], link), solar_mean * hours)


def known_home(snapshot: Snapshot, steps: Timeline) -> HomeForecast:
    """Read the future from the snapshot, as the paper assumes that one can."""
    load, solar = (
        np.nan_to_num(series.means(steps.edges, 0)) * steps.hours
        for series in (snapshot.load, snapshot.solar)
    )
    return HomeForecast(Chain.certain(load - solar), solar)
