"""Decides when the battery is told what."""

import asyncio
import math
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any, Literal

from homeassistant.core import HomeAssistant

from ..const import LOGGER
from ..engine.battery import NORMAL_MODE, Battery, Mode
from ..engine.decision import Decision
from ..engine.reasons import Reason
from .command import FORCED_MODES, Command, revision
from .config import ControlConfig, ControlMethod
from .driver import Driver
from .link import SLACK_SECONDS, Link, Save
from .mode_select import SelectDriver
from .reckoning import Reckoning
from .sequences import SequenceDriver, repeat_minutes
from .switches import SwitchDriver
from .watch import Watch

STORED_VERSION = 1
POWER_RAISE_SECONDS = 15 * 60
LAST_ATTEMPTS = 3
# Home Assistant waits 20 seconds for us when it stops.
LAST_ATTEMPTS_SECONDS = 10

_LIMITS = frozenset({Reason.CAR_CHARGING, Reason.GRID_LIMIT, Reason.EMPTY, Reason.FULL})


def _driver(hass: HomeAssistant, config: ControlConfig) -> Driver:
    if config.method is ControlMethod.SELECT:
        return SelectDriver(hass, config)
    if config.method is ControlMethod.ACTIONS:
        return SequenceDriver(hass, config)
    return SwitchDriver(hass, config)


