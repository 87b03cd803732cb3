"""One round of the loop: read, ask the engine, and steer through the gate."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from homeassistant.core import HomeAssistant

from ..control.gate import Limits, Use
from ..control.surroundings import Surroundings
from ..devices.device import Lack, Leaving, Situation
from ..engine.bill.solar import SolarLimit
from ..engine.inputs import Settings
from ..home import HomeReading
from ..support.notices import Problem
from .decider import decided, situation_of
from .devices import Devices
from .goals import Goals
from .limits import LimitSource
from .override import Owner
from .peak_warning import PeakWarning
from .planner import Planner, engine_settings, local_clock
from .settings import EntrySettings
from .sources import Sources
from .state import State, Status
from .steering import Steering
from .use import RecentUse


class Rounds:
    """Holds the parts that a decision passes. It has no timer, and never waits."""

    def __init__(self, around: Surroundings, settings: EntrySettings) -> None:
        self.settings = settings
        self.owner = Owner()
        self.goals = Goals()
        self.devices = Devices.of(around, settings)
        self.steering = Steering(self.devices.all, around.faults)
        batteries, loads = self.devices.batteries, self.devices.loads
        sources = self.sources = Sources(around.hass, settings, batteries, loads)
        self.planner = Planner(
            around.hass, sources.prices, sources.home, sources.peaks, sources.weather, loads
        )
        self.limits = LimitSource(around.hass, settings.planning, sources.peaks)
        self.has_fetched = False
        self.asked_at = math.inf
        """When prices were last asked for."""
        self.wished: State
        """With the engine's own decision, from which its next one follows."""
        self._hass: HomeAssistant = around.hass
        self._faults = around.faults
        self._use = RecentUse()
        self._peak_warning = PeakWarning(sources.peaks)

    def engine_settings(self, now: datetime) -> Settings:
        """Return the settings that a plan made now would have."""
        batteries, limits = self.devices.batteries, self.devices.solar.limiter.limits
        slot_seconds = self.sources.prices.prices(now).slot_seconds
        battery = batteries.learnt_pool if self.owner.use_learnt else batteries.pool
        zone = self._hass.config.time_zone
        settings = engine_settings(self.settings, battery, slot_seconds, zone, now)
        grid = replace(
            settings.grid,
            peak_charges=self.sources.peaks.charges,
            curtail=SolarLimit.NO_EXPORT in limits,
            can_stop_solar=SolarLimit.OFF in limits or not limits,
        )
        return replace(settings, grid=grid)

    def read(self, now: datetime, reading: HomeReading) -> State:
        """Return a state of readings alone."""
        latest = self.planner.latest
        return self.sources.read(now, reading, latest.plan if latest else None, self.asked_at)

    def run(self, now: datetime, *, by_user: bool) -> State:
        """Decide on what is known now, and tell the devices. It never raises."""
        override = self.owner.override
        if override and override.is_over(now.timestamp()):
            self.owner.override, by_user = None, True
        situation = self._decide(now, by_user=by_user)
        self.steering.steer(situation, *self._bounds(now))
        decision = None if self._faults else self.devices.battery.decision
        return replace(
            self.wished,
            now=situation.now,
            status=Status.ERROR if self._faults else self.wished.status,
            decision=decision,
            outlook=self.wished.outlook if decision else None,
        )

    def run_last(self, now: datetime, leaving: Leaving) -> None:
        """Have the devices choose what to be left in, under the limits as they were."""
        last = Situation(now.timestamp(), self.owner.control, by_user=True, leaving=leaving)
        self.steering.steer(last, self.steering.limits, self.steering.use)

    def as_shown(self, state: State, now: datetime) -> State:
        """Return a round's state with what the devices and the start-up add to it."""
        clock = local_clock(self._hass.config.time_zone, now)
        self._peak_warning.update(self.steering, state, self.goals.level, clock)
        state = replace(state, peak_raise=self._peak_warning.foreseen)
        if self.devices.battery.tester.running:
            return replace(state, status=Status.TESTING, decision=None, outlook=None)
        status, settings = state.status, self.settings
        if self.devices.batteries.problem and not self._faults:
            status = Status.COMMAND_FAILED
        elif status is Status.NO_PRICE and not self.has_fetched:
            status = Status.STARTING
        elif status is Status.CONTROLLING and settings.has_battery and settings.control.advice_only:
            status = Status.ADVISING
        return replace(state, status=status)

    def problems(self, currency: str) -> Iterator[Problem]:
        """Yield what is wrong with the limits, the sensors and the devices."""
        yield from self.limits.problems()
        yield from self._peak_warning.problems(currency)
        yield from self.goals.problems()
        yield from self.sources.problems()
        yield from self.steering.problems()

    def _decide(self, now: datetime, *, by_user: bool) -> Situation:
        """Ask the engine, and return what the devices form their wishes from."""
        owner, sources = self.owner, self.sources
        situation = bare = Situation(now.timestamp(), owner.control, by_user, lack=Lack.ERROR)
        with self._faults.watch("deciding"):
            state = self.read(now, sources.read_home(now))
            settings = self.engine_settings(now)
            present = settings.battery.capacity_kwh / self.settings.battery.capacity_kwh
            override = owner.override and owner.override.on_share(present)
            self.wished = decided(
                state, self.wished, self.planner, override, settings, control=owner.control
            )
            obeyed = owner.control or self.settings.control.advice_only
            self.goals.judge(now, state.reading.level_kwh, settings.battery)
            self.goals.observe(now, is_full=self.devices.batteries.are_full, obeyed=obeyed)
            situation = replace(
                situation_of(self.wished, bare, has_fetched=self.has_fetched),
                settings=settings,
                fills_up=bool(self.goals.wanted(settings.battery, now).full_between),
                testing=self.devices.battery.tester.running,
                solar_kw=sources.home.known_solar_kw,
                grid_kw=sources.grid_kw,
            )
        situation = bare if self._faults else situation
        return replace(situation, must_not_discharge=self.devices.loads.draw)

    def _bounds(self, now: datetime) -> tuple[Limits, Use]:
        """Return the limits and the house's use. If they cannot be read, the last ones hold."""
        state, instant = self.wished, now.timestamp()
        with self._faults.watch("reading the limits"):
            clock = local_clock(self._hass.config.time_zone, now)
            limits = self.limits.read(instant, clock, state.running, state.plan)
            house_kw = state.reading.net_load_kw
            if house_kw is not None:
                house_kw -= sum(self.devices.loads.drawn.by_key.values())
            guess_kw = float(state.plan.net_kw[-1]) if state.plan else 0.0
            return limits, self._use.add(instant, house_kw, guess_kw)
        return self.steering.limits, self.steering.use
