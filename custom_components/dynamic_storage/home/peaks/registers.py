"""Follows the grid meter's import registers, across drop-outs and restarts."""

import math
from dataclasses import dataclass
from typing import Any

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, UnitOfEnergy
from homeassistant.core import HomeAssistant, State

from ..gauge import Gauge
from ..units import KWH_PER_UNIT, converted


@dataclass(frozen=True)
class StoredRegister:
    """A register's last reading."""

    at: float
    kwh: float
    last_reset: Any


class Registers:
    """One that is away is taken to stand still, so that its return tells what was missed."""

    def __init__(self, hass: HomeAssistant) -> None:
        self._hass = hass
        self._gauges: dict[str, Gauge] = {}
        self._last: dict[str, tuple[float, State]] = {}

    @property
    def kept(self) -> dict[str, StoredRegister]:
        """Each one's last reading."""
        return {
            entity_id: StoredRegister(
                at, converted(state, KWH_PER_UNIT) or 0.0, state.attributes.get("last_reset")
            )
            for entity_id, (at, state) in self._last.items()
        }

    @kept.setter
    def kept(self, kept: dict[str, StoredRegister]) -> None:
        for entity_id, it in kept.items():
            unit = {ATTR_UNIT_OF_MEASUREMENT: UnitOfEnergy.KILO_WATT_HOUR}
            self._step(State(entity_id, str(it.kwh), unit | {"last_reset": it.last_reset}), it.at)

    def step(self, entity_ids: tuple[str, ...], now: float) -> float:
        """Return the kWh that they have moved by since the last call; NaN if that is unknown."""
        for gone in self._last.keys() - entity_ids:
            if self._hass.states.get(gone) and entity_ids:
                del self._last[gone], self._gauges[gone]
        states = filter(None, map(self._hass.states.get, entity_ids))
        return sum(self._step(it, now) for it in states if converted(it, KWH_PER_UNIT) is not None)

    def _step(self, state: State, now: float) -> float:
        at, last = self._last.get(state.entity_id, (now, None))
        if state is last:
            return 0.0
        self._last[state.entity_id] = now, state
        kwh = self._gauges.setdefault(state.entity_id, Gauge()).advance(state, max(now - at, 1))
        if kwh >= 0:
            return kwh
        reading = converted(state, KWH_PER_UNIT) or 0.0
        before = converted(last, KWH_PER_UNIT) or 0.0
        return reading - before if 0 < reading < before else math.nan
