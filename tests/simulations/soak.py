"""A long run on slow, coarse sensors, with troubles at random, often in mid-charge."""

import random
from contextlib import AsyncExitStack, asynccontextmanager

import numpy as np
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.event import _TRACK_STATE_CHANGE_DATA

from custom_components.dynamic_storage.engine.series import DAY, HOUR

from ..integration.battery import CAPACITY_KWH
from ..integration.sensors import Pace
from .judge import OWNERS_NUMBERS, RESERVE_KWH, Judge
from .markets import HISTORY_DAYS, Span
from .troubles import TROUBLES, may_overlap

SOAKED_WAYS = ("switches", "select", "actions", "script")
TROUBLE_MINUTES = (1, 4, 12, 45, 100)
# Seconds between reports of the level, of the battery's power if it has a sensor, and of the
# inverter's settings. The seed picks one home.
HOMES = ((300, 300, 60), (60, 60, 120), (300, None, 60), (600, 120, 30), (120, None, 120))
WATCHED = ("switch.control", "sensor.decision", "sensor.status")


async def async_disable_unwatched_entities(home):
    """Writing their states takes a quarter of the time."""
    registry, watched = er.async_get(home.hass), set(map(home.entity_id, WATCHED))
    await home.async_unload()
    for entity in er.async_entries_for_config_entry(registry, home.entry.entry_id):
        if entity.entity_id not in watched:
            registry.async_update_entity(
                entity.entity_id, disabled_by=er.RegistryEntryDisabler.USER
            )
    await home.async_set_up()


class Soak:
    troubles = TROUBLES

    def __init__(self, home, hass_storage, market, way, seed):
        self.home, self.hass_storage, self.market, self.way = home, hass_storage, market, way
        self.rng, self.judge = random.Random(seed), Judge(home)
        self.paces = HOMES[seed % len(HOMES)]
        self.calm_spans, self.daily_commands, self.met = [], [], []
        self.settings = None
        self._kinds = []

    async def async_start(self):
        home, battery = self.home, self.home.battery
        level, power, battery.poll_seconds = self.paces
        home.pace = {"level": Pace(level, lag=20), "battery_power": Pace(power or 3600, lag=40)}
        home.world = self.market.world()
        home.world.car_kw = lambda _: 0.0
        # Left to itself this battery runs nearly flat, so only our commands keep the reserve.
        battery.level_kwh, battery.floor_kwh = RESERVE_KWH, 0.5
        battery.settings |= OWNERS_NUMBERS
        await home.async_prepare(
            self.market.start,
            way=self.way,
            history_days=HISTORY_DAYS,
            home={} if power else {"battery_power_entity": None},
            battery={
                "reserve_percent": 100 * RESERVE_KWH / CAPACITY_KWH,
                "charge_kw": 5 if self.way == "select" else OWNERS_NUMBERS["power"] / 1000,
            },
        )
        await self.async_add_loads()
        await home.async_set_up()
        await home.async_call("switch.control", "turn_on")
        self.settings = home.entry.runtime_data.data.plan.settings
        await async_disable_unwatched_entities(home)

    async def async_add_loads(self):
        """This home has none."""

    def look(self):
        self.judge.look()

    async def async_run(self, **duration):
        await self.home.async_run(self.look, **duration)

    async def async_day(self, *, troubled):
        """Run until the next day begins."""
        home, calls = self.home, len(self.home.battery.calls)
        end = int(self.market.start.timestamp()) + (len(self.daily_commands) + 1) * DAY
        home.trace.clear()
        home.events.clear()
        if troubled:
            while end - home.now > 5 * HOUR:
                await self._async_troubles()
            await self.async_run(until=end)
        else:
            self.calm_spans.append(await Span.async_run(home, self.look, until=end))
        self.daily_commands.append(len(home.battery.calls) - calls)

    async def _async_troubles(self):
        """Wait for a charge or for a while, have one or two troubles, and let them wear off."""
        home, rng = self.home, self.rng
        until = home.now + rng.randrange(HOUR)
        while home.now < until and home.battery.mode != "charge":
            await self.async_run(minutes=5)
        await self.async_run(seconds=rng.randrange(1, 300))
        self._kinds = self._kinds or rng.sample(sorted(self.troubles), len(self.troubles))
        kinds = [self._kinds.pop()]
        if rng.random() < 0.5 and may_overlap(other := rng.choice(sorted(self.troubles)), kinds[0]):
            kinds.insert(0, other)
        async with AsyncExitStack() as stack:
            for kind in kinds:
                await stack.enter_async_context(self._trouble(kind))
                minutes = rng.choice(TROUBLE_MINUTES[: None if kind == kinds[-1] else 3])
                await self.async_run(minutes=minutes)
        await self.async_run(minutes=rng.choice((5, 30, 60)))

    @asynccontextmanager
    async def _trouble(self, kind):
        self.met.append(kind)
        episode = self.judge.begin(kind)
        async with self.troubles[kind](self):
            yield
        episode.until = self.home.now

    def history(self, until):
        running = self.home.entry.runtime_data
        edges = until // HOUR * HOUR - HOUR * np.arange(HISTORY_DAYS * 24, -1, -1)
        return [series.means(edges) for series in (running.data.prices.price, running.home.load)]

    def resources(self):
        hass = self.home.hass
        return {
            "listeners": sum(hass.bus.async_listeners().values()),
            "state trackers": sum(map(len, hass.data[_TRACK_STATE_CHANGE_DATA].callbacks.values())),
            "timers": sum(not timer.cancelled() for timer in hass.loop._scheduled),
            "shutdown jobs": len(hass._shutdown_jobs),
        }
