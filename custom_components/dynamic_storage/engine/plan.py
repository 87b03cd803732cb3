"""A plan: the threshold curves for the coming steps, whatever the battery's level."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .curve import CELLS, cell_kwh, threshold_curves
from .forecast.chain import Matrix
from .inputs import Settings, Snapshot
from .model import Model
from .moves import Moves
from .scenarios import HORIZON_HOURS, Scenarios, look_ahead
from .series import HOUR, Floats

# Of the typical price. It makes a raised reserve fill in the first cheap slot, not in the last.
_RESERVE_PREMIUM = 0.02


@dataclass(frozen=True, eq=False)
class Plan:
    """Valid for one step, from `start` to `end`. As made, that is the current slot."""

    settings: Settings
    typical_price: float
    scenarios: Scenarios
    curves: list[Matrix]
    levels: Floats
    """The edges of the curve's cells, from reserve to ceiling."""
    step: int = 0

    @cached_property
    def start(self) -> int:
        """When the step starts."""
        return int(self.scenarios.steps.edges[self.step])

    @cached_property
    def end(self) -> int:
        """When the step ends."""
        return int(self.scenarios.steps.edges[self.step + 1])

    @cached_property
    def price(self) -> float:
        """The step's price; the median, if it is not known."""
        return self.scenarios.likely_prices(self.step)[0]

    @cached_property
    def export_price(self) -> float:
        """The export price that goes with `price`."""
        return self.scenarios.likely_prices(self.step)[1]

    @cached_property
    def net_kw(self) -> Floats:
        """The step's possible loads less solar, lowest first."""
        net_kwh: Floats = self.scenarios.home.net_kwh.values[self.step]
        return net_kwh * HOUR / (self.end - self.start)

    @property
    def net_chances(self) -> Floats:
        """The chance of each of `net_kw`."""
        return self.scenarios.home.net_kwh.chances

    @property
    def surplus_likely(self) -> bool:
        """Whether solar is expected to exceed the load in the step."""
        return bool(self.net_kw @ self.net_chances < 0)

    @cached_property
    def curve(self) -> Floats:
        """What one more kWh is worth at the step's end, in each cell."""
        by_price = self.curves[self.step]
        by_load = by_price[:, min(self.scenarios.later_price.median_level, by_price.shape[1] - 1)]
        curve: Floats = self.net_chances @ by_load if len(by_load) > 1 else by_load[0].astype(float)
        return curve

    @property
    def worth_below_reserve(self) -> float:
        """What a kWh that is missing from the reserve is worth."""
        return float(self.curve[0]) + _RESERVE_PREMIUM * self.typical_price

    @cached_property
    def totals(self) -> Floats:
        """What all the energy up to each of `levels` is worth then."""
        totals = np.zeros(CELLS + 1)
        (self.curve * cell_kwh(self.settings)).cumsum(out=totals[1:])
        return totals

    def stored_value(self, level_kwh: float) -> float:
        """Return what the energy above the reserve is worth."""
        return float(np.interp(level_kwh, self.levels, self.totals))

    def at_step(self, step: int) -> Plan:
        """Return the plan as it would stand in a later step, should prices come as expected."""
        return Plan(
            self.settings, self.typical_price, self.scenarios, self.curves, self.levels, step
        )


def make_plan(
    model: Model, snapshot: Snapshot, settings: Settings, horizon_hours: int = HORIZON_HOURS
) -> Plan:
    """Plan from the current slot on. Raises ValueError if that slot has no price."""
    scenarios = look_ahead(model, snapshot, settings, horizon_hours)
    net_kwh, hours = scenarios.home.net_kwh.values, scenarios.steps.hours
    moves = Moves.possible(settings, net_kwh, hours, cell_kwh(settings))
    levels = settings.battery.reserve_kwh + cell_kwh(settings) * np.arange(CELLS + 1.0)
    curves = threshold_curves(scenarios, moves, settings)
    plan = Plan(settings, model.typical_price, scenarios, curves, levels)
    if not np.isfinite(plan.curve).all():
        raise ValueError("the prices or loads are too large to plan with")
    return plan