class Controller:
    """Keeps the battery in the decided mode with few commands, or else in its normal one."""

    def __init__(
        self,
        hass: HomeAssistant,
        config: ControlConfig,
        battery: Battery,
        async_save: Save | None = None,
    ) -> None:
        """`async_save` writes `as_stored` to disk; it runs before the battery leaves normal."""
        self.battery = battery
        self._config = config
        self._link = Link(_driver(hass, config), async_save)
        self._watch = Watch()
        self._reckoning = Reckoning()
        self._lock = asyncio.Lock()
        self._clock_read = self._clock_set_back = 0.0
        self._releases = 0
        self._decided: Mode | None = None
        self._floor_kwh = 0.0
        self._dwell_until = -math.inf
        self._ignored = False

    @property
    def entity_ids(self) -> set[str]:
        """The entities whose changes can let a waiting command go on."""
        return set() if self._config.advice_only else self._link.driver.entity_ids

    @property
    def active_mode(self) -> Mode | None:
        """The mode in which we hold the battery, if we do."""
        return self._link.sent.mode if self._decided and self._link.sent else None

    @property
    def problem(self) -> Literal["command_failed", "command_ignored"] | None:
        """What keeps the battery from doing as decided."""
        if self._link.failing(NORMAL_MODE) or self._link.failing(self._decided or NORMAL_MODE):
            return "command_failed"
        return "command_ignored" if self._decided and self._ignored else None

    @property
    def last_error(self) -> str | None:
        """Why the last command that failed did so."""
        return self._link.last_error

    def restore(self, stored: Mapping[str, Any]) -> None:
        """Read what `as_stored` wrote. Raises KeyError, TypeError or ValueError if damaged."""
        if stored["version"] != STORED_VERSION:
            raise ValueError(f"unknown version {stored['version']}")
        self._link.restore(stored)

    def as_stored(self) -> dict[str, Any]:
        """Return what a restart needs to clean up."""
        return {"version": STORED_VERSION, **self._link.as_stored()}

    def assume_unknown(self) -> None:
        """Have the normal mode sent next, because the record of the last command is lost."""
        self._link.doubt()

    async def async_apply(
        self,
        decision: Decision,
        level_kwh: float,
        now: datetime,
        *,
        urgent: bool = False,
        car_charging: bool = False,
    ) -> None:
        """Bring the battery into line with a decision. `urgent` skips every waiting time."""
        if self._config.advice_only:
            return
        releases, instant = self._releases, self._steady(now)
        async with self._lock:
            if releases != self._releases:
                return
            link = self._link
            self._decided = decision.mode
            self._reckoning.note(self.battery, link.sent, level_kwh, instant)
            if urgent:
                link.end_pause(decision.mode)
                self._watch.forgive(decision.mode)
            await link.async_confirm_normal(instant)
            if link.in_doubt:
                await self._async_normal(instant)
            self._check_obedience(decision, level_kwh, instant)
            wanted = self._command(decision, instant)
            if link.in_doubt:
                return
            if wanted.mode is NORMAL_MODE:
                self._floor_kwh = decision.target_kwh if decision.mode is NORMAL_MODE else 0.0
            if link.sent and link.sent.mode is wanted.mode:
                await self._async_renew(link.sent, wanted, level_kwh, instant)
            elif (
                urgent
                or wanted.mode is not decision.mode
                or instant >= self._dwell_until
                or self._cannot_wait(decision, level_kwh, car_charging)
            ):
                await self._async_change(wanted, instant, releases)
            if link.in_doubt:
                await self._async_normal(instant)
            await link.async_confirm_normal(instant)

    async def async_release(
        self, now: datetime, *, for_now: bool = False, final: bool = False
    ) -> None:
        """Leave the battery in normal mode.

        `for_now` says that control stays on, and only a decision is lacking. `final` says that no
        later call can finish the job.
        """
        if self._config.advice_only:
            return
        link, instant = self._link, self._steady(now)
        self._releases += 1
        link.hurry()
        async with self._lock:
            if self._decided:
                link.end_pause(NORMAL_MODE)
            self._decided = None
            self._watch.restart()
            if final:
                await self._async_last_normal(instant)
            elif link.owes_normal:
                await link.async_confirm_normal(instant)
                await self._async_normal(instant)
            if for_now:
                return  # The dwell time runs on, so that data that comes and goes cannot flap.
            self._dwell_until = -math.inf
            if not link.owes_normal:
                link.forget()  # Whoever has the battery now may change anything.

    def _steady(self, now: datetime) -> float:
        """Return seconds that never run backwards, so that setting the clock delays nothing."""
        instant = now.timestamp()
        self._clock_set_back += max(self._clock_read - instant, 0.0)
        self._clock_read = instant
        return instant + self._clock_set_back

    @property
    def _normal(self) -> Command:
        return Command.build(self.battery, NORMAL_MODE, 0.0, None)

    def _command(self, decision: Decision, now: float) -> Command:
        """Return the decision's command, or the normal one where that is not to be had."""
        mode = decision.mode
        if (
            mode not in self._config.modes
            or (mode in FORCED_MODES and decision.power_kw is not None and decision.power_kw <= 0)
            or (mode is Mode.EXPORT and not self._reckoning.may_export(self.battery))
            or not self._link.may_try(mode, now)
            or self._watch.rests(mode, now)
        ):
            return self._normal
        return Command.build(self.battery, mode, decision.target_kwh, decision.power_kw)

    def _cannot_wait(self, decision: Decision, level_kwh: float, car_charging: bool) -> bool:
        """Return whether the present mode has to end, however short it was."""
        sent = self._link.sent
        if sent is None or sent.mode in FORCED_MODES:
            return True
        floor_kwh = max(self._floor_kwh, self.battery.reserve_kwh)
        # A battery that cannot rest would be back in normal mode after each charge, and flap.
        can_rest = not self._config.modes.isdisjoint({Mode.HOLD, Mode.IDLE})
        if sent.mode is NORMAL_MODE and can_rest and (car_charging or level_kwh <= floor_kwh):
            return True
        return decision.reason in _LIMITS

    def _check_obedience(self, decision: Decision, level_kwh: float, now: float) -> None:
        """Have a command that the battery ignores sent again, while attempts are left."""
        link, watch = self._link, self._watch
        sent = link.sent
        if sent and sent.mode is decision.mode:
            sent = replace(sent, target_kwh=decision.target_kwh)  # It moves without being sent.
        if (
            sent
            and sent.mode is not NORMAL_MODE
            and (link.contradicted(now) or watch.ignored(sent, level_kwh, now))
        ):
            watch.count(sent.mode, now)
            if watch.rests(sent.mode, now):
                LOGGER.warning("The battery ignores mode %s, so it goes back to normal", sent.mode)
            link.forget()
        self._ignored = watch.alarmed(now) or self._reckoning.alarmed(self.battery)

    async def _async_renew(
        self, sent: Command, wanted: Command, level_kwh: float, now: float
    ) -> None:
        """Send the present mode again if its numbers no longer serve, or a repeat is due."""
        age = now - self._link.sent_at + SLACK_SECONDS
        may_raise = age >= POWER_RAISE_SECONDS
        revised = revision(self._config, sent, wanted, level_kwh, may_raise=may_raise)
        if 0 < 60 * repeat_minutes(self._config, sent.mode) <= age:
            self._link.driver.forget()
            revised = wanted
        if revised:
            await self._link.async_send(revised, now)

    async def _async_change(self, wanted: Command, now: float, releases: int) -> None:
        link = self._link
        self._watch.restart()
        if (
            wanted.mode is not NORMAL_MODE
            and link.owes_normal
            and not link.driver.undoes_other_modes
        ):
            await link.async_send(self._normal, now)
        if not link.in_doubt and releases == self._releases:
            await link.async_send(wanted, now)
        if wanted.mode is self._decided and not link.in_doubt:
            self._dwell_until = now + 60 * self._config.dwell_minutes - SLACK_SECONDS

    async def _async_normal(self, now: float) -> None:
        """Send the normal mode unless that is done, or failed a moment ago."""
        link = self._link
        if not link.normal_is_sent and link.may_try(NORMAL_MODE, now):
            await link.async_send(self._normal, now)
        await link.async_confirm_normal(now)

    async def _async_last_normal(self, now: float) -> None:
        """Send the normal mode if it is owed, and again while it fails quickly."""
        link, loop = self._link, asyncio.get_running_loop()
        if not link.owes_normal:
            return
        if link.driver.contradicts(NORMAL_MODE):
            link.forget()
        give_up_at = loop.time() + LAST_ATTEMPTS_SECONDS
        for _ in range(LAST_ATTEMPTS):
            if not link.normal_is_sent and loop.time() < give_up_at:
                await link.async_send(self._normal, now, last_chance=True)
        await link.async_confirm_normal(now)
