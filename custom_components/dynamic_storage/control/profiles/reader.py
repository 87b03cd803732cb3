"""Reads a profile's file, and refuses what could not be carried out."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import probatio
from homeassistant.exceptions import HomeAssistantError
from homeassistant.util.yaml import load_yaml_dict

from ...engine.battery import NORMAL_MODE, Mode
from .model import (
    DURATIONS,
    Chosen,
    Figure,
    Profile,
    Quantity,
    Recipe,
    Ref,
    Requirement,
    Scope,
    SolarLimit,
    Source,
    Step,
    Value,
    Variable,
    Verb,
    domain_of,
)

SENSORS = ("battery_power", "grid_power", "solar", "load", "net_load")
FIGURES = ("capacity", "charge_power", "discharge_power", "reserve")
CHECKS = ("source", "run", "registers")

_REF = r"(?:sensor|select|number|switch|time|button)\.[^@]+"
_RANGE = re.compile(r"\{(\d+)\.\.(\d+)\}")
_VARIABLE = re.compile(rf"(-?)\$(\w+)(?:\((?:({_REF})(?:@(\w+))?|([\w.]+))\))?")
_WRITABLE = {"select": str, "number": (int, float), "switch": bool, "time": str}


class ProfileError(ValueError):
    """A profile's file is wrong."""


def _list_of(item: Any) -> Callable[[Any], tuple[Any, ...]]:
    """Return a validator for a list, or for its only item."""
    schema = probatio.Schema([item])
    return lambda value: tuple(schema(value if isinstance(value, list) else [value]))


def _ref(text: Any) -> Ref:
    if not (isinstance(text, str) and re.fullmatch(_REF, text)):
        raise probatio.Invalid(f"{text!r} is not a domain and a key")
    return str(text)


def _expanded(text: str) -> list[str]:
    """Return one text for each number of a range such as {1..6}."""
    if not (found := _RANGE.search(text)):
        return [text]
    return [_RANGE.sub(str(n), text) for n in range(int(found[1]), int(found[2]) + 1)]


def _pattern(value: Any) -> str:
    return ("on" if value else "off") if isinstance(value, bool) else str(value)


def _signs(value: Any) -> dict[Ref, int]:
    return {
        _ref(ref.removeprefix("-")): -1 if ref.startswith("-") else 1
        for term in _list_of(str)(value)
        for ref in _expanded(term)
    }


def _figure(text: Any) -> Figure:
    ref, _, attribute = str(text).partition("@")
    return Figure(_ref(ref), attribute or None)


def _value(raw: Any) -> Value:
    if isinstance(raw, Mapping):
        return {str(name): _value(inner) for name, inner in raw.items()}
    if isinstance(raw, int | float):
        return raw
    if not isinstance(raw, str):
        raise probatio.Invalid(f"{raw!r} is not a value")
    if "$" not in raw:
        return str(raw)
    if not (found := _VARIABLE.fullmatch(raw)) or found[2] not in Quantity:
        raise probatio.Invalid(f"{raw} is not a variable")
    variable = Variable(Quantity(found[2]), -1 if found[1] else 1, found[3], found[4] or found[5])
    needs_entity = variable.quantity in (Quantity.DEVICE, Quantity.ENTITY, Quantity.SAVED)
    if needs_entity != bool(variable.ref) or (
        variable.quantity is Quantity.SETTING and not variable.name
    ):
        raise probatio.Invalid(f"{raw} has the wrong argument")
    return variable


_CONDITIONS = probatio.Schema({_ref: _list_of(_pattern)})
_OPTIONS: dict[Verb, dict[Any, Any]] = {
    Verb.SET: {probatio.Required("to"): _value, "round_up": bool},
    Verb.BORROW: {probatio.Required("to"): _value, "round_up": bool, "always": bool},
    Verb.RESTORE: {"else": _value},
    Verb.CALL: {"data": probatio.All(dict, _value), "if_saved": _CONDITIONS},
}


