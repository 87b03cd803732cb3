"""One entity in two roles that clash, wherever in the settings the two are."""

from collections.abc import Iterator, Mapping
from enum import Enum, auto
from typing import Any, NamedTuple

from ..const import DOMAIN
from ..devices.loads.config import CONFIGS
from .form import Answers
from .refusals import Doubt, RefusedError
from .steps import Steps


class _Role(Enum):
    DRIVEN = auto()
    CONDITION = auto()
    """Lets a load run. It may be another load's switch, but not its own."""
    LIMIT = auto()
    HOUSE = auto()
    SOLAR = auto()
    BATTERY_LEVEL = auto()
    BATTERY_POWER = auto()
    CAR_LEVEL = auto()
    LOAD_METER = auto()


# By part and field. Of two fields in one part, the later one is blamed. A status that is only
# watched may be any entity, and is not listed.
_ROLES = {
    "home": {
        "level_entity": _Role.BATTERY_LEVEL,
        "load_entity": _Role.HOUSE,
        "solar_entity": _Role.SOLAR,
        "battery_power_entity": _Role.BATTERY_POWER,
    },
    "control": {
        "charge_switch": _Role.DRIVEN,
        "discharge_switch": _Role.DRIVEN,
        "mode_select": _Role.DRIVEN,
        "charge_power_number": _Role.DRIVEN,
        "export_power_number": _Role.DRIVEN,
        "charge_target_number": _Role.DRIVEN,
    },
    "planning": {
        "import_limit_entity": _Role.LIMIT,
        "export_limit_entity": _Role.LIMIT,
        "dimming_entity": _Role.LIMIT,
    },
    "solar": {"export_entity": _Role.DRIVEN, "production_entity": _Role.DRIVEN},
    "peaks": {"meter_entities": _Role.HOUSE, "peak_entities": _Role.HOUSE},
    "load": {
        "present_entity": _Role.CONDITION,
        "only_if_entity": _Role.CONDITION,
        "level_entity": _Role.CAR_LEVEL,
        "power_entity": _Role.LOAD_METER,
        "energy_entity": _Role.LOAD_METER,
        "switch_entity": _Role.DRIVEN,
        "start_entity": _Role.DRIVEN,
        "current_entity": _Role.DRIVEN,
    },
}


class _Use(NamedTuple):
    entity_id: str
    role: _Role
    part: str
    field: str
    owner: str


def check_roles(flow: Steps, part: str, answers: Answers) -> None:
    """Refuse what would work against itself, and question one sensor for two quantities."""
    mine, others = list(_uses("", {part: answers})), list(_other_uses(flow, part))
    for at, use in enumerate(mine):
        for other in mine[:at]:
            if other.entity_id == use.entity_id:
                _check_within_a_part(use, other)
        for other in others:
            if other.entity_id == use.entity_id:
                _check_across_parts(flow, use, other)


def _check_within_a_part(use: _Use, other: _Use) -> None:
    # A battery may take both of its powers from one number. Its other controls have own checks.
    if use.role is not _Role.DRIVEN or use.part == "control":
        return
    if other.role is _Role.DRIVEN:
        raise RefusedError({use.field: "same_entity"})
    raise RefusedError({use.field: "driven_and_read"}, use.entity_id)


def _check_across_parts(flow: Steps, use: _Use, other: _Use) -> None:
    roles = {use.role, other.role}
    if _Role.CONDITION in roles or use.part == other.part == "control":
        return  # For two batteries, see rivals.py.
    if roles == {_Role.DRIVEN}:
        raise RefusedError({use.field: "driven_by_another"}, other.owner)
    where = f"{use.entity_id} ({other.owner})"
    if _Role.DRIVEN in roles:
        raise RefusedError({use.field: "driven_and_read"}, where)
    if len(roles) > 1 or roles == {_Role.LOAD_METER}:
        flow.question([Doubt(use.field, "doubt_role", where)])


def _other_uses(flow: Steps, part: str) -> Iterator[_Use]:
    own = {**flow.stored, **flow.accepted}
    own.pop(part, None)
    yield from _uses(flow.entry.title if flow.entry else "Dynamic Storage", own)
    for entry in flow.hass.config_entries.async_entries(DOMAIN, include_ignore=False):
        if entry is not flow.entry:
            yield from _uses(entry.title, {**entry.data, **entry.options})
        for key, it in entry.subentries.items():
            if key != flow.subentry_id:
                parts = {"load": it.data} if it.subentry_type in CONFIGS else it.data
                yield from _uses(it.title, parts)


def _uses(owner: str, parts: Mapping[str, Mapping[str, Any]]) -> Iterator[_Use]:
    for part, roles in _ROLES.items():
        for field, role in roles.items():
            chosen = parts.get(part, {}).get(field) or []
            for entity_id in [chosen] if isinstance(chosen, str) else chosen:
                yield _Use(entity_id, role, part, field, owner)
