"""Checks of the answers about a load. Each raises RefusedError for the first that is wrong."""

from collections.abc import Collection
from typing import NoReturn

from homeassistant.const import ATTR_OPTION, PERCENTAGE
from homeassistant.core import State
from homeassistant.helpers import entity_registry as er

from ..control.calls import kind_of
from ..control.checks import async_action_error
from ..devices.loads.config import LEAST_AMPS, MOST, UNITS, FlexibleConfig, Need
from ..home.units import KW_PER_UNIT, KWH_PER_UNIT, unit_of
from .form import Answers, number
from .refusals import Doubt, RefusedError
from .roles import check_roles
from .steps import Steps

_UNITS: dict[str, tuple[Collection[str], str]] = {
    "power_entity": (KW_PER_UNIT, "power_unit"),
    "energy_entity": (KWH_PER_UNIT, "energy_unit"),
    "level_entity": ((PERCENTAGE,), "percent_unit"),
}
_ON_OR_OFF = ("binary_sensor", "boolean", "switch")
_TARGETS = ("switch_entity", "current_entity", "start_entity")


def check_need(flow: Steps, answers: Answers) -> None:
    """Check what a load that can pause needs, and its sensors."""
    need = Need(answers["need"])
    amount = number(UNITS[need])
    if not 0 <= answers["amount"] <= MOST[need]:
        typed, possible = amount.with_unit(answers["amount"]), amount.span((0, MOST[need]))
        raise RefusedError({"amount": "out_of_range"}, typed, usual=possible)
    if need is Need.LEVEL and not answers.keys() >= {"level_entity", "capacity_kwh"}:
        _refuse("level_entity", "level_required")
    _check_sensors(flow, answers)
    check_roles(flow, "load", answers)
    if need is Need.LEVEL and 0 < answers["amount"] <= 1:
        typed, usual = amount.with_unit(answers["amount"]), amount.span((20, 100))
        flow.question([Doubt("amount", "doubt_range", typed, usual)])


async def async_check_drive(flow: Steps, answers: Answers) -> Answers:
    """Check how a load that can pause is driven. Return the answers that apply."""
    await _async_check_targets(flow, answers)
    switch = answers.get("switch_entity")
    if switch and (answers.get("start_actions") or answers.get("pause_actions")):
        _refuse("switch_entity", "one_way_only")
    if not (switch or (answers.get("start_actions") and answers.get("pause_actions"))):
        _refuse("switch_entity", "way_required")
    if switch and kind_of(switch) == "select":
        offered = _options(_state(flow, answers, "switch_entity"))
        chosen = {answers.get("run_option"), answers.get("pause_option")}
        if len(chosen & set(offered)) < 2:
            _refuse("run_option", "two_options_required", ", ".join(offered))
    else:
        answers = {name: it for name, it in answers.items() if not name.endswith(ATTR_OPTION)}
    if answers.get("current_entity") or answers.get("current_actions"):
        _check_current(flow, answers)
    return answers


async def async_check_appliance(flow: Steps, answers: Answers) -> None:
    """Check an appliance's sensors, and how it is started."""
    _check_sensors(flow, answers)
    await _async_check_targets(flow, answers)
    if answers.get("start_entity") and answers.get("start_actions"):
        _refuse("start_entity", "one_way_only")
    if not (answers.get("start_entity") or answers.get("start_actions")):
        _refuse("start_entity", "way_required")


def _check_current(flow: Steps, answers: Answers) -> None:
    if entity_id := answers.get("current_entity"):
        if answers.get("current_actions"):
            _refuse("current_entity", "one_way_only")
        unit = unit_of(_state(flow, answers, "current_entity"))
        if kind_of(entity_id) == "number" and unit not in ("A", ""):
            _refuse("current_entity", "current_unit")
    config = FlexibleConfig(**{name: it for name, it in answers.items() if name != "name"})
    if not config.takes_current:
        _refuse("phases", "current_too_low", f"{LEAST_AMPS * config.kw_per_amp:.1f} kW")


def _check_sensors(flow: Steps, answers: Answers) -> None:
    for field, (units, wrong_unit) in _UNITS.items():
        if field in answers and unit_of(_state(flow, answers, field)) not in units:
            _refuse(field, wrong_unit)
    if "only_if_entity" in answers:
        _state(flow, answers, "only_if_entity")
    for field, states in (
        ("present_entity", "present_states"),
        ("status_entity", "running_states"),
    ):
        if field not in answers:
            continue
        state = _state(flow, answers, field)
        offered = ["on", "off"] if kind_of(state.entity_id) in _ON_OR_OFF else _options(state)
        chosen = {it.lower() for it in answers.get(states) or ["on"]}
        if chosen.isdisjoint(map(str.lower, offered)) and (offered or not answers.get(states)):
            _refuse(states, "states_required", ", ".join(offered) or state.state)


async def _async_check_targets(flow: Steps, answers: Answers) -> None:
    for field in ("start_actions", "pause_actions", "current_actions"):
        if error := await async_action_error(flow.hass, answers.get(field, [])):
            _refuse(field, error)
    for field in _TARGETS:
        if field in answers:
            _state(flow, answers, field)
    check_roles(flow, "load", answers)


def _state(flow: Steps, answers: Answers, field: str) -> State:
    if state := flow.hass.states.get(answers[field]):
        return state
    registered = er.async_get(flow.hass).async_get(answers[field])
    disabled = registered and registered.disabled
    key = "entities_disabled" if disabled else "entity_not_found"
    raise RefusedError({field: key}, answers[field])


def _options(state: State) -> list[str]:
    return [str(option) for option in state.attributes.get("options") or ()]


def _refuse(field: str, key: str, detail: str = "") -> NoReturn:
    raise RefusedError({field: key}, detail)
