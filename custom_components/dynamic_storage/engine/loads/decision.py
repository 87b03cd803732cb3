"""Whether each load runs now, and at what power. The deadline beats the price."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..bill.budget import budgets
from ..inputs import Moment
from ..plan import Plan
from ..series import HOUR
from .filling import Filling
from .load import DONE_KWH, Appliance, Pausable
from .reasons import LoadReason as LoadReason
from .run import Turn, best_run, due_now, next_kwh_worth
from .slack import latest_start, sure_kwh
from .stopping import Stopping

_RETRY_SECONDS = 60
# Later in an interval, what is left of its budget is not worth a higher power.
_CATCH_UP_SECONDS = 120


@dataclass(frozen=True)
class LoadDecision:
    """What a load should do until a reading changes, and at most until `review_at`."""

    run: bool
    power_kw: float
    reason: LoadReason
    review_at: float
    run_below_price: float | None = None
    needed_kw: float = 0.0
    """The mean power for which its deadline, or the owner's word, passes a cap."""


def decide_loads(plan: Plan, moment: Moment) -> dict[str, LoadDecision]:
    """Decide for `moment.loads`. Call it after each plan and each new reading."""
    if moment.net_load_kw is None:
        house_kw, highest_kw = float(plan.net_kw @ plan.net_chances), float(plan.net_kw[-1])
    else:
        house_kw = highest_kw = moment.net_load_kw - sum(load.drawn_kw for load in moment.loads)
    limit_kw = plan.settings.grid.import_limit_kw - highest_kw
    cap_kw, leverage, until = _cap(plan, moment)
    if moment.gated and moment.lasting_load_kw is not None:
        # The gate rides out a kettle, so no wish is cut for one.
        cap_kw += max(house_kw - max(moment.lasting_load_kw, 0), 0)

    known = (
        {load.key: plan.schedule.plan_of(load) for load in moment.loads} if plan.schedule else {}
    )
    decisions = {}
    for load in sorted(
        moment.loads, key=lambda it: _KINDS[type(it)].urgency(it, known.get(it.key))
    ):
        turn = Turn(plan, moment, house_kw, limit_kw, cap_kw, leverage, until)
        decision = _KINDS[type(load)].decide(load, known.get(load.key), turn)
        review_at = max(min(decision.review_at, until), moment.now + 1)
        decisions[load.key] = replace(decision, review_at=review_at)
        house_kw, limit_kw = house_kw + decision.power_kw, limit_kw - decision.power_kw
    return decisions


def _cap(plan: Plan, moment: Moment) -> tuple[float, float, float]:
    """Return the `cap_kw`, `leverage` and `until` of a `Turn`."""
    until = max(plan.end, moment.now + 1)
    leverage = 1.0
    if moment.gated:
        return plan.cap_kw, leverage, until  # A wish that followed the budget would never rest.
    cap_kw = math.inf
    for budget, charge in zip(budgets(plan, moment), plan.settings.grid.peak_charges, strict=False):
        until = min(until, budget.ends)
        if budget.kwh / budget.hours < cap_kw:
            cap_kw, leverage = budget.kwh / budget.hours, charge.seconds / HOUR / budget.hours
    if until - moment.now < _CATCH_UP_SECONDS:
        cap_kw = min(cap_kw, plan.cap_kw)
    return cap_kw, leverage, until


def with_loads(moment: Moment, decisions: Mapping[str, LoadDecision]) -> Moment:
    """Return the moment for the battery to decide in: it makes room before a load has started."""
    loads = tuple(
        replace(load, drawn_kw=max(decisions[load.key].power_kw, load.drawn_kw))
        for load in moment.loads
    )
    scheduled_kw = sum(load.drawn_kw for load in loads)
    coming_kw = scheduled_kw - sum(load.drawn_kw for load in moment.loads)
    yielding_kw = sum(
        max(decisions[load.key].power_kw - decisions[load.key].needed_kw, 0)
        for load in loads
        if moment.gated and load.can_pause
    )
    return replace(
        moment,
        net_load_kw=None if moment.net_load_kw is None else moment.net_load_kw + coming_kw,
        loads=loads,
        scheduled_kw=scheduled_kw,
        yielding_kw=yielding_kw,
    )


def _appliance_urgency(load: Appliance, own: Stopping | None) -> tuple[int, float]:
    return (0, 0) if load.running_since is not None else (1, load.deadline)


def _pausable_urgency(load: Pausable, own: Filling | None) -> tuple[int, float]:
    if load.at_once or own is None or load.kwh > own.sure_kwh[1]:
        return 1, load.deadline
    return 2, -next_kwh_worth(load, own)


