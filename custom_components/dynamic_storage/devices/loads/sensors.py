"""What is believed of a load. Its own sensors are witnesses, and so are the house's meters."""

import math
from collections.abc import Collection

from homeassistant.const import PERCENTAGE, STATE_HOME, STATE_ON, STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import HomeAssistant, State

from ...engine.series import HOUR
from ...home.gauge import Gauge
from ...home.picture.parts import SLOWEST_REPORT_SECONDS as SLOWEST_REPORT_SECONDS
from ...home.picture.parts import Part
from ...home.picture.witness import LOST_SECONDS, STUCK_SECONDS, Fault
from ...home.units import KW_PER_UNIT, KWH_PER_UNIT, converted
from .config import FlexibleConfig, LoadConfig
from .presence import Road, Sign
from .reckoning import COARSEST_STEP_KWH, MeterCheck

_NOTHING_KNOWN = {STATE_UNAVAILABLE, STATE_UNKNOWN, "offline", ""}
# Below this share of its power a load only stands by.
STANDBY_SHARE = 0.03
# The most that a charger at home gives, should the settings say too little.
FASTEST_CHARGER_KW = 24.0
# Some meters report hourly.
SLOWEST_METER_SECONDS = 75 * 60
_TRACKERS = ("device_tracker.", "person.")


