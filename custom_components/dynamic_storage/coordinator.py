"""Schedules the fetching, measuring, planning and steering, and publishes one State."""

import asyncio
import math
from collections.abc import Callable, Coroutine, Iterator, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.event import async_track_state_change_event
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator
from homeassistant.util import dt as dt_util

from .const import DOMAIN, LOGGER
from .control.ledger import Ledger
from .control.surroundings import Surroundings
from .devices.battery.report import async_report
from .devices.device import Leaving
from .engine.battery import Mode
from .engine.bill.solar import SolarLimit
from .engine.inputs import Settings
from .live.events import async_announce
from .live.issues import Issues, problems_of_the_entry, problems_of_workers
from .live.journal import Journal
from .live.override import Override
from .live.planner import local_clock
from .live.rounds import Rounds
from .live.settings import EntrySettings
from .live.state import State, Status
from .live.stores import Stores
from .savings import SavingsTracker
from .support.faults import Faults
from .support.notices import Problem
from .support.renames import Renames
from .support.timing import Alarm, Job

type DynamicStorageConfigEntry = ConfigEntry[DynamicStorageCoordinator]

# Price sensors turn over on the minute; by this second they have.
TICK_SECOND = 5
# How soon a reading is looked at again that may change though no sensor does.
RECHECK_SECONDS = 31
TEST_SECONDS = 5
# A recorder or a feed that takes longer after a start is not waited for.
FILLING_IN_SECONDS = 60
_LOOKING_AHEAD = "looking ahead"


