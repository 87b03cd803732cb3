"""The decision: the best of the battery's modes now, held steady within a slot."""

from __future__ import annotations

import math
from dataclasses import replace

from .battery import NORMAL_MODE, Mode
from .bill.budget import within_budget
from .choices import (
    FORCED,
    RESTING,
    ROUNDING,
    Choice,
    allowed_power,
    choices,
    expected_worth,
    export_floor,
    plainly_best,
    resting_mode,
)
from .choices import Decision as Decision
from .inputs import Moment
from .plan import Plan
from .reasons import Reason, explain, explain_goal
from .slack import MOST_RUNS, early_discount, running_discount, still_tied

# A change of mode must gain more than is lost by cycling this share of the capacity.
_SWITCH_COST = 0.005
# Level sensors move in whole percent, so a smaller charge or export is not started.
_LEAST_STEP = 0.015
# Within a slot, a revised price or a sunken level reopens the choice only beyond these.
_PRICE_BAND = 0.05
_LEAST_PRICE_BAND = 0.003
LEVEL_BAND = 0.05

_NONE_ENDED: tuple[Mode, ...] = ()
_DRAINING = (Mode.DISCHARGE, Mode.EXPORT)
_SAFEST_FIRST = (Mode.DISCHARGE, Mode.HOLD, Mode.IDLE, Mode.CHARGE, Mode.EXPORT)


def decide(plan: Plan, moment: Moment, previous: Decision | None = None) -> Decision:
    """Choose a mode. Call it after each plan and each new reading, with the last decision."""
    if not math.isfinite(moment.level_kwh):
        raise ValueError("the level is not a number")
    plan = plan.beside(moment.scheduled_kw)
    stored_kwh = moment.level_kwh - plan.settings.battery.reserve_kwh
    if (
        plan.curves_without_export is not None
        and 2 * moment.bought_kwh >= stored_kwh
        and not plan.surplus_likely
    ):
        plan = plan.for_bought_energy
    by_prices = _by_prices(plan, moment, previous and (previous.uncapped or previous))
    return within_budget(plan, moment, by_prices, previous) if plan.caps else by_prices


def _by_prices(plan: Plan, moment: Moment, previous: Decision | None) -> Decision:
    battery = plan.settings.battery
    known_until = plan.scenarios.steps.edges.item(plan.scenarios.known)
    basis = (
        f"{plan.start} {known_until} {plan.settings.strategy} "
        f"{battery.reserve_kwh} {battery.top_kwh} "
        f"{moment.must_not_discharge} {moment.scheduled_kw > 0}"
    )
    if plan.demands:
        basis += "".join(f" {goal.level_kwh}@{goal.at}" for goal in plan.demands.goals)
    basis_price, ended = plan.price, _NONE_ENDED
    before = NORMAL_MODE if previous is None else (previous.paused or previous).mode
    begun = still_tied(previous.charges_begun, plan) if previous else ()
    choice = stand_in = paused = None
    if previous is not None and previous.basis == basis and _stands(plan, moment, previous):
        basis_price, ended = previous.basis_price, previous.ended
        running = Choice(previous.mode, previous.target_kwh, previous.power_kw, previous.gentle)
        choice, stand_in = previous.paused or running, running if previous.paused else None
        if _is_over(plan, moment, choice):
            # After a charge, nothing may undo it within the slot, and likewise the reverse.
            ended += FORCED if choice.mode is Mode.EXPORT else (*FORCED, Mode.DISCHARGE)
            choice = None
    if choice is None:
        choice, begun = _choose(plan, moment, before, ended, begun)
    if choice.mode in FORCED:
        if power := allowed_power(plan.settings, moment, choice.mode):
            power = min(power, choice.power_kw or power) if choice.gentle else power
            choice = replace(choice, power_kw=power if power < math.inf else None)
        elif stand_in and not _is_over(plan, moment, stand_in):
            paused, choice = choice, stand_in
        else:
            paused, choice = choice, _best(plan, moment, before, (*ended, *FORCED), begun)

    above, below = _curve_around(plan, moment.level_kwh)
    charge_below, discharge_above = _threshold_prices(plan, moment.level_kwh, above, below)
    reason = explain(plan, moment, choice, ended, charge_below, discharge_above)
    if plan.demands:
        by_prices = _best(plan.without_goals, moment, choice.mode, ended, begun)
        if by_prices.mode is not choice.mode:
            reason = explain_goal(plan.demands, moment) or reason
    return Decision(
        mode=choice.mode,
        target_kwh=choice.target_kwh,
        power_kw=choice.power_kw,
        reason=Reason.GRID_LIMIT if paused else reason,
        slot_start=plan.start,
        slot_end=plan.end,
        stored_value=(above if choice.mode is Mode.CHARGE else below) / battery.usable_share,
        charge_below_price=charge_below,
        discharge_above_price=discharge_above,
        basis=basis,
        basis_price=basis_price,
        ended=ended,
        paused=paused,
        gentle=choice.gentle,
        charges_begun=begun,
    )