def _appliance(load: Appliance, own: Stopping | None, turn: Turn) -> LoadDecision:
    now, latest = turn.moment.now, latest_start(load)
    if load.running_since is not None:
        end = load.running_since + load.seconds
        if now >= end:
            return LoadDecision(False, 0.0, LoadReason.DONE, math.inf)
        return LoadDecision(True, load.power_kw, LoadReason.RUNNING, end)
    if load.at_once:
        reason = LoadReason.AT_ONCE
    elif now < load.earliest:
        return LoadDecision(False, 0.0, LoadReason.NOT_YET, load.earliest)
    elif now >= latest:
        reason = LoadReason.TOO_LATE if now + load.seconds > load.deadline else LoadReason.DEADLINE
    elif own is None:
        return LoadDecision(False, 0.0, LoadReason.NO_PLAN, min(now + _RETRY_SECONDS, latest))
    elif now < own.start or own.start >= turn.plan.end:
        return LoadDecision(False, 0.0, LoadReason.WAITING, own.start)
    elif load.power_kw > turn.limit_kw:
        return LoadDecision(False, 0.0, LoadReason.NO_ROOM, min(now + _RETRY_SECONDS, latest))
    else:
        reason = LoadReason.SOLAR if -turn.house_kw > load.power_kw / 2 else LoadReason.CHEAP
    needed_kw = 0.0 if reason in (LoadReason.SOLAR, LoadReason.CHEAP) else load.power_kw
    return LoadDecision(True, load.power_kw, reason, now + load.seconds, needed_kw=needed_kw)


def _pausable(load: Pausable, own: Filling | None, turn: Turn) -> LoadDecision:
    now, most_kw = turn.moment.now, load.at_most(turn.limit_kw)
    threshold = next_kwh_worth(load, own) if own else None

    def paused(reason: LoadReason, until: float = math.inf) -> LoadDecision:
        return LoadDecision(False, 0.0, reason, until, threshold)

    def running(
        reason: LoadReason, kw: float, kwh: float = math.inf, *, needed_kw: float = 0.0
    ) -> LoadDecision:
        review_at = now + HOUR * min(kwh, load.kwh) / kw
        return LoadDecision(True, kw, reason, review_at, threshold, min(needed_kw, kw))

    if load.kwh <= DONE_KWH:
        return LoadDecision(False, 0.0, LoadReason.DONE, math.inf)
    if not most_kw:
        return paused(LoadReason.NO_ROOM)
    if load.at_once:
        return running(LoadReason.AT_ONCE, most_kw, needed_kw=most_kw)
    if now < load.earliest:
        return paused(LoadReason.NOT_YET, load.earliest)
    if load.paused_since is not None and now < load.paused_since + load.least_off:
        return paused(LoadReason.LEAST_OFF, load.paused_since + load.least_off)
    in_time = load.kwh <= most_kw * (load.deadline - now) / HOUR + DONE_KWH
    if not (own.in_time(load.kwh, now, most_kw) if own else in_time):
        return running(LoadReason.TOO_LATE, most_kw, needed_kw=most_kw)
    if own is None:
        if load.kwh > sure_kwh(load, now + max(_RETRY_SECONDS, load.least_off)):
            return running(LoadReason.DEADLINE, most_kw, needed_kw=most_kw)
        if load.running_since is not None:
            return running(LoadReason.NO_PLAN, most_kw, most_kw * _RETRY_SECONDS / HOUR)
        return paused(LoadReason.NO_PLAN, now + _RETRY_SECONDS)

    due = due_now(load, own, turn, most_kw)
    kw, kwh, reason = best_run(load, own, turn, most_kw, due)
    if kw:
        return running(reason, kw, kwh, needed_kw=due.least_kw * due.passes_cap)
    if load.running_since is not None:
        kw = load.lowest_kw or most_kw / 10
        if (left := load.running_since + load.least_on - now) > 0:
            return running(LoadReason.LEAST_ON, kw, kw * left / HOUR)
        # Not even a cap may begin a pause that the deadline cannot afford to sit out.
        if load.least_off and load.kwh > sure_kwh(load, now + load.least_off) + DONE_KWH:
            return running(LoadReason.DEADLINE, kw, kw * _RETRY_SECONDS / HOUR, needed_kw=kw)
    return paused(reason)


@dataclass(frozen=True)
class _Kind:
    """How one kind of load is decided for. Both take the load, and its plan if it has one."""

    decide: Callable[[Any, Any, Turn], LoadDecision]
    urgency: Callable[[Any, Any], tuple[int, float]]
    """First what cannot yield, then what is due, by deadline, then what values a kWh most."""


_KINDS: dict[type, _Kind] = {
    Appliance: _Kind(_appliance, _appliance_urgency),
    Pausable: _Kind(_pausable, _pausable_urgency),
}
