"""A cap as an energy budget: what is left of it, over the time left, is the power allowed."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ..battery import NORMAL_MODE, Mode
from ..choices import LEAST_POWER_KW, RESTING, resting_mode
from ..inputs import Moment
from ..plan import Plan
from ..reasons import Reason
from ..series import HOUR

if TYPE_CHECKING:
    from ..decision import Decision

# A charge that can only pause is not begun for less.
_SHORTEST_CHARGE_SECONDS = 120
_POWER_STEP_KW = 0.05


@dataclass(frozen=True)
class Budget:
    """What may still be imported in a running interval."""

    kwh: float
    hours: float
    ends: int

    def spare_kwh(self, net_kw: float) -> float:
        """Return what would be left at the end, under a steady load."""
        return self.kwh - net_kw * self.hours


def budgets(plan: Plan, moment: Moment) -> list[Budget]:
    """Return each charge's budget; it is infinite in an interval that does not count."""
    found, clock = [], plan.settings.clock
    for index, charge in enumerate(plan.settings.grid.peak_charges if plan.caps else ()):
        start = clock.floor(moment.now, charge.seconds)
        hours, kwh = (start + charge.seconds - moment.now) / HOUR, math.inf
        weight = 1.0
        if charge.windows:
            weight = float(charge.weights(np.array([start + clock.offset_at(start)]))[0])
        if weight and plan.caps:
            cap_kw = float(plan.caps.weighted_kw[index, plan.step]) / weight
            kwh = cap_kw * hours
            if moment.interval_kwh:
                kwh = cap_kw * charge.seconds / HOUR - moment.interval_kwh[index]
        found.append(Budget(kwh, hours, start + charge.seconds))
    return found


def within_budget(
    plan: Plan, moment: Moment, decision: Decision, previous: Decision | None
) -> Decision:
    """Slow or pause a charge, and cover the house for as long as the cap needs it."""
    if not (running := budgets(plan, moment)):
        return decision
    battery = plan.settings.battery
    # Without a reading, the forecast's highest load is the best guess that keeps the cap.
    net_kw = float(plan.net_kw[-1]) if moment.net_load_kw is None else moment.net_load_kw
    budget = min(running, key=lambda it: it.spare_kwh(net_kw) / it.hours)
    spare_kwh = budget.spare_kwh(net_kw)
    capped = replace(decision, uncapped=decision, review_at=min(it.ends for it in running))
    if decision.mode is Mode.CHARGE and not _is_last_chance(plan, moment):
        was_charging = previous is not None and previous.mode is Mode.CHARGE
        capped = _slowed(plan, moment, capped, spare_kwh, budget, was_charging)
    if capped.mode not in RESTING or spare_kwh >= -1e-6 or net_kw <= 0:
        return capped
    if moment.level_kwh <= battery.reserve_kwh or moment.net_load_kw is None:
        return capped

    # Shaving as late as will do spends nothing on a load that ends by itself, such as a kettle.
    seconds = HOUR * -spare_kwh / min(net_kw, battery.discharge_kw)
    begin = budget.ends - seconds - moment.lag_seconds
    if begin > moment.now + 1 and not (previous and previous.reason is Reason.PEAK_SHAVING):
        return _reviewed_by(capped, begin)
    shaving = replace(
        capped, mode=NORMAL_MODE, target_kwh=battery.reserve_kwh, reason=Reason.PEAK_SHAVING
    )
    return _reviewed_by(shaving, moment.now + max(seconds, 1))


def _slowed(
    plan: Plan, moment: Moment, charge: Decision, spare_kwh: float, budget: Budget, running: bool
) -> Decision:
    battery = plan.settings.battery
    full_kw, room_kw = charge.power_kw or math.inf, spare_kwh / budget.hours
    if room_kw >= full_kw:
        return charge
    if battery.power_settable and room_kw >= LEAST_POWER_KW:
        power_kw = round(math.floor(room_kw / _POWER_STEP_KW + 1e-6) * _POWER_STEP_KW, 6)
        return replace(charge, power_kw=power_kw, reason=Reason.PEAK_CAP)
    seconds = HOUR * spare_kwh / full_kw - moment.lag_seconds
    if not battery.power_settable and seconds > (1 if running else _SHORTEST_CHARGE_SECONDS):
        return _reviewed_by(charge, moment.now + seconds)
    rest = resting_mode(battery.modes)
    target_kwh = battery.reserve_kwh if rest is NORMAL_MODE else moment.level_kwh
    return replace(charge, mode=rest, target_kwh=target_kwh, power_kw=None, reason=Reason.PEAK_CAP)


def _is_last_chance(plan: Plan, moment: Moment) -> bool:
    """A level that the owner asked for is met whatever it costs."""
    demands = plan.demands
    if not demands or all(goal.balancing for goal in demands.goals):
        return False
    return bool(moment.level_kwh < demands.level_kwh[plan.step])


def _reviewed_by(decision: Decision, instant: float) -> Decision:
    return replace(decision, review_at=min(decision.review_at or math.inf, instant))
