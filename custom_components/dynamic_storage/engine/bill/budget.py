"""A cap as an energy budget: what is left of it, over the time left, is the power allowed.

A real home has a `Moment.lag_seconds`, so a part of the budget is kept for what cannot be answered
in time. Its gate slows the charges and the loads, and leaves only the shaving to this module.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from ..battery import NORMAL_MODE, Mode
from ..choices import LEAST_POWER_KW, RESTING, Decision, Reason, resting_mode
from ..inputs import Moment
from ..plan import Plan
from ..series import HOUR

# A charge that can only pause is not begun for less.
_SHORTEST_CHARGE_SECONDS = 120
_POWER_STEP_KW = 0.05
# A load that may come on at any moment, and how long it takes to be believed.
_SURPRISE_KW, _SURPRISE_SHARE = 2.0, 0.25
_BELIEVED_SECONDS = 30
_MOST_MARGIN = 0.15


@dataclass(frozen=True)
class Budget:
    """What may still be imported in a running interval."""

    kwh: float
    hours: float
    ends: int
    cap_kwh: float = math.inf
    """The whole interval's."""
    margin_kwh: float = 0.0
    """What is kept back beyond `kwh`."""

    def spare_kwh(self, net_kw: float) -> float:
        """Return what would be left at the end, under a steady load."""
        return self.kwh - net_kw * self.hours


def margin_kwh(cap_kw: float, seconds: int, lag_seconds: float) -> float:
    """Return what is kept of an interval's budget for a load that cannot be answered in time."""
    if not lag_seconds:
        return 0.0
    surprise_kw = max(_SURPRISE_KW, _SURPRISE_SHARE * cap_kw)
    return (
        min(surprise_kw * (lag_seconds + _BELIEVED_SECONDS), _MOST_MARGIN * cap_kw * seconds) / HOUR
    )


def budgets(plan: Plan, moment: Moment) -> list[Budget]:
    """Return each charge's budget; it is infinite in an interval that does not count."""
    found, clock = [], plan.settings.clock
    for index, charge in enumerate(plan.settings.grid.peak_charges if plan.caps else ()):
        start = clock.floor(moment.now, charge.seconds)
        hours = (start + charge.seconds - moment.now) / HOUR
        weight = charge.weight_at(start, clock)
        kwh = cap_kwh = math.inf
        margin = 0.0
        if weight and plan.caps:
            cap_kw = float(plan.caps.weighted_kw[index, plan.step]) / weight
            kwh, cap_kwh = cap_kw * hours, cap_kw * charge.seconds / HOUR
            if moment.interval_kwh:
                kwh = cap_kwh - moment.interval_kwh[index]
            margin = margin_kwh(cap_kw, charge.seconds, moment.lag_seconds)
        found.append(Budget(kwh - margin, hours, start + charge.seconds, cap_kwh, margin))
    return found


def within_budget(
    plan: Plan, moment: Moment, decision: Decision, previous: Decision | None
) -> Decision:
    """Slow or pause a charge, and cover the house for as long as the cap needs it."""
    if not (running := budgets(plan, moment)):
        return decision
    capped = replace(decision, uncapped=decision, review_at=min(it.ends for it in running))
    if decision.mode is Mode.CHARGE and is_last_chance(plan, moment):
        return capped
    lasting_kw = moment.net_load_kw
    if moment.lasting_load_kw is not None:
        lasting_kw = moment.lasting_load_kw + moment.scheduled_kw
    can_shave = lasting_kw is not None and moment.level_kwh > plan.settings.battery.reserve_kwh
    if lasting_kw is None:  # The forecast's highest load is the best guess that keeps the cap.
        lasting_kw = float(plan.net_kw[-1])
    net_kw = lasting_kw if moment.net_load_kw is None else max(lasting_kw, moment.net_load_kw)
    net_kw -= moment.yielding_kw
    if decision.mode is Mode.CHARGE and not moment.gated:
        # A load that has only just begun may end by itself, and if not, it can still be shaved.
        kw = lasting_kw if can_shave else net_kw
        capped = _slowed(plan, moment, capped, _tightest(running, kw), kw, previous)
    if can_shave and net_kw > 0 and capped.mode in (*RESTING, Mode.CHARGE):
        return _shaved(plan, moment, capped, _tightest(running, net_kw), net_kw, previous)
    return capped


