"""Decide from the plan or the user's override, or not at all when anything is in doubt."""

import math
from dataclasses import dataclass, replace

from ..engine.decision import Decision, decide
from ..engine.inputs import Moment, Settings
from ..engine.override import impose
from ..engine.plan import Plan
from .override import Override
from .pilot import Pilot
from .planner import Planned, Planner
from .state import State, Status

# The last slot's plan serves this long while the next is made, to spare two commands a slot.
HANDOVER_SECONDS = 30


@dataclass(frozen=True)
class Decided:
    """A planned decision, with all that it takes to repeat it."""

    planned: Planned
    moment: Moment
    previous: Decision | None
    decision: Decision


class Decider:
    """Remembers the last decisions, which the engine needs in order to hold still."""

    def __init__(self, planner: Planner, pilot: Pilot) -> None:
        self.last: Decided | None = None
        self.asked_at = math.inf
        """When the price source was last asked."""
        self._planner = planner
        self._pilot = pilot
        self._imposed: tuple[Override, Decision] | None = None
        self._standing: Decision | None = None
        self._overdue_since: float | None = None

    def decide(self, state: State, settings: Settings) -> State:
        """Return a state of readings alone with its plan, decision and status filled in."""
        planner, override, moment = self._planner, self._pilot.override, state.moment
        planned = planner.latest
        if state.price is None and planned and self.asked_at < planned.plan.end <= state.now:
            # Not missing, but not yet asked for.
            state = replace(state, price=planned.plan.price)
        if state.price is None or (planned and not self._serves(planned.plan, state.now)):
            planned = None

        decision = None
        if moment is None:
            status = Status.NO_LEVEL
        elif override:
            status, decision = Status.OVERRIDE, self._from_override(override, settings, moment)
        elif state.price is None:
            status = Status.NO_PRICE
        elif planned and (decision := self._from_plan(planned, moment)):
            status = Status.CONTROLLING if self._pilot.enabled else Status.ADVISING
        else:
            status = Status.LEARNING if planner.learning else Status.STARTING
        self._standing = decision
        return replace(
            state,
            status=Status.COMMAND_FAILED if self._pilot.problem else status,
            decision=decision,
            plan=planned.plan if planned else None,
            outlook=planner.outlook if planned and decision else None,
            override=override,
            peak_hours=planner.latest.model.peak_hours if planner.latest else None,
            learning=planner.learning,
        )

    def _serves(self, plan: Plan, now: float) -> bool:
        if plan.start <= now < plan.end:
            self._overdue_since = None
            return True
        self._overdue_since = self._overdue_since or now
        return abs(now - self._overdue_since) <= HANDOVER_SECONDS

    def _from_plan(self, planned: Planned, moment: Moment) -> Decision | None:
        previous = self.last.decision if self.last else None
        if self._overdue_since is not None:
            # An old plan may let a mode go on, but never start one.
            return previous if previous is self._standing else None
        self.last = Decided(planned, moment, previous, decide(planned.plan, moment, previous))
        return self.last.decision

    def _from_override(self, override: Override, settings: Settings, moment: Moment) -> Decision:
        previous = self._imposed[1] if self._imposed and self._imposed[0] is override else None
        decision = impose(
            override.mode, override.target_kwh, override.until, settings, moment, previous
        )
        self._imposed = (override, decision)
        return decision
