"""Decide from the plan or the owner's override, or not at all when anything is in doubt."""

from dataclasses import replace

from ..engine.decision import decide
from ..engine.inputs import Settings
from ..engine.loads.decision import decide_loads, with_loads
from ..engine.override import impose
from .override import Owner
from .planner import Planner
from .state import Decided, State, Status

# The last slot's plan serves this long while the next is made, to spare two commands a slot.
HANDOVER_SECONDS = 35


def decided(
    state: State, before: State, planner: Planner, owner: Owner, settings: Settings
) -> State:
    """Return a state of readings alone with its plan, decision and status filled in."""
    latest, override, moment = planner.latest, owner.override, state.moment
    last, imposed = (
        before.last_planned,
        before.last_imposed if override is before.override else None,
    )
    plan = latest.plan if latest and state.price is not None else None
    if plan and not plan.start <= state.now <= plan.end + HANDOVER_SECONDS:
        plan = None
    if plan and plan.settings.battery.capacity_kwh != settings.battery.capacity_kwh:
        plan = None  # A battery has dropped out, or is back.

    loads = {}
    if plan and state.loads and state.now < plan.end:
        # A battery that has no level gives them nothing.
        loads = decide_loads(plan, moment or state.moment_at(settings.battery.reserve_kwh))
        moment = moment and with_loads(moment, loads)

    decision = None
    status = Status.LEARNING if planner.learning else Status.STARTING
    if moment is None:
        status = Status.NO_LEVEL
    elif override:
        # No plan has weighed feeding the loads.
        moment = replace(moment, car_charging=moment.car_charging or moment.scheduled_kw > 0)
        imposed = impose(
            override.mode, override.target_kwh, override.until, settings, moment, imposed
        )
        status, decision = Status.OVERRIDE, imposed
    elif state.price is None:
        status = Status.NO_PRICE
    elif latest and plan:
        previous = last.decision if last else None
        if state.now < plan.end:
            decision = decide(plan, moment, previous)
            last = Decided(
                latest, moment, previous, decision, state.moment if loads else None, loads
            )
        elif previous is before.decision:  # An old plan may let a mode go on, but never start one.
            decision = previous
        if decision:
            status = Status.CONTROLLING if owner.control else Status.ADVISING
    return replace(
        state,
        status=status,
        load_decisions=loads,
        decision=decision,
        plan=plan,
        outlook=planner.outlook if plan and decision else None,
        override=override,
        peak_hours=latest.model.peak_hours if latest else None,
        learning=planner.learning,
        last_planned=last,
        last_imposed=imposed,
    )