def _shaved(
    plan: Plan,
    moment: Moment,
    decision: Decision,
    budget: Budget,
    net_kw: float,
    previous: Decision | None,
) -> Decision:
    """Cover the house as late as will do, which spends nothing on a load that ends by itself."""
    battery, lag, spare_kwh = plan.settings.battery, moment.lag_seconds, budget.spare_kwh(net_kw)
    shaving = previous is not None and previous.reason is Reason.PEAK_SHAVING
    # Two commands for the interval's last moments would spare next to nothing.
    goes_on = shaving and HOUR * budget.hours < 2 * lag and spare_kwh < budget.cap_kwh / 10
    # A burst spends the budget to its margin, and a house that fits the cap may have the margin.
    fits = net_kw <= plan.cap_kw
    tolerance_kwh = budget.margin_kwh if fits and not shaving else 0.0
    if spare_kwh >= -1e-6 - tolerance_kwh and not goes_on:
        return decision
    # Some of the battery's power is kept for a load that comes on top.
    most_kw = battery.discharge_kw - (min(_SURPRISE_KW, battery.discharge_kw / 2) if lag else 0)
    seconds = HOUR * -spare_kwh / min(net_kw, most_kw)
    begin = budget.ends - seconds - lag
    if begin > moment.now + 1 and not shaving:
        # A charge spends the budget faster than the house alone.
        if decision.mode is Mode.CHARGE and not moment.gated:
            share = net_kw / (net_kw + (decision.power_kw or battery.charge_kw))
            begin = moment.now + max(share * (begin - moment.now), 1)
        return _reviewed_by(decision, begin)
    covering = replace(
        decision,
        mode=NORMAL_MODE,
        target_kwh=battery.reserve_kwh,
        power_kw=None,
        reason=Reason.PEAK_SHAVING,
    )
    seconds = HOUR * -spare_kwh / min(net_kw, battery.discharge_kw)
    return _reviewed_by(covering, moment.now + max(seconds, lag, 1))


def _tightest(running: list[Budget], net_kw: float) -> Budget:
    return min(running, key=lambda it: it.spare_kwh(net_kw) / it.hours)


def _slowed(
    plan: Plan,
    moment: Moment,
    charge: Decision,
    budget: Budget,
    net_kw: float,
    previous: Decision | None,
) -> Decision:
    """Return the charge at a power that fits, or until it has spent the budget, or else paused."""
    battery, lag = plan.settings.battery, moment.lag_seconds
    full_kw, room_kw = charge.power_kw or math.inf, budget.spare_kwh(net_kw) / budget.hours
    running_kw = (previous.power_kw or math.inf) if previous and previous.mode is Mode.CHARGE else 0
    power_kw = room_kw if battery.power_settable else full_kw
    if power_kw < full_kw:
        power_kw = round(math.floor(power_kw / _POWER_STEP_KW + 1e-6) * _POWER_STEP_KW, 6)
        charge = replace(charge, power_kw=power_kw, reason=Reason.PEAK_CAP)
    power_kw = min(power_kw, full_kw)

    rest = resting_mode(battery.modes)
    target_kwh = battery.reserve_kwh if rest is NORMAL_MODE else moment.level_kwh
    pause = replace(charge, mode=rest, target_kwh=target_kwh, power_kw=None, reason=Reason.PEAK_CAP)
    if power_kw < min(LEAST_POWER_KW, full_kw):
        return pause
    if power_kw <= room_kw + 1e-6 or power_kw <= -net_kw:
        return charge
    # Solar that is exported in a pause makes up for nothing.
    seconds = HOUR * budget.spare_kwh(max(net_kw, 0)) / (power_kw + min(net_kw, 0)) - lag
    if seconds <= (1 if running_kw else _SHORTEST_CHARGE_SECONDS):
        return pause
    return _reviewed_by(charge, moment.now + seconds)


def is_last_chance(plan: Plan, moment: Moment) -> bool:
    """A level that the owner asked for is met whatever it costs."""
    demands = plan.demands
    if not demands or all(goal.balancing for goal in demands.goals):
        return False
    return bool(moment.level_kwh < demands.level_kwh[plan.step])


def _reviewed_by(decision: Decision, instant: float) -> Decision:
    return replace(decision, review_at=min(decision.review_at or math.inf, instant))