def _choose(
    plan: Plan, moment: Moment, before: Mode, ended: tuple[Mode, ...], begun: tuple[float, ...]
) -> tuple[Choice, tuple[float, ...]]:
    """Return the best choice, and `begun` with the charge that it may begin."""
    choice = _best(plan, moment, before, ended, begun)
    if choice.mode is not Mode.CHARGE or before is Mode.CHARGE:
        return choice, begun
    begun += (plan.price,)
    if len(begun) >= MOST_RUNS:
        # The last run needs its full target from the start, or it ends within its first slot.
        choice = _best(plan, moment, Mode.CHARGE, ended, begun)
    return choice, begun


def _curve_around(plan: Plan, level_kwh: float) -> tuple[float, float]:
    """Return the worth of the next kWh stored, and of the next one taken out."""
    if level_kwh < plan.settings.battery.reserve_kwh - 1e-9:
        return plan.worth_below_reserve, plan.worth_below_reserve
    above, below = plan.cells_around(level_kwh)
    return plan.curve.item(above), plan.curve.item(below)


def _threshold_prices(
    plan: Plan, level_kwh: float, above: float, below: float
) -> tuple[float | None, float | None]:
    """Turn those two worths into the prices to charge below and to discharge above."""
    battery = plan.settings.battery
    can_charge = Mode.CHARGE in battery.modes and level_kwh < battery.full_kwh
    return (
        above * battery.level_per_kwh_in if can_charge else None,
        (below + battery.wear_cost) / battery.kwh_out_per_level
        if level_kwh > battery.reserve_kwh
        else None,
    )


def _stands(plan: Plan, moment: Moment, previous: Decision) -> bool:
    band = max(_PRICE_BAND * plan.typical_price, _LEAST_PRICE_BAND)
    sunk = previous.target_kwh - moment.level_kwh > LEVEL_BAND * plan.settings.battery.capacity_kwh
    resting = previous.mode in RESTING
    return abs(plan.price - previous.basis_price) <= band and not (resting and sunk)


def _is_over(plan: Plan, moment: Moment, choice: Choice) -> bool:
    if choice.mode is Mode.CHARGE:
        return moment.level_kwh >= choice.target_kwh
    if choice.mode is Mode.EXPORT and moment.level_kwh <= export_floor(plan.settings, moment):
        return True
    if choice.mode in RESTING or moment.level_kwh > choice.target_kwh:
        return False
    return choice.mode is Mode.EXPORT or _must_stop_at(plan, choice.target_kwh)


def _must_stop_at(plan: Plan, floor_kwh: float) -> bool:
    """An empty battery stops by itself; at any other floor it must be told to."""
    return floor_kwh > 0 and resting_mode(plan.settings.battery.modes) is not NORMAL_MODE


def _best(
    plan: Plan, moment: Moment, before: Mode, ended: tuple[Mode, ...], begun: tuple[float, ...]
) -> Choice:
    battery, level = plan.settings.battery, moment.level_kwh
    early = early_discount(plan, level)
    discount = early + (running_discount(plan, begun) if before is Mode.CHARGE else 0.0)
    options = choices(plan, moment, discount)
    normal = options[NORMAL_MODE]
    barred = set(ended)
    if moment.must_not_discharge:
        barred.update(_DRAINING)
    if normal.target_kwh >= level and _must_stop_at(plan, normal.target_kwh):
        barred.add(Mode.DISCHARGE)
    over_ceiling = battery.top_kwh <= level and battery.top_kwh < battery.capacity_kwh
    if over_ceiling and Mode.IDLE in options and plan.surplus_likely:
        barred.update((Mode.DISCHARGE, Mode.HOLD))
    if level >= battery.full_kwh and before is not Mode.CHARGE:
        barred.add(Mode.CHARGE)
    # The paper's lossless battery has no sensor or relay to spare.
    least_step = _LEAST_STEP * battery.capacity_kwh if battery.efficiency < 1 else 0
    for mode in FORCED:
        if (
            mode in options
            and mode != before
            and abs(options[mode].target_kwh - level) < least_step
        ):
            barred.add(mode)
    if resting_mode(battery.modes) is NORMAL_MODE:
        barred.discard(NORMAL_MODE)

    options = {
        mode: options[mode] for mode in _SAFEST_FIRST if mode in options and mode not in barred
    }
    if plainly_best(plan, moment, options, before):
        return options[before]
    worth = expected_worth(plan, moment, options, discount)
    loss = (1 - battery.efficiency) * _SWITCH_COST + ROUNDING * 1e-3
    enough = max(worth.values()) - loss * battery.capacity_kwh * plan.typical_price
    best = max(worth.values()) - 1e-12
    # A charge that must come takes its command sooner or later, so waiting spares none.
    if (early or level < battery.reserve_kwh) and worth.get(Mode.CHARGE, -math.inf) >= best:
        return options[Mode.CHARGE]
    # Holding costs little slot by slot, but is not kept up while the price is clearly above it.
    pointless = (
        before is Mode.HOLD and level - normal.target_kwh > LEVEL_BAND * battery.capacity_kwh
    )
    if pointless and worth.get(NORMAL_MODE, -math.inf) >= enough:
        return normal
    if worth.get(before, -math.inf) >= enough:
        return options[before]
    return next(choice for mode, choice in options.items() if worth[mode] >= best)
