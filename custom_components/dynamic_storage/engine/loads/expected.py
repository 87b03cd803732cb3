"""What to expect of the planned loads, and of one more."""

from __future__ import annotations

from dataclasses import replace

from ..inputs import Moment
from ..plan import Plan
from ..series import HOUR, Floats
from .decision import decide_loads
from .load import ExpectedLoad as ExpectedLoad
from .load import Load
from .room import Room
from .schedule import plan_load


def expect_loads(plan: Plan, moment: Moment) -> dict[str, tuple[ExpectedLoad, Floats]]:
    """Follow each load's decision, and then its plan. With each comes its energy by step."""
    if not (plan.schedule and moment.loads):
        return {}
    expected, decisions = {}, decide_loads(plan, moment)
    for load in moment.loads:
        decision = decisions[load.key]
        if own := plan.schedule.plan_of(load):
            # A decision that ends with a cap's interval, or with a wait, does not cover the step.
            open_ended = decision.review_at < plan.end and (plan.caps or not decision.run)
            kwh = min(decision.power_kw * (decision.review_at - moment.now) / HOUR, load.kwh)
            expected[load.key] = own.expect(load.kwh, moment.now, kwh, more=bool(open_ended))
    return expected


def best_start(plan: Plan, load: Load, now: float) -> ExpectedLoad:
    """Return when a load would best run, beside those that are planned."""
    if plan.schedule:
        room = plan.schedule.room
    else:
        room = Room.of(plan.scenarios, plan.settings.grid, now).under(plan.caps)
    own = plan_load(replace(load, earliest=max(load.earliest, int(now))), room)
    best, _ = own.expect(load.kwh, now)
    # A run that is late needs prices beyond its deadline.
    priced = best.end is not None and best.end <= room.edges[plan.scenarios.known]
    return replace(best, certain=bool(best.certain and (best.in_time or priced)))
