"""One decision with all that went into it, as the diagnostics hold it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from .decision import Decision, decide
from .encoding import decode, encode
from .inputs import Moment, Settings, Snapshot
from .loads.decision import LoadDecision, decide_loads
from .model import fit
from .plan import Plan, make_plan
from .series import DAY, Series

VERSION = 1
# A fit reads the training window up to the last midnight, and a peak cap the billing month.
_MARGIN_DAYS = 2
_MONTH_DAYS = 35


@dataclass(frozen=True)
class Case:
    """The arguments of `fit`, `make_plan` and `decide`, and what came of them."""

    settings: Settings
    fitted_on: Snapshot
    planned_on: Snapshot
    moment: Moment
    previous: Decision | None
    decision: Decision
    before_loads: Moment | None = None
    """What the loads were decided in. `moment` has what they then draw."""
    loads: Mapping[str, LoadDecision] = field(default_factory=dict)

    def as_dict(self) -> dict[str, Any]:
        """Return JSON types, without the history that the engine does not read."""
        days = max(self.settings.training_days, _MONTH_DAYS) + _MARGIN_DAYS
        recent = replace(
            self, fitted_on=_recent(self.fitted_on, days), planned_on=_recent(self.planned_on, days)
        )
        return {"version": VERSION, **encode(recent)}

    @classmethod
    def from_dict(cls, stored: dict[str, Any], unknown: list[str]) -> Case:
        """Read what `as_dict` wrote in any release so far. Raises ValueError, naming the place."""
        parts = dict(stored)
        if (version := parts.pop("version", None)) != VERSION:
            raise ValueError(f"its format is {version!r:.20}, and this version reads {VERSION}")
        case: Case = decode(cls, parts, "last_decision", unknown)
        return case

    def replay(self) -> tuple[Plan, Decision]:
        """Return the plan and the decision that the engine makes of the same inputs."""
        plan = make_plan(fit(self.fitted_on, self.settings), self.planned_on, self.settings)
        return plan, decide(plan, self.moment, self.previous)

    def replay_loads(self, plan: Plan) -> dict[str, LoadDecision]:
        """Return the loads' decisions on that plan."""
        return decide_loads(plan, self.before_loads) if self.before_loads else {}


def _recent(snapshot: Snapshot, days: int) -> Snapshot:
    since = snapshot.now - days * DAY
    series = {name: value for name, value in vars(snapshot).items() if isinstance(value, Series)}
    recent: dict[str, Any] = {name: part.between(since, math.inf) for name, part in series.items()}
    return replace(snapshot, **recent)
