"""Checks of the config flow's answers about the home."""

from collections.abc import Collection

from homeassistant.const import STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import HomeAssistant, State

from .config import HomeConfig
from .dashboard import async_energy_sources
from .level import read_level
from .units import KW_PER_UNIT, KWH_PER_UNIT, LEVEL_UNITS, number_of, unit_of
from .wiring import Wiring

_POWER_OR_ENERGY = {*KW_PER_UNIT, *KWH_PER_UNIT}
_UNITS: dict[str, tuple[Collection[str], str]] = {
    "level_entity": (LEVEL_UNITS, "level_unit"),
    "load_entity": (_POWER_OR_ENERGY, "power_or_energy_unit"),
    "solar_entity": (_POWER_OR_ENERGY, "power_or_energy_unit"),
    "battery_power_entity": (KW_PER_UNIT, "power_unit"),
    "car_entity": (KW_PER_UNIT, "car_state"),
}


def check_sensors(
    hass: HomeAssistant, config: HomeConfig, capacity_kwh: float | None
) -> dict[str, str]:
    """Return an error's translation key for each sensor that is wrong in itself.

    One that is unavailable just now passes if its unit is right.
    """
    errors = {}
    used = set()
    for field in _UNITS:
        if not (entity_id := getattr(config, field)):
            continue
        if (
            error := "same_entity"
            if entity_id in used
            else _error(field, hass.states.get(entity_id))
        ):
            errors[field] = error
        used.add(entity_id)
    if any(not hass.states.get(it) for terms in config.sums.values() for it in terms):
        errors["sums"] = "entity_not_found"
    level = hass.states.get(config.level_entity)
    if capacity_kwh and read_level(level, capacity_kwh)[1] == "impossible":
        errors.setdefault("level_entity", "level_impossible")
    return errors


async def async_check_home(
    hass: HomeAssistant, config: HomeConfig, capacity_kwh: float | None = None
) -> dict[str, str]:
    """Return an error's translation key for each field that is wrong."""
    errors = check_sensors(hass, config, capacity_kwh)
    sources = await async_energy_sources(hass)
    wiring = Wiring.of(config, sources)
    has_battery = bool(config.level_entity)  # Loads alone can be planned without the house.
    if has_battery and not wiring.load:
        errors["load_entity"] = "load_required"
    elif has_battery and not wiring.battery and Wiring.needs_battery(config, sources):
        errors["battery_power_entity"] = "battery_power_required"
    if config.load and config.load_net_of_solar and not wiring.solar:
        errors["solar_entity"] = "solar_required"
    return errors


def _error(field: str, state: State | None) -> str | None:
    if state is None:
        return "entity_not_found"
    is_number = number_of(state) is not None
    if field == "car_entity" and not unit_of(state) and not is_number:
        return None
    units, wrong_unit = _UNITS[field]
    if unit_of(state) not in units:
        return wrong_unit
    return (
        None if is_number or state.state in (STATE_UNAVAILABLE, STATE_UNKNOWN) else "not_a_number"
    )
