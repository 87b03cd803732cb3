"""What a load's own sensors show."""

import math
from collections.abc import Collection

from homeassistant.const import PERCENTAGE, STATE_HOME, STATE_ON, STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import HomeAssistant

from ...engine.series import HOUR
from ...home.gauge import Gauge
from ...home.units import KWH_PER_UNIT, converted
from .config import LoadConfig

_NOTHING_KNOWN = {STATE_UNAVAILABLE, STATE_UNKNOWN, "offline", ""}
# Below this share of its power a load only stands by.
STANDBY_SHARE = 0.03
# Cloud integrations report every 10 minutes, and some meters count in whole kWh.
SLOWEST_REPORT_SECONDS = 11 * 60
COARSEST_STEP_KWH = 1.0


class Sensors:
    """Call `read` whenever one of them changes. None is unknown."""

    def __init__(self, hass: HomeAssistant, config: LoadConfig, power_kw: float) -> None:
        self.kw: float | None = None
        self.draws: bool | None = None
        self.reported_at = 0.0
        """When `draws` was last confirmed."""
        self.meter_kwh: float | None = None
        self.measured_kwh = 0.0
        """What the power sensor made of the last seconds, if it is the meter that counted."""
        self.step_seconds = SLOWEST_REPORT_SECONDS + HOUR * COARSEST_STEP_KWH / power_kw
        """How long an energy meter may stand still while the load runs."""
        self._hass, self._config, self._standby_kw = hass, config, STANDBY_SHARE * power_kw
        self._power, self._energy = Gauge(), Gauge()
        self._stepped_at = -math.inf

    def shows(self, entity_id: str | None, states: Collection[str]) -> bool | None:
        """Tell whether an entity is in one of these states."""
        state = self._hass.states.get(entity_id or "")
        if state is None or (shown := state.state.lower()) in _NOTHING_KNOWN:
            return None
        return shown in map(str.lower, states)

    def percent(self, entity_id: str | None) -> float | None:
        """Return a car's level, if it is a possible one."""
        percent = converted(self._hass.states.get(entity_id or ""), {PERCENTAGE: 1, "": 1})
        return percent if percent is not None and 0 <= percent <= 100 else None

    @property
    def at_home(self) -> bool | None:
        """Whether the further condition holds."""
        entity_id = self._config.only_if_entity
        return self.shows(entity_id, (STATE_ON, STATE_HOME)) if entity_id else True

    @property
    def present(self) -> bool | None:
        """Whether it is plugged in at home, or armed. One without such an entity always is."""
        config = self._config
        shown = config.present_entity is None or self.shows(
            config.present_entity, config.present_states
        )
        return False if self.at_home is False else shown and self.at_home

    def read(self, now: float, seconds: float) -> float | None:
        """Return the kWh of so many seconds since the last call."""
        states, config = self._hass.states, self._config
        power, meter = states.get(config.power_entity or ""), states.get(config.energy_entity or "")
        held_kwh, counted_kwh = (
            self._power.advance(power, seconds),
            self._energy.advance(meter, seconds),
        )
        reading = converted(meter, KWH_PER_UNIT)
        if seconds and reading is not None:
            self.meter_kwh = reading
        if counted_kwh > 0:
            self._stepped_at = now
        self.kw = self.draws = None
        if power and not math.isnan(self._power.kw):
            self.kw = abs(self._power.kw)
            self.draws = self.kw > self._standby_kw
            # A sensor that does not repeat itself has had its time to report a change.
            self.reported_at = max(power.last_reported_timestamp, now - SLOWEST_REPORT_SECONDS)
        elif reading is not None:
            self.draws, self.reported_at = now - self._stepped_at < self.step_seconds, now
        self.measured_kwh = 0.0
        if self._energy.is_meter and (counted_kwh >= 0 or reading is not None):
            self.measured_kwh = held_kwh if held_kwh > 0 else 0.0
            return counted_kwh if counted_kwh > 0 else 0.0
        return None if math.isnan(held_kwh) else abs(held_kwh)
