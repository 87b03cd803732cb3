"""A level by a time is a one-shot load: what is missing at the deadline is worth any price.

So the curve is raised below that level, and stepping back does the rest: it buys at the lowest
expected cost, keeps what is in store, and counts on the sun as far as that is likely.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .battery import Battery
from .forecast.chain import Matrix
from .inputs import Goal, Settings, Snapshot
from .physics import level_to_charge_from
from .scenarios import Scenarios
from .series import HOUR, Floats, Ints

SURE_PACE = 0.6
"""A goal is met even if the battery charges only this fast, as a share of what is expected."""


@dataclass(frozen=True, eq=False)
class Demands:
    """The level that the goals demand at the end of each step."""

    goals: tuple[Goal, ...]
    level_kwh: Floats
    cells: Ints
    """How many of the curve's cells that level takes."""
    worth: float
    """What a kWh below that level is worth: more than it can cost."""

    @classmethod
    def of(
        cls, snapshot: Snapshot, scenarios: Scenarios, settings: Settings, levels: Floats
    ) -> Demands | None:
        """Return what the goals within the horizon demand, if there are any."""
        battery, edges = settings.battery, scenarios.steps.edges
        goals = tuple(goal for goal in snapshot.goals if snapshot.now < goal.at <= edges[-1])
        if not goals:
            return None
        kw = usual_charge_kw(scenarios, settings)
        demanded = np.zeros(len(edges) - 1)
        for goal in goals:
            # A deadline within a step is met by having the level early in it, and to its end.
            steps = slice(int(edges.searchsorted(goal.at)))
            hours = SURE_PACE * np.maximum(goal.at - edges[1:][steps], 0) / HOUR
            last_chance = level_to_charge_from(battery, goal.level_kwh, kw, hours)
            demanded[steps] = np.maximum(demanded[steps], last_chance)
        prices = [scenarios.known_price, scenarios.later_price.values]
        prices += [scenarios.known_export_price, scenarios.later_export_price]
        dearest = max(float(np.abs(part).max(initial=0.01)) for part in prices)
        cells = levels[:-1].searchsorted(demanded - 1e-9)
        return cls(goals, demanded, cells, 2 * dearest / battery.level_per_kwh_in)

    def spread_kwh(self, scenarios: Scenarios, battery: Battery) -> Floats:
        """Return the owner's goals as a steady load in each step, for a peak cap to make room."""
        edges = scenarios.steps.edges
        spread = np.zeros(len(edges) - 1)
        for goal in self.goals:
            if not goal.balancing:
                kwh = max(goal.level_kwh - battery.reserve_kwh, 0) / battery.level_per_kwh_in
                spread = np.maximum(
                    spread, np.diff(np.interp(edges, [edges[0], goal.at], [0, kwh]))
                )
        return spread

    def raised(self, curve: Matrix, step: int) -> Matrix:
        """Return a step's curve with the demand in it."""
        if cells := self.cells[step]:
            curve = curve.copy()
            curve[..., :cells] = np.maximum(curve[..., :cells], self.worth)
        return curve


def usual_charge_kw(scenarios: Scenarios, settings: Settings) -> float:
    """Return the charging power that the import limit leaves beside the house's usual load."""
    house_kw = scenarios.home.net_kwh.mean.clip(0).sum() / scenarios.steps.hours.sum()
    room_kw = max(settings.grid.import_limit_kw - float(house_kw), 0.1)
    return min(settings.battery.charge_kw, room_kw)
