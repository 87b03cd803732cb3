"""Follows the grid meter's import registers, across drop-outs and restarts."""

import math
from typing import Any

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, UnitOfEnergy
from homeassistant.core import HomeAssistant, State

from ..gauge import Gauge
from ..units import KWH_PER_UNIT, converted


class Registers:
    """One that is away is taken to stand still, so that its return tells what was missed."""

    def __init__(self, hass: HomeAssistant) -> None:
        self._hass = hass
        self._gauges: dict[str, Gauge] = {}
        self._last: dict[str, tuple[float, State]] = {}

    def as_stored(self) -> dict[str, Any]:
        """Return each one's last reading, and when that was, as JSON types."""
        return {
            entity_id: {
                "at": at,
                "kwh": converted(state, KWH_PER_UNIT),
                "last_reset": state.attributes.get("last_reset"),
            }
            for entity_id, (at, state) in self._last.items()
        }

    def restore(self, stored: dict[str, Any]) -> None:
        """Read what `as_stored` wrote."""
        for entity_id, it in stored.items():
            unit = {ATTR_UNIT_OF_MEASUREMENT: UnitOfEnergy.KILO_WATT_HOUR}
            attributes = unit | {"last_reset": it["last_reset"]}
            self._step(State(entity_id, str(float(it["kwh"])), attributes), float(it["at"]))

    def step(self, entity_ids: tuple[str, ...], now: float) -> float:
        """Return the kWh that they have gone on by since the last call; NaN after a reset."""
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
        return kwh if kwh >= 0 else math.nan
