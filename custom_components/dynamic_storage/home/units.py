"""Entities' states as numbers in kW and kWh."""

import math

from homeassistant.const import (
    ATTR_UNIT_OF_MEASUREMENT,
    PERCENTAGE,
    STATE_ON,
    UnitOfEnergy,
    UnitOfPower,
)
from homeassistant.core import State
from homeassistant.util.unit_conversion import EnergyConverter, PowerConverter

KW_PER_UNIT = {
    str(unit): PowerConverter.convert(1, unit, UnitOfPower.KILO_WATT)
    for unit in PowerConverter.VALID_UNITS
}
KWH_PER_UNIT = {
    str(unit): EnergyConverter.convert(1, unit, UnitOfEnergy.KILO_WATT_HOUR)
    for unit in EnergyConverter.VALID_UNITS
}
LEVEL_UNITS = frozenset({PERCENTAGE, *KWH_PER_UNIT})


def unit_of(state: State | None) -> str:
    """Return the unit, or an empty string."""
    return str(state.attributes.get(ATTR_UNIT_OF_MEASUREMENT) or "") if state else ""


def number_of(state: State | None) -> float | None:
    """Return the state as a finite number, if it is one."""
    try:
        value = float(state.state) if state else math.nan
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def converted(state: State | None, per_unit: dict[str, float]) -> float | None:
    """Return the state in the table's unit, or None if it is no number or has another unit."""
    factor = per_unit.get(unit_of(state))
    if factor is None or (value := number_of(state)) is None:
        return None
    return value * factor


def level_units(capacity_kwh: float) -> dict[str, float]:
    """Return the kWh in each unit that a battery's level can have."""
    return {**KWH_PER_UNIT, PERCENTAGE: capacity_kwh / 100}


def says_charging(state: State | None) -> bool:
    """Return whether an on/off or status entity says that the car is charging."""
    return state is not None and state.state.lower() in (STATE_ON, "charging")
