"""Measures the home as it runs, with or without a recorder."""

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from homeassistant.core import HomeAssistant

from ..engine.series import DAY, HOUR
from .balance import PERIOD, IsDark, Readings
from .config import Signs
from .gauge import Gauge, OnGauge
from .units import KW_PER_UNIT, converted, unit_of
from .wiring import Wiring, total

KEPT_PERIODS = 2 * DAY // PERIOD
# A longer step means that the machine slept or its clock was set.
LONGEST_STEP = 3 * HOUR
CAR_CHARGING_KW = 0.5


@dataclass
class Tally:
    """One sensor's energy in a period, and for how long it was known."""

    kwh: float = 0.0
    seconds: float = 0.0

    @property
    def kw(self) -> float:
        """The mean power, NaN if the sensor was missing for most of the period."""
        return HOUR * self.kwh / self.seconds if self.seconds >= PERIOD / 2 else math.nan


class LiveMeter:
    """Integrates every sensor of a wiring into periods, and into a running total."""

    def __init__(self, hass: HomeAssistant, wiring: Wiring, is_dark: IsDark) -> None:
        self.wiring = wiring
        self.ended_until = 0
        """The end of the last whole period."""
        self._hass = hass
        self._is_dark = is_dark
        self._gauges = {source: Gauge() for source in wiring.measured}
        self._car_on = OnGauge()
        self._stand_ins: Mapping[str, float] = {}
        self._time: float | None = None
        self._tallies = self._new_tallies()
        self._periods: deque[dict[str, float]] = deque(maxlen=KEPT_PERIODS)
        self._taken_at = 0.0
        self._untaken = dict.fromkeys(self._gauges, 0.0)

    def sample(self, now: float) -> None:
        """Read the sensors, and account for the time since the last call."""
        since, self._time = self._time, max(now, self._time or now)
        if since is None or abs(now - since) > LONGEST_STEP:
            self._restart(now)
            since = now
        seconds = max(now - since, 0.0)
        kwh = {}
        for source, gauge in self._gauges.items():
            state = self._hass.states.get(source)
            if source == self.wiring.car and self._car_is_on_off:
                gauge = self._car_on
            kwh[source] = gauge.advance(state, seconds)
            gauge.note_standstill(now - state.last_changed_timestamp if state else 0.0)
            gauge.kw = self._stand_ins.get(source, gauge.kw)
        if not seconds:
            return
        for source, energy in kwh.items():
            self._untaken[source] += self._or_dark(source, energy)
        while since < now:
            until = min(now, self.ended_until + PERIOD)
            for source, energy in kwh.items():
                if not math.isnan(energy):
                    self._tallies[source].kwh += energy * (until - since) / seconds
                    self._tallies[source].seconds += until - since
            if until == self.ended_until + PERIOD:
                self._periods.append({source: t.kw for source, t in self._tallies.items()})
                self._tallies = self._new_tallies()
                self.ended_until += PERIOD
            since = until

    def believe(self, stand_ins: Mapping[str, float]) -> None:
        """Take these kW in the place of what some sensors show, from the next sample on."""
        self._stand_ins = stand_ins

    def power(self, terms: Signs) -> float:
        """Return a sum of power sensors, NaN if one is unknown."""
        shown = {it: converted(self._hass.states.get(it), KW_PER_UNIT) for it in terms}
        known = {source: kw for source, kw in shown.items() if kw is not None}
        return total(terms, {**known, **self._stand_ins})

    def readings(self) -> Readings | None:
        """Return the latest whole periods, if there are any."""
        if not self._periods:
            return None
        edges = self.ended_until + PERIOD * np.arange(-len(self._periods), 1)
        kw = {source: np.array([p[source] for p in self._periods]) for source in self._gauges}
        meters = frozenset(source for source, gauge in self._gauges.items() if gauge.is_meter)
        return Readings(edges, kw, meters, self._car_is_on_off)

    def take(self, now: float) -> tuple[float, dict[str, float]]:
        """Return the time of the last call, and each sensor's kWh since."""
        taken = self._taken_at, self._untaken
        self._taken_at, self._untaken = now, dict.fromkeys(self._gauges, 0.0)
        return taken

    def net(self, values: dict[str, float]) -> float:
        """Return load less solar, NaN if unknown."""
        return total(self.wiring.net, values) if self.wiring.load else math.nan

    @property
    def net_kw(self) -> float:
        """The house's draw now, less solar; NaN if unknown."""
        if signs := self.wiring.net_power:
            net = self.power(signs)
            if not math.isnan(net):
                return net
        return self.net({s: self._or_dark(s, gauge.kw) for s, gauge in self._gauges.items()})

    @property
    def solar_kw(self) -> float:
        """What the panels give now; NaN if unknown."""
        kw = {
            source: self._or_dark(source, self._gauges[source].kw) for source in self.wiring.solar
        }
        return total(self.wiring.solar, kw) if kw else math.nan

    @property
    def car_charging(self) -> bool:
        """Whether the car is charging now."""
        if not (car := self.wiring.car):
            return False
        return (self._car_on if self._car_is_on_off else self._gauges[car]).kw >= CAR_CHARGING_KW

    @property
    def _car_is_on_off(self) -> bool:
        return not unit_of(self._hass.states.get(self.wiring.car or ""))

    def _or_dark(self, source: str, value: float) -> float:
        """Return 0 for a solar sensor that sleeps at night."""
        if math.isnan(value) and source in self.wiring.solar and self._is_dark(self.ended_until):
            return 0.0
        return value

    def _new_tallies(self) -> dict[str, Tally]:
        return {source: Tally() for source in self._gauges}

    def _restart(self, now: float) -> None:
        self._time = now
        self.ended_until = int(now) // PERIOD * PERIOD
        self._gauges = {source: Gauge() for source in self._gauges}
        self._tallies = self._new_tallies()
        self._periods.clear()
        self.take(now)
