"""Which entities a picker offers. Many sensors lack a device class, so the unit decides."""

from homeassistant.const import ATTR_DEVICE_CLASS
from homeassistant.core import State

from ..home.units import KW_PER_UNIT, KWH_PER_UNIT, LEVEL_UNITS, number_of, unit_of
from ..prices.units import unit_scale

_COUNTERS = ("total", "total_increasing")
_SAYS_CHARGING = (None, "battery_charging", "power", "running", "enum", "switch", "outlet", "plug")


def level(state: State) -> bool:
    """A share or an amount of energy that is no meter's count, nor a humidity or the like."""
    return (
        unit_of(state) in LEVEL_UNITS
        and _device_class(state) in (None, "battery", "energy", "energy_storage")
        and state.attributes.get("state_class") != "total_increasing"
    )


def power(state: State) -> bool:
    """W, kW and their kin."""
    return unit_of(state) in KW_PER_UNIT


def energy(state: State) -> bool:
    """A meter."""
    return unit_of(state) in KWH_PER_UNIT and _device_class(state) != "energy_storage"


def power_or_energy(state: State) -> bool:
    """A power, or a meter."""
    return energy(state) or power(state)


def limit(state: State) -> bool:
    """A switch, or a number that may be a power or a share of one."""
    return unit_of(state) in ("", "%", *KW_PER_UNIT)


def charging(state: State) -> bool:
    """A power, or something that can be on or read "charging"."""
    is_status = not unit_of(state) and number_of(state) is None
    return power(state) or (is_status and _device_class(state) in _SAYS_CHARGING)


def price(state: State) -> bool:
    """A price per energy, or a number or list whose unit the user may still give."""
    unit = unit_of(state)
    if unit_scale(unit) or ("/" in unit and unit.lower().endswith("wh")):
        return True
    if state.attributes.get("state_class") in _COUNTERS:
        return False
    if unit:
        return _device_class(state) == "monetary" or bool(unit_scale(f"{unit}/kWh"))
    return not _device_class(state) and (number_of(state) is not None or _has_list(state))


def _has_list(state: State) -> bool:
    return any(
        isinstance(value, list | dict) and name not in ("event_types", "options")
        for name, value in state.attributes.items()
    )


def _device_class(state: State) -> str | None:
    return state.attributes.get(ATTR_DEVICE_CLASS)
