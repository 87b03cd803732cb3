"""A plan: the threshold curves for the coming steps, whatever the battery's level."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .curve import CELLS, cell_kwh, threshold_curves
from .forecast.chain import Matrix
from .inputs import Settings, Snapshot
from .model import Model
from .moves import Moves
from .scenarios import HORIZON_HOURS, Scenarios, look_ahead
from .series import Floats


@dataclass(frozen=True, eq=False)
class Plan:
    """Valid for the current slot, from `start` to `end`."""

    start: int
    end: int
    price: float
    export_price: float
    typical_price: float
    settings: Settings
    scenarios: Scenarios
    moves: Moves
    curves: list[Matrix]
    levels: Floats
    """The edges of the curve's cells, from reserve to ceiling."""
    curve: Floats
    """What one more kWh is worth at the end of this slot, in each cell."""
    totals: Floats
    """What all the energy up to each of `levels` is worth then."""

    def stored_value(self, level_kwh: float) -> float:
        """Return what the energy above the reserve is worth."""
        return float(np.interp(level_kwh, self.levels, self.totals))


def make_plan(
    model: Model, snapshot: Snapshot, settings: Settings, horizon_hours: int = HORIZON_HOURS
) -> Plan:
    """Plan from the current slot on. Raises ValueError if that slot has no price."""
    scenarios = look_ahead(model, snapshot, settings, horizon_hours)
    cell = cell_kwh(settings)
    net = scenarios.home.net_kwh
    moves = Moves.possible(settings, net.values, scenarios.steps.hours, cell)
    curves = threshold_curves(scenarios, moves, settings)
    curve = (net.chances[:, None] * curves[0][:, 0]).sum(axis=0)
    if not np.isfinite(curve).all():
        raise ValueError("the prices or loads are too large to plan with")
    return Plan(
        start=int(scenarios.steps.edges[0]),
        end=int(scenarios.steps.edges[1]),
        price=float(scenarios.known_price[0]),
        export_price=float(scenarios.known_export_price[0]),
        typical_price=model.typical_price,
        settings=settings,
        scenarios=scenarios,
        moves=moves,
        curves=curves,
        levels=settings.battery.reserve_kwh + cell * np.arange(CELLS + 1),
        curve=curve,
        totals=np.append(0, curve.cumsum()) * cell,
    )
