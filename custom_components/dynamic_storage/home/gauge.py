"""Energy from a sensor's successive states, whether it shows power or is a meter."""

import math

from homeassistant.core import State

from ..engine.series import HOUR
from .units import KW_PER_UNIT, KWH_PER_UNIT, converted, says_charging

MAX_KW = 100.0
"""No home draws more: a reading beyond it is a glitch."""
METER_GRACE_SECONDS = 5 * 60


class Gauge:
    """Follows one sensor. Power holds until the next state; a meter counts as it reports."""

    def __init__(self) -> None:
        self.is_meter = False
        self.kw = math.nan
        """The power now. For a meter, its latest rate."""
        self._reading: float | None = None
        self._before_drop = math.inf
        self._last_reset: object = None
        self._step_seconds: float = METER_GRACE_SECONDS
        self._silent_seconds = 0.0
        self._missing_seconds = 0.0

    def advance(self, state: State | None, seconds: float) -> float:
        """Return the kWh of the seconds that led up to this state, or NaN if unknown."""
        if (reading := converted(state, KWH_PER_UNIT)) is not None and state:
            self.is_meter = True
            # A step with no time to put it in waits for the next call.
            return self._count(state, reading, seconds) if seconds or self._reading is None else 0.0
        kw = converted(state, KW_PER_UNIT)
        if kw is None and self.is_meter:
            return self._miss(seconds)
        self.is_meter = False
        held, self.kw = self.kw, kw if kw is not None and abs(kw) <= MAX_KW else math.nan
        return held * seconds / HOUR

    def note_standstill(self, seconds: float) -> None:
        """Take it that a meter with no rate yet has not moved for so long, as export at night."""
        if self.is_meter and self._reading is not None and math.isnan(self.kw):
            self.kw = 0.0 if seconds > 2 * METER_GRACE_SECONDS else math.nan

    def _miss(self, seconds: float) -> float:
        """Ride out a meter's short absence; after a long one, count from where it then stands."""
        self._missing_seconds += seconds
        self._silent_seconds += seconds
        if self._missing_seconds <= METER_GRACE_SECONDS:
            return 0.0
        self._reading, self.kw = None, math.nan
        return math.nan

    def _count(self, state: State, reading: float, seconds: float) -> float:
        previous, self._reading = self._reading, reading
        last_reset, self._last_reset = self._last_reset, state.attributes.get("last_reset")
        self._missing_seconds = 0.0
        self._silent_seconds += seconds
        if previous is None:
            self._silent_seconds = 0.0
            return math.nan
        if last_reset and last_reset != self._last_reset:
            return self._step(reading)
        if reading != previous:
            return self._step(self._difference(state, previous, reading))
        if self._silent_seconds > 2 * self._step_seconds:
            self.kw = 0.0
        return 0.0

    def _difference(self, state: State, previous: float, reading: float) -> float:
        before_drop, self._before_drop = self._before_drop, math.inf
        if reading >= before_drop:
            return reading - before_drop  # The drop was a glitch, not a reset.
        runs_backwards = state.attributes.get("state_class") == "total" and reading != 0
        if reading > previous or runs_backwards:
            return reading - previous
        self._before_drop = previous
        return math.nan

    def _step(self, kwh: float) -> float:
        seconds, self._silent_seconds = self._silent_seconds, 0.0
        if not abs(kwh) <= MAX_KW * max(seconds, 60) / HOUR:
            return math.nan
        self.kw, self._step_seconds = HOUR * kwh / seconds, min(seconds, HOUR)
        return kwh


class OnGauge(Gauge):
    """Follows an on/off entity as 1 kW while on, so that its mean is the share of the time."""

    def advance(self, state: State | None, seconds: float) -> float:
        """Return the hours for which it was on."""
        held, self.kw = self.kw, float(says_charging(state))
        return held * seconds / HOUR


class LevelGauge(Gauge):
    """Follows a battery's level as 1 kW for each kWh, so that its mean is the mean level."""

    def __init__(self, kwh_per_unit: dict[str, float]) -> None:
        super().__init__()
        self._kwh_per_unit = kwh_per_unit

    def advance(self, state: State | None, seconds: float) -> float:
        """Return the level times the hours for which it stood."""
        level = converted(state, self._kwh_per_unit)
        held, self.kw = self.kw, math.nan if level is None else level
        return held * seconds / HOUR
