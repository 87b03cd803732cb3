"""What a load that can pause has had in its run, and what it still needs."""

import math
from dataclasses import replace

from homeassistant.core import HomeAssistant

from ...engine.series import HOUR
from .config import FlexibleConfig, Need
from .reckoning import Reckoning
from .sensors import Sensors
from .stored import Level, Run

# Of what the meter counts, this much reaches the car's battery. Guessing low ends on the sensor.
CAR_EFFICIENCY = 0.85
DONE_KWH = 0.005
# A level that was reported longer before the plugging in may be from before the trip.
TRIP_SECONDS = HOUR
# A car that has been on for so long has reported its level, if it ever will.
WAKING_SECONDS = 15 * 60


class Tally:
    """Turns the amount, in whatever unit, into kWh at the meter."""

    def __init__(self, hass: HomeAssistant, config: FlexibleConfig, sensors: Sensors) -> None:
        self.level: Level | None = None
        self.reckoning = Reckoning()
        self._hass = hass
        self._config = config
        self._sensors = sensors
        self._left_at = math.inf

    @property
    def doubts_level(self) -> bool:
        """Whether the car may need far more than its level says."""
        return self._config.need == Need.LEVEL and self.level is not None and self.level.doubted

    def kwh_of(self, percent: float) -> float:
        """Return what the meter counts while the car gains so much."""
        return percent / 100 * self._config.capacity_kwh / CAR_EFFICIENCY

    def missing_kwh(self, run: Run, amount: float, power_kw: float) -> float | None:
        """Return what a run still needs. Unknown without the level that it is to reach."""
        need = self._config.need
        if need == Need.HOURS:
            missing = (amount - run.seconds / HOUR) * power_kw
        elif need == Need.ENERGY:
            missing = amount - run.kwh - self.reckoning.kwh
        elif self.level:
            missing = self.kwh_of(amount - self.level.percent) - (run.kwh - self.level.at_kwh)
        else:
            return None
        return missing if missing > DONE_KWH else 0.0

    def begin(self) -> None:
        """Start on a new run."""
        self.level = None
        self.reckoning = Reckoning()

    def note_leaving(self, now: float) -> None:
        """Note that the car has been unplugged."""
        self._left_at = now

    def read_level(self, run: Run) -> None:
        """Look at the car's sensor. While that is lost, the last level holds."""
        percent, level = self._sensors.percent(self._config.level_entity), self.level
        if percent is not None and level is None:
            self.level = Level(percent, run.kwh, doubted=self._is_old(run))
        elif percent is not None and level and percent != level.percent:
            self.level = Level(percent, run.kwh)
        elif level and level.doubted and run.seconds >= WAKING_SECONDS:
            self.level = replace(level, doubted=False)

    def _is_old(self, run: Run) -> bool:
        """Many cars report only while they charge, and their cloud repeats the last figure."""
        state = self._hass.states.get(self._config.level_entity or "")
        if state is None:
            return False
        is_as_it_left = state.last_changed_timestamp <= self._left_at
        known_at = min(state.last_reported_timestamp, self._left_at if is_as_it_left else math.inf)
        return run.began - known_at > TRIP_SECONDS
