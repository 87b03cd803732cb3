"""Diagnostics: no secrets, and enough to repeat the last decision."""

from typing import Any

from homeassistant.components.diagnostics import async_redact_data
from homeassistant.core import HomeAssistant

from .coordinator import DynamicStorageConfigEntry, DynamicStorageCoordinator
from .engine.case import Case
from .engine.encoding import encode
from .engine.series import DAY
from .live.state import Decided

# The user's own action sequences may hold anything, and an address may hold a password.
SECRETS = {
    "actions",
    "start_actions",
    "pause_actions",
    "current_actions",
    "base_url",
    "site_id",
    "token",
}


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
        "state": encode(_state(entry.runtime_data)),
        "last_decision": last and _replayable(last),
    }


def _state(coordinator: DynamicStorageCoordinator) -> dict[str, Any]:
    state = coordinator.data
    return coordinator.steering.describe() | {
        "status": state.status,
        "decision": state.decision,
        "reading": state.reading,
        "learning": state.learning and str(state.learning),
        "suspects": coordinator.suspects,
        "price_problem": state.price_health.problem,
        "price_problem_since": state.price_health.since,
        "errors": coordinator.faults | coordinator.side_faults,
        "control": encode(coordinator.owner.kept),
        "peaks": {"sensors": coordinator.peaks.sensors, "month": coordinator.peaks.month},
        "weather": coordinator.weather.entity_id,
        "goals": encode(coordinator.goals.kept),
        "savings": coordinator.savings.totals,
        "last_day": coordinator.journal.since(state.now - DAY),
    }


def _replayable(last: Decided) -> dict[str, Any]:
    planned = last.planned
    inputs = planned.plan.settings, planned.fitted_on, planned.snapshot, last.moment
    return Case(*inputs, last.previous, last.decision, last.before_loads, last.loads).as_dict()
