"""An entry's batteries: one level for the planner, and a controller for each."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import replace
from datetime import datetime

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ...engine.battery import NORMAL_MODE, Battery, Mode
from ...engine.choices import FORCED, RESTING
from ...engine.decision import Decision
from ...home import Home, HomeReading
from ...home.readings import Readings, Sample
from ...live.goals import Wanted
from ...live.settings import BatterySetup, EntrySettings
from ...support.faults import Faults
from ..loads.loads import Loads
from .controller import Controller
from .learning import Learning
from .split import Member, pooled, split
from .wish import Wish


class Unit:
    """One battery."""

    def __init__(self, setup: BatterySetup, controller: Controller) -> None:
        self.setup = setup
        self.controller = controller
        self.readings = Readings()
        self.learning = Learning(setup.sensors, setup.battery)
        self.sample = Sample()
        """As its sensors show it, under the load that the other batteries leave to it."""
        self.reading = HomeReading(None, "unavailable", None, False)

    @property
    def battery(self) -> Battery:
        """Its figures."""
        return self.setup.battery

    @property
    def told(self) -> tuple[Mode | None, float]:
        """The mode and the power that it was given, unless its entities keep showing another."""
        controller, command = self.controller, self.controller.command
        if command and controller.read_back is False and controller.sending.attempts(command.mode):
            command = None
        return (command.mode, command.power_kw) if command else (None, 0.0)


class Batteries:
    """The entry's own battery comes first. One without a level is left out of the plan."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        settings: EntrySettings,
        faults: Faults,
        async_save: Callable[[], Awaitable[None]],
        on_change: Callable[[], None],
    ) -> None:
        self.units = [
            Unit(it, Controller(hass, entry, it.control, it.battery, faults, async_save, on_change))
            for it in settings.batteries
        ]

    @property
    def controllers(self) -> dict[str, Controller]:
        """Each one's controller, by the name of its part in the store."""
        return {
            "_".join(filter(None, ("control", unit.setup.subentry_id))): unit.controller
            for unit in self.units
        }

    @property
    def learnings(self) -> dict[str, Learning]:
        """What has been learnt of each, by the name of its part in the store."""
        return {
            "_".join(filter(None, ("learning", unit.setup.subentry_id))): unit.learning
            for unit in self.units
        }

    @property
    def present(self) -> list[Unit]:
        """Those that have a level."""
        return [unit for unit in self.units if unit.reading.level_kwh is not None]

    @property
    def pool(self) -> Battery:
        """The battery to plan with."""
        return pooled([unit.battery for unit in self.present or self.units])

    @property
    def learnt_pool(self) -> Battery:
        """The same, with each figure that the sensors have shown."""
        units = self.present or self.units
        return pooled([unit.learning.figures.applied_to(unit.battery) for unit in units])

    @property
    def are_full(self) -> bool | None:
        """Whether none takes any more; None while a level is unknown."""
        full = [unit.learning.is_full for unit in self.units]
        return None if None in full else all(full)

    @property
    def active_mode(self) -> Mode | None:
        """The mode in which we hold the batteries, or those of them that do the work."""
        modes = {unit.controller.active_mode for unit in self.units}
        return next((mode for mode in (*FORCED, NORMAL_MODE, *RESTING) if mode in modes), None)

    @property
    def problem(self) -> str | None:
        """What keeps one of them from doing as wished."""
        return next(filter(None, (unit.controller.problem for unit in self.units)), None)

    @property
    def unsettled(self) -> bool:
        """Whether the reading may change within a minute though no sensor does."""
        return any(unit.readings.unsettled for unit in self.units)

    def use(self, settings: EntrySettings) -> None:
        """Take other figures for the same batteries."""
        for unit, setup in zip(self.units, settings.batteries, strict=True):
            unit.setup = setup

    def read(self, home: Home, loads: Loads, now: datetime) -> HomeReading:
        """Read each battery, and return the reading of the pool."""
        instant = now.timestamp()
        samples = [home.sample(now, it.setup.sensors, it.battery.capacity_kwh) for it in self.units]
        pairs = list(zip(self.units, samples, strict=True))
        excess_kw = sum(it.readings.excess_kw(sample, *it.told, instant) for it, sample in pairs)
        net_kw = samples[0].net_load_kw
        # What the loads draw is known at once, and only the rest of the house needs steadying.
        loads_kw = loads.share_of(
            None if net_kw is None else net_kw - excess_kw, home.solar_kw, instant
        )
        for unit, sample in pairs:
            others = [_power(it, its) for it, its in pairs if it is not unit]
            known = [kw for kw in (sample.net_load_kw, *others) if kw is not None]
            net_kw = sum(known) if len(known) == len(pairs) else None
            unit.sample = replace(sample, net_load_kw=net_kw)
            house_kw = (
                None if sample.net_load_kw is None else sample.net_load_kw - excess_kw - loads_kw
            )
            unit.reading = unit.readings.read(unit.sample, house_kw, unit.battery, instant)
            if loads and (steady_kw := unit.reading.net_load_kw) is not None:
                unit.reading = replace(unit.reading, net_load_kw=steady_kw + loads_kw)
            unit.controller.observe(unit.reading.sample)
        first = self.units[0].reading
        if len(self.units) == 1 or not (present := self.present):
            return first
        level_kwh = sum(unit.reading.level_kwh or 0.0 for unit in present)
        return replace(first, level_kwh=level_kwh, last_level_kwh=level_kwh, level_problem=None)

    @property
    def charging_kw(self) -> float:
        """The power of the charges that are being sent, or stand."""
        return sum(kw for mode, kw in (unit.told for unit in self.units) if mode is Mode.CHARGE)

    @property
    def power_kw(self) -> float:
        """What all of them take now."""
        return sum(unit.readings.power_kw for unit in self.units)

    @property
    def shown_kwh(self) -> float | None:
        """The level with nothing reckoned, if every battery has one."""
        levels = [unit.reading.sample.level_kwh for unit in self.units]
        return None if None in levels else sum(filter(None, levels))

    def wishes(self, decision: Decision | None, wanted: Wanted, *, loads_draw: bool) -> list[Wish]:
        """Return what is wanted of each battery while Control is on."""
        parts: dict[Unit, Decision] = {}
        if decision and (present := self.present):
            members = [_member(unit, wanted) for unit in present]
            net_kw = self.units[0].reading.net_load_kw
            parts = dict(zip(present, split(decision, members, net_kw), strict=True))
        wishes = []
        for unit in self.units:
            mode, part = unit.controller.active_mode, parts.get(unit)
            # One that goes on following the meter would feed a charge, or store an export.
            beside_forced = any(it.mode in FORCED for key, it in parts.items() if key is not unit)
            battery = wanted.allowing(unit.battery)
            reading = replace(unit.reading, car_charging=True) if loads_draw else unit.reading
            wish = Wish.of(part, reading, battery, mode, must_rest=beside_forced)
            # Taking turns at covering the house is no change of mind, and does not wait.
            takes_turns = len(parts) > 1 and decision and decision.mode is NORMAL_MODE
            wishes.append(replace(wish, urgent=True) if takes_turns else wish)
        return wishes

    def learn(self, wishes: list[Wish] | None, now: float) -> None:
        """Show each one's learner its reading and its command."""
        for index, unit in enumerate(self.units):
            told = None if unit.controller.problem else unit.controller.command
            wanted = wishes[index].command if wishes else None
            unit.learning.observe(now, unit.reading.sample, told, wanted)

    def follow(self, wishes: list[Wish] | None, *, by_user: bool) -> None:
        """Pass the wishes on. Without any, the batteries are left to their owner."""
        for index, unit in enumerate(self.units):
            wish = wishes[index] if wishes else Wish.release(unit.battery)
            unit.controller.follow(wish, unit.battery, by_user=by_user)

    async def async_wait(self) -> None:
        """Wait a few seconds for what is in flight."""
        await asyncio.gather(*(unit.controller.async_wait() for unit in self.units))

    async def async_let_go(self, seconds: float) -> None:
        """Hand all of them back."""
        await asyncio.gather(*(unit.controller.async_let_go(seconds) for unit in self.units))


def _member(unit: Unit, wanted: Wanted) -> Member:
    reading, mode = unit.reading, unit.controller.active_mode
    battery = wanted.allowing(unit.battery)
    return Member(battery, reading.level_kwh or 0.0, mode, reading.sample.battery_kw)


def _power(unit: Unit, sample: Sample) -> float | None:
    """Return what a battery adds to the load that the others see."""
    if sample.battery_kw is None and unit.controller.active_mode is Mode.IDLE:
        return 0.0
    return sample.battery_kw
