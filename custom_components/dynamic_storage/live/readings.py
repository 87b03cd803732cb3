"""The home's sensors, weighed against each other: the batteries, the loads and the house."""

from dataclasses import replace
from datetime import datetime

from homeassistant.core import HomeAssistant

from ..devices.battery.pool import Batteries
from ..devices.battery.unit import Unit
from ..devices.loads.loads import Loads
from ..engine.battery import Mode
from ..home import Home, HomeReading
from ..home.config import Signs
from ..home.held_back import HeldBack
from ..home.picture.parts import Parts
from ..home.picture.picture import Picture
from ..home.picture.vote import Scene
from ..home.picture.wired import Layout, WiredPicture
from ..home.picture.witness import Fault
from ..home.readings import Sample
from .settings import EntrySettings


class HomeReader:
    """Has the sensors vote, and then splits the house's draw among the devices."""

    def __init__(
        self,
        hass: HomeAssistant,
        settings: EntrySettings,
        home: Home,
        batteries: Batteries,
        loads: Loads,
    ) -> None:
        self._hass = hass
        self._settings = settings
        self._home = home
        self._batteries = batteries
        self._loads = loads
        self._units = batteries.units if settings.has_battery else []
        self._wired = self._wire({})
        self._parts = Parts()
        self._held_back: HeldBack | None = None

    @property
    def picture(self) -> Picture:
        """The flows as they are believed."""
        return self._wired.picture

    @property
    def suspects(self) -> dict[str, Fault]:
        """The sensors that are to blame."""
        suspects = self._wired.suspects | self._loads.drawn.suspects
        for unit in self._units:
            for entity_id in unit.setup.sensors.battery_power:
                if unit.reading.level_kwh is None:
                    suspects.pop(entity_id, None)  # The whole battery is lost, and has its notice.
                elif unit.readings.part.spell.is_long:
                    suspects.setdefault(entity_id, Fault.STUCK)
        return suspects

    def read(self, now: datetime, grid: Signs) -> HomeReading:
        """Return the reading of the pool. `grid` are the terms of the grid meter's power."""
        instant, units = now.timestamp(), self._batteries.units
        for unit in units:
            unit.readings.hear(*unit.told, instant)
        self._vote(now, grid)
        samples = [
            self._home.sample(now, it.setup.sensors, it.battery.capacity_kwh) for it in units
        ]
        pairs = list(zip(units, samples, strict=True))
        house_kw = self._house_kw(pairs, instant)
        # What the loads draw is known at once, and only the rest of the house needs steadying.
        loads_kw = sum(self._loads.drawn.by_key.values())
        for unit, sample in pairs:
            others = [_power(it, its) for it, its in pairs if it is not unit]
            known = [kw for kw in (sample.net_load_kw, *others) if kw is not None]
            net_kw = sum(known) if len(known) == len(pairs) else None
            unit.sample = replace(sample, net_load_kw=net_kw)
            unit.reading = unit.readings.read(unit.sample, house_kw, unit.battery, instant)
            if loads_kw and (steady_kw := unit.reading.net_load_kw) is not None:
                unit.reading = replace(unit.reading, net_load_kw=steady_kw + loads_kw)
            unit.controller.observe(unit.reading.sample)
        first = units[0].reading
        if not self._units:
            return self._with_held_back(first, house_kw, loads_kw, instant)
        if len(units) == 1 or not (present := self._batteries.present):
            return first
        level_kwh = sum(unit.reading.level_kwh or 0.0 for unit in present)
        return replace(first, level_kwh=level_kwh, last_level_kwh=level_kwh, level_problem=None)

    def _with_held_back(
        self, reading: HomeReading, house_kw: float | None, loads_kw: float, now: float
    ) -> HomeReading:
        home = self._home
        likely_kw, solar_kw = home.likely_solar_kw, home.known_solar_kw
        if likely_kw is None or solar_kw is None or house_kw is None or reading.net_load_kw is None:
            self._held_back = None
            return reading
        self._held_back = self._held_back or HeldBack()
        spare_kw = house_kw + loads_kw + home.export_limit_kw
        sunlit_kw = self._held_back.house_kw(house_kw, solar_kw, likely_kw, spare_kw, now)
        return replace(reading, held_back_kw=max(reading.net_load_kw - loads_kw - sunlit_kw, 0.0))

    def _wire(self, grid: Signs) -> WiredPicture:
        settings = self._settings
        batteries = [(it.setup.sensors, it.battery) for it in self._units]
        limit_kw = settings.grid.import_limit_kw
        layout = Layout(settings.home, self._home.wiring, grid, batteries, limit_kw)
        return WiredPicture(self._hass, layout)

    def _vote(self, now: datetime, grid: Signs) -> None:
        home, drawn = self._home, self._loads.drawn
        home.observe(now)
        layout = self._wired.layout
        if layout.wiring is not home.wiring or layout.grid != grid:
            self._wired = self._wire(grid)
        scene = Scene(
            now.timestamp(),
            loads_kw=drawn.shown_kw,
            loads_told_kw=drawn.told_kw,
            car_charging=home.car_charging,
            is_dark=home.is_dark,
            export_limit_kw=home.export_limit_kw,
        )
        self._wired.update([it.readings.told(it.battery) for it in self._units], scene)
        home.believe(self._wired.stand_ins)

    def _house_kw(self, pairs: list[tuple[Unit, Sample]], now: float) -> float | None:
        """Return the house's own draw, less solar."""
        drawn, picture = self._loads.drawn, self.picture
        parts = list(drawn.parts.values())
        meter_kw = pairs[0][1].net_load_kw
        if meter_kw is not None:
            meter_kw += picture.unseen_kw
        use_kw = (meter_kw or 0.0) + self._home.solar_kw
        for unit, sample in pairs:
            if meter_kw is not None and sample.battery_in_load and sample.battery_kw is not None:
                parts.append(unit.readings.part_of(sample, now))
                meter_kw += sample.battery_kw
        house_kw = self._parts.split(meter_kw, self._home.solar_kw, parts, now)
        drawn.settle(use_kw if picture.is_confirmed else None)
        return house_kw


def _power(unit: Unit, sample: Sample) -> float | None:
    """Return what a battery adds to the load that the others see."""
    if sample.battery_kw is None and unit.controller.active_mode is Mode.IDLE:
        return 0.0
    return sample.battery_kw