def _step(raw: Any) -> list[Step]:
    verbs = [verb for verb in Verb if isinstance(raw, Mapping) and verb in raw]
    if len(verbs) != 1:
        raise probatio.Invalid(f"a step needs exactly one of {', '.join(Verb)}")
    verb = verbs[0]
    target = probatio.Match(r"^\w+\.\w+$") if verb is Verb.CALL else _ref
    read = probatio.Schema({verb.value: target, "if_owed": bool, **_OPTIONS.get(verb, {})})(raw)
    value = next((read.pop(name) for name in ("to", "else", "data") if name in read), None)
    steps = [Step(verb, each, value, **read) for each in _expanded(str(read.pop(verb.value)))]
    _check_step(steps[0])
    return steps


def _check_step(step: Step) -> None:
    domain = domain_of(step.target)
    if step.verb is Verb.CALL:
        of_entity = {Quantity.POWER, Quantity.DURATION, Quantity.MIN, Quantity.MAX}
        if any(each.quantity in of_entity for each in step.variables):
            raise probatio.Invalid(f"{step.target} has no unit or range: use $watts or $minutes")
    elif step.verb is Verb.PRESS:
        if domain != "button":
            raise probatio.Invalid(f"{step.target} cannot be pressed")
    elif step.verb not in (Verb.WAIT, Verb.REFRESH):
        if domain not in _WRITABLE:
            raise probatio.Invalid(f"{step.target} cannot be written")
        if not isinstance(step.value, Variable | None) and (
            not isinstance(step.value, _WRITABLE[domain])  # type: ignore[arg-type]
            or (domain == "number" and isinstance(step.value, bool))
        ):
            raise probatio.Invalid(f"{step.target} does not take {step.value!r}")


def _steps(raw: Any) -> tuple[Step, ...]:
    return tuple(step for steps in probatio.Schema([_step])(raw) for step in steps)


def _requirement(raw: Any) -> Requirement:
    of_entity = isinstance(raw, Mapping) and "entity" in raw
    fields: dict[str, Any] = {"entity": _ref} if of_entity else {"setting": str, "advice": str}
    fields["is"] = _list_of(_pattern)
    read = probatio.Schema(fields, required=True)(raw)
    return Requirement(read["is"], read.get("entity"), read.get("setting"), read.get("advice", ""))


def _built(kind: type, fields: dict[Any, Any]) -> Any:
    return probatio.All(fields, lambda read: kind(**read))


_SOURCE = _built(
    Source,
    {
        probatio.Required("repository"): probatio.Match(r"^[\w.-]+/[\w.-]+$"),
        probatio.Required("version"): str,
        probatio.Required("files"): _list_of(str),
        "derived": _list_of(probatio.In(["keys", "options"])),
        "options_in": {_ref: _list_of(str)},
        "kinds": {str: str},
    },
)
_CHOSEN = _built(
    Chosen,
    {probatio.Required("setting"): str, "sign": probatio.In([1, -1]), "entity": str, "where": dict},
)
_MODE = {
    probatio.Required("steps"): _steps,
    "shows": _CONDITIONS,
    "repeat": bool,
    "inferred": bool,
}
_POSITIVE = probatio.All(probatio.Coerce(float), probatio.Range(min=0))
_SCHEMA = probatio.Schema(
    {
        probatio.Required("name"): str,
        probatio.Required("integration"): _list_of(str),
        probatio.Required("source"): _list_of(_SOURCE),
        probatio.Optional("checked", default=CHECKS[0]): probatio.In(CHECKS),
        probatio.Required("anchor"): _ref,
        probatio.Optional("unique_id", default=None): probatio.Any(None, str),
        probatio.Optional("unique_ids", default=dict): {_ref: str},
        probatio.Optional("scope", default=Scope.ENTRY): probatio.Coerce(Scope),
        probatio.Required("level"): _ref,
        **dict.fromkeys(SENSORS, _signs),
        probatio.Optional("chosen", default=dict): {probatio.In(SENSORS): _list_of(_CHOSEN)},
        probatio.Optional("unconfirmed_signs", default=list): _list_of(probatio.In(SENSORS)),
        probatio.Optional("voltage", default=None): probatio.Any(None, _ref),
        **dict.fromkeys(FIGURES, _figure),
        probatio.Optional("only_if", default=dict): _CONDITIONS,
        probatio.Optional("requires", default=list): _list_of(_requirement),
        probatio.Optional("first", default=list): _steps,
        probatio.Required("modes"): {
            probatio.Required("normal"): _MODE,
            **{mode.value: _MODE for mode in Mode if mode is not NORMAL_MODE},
        },
        probatio.Optional("direct", default=False): bool,
        probatio.Optional("repeat_minutes", default=0): _POSITIVE,
        probatio.Required("read_back_seconds"): _POSITIVE,
        probatio.Optional("solar_limit", default=None): probatio.Any(
            _built(SolarLimit, dict.fromkeys(("no_export", "no_solar", "restore"), _steps)), None
        ),
        probatio.Optional("advice", default=""): str,
        probatio.Optional("notes", default=""): str,
    }
)


