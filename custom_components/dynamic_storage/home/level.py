"""The battery's level."""

from typing import Literal

from homeassistant.const import PERCENTAGE, STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import State

from .units import converted, level_units, unit_of

type LevelProblem = Literal["unavailable", "impossible", "frozen"]

# Shares of the capacity. A sensor in kWh may count the part that is not usable.
LOWEST = -0.005
HIGHEST_IN_PERCENT = 1.02
HIGHEST_IN_ENERGY = 1.25


def read_level(
    state: State | None, capacity_kwh: float
) -> tuple[float | None, LevelProblem | None]:
    """Return the stored kWh, or what is wrong with the sensor."""
    if state is None or state.state in (STATE_UNAVAILABLE, STATE_UNKNOWN, ""):
        return None, "unavailable"
    level = converted(state, level_units(capacity_kwh))
    highest = HIGHEST_IN_PERCENT if unit_of(state) == PERCENTAGE else HIGHEST_IN_ENERGY
    if level is None or not LOWEST <= level / capacity_kwh <= highest:
        return None, "impossible"
    return min(max(round(level, 9), 0.0), capacity_kwh), None
