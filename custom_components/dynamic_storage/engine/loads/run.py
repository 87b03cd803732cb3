"""How much a load that can pause takes in the rest of the slot, and at what power."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..curve import CELLS
from ..goals import SURE_PACE
from ..inputs import Moment
from ..plan import Plan
from ..series import HOUR, Floats
from ..slack import unbroken_discount
from .filling import Filling
from .load import DONE_KWH, Pausable
from .reasons import LoadReason
from .sharing import mean_prices
from .slack import EARLY_SECONDS, lift_kw, sure_kwh

# A run that does not finish the load is not begun for less.
_SHORTEST_RUN_SECONDS = 120
_SPREAD = np.linspace(0, 1, 13)[1:-1]


@dataclass(frozen=True)
class Turn:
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


@dataclass(frozen=True)
class Due:
    """The energy that a load's slack calls for in this slot, and the least power for it."""

    kwh: float = 0.0
    least_kw: float = 0.0
    passes_cap: bool = False


def next_kwh_worth(load: Pausable, own: Filling) -> float:
    """Return what the next kWh is worth."""
    filled = 1 - load.kwh / max(own.load.kwh, DONE_KWH)
    return float(own.thresholds.curve[min(max(int(CELLS * filled + 1e-6), 0), CELLS - 1)])


def best_run(
    load: Pausable, own: Filling, turn: Turn, most_kw: float, due: Due
) -> tuple[float, float, LoadReason]:
    """Return the power and the energy that gain most, among those that keep the deadline."""
    plan, now = turn.plan, turn.moment.now
    hours = (min(turn.until, load.deadline) - now) / HOUR
    under_cap_kw = turn.cap_kw - turn.house_kw
    due_kwh, least_kw = due.kwh, due.least_kw
    least_kwh = min(least_kw * hours, due_kwh)
    if load.kwh > sure_kwh(load, now):
        # The same energy, asked for so fast that a slow charger gets it too.
        least_kw = min(least_kw / SURE_PACE, most_kw)
    kw = _powers(load, most_kw, (-turn.house_kw, under_cap_kw), least_kw)
    mean_kw = kw.copy()
    if not least_kw and 0 < under_cap_kw < kw[-1]:
        # Too strong for the cap, it may still run for a part of the interval.
        kw, mean_kw = np.append(kw, kw[-1]), np.append(kw, under_cap_kw)
    prices = mean_prices(plan, turn.moment, turn.house_kw, turn.cap_kw, mean_kw, hours)
    prices = np.where(mean_kw < kw, np.maximum(prices, plan.price), prices)
    # Beyond the cap the battery gives the power. If its energy is worth the price or more, it would
    # only buy that again, so the slack waits for room.
    from_battery = mean_kw > max(under_cap_kw, load.at_least(least_kw) if least_kw else 0) + 1e-9
    cycles = from_battery & (prices >= plan.price - own.room.tie)
    # Among nearly equal prices a run goes on, and among equal ones it begins.
    prices -= own.room.tie
    if load.running_since is not None:
        prices -= unbroken_discount(plan, load.deadline)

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
        # A gate sees to the length of a burst itself.
        shortest_kwh = (mean_kw if turn.moment.gated else kw) * shortest
        gains[kwh < np.minimum(shortest_kwh, load.kwh) - DONE_KWH] = 0
    gains[cycles | (kwh <= DONE_KWH)] = 0

    # The powers fall, so of equal gains the strongest is taken, which ends soonest.
    best = int((gains >= gains.max() - 0.1 * own.room.tie * kwh.max()).argmax())
    if least_kw and (gains[best] <= 0 or kwh[best] < least_kwh):
        return load.at_least(least_kw), least_kwh, LoadReason.DEADLINE
    if gains[best] <= 0:
        wanted = due_kwh > 0 or next_kwh_worth(load, own) > plan.price
        short = wanted and under_cap_kw < most_kw
        return 0.0, 0.0, LoadReason.NO_ROOM if short else LoadReason.WAITING
    reason = LoadReason.SOLAR if -turn.house_kw > kw[best] / 2 else LoadReason.CHEAP
    return float(kw[best]), float(kwh[best]), LoadReason.DEADLINE if due_kwh > 0 else reason


def due_now(load: Pausable, own: Filling, turn: Turn, most_kw: float) -> Due:
    """Return what cannot wait.

    Slack is caught up with at any price, but passes a cap only as far as the deadline needs.
    """
    now, edges = turn.moment.now, own.room.edges[: len(own.sure_kwh)]
    # A pause lasts for the rest of the slot, and for at least its least time.
    resumed = max(turn.plan.end, now + load.least_off)
    due_kwh = load.kwh - float(np.interp(resumed, edges, own.sure_kwh))
    if due_kwh <= DONE_KWH:
        return Due()
    seconds = min(resumed, load.deadline - EARLY_SECONDS) - now
    if seconds <= 0:
        return Due(due_kwh, most_kw, passes_cap=True)
    least_kw = min(due_kwh * HOUR / seconds / SURE_PACE, most_kw)
    if (under_cap_kw := turn.cap_kw - turn.house_kw) >= least_kw:
        return Due(due_kwh, least_kw)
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
    if not lift:
        return Due(due_kwh)
    lifted_kw = min(max(under_cap_kw + lift * turn.leverage, 0), most_kw)
    return Due(due_kwh, lifted_kw, passes_cap=True)


def _powers(load: Pausable, most_kw: float, fitting: tuple[float, ...], least_kw: float) -> Floats:
    """Return the powers worth trying, strongest first: a spread, and those that just fit."""
    lowest = min(load.at_least(least_kw), most_kw)  # The two may round one step differently.
    powers = {most_kw, lowest}
    if lowest < most_kw:
        spread = (lowest + (most_kw - lowest) * _SPREAD).tolist()
        powers.update(load.at_most(kw) for kw in (*spread, *fitting))
    return np.array(
        sorted((kw for kw in powers if max(lowest, 1e-3) <= kw <= most_kw), reverse=True)
    )
