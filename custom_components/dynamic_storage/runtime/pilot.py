"""Whether we are in charge of the battery, and the one place from which it is commanded."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.util import dt as dt_util

from ..control.controller import Controller
from .faults import Faults
from .job import Job
from .override import Override
from .state import State


class Pilot:
    """Holds the Control switch and the override, and passes decisions to the controller."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        controller: Controller,
        on_problem_change: Callable[[], None],
    ) -> None:
        self.controller = controller
        self.enabled = False
        self.override: Override | None = None
        self.has_let_go = False
        self._on_problem_change = on_problem_change
        self._state: State | None = None
        self._sent_override: Override | None = None
        self._faults = Faults()
        self._applying = Job(hass, entry, self._async_command)
        # A job of its own, so that a release never queues behind a command that hangs.
        self._releasing = Job(hass, entry, self._async_command)

    @property
    def problem(self) -> str | None:
        """Why the battery may not be doing as it was told."""
        return "command_failed" if self._faults else self.controller.problem

    @property
    def cause(self) -> str:
        """What made the last command fail."""
        return ", ".join(self._faults.values()) or self.controller.last_error or ""

    @callback
    def follow(self, state: State) -> None:
        """Have the decision sent, or the normal mode if there is none or control is off."""
        self._state = state if self.enabled and state.decision else None
        (self._applying if self._state else self._releasing).request()

    def expire_override(self, now: float) -> None:
        """Forget an override whose time is up."""
        if self.override and self.override.is_over(now):
            self.override = None

    async def async_wait(self) -> None:
        """Wait until what `follow` asked for has been tried."""
        await (self._applying if self._state else self._releasing).async_wait()

    async def async_let_go(self) -> None:
        """Send the normal mode for the last time."""
        self._state = None
        await self.controller.async_release(dt_util.utcnow(), final=True)
        self.has_let_go = self.controller.problem is None

    def as_stored(self) -> dict[str, Any]:
        """Return the user's wishes as JSON types."""
        return {"enabled": self.enabled, "override": self.override and asdict(self.override)}

    def restore(self, stored: Mapping[str, Any]) -> None:
        """Read what `as_stored` wrote."""
        self.override = Override.from_dict(stored["override"]) if stored["override"] else None
        self.enabled = stored["enabled"] is True

    async def _async_command(self) -> None:
        problem = self.problem
        await self._async_send()
        if self.problem != problem:
            self._on_problem_change()

    async def _async_send(self) -> None:
        state, now = self._state, dt_util.utcnow()
        if state and state.decision and state.reading.level_kwh is not None:
            by_user, self._sent_override = state.override is not self._sent_override, state.override
            with self._faults.watch("sending a command"):
                await self.controller.async_apply(
                    state.decision,
                    state.reading.level_kwh,
                    now,
                    urgent=by_user,
                    car_charging=state.reading.car_charging,
                )
                return
        else:
            self._faults.clear()
        await self.controller.async_release(now, for_now=self.enabled)
