"""How the battery is driven, and which modes that offers."""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from typing import Any, Self

from ..engine.battery import NORMAL_MODE, Mode
from .profiles import PROFILES
from .profiles.model import LEVELS, POWERS, Recipe

DEFAULT_DWELL_MINUTES = 5
RENEWAL_MINUTES = 55


class ControlMethod(StrEnum):
    """The ways to drive a battery."""

    ADVICE = "advice"
    PROFILE = "profile"
    SWITCHES = "switches"
    SELECT = "select"
    ACTIONS = "actions"


@dataclass(frozen=True)
class ControlConfig:
    """One way to drive the battery. The fields of the other ways are ignored."""

    method: ControlMethod = ControlMethod.ADVICE

    profile: str | None = None
    anchor: str | None = None
    """The id in the entity registry of the entity by which the profile's battery is known."""
    profile_modes: tuple[Mode, ...] = ()
    """Those of the profile's modes that this battery has."""
    rated_kw: float | None = None
    """What 100 % means, where a profile sets the power in percent."""

    charge_switch: str | None = None
    discharge_switch: str | None = None
    discharge_switch_forces: bool = False
    """On forces the battery to discharge; otherwise on lets it cover the house."""

    mode_select: str | None = None
    options: Mapping[Mode, str] = field(default_factory=dict)
    charge_power_number: str | None = None
    export_power_number: str | None = None
    charge_target_number: str | None = None

    actions: Mapping[Mode, list[dict[str, Any]]] = field(default_factory=dict)

    dwell_minutes: float = DEFAULT_DWELL_MINUTES
    repeat_minutes: float = 0
    """How often to send a command again, for batteries on which it times out; 0 is never."""

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        """Read what `as_dict` wrote; what is left out or empty takes its default."""
        values = dict(stored)
        values["method"] = ControlMethod(values.get("method", ControlMethod.ADVICE))
        for name in ("options", "actions"):
            values[name] = {Mode(mode): how for mode, how in values.get(name, {}).items() if how}
        values["profile_modes"] = tuple(map(Mode, values.get("profile_modes", ())))
        return cls(**values)

    def as_dict(self) -> dict[str, Any]:
        """Return the configuration as JSON types."""
        values = asdict(self)
        values["method"] = self.method.value
        values["profile_modes"] = [mode.value for mode in self.profile_modes]
        for name in ("options", "actions"):
            values[name] = {str(mode): how for mode, how in values[name].items()}
        return values

    @property
    def advice_only(self) -> bool:
        """Whether there is nothing to send commands to."""
        if self.method is ControlMethod.SWITCHES:
            return not (self.charge_switch or self.discharge_switch)
        return self.method is ControlMethod.ADVICE

    @property
    def modes(self) -> frozenset[Mode]:
        """The modes that this set-up can put the battery in."""
        if self.advice_only:
            return frozenset(Mode)
        if self.method is ControlMethod.PROFILE:
            return frozenset({NORMAL_MODE, *self.profile_modes})
        if self.method is ControlMethod.SELECT:
            return frozenset({NORMAL_MODE, *self.options})
        if self.method is ControlMethod.ACTIONS:
            return frozenset({NORMAL_MODE, *self.actions})
        modes = {NORMAL_MODE}
        if self.charge_switch:
            modes.add(Mode.CHARGE)
        if self.discharge_switch:
            modes.add(Mode.EXPORT if self.discharge_switch_forces else Mode.HOLD)
        return frozenset(modes)

    @property
    def power_settable(self) -> bool:
        """Whether every forced mode on offer can run at less than full power."""
        forced = self.modes & {Mode.CHARGE, Mode.EXPORT}
        return self.advice_only or all(self.takes_power(mode) for mode in forced)

    def takes_power(self, mode: Mode) -> bool:
        """Return whether the battery is told a power in this mode."""
        if recipe := self._recipe(mode):
            return recipe.uses(POWERS)
        if self.method is ControlMethod.SELECT:
            return self.power_number(mode) is not None
        return self._uses(mode, "power_w|power_kw")

    def takes_target(self, mode: Mode) -> bool:
        """Return whether the battery is told a level in this mode."""
        if recipe := self._recipe(mode):
            return recipe.uses(LEVELS)
        if self.method is ControlMethod.SELECT:
            return mode is Mode.CHARGE and self.charge_target_number is not None
        return self._uses(mode, "target_percent|target_kwh")

    def repeat_seconds(self, mode: Mode) -> float:
        """Return how often a mode is sent again, or 0. One that is given a duration needs it."""
        if mode is NORMAL_MODE:
            return 0
        if recipe := self._recipe(mode):
            return 60 * PROFILES[self.profile or ""].repeat_minutes * recipe.repeat
        timed = self._uses(mode, "duration_minutes|duration_seconds")
        return 60 * (self.repeat_minutes or RENEWAL_MINUTES * timed)

    def power_number(self, mode: Mode) -> str | None:
        """Return the number entity that sets this mode's power."""
        numbers = {Mode.CHARGE: self.charge_power_number, Mode.EXPORT: self.export_power_number}
        return numbers.get(mode)

    def _recipe(self, mode: Mode) -> Recipe | None:
        profile = PROFILES.get(self.profile or "") if self.method is ControlMethod.PROFILE else None
        return profile.modes.get(mode) if profile else None

    def _uses(self, mode: Mode, variables: str) -> bool:
        """Return whether a template among the mode's actions names one of the variables."""
        in_template = rf"\{{[{{%][^}}]*\b({variables})\b"
        return self.method is ControlMethod.ACTIONS and bool(
            re.search(in_template, str(self.actions.get(mode, "")))
        )
