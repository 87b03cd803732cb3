"""What a battery's own entities say about its size, and which sensors measure the home."""

from collections.abc import Mapping

from homeassistant.const import PERCENTAGE
from homeassistant.core import valid_entity_id

from ...home.units import KW_PER_UNIT, KWH_PER_UNIT, unit_of
from .discovery import Installation
from .model import Chosen

_UNITS = {
    "capacity": KWH_PER_UNIT,
    "charge_power": KW_PER_UNIT,
    "discharge_power": KW_PER_UNIT,
    "reserve": {PERCENTAGE: 1.0},
}


def figure_of(battery: Installation, kind: str) -> float | None:
    """Return a rating in kWh, kW or percent, summed over the battery's units, if all tell it."""
    if not (figure := battery.profile.figures.get(kind)):
        return None
    total = 0.0
    for entry in battery.entities[figure.ref]:
        if not (state := battery.hass.states.get(entry.entity_id)):
            return None
        try:
            value = float(state.attributes[figure.attribute] if figure.attribute else state.state)
            total += value * _UNITS[kind][unit_of(state)]
        except KeyError, TypeError, ValueError:
            return None
    return round(total, 3) if 0 < total < float("inf") else None


def terms_of(battery: Installation, kind: str) -> dict[str, int]:
    """Return the sensors that add up to a power, each with its sign, or none if one is lacking."""
    terms = {
        entity_id: chosen.sign
        for chosen in battery.profile.chosen.get(kind, ())
        for entity_id in _entity_ids(chosen, battery.setting(chosen.setting))
    }
    for ref, sign in battery.profile.sensors.get(kind, {}).items():
        entries = battery.entities[ref]
        # A home need not have each kind of solar, but half of a pair is worth nothing.
        if any(entry.disabled for entry in entries) or not (entries or kind == "solar"):
            return {}
        terms |= {entry.entity_id: sign for entry in entries}
    return terms


def _entity_ids(chosen: Chosen, setting: object) -> list[str]:
    values = [setting]
    if chosen.entity and isinstance(setting, list):
        rows = (row for row in setting if isinstance(row, Mapping))
        values = [row.get(chosen.entity) for row in rows if chosen.where.items() <= row.items()]
    return [value for value in values if isinstance(value, str) and valid_entity_id(value)]


def disabled_sensors(battery: Installation) -> list[str]:
    """Return the disabled entities that would have spared the owner an answer."""
    profile = battery.profile
    refs = {ref for signs in profile.sensors.values() for ref in signs}
    refs |= {figure.ref for figure in profile.figures.values()}
    return sorted(
        entry.entity_id for ref in refs for entry in battery.entities[ref] if entry.disabled
    )