class Sensors:
    """Call `read` whenever one of them changes. None is unknown."""

    def __init__(self, hass: HomeAssistant, config: LoadConfig, power_kw: float) -> None:
        self.kw: float | None = None
        self.shown_kw: float | None = None
        """By the power sensor alone, if that is possible."""
        self.draws: bool | None = None
        self.is_paused = False
        self.level_is_impossible = False
        self.faults: dict[str, Fault] = {}
        """Its sensors that are to blame."""
        self.reported_at = 0.0
        """When `draws` was last confirmed."""
        self.meter_kwh: float | None = None
        self.measured_kwh = 0.0
        """What the power sensor made of the last seconds, if it is the meter that counted."""
        self.step_seconds = SLOWEST_REPORT_SECONDS + HOUR * COARSEST_STEP_KWH / power_kw
        """How long an energy meter may stand still while the load runs."""
        self._hass, self._config, self._standby_kw = hass, config, STANDBY_SHARE * power_kw
        self._energy = Gauge()
        self._stepped_at = -math.inf
        self._power_kw = power_kw
        self._can_pause = isinstance(config, FlexibleConfig)
        self._meter = MeterCheck(power_kw)
        self._plug = Sign()
        self._tracker = Sign()
        self._road = Road()
        self._part = Part(may_be_unseen=True)
        self._confirmed_use_kw: float | None = None
        self._too_fast = False
        self._unshown_kwh = 0.0
        """What the meter has counted since the power sensor last showed a draw."""
        self._lost_since: dict[str, float] = {}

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
        if self._road.is_away:
            return False
        return self._tracker.believed(self._shown_at_home)

    @property
    def present(self) -> bool | None:
        """Whether it is plugged in at home, or armed. One without such an entity always is."""
        plugged, at_home = self._plug.believed(self._shown_present), self.at_home
        if plugged is None and self._can_pause and self.draws and not self._is_denied:
            plugged = True
        return False if at_home is False else plugged and at_home

    @property
    def part(self) -> Part:
        """What the house's meter shows of it."""
        return self._part

    def hear(self, part: Part, confirmed_use_kw: float | None) -> None:
        """Take its part in the house's draw, and that draw if two meters agree on it."""
        self._part = part
        self._confirmed_use_kw = confirmed_use_kw

    def read(self, now: float, seconds: float) -> float | None:
        """Return the kWh of so many seconds since the last call."""
        states, config = self._hass.states, self._config
        power, meter = states.get(config.power_entity or ""), states.get(config.energy_entity or "")
        held_kwh = None if self.kw is None else self.kw * seconds / HOUR
        counted_kwh = self._energy.advance(meter, seconds)
        reading = converted(meter, KWH_PER_UNIT)
        if seconds and reading is not None:
            self.meter_kwh = reading
        kwh, self.measured_kwh = held_kwh, 0.0
        if self._energy.is_meter and (counted_kwh >= 0 or reading is not None):
            kwh = self._count(counted_kwh, held_kwh, now, seconds)
        elif held_kwh is not None:
            kwh = held_kwh + self._meter.write_off()
        self._read_power(power, now)
        if self.kw is None and reading is not None:
            self.draws, self.reported_at = now - self._stepped_at < self.step_seconds, now
        if self._can_pause:
            self._follow_presence(now)
        self._blame(now)
        return kwh

    @property
    def _shown_at_home(self) -> bool | None:
        entity_id = self._config.only_if_entity
        return self.shows(entity_id, (STATE_ON, STATE_HOME)) if entity_id else True

    @property
    def _shown_present(self) -> bool | None:
        config = self._config
        if config.present_entity is None:
            return True
        return self.shows(config.present_entity, config.present_states)

    @property
    def _is_denied(self) -> bool:
        """Whether the house's meter sees this load, and shows nothing of it."""
        return self._part.is_seen and not self._part.kw

    @property
    def _is_belied_by_meter(self) -> bool:
        return self._unshown_kwh > self._power_kw * self.step_seconds / HOUR

    def _count(
        self, counted_kwh: float, held_kwh: float | None, now: float, seconds: float
    ) -> float:
        """Return the meter's kWh, or the power's while the meter stands still or jumps."""
        self.measured_kwh = held_kwh or 0.0
        if counted_kwh > 0:
            self._stepped_at = now
        may_draw = not self.is_paused if held_kwh is None else held_kwh > 0
        measured_kwh = 0.0 if self._is_denied else self.measured_kwh
        kwh = self._meter.count(counted_kwh, measured_kwh, seconds, may_draw=may_draw)
        self._unshown_kwh += kwh
        return kwh

    def _read_power(self, power: State | None, now: float) -> None:
        kw = converted(power, KW_PER_UNIT)
        self._too_fast = abs(kw or 0.0) > max(2 * self._power_kw, FASTEST_CHARGER_KW)
        before_kw = self.shown_kw
        self.shown_kw = None if kw is None or self._too_fast else abs(kw)
        if self.shown_kw is None or self.shown_kw != before_kw or self.shown_kw > self._standby_kw:
            self._unshown_kwh = 0.0
        self.kw = None if self._is_belied_by_meter else self.shown_kw
        if power is None:
            self.draws = None
            return
        # A sensor that does not repeat itself has had its time to report a change.
        reported_at = max(power.last_reported_timestamp, now - SLOWEST_REPORT_SECONDS)
        if self._can_pause and self._part.outvotes_sensor and self.shown_kw == before_kw:
            self.kw, reported_at = self._part.kw, now
        self.draws = None if self.kw is None else self.kw > self._standby_kw
        if self.kw is not None:
            self.reported_at = reported_at

    def _follow_presence(self, now: float) -> None:
        # The word of a power sensor that may be stale needs the house's.
        draws = (self.kw or 0.0) > self._standby_kw and not self.is_paused
        draws_here = draws and self._part.kw > 0
        plugged = self._shown_present
        self._plug.note(plugged, now, draws=draws_here)
        if not (self._config.only_if_entity or "").startswith(_TRACKERS):
            return  # Any other condition is the owner's word.
        self._tracker.note(self._shown_at_home, now, draws=draws_here)
        use_kw = self._confirmed_use_kw
        self._road.note(
            now,
            plugged=self._plug.believed(plugged) is not False,
            too_fast=self._too_fast,
            unseen=use_kw is not None and use_kw < (self.shown_kw or 0.0) / 2,
            draws_here=self._part.kw > 0 and self.shown_kw is not None,
        )

    def _blame(self, now: float) -> None:
        config = self._config
        stuck = {
            config.power_entity: self._is_belied_by_meter
            or (self._can_pause and self.shown_kw is not None and self._part.spell.is_long),
            config.energy_entity: self._meter.missed_kwh
            > self._power_kw * SLOWEST_METER_SECONDS / HOUR,
            config.present_entity: self._plug.denied_seconds > STUCK_SECONDS,
            config.only_if_entity: self._tracker.denied_seconds > STUCK_SECONDS,
        }
        self.faults = {it: Fault.STUCK for it, is_stuck in stuck.items() if it and is_stuck}
        if self._too_fast and config.power_entity and self.at_home is not False:
            self.faults[config.power_entity] = Fault.IMPOSSIBLE
        if self.level_is_impossible and isinstance(config, FlexibleConfig) and config.level_entity:
            self.faults[config.level_entity] = Fault.IMPOSSIBLE
        # A charger's sensors may sleep with it, so one is missed only while the load draws.
        for entity_id in filter(None, stuck):
            if not (self.draws and self.shows(entity_id, ()) is None):
                self._lost_since.pop(entity_id, None)
            elif now - self._lost_since.setdefault(entity_id, now) >= LOST_SECONDS:
                self.faults[entity_id] = Fault.LOST
