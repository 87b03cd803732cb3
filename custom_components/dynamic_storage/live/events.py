"""The decision as automations see it: an event, and the decision sensor's attributes."""

from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr

from ..const import DOMAIN, EVENT_DECISION
from ..control.command import FORCED_MODES
from ..engine.battery import NORMAL_MODE
from ..engine.decision import Decision
from ..engine.reasons import Reason
from .state import State


def target_level(decision: Decision | None, capacity_kwh: float) -> float | None:
    """Return the decision's target in percent."""
    return round(100 * decision.target_kwh / capacity_kwh, 1) if decision else None


def describe(decision: Decision | None, capacity_kwh: float) -> dict[str, Any]:
    """Return what goes with a mode. The keys are the same without a decision."""
    return {
        "reason": (decision.reason if decision else Reason.NORMAL_MODE).value,
        "target_level": target_level(decision, capacity_kwh),
        "target_kwh": round(decision.target_kwh, 2) if decision else None,
        "power_kw": decision.power_kw if decision else None,
    }


def _order(decision: Decision | None) -> tuple[object, ...]:
    """Return what a follower has to pass on to its battery."""
    if decision is None:
        return ()
    if decision.mode in FORCED_MODES:
        return decision.mode, round(decision.target_kwh, 2), decision.power_kw
    return (decision.mode,)


@callback
def async_announce(
    hass: HomeAssistant,
    entry: ConfigEntry,
    state: State,
    previous: Decision | None,
    capacity_kwh: float,
    *,
    control: bool,
) -> None:
    """Fire on a change. Having no decision reads as normal mode, so that followers let go."""
    if _order(state.decision) == _order(previous):
        return
    devices = dr.async_entries_for_config_entry(dr.async_get(hass), entry.entry_id)
    devices = [it for it in devices if (DOMAIN, entry.entry_id) in it.identifiers]
    hass.bus.async_fire(
        EVENT_DECISION,
        {
            "config_entry_id": entry.entry_id,
            "device_id": devices[0].id if devices else None,
            "decision": (state.mode or NORMAL_MODE).value,
            "previous_decision": previous.mode.value if previous else None,
            **describe(state.decision, capacity_kwh),
            "price": state.price,
            "status": state.status.value,
            "control": control,
        },
    )
