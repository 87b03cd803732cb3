"""Which entities describe the home."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Self

type Signs = dict[str, int]
"""Entity or statistic ids, each with the sign that it counts with."""

SUMS = ("battery_power", "grid_power", "solar", "load", "net_load")


@dataclass(frozen=True)
class HomeConfig:
    """The home's sensors. Units are read from the entities, never stored."""

    level_entity: str = ""
    """The battery's level, in % or in a unit of energy. A home without a battery has none."""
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
    sums: Mapping[str, Signs] = field(default_factory=dict)
    """What a battery's profile found in several sensors, or has no field here. A field goes first.

    Battery and grid count towards the house. The net load is the load less solar.
    """

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        """Read what `as_dict` wrote; what is left out takes its default."""
        return cls(**stored)

    def as_dict(self) -> dict[str, Any]:
        """Return the configuration as JSON types."""
        values = asdict(self)
        if not self.sums:
            del values["sums"]  # The stored history knows its sensors by this value.
        return values

    @property
    def battery_power(self) -> Signs:
        """The terms of the power that comes out of the battery."""
        terms = self._terms("battery_power", self.battery_power_entity)
        return {it: -sign if self.charging_is_positive else sign for it, sign in terms.items()}

    @property
    def solar(self) -> Signs:
        """The terms of solar."""
        return self._terms("solar", self.solar_entity)

    @property
    def load(self) -> Signs:
        """The terms of the load as its own sensors show it."""
        return self._terms("load", self.load_entity)

    def _terms(self, kind: str, entity_id: str | None) -> Signs:
        return {entity_id: 1} if entity_id else dict(self.sums.get(kind, {}))
