"""Which entities describe the home."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self


@dataclass(frozen=True)
class HomeConfig:
    """The home's sensors. Units are read from the entities, never stored."""

    level_entity: str
    """The battery's level, in % or in a unit of energy."""
    load_entity: str | None = None
    """Power or energy. Without it, the load is derived from the Energy dashboard's meters."""
    load_includes_battery: bool = False
    """The load sensor rises when the battery charges, as a grid meter does."""
    load_net_of_solar: bool = False
    """The load sensor falls when the sun shines, as a grid meter does."""
    battery_power_entity: str | None = None
    charging_is_positive: bool = False
    """The sign of the battery's power. The Energy dashboard counts discharging as positive."""
    solar_entity: str | None = None
    """Power or energy."""
    car_entity: str | None = None
    """On while a car charges, or the charger's power."""

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        """Read what `as_dict` wrote; what is left out takes its default."""
        return cls(**stored)

    def as_dict(self) -> dict[str, Any]:
        """Return the configuration as JSON types."""
        return asdict(self)
