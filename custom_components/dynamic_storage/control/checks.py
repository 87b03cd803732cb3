"""Checks of the config flow's answers about the battery's controls."""

from collections.abc import Iterator
from typing import Any

import probatio
from homeassistant.const import CONF_ACTION
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError

from ..engine.battery import NORMAL_MODE, Mode
from ..home.units import KW_PER_UNIT, LEVEL_UNITS, unit_of
from .config import ControlConfig, ControlMethod
from .drivers.actions import async_validated

type _Errors = Iterator[tuple[str, str]]


async def async_check_control(hass: HomeAssistant, config: ControlConfig) -> dict[str, str]:
    """Return an error's translation key for each field that is wrong."""
    if config.method is ControlMethod.SWITCHES:
        return dict(_switch_errors(hass, config))
    if config.method is ControlMethod.SELECT:
        return dict(_select_errors(hass, config))
    if config.method is ControlMethod.ACTIONS and (
        error := await _async_action_error(hass, config)
    ):
        return {"actions": error}
    return {}


def _switch_errors(hass: HomeAssistant, config: ControlConfig) -> _Errors:
    if config.advice_only:
        yield "charge_switch", "switch_required"
    elif config.charge_switch == config.discharge_switch:
        yield "discharge_switch", "same_entity"
    for field in ("charge_switch", "discharge_switch"):
        if (switch := getattr(config, field)) and not hass.states.get(switch):
            yield field, "entity_not_found"


def _select_errors(hass: HomeAssistant, config: ControlConfig) -> _Errors:
    options = set(config.options.values())
    if not (select := hass.states.get(config.mode_select or "")):
        yield "mode_select", "entity_not_found"
    elif error := _mode_error(set(config.options)):
        yield "options", error
    elif not options <= set(select.attributes.get("options", ())):
        yield "options", "unknown_option"
    elif len(options) < len(config.options):
        yield "options", "same_option"
    for field, units, wrong_unit in (
        ("charge_power_number", KW_PER_UNIT, "power_unit"),
        ("export_power_number", KW_PER_UNIT, "power_unit"),
        ("charge_target_number", LEVEL_UNITS, "level_unit"),
    ):
        if not (number := getattr(config, field)):
            continue
        if not (state := hass.states.get(number)):
            yield field, "entity_not_found"
        elif unit_of(state) not in units:
            yield field, wrong_unit


async def async_action_error(hass: HomeAssistant, actions: list[dict[str, Any]]) -> str | None:
    """Return the translation key of what is wrong with a list of actions, if anything."""
    try:
        steps = await async_validated(hass, actions)
    except probatio.Invalid, HomeAssistantError:
        return "invalid_actions"
    for name in (step.get(CONF_ACTION) for step in steps if step.get("enabled", True)):
        if isinstance(name, str) and not hass.services.has_service(*name.split(".")):
            return "unknown_action"
    return None


async def _async_action_error(hass: HomeAssistant, config: ControlConfig) -> str | None:
    for actions in config.actions.values():
        if error := await async_action_error(hass, actions):
            return error
    return _mode_error(set(config.actions))


def _mode_error(modes: set[Mode]) -> str | None:
    if NORMAL_MODE not in modes:
        return "normal_mode_required"
    return "other_mode_required" if len(modes) == 1 else None
