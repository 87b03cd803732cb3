"""A plan: the threshold curves for the coming steps, whatever the battery's level."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from .battery import Mode
from .bill.caps import Caps, choose_caps
from .bill.solar import SolarLimit, best_limit
from .curve import CELLS, cell_kwh, usual_curves
from .goals import Demands
from .inputs import Settings, Snapshot
from .loads.room import Room
from .loads.schedule import Schedule, flattest_kwh
from .model import Model
from .moves import Bounds, Moves
from .scenarios import HORIZON_HOURS, Scenarios, look_ahead
from .series import DAY, HOUR, Floats

# Of the typical price. It makes a raised reserve fill in the first cheap slot, not in the last.
_RESERVE_PREMIUM = 0.02
# Prices are nearly equal within this share of their spread, or at least of the typical price.
_NEARLY_EQUAL, _AS_GOOD_AS_EQUAL = 0.0075, 0.0005
# Of the typical price: a known price that changes by more from one step to the next jumps.
_JUMP = 0.2


@dataclass(frozen=True, eq=False)
class Plan:
    """Valid for one step, from `start` to `end`. As made, that is the current slot."""

    settings: Settings
    typical_price: float
    scenarios: Scenarios
    curves: Floats
    """[step, cell]."""
    levels: Floats
    """The edges of the curve's cells, from reserve to ceiling."""
    step: int = 0
    price_tolerance: float = 0.0
    """Prices that differ by no more than this are nearly equal."""
    demands: Demands | None = None
    curves_without_goals: Floats | None = None
    caps: Caps | None = None
    curves_without_export: Floats | None = None
    """What energy is worth that may not be sold, if that is so for what is bought."""
    schedule: Schedule | None = None
    """The plans of the loads. The curves count on their energy, but `scenarios` leave it out."""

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
        net_kwh: Floats = self.scenarios.net_kwh[self.step]
        return net_kwh * HOUR / (self.end - self.start)

    @cached_property
    def least_kw(self) -> float:
        """The step's lowest draw from the grid. Solar beyond that is lost."""
        return float(self.scenarios.least_kwh[self.step]) * HOUR / (self.end - self.start)

    @property
    def cap_kw(self) -> float:
        """The import that peak charges allow in the step."""
        return float(self.caps.kw[self.step]) if self.caps else math.inf

    @cached_property
    def solar_limit(self) -> SolarLimit:
        """How far it pays to curtail in the step, whether or not the home can."""
        if min(self.price, self.export_price) >= 0:
            return SolarLimit.NONE
        home = self.scenarios.home
        solar = float(home.solar_kwh[self.step])
        load = float(home.net_kwh.values[self.step] @ self.net_chances) + solar
        return best_limit(self.price, self.export_price, load, solar)

    @property
    def planned_limit(self) -> SolarLimit:
        """The limit that the plan counts on: the best of those that the home can set."""
        grid = self.settings.grid
        if grid.stops_solar:
            return self.solar_limit
        return SolarLimit.NO_EXPORT if grid.curtail and self.export_price < 0 else SolarLimit.NONE

    @property
    def net_chances(self) -> Floats:
        """The chance of each of `net_kw`."""
        return self.scenarios.home.net_kwh.chances

    @cached_property
    def surplus_likely(self) -> bool:
        """Whether solar is expected to exceed the load in the step."""
        return bool(self.net_kw @ self.net_chances < 0)

    @cached_property
    def curve(self) -> Floats:
        """What one more kWh is worth at the step's end, in each cell."""
        curve: Floats = self.curves[self.step]
        return curve

    @cached_property
    def best_worths(self) -> tuple[Floats, Floats]:
        """For each cell, the highest worth from it upwards, and the lowest from it downwards."""
        return _best_worths(self.curve)

    @cached_property
    def worth_below_reserve(self) -> float:
        """What a kWh missing from the reserve is worth: at least the day's cheapest refill."""
        battery, worth = self.settings.battery, float(self.curve[0])
        if self.demands and self.demands.level_kwh[self.step] > 0:
            worth = max(worth, self.demands.worth)
        # A battery that cannot rest would only use the refill up again.
        if battery.modes & {Mode.HOLD, Mode.IDLE}:
            worth = max(worth, self._cheapest_refill() / battery.level_per_kwh_in)
        return worth + _RESERVE_PREMIUM * self.typical_price

    def _cheapest_refill(self) -> float:
        """Return the next 24 hours' lowest price, or export price if the sun can do it all."""
        battery, scenarios = self.settings.battery, self.scenarios
        day = range(self.step, int(scenarios.steps.edges[:-1].searchsorted(self.start + DAY)))
        prices, export_prices = np.array([scenarios.likely_prices(step) for step in day]).T
        surplus = -scenarios.home.net_kwh.mean[day].clip(max=0)
        if surplus.sum() * battery.level_per_kwh_in >= battery.reserve_kwh:
            prices = np.append(prices, export_prices[surplus > 0])
        return float(prices.min())

    @cached_property
    def totals(self) -> Floats:
        """What all the energy up to each of `levels` is worth then."""
        totals = np.zeros(CELLS + 1)
        (self.curve * cell_kwh(self.settings)).cumsum(out=totals[1:])
        return totals

    def stored_value(self, level_kwh: float) -> float:
        """Return what the energy above the reserve is worth."""
        place = (level_kwh - self.settings.battery.reserve_kwh) / self.cell_kwh
        place = 0.0 if place < 0 else min(place, CELLS)
        cell = min(int(place), CELLS - 1)
        return self.totals.item(cell) + self.curve.item(cell) * (place - cell) * self.cell_kwh

    @cached_property
    def cell_kwh(self) -> float:
        """The energy in one cell."""
        return cell_kwh(self.settings)

    def cells_around(self, level_kwh: float) -> tuple[int, int]:
        """Return the cell that the next kWh stored goes into, and that of the next taken out."""
        place = (level_kwh - self.settings.battery.reserve_kwh) / self.cell_kwh
        doubt, last = 1e-9 / self.cell_kwh, CELLS - 1
        return min(max(int(place + doubt), 0), last), min(max(int(place - doubt), 0), last)

    @cached_property
    def without_goals(self) -> Plan:
        """The plan that prices alone would give."""
        if self.curves_without_goals is None:
            return self
        return replace(self, curves=self.curves_without_goals, demands=None)

    @cached_property
    def for_bought_energy(self) -> Plan:
        """The plan for energy from the grid, which is this one unless that may not be sold."""
        if self.curves_without_export is None:
            return self
        return replace(self, curves=self.curves_without_export, curves_without_export=None)

    def beside(self, loads_kw: float) -> Plan:
        """Return the plan for a step in which scheduled loads draw this power."""
        if not loads_kw:
            return self
        loads_kwh = np.zeros(len(self.scenarios.steps))
        loads_kwh[self.step] = loads_kw * (self.end - self.start) / HOUR
        return replace(self, scenarios=self.scenarios.beside(loads_kwh, self.settings.grid))

    def at_step(self, step: int) -> Plan:
        """Return the plan as it would stand in a later step, should prices come as expected."""
        return replace(self, step=step)

    def at_all_steps(self) -> list[Plan]:
        """Return `at_step` of each, with what a decision needs worked out for all at once."""
        scenarios, count = self.scenarios, len(self.scenarios.steps)
        edges, hours = scenarios.steps.edges.tolist(), scenarios.steps.hours
        curves, totals = self.curves, np.zeros((count, CELLS + 1))
        (curves * self.cell_kwh).cumsum(axis=1, out=totals[:, 1:])
        net_kw, median = scenarios.net_kwh / hours[:, None], scenarios.later_price.median_level
        columns = {
            "step": range(count),
            "start": edges[:-1],
            "end": edges[1:],
            "price": np.append(
                scenarios.known_price, scenarios.later_price.values[:, median]
            ).tolist(),
            "export_price": np.append(
                scenarios.known_export_price, scenarios.later_export_price[:, median]
            ).tolist(),
            "net_kw": net_kw,
            "least_kw": (scenarios.least_kwh / hours).tolist(),
            "surplus_likely": (net_kw @ self.net_chances < 0).tolist(),
            "curve": curves,
            "totals": totals,
            "best_worths": zip(*_best_worths(curves), strict=True),
        }
        shared = {it.name: getattr(self, it.name) for it in fields(self)} | {
            "cell_kwh": self.cell_kwh
        }
        plans = [object.__new__(Plan) for _ in range(count)]
        for plan, *row in zip(plans, *columns.values(), strict=True):
            vars(plan).update(shared)
            vars(plan).update(zip(columns, row, strict=True))
        return plans


