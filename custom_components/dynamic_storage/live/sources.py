"""All that an entry reads: prices, the home's sensors, the peaks' meter and the weather."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime

from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..devices.battery.pool import Batteries
from ..devices.loads.loads import Loads
from ..devices.solar.origin import Origin
from ..engine.inputs import Settings
from ..engine.plan import Plan
from ..home import Flows, Home, HomeReading
from ..home.peaks.tracker import Peaks
from ..home.picture.witness import Fault
from ..home.weather import Weather
from ..prices import PriceProvider
from ..savings import SavingsTracker
from ..support.notices import Notice, Problem
from .planner import local_clock
from .readings import HomeReader
from .settings import EntrySettings
from .state import State, Status

# More than the training window is back-filled, for the backtest and the days since midnight.
SPARE_HISTORY_DAYS = 2
_NOTICES = {
    Fault.STUCK: Notice("sensor_stuck", is_warning=True),
    Fault.IMPOSSIBLE: Notice("sensor_impossible", patience=15 * 60, is_warning=True),
    Fault.LOST: Notice("sensor_lost", patience=25 * 60, is_warning=True),
}


class Sources:
    """Turns them into a State of readings, and into the accounts."""

    def __init__(
        self, hass: HomeAssistant, settings: EntrySettings, batteries: Batteries, loads: Loads
    ) -> None:
        days, grid = settings.training_days + SPARE_HISTORY_DAYS, settings.grid
        (_, first_kwh), *further = [
            (it.sensors, it.battery.capacity_kwh) for it in settings.batteries
        ]
        self.prices = PriceProvider(hass, settings.source, settings.tariff, days)
        self.home = Home(
            hass,
            settings.home,
            first_kwh,
            days,
            settings.battery,
            grid.export_limit_kw,
            further,
            grid.inverter_limit_kw,
        )
        self.home.leave_out(loads.scheduled if loads else None)
        sensors = [it.sensors for it in settings.batteries]
        self.peaks = Peaks(hass, settings.peaks, sensors, grid.import_limit_kw)
        self._reader = HomeReader(hass, settings, self.home, batteries, loads)
        self.weather = Weather(hass, settings.weather, days)
        self.origin = Origin(tracked=grid.export_solar_only)
        self._hass, self._batteries, self._loads = hass, batteries, loads
        self._has_battery = settings.has_battery

    @property
    def grid_kw(self) -> float | None:
        """What is imported now, if that is known."""
        grid = self._reader.picture.grid
        if grid and grid.kw is not None and not math.isnan(grid.kw):
            return grid.kw
        return self._estimate_kw

    @property
    def _estimate_kw(self) -> float | None:
        net_kw = self.home.net_kw
        return None if net_kw is None else net_kw + self._batteries.power_kw

    @property
    def suspects(self) -> Mapping[str, Fault]:
        """The sensors that are not believed, each with the reason."""
        return self._reader.suspects

    def problems(self) -> Iterable[Problem]:
        """Return a problem for each of those."""
        return [
            Problem(_NOTICES[fault], entity_id, {"entity": entity_id})
            for entity_id, fault in self.suspects.items()
        ]

    def note_commands(self, now: float) -> None:
        """Hear that a round is over, to learn how soon the meter shows its commands."""
        if self._has_battery:
            self.peaks.note_command(now, self._batteries.charging_kw)
        else:
            self.peaks.note_command(now, self._loads.drawn.told_kw, starts_slowly=True)

    def read(
        self, now: datetime, reading: HomeReading, plan: Plan | None, asked_at: float
    ) -> State:
        """Return a state of readings alone. `asked_at` is when prices were last asked for."""
        prices, health, instant = self.prices.prices(now), self.prices.health(now), now.timestamp()
        price = prices.price.at(instant) if health.fresh else None
        if price is None and plan and asked_at < plan.end <= instant:
            price = plan.price
        clock = local_clock(self._hass.config.time_zone, now)
        return State(
            instant,
            Status.STARTING,
            prices,
            health,
            price,
            reading,
            running=self.peaks.running(instant, clock, plan.cap_kw if plan else math.inf),
            loads=self._loads.planned,
            bought_kwh=self.origin.bought_kwh(self._batteries.shown_kwh),
        )

    def read_home(self, now: datetime) -> HomeReading:
        """Take the sensors' word, and return what may be acted on."""
        batteries, loads = self._batteries, self._loads
        loads.observe(now.timestamp())
        reading = self._reader.read(now, self.peaks.sensors.power)
        if loads.draw_unplanned:
            reading = replace(reading, unplanned_load=True)
        if self.peaks.charges:
            clock = local_clock(self._hass.config.time_zone, now)
            devices_kw = batteries.power_kw + sum(load.drawn_kw for load in loads.planned)
            grid = self._reader.picture.grid
            self.peaks.observe(now.timestamp(), clock, grid, self._estimate_kw, devices_kw)
        return reading

    async def async_measure(self) -> bool:
        """Bring the history up to date, and tell whether there is a new peak to keep."""
        await self.home.async_update(dt_util.utcnow())
        now = dt_util.utcnow()
        return await self.peaks.async_update(now, local_clock(self._hass.config.time_zone, now))

    def count(
        self,
        savings: SavingsTracker,
        now: datetime,
        flows: Flows | None,
        reading: HomeReading,
        settings: Settings,
        plan: Plan | None,
        *,
        driven: bool,
    ) -> None:
        """Book a minute's flows."""
        batteries, loads, prices = self._batteries, self._loads, self.prices.prices(now)
        loads.value(prices, self.home, settings.grid)
        if settings.grid.export_solar_only:
            self.origin.record(batteries.pool, batteries.shown_kwh, flows, batteries.active_mode)
        savings.record(
            flows and replace(flows, level_kwh=batteries.shown_kwh if self._has_battery else 0.0),
            prices,
            settings,
            now=now,
            active_mode=batteries.active_mode,
            advice=plan,
            control_enabled=driven,
            car_charging=reading.car_charging or reading.unplanned_load,
            imported=self.peaks.imported,
            saved_by_load=loads.saved_by_id,
            sessions=loads.sessions,
            held_back=loads.held_back,
        )
