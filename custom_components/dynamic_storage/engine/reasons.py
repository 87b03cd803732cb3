"""Why a mode was chosen, in terms that a sensor and the card can show."""

from __future__ import annotations

from .battery import Mode
from .choices import FORCED, Choice, allowed_power
from .choices import Reason as Reason
from .goals import Demands
from .inputs import Moment
from .plan import Plan


def explain(
    plan: Plan,
    moment: Moment,
    choice: Choice,
    ended: tuple[Mode, ...],
    charge_below: float | None,
    discharge_above: float | None,
) -> Reason:
    """Name what a user would take for the cause of a choice."""
    mode = choice.mode
    if choice.gentle:
        return Reason.STORING_SOLAR
    if mode in FORCED:
        return Reason.CHEAP if mode is Mode.CHARGE else Reason.EXPORT_PAYS
    if moment.must_not_discharge and mode is not Mode.DISCHARGE:
        return Reason.CAR_CHARGING
    cheap = charge_below is not None and plan.price < charge_below
    if cheap and not allowed_power(plan.settings, moment, Mode.CHARGE):
        return Reason.GRID_LIMIT
    full = moment.level_kwh >= plan.settings.battery.full_kwh
    if plan.surplus_likely:
        if full:
            return Reason.FULL
        return Reason.SELLING_SOLAR if mode is Mode.IDLE else Reason.STORING_SOLAR
    if discharge_above is None:
        return Reason.EMPTY
    if mode is Mode.DISCHARGE:
        return Reason.DEAR if plan.price >= discharge_above else Reason.NORMAL_MODE
    if full:
        return Reason.FULL
    return Reason.TARGET_REACHED if ended else Reason.SAVING_FOR_LATER


def explain_goal(demands: Demands, moment: Moment) -> Reason | None:
    """Name the goal behind a choice that prices alone would not make: the next one still unmet."""
    if not (coming := [goal for goal in demands.goals if goal.at > moment.now]):
        return None
    goal = min(coming, key=lambda goal: (goal.level_kwh <= moment.level_kwh, goal.at))
    return Reason.FULL_CHARGE if goal.balancing else Reason.LEVEL_BY_TIME
