"""The kinds of device that an entry has. A new kind is named here, and nowhere else."""

from dataclasses import dataclass
from typing import Self

from ..control.surroundings import Surroundings
from ..devices.battery.device import BatteryDevice
from ..devices.battery.pool import Batteries
from ..devices.device import Device
from ..devices.loads.loads import Loads
from ..devices.solar.device import SolarDevice
from .settings import EntrySettings


@dataclass(frozen=True)
class Devices:
    """Each is there even if the home has none, to give back what earlier settings borrowed."""

    batteries: Batteries
    battery: BatteryDevice
    solar: SolarDevice
    loads: Loads

    @classmethod
    def of(cls, around: Surroundings, settings: EntrySettings) -> Self:
        """Build them, each from its own part of the settings."""
        batteries = Batteries(around, settings.batteries)
        return cls(
            batteries,
            BatteryDevice(around, batteries),
            SolarDevice(around, settings.solar, [it.control for it in settings.batteries]),
            Loads(around, settings.loads, settings.home.car_entity),
        )

    @property
    def all(self) -> list[Device]:
        """In the order in which they are told."""
        return [self.battery, self.solar, self.loads]
