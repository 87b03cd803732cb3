"""Diagnostics: no secrets, and enough to repeat the last decision."""

import math
from dataclasses import fields, is_dataclass, replace
from typing import Any

from homeassistant.components.diagnostics import async_redact_data
from homeassistant.core import HomeAssistant

from .coordinator import DynamicStorageConfigEntry, DynamicStorageCoordinator
from .engine.inputs import Snapshot
from .engine.series import DAY, Series
from .state import Decided

REPLAY_VERSION = 1
# The user's own action sequences may hold anything, and an address may hold a password.
SECRETS = {"actions", "base_url", "site_id", "token"}
# A fit reads the training window up to the last midnight.
MARGIN_DAYS = 2


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: DynamicStorageConfigEntry
) -> dict[str, Any]:
    """Return the entry, and its state if it is running."""
    report = {
        "data": async_redact_data(dict(entry.data), SECRETS),
        "options": async_redact_data(dict(entry.options), SECRETS),
    }
    report["subentries"] = {
        key: async_redact_data(dict(it.data), SECRETS) for key, it in entry.subentries.items()
    }
    if not hasattr(entry, "runtime_data"):
        return report
    last = entry.runtime_data.data.last_planned
    return report | {
        "state": _plain(_state(entry.runtime_data)),
        "last_decision": last and _plain(_replayable(last)),
    }


def _state(coordinator: DynamicStorageCoordinator) -> dict[str, Any]:
    state, units = coordinator.data, coordinator.batteries.units
    return {
        "status": state.status,
        "decision": state.decision,
        "reading": state.reading,
        "learning": state.learning and str(state.learning),
        "price_problem": state.price_health.problem,
        "price_problem_since": state.price_health.since,
        "errors": coordinator.faults,
        "control": coordinator.owner.as_stored(),
        "active_mode": coordinator.batteries.active_mode,
        "command_problem": coordinator.batteries.problem,
        "batteries": [
            {
                "reading": it.reading,
                "problem": it.controller.problem,
                "commands": [*it.controller.log],
                "stated": it.battery,
                "learnt": it.learning.figures,
                "evidence": it.learning.as_stored(),
            }
            for it in units
        ],
        "peaks": {"sensors": coordinator.peaks.sensors, "month": coordinator.peaks.month},
        "solar_limit": coordinator.limiter.as_stored()
        | {"problem": coordinator.limiter.problem, "commands": [*coordinator.limiter.log]},
        "battery_test": coordinator.tester.as_stored(),
        "goals": coordinator.goals.as_stored(),
        "savings": coordinator.savings.totals,
        "last_day": coordinator.journal.since(state.now - DAY),
    }


def _replayable(last: Decided) -> dict[str, Any]:
    """Return the arguments of `fit`, `make_plan` and `decide`, and what came of them."""
    planned, settings = last.planned, last.planned.plan.settings
    return {
        "version": REPLAY_VERSION,
        "settings": settings,
        "fitted_on": _recent(planned.fitted_on, settings.training_days),
        "planned_on": _recent(planned.snapshot, settings.training_days),
        "moment": last.moment,
        "previous": last.previous,
        "decision": last.decision,
    }


def _recent(snapshot: Snapshot, training_days: int) -> Snapshot:
    since = snapshot.now - (training_days + MARGIN_DAYS) * DAY
    series = {name: value for name, value in vars(snapshot).items() if isinstance(value, Series)}
    recent: dict[str, Any] = {name: part.between(since, math.inf) for name, part in series.items()}
    return replace(snapshot, **recent)


def _plain(value: Any) -> Any:
    """Return JSON types. JSON has no infinity, so that becomes text."""
    if isinstance(value, Series):
        return value.as_dict()
    if is_dataclass(value):
        return {field.name: _plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | frozenset | range):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else str(value)
    return value
