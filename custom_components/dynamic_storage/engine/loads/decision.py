"""Whether each load runs now, and at what power. The deadline beats the price."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from ..bill.budget import budgets
from ..curve import CELLS
from ..goals import SURE_PACE
from ..inputs import Moment
from ..plan import Plan
from ..series import HOUR, Floats
from .filling import Filling
from .load import DONE_KWH, Appliance, Load, Pausable
from .sharing import mean_prices
from .slack import EARLY_SECONDS, latest_start, lift_kw, sure_kwh
from .stopping import Stopping

_RETRY_SECONDS = 60
# A run that does not finish the load is not begun for less.
_SHORTEST_RUN_SECONDS = 120
# Later in an interval, what is left of its budget is not worth a higher power.
_CATCH_UP_SECONDS = 120
_STEPLESS = np.linspace(0, 1, 13)


class LoadReason(StrEnum):
    """Why a load runs or waits."""

    CHEAP = "cheap"
    SOLAR = "solar"
    DEADLINE = "deadline"
    """Its slack is used up."""
    TOO_LATE = "too_late"
    """The deadline cannot be met."""
    AT_ONCE = "at_once"
    RUNNING = "running"
    LEAST_ON = "least_on"
    LEAST_OFF = "least_off"
    WAITING = "waiting"
    NOT_YET = "not_yet"
    NO_ROOM = "no_room"
    """Under the import limit or the peak cap."""
    DONE = "done"
    NO_PLAN = "no_plan"


@dataclass(frozen=True)
class LoadDecision:
    """What a load should do until a reading changes, and at most until `review_at`."""

    run: bool
    power_kw: float
    reason: LoadReason
    review_at: float
    run_below_price: float | None = None


@dataclass(frozen=True)
class _Turn:
    """What a load finds, once those before it have had theirs."""

    plan: Plan
    moment: Moment
    house_kw: float
    """With those loads."""
    limit_kw: float
    """What the import limit leaves."""
    cap_kw: float
    """The mean import that keeps the budget."""
    leverage: float
    """The budget's interval over what is left of it."""
    until: float
    """The end of the slot, or of the budget's interval."""


def decide_loads(plan: Plan, moment: Moment) -> dict[str, LoadDecision]:
    """Decide for `moment.loads`. Call it after each plan and each new reading."""
    if moment.net_load_kw is None:
        house_kw, highest_kw = float(plan.net_kw @ plan.net_chances), float(plan.net_kw[-1])
    else:
        house_kw = highest_kw = moment.net_load_kw - sum(load.drawn_kw for load in moment.loads)
    limit_kw = plan.settings.grid.import_limit_kw - highest_kw
    cap_kw, until = math.inf, max(plan.end, moment.now + 1)
    leverage = 1.0
    for budget, charge in zip(budgets(plan, moment), plan.settings.grid.peak_charges, strict=False):
        until = min(until, budget.ends)
        if budget.kwh / budget.hours < cap_kw:
            cap_kw, leverage = budget.kwh / budget.hours, charge.seconds / HOUR / budget.hours
    if until - moment.now < _CATCH_UP_SECONDS:
        cap_kw = min(cap_kw, plan.cap_kw)

    known = (
        {load.key: plan.schedule.plan_of(load) for load in moment.loads} if plan.schedule else {}
    )
    decisions = {}
    for load in sorted(moment.loads, key=lambda it: _urgency(it, known.get(it.key), moment.now)):
        turn, own = (
            _Turn(plan, moment, house_kw, limit_kw, cap_kw, leverage, until),
            known.get(load.key),
        )
        if isinstance(load, Appliance):
            decision = _appliance(load, own if isinstance(own, Stopping) else None, turn)
        else:
            decision = _pausable(load, own if isinstance(own, Filling) else None, turn)
        review_at = max(min(decision.review_at, until), moment.now + 1)
        decisions[load.key] = replace(decision, review_at=review_at)
        house_kw, limit_kw = house_kw + decision.power_kw, limit_kw - decision.power_kw
    return decisions


def with_loads(moment: Moment, decisions: Mapping[str, LoadDecision]) -> Moment:
    """Return the moment for the battery to decide in: it makes room before a load has started."""
    loads = tuple(
        replace(load, drawn_kw=max(decisions[load.key].power_kw, load.drawn_kw))
        for load in moment.loads
    )
    scheduled_kw = sum(load.drawn_kw for load in loads)
    coming_kw = scheduled_kw - sum(load.drawn_kw for load in moment.loads)
    return replace(
        moment,
        net_load_kw=None if moment.net_load_kw is None else moment.net_load_kw + coming_kw,
        loads=loads,
        scheduled_kw=scheduled_kw,
    )


