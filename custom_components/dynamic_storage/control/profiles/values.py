"""Turns a step's variables into what its entity or action takes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from homeassistant.const import PERCENTAGE, UnitOfElectricCurrent, UnitOfTime
from homeassistant.core import State
from homeassistant.util.unit_conversion import DurationConverter

from ...engine.battery import Mode
from ...home.units import KW_PER_UNIT, number_of, unit_of
from ..calls import Value as Written
from ..command import Command, CommandError
from ..writer import clamped, fit
from .discovery import Installation
from .figures import figure_of
from .model import POWERS, Quantity, Ref, Step, Value, Variable


def entity_id_of(battery: Installation, ref: Ref) -> str:
    """Return a control's entity id as it is now."""
    if not (entry := battery.control(ref)):
        raise CommandError(f"{battery.profile.name} no longer has {ref}")
    return entry.entity_id


def _as_number(saved: Any) -> Any:
    """States are text, and actions take whole watts."""
    try:
        number = float(saved)
    except TypeError, ValueError:
        return saved
    return int(number) if number.is_integer() else number


@dataclass(frozen=True)
class Values:
    """One command for one battery. Its methods raise CommandError."""

    battery: Installation
    command: Command
    rated_kw: float | None
    now: datetime
    """In local time, which inverters keep."""
    saved: Mapping[str, Any] = field(default_factory=dict)
    """States from before a solar limit, by `ref` or `ref@attribute`."""

    def for_action(self, value: Value) -> Any:
        """Return an action's data, or a part of it."""
        if isinstance(value, Mapping):
            # An action has its own default for a setting that the config entry lacks.
            filled = {name: self.for_action(inner) for name, inner in value.items()}
            return {name: inner for name, inner in filled.items() if inner is not None}
        return self._plain(value) if isinstance(value, Variable) else value

    def for_entity(self, step: Step, state: State) -> Written:
        """Return what to write, in the entity's unit, range and step."""
        value = step.value
        if isinstance(value, bool):
            return "on" if value else "off"
        if isinstance(value, int | float):
            return clamped(state, value)
        if not isinstance(value, Variable):
            return str(value)
        if value.quantity in POWERS:
            return self._power(value, state)
        if value.quantity is Quantity.DURATION:
            return self._duration(state)
        if value.quantity in (Quantity.MIN, Quantity.MAX):
            return float(state.attributes[value.quantity])
        if isinstance(plain := self._plain(value), str):
            return plain
        return fit(state, plain, upwards=step.round_up or self.command.mode is Mode.CHARGE)

    @property
    def _power_kw(self) -> float:
        """The command's power. Some integrations refuse more than the battery can take."""
        kind = "charge_power" if self.command.mode is Mode.CHARGE else "discharge_power"
        return min(self.command.power_kw, figure_of(self.battery, kind) or math.inf)

    def _plain(self, variable: Variable) -> Any:
        battery, minutes = self.battery, self.battery.profile.duration_minutes
        match variable.quantity:
            case Quantity.WATTS:
                return variable.sign * math.floor(round(1000 * self._power_kw, 3))
            case Quantity.TARGET:
                return self.command.target_percent
            case Quantity.DEPTH:
                return 100 - self.command.target_percent
            case Quantity.MINUTES:
                return math.ceil(minutes)
            case Quantity.NOW:
                return f"{self.now:%H:%M}:00"
            case Quantity.UNTIL:
                return f"{self.now + timedelta(minutes=minutes):%H:%M}:00"
            case Quantity.ENTRY:
                return battery.anchor.config_entry_id
            case Quantity.SETTING:
                return battery.setting(variable.name or "")
            case Quantity.SAVED:
                return _as_number(
                    self.saved.get("@".join(filter(None, (variable.ref, variable.name))))
                )
            case Quantity.DEVICE:
                entry = battery.control(variable.ref or "")
                return entry and entry.device_id
        return entity_id_of(battery, variable.ref or "")

    def _power(self, variable: Variable, state: State) -> float:
        in_watts = variable.quantity is Quantity.WATTS
        size = self._power_kw / (0.001 if in_watts else self._kw_per_unit(state))
        # Steps count from zero here: a minimum of -1 stands for no limit.
        step = state.attributes.get("step") or 1
        size = round(step * math.floor(round(size / step, 6)), 6)
        if not size or size < state.attributes.get("min", 0):
            raise CommandError(f"{state.entity_id} cannot go as low as {self._power_kw:.2f} kW")
        power = clamped(state, variable.sign * size)
        if power * variable.sign <= 0:
            raise CommandError(f"{state.entity_id} does not take {variable.sign * size:g}")
        return power

    def _kw_per_unit(self, state: State) -> float:
        unit, voltage = unit_of(state), self.battery.profile.voltage
        if unit in KW_PER_UNIT:
            return KW_PER_UNIT[unit]
        if unit == PERCENTAGE and self.rated_kw:
            return self.rated_kw / 100
        if unit == UnitOfElectricCurrent.AMPERE and voltage:
            sensor = entity_id_of(self.battery, voltage)
            if (volts := number_of(self.battery.hass.states.get(sensor)) or 0) <= 0:
                raise CommandError(f"{sensor} shows no voltage", missing={sensor})
            return volts / 1000
        raise CommandError(f"{state.entity_id} has the wrong unit: {unit}")

    def _duration(self, state: State) -> Written:
        minutes = self.battery.profile.duration_minutes
        if options := state.attributes.get("options"):
            enough = [it for it in options if it.isdigit() and int(it) >= minutes]
            if not enough:
                raise CommandError(f"{state.entity_id} has no option of {minutes:g} minutes")
            return str(min(enough, key=int))
        if (unit := unit_of(state)) not in DurationConverter.VALID_UNITS:
            raise CommandError(f"{state.entity_id} has the wrong unit: {unit}")
        return fit(
            state, DurationConverter.convert(minutes, UnitOfTime.MINUTES, unit), upwards=True
        )
