"""A mode select, with optional numbers for the power and the level to charge to."""

import math

from homeassistant.const import PERCENTAGE, SERVICE_SELECT_OPTION
from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import entity_registry as er

from ..engine.battery import Mode
from ..home.units import KW_PER_UNIT, level_units, number_of, unit_of
from .command import Command, CommandError
from .config import ControlConfig
from .driver import Driver


class SelectDriver(Driver):
    """Sets a mode's numbers, selects its option, and puts back the numbers it has no use for."""

    def __init__(self, hass: HomeAssistant, config: ControlConfig) -> None:
        super().__init__(hass, config)
        self._select = config.mode_select or ""
        self._put_back: dict[str, tuple[float | None, float]] = {}
        """For each number, the value that a mode had set and the original that replaced it."""

    @property
    def entity_ids(self) -> set[str]:
        """The select."""
        return {self._select}

    def prepare(self, command: Command) -> None:
        """Note the numbers' values, which often limit normal mode too."""
        for number in self._settings(command):
            value = number_of(self._state(number))
            ours, original = self._put_back.pop(number, (None, 0.0))
            if value is not None:
                # A slow entity may still show the value of our last command.
                self.originals.setdefault(self._key(number), original if value == ours else value)

    async def async_send(self, command: Command, *, last_chance: bool) -> bool:
        """Write in an order that never runs a forced mode with another mode's numbers."""
        config = self._config
        settings = self._settings(command)
        for number, value in settings.items():
            await self._async_set(number, value)
        option = config.options[command.mode]
        await self._async_write(self._select, option, SERVICE_SELECT_OPTION, option=option)
        numbers = (
            config.charge_power_number,
            config.export_power_number,
            config.charge_target_number,
        )
        for unused in numbers:
            if unused and unused not in settings:
                await self._async_put_back(unused)
        return True

    def contradicts(self, mode: Mode) -> bool:
        """Return whether the select shows another of its options. Some show a status instead."""
        state = self._hass.states.get(self._select)
        return (
            state is not None
            and state.state != self._config.options[mode]
            and state.state in self._config.options.values()
        )

    def _settings(self, command: Command) -> dict[str, float]:
        """Return the numbers to set, each in its own unit, range and step."""
        settings = {}
        if number := self._config.power_number(command.mode):
            state = self._state(number)
            power = command.power_kw / _scale(state, KW_PER_UNIT)
            if power < state.attributes.get("min", 0):
                raise CommandError(f"{number} cannot go as low as {command.power_kw:.2f} kW")
            settings[number] = _fit(state, power, upwards=False)
        if command.mode is Mode.CHARGE and (number := self._config.charge_target_number):
            state = self._state(number)
            units = level_units(command.capacity_kwh)
            target_kwh = command.target_percent * units[PERCENTAGE]
            settings[number] = _fit(state, target_kwh / _scale(state, units), upwards=True)
        return settings

    async def _async_set(self, number: str, value: float) -> None:
        await self._async_write(number, value, "set_value", value=value)

    async def _async_put_back(self, number: str) -> None:
        key = self._key(number)
        if (original := self.originals.get(key)) is None:
            self._written.pop(number, None)
            return
        ours = self._written.get(number)
        await self._async_set(number, original)
        self._put_back[number] = (ours if isinstance(ours, float) else None, original)
        del self.originals[key], self._written[number]

    def _key(self, entity_id: str) -> str:
        """Return a name for the entity that survives renaming."""
        entry = er.async_get(self._hass).async_get(entity_id)
        return entry.id if entry else entity_id


def _scale(state: State, units: dict[str, float]) -> float:
    unit = unit_of(state)
    if unit not in units:
        raise CommandError(f"{state.entity_id} has the wrong unit: {unit}")
    return units[unit]


def _fit(state: State, value: float, *, upwards: bool) -> float:
    """Return the nearest value on that side which the number accepts."""
    lowest, highest = state.attributes.get("min", 0), state.attributes.get("max", math.inf)
    if step := state.attributes.get("step"):
        steps = round((value - lowest) / step, 6)
        value = lowest + step * (math.ceil(steps) if upwards else math.floor(steps))
    return float(min(max(round(value, 6), lowest), highest))
