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
# A level may move by so many points more than twice the energy explains.
JUMP_PERCENT = 8
# A fall that stands for so long is believed, since it may be another car.
FALLEN_SECONDS = 15 * 60


class Tally:
    """Turns the amount, in whatever unit, into kWh at the meter."""

    def __init__(self, hass: HomeAssistant, config: FlexibleConfig, sensors: Sensors) -> None:
        self.level: Level | None = None
        self.reckoning = Reckoning()
        self._hass = hass
        self._config = config
        self._sensors = sensors
        self._left_at = math.inf
        self._has_moved = False
        """The level has changed in this run, and since the start: it is not an old one."""
        self._jump: tuple[float, float] | None = None
        """A level that is not believed, and when it was first shown."""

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
        self.level = self._jump = None
        self._has_moved = False
        self.reckoning = Reckoning()

    def note_leaving(self, now: float) -> None:
        """Note that the car has been unplugged."""
        self._sensors.level_is_impossible = False
        self._left_at = now

    def read_level(self, run: Run, now: float) -> None:
        """Look at the car's sensor. While that is lost or impossible, the last level holds."""
        percent, level = self._sensors.percent(self._config.level_entity), self.level
        if self._config.need != Need.LEVEL:
            return
        is_new = percent is not None and (level is None or percent != level.percent)
        if not is_new:
            self._jump = None
        if percent is not None and level is None:
            self.level = Level(percent, run.kwh, doubted=self._is_old(run))
        elif percent is not None and level and is_new and self._is_believed(percent, run, now):
            self.level = Level(percent, run.kwh)
            self._has_moved = True
            self._jump = None
        elif level and level.doubted and run.seconds >= WAKING_SECONDS:
            self.level = replace(level, doubted=False)
        self._sensors.level_is_impossible = self._jump is not None

    def _is_believed(self, percent: float, run: Run, now: float) -> bool:
        """Tell whether a car that is plugged in can have come to this level."""
        assert self.level is not None
        step = percent - self.level.percent
        charged = (run.kwh - self.level.at_kwh) / self.kwh_of(1)
        if -JUMP_PERCENT <= step <= 2 * charged + JUMP_PERCENT:
            return True
        jumped_to, since = self._jump or (percent, now)
        if 0 < abs(percent - jumped_to) <= JUMP_PERCENT:
            return True  # A glitch is one value, and a true level moves on.
        if percent != jumped_to:
            since = now
        self._jump = percent, since
        # A sensor that fails is most likely to show one of these.
        if percent == 0 or (percent == 100 and not self.level.doubted):
            return False
        return not self._has_moved or (step < 0 and now - since >= FALLEN_SECONDS)

    def _is_old(self, run: Run) -> bool:
        """Many cars report only while they charge, and their cloud repeats the last figure."""
        state = self._hass.states.get(self._config.level_entity or "")
        if state is None:
            return False
        is_as_it_left = state.last_changed_timestamp <= self._left_at
        known_at = min(state.last_reported_timestamp, self._left_at if is_as_it_left else math.inf)
        return run.began - known_at > TRIP_SECONDS
