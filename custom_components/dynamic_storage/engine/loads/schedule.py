"""Plan all loads, the least free first, each in the room that the others leave."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..bill.charges import PeakCharge
from ..series import HOUR, Floats
from .filling import Filling
from .load import Appliance, Load, Pausable
from .room import Room
from .slack import lift_kw
from .stopping import Stopping

LoadPlan = Filling | Stopping
"""Each has its `load`, the `kwh` of each step, and `expect`."""
_PLANNERS: dict[type, Callable[[Any, Room], LoadPlan]] = {
    Pausable: Filling.plan,
    Appliance: Stopping.plan,
}


@dataclass(frozen=True, eq=False)
class Schedule:
    """The plans of all loads."""

    plans: dict[str, LoadPlan]
    room: Room
    """What they leave."""
    kwh: Floats
    """What they are expected to take in each step, together."""

    @classmethod
    def of(cls, loads: Iterable[Load], room: Room) -> Schedule:
        """Raises ValueError if two loads have one key."""
        plans: dict[str, LoadPlan] = {}
        kwh = np.zeros(len(room.price))
        for load in sorted(loads, key=lambda load: _freedom(load, room.edges[0])):
            if load.key in plans:
                raise ValueError(f"two loads have the key {load.key!r}")
            plans[load.key] = plan = plan_load(load, room)
            taken = plan.kwh
            room, kwh = room.beside(taken, load.power_kw), kwh + taken
        return cls(plans, room, kwh)

    def plan_of(self, load: Load) -> LoadPlan | None:
        """Return a load's plan, unless that was made for other terms."""
        own = self.plans.get(load.key)
        return own if own and own.load.terms == load.terms else None


def plan_load(load: Load, room: Room) -> LoadPlan:
    """Return the plan of one load."""
    return _PLANNERS[type(load)](load, room)


def flattest_kwh(loads: Iterable[Load], room: Room, charges: tuple[PeakCharge, ...]) -> Floats:
    """Return the loads' energy in each step, were they to keep the billed peak as low as can be."""
    local, now = room.scenarios.steps.local, float(room.edges[0])
    weights = np.max([charge.weights(local) for charge in charges], axis=0)
    leverage = max(weights.max(), 1e-9) / np.maximum(weights, 1e-9)
    under_zero = np.where(weights > 0, -room.usual(room.house_kw)[:, 0], np.inf)
    total, step_hours = np.zeros(len(local)), room.hours_between(now, np.inf)
    for load in sorted(loads, key=lambda load: _freedom(load, now)):
        start, end = max(now, load.earliest), float(load.deadline)
        if (fixed := load.fixed_start(now)) is not None:
            start = end = fixed
        end = max(end, start + HOUR * load.kwh / max(load.power_kw, 1e-9), start + 1)
        hours, power = room.hours_between(start, end), np.full(len(local), load.power_kw)
        kwh = load.kwh * hours.sum() * HOUR / (end - start)
        lift = lift_kw(kwh, power, under_zero, hours, leverage)
        taken = np.clip(under_zero + lift * leverage, 0, power) * hours
        taken *= kwh / max(taken.sum(), 1e-9)
        total, under_zero = total + taken, under_zero - taken / step_hours
    return total


def _freedom(load: Load, now: float) -> tuple[int, float]:
    """Those that run anyway, then the least free."""
    if load.fixed_start(now) is not None:
        return 0, 0.0
    return load.freedom(max(load.deadline - max(now, load.earliest), 1))
