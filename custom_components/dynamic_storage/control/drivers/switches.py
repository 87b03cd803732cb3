"""A charge switch and a discharge switch, either of which may be missing."""

from homeassistant.const import STATE_OFF, STATE_ON

from ...engine.battery import NORMAL_MODE, Mode
from ..command import Command, CommandError
from .base import Driver

# A switch that still reads on after each of these waits is turned off again.
WAITS_FOR_OFF_SECONDS = (75, 120, 240)


class SwitchDriver(Driver):
    """Turns on at most one switch, and only once the other reads off."""

    @property
    def entity_ids(self) -> set[str]:
        """The switches."""
        return {it for it in (self._config.charge_switch, self._config.discharge_switch) if it}

    async def async_send(self, command: Command) -> None:
        """Turn off, see that it is off, then turn on."""
        writer, wanted = self._writer, self._switch_for(command.mode)
        others = sorted(self.entity_ids - {wanted}, key=self._is_on, reverse=True)
        # One that is on goes first, in case the other's call hangs.
        await writer.async_each(writer.async_write(switch, STATE_OFF) for switch in others)
        if wanted:
            for switch in others:
                await self._async_see_off(switch)
            await writer.async_write(wanted, STATE_ON)

    def read_back(self, mode: Mode) -> bool | None:
        """Return whether every switch stands the right way."""
        wanted = self._switch_for(mode)
        shown = {switch: self._writer.shown(switch) for switch in self.entity_ids}
        if any(it == (STATE_OFF if switch == wanted else STATE_ON) for switch, it in shown.items()):
            return False
        return all(shown.values()) or None

    async def _async_see_off(self, switch: str) -> None:
        for attempt, seconds in enumerate(WAITS_FOR_OFF_SECONDS):
            if attempt:
                await self._writer.async_write(switch, STATE_OFF)
            if await self._writer.async_wait_for(switch, lambda: not self._is_on(switch), seconds):
                return
        raise CommandError(f"{switch} was turned off, but stays on")

    def _is_on(self, switch: str) -> bool:
        return self._writer.shown(switch) == STATE_ON

    def _switch_for(self, mode: Mode) -> str | None:
        """Return the switch that is on in this mode."""
        if mode is Mode.CHARGE:
            return self._config.charge_switch
        discharging = Mode.EXPORT if self._config.discharge_switch_forces else NORMAL_MODE
        return self._config.discharge_switch if mode is discharging else None