def _urgency(load: Load, own: Filling | Stopping | None, now: float) -> tuple[int, float]:
    """First what cannot yield, then what is due, by deadline, then what values a kWh most."""
    if isinstance(load, Appliance):
        return (0, 0) if load.running_since is not None else (1, load.deadline)
    if load.at_once or not isinstance(own, Filling) or load.kwh > own.sure_kwh[1]:
        return 1, load.deadline
    return 2, -_threshold(load, own)


def _appliance(load: Appliance, own: Stopping | None, turn: _Turn) -> LoadDecision:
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
    return LoadDecision(True, load.power_kw, reason, now + load.seconds)


def _pausable(load: Pausable, own: Filling | None, turn: _Turn) -> LoadDecision:
    now, most_kw = turn.moment.now, load.at_most(turn.limit_kw)
    threshold = _threshold(load, own) if own else None

    def paused(reason: LoadReason, until: float = math.inf) -> LoadDecision:
        return LoadDecision(False, 0.0, reason, until, threshold)

    def running(reason: LoadReason, kw: float, kwh: float = math.inf) -> LoadDecision:
        return LoadDecision(True, kw, reason, now + HOUR * min(kwh, load.kwh) / kw, threshold)

    if load.kwh <= DONE_KWH:
        return LoadDecision(False, 0.0, LoadReason.DONE, math.inf)
    if not most_kw:
        return paused(LoadReason.NO_ROOM)
    if load.at_once:
        return running(LoadReason.AT_ONCE, most_kw)
    if now < load.earliest:
        return paused(LoadReason.NOT_YET, load.earliest)
    if load.paused_since is not None and now < load.paused_since + load.least_off:
        return paused(LoadReason.LEAST_OFF, load.paused_since + load.least_off)
    in_time = load.kwh <= most_kw * (load.deadline - now) / HOUR + DONE_KWH
    if not (own.in_time(load.kwh, now, most_kw) if own else in_time):
        return running(LoadReason.TOO_LATE, most_kw)
    if own is None:
        if load.kwh > sure_kwh(load, now + max(_RETRY_SECONDS, load.least_off)):
            return running(LoadReason.DEADLINE, most_kw)
        if load.running_since is not None:
            return running(LoadReason.NO_PLAN, most_kw, most_kw * _RETRY_SECONDS / HOUR)
        return paused(LoadReason.NO_PLAN, now + _RETRY_SECONDS)

    kw, kwh, reason = _best_run(load, own, turn, most_kw)
    if kw:
        return running(reason, kw, kwh)
    if load.running_since is not None:
        kw = load.lowest_kw or min(_STEPLESS[1] * load.power_kw, most_kw)
        if (left := load.running_since + load.least_on - now) > 0:
            return running(LoadReason.LEAST_ON, kw, kw * left / HOUR)
        # Not even a cap may begin a pause that the deadline cannot afford to sit out.
        if load.least_off and load.kwh > sure_kwh(load, now + load.least_off) + DONE_KWH:
            return running(LoadReason.DEADLINE, kw, kw * _RETRY_SECONDS / HOUR)
    return paused(reason)


def _threshold(load: Pausable, own: Filling) -> float:
    """Return what the next kWh is worth."""
    filled = 1 - load.kwh / max(own.load.kwh, DONE_KWH)
    return float(own.thresholds.curve[min(max(int(CELLS * filled + 1e-6), 0), CELLS - 1)])


