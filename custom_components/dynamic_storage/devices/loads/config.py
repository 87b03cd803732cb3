"""The two kinds of load as their subentries describe them. Impossible values raise ValueError."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import time
from enum import StrEnum
from typing import Any, Final

from homeassistant.config_entries import ConfigSubentry

VERSION: Final = 1
LEAST_AMPS: Final = 6
# Entities change these in the subentry, and they count without a reload.
LIVE_FIELDS: Final = frozenset({"amount", "ready_by"})

type Actions = Sequence[dict[str, Any]]


class Kind(StrEnum):
    """The subentry types."""

    FLEXIBLE = "flexible_load"
    APPLIANCE = "appliance"


class Need(StrEnum):
    """What the amount counts."""

    ENERGY = "energy"
    HOURS = "hours"
    LEVEL = "level"


UNITS: Final = {Need.ENERGY: "kWh", Need.HOURS: "h", Need.LEVEL: "%"}
MOST: Final = {Need.ENERGY: 300, Need.HOURS: 24, Need.LEVEL: 100}


@dataclass(frozen=True, kw_only=True)
class LoadConfig:
    """What both kinds have."""

    ready_by: str = "07:00:00"
    present_entity: str | None = None
    """Shows that the car is plugged in, or the appliance armed."""
    present_states: Sequence[str] = ("on",)
    only_if_entity: str | None = None
    """Must be `on` or `home` as well."""
    power_entity: str | None = None
    energy_entity: str | None = None
    start_actions: Actions = ()

    def __post_init__(self) -> None:
        time.fromisoformat(self.ready_by)

    @property
    def meter(self) -> str | None:
        """The sensor whose history shows what the load drew."""
        return self.power_entity or self.energy_entity

    @property
    def entity_ids(self) -> set[str]:
        """All entities that it names."""
        named = (getattr(self, it.name) for it in fields(self) if it.name.endswith("_entity"))
        return set(filter(None, named))


@dataclass(frozen=True, kw_only=True)
class FlexibleConfig(LoadConfig):
    """A load that can pause. Without `present_entity` it runs daily."""

    power_kw: float
    amount: float
    need: str = Need.ENERGY
    full_states: Sequence[str] = ()
    """Those of `present_states` in which the car takes no more."""
    level_entity: str | None = None
    capacity_kwh: float = 0.0

    switch_entity: str | None = None
    """A switch, or a select with the two options. Without one, the actions drive it."""
    run_option: str = "on"
    pause_option: str = "off"
    pause_actions: Actions = ()
    least_on_minutes: float = 10
    least_off_minutes: float = 10

    current_entity: str | None = None
    current_actions: Actions = ()
    phases: float = 1
    volts: float = 230
    current_minutes: float = 5
    """The least time between two changes of the current."""

    def __post_init__(self) -> None:
        super().__post_init__()
        need = Need(self.need)
        if not (0 < self.power_kw < math.inf and self.kw_per_amp > 0):
            raise ValueError("a load's power, phases and voltage must be above 0")
        if not 0 <= self.amount <= MOST[need]:
            raise ValueError(f"a load's amount must lie between 0 and {MOST[need]} {UNITS[need]}")
        if need is Need.LEVEL and not (self.level_entity and self.capacity_kwh > 0):
            raise ValueError("a target level needs the car's sensor and capacity")
        if not (self.switch_entity or (self.start_actions and self.pause_actions)):
            raise ValueError("a load needs a switch, a select, or actions to start and pause it")

    @property
    def kw_per_amp(self) -> float:
        """The power of each ampere."""
        return self.phases * self.volts / 1000

    @property
    def most_amps(self) -> int:
        """The current at full power. Data sheets round: 11 kW is 16 A."""
        return round(self.power_kw / self.kw_per_amp)

    @property
    def takes_current(self) -> bool:
        """Whether it can be told to run at less than full power."""
        return bool(self.current_entity or self.current_actions) and self.most_amps > LEAST_AMPS

    @property
    def is_settable(self) -> bool:
        """Whether it is ever told to. Hours of running are hours at full power."""
        return self.takes_current and self.need != Need.HOURS


@dataclass(frozen=True, kw_only=True)
class ApplianceConfig(LoadConfig):
    """A load that runs to its end once it is started. The action can always arm it."""

    run_minutes: float
    energy_kwh: float
    start_entity: str | None = None
    """A button, a switch or a script. Without one, the actions start it."""
    status_entity: str | None = None
    running_states: Sequence[str] = ("on",)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (1 <= self.run_minutes < math.inf and 0 < self.energy_kwh < math.inf):
            raise ValueError("an appliance's run time and energy must be above 0")
        if not (self.start_entity or self.start_actions):
            raise ValueError("an appliance needs an entity or actions that start it")


CONFIGS: Final[dict[str, type[LoadConfig]]] = {
    Kind.FLEXIBLE: FlexibleConfig,
    Kind.APPLIANCE: ApplianceConfig,
}


def config_of(subentry: ConfigSubentry) -> LoadConfig:
    """Read a load's subentry; what is left out takes its default."""
    values = dict(subentry.data)
    if (version := values.pop("version", VERSION)) != VERSION:
        raise ValueError(f"unknown version {version} of the load {subentry.title}")
    return CONFIGS[subentry.subentry_type](**values)
