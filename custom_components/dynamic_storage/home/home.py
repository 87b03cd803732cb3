"""The home as the planner sees it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from homeassistant.core import HomeAssistant, callback, valid_entity_id
from homeassistant.helpers.recorder import get_instance
from homeassistant.util import dt as dt_util

from ..engine.battery import Battery
from ..engine.bill.solar import SolarLimit
from ..engine.series import DAY, HOUR, Series
from .archive import KEPT_DAYS, packed, thinned
from .balance import PERIOD, Balance, balance, darkness
from .config import HomeConfig
from .curtailment import NO_EXPORT, Curtailment, limit_code
from .dashboard import async_energy_sources
from .level import read_level
from .live import LiveMeter
from .readings import Sample
from .recorded import read_levels, read_recorder, read_scheduled
from .scheduled import Scheduled
from .solar_forecast import async_solar_forecast
from .stored import StoredCurtailment, StoredHome, StoredScheduled
from .troubles import Troubles
from .wiring import Wiring, total


@dataclass(frozen=True)
class Flows:
    """The energy measured between two instants, in epoch seconds."""

    start: float
    end: float
    net_kwh: float
    """The house's use, car included, less the solar that a battery with room would have had."""
    grid_kwh: float | None
    """Import less export, where `net_kwh` comes from the same meters."""
    level_kwh: float | None
    withheld_kwh: float = 0.0
    """The part of that solar which a limit held back."""
    solar_kwh: float = 0.0
    """All of that solar."""


