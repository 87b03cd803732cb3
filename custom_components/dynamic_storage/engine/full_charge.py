"""When a full charge costs least. Any time in a window will do, so a time is chosen first."""

from __future__ import annotations

import numpy as np

from .decision import decide
from .goals import SURE_PACE, usual_charge_kw
from .inputs import Goal, Moment
from .outlook import expect
from .physics import hours_to_charge
from .plan import Plan
from .series import HOUR


def cheapest_full_charge(plan: Plan, moment: Moment, earliest: int, latest: int) -> Goal:
    """Return the goal of being full at the time at which that adds least to the plan's cost.

    That is the price of the hours before, for what the expected level lacks, less what the
    energy is worth afterwards. It is nothing where the sun or a cheap night fills the battery.
    """
    battery = plan.settings.battery
    full, kw = battery.full_kwh, usual_charge_kw(plan.scenarios, plan.settings)
    slots = expect(plan, moment, decide(plan, moment)).slots
    ends = np.array([moment.now, *(slot.end for slot in slots)])
    paid = np.append(0, (np.diff(ends) * [slot.price for slot in slots]).cumsum())
    soonest = moment.now + HOUR * hours_to_charge(battery, moment.level_kwh, full, kw)
    costs = {}
    for step, slot in enumerate(slots):
        if max(earliest, soonest) <= slot.end <= latest:
            level, then = min(slot.level_kwh, full), plan.at_step(step)
            hours = hours_to_charge(battery, level, full, kw) / SURE_PACE
            began = max(slot.end - max(HOUR * hours, 1), moment.now)
            price = (paid[step + 1] - np.interp(began, ends, paid)) / (slot.end - began)
            worth = then.stored_value(full) - then.stored_value(level)
            costs[slot.end] = max(price * (full - level) / battery.level_per_kwh_in - worth, 0)
    # An early time leaves another chance, should the battery not get there.
    enough = min(costs.values(), default=0) + plan.price_tolerance * battery.capacity_kwh
    at = next((end for end, cost in costs.items() if cost <= enough), latest)
    return Goal(full, at, balancing=True)
