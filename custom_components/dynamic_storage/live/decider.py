"""Decide from the plan or the owner's override, or not at all when anything is in doubt."""

from dataclasses import replace

from ..devices.device import Lack, Situation
from ..engine.bill.budget import is_last_chance
from ..engine.decision import decide
from ..engine.inputs import Settings
from ..engine.loads.decision import decide_loads, with_loads
from ..engine.override import impose
from .override import Override
from .planner import Planner
from .state import Decided, State, Status

# The last slot's plan serves this long while the next is made, to spare two commands a slot.
HANDOVER_SECONDS = 35


def decided(
    state: State,
    before: State,
    planner: Planner,
    override: Override | None,
    settings: Settings,
    *,
    control: bool,
) -> State:
    """Return a state of readings alone with its plan, decision and status filled in."""
    latest = planner.latest
    moment = state.moment and replace(state.moment, gated=True)
    before_loads = moment
    last, imposed = (
        before.last_planned,
        before.last_imposed if override == before.override else None,
    )
    plan = latest.plan if latest and state.price is not None else None
    if plan and not plan.start <= state.now <= plan.end + HANDOVER_SECONDS:
        plan = None
    if plan and plan.settings.battery.capacity_kwh != settings.battery.capacity_kwh:
        plan = None  # A battery has dropped out, or is back.

    loads = {}
    if plan and state.loads and state.now < plan.end:
        # A battery that has no level gives them nothing.
        empty = replace(state.moment_at(settings.battery.reserve_kwh), gated=True)
        loads = decide_loads(plan, moment or empty)
        moment = moment and with_loads(moment, loads)

    decision = None
    status = Status.LEARNING if planner.learning else Status.STARTING
    if moment is None:
        status = Status.NO_LEVEL
    elif override:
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
                latest, moment, previous, decision, before_loads if loads else None, loads
            )
        elif previous is before.decision:  # An old plan may let a mode go on, but never start one.
            decision = previous
        if decision:
            status = Status.CONTROLLING if control else Status.ADVISING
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


def situation_of(state: State, bare: Situation, *, has_fetched: bool) -> Situation:
    """Return the situation with what has been decided."""
    lack = Lack.STARTING
    if state.price is None and has_fetched:
        lack = Lack.NO_PRICE
    elif state.price is not None and state.learning:
        lack = Lack.LEARNING
    plan, moment = state.plan, state.moment
    return replace(
        bare,
        plan=plan,
        lack=lack,
        decision=state.decision,
        load_decisions=state.load_decisions,
        override=state.override,
        level_is_due=bool(plan and moment and is_last_chance(plan, moment)),
    )
