"""A charge switch and a discharge switch, either of which may be missing."""

from homeassistant.const import SERVICE_TURN_OFF, SERVICE_TURN_ON, STATE_OFF, STATE_ON

from ..engine.battery import NORMAL_MODE, Mode
from .command import Command, CommandError
from .driver import Driver


class SwitchDriver(Driver):
    """Turns on at most one switch, and only once the other is off."""

    @property
    def entity_ids(self) -> set[str]:
        """The switches."""
        return set(self._switches)

    @property
    def _switches(self) -> list[str]:
        return [s for s in (self._config.charge_switch, self._config.discharge_switch) if s]

    async def async_send(self, command: Command, *, last_chance: bool) -> bool:
        """Turn off, see that it is off, then turn on."""
        wanted = self._switch_for(command.mode)
        others = [switch for switch in self._switches if switch != wanted]
        failure = None
        for switch in others:
            try:
                await self._async_write(switch, STATE_OFF, SERVICE_TURN_OFF)
            except CommandError as error:
                failure = error  # One broken switch must not leave the other on.
        if failure:
            raise failure
        if wanted:
            # With no later call to wait for, a call that succeeded has to be proof enough.
            if not last_chance and any(self._hass.states.is_state(s, STATE_ON) for s in others):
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

    def _switch_for(self, mode: Mode) -> str | None:
        """Return the switch that is on in this mode."""
        if mode is Mode.CHARGE:
            return self._config.charge_switch
        discharging = Mode.EXPORT if self._config.discharge_switch_forces else NORMAL_MODE
        return self._config.discharge_switch if mode is discharging else None