def _best_run(
    load: Pausable, own: Filling, turn: _Turn, most_kw: float
) -> tuple[float, float, LoadReason]:
    """Return the power and the energy that gain most, among those that keep the deadline."""
    plan, now = turn.plan, turn.moment.now
    hours = (min(turn.until, load.deadline) - now) / HOUR
    under_cap_kw = turn.cap_kw - turn.house_kw
    due_kwh, least_kw = _due(load, own, turn, most_kw)
    # What must be, whatever it costs.
    least_kwh = min(least_kw * hours, due_kwh)
    kw = _powers(load, most_kw, (-turn.house_kw, under_cap_kw), least_kw)
    mean_kw = kw.copy()
    if not least_kw and 0 < under_cap_kw < kw[-1]:
        # Too strong for the cap, it may still run for a part of the interval.
        kw, mean_kw = np.append(kw, kw[-1]), np.append(kw, under_cap_kw)
    prices = mean_prices(plan, turn.moment, turn.house_kw, turn.cap_kw, mean_kw, hours)
    prices = np.where(mean_kw < kw, np.maximum(prices, plan.price), prices)
    # Among nearly equal prices a run goes on, and among equal ones it begins.
    prices -= own.room.tie + plan.price_tolerance * (load.running_since is not None)

    # The curve from here on, with what is due worth more than it can cost.
    cell = max(own.load.kwh, DONE_KWH) / CELLS
    ends = load.kwh - cell * np.arange(CELLS - 1, -1, -1)
    ahead = ends > max(due_kwh, 0) + 1e-9
    ends = np.concatenate([[0, max(due_kwh, 0)], ends[ahead]])
    worths = np.append(own.room.worth if due_kwh > 0 else np.inf, own.thresholds.curve[ahead])
    kwh = np.minimum(ends[(worths > prices[:, None]).sum(axis=1)], mean_kw * hours)
    totals = np.append(0, (np.minimum(worths, own.room.worth) * np.diff(ends)).cumsum())
    gains = np.interp(kwh, ends, totals) - kwh * prices
    if load.running_since is None and due_kwh <= 0:
        shortest = min(max(load.least_on, _SHORTEST_RUN_SECONDS) / HOUR, hours)
        gains[kwh < np.minimum(kw * shortest, load.kwh) - DONE_KWH] = 0
    gains[kwh <= DONE_KWH] = 0

    # The powers fall, so of equal gains the strongest is taken, which ends soonest.
    best = int((gains >= gains.max() - 0.1 * own.room.tie * kwh.max()).argmax())
    if least_kw and (gains[best] <= 0 or kwh[best] < least_kwh):
        return load.at_least(least_kw), least_kwh, LoadReason.DEADLINE
    if gains[best] <= 0:
        wanted = due_kwh > 0 or _threshold(load, own) > plan.price
        short = wanted and under_cap_kw < most_kw
        return 0.0, 0.0, LoadReason.NO_ROOM if short else LoadReason.WAITING
    reason = LoadReason.SOLAR if -turn.house_kw > kw[best] / 2 else LoadReason.CHEAP
    return float(kw[best]), float(kwh[best]), LoadReason.DEADLINE if due_kwh > 0 else reason


def _due(load: Pausable, own: Filling, turn: _Turn, most_kw: float) -> tuple[float, float]:
    """Return the energy that the slack calls for in this slot, and the least power for it.

    Slack is caught up with at any price, but passes a cap only as far as the deadline needs.
    """
    now, edges = turn.moment.now, own.room.edges[: len(own.sure_kwh)]
    # A pause lasts for the rest of the slot, and for at least its least time.
    resumed = max(turn.plan.end, now + load.least_off)
    due_kwh = load.kwh - float(np.interp(resumed, edges, own.sure_kwh))
    if due_kwh <= DONE_KWH:
        return 0.0, 0.0
    seconds = min(resumed, load.deadline - EARLY_SECONDS) - now
    if seconds <= 0:
        return due_kwh, most_kw
    least_kw = min(due_kwh * HOUR / seconds / SURE_PACE, most_kw)
    if (under_cap_kw := turn.cap_kw - turn.house_kw) >= least_kw:
        return due_kwh, least_kw
    steps = slice(len(own.fitting_kw))
    later = own.room.hours_between(turn.until, load.deadline - EARLY_SECONDS)[steps]
    hours = np.append(min(turn.until - now, seconds) / HOUR, later)
    fitting, under_cap = (
        np.append(most_kw, own.fitting_kw),
        np.append(under_cap_kw, own.under_cap_kw),
    )
    # A higher cap holds for the whole interval, and is all to be had in what is left of it.
    leverage = np.append(turn.leverage, np.ones(len(later)))
    lift = lift_kw(load.kwh - own.sure_kwh[-1], fitting, under_cap, hours, leverage)
    return due_kwh, min(max(under_cap_kw + lift * turn.leverage, 0), most_kw) if lift else 0.0


def _powers(load: Pausable, most_kw: float, fitting: tuple[float, ...], least_kw: float) -> Floats:
    """Return the powers worth trying, strongest first: a spread, and those that just fit."""
    lowest = load.at_least(least_kw)
    powers = {most_kw, lowest}
    if lowest < most_kw:
        spread = (lowest + (most_kw - lowest) * _STEPLESS[1:-1]).tolist()
        powers.update(load.at_most(kw) for kw in (*spread, *fitting))
    return np.array(
        sorted((kw for kw in powers if max(lowest, 1e-3) <= kw <= most_kw), reverse=True)
    )
