"""All that goes wrong in the soak. Each trouble is a context in which the clock runs on."""

from contextlib import asynccontextmanager
from functools import partial

import numpy as np

from custom_components.dynamic_storage.engine.series import HOUR

from ..integration.battery import tapering

# The history is written every six hours, and there is no recorder to refill it.
LOST_IN_A_CRASH_SECONDS = 7 * HOUR


@asynccontextmanager
async def _battery(soak, **attributes):
    battery = soak.home.battery
    before = {name: getattr(battery, name) for name in attributes}
    vars(battery).update(attributes)
    yield
    vars(battery).update(before)


@asynccontextmanager
async def _shown(soak, **readings):
    await soak.home.async_show(**readings)
    yield
    await soak.home.async_show(**dict.fromkeys(readings))


def _frozen(soak):
    return _shown(soak, level=soak.home.battery.percent)


@asynccontextmanager
async def _glitch(soak):
    async with _shown(soak, level=soak.rng.choice((0, 100))):
        await soak.async_run(seconds=min(soak.home.pace["level"].every, 60))
    yield


@asynccontextmanager
async def _car(soak):
    world = soak.home.world
    before, world.car_kw = world.car_kw, lambda _: 7.0
    yield
    world.car_kw = before


@asynccontextmanager
async def _control_off(soak):
    await soak.home.async_call("switch.control", "turn_off")
    yield
    await soak.home.async_call("switch.control", "turn_on")


@asynccontextmanager
async def _restart(soak, *, crash):
    home = soak.home
    kept_until = home.now - (LOST_IN_A_CRASH_SECONDS if crash else HOUR)
    before = soak.history(kept_until)
    await (home.async_crash(soak.hass_storage) if crash else home.async_unload())
    yield
    await home.async_set_up()
    for was, now in zip(before, soak.history(kept_until), strict=True):
        known = np.isfinite(was)
        np.testing.assert_allclose(now[known], was[known], atol=0.002)


TROUBLES = {
    "no price": partial(_shown, price="unavailable"),
    "no level": partial(_shown, level="unavailable"),
    "no load": partial(_shown, load="unavailable"),
    "frozen level": _frozen,
    "level glitch": _glitch,
    "offline": partial(_battery, online=False),
    "refused": partial(_battery, refusing=True),
    "lost": partial(_battery, losing=True),
    "slow": partial(_battery, delay_seconds=25),
    "late": partial(_battery, late_seconds=70),
    "power cut": partial(_battery, grid_up=False),
    "cold": partial(_battery, accepts_kw=lambda _: 1.5),
    "taper": partial(_battery, accepts_kw=tapering),
    "full early": partial(_battery, full_kwh=9.2),
    "car": _car,
    "control off": _control_off,
    "restart": partial(_restart, crash=False),
    "crash": partial(_restart, crash=True),
}
OUT_OF_REACH = {"offline", "refused", "lost", "power cut", "restart", "crash"}
"""No command can help while one of these lasts."""
STOPPED = {"restart", "crash"}
BLIND = {"no level", "frozen level", "level glitch"}
# Two of a group would undo each other's changes.
_GROUPS = (BLIND, STOPPED, {"cold", "taper"})


def may_overlap(outer, inner):
    alike = outer == inner or any({outer, inner} <= group for group in _GROUPS)
    return not alike and outer not in STOPPED