class Home:
    """Keeps the history of load and solar: measured live, with gaps filled from the recorder."""

    def __init__(
        self,
        hass: HomeAssistant,
        config: HomeConfig,
        capacity_kwh: float,
        history_days: int,
        battery: Battery | None = None,
        export_limit_kw: float = math.inf,
        further: Sequence[tuple[HomeConfig, float]] = (),
        inverter_limit_kw: float = math.inf,
    ) -> None:
        """`history_days` is how far back the recorder is read.

        `further` batteries come with their capacities, and `battery` stands for all of them.
        """
        self.load = Series()
        self.scheduled = Series()
        """The mean kW of the scheduled loads, which `load` is without."""
        self._loads: Scheduled | None = None
        self._other_loads = False
        self.solar = Series()
        """What the panels could give: as measured, but estimated where they were held back."""
        self.solar_forecast = Series()
        self._measured_solar = Series()
        self._estimated_solar = Series()
        self._levels = Series()
        """The highest kWh of recent periods. Kept only where solar is held back."""
        self._limits, self._limit = Series(), 0.0
        """The strictest `limit_code` of recent periods that had one, and the present one."""
        place = hass.config.latitude, hass.config.longitude
        self._plant = Curtailment(
            export_limit_kw, battery or Battery(capacity_kwh or 1), *place, inverter_limit_kw
        )
        self._hass = hass
        self._config = config
        self._capacity_kwh = capacity_kwh
        self._batteries = [(config, capacity_kwh), *further]
        self._in_load = {
            source: sign
            for it, _ in further
            for source, sign in it.battery_power.items()
            if it.load_includes_battery
        }
        self._history_days = min(history_days, KEPT_DAYS)
        self._is_dark = darkness(hass.config.latitude, hass.config.longitude)
        self._meter = LiveMeter(hass, Wiring.of(config, ()).without(self._in_load), self._is_dark)
        self._updated_until = 0
        self._complete_until = 0
        """Up to here, the recorder has nothing to add."""
        self._missed_until = 0
        self._recorder_read_at = -math.inf
        self._other_sensors = False
        """The history comes from other sensors than the present ones."""
        self._troubles = Troubles()

    @property
    def wiring(self) -> Wiring:
        """The sensors in use."""
        return self._meter.wiring

    @property
    def entity_ids(self) -> set[str]:
        """The entities to call `observe` for. The dashboard's meters join at the first update."""
        wiring = self._meter.wiring
        sources = {*wiring.measured, *wiring.net_power}
        for config, _ in self._batteries:
            sources.update((config.level_entity, *config.battery_power))
        return {source for source in sources if valid_entity_id(source)}

    @property
    def net_kw(self) -> float | None:
        """The house's draw less solar, as the sensors show it."""
        return _known(self._meter.net_kw)

    @property
    def solar_kw(self) -> float:
        """What the panels are known to give."""
        return _known(self._meter.solar_kw) or 0.0

    @property
    def known_solar_kw(self) -> float | None:
        """The same, or None if no sensor shows it."""
        return _known(self._meter.solar_kw)

    @property
    def car_charging(self) -> bool:
        """Whether the car of the home's own settings charges."""
        return self._meter.car_charging

    @property
    def is_dark(self) -> bool:
        """Whether the sun is too low to matter."""
        return self._is_dark(self._meter.ended_until)

    @property
    def export_limit_kw(self) -> float:
        """The export at which solar is held back now."""
        return 0.0 if self._limit else self._plant.export_limit_kw

    @property
    def likely_solar_kw(self) -> float | None:
        """What the panels could give by the last period's estimate, while export is limited."""
        if self._limit == NO_EXPORT or (not self._limit and self._plant.export_limit_kw < math.inf):
            return self.solar.at(self._updated_until - 1)
        return None

    def believe(self, stand_ins: Mapping[str, float]) -> None:
        """Take these kW in the place of what some sensors show. NaN is unknown."""
        self._meter.believe(stand_ins)

    def leave_out(self, loads: Scheduled | None) -> None:
        """Keep scheduled loads out of the house's history. Call it before restoring."""
        self._loads = loads

    @property
    def _load_meters(self) -> list[str]:
        return [*self._loads.meters] if self._loads else []

    @property
    def _curtailment(self) -> Curtailment | None:
        return self._plant if self._plant.always or len(self._limits) else None

    def note_limit(self, now: float, advice: SolarLimit, applied: SolarLimit) -> None:
        """Hear how far solar is held back for its price. Such periods do not show the sun."""
        self._limit, start = limit_code(advice, applied), now // PERIOD * PERIOD
        # The limit of the slot before ends a few seconds into the next.
        if now - start >= 60 and self._limit > (self._limits.at(now) or 0):
            period = Series.from_rows([(start, start + PERIOD, self._limit)])
            self._limits = self._limits.merged(period)

    @property
    def kept(self) -> StoredHome:
        """The history."""
        scheduled = curtailment = None
        if self._loads:
            meters = None if self._other_loads else self._load_meters
            scheduled = StoredScheduled(meters, packed(self.scheduled))
        if self._curtailment:
            series = self._levels, self._estimated_solar, self._limits
            curtailment = StoredCurtailment(*map(packed, series))
        return StoredHome(
            sensors=None if self._other_sensors else self._config.as_dict(),
            history_days=self._history_days,
            complete_until=self._complete_until,
            load=packed(self.load),
            solar=packed(self._measured_solar),
            solar_forecast=packed(self.solar_forecast),
            scheduled=scheduled,
            curtailment=curtailment,
        )

    @kept.setter
    def kept(self, kept: StoredHome) -> None:
        if kept.curtailment:
            self._limits = kept.curtailment.limits.series
        if kept.curtailment and self._curtailment:
            self._levels = kept.curtailment.levels.series
            self._estimated_solar = kept.curtailment.solar.series
        lacks_levels = self._curtailment and not kept.curtailment
        scheduled = kept.scheduled or StoredScheduled()
        self.scheduled = scheduled.kw.series
        # What a load drew before it was set up is still in the house's history.
        self._other_loads = not set(self._load_meters) <= set(scheduled.meters or ())
        self._other_sensors = kept.sensors != self._config.as_dict()
        is_outdated = self._other_sensors or lacks_levels or self._other_loads
        if not is_outdated and kept.history_days >= self._history_days:
            self._complete_until = kept.complete_until // PERIOD * PERIOD
        self.load = kept.load.series
        self.solar_forecast = kept.solar_forecast.series
        self._measured_solar = kept.solar.series
        self.solar = self._measured_solar.merged(self._estimated_solar)

    @callback
    def observe(self, now: datetime) -> None:
        """Take note of the sensors' states."""
        self._meter.sample(now.timestamp())

    def sample(
        self, now: datetime, config: HomeConfig | None = None, capacity_kwh: float | None = None
    ) -> Sample:
        """Return what the sensors show, believable or not. A further battery names its own."""
        self.observe(now)
        config, meter, states = config or self._config, self._meter, self._hass.states
        terms = config.battery_power
        powers = {source: state for source in terms if (state := states.get(source))}
        # Of a pair, the one that stands at zero may not report.
        reported = max((it.last_reported_timestamp for it in powers.values()), default=math.inf)
        level, capacity_kwh = states.get(config.level_entity), capacity_kwh or self._capacity_kwh
        return Sample(
            *(read_level(level, capacity_kwh) if config.level_entity else (capacity_kwh, None)),
            level_reported_at=level.last_reported_timestamp if level else 0.0,
            net_load_kw=_known(meter.net_kw),
            car_charging=meter.car_charging,
            battery_kw=_known(-meter.power(terms)) if terms else None,
            battery_age=max(now.timestamp() - reported, 0),
            battery_in_load=not terms.keys().isdisjoint(
                meter.wiring.net_power or meter.wiring.load
            ),
        )

    def take_flows(self, now: datetime) -> Flows | None:
        """Return the energy since the last call, or None if some of it is unknown."""
        self.observe(now)
        end = now.timestamp()
        start, kwh = self._meter.take(end)
        net = self._meter.net(kwh)
        if end <= start or math.isnan(net):
            return None
        battery = self._meter.wiring.battery
        grid = net - total(battery, kwh) if battery else None
        level = self._level()
        hours = (end - start) / HOUR
        solar_kw = total(self._meter.wiring.solar, kwh) / hours
        withheld = hours * self._withheld_kw(-net / hours, solar_kw, level)
        return Flows(start, end, net - withheld, grid, level, withheld, solar_kw * hours + withheld)

    async def async_update(self, now: datetime) -> None:
        """Bring the series up to the last period that has ended. Cheap within a period."""
        self.observe(now)
        edge = self._meter.ended_until
        if edge == self._updated_until:
            return
        previous, self._updated_until = self._updated_until, edge
        self._add_measured(previous, edge)
        sources = await async_energy_sources(self._hass)
        wiring = Wiring.of(self._config, sources).without(self._in_load)
        if self._loads and self._loads.includes_car:
            wiring = replace(wiring, car=None)
        if wiring != self._meter.wiring:
            self._meter = LiveMeter(self._hass, wiring, self._is_dark)
            self.observe(now)
        if read := self._recorder_is_due(edge):
            with self._troubles.tolerating("the recorder"):
                await self._async_fill_gaps(edge)
        if wiring.solar:
            with self._troubles.tolerating("the solar forecast"):
                # The past stays as it was forecast: it is the provider's record.
                fresh = await async_solar_forecast(self._hass, sources, edge)
                self.solar_forecast = self.solar_forecast.merged(fresh)
        elif self._config.load:
            self._measured_solar = self._estimated_solar = self.solar_forecast = Series()
        if edge // DAY != previous // DAY:
            self.load = thinned(self.load, edge)
            self.scheduled = thinned(self.scheduled, edge)
            self.solar_forecast = thinned(self.solar_forecast, edge)
            self._measured_solar = thinned(self._measured_solar, edge)
            self._estimated_solar = thinned(self._estimated_solar, edge)
            self._levels = self._levels.between(edge - self._history_days * DAY, math.inf)
            self._limits = self._limits.between(edge - self._history_days * DAY, math.inf)
        # Earlier days are revised once a day, since each change to them costs a new fit.
        today = int(dt_util.start_of_local_day(dt_util.as_local(now)).timestamp())
        since = edge - self._history_days * DAY if read or previous < today else today
        await self._async_estimate_solar(since, edge)

    def _level(self) -> float | None:
        states = self._hass.states
        levels = [read_level(states.get(it.level_entity), kwh)[0] for it, kwh in self._batteries]
        return None if None in levels else sum(filter(None, levels))

    def _withheld_kw(self, surplus_kw: float, solar_kw: float, level_kwh: float | None) -> float:
        """Return the sun that the last period lost, if it is still being held back."""
        level = math.nan if level_kwh is None else level_kwh
        plant = self._curtailment
        if not (plant and plant.holds_back(surplus_kw, solar_kw, level, self._limit)):
            return 0.0
        last = self._updated_until - 1
        return (self.solar.at(last) or 0.0) - (self._measured_solar.at(last) or 0.0)

    async def _async_estimate_solar(self, since: int, edge: int) -> None:
        if self._curtailment:
            known = self.load, self._measured_solar, self._levels, self.solar_forecast
            fresh = await self._hass.async_add_executor_job(
                self._curtailment.estimate, *known, since, edge, self._limits
            )
            self._estimated_solar = self._estimated_solar.between(0, since).merged(fresh)
        self.solar = self._measured_solar.merged(self._estimated_solar)

    def _add_measured(self, previous: int, edge: int) -> None:
        """Add the periods that have ended, and note whether any was missed."""
        known = Series()
        if readings := self._meter.readings():
            if self._loads:
                readings = replace(readings, scheduled_kw=self._loads.means(readings.edges))
            measured = balance(self._meter.wiring, readings, self._is_dark)
            self.scheduled = self.scheduled.merged(measured.scheduled.between(previous, edge))
            # A meter's late report revises up to a day.
            self.load = self.load.merged(measured.load.between(edge - DAY - PERIOD, edge))
            solar = measured.solar.between(edge - DAY - PERIOD, edge)
            self._measured_solar = self._measured_solar.merged(solar)
            if self._curtailment and (level := self._level()) is not None:
                self._levels = self._levels.merged(Series.from_rows([(edge - PERIOD, edge, level)]))
            known = measured.known.between(previous, edge)
        if len(known) * PERIOD < edge - previous:
            self._missed_until = edge
        elif self._complete_until >= self._missed_until or edge - self._missed_until > DAY:
            self._complete_until = edge

    def _recorder_is_due(self, edge: int) -> bool:
        """It is asked each hour while periods are missing, since statistics come late."""
        return (
            self._complete_until < self._missed_until
            and not 0 <= edge - self._recorder_read_at < HOUR
            and "recorder" in self._hass.config.components
        )

    async def _async_fill_gaps(self, edge: int) -> None:
        self._recorder_read_at = edge
        since = max(self._complete_until, edge - self._history_days * DAY)
        recorder = get_instance(self._hass)
        recorded = await recorder.async_add_executor_job(self._read, since, edge)
        if self._curtailment and self._config.level_entity:
            levels = await recorder.async_add_executor_job(
                read_levels, self._hass, self._config.level_entity, self._capacity_kwh, since, edge
            )
            # For the past, the first battery's share stands for all.
            scale = sum(kwh for _, kwh in self._batteries) / self._capacity_kwh
            self._levels = replace(levels, value=scale * levels.value).merged(self._levels)
        self.scheduled = recorded.scheduled.merged(self.scheduled)
        if self._other_loads and len(known := recorded.known):
            before, after = (
                self.load.between(0, known.start[0]),
                self.load.between(known.end[-1], math.inf),
            )
            self.load = before.merged(after)
        self._other_loads = False
        if self._other_sensors:
            self.load = self.load.merged(recorded.load)
            self._measured_solar = self._measured_solar.merged(recorded.solar)
        else:
            self.load = recorded.load.merged(self.load)
            self._measured_solar = recorded.solar.merged(self._measured_solar)
        self._other_sensors = False
        if len(recorded.known):
            self._complete_until = max(self._complete_until, int(recorded.known.end[-1]))

    def _read(self, since: int, until: int) -> Balance:
        wiring = self._meter.wiring
        readings = read_recorder(self._hass, wiring, since, until)
        if meters := self._load_meters:
            readings = replace(
                readings, scheduled_kw=read_scheduled(self._hass, meters, since, until)
            )
        return balance(wiring, readings, self._is_dark)


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value
