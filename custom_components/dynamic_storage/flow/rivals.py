"""One battery takes commands from one entry. Any number may advise on it."""

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN
from ..control.config import ControlConfig
from ..engine.choices import RESTING
from ..home.config import HomeConfig
from ..live.settings import battery_subentries
from .refusals import RefusedError
from .steps import Steps


def can_rest(control: ControlConfig) -> bool:
    """Tell whether a battery can be kept from feeding another one."""
    return not control.modes.isdisjoint(RESTING)


def refuse_second_driver(flow: Steps, home: HomeConfig, control: ControlConfig) -> None:
    """Refuse a battery that is driven already, even by an entry that is disabled for now."""
    if flow.shares_a_plan and not can_rest(control):
        raise RefusedError({"base": "cannot_rest"})
    mine = _battery_entities(flow.hass, home, control)
    for entry in flow.hass.config_entries.async_entries(DOMAIN, include_ignore=False):
        others = [it for it in battery_subentries(entry) if it.subentry_id != flow.subentry_id]
        own: list[ConfigEntry | ConfigSubentry] = [] if entry is flow.entry else [entry]
        for other in (*own, *others):
            theirs = _battery_entities(
                flow.hass,
                HomeConfig.from_dict(other.data["home"]),
                ControlConfig.from_dict(other.data.get("control", {})),
            )
            if shared := mine & theirs:
                raise RefusedError({"base": "already_driven"}, f"{other.title}: {min(shared)}")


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
