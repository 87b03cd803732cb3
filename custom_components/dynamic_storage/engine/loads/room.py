"""What each step has to offer a load: its prices, surplus solar, and room under the limits."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..battery import Grid
from ..bill.caps import Caps
from ..scenarios import Scenarios
from ..series import HOUR, Floats, Ints

# Price paths are a lattice, not random, so that equal inputs give equal plans. A prime.
_PATHS = 31
# Of the usual price: above the curve's rounding. Ties go to the early slot.
_TIE = 1e-4


@dataclass(frozen=True, eq=False)
class Room:
    """Loads are planned one after the other, each in the room that those before have left."""

    scenarios: Scenarios
    edges: Floats
    """Of the steps; the first is now."""
    price: Floats
    export_price: Floats
    """[step, price level]."""
    paths: Ints
    """[step, path]: price levels. The first path is the median, and the rest are equally likely."""
    house_kw: Floats
    """[step, load level]: the house less solar."""
    limit_kw: float
    least_kw: Floats
    cap_kw: Floats
    """[step, 1], as in `Bounds`."""
    others_kw: Floats
    others_share: Floats
    """[step, 1]: the mean power of the loads before, and for how much of the step they run."""
    tie: float
    worth: float
    """More than a kWh can cost."""

    @classmethod
    def of(cls, scenarios: Scenarios, grid: Grid, now: float) -> Room:
        """Return the room beside the house alone."""
        hours, later = scenarios.steps.hours[:, None], scenarios.later_price
        edges = scenarios.steps.edges.astype(float)
        edges[0] = min(max(now, edges[0]), edges[1] - 1)
        price, export = (
            np.concatenate([known[:, None].repeat(len(later.chances), 1), modelled])
            for known, modelled in (
                (scenarios.known_price, later.values),
                (scenarios.known_export_price, scenarios.later_export_price),
            )
        )
        nothing = np.zeros_like(hours)
        return cls(
            scenarios,
            edges,
            price,
            export,
            _paths(scenarios),
            # Solar that a hybrid inverter cannot pass is there for the battery alone.
            np.maximum(
                scenarios.net_kwh / hours,
                scenarios.load_kwh[:, None] / hours - grid.inverter_limit_kw,
            ),
            grid.import_limit_kw,
            scenarios.least_kwh[:, None] / hours,
            nothing + np.inf,
            nothing,
            nothing,
            _TIE * max(float(np.abs(scenarios.expected_prices).mean()), 1e-6),
            2 * max(float(np.abs(price).max()), float(np.abs(export).max()), 0.01),
        )

    def under(self, caps: Caps | None) -> Room:
        """Return the room that peak caps leave."""
        if caps is None:
            return self
        return replace(self, cap_kw=caps.kw[:, None])

    def hours_between(self, since: float, until: float) -> Floats:
        """Return how much of each step lies between two instants."""
        inside = np.minimum(np.maximum(self.edges, since), max(until, since))
        hours: Floats = (inside[1:] - inside[:-1]) / HOUR
        return hours

    def beside(self, kwh: Floats, power_kw: float) -> Room:
        """Return what is left by a load that takes this energy in each step."""
        kw = (kwh * HOUR / (self.edges[1:] - self.edges[:-1]))[:, None]
        running_kw = np.clip(self.limit_kw - self.usual(self.house_kw), 1e-6, max(power_kw, 1e-6))
        share = np.minimum(self.others_share + kw / running_kw, 1)
        return replace(self, others_kw=self.others_kw + kw, others_share=share)

    def usual(self, by_level: Floats) -> Floats:
        """Return the mean over load levels, as one level."""
        if by_level.shape[-1] == 1:
            return by_level
        mean: Floats = by_level @ self.scenarios.home.net_kwh.chances[:, None]
        return mean

    def fitting_kw(self, lowest_kw: float, power_kw: float) -> Floats:
        """Return the mean power that the import limit allows a load, at [step, load level]."""
        if self.limit_kw == np.inf:
            return np.full(self.house_kw.shape, power_kw)
        alone = self.limit_kw - self.house_kw
        both = np.array([alone, alone - self.others_kw / np.maximum(self.others_share, 1e-9)])
        alone, shared = np.where(both >= lowest_kw - 1e-9, np.minimum(both, power_kw), 0)
        fitting: Floats = alone + (shared - alone) * self.others_share
        return fitting

    def metered(self, steps: slice, house_kw: Floats, kw: Floats | float) -> tuple[Floats, Floats]:
        """Return how much more is bought, and how much more sold, while a load draws this."""
        net, least = house_kw + self.others_kw[steps], self.least_kw[steps]
        before, after = np.maximum(net, least), np.maximum(net + kw, least)
        bought = np.maximum(after, 0) - np.maximum(before, 0)
        return bought, bought - (after - before)


def _paths(scenarios: Scenarios) -> Ints:
    later = scenarios.later_price
    paths = np.full((len(scenarios.steps), 1 + _PATHS), later.median_level)
    if len(later.chances) == 1 or not len(later.values):
        return paths[:, :2]
    count = np.arange(len(later.values))[:, None]
    draws = (
        (np.arange(_PATHS) * (count * 7 % (_PATHS - 1) + 1) + count**2) % _PATHS + 0.5
    ) / _PATHS
    draws = draws.astype(np.float32)
    below = np.empty((len(count), *2 * later.chances.shape), np.float32)
    for step, moves in enumerate(later.moves):
        below[step] = moves
    level = np.zeros(_PATHS, np.int64)
    for path, chances, draw in zip(
        paths[scenarios.known :, 1:], below.cumsum(axis=2), draws[..., None], strict=True
    ):
        path[:] = level = (chances.take(level, 0) < draw).argmin(axis=1)
    return paths