def make_plan(
    model: Model, snapshot: Snapshot, settings: Settings, horizon_hours: int = HORIZON_HOURS
) -> Plan:
    """Plan from the current slot on. Raises ValueError if that slot has no price."""
    scenarios = look_ahead(model, snapshot, settings, horizon_hours)
    battery, typical_price = settings.battery, model.typical_price
    levels = battery.reserve_kwh + cell_kwh(settings) * np.arange(CELLS + 1.0)
    demands = Demands.of(snapshot, scenarios, settings, levels)
    due_kwh = demands.spread_kwh(scenarios, battery) if demands else 0.0
    room = Room.of(scenarios, settings.grid, snapshot.now) if snapshot.loads else None
    if room and settings.grid.peak_charges:
        due_kwh = due_kwh + flattest_kwh(snapshot.loads, room, settings.grid.peak_charges)
    caps = choose_caps(model.habits, snapshot, scenarios, settings, due_kwh)
    schedule, loaded = None, scenarios
    if room:
        schedule = Schedule.of(snapshot.loads, room.under(caps))
        loaded = scenarios.beside(schedule.kwh, settings.grid)
    moves = possible_moves(loaded, settings, caps, typical_price)
    curves = usual_curves(scenarios, moves, settings, demands)
    without_goals = usual_curves(scenarios, moves, settings) if demands else None
    without_export = None
    if settings.grid.export_solar_only and Mode.EXPORT in battery.modes:
        kept = replace(settings, battery=replace(battery, modes=battery.modes - {Mode.EXPORT}))
        moves = possible_moves(loaded, kept, caps, typical_price)
        without_export = usual_curves(scenarios, moves, kept, demands)
    plan = Plan(
        settings,
        typical_price,
        scenarios,
        curves,
        levels,
        price_tolerance=_price_tolerance(scenarios, settings, typical_price),
        demands=demands,
        curves_without_goals=without_goals,
        caps=caps,
        curves_without_export=without_export,
        schedule=schedule,
    )
    if not np.isfinite(plan.curve).all():
        raise ValueError("the prices or loads are too large to plan with")
    return plan


