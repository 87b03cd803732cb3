"""A mode select, with optional numbers for the power and the level to charge to."""

from homeassistant.const import PERCENTAGE
from homeassistant.core import State

from ...engine.battery import Mode
from ...home.units import KW_PER_UNIT, level_units, unit_of
from ..command import Command, CommandError
from ..writer import fit
from .base import Driver


class SelectDriver(Driver):
    """Sets a mode's numbers, selects its option, and gives back the numbers it has no use for."""

    @property
    def entity_ids(self) -> set[str]:
        """The select and the numbers."""
        config = self._config
        numbers = config.charge_power_number, config.export_power_number
        return {it for it in (config.mode_select, config.charge_target_number, *numbers) if it}

    @property
    def borrowable(self) -> set[str]:
        """The numbers."""
        return self.entity_ids - {self._config.mode_select}

    async def async_send(self, command: Command) -> None:
        """Write in an order that never runs a forced mode with another mode's numbers."""
        writer, config, numbers = self._writer, self._config, self._numbers(command)
        for number, value in numbers.items():
            await writer.async_borrow(number, value)
        await writer.async_write(config.mode_select or "", config.options[command.mode])
        await writer.async_give_back(keep=numbers)

    def read_back(self, mode: Mode) -> bool | None:
        """Return whether the select shows the mode's option. Some show a status instead."""
        options = self._config.options
        shown = self._writer.shown(self._config.mode_select or "")
        return shown == options[mode] if shown in options.values() else None

    def _numbers(self, command: Command) -> dict[str, float]:
        """Return the numbers to set, each in its own unit, range and step."""
        numbers = {}
        if number := self._config.power_number(command.mode):
            state = self._writer.state(number)
            power = command.power_kw / _scale(state, KW_PER_UNIT)
            if power < state.attributes.get("min", 0):
                raise CommandError(f"{number} cannot go as low as {command.power_kw:.2f} kW")
            numbers[number] = fit(state, power)
        if command.mode is Mode.CHARGE and (number := self._config.charge_target_number):
            state = self._writer.state(number)
            units = level_units(command.capacity_kwh)
            target_kwh = command.target_percent * units[PERCENTAGE]
            numbers[number] = fit(state, target_kwh / _scale(state, units), upwards=True)
        return numbers


def _scale(state: State, units: dict[str, float]) -> float:
    unit = unit_of(state)
    if unit not in units:
        raise CommandError(f"{state.entity_id} has the wrong unit: {unit}")
    return units[unit]
