"""A charge switch and a discharge switch, either of which may be missing."""

import asyncio
from contextlib import suppress

from homeassistant.const import SERVICE_TURN_OFF, SERVICE_TURN_ON, STATE_OFF, STATE_ON
from homeassistant.core import Event, EventStateChangedData, callback
from homeassistant.helpers.entity_component import async_update_entity
from homeassistant.helpers.event import async_track_state_change_event

from ..engine.battery import NORMAL_MODE, Mode
from .command import Command, CommandError
from .driver import Driver

LAST_WAIT_SECONDS = 10


class SwitchDriver(Driver):
    """Turns on at most one switch, and only once the other is off."""

    @property
    def entity_ids(self) -> set[str]:
        """The switches."""
        return set(self._switches)

    @property
    def in_conflict(self) -> bool:
        """Whether both are on."""
        return sum(map(self._is_on, self._switches)) > 1

    @property
    def _switches(self) -> list[str]:
        return [s for s in (self._config.charge_switch, self._config.discharge_switch) if s]

    async def async_send(self, command: Command, *, last_chance: bool) -> bool:
        """Turn off, see that it is off, then turn on."""
        wanted = self._switch_for(command.mode)
        others = [switch for switch in self._switches if switch != wanted]
        failure = None
        # One that is on goes first, in case the other's call hangs.
        for switch in sorted(others, key=self._is_on, reverse=True):
            try:
                await self._async_write(switch, STATE_OFF, SERVICE_TURN_OFF)
            except CommandError as error:
                failure = error  # One broken switch must not leave the other on.
        if failure:
            raise failure
        if wanted:
            if last_chance and others:
                await self._async_wait_until_off(*others)
            if any(map(self._is_on, others)):
                return False
            await self._async_write(wanted, STATE_ON, SERVICE_TURN_ON)
        return True

    def contradicts(self, mode: Mode) -> bool:
        """Return whether a switch stands the wrong way."""
        wanted = self._switch_for(mode)
        return any(
            self._hass.states.is_state(switch, STATE_OFF if switch == wanted else STATE_ON)
            for switch in self._switches
        )

    def _is_on(self, switch: str) -> bool:
        return self._hass.states.is_state(switch, STATE_ON)

    async def _async_wait_until_off(self, switch: str) -> None:
        """Have a slow switch polled now, and give it a moment to report."""
        if not self._is_on(switch):
            return
        off = asyncio.Event()

        @callback
        def changed(_: Event[EventStateChangedData]) -> None:
            if not self._is_on(switch):
                off.set()

        stop_listening = async_track_state_change_event(self._hass, switch, changed)
        try:
            with suppress(TimeoutError):
                async with asyncio.timeout(LAST_WAIT_SECONDS):
                    await async_update_entity(self._hass, switch)
                    await off.wait()
        finally:
            stop_listening()

    def _switch_for(self, mode: Mode) -> str | None:
        """Return the switch that is on in this mode."""
        if mode is Mode.CHARGE:
            return self._config.charge_switch
        discharging = Mode.EXPORT if self._config.discharge_switch_forces else NORMAL_MODE
        return self._config.discharge_switch if mode is discharging else None