def read_profiles(path: Path) -> list[Profile]:
    """Return a file's variants, the preferred one first. Each is laid over the common fields."""
    try:
        common = load_yaml_dict(path)
        variants = probatio.Schema({str: dict})(common.pop("variants", {"": {}}))
        return [
            _profile(f"{path.stem}/{name}".rstrip("/"), _SCHEMA(common | fields))
            for name, fields in variants.items()
        ]
    except (probatio.Invalid, HomeAssistantError, OSError) as error:
        raise ProfileError(f"{path.name}: {error}") from error


def _profile(name: str, read: dict[str, Any]) -> Profile:
    modes = {
        NORMAL_MODE if mode == "normal" else Mode(mode): _recipe(
            () if mode == "normal" else read["first"], **fields
        )
        for mode, fields in read.pop("modes").items()
    }
    profile = Profile(
        id=name,
        integrations=read.pop("integration"),
        sources=read.pop("source"),
        sensors={kind: read.pop(kind) for kind in SENSORS if kind in read},
        figures={kind: read.pop(kind) for kind in FIGURES if kind in read},
        modes=modes,
        **read,
    )
    _check_profile(profile)
    return profile


def _recipe(
    first: tuple[Step, ...],
    steps: tuple[Step, ...],
    shows: dict[Ref, tuple[str, ...]] | None = None,
    **flags: bool,
) -> Recipe:
    """Unless the file says otherwise, selects and switches must show what was written."""
    steps = first + steps
    if shows is None:
        shows = {
            step.target: (_pattern(step.value),)
            for step in steps
            if step.verb in (Verb.SET, Verb.BORROW) and isinstance(step.value, str | bool)
        }
        # Numbers that are only set are often set points, which do not show what was written.
        zeroed = (it.target for it in steps if it.verb is Verb.BORROW and _pattern(it.value) == "0")
        shows |= dict.fromkeys(zeroed, ("0", "0.0"))
    return Recipe(steps, shows, **flags)


def _check_profile(profile: Profile) -> None:
    if len(profile.modes) < 2:
        raise probatio.Invalid("a mode besides the normal one is needed")
    for mode, recipe in profile.modes.items():
        if recipe.uses(DURATIONS) and not recipe.repeat:
            raise probatio.Invalid(f"{mode} ends after a duration, so it must repeat")
        if recipe.repeat and not profile.repeat_minutes:
            raise probatio.Invalid(f"{mode} repeats, so repeat_minutes is needed")
        if recipe.uses(frozenset({Quantity.SAVED})) or any(step.if_saved for step in recipe.steps):
            raise probatio.Invalid(f"{mode} reads a saved state, which only a solar limit can")
    if any(step.verb in (Verb.BORROW, Verb.SAVE) for step in profile.modes[NORMAL_MODE].steps):
        raise probatio.Invalid("the normal mode must leave nothing to give back")
    if unused := set(profile.unique_ids) - profile.refs:
        raise probatio.Invalid(f"unique_ids names {min(unused)}, which nothing uses")
