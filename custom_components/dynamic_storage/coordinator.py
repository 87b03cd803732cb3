"""Builds an entry's parts, and says when each of them works."""

import asyncio
from dataclasses import replace
from datetime import timedelta

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator
from homeassistant.util import dt as dt_util

from .const import DOMAIN, LOGGER
from .control.controller import Controller
from .engine.battery import Mode
from .runtime.events import async_announce
from .runtime.faults import Faults
from .runtime.job import Job
from .runtime.override import Override
from .runtime.pilot import Pilot
from .runtime.planner import Planner
from .runtime.problems import find_problems
from .runtime.renames import Renames
from .runtime.repairs import Repairs
from .runtime.sources import Sources
from .runtime.state import State, Status
from .runtime.steering import Steering
from .runtime.store import PartStore, StoreName
from .runtime.ticker import Ticker
from .runtime.watcher import Watcher
from .savings import SavingsTracker
from .settings import EntrySettings

type DynamicStorageConfigEntry = ConfigEntry[DynamicStorageCoordinator]


class DynamicStorageCoordinator(DataUpdateCoordinator[State]):
    """Fetching, measuring, planning and saving are separate jobs, so none waits for another.

    Each ends in steering, which never waits at all.
    """

    config_entry: DynamicStorageConfigEntry

    def __init__(
        self, hass: HomeAssistant, entry: DynamicStorageConfigEntry, settings: EntrySettings
    ) -> None:
        super().__init__(hass, LOGGER, config_entry=entry, name=DOMAIN, always_update=False)
        self._fetching = Job(hass, entry, self.async_refresh)
        self._measuring = Job(hass, entry, self._async_measure)
        self._planning = Job(hass, entry, self._async_plan)
        self._expecting = Job(hass, entry, self._async_expect)
        self._steering = Job(hass, entry, self._async_steer)
        self._saving = Job(hass, entry, self._async_save_due)

        self._sources = Sources(hass, settings)
        self.prices, self.home = self._sources.prices, self._sources.home
        self.engine_settings = self._sources.engine_settings
        self.faults = Faults()
        self.savings = SavingsTracker()
        controller = Controller(hass, settings.control, settings.battery, self._async_save_state)
        self.pilot = Pilot(hass, entry, controller, self._steering.request)
        self._planner = Planner(hass, self._sources)
        self.steering = Steering(self._sources, self._planner, self.pilot, self.faults)
        self.journal = self.steering.journal

        self._state_store = PartStore(
            hass, entry, StoreName.STATE, pilot=self.pilot, control=controller, savings=self.savings
        )
        self._history_store = PartStore(
            hass, entry, StoreName.HISTORY, prices=self.prices, home=self.home, journal=self.journal
        )
        self._repairs = Repairs(hass, entry)
        self._home_watcher = Watcher(hass, entry, self._home_changed)
        self._force_fetch = self._running = False

    @property
    def settings(self) -> EntrySettings:
        """The settings in use."""
        return self._sources.settings

    @property
    def control_enabled(self) -> bool:
        """Whether decisions are sent to the battery."""
        return self.pilot.enabled

    @property
    def currency(self) -> str:
        """The currency of prices and savings."""
        return self.prices.currency or self.hass.config.currency

    @property
    def planning(self) -> bool:
        """Whether a plan is being made, to which other computations should give way."""
        return self._planning.running or self._expecting.running

    async def async_restore(self, renames: Renames) -> None:
        """Take back what was stored."""
        self._repairs.async_start(self.settings.control, after_rename=bool(renames))
        if not await self._state_store.async_load(renames):
            self.pilot.controller.assume_unknown()
        await self._history_store.async_load(renames)
        self.pilot.enabled &= not self.settings.control.advice_only
        self.data = self.steering.begin(dt_util.utcnow())

    @callback
    def async_start(self) -> None:
        """Clean up after a crash, if there was one, and begin to work."""
        self._running = True
        entry = self.config_entry
        entry.async_on_unload(Ticker(self.hass, self._tick).stop)
        Watcher(self.hass, entry, self._catch_up).watch(self.prices.entity_ids)
        Watcher(self.hass, entry, self._steering.request).watch(self.pilot.controller.entity_ids)
        self._home_watcher.watch(self.home.entity_ids)
        self._catch_up()

    async def async_stop(self) -> None:
        """Put the battery back in its normal mode, and save."""
        if not self._running:
            return
        self._running = False
        self._publish(replace(self.data, status=Status.STOPPED, decision=None, outlook=None))
        # All at once, and with `finally`: Home Assistant's shutdown does not wait for long.
        try:
            results = await asyncio.gather(
                self.pilot.async_let_go(),
                self._state_store.async_save(),
                self._history_store.async_save(),
                return_exceptions=True,
            )
        finally:
            self._repairs.async_stop(self.settings.control, released=self.pilot.has_let_go)
        for error in filter(None, results):
            LOGGER.error("Unexpected error while stopping", exc_info=error)

    async def async_set_control(self, *, enabled: bool) -> None:
        """Take charge of the battery, or hand it back and end any override."""
        self.pilot.enabled = enabled
        if not enabled:
            self.pilot.override = None
        await self._async_obey_user()

    async def async_override(
        self, mode: Mode | None, duration: timedelta = timedelta(), target_kwh: float | None = None
    ) -> None:
        """Use this mode for a while, whatever the plan says. None ends an override."""
        override = None
        if mode is not None:
            now = int(dt_util.utcnow().timestamp())
            override = Override(mode, now, now + int(duration.total_seconds()), target_kwh)
            override.check(self.settings, self.data.reading, control=self.control_enabled)
        self.pilot.override = override
        await self._async_obey_user()

    async def async_change_settings(self, settings: EntrySettings) -> None:
        """Use and keep another reserve or strategy. A reload would blip to normal mode."""
        self._sources.settings = settings
        self.pilot.controller.battery = settings.battery
        options = settings.as_options()
        self.hass.config_entries.async_update_entry(self.config_entry, options=options)
        self._planning.request()
        await self._planning.async_wait()
        await self._async_steer()

    async def async_request_refresh(self) -> None:
        """Fetch prices now, for `homeassistant.update_entity`. The feeds keep their own limits."""
        self._force_fetch = True
        self._catch_up()
        await self._fetching.async_wait()

    async def _async_obey_user(self) -> None:
        await self._async_steer()
        await self._async_save_state()
        await self.pilot.async_wait()

    @callback
    def _tick(self) -> None:
        if not self._running:
            return
        now = dt_util.utcnow()
        with self.faults.watch("counting the savings"):
            self.savings.record(
                self.home.take_flows(now),
                self.prices.prices(now),
                self.engine_settings(now),
                now=now,
                active_mode=self.pilot.controller.active_mode,
                advice=self.data.plan,
                control_enabled=self.control_enabled,
                car_charging=self.data.reading.car_charging,
            )
        self._catch_up()
        if self._state_store.due or self._history_store.due:
            self._saving.request()

    @callback
    def _catch_up(self) -> None:
        for job in (self._measuring, self._fetching, self._planning):
            job.request()
        if self.faults:
            self._expecting.request()
        # After the jobs' first steps, in which sensors are read, but whether or not they finish.
        self.hass.loop.call_soon(self._caught_up)

    @callback
    def _caught_up(self) -> None:
        self.steering.decider.asked_at = dt_util.utcnow().timestamp()
        self._steering.request()

    @callback
    def _home_changed(self) -> None:
        if self.steering.home_matters(dt_util.utcnow()):
            self._steering.request()

    async def _async_update_data(self) -> State:
        force, self._force_fetch = self._force_fetch, False
        with self.faults.watch("fetching prices"):
            await self.prices.async_update(dt_util.utcnow(), force=force)
            if self.prices.health(dt_util.utcnow()).needs_reauth:
                self.config_entry.async_start_reauth(self.hass)
        self.steering.has_fetched = True
        self._planning.request()
        return self.data

    async def _async_measure(self) -> None:
        with self.faults.watch("measuring the home"):
            await self.home.async_update(dt_util.utcnow())
        self._home_watcher.watch(self.home.entity_ids)
        self._planning.request()

    async def _async_plan(self) -> None:
        if self._running:
            with self.faults.watch("planning"):
                await self._planner.async_plan(dt_util.utcnow())
            self._steering.request()

    async def _async_expect(self) -> None:
        with self.faults.watch("looking ahead"):
            await self._planner.async_expect(self.steering.decided)
        self._steering.request()

    async def _async_steer(self) -> None:
        if not self._running:
            return
        state = self.steering.steer(dt_util.utcnow())
        self._publish(state)
        problems = find_problems(state, self._sources, self.pilot, self.faults)
        self._repairs.async_update(problems, state.now)
        if self._planner.outlook_due(state):
            self._expecting.request()

    @callback
    def _publish(self, state: State) -> None:
        previous, self.data = self.data.decision, state
        self.async_update_listeners()
        capacity_kwh, control = self.settings.battery.capacity_kwh, self.control_enabled
        async_announce(self.hass, self.config_entry, state, previous, capacity_kwh, control=control)

    async def _async_save_state(self) -> None:
        await self._state_store.async_save()

    async def _async_save_due(self) -> None:
        for store in (self._state_store, self._history_store):
            if store.due:
                await store.async_save()
