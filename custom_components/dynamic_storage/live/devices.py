"""All that an entry drives: its batteries, its solar limit and its loads."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine, Iterator
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..devices.battery.pool import Batteries
from ..devices.loads.load import Cause
from ..devices.loads.loads import Loads
from ..devices.loads.workers import Surroundings
from ..devices.solar.limiter import Limiter
from ..engine.battery import Mode
from ..support.faults import Faults
from ..support.storage import Storable
from .settings import EntrySettings
from .state import State


class Devices:
    """Each has a worker of its own, so that none waits for another."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        settings: EntrySettings,
        faults: Faults,
        async_save: Callable[[], Awaitable[None]],
        on_change: Callable[[], None],
    ) -> None:
        self.batteries = Batteries(hass, entry, settings, faults, async_save, on_change)
        self.limiter = Limiter(hass, entry, settings, faults, async_save, on_change)
        around = Surroundings(hass, entry, faults, async_save, on_change, settings.grid)
        self.loads = Loads(around, settings.loads, settings.home.car_entity)
        self._faults = faults

    @property
    def parts(self) -> dict[str, Storable]:
        """What outlives a restart, by the name of its part in the store."""
        return {
            "solar_limit": self.limiter,
            **self.batteries.learnings,
            **self.loads.parts,
            **self.batteries.controllers,
        }

    def read_backs(self) -> Iterator[tuple[set[str], Callable[[], None]]]:
        """Yield the entities that show a command, each with what to call when they change."""
        for unit in self.batteries.units:
            yield unit.controller.entity_ids, unit.controller.advance
        yield self.limiter.entity_ids, self.limiter.advance

    def assume_unknown(self) -> None:
        """Owe each its normal state, since the store that would say so is lost."""
        for unit in self.batteries.units:
            unit.controller.assume_unknown()
        self.limiter.assume_unknown()
        self.loads.assume_unknown()

    def limit_solar(self, state: State, *, allowed: bool, dark: bool, by_user: bool) -> None:
        """Hold solar back as planned. An export by the owner's wish goes first."""
        exporting = state.override and state.override.mode is Mode.EXPORT
        plan = state.plan if allowed and not (self._faults or exporting) else None
        self.limiter.follow(plan, dark=dark, by_user=by_user)

    def steer_loads(self, state: State, *, control: bool, by_user: bool) -> bool:
        """Pass the loads' decisions on, and tell whether they call for a new plan."""
        without = Cause.LEARNING if state.learning and state.price is not None else Cause.NO_PRICE
        decisions, without = ({}, Cause.ERROR) if self._faults else (state.load_decisions, without)
        return self.loads.follow(decisions, without, state.now, control=control, by_user=by_user)

    async def async_wait(self) -> None:
        """Wait a few seconds for what is in flight."""
        await asyncio.gather(
            *(it.async_wait() for it in (self.batteries, self.limiter, self.loads))
        )

    def letting_go(self, now: float, seconds: float) -> list[Coroutine[Any, Any, None]]:
        """Return the jobs that hand each back within so many seconds."""
        return [
            self.batteries.async_let_go(seconds),
            self.limiter.async_let_go(seconds),
            self.loads.async_let_go(now, seconds),
        ]
