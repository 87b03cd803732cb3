"""Sixty days in which everything fails now and then, across a clock change."""

import random
import statistics
from collections import Counter
from itertools import groupby

import numpy as np
from homeassistant.helpers.event import _TRACK_STATE_CHANGE_DATA

from custom_components.dynamic_storage.engine.series import DAY, HOUR
from custom_components.dynamic_storage.storage import SAVE_EVERY, StoreName

from ..integration.simulation import PAST_THE_TICK, local, usual_price

DAYS = 60
RESERVE_KWH = 1.0
TROUBLES = ("price", "level", "load", "refusal", "restart", "crash")
TROUBLE_MINUTES = (2, 10, 45, 200)
LACKS = {"no_price", "no_level"}
# After the battery answers again: the pause before a retry, and one step of the simulation.
RETRY_SECONDS = 20 * 60


def drifting(shape, spread, seed):
    """Return the shape times hourly noise that persists, as real-time prices do."""
    shocks = np.random.default_rng(seed).normal(0, spread, 100 * 24)
    factors = np.exp(np.convolve(shocks, 0.7 ** np.arange(12))).tolist()
    return lambda instant: round(shape(instant) * factors[instant // HOUR % len(shocks)], 4)


def usual_load(instant):
    return 1.0 if 17 <= local(instant).hour < 22 else 0.3


class Soak:
    def __init__(self, home, hass_storage):
        self.home, self.hass_storage = home, hass_storage
        self.unreachable_until = 0
        self.priced_until = 0
        self.releases = Counter()
        self.controlled_level = None
        self.modes = []

    def check(self):
        home, battery, readings = self.home, self.home.battery, self.home.world.readings
        assert not battery.were_both_on
        if readings.get("price") is None:
            # A new slot's price is missed at the first tick in that slot.
            self.priced_until = (home.now // HOUR + 1) * HOUR + PAST_THE_TICK
        fresh = home.now < self.priced_until and readings.get("level") is None
        if home.now > self.unreachable_until and not fresh:
            assert battery.mode == "normal", f"{battery.mode} at {local(home.now)}"
        if home.status in LACKS and self.modes[-1][1] != "normal" == battery.mode:
            self.releases[home.status] += 1
        # Left to itself this battery runs flat, so only our commands keep the reserve.
        if self.controlled_level is not None:
            assert battery.level_kwh > min(self.controlled_level, RESERVE_KWH) - 0.01
        assert home.status != "error"
        in_charge = fresh and home.now > self.unreachable_until
        self.controlled_level = battery.level_kwh if in_charge else None
        self.modes.append((home.now // DAY, battery.mode))

    async def async_run_until(self, instant):
        await self.home.async_run(self.check, seconds=instant - self.home.now)

    async def async_trouble(self, kind, seconds):
        home, end = self.home, self.home.now + seconds
        self.controlled_level = None
        if kind == "refusal":
            home.battery.refusing, self.unreachable_until = True, end + RETRY_SECONDS
            await self.async_run_until(end)
            home.battery.refusing = False
        elif kind in ("restart", "crash"):
            await self._async_restart(seconds, crash=kind == "crash")
        else:
            await home.async_show(**{kind: "unavailable"})
            await self.async_run_until(end)
            await home.async_show(**{kind: None})

    async def _async_restart(self, seconds, *, crash):
        home = self.home
        # With no recorder to refill it, a crash costs what came after the last write.
        kept_until = home.now - (SAVE_EVERY[StoreName.HISTORY] + HOUR if crash else HOUR)
        before = self.history(kept_until)
        await (home.async_crash(self.hass_storage) if crash else home.async_unload())
        await home.async_run(seconds=seconds)
        await home.async_set_up()
        for was, now in zip(before, self.history(kept_until), strict=True):
            known = np.isfinite(was)
            np.testing.assert_allclose(now[known], was[known], atol=0.002)

    def history(self, until):
        coordinator = self.home.entry.runtime_data
        edges = until // HOUR * HOUR - HOUR * np.arange(90 * 24, -1, -1)
        return [
            series.means(edges) for series in (coordinator.data.prices.price, coordinator.home.load)
        ]

    def resources(self):
        hass = self.home.hass
        return {
            "listeners": sum(hass.bus.async_listeners().values()),
            "state trackers": sum(map(len, hass.data[_TRACK_STATE_CHANGE_DATA].callbacks.values())),
            "timers": sum(not timer.cancelled() for timer in hass.loop._scheduled),
            "shutdown jobs": len(hass._shutdown_jobs),
        }


async def test_sixty_days_of_trouble(home, hass_storage, no_outlook):
    rng, soak = random.Random(4), Soak(home, hass_storage)
    home.world.price = drifting(usual_price, 0.2, seed=1)
    home.world.load_kw = drifting(usual_load, 0.2, seed=2)
    home.longest_step, home.battery.sensor_step = 900, 0.2
    await home.async_start("2026-10-01T02:00:00+02:00", control=True, history_days=14)
    start, resources, calls = home.now, [], []

    for day in range(start, start + DAYS * DAY, DAY):
        for hour in sorted(rng.sample(range(0, 20, 4), rng.choice((0, 1, 1, 2, 3)))):
            await soak.async_run_until(day + hour * HOUR + rng.randrange(1800))
            await soak.async_trouble(rng.choice(TROUBLES), 60 * rng.choice(TROUBLE_MINUTES))
        await soak.async_run_until(day + DAY)
        assert home.status == "controlling"
        resources.append(soak.resources())
        calls.append(len(home.battery.calls) - sum(calls))

    for name in resources[0]:
        counts = [day[name] for day in resources]
        assert max(counts[-20:]) <= max(counts[:10]), name
    for series in soak.history(home.now):
        assert np.isfinite(series[-(DAYS + 14) * 24 :]).mean() > 0.9
    changes = [len(list(groupby(day))) - 1 for _, day in groupby(soak.modes, lambda it: it[0])]
    print(f"Mode changes a day: median {statistics.median(changes)}, most {max(changes)}")
    print(f"Service calls a day: median {statistics.median(calls)}, most {max(calls)}")
    print(f"Modes ended for lack of data: {dict(soak.releases)}")
    assert soak.releases.keys() == LACKS, "the seed must meet both"
    assert 2 <= statistics.median(calls) < 24
    assert home.notices == {}