def possible_moves(
    scenarios: Scenarios, settings: Settings, caps: Caps | None, typical_price: float
) -> Moves:
    """Return what the battery can do in each step."""
    hours, known = scenarios.steps.hours, scenarios.known
    cap_kwh, penalty = np.full(len(hours), np.inf), np.zeros(len(hours))
    if caps:
        cap_kwh, penalty = caps.kw * hours, caps.penalty
    bounds = Bounds(scenarios.least_kwh, scenarios.most_kwh, cap_kwh, penalty)
    jumps = np.zeros(len(hours), np.int64)
    rises = np.diff(scenarios.expected_prices[: known + 1])
    jumps[: len(rises)] = np.sign(rises) * (np.abs(rises) > _JUMP * typical_price)
    moves = Moves.possible(settings, scenarios.net_kwh, hours, cell_kwh(settings), bounds, jumps)
    return replace(moves, insurance=caps.insurance) if caps else moves


def _best_worths(curves: Floats) -> tuple[Floats, Floats]:
    upwards = np.maximum.accumulate(curves[..., ::-1], axis=-1)[..., ::-1]
    return upwards, np.minimum.accumulate(curves, axis=-1)


def _price_tolerance(scenarios: Scenarios, settings: Settings, typical_price: float) -> float:
    """Go by the spread of the prices, since that is what a charge that falls short would lose."""
    if math.isinf(settings.battery.charge_kw):
        # The paper's battery fills in no time, and so needs no slack.
        return 0.0
    prices = np.sort(scenarios.expected_prices)
    spread = float(prices[-1 - len(prices) // 10] - prices[len(prices) // 10])
    return max(_NEARLY_EQUAL * spread, _AS_GOOD_AS_EQUAL * typical_price)
