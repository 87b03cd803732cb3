"""One battery takes commands from one entry. Any number may advise on it."""

from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN
from ..control.config import ControlConfig
from ..home.config import HomeConfig
from .steps import RefusedError, Steps


def refuse_second_driver(flow: Steps, home: HomeConfig, control: ControlConfig) -> None:
    """Refuse a battery that another entry drives, even if that one is disabled for now."""
    mine = _battery_entities(flow.hass, home, control)
    for entry in flow.hass.config_entries.async_entries(DOMAIN, include_ignore=False):
        theirs = _battery_entities(
            flow.hass,
            HomeConfig.from_dict(entry.data["home"]),
            ControlConfig.from_dict(entry.data.get("control", {})),
        )
        if entry is not flow.entry and (shared := mine & theirs):
            raise RefusedError({"base": "already_driven"}, f"{entry.title}: {min(shared)}")


def _battery_entities(hass: HomeAssistant, home: HomeConfig, control: ControlConfig) -> set[str]:
    """Return the entities by which a driven battery is known."""
    if control.advice_only:
        return set()
    entities = (
        home.level_entity,
        er.async_resolve_entity_id(er.async_get(hass), control.anchor or ""),
        control.charge_switch,
        control.discharge_switch,
        control.mode_select,
        control.charge_power_number,
        control.export_power_number,
        control.charge_target_number,
    )
    return {entity_id for entity_id in entities if entity_id}
