"""One battery as the entry, or a subentry, describes it."""

from dataclasses import dataclass, field
from typing import Final, Self

from homeassistant.config_entries import ConfigSubentry

from ...control.config import ControlConfig
from ...engine.battery import Battery, Mode
from ...engine.loads.load import NO_BATTERY
from ...home.config import HomeConfig


@dataclass(frozen=True)
class BatteryOptions:
    """The battery as its data sheet and its owner describe it."""

    capacity_kwh: float
    charge_kw: float = 5.0
    discharge_kw: float = 5.0
    efficiency_percent: float = 90.0
    reserve_percent: float = 10.0
    ceiling_percent: float = 100.0
    wear_cost: float = 0.02
    allow_export: bool = False

    def driven_by(self, control: ControlConfig) -> Battery:
        """Return the battery with the modes on offer. Impossible figures raise ValueError."""
        if self is NO_BATTERY_OPTIONS:
            return NO_BATTERY
        return Battery(
            capacity_kwh=self.capacity_kwh,
            reserve_kwh=self.capacity_kwh * (self.reserve_percent / 100),
            ceiling_kwh=self.capacity_kwh * (self.ceiling_percent / 100),
            charge_kw=self.charge_kw,
            discharge_kw=self.discharge_kw,
            efficiency=self.efficiency_percent / 100,
            wear_cost=self.wear_cost,
            modes=control.modes if self.allow_export else control.modes - {Mode.EXPORT},
            power_settable=control.power_settable,
        )


NO_BATTERY_OPTIONS: Final = BatteryOptions(capacity_kwh=0.0)


@dataclass(frozen=True)
class BatterySetup:
    """One battery: the entry's own, or a further one from a subentry."""

    subentry_id: str | None
    name: str
    sensors: HomeConfig
    """Of a further battery only its level and power count, and whether the load includes it."""
    control: ControlConfig
    options: BatteryOptions
    battery: Battery = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "battery", self.options.driven_by(self.control))

    @classmethod
    def from_subentry(cls, subentry: ConfigSubentry) -> Self:
        """Read a further battery."""
        return cls(
            subentry.subentry_id,
            subentry.title,
            HomeConfig.from_dict(subentry.data["home"]),
            ControlConfig.from_dict(subentry.data["control"]),
            BatteryOptions(**subentry.data["battery"]),
        )