class DynamicStorageCoordinator(DataUpdateCoordinator[State]):
    """Fetching, measuring, planning and saving are separate jobs, so none waits for another.

    Each ends in `_steer`, which never waits and never raises.
    """

    config_entry: DynamicStorageConfigEntry

    def __init__(
        self, hass: HomeAssistant, entry: DynamicStorageConfigEntry, settings: EntrySettings
    ) -> None:
        super().__init__(hass, LOGGER, config_entry=entry, name=DOMAIN, always_update=False)
        self.faults = Faults()
        self.side_faults = Faults("the devices go on")
        """Of the steps that no decision rests on."""
        self.savings, self.journal = SavingsTracker(), Journal()
        self.issues = Issues(hass, entry)

        self._fetching = Job(hass, entry, self.async_refresh)
        self._measuring = Job(hass, entry, self._async_measure)
        self._forecasting = Job(hass, entry, self._async_read_weather)
        self._planning = Job(hass, entry, self._async_plan)
        self._expecting = Job(hass, entry, self._async_expect)
        self._steering = Job(hass, entry, self._async_steer)
        self._saving = Job(hass, entry, self._async_save_due)
        self._reporting = Job(hass, entry, self._async_report)
        self._ticker = Alarm(hass, self._tick)
        self._recheck = Alarm(hass, self._steering.request)
        self._review = Alarm(hass, self._steering.request)

        ledger = Ledger(hass, entry)
        around = Surroundings(
            hass,
            entry,
            self.faults,
            self._async_save_state,
            self._steering.request,
            ledger.async_record,
        )
        rounds = self._rounds = Rounds(around, settings)
        self.owner, self.goals, self.steering = rounds.owner, rounds.goals, rounds.steering
        self.batteries, self.loads = rounds.devices.batteries, rounds.devices.loads
        self.limiter, self.tester = rounds.devices.solar.limiter, rounds.devices.battery.tester
        sources = self._sources = rounds.sources
        self.prices, self.home = sources.prices, sources.home
        self.peaks, self.weather = sources.peaks, sources.weather
        self._planner = rounds.planner
        self.stores = Stores(
            hass,
            entry,
            ledger,
            state={
                "pilot": self.owner,
                "savings": self.savings,
                "goals": self.goals,
                "set_prices": self.prices.set_prices,
                "peaks": self.peaks,
                "origin": sources.origin,
                "limits": rounds.limits,
                **self.steering.parts,
            },
            history={
                "prices": self.prices,
                "home": self.home,
                "counted": self.savings.past,
                "journal": self.journal,
                "weather": self.weather,
            },
        )
        self._watched: set[tuple[str, object]] = set()
        self._planned_for: object = None
        self._force_fetch = self._has_measured = self._running = False
        self._started_at = math.inf

    @property
    def settings(self) -> EntrySettings:
        """All that the user has set."""
        return self._rounds.settings

    @property
    def control_enabled(self) -> bool:
        """Whether decisions are sent."""
        return self.owner.control

    @property
    def drives_battery(self) -> bool:
        """Whether they are sent to the battery. Control may be on for the loads alone."""
        return self.owner.control and not self.settings.control.advice_only

    @property
    def suspects(self) -> Mapping[str, str]:
        """The sensors that are not believed: each is `stuck`, `impossible` or `lost`."""
        return self._sources.suspects

    @property
    def currency(self) -> str:
        """The currency of prices and savings."""
        is_silent = self.data is None or self.data.price is None
        counted_in = self.savings.currency if is_silent else None
        return self.prices.currency or counted_in or self.hass.config.currency

    @property
    def planning(self) -> bool:
        """Whether a plan is being made, to which other computations should give way."""
        return self._planning.running or self._expecting.running

    def engine_settings(self, now: datetime) -> Settings:
        """Return the settings that a plan made now would have."""
        return self._rounds.engine_settings(now)

    async def async_restore(self, renames: Renames) -> None:
        """Take back what was stored."""
        self.issues.async_start(self.steering.outlets, after_rename=bool(renames))
        if not await self.stores.async_load_state(self.steering.outlets, renames):
            self.steering.assume_unknown()
        self.issues.async_resume(self.stores.ledger.problems())
        await self.stores.async_load_history(renames)
        await self.peaks.async_find()
        if any(unit.controller.sending.owes_normal for unit in self.batteries.units):
            self.peaks.assume_charging(dt_util.utcnow().timestamp(), self.batteries.pool.charge_kw)
        # The first call applies the tariff to all of the history.
        await self.hass.async_add_executor_job(self.engine_settings, dt_util.utcnow())
        self.owner.control &= self.settings.drives
        now = dt_util.utcnow()
        self.data = self._rounds.read(now, self._sources.read_home(now))
        self._gated = self._rounds.wished = self.data
        self._follow_currency()

    @callback
    def async_start(self) -> None:
        """Clean up after a crash, if there was one, and begin to work."""
        self._running = True
        self._started_at = self.hass.loop.time()
        self._set_ticker()
        self._watch(self.prices.entity_ids, self._catch_up)
        self.config_entry.async_on_unload(self.prices.async_listen())
        self._watch(self.home.entity_ids, self._home_changed)
        self._watch(self._rounds.limits.entity_ids, self._steering.request)
        self._catch_up()

    async def async_stop(self, seconds: float) -> None:
        """Let go of the devices within so many seconds, and save."""
        if not self._running:
            return
        self._running = False
        self._ticker.set(None)
        self._recheck.set(None)
        self._review.set(None)
        last_words = [self._async_report()] if self.tester.running else []
        self.tester.interrupt(dt_util.utcnow().timestamp())
        self._publish(replace(self.data, status=Status.STOPPED, decision=None, outlook=None))
        leaving = Leaving.FOR_GOOD if self.config_entry.disabled_by else Leaving.FOR_NOW
        saving = self.stores.history.async_save(whole=True)
        await self._async_let_go(leaving, seconds, saving, *last_words)

    async def async_give_back(self, seconds: float) -> None:
        """Undo what an unload has left standing, since the entry is removed. It is not started."""
        await self.stores.async_load_state(self.steering.outlets, [])
        self.issues.async_resume(self.stores.ledger.problems())
        await self._async_let_go(Leaving.FOR_GOOD, seconds)

    async def _async_let_go(
        self, leaving: Leaving, seconds: float, *beside: Coroutine[Any, Any, None]
    ) -> None:
        self._rounds.run_last(dt_util.utcnow(), leaving)
        # All at once, and with `finally`: Home Assistant's shutdown does not wait for long.
        try:
            results = await asyncio.gather(
                self.steering.async_let_go(leaving, seconds),
                self.stores.ledger.async_let_go(seconds),
                self.stores.async_save_state(whole=True),
                *beside,
                return_exceptions=True,
            )
            await self.stores.ledger.async_save()
        finally:
            owed, for_good = self.stores.ledger.problems(), leaving is Leaving.FOR_GOOD
            self.issues.async_stop(self.steering.outlets, owed, for_good=for_good)
        for error in filter(None, results):
            LOGGER.error("Unexpected error while stopping", exc_info=error)

    async def async_set_control(self, *, enabled: bool) -> None:
        """Take charge of the devices, or hand them back and end any override."""
        self.owner.control = enabled
        if not enabled:
            self.owner.override = None
        await self._async_obey_owner()

    async def async_override(
        self, mode: Mode | None, duration: timedelta = timedelta(), target_kwh: float | None = None
    ) -> None:
        """Use this mode for a while, whatever the plan says. None ends an override."""
        override = None
        if mode is not None:
            now = int(dt_util.utcnow().timestamp())
            override = Override(mode, now, now + int(duration.total_seconds()), target_kwh)
            override.check(self.settings, self.data.reading, control=self.control_enabled)
        self.owner.override = override
        await self._async_obey_owner()
        await self._expecting.async_wait()  # The caller may look at the plan next.
        self._steer()

    async def async_change_settings(self, settings: EntrySettings) -> None:
        """Use and keep another reserve or strategy. A reload would blip to normal mode."""
        self._rounds.settings = settings
        self.batteries.use(settings.batteries)
        options = settings.as_options()
        self.hass.config_entries.async_update_entry(self.config_entry, options=options)
        self._planning.request()
        await self._planning.async_wait()
        self._steer()

    async def async_plan_again(self) -> None:
        """Act on a change to the goals or to the use of learnt figures, and keep it."""
        self._planning.request()
        await self._planning.async_wait()
        await self._async_obey_owner()
        await self._expecting.async_wait()  # The caller may look at the plan next.
        self._steer()

    async def async_loads_changed(self) -> None:
        """Act on what the owner has asked of a load, and keep it."""
        self.loads.observe(dt_util.utcnow().timestamp())
        await self.async_plan_again()

    async def async_request_refresh(self) -> None:
        """Fetch prices now, for `homeassistant.update_entity`. The feeds keep their own limits."""
        self._force_fetch = True
        self._catch_up()
        await self._fetching.async_wait()

    async def async_test(self) -> None:
        """Run each mode briefly, whether or not Control is on."""
        self.tester.start()
        self._reporting.request()
        self._steer(by_user=True)

    async def async_stop_test(self) -> None:
        """End the test, if one is running, and keep what it has found."""
        if self.tester.running:
            await self._async_obey_owner()

    async def _async_report(self) -> None:
        await async_report(self.hass, self.config_entry, self.batteries, self.tester)
        await self._async_save_state()

    async def _async_obey_owner(self) -> None:
        if self.tester.running:
            self.tester.interrupt(dt_util.utcnow().timestamp())
            self._reporting.request()
        self._steer(by_user=True)
        await self._async_save_state()
        await self.steering.async_wait()

    @callback
    def _steer(self, *, by_user: bool = False) -> None:
        """Decide on what is known now, and tell the devices before anyone else."""
        if not self._running:
            return
        now, testing = dt_util.utcnow(), self.tester.running
        state = self._gated = self._rounds.run(now, by_user=by_user)
        if testing and not self.tester.running:
            self._reporting.request()
        self._follow_up(state)
        with self.side_faults.watch("showing the decision"):
            self._show(self._rounds.as_shown(state, now), now)

    def _follow_up(self, state: State) -> None:
        """Tell the sources what was commanded, and see to the next round."""
        self._sources.note_commands(state.now)
        self.home.note_limit(state.now, state.solar_limit or SolarLimit.NONE, self.limiter.applied)
        self._watch(self.steering.entity_ids, self._home_changed)
        for outlet in self.steering.outlets:
            self._watch(outlet.worker.entity_ids, outlet.worker.advance)
        with self.side_faults.watch("giving settings back"):
            self.stores.ledger.advance()
        review_at = state.decision and state.decision.review_at
        seconds = min((review_at or math.inf) - state.now, self.steering.shares.review_seconds)
        self._review.set(max(seconds, 1) if seconds < math.inf else None)
        self._recheck_soon()
        if (planned_for := (self.batteries.pool, self.loads.plan_key)) != self._planned_for:
            self._planned_for = planned_for
            self._planning.request()

    def _show(self, state: State, now: datetime) -> None:
        self.issues.async_update(self._problems(state), state.now)
        self._publish(state)
        clock = local_clock(self.hass.config.time_zone, now)
        slot_start = clock.floor(state.now, state.prices.slot_seconds)
        self.journal.record(int(state.now), slot_start, self.data.decision, state.reading.level_kwh)
        is_due = self._planner.outlook_due(state.plan, state.decision, state.override, state.now)
        if is_due and _LOOKING_AHEAD not in self.side_faults:  # That is tried again each minute.
            self._expecting.request()

    def _problems(self, state: State) -> Iterator[Problem]:
        has_battery = self.settings.has_battery
        yield from problems_of_the_entry(
            state, self.home, self.faults, self.side_faults, has_battery=has_battery
        )
        yield from self._rounds.problems(self.currency)
        yield from problems_of_workers(self.steering.outlets)
        yield from self.stores.problems()

    @callback
    def _home_changed(self) -> None:
        try:
            reading = self._sources.read_home(dt_util.utcnow())
            is_news = self.steering.stirred() or reading != self._rounds.wished.reading
            self._recheck_soon()
        except Exception:  # Steering will meet the same exception, and report it.
            is_news = True
        if is_news:
            self._steering.request()

    def _recheck_soon(self) -> None:
        """Decide again when a reading may have changed though no sensor has."""
        if self.tester.running:
            self._recheck.set(TEST_SECONDS)
        elif self._running and self.batteries.unsettled and not self._recheck.is_set:
            self._recheck.set(RECHECK_SECONDS)

    @callback
    def _tick(self) -> None:
        self._set_ticker()
        now = dt_util.utcnow()
        with self.side_faults.watch("counting the savings"):
            flows, reading = self.home.take_flows(now), self._sources.read_home(now)
            inputs = flows, reading, self.engine_settings(now), self.data.plan
            self._sources.count(self.savings, now, *inputs, driven=self.drives_battery)
        self._catch_up()
        if self.stores.due:
            self._saving.request()

    def _set_ticker(self) -> None:
        # A timer that fires a moment early must not fire again for the same minute.
        self._ticker.set(61 - (dt_util.utcnow().timestamp() + 1 - TICK_SECOND) % 60)

    @callback
    def _catch_up(self) -> None:
        if not self._running:
            return
        for job in (self._measuring, self._forecasting, self._fetching, self._planning):
            job.request()
        if self.side_faults:
            self._expecting.request()
        # After the jobs' first steps, in which sensors are read, but whether or not they finish.
        self.hass.loop.call_soon(self._caught_up)

    @callback
    def _caught_up(self) -> None:
        self._rounds.asked_at = dt_util.utcnow().timestamp()
        self._steering.request()

    def _watch(self, entity_ids: set[str], action: Callable[[], None]) -> None:
        """Call the action when one of the entities changes, until the entry is unloaded."""
        if new := {it for it in entity_ids if (it, action) not in self._watched}:
            self._watched.update((it, action) for it in new)
            stop = async_track_state_change_event(self.hass, new, callback(lambda _: action()))
            self.config_entry.async_on_unload(stop)

    async def _async_update_data(self) -> State:
        force, self._force_fetch = self._force_fetch, False
        with self.faults.watch("fetching prices"):
            await self.prices.async_update(dt_util.utcnow(), force=force)
            if self.prices.health(dt_util.utcnow()).needs_reauth:
                self.config_entry.async_start_reauth(self.hass)
        self._rounds.has_fetched = True
        self._planning.request()
        return self.data

    async def _async_measure(self) -> None:
        with self.faults.watch("measuring the home"):
            if await self._sources.async_measure():
                await self._async_save_state()
        self._has_measured = True
        self._watch(self.home.entity_ids | self.peaks.entity_ids, self._home_changed)
        self._planning.request()

    async def _async_read_weather(self) -> None:
        revision = self.weather.revision
        await self.weather.async_update(dt_util.utcnow())
        if self.weather.revision != revision:
            self._planning.request()

    @property
    def _is_filling_in(self) -> bool:
        """Whether the history may be half read. A decision on that would hold for its slot."""
        waited = self.hass.loop.time() - self._started_at
        return not (self._has_measured and self._rounds.has_fetched) and waited < FILLING_IN_SECONDS

    async def _async_plan(self) -> None:
        if self._running and not self._is_filling_in:
            with self.faults.watch("planning"):
                now = dt_util.utcnow()
                settings, moment = self.engine_settings(now), self._rounds.wished.moment
                wanted = self.goals.wanted(settings.battery, now)
                await self._planner.async_plan(settings, wanted, moment, now)
            self._steering.request()

    async def _async_expect(self) -> None:
        state = self._gated
        with self.side_faults.watch(_LOOKING_AHEAD):
            await self._planner.async_expect(
                state.plan, state.moment, state.decision, state.override
            )
        self._steering.request()

    async def _async_steer(self) -> None:
        self._steer()

    @callback
    def _publish(self, state: State) -> None:
        state = state if self.settings.has_battery else replace(state, decision=None)
        previous, self.data = self.data.decision, state
        self._follow_currency()
        self.async_update_listeners()
        capacity_kwh, control = self.batteries.pool.capacity_kwh, self.drives_battery
        async_announce(self.hass, self.config_entry, state, previous, capacity_kwh, control=control)

    def _follow_currency(self) -> None:
        """Call it before anything is shown. A silent source may yet name its currency."""
        if self.prices.currency or self.data.price is not None:
            self.savings.count_in(self.currency)
            for load in self.loads.by_id.values():
                load.account.count_in(self.currency, self.data.now)

    async def _async_save_state(self) -> None:
        await self.stores.async_save_state()

    async def _async_save_due(self) -> None:
        await self.stores.async_save_due()
