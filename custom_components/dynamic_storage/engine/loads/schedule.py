"""Plan all loads, the least free first, each in the room that the others leave."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..bill.charges import PeakCharge
from ..series import HOUR, Floats
from .filling import Filling
from .load import Appliance, Load, plan_key
from .room import Room
from .slack import lift_kw
from .stopping import Stopping


@dataclass(frozen=True, eq=False)
class Schedule:
    """The plans of all loads."""

    plans: dict[str, Filling | Stopping]
    room: Room
    """What they leave."""
    kwh: Floats
    """What they are expected to take in each step, together."""

    @classmethod
    def of(cls, loads: Iterable[Load], room: Room) -> Schedule:
        """Raises ValueError if two loads have one key."""
        plans: dict[str, Filling | Stopping] = {}
        kwh = np.zeros(len(room.price))
        for load in sorted(loads, key=lambda load: _freedom(load, room.edges[0])):
            if load.key in plans:
                raise ValueError(f"two loads have the key {load.key!r}")
            plans[load.key] = plan = plan_load(load, room)
            taken = plan.kwh
            room, kwh = room.beside(taken, load.power_kw), kwh + taken
        return cls(plans, room, kwh)

    def plan_of(self, load: Load) -> Filling | Stopping | None:
        """Return a load's plan, unless that was made for other terms."""
        own = self.plans.get(load.key)
        return own if own and plan_key([own.load]) == plan_key([load]) else None


def plan_load(load: Load, room: Room) -> Filling | Stopping:
    """Return the plan of one load."""
    return Stopping.plan(load, room) if isinstance(load, Appliance) else Filling.plan(load, room)


def flattest_kwh(loads: Iterable[Load], room: Room, charges: tuple[PeakCharge, ...]) -> Floats:
    """Return the loads' energy in each step, were they to keep the billed peak as low as can be."""
    local, now = room.scenarios.steps.local, float(room.edges[0])
    weights = np.max([charge.weights(local) for charge in charges], axis=0)
    leverage = max(weights.max(), 1e-9) / np.maximum(weights, 1e-9)
    under_zero = np.where(weights > 0, -room.usual(room.house_kw)[:, 0], np.inf)
    total, step_hours = np.zeros(len(local)), room.hours_between(now, np.inf)
    for load in sorted(loads, key=lambda load: _freedom(load, now)):
        start, end = max(now, load.earliest), float(load.deadline)
        if isinstance(load, Appliance) and load.running_since is not None:
            start = end = load.running_since
        elif load.at_once:
            start = end = now
        end = max(end, start + HOUR * load.kwh / max(load.power_kw, 1e-9), start + 1)
        hours, power = room.hours_between(start, end), np.full(len(local), load.power_kw)
        kwh = load.kwh * hours.sum() * HOUR / (end - start)
        lift = lift_kw(kwh, power, under_zero, hours, leverage)
        taken = np.clip(under_zero + lift * leverage, 0, power) * hours
        taken *= kwh / max(taken.sum(), 1e-9)
        total, under_zero = total + taken, under_zero - taken / step_hours
    return total


def _freedom(load: Load, now: float) -> tuple[int, float]:
    """Those that run anyway, then appliances, then by the share of their time that they need."""
    if load.at_once or (isinstance(load, Appliance) and load.running_since is not None):
        return 0, 0.0
    left = max(load.deadline - max(now, load.earliest), 1)
    if isinstance(load, Appliance):
        return 1, left - load.seconds
    return 2, -load.kwh / load.power_kw / left
