"""How the sensors add up to the house's load, its solar and the battery's flow."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from homeassistant.components.energy.data import SourceType

from .config import HomeConfig, Signs

# Each of the dashboard's meters, counting towards the house.
_METERS = {
    "stat_energy_from": 1,
    "stat_energy_to": -1,
    # A battery that is metered per direction. Here "from" is charging.
    "stat_energy_to_home": 1,
    "stat_energy_to_grid": 1,
    "stat_energy_from_grid": -1,
    "stat_energy_from_solar": -1,
}


@dataclass(frozen=True)
class Wiring:
    """The terms of each sum. The load includes the car; the battery's flow is out of it."""

    load: Signs = field(default_factory=dict)
    solar: Signs = field(default_factory=dict)
    battery: Signs = field(default_factory=dict)
    """Empty unless the load is derived with its help."""
    net_power: Signs = field(default_factory=dict)
    """Power sensors that give load less solar sooner than the meters do, if there are such."""
    car: str | None = None

    @classmethod
    def of(cls, config: HomeConfig, sources: Sequence[SourceType]) -> Wiring:
        """Wire up the chosen sensors, or the Energy dashboard's sources where there is no load."""
        solar, battery, grid_power = (
            config.solar,
            config.battery_power,
            config.sums.get("grid_power"),
        )
        if config.load:
            battery = battery if config.load_includes_battery else {}
            load = {**config.load, **battery, **(solar if config.load_net_of_solar else {})}
            return cls(load, solar, battery, car=config.car_entity)
        if net_load := config.sums.get("net_load"):
            return cls({**net_load, **solar}, solar, car=config.car_entity)
        if not (grid := meters(sources, "grid")):
            if grid_power:
                return cls(
                    {**grid_power, **solar, **battery}, solar, battery, car=config.car_entity
                )
            return cls(dict.fromkeys(meters(sources, "home"), 1), solar, car=config.car_entity)
        solar = meters(sources, "solar") or solar
        powers = rates(sources, "grid") or grid_power or {}, battery or rates(sources, "battery")
        battery = meters(sources, "battery") or battery
        net_power = {**powers[0], **powers[1]} if all(powers) else {}
        return cls({**grid, **solar, **battery}, solar, battery, net_power, config.car_entity)

    def without(self, batteries: Signs) -> Wiring:
        """Take further batteries out of a load whose sensors see them."""
        load, battery, net_power = (
            terms and terms | batteries for terms in (self.load, self.battery, self.net_power)
        )
        return replace(self, load=load, battery=battery, net_power=net_power)

    @staticmethod
    def needs_battery(config: HomeConfig, sources: Sequence[SourceType]) -> bool:
        """Tell whether the load comes from a meter that also sees the battery."""
        if config.load:
            return config.load_includes_battery
        sees_it = config.sums.get("grid_power") or meters(sources, "grid")
        return bool(sees_it) and "net_load" not in config.sums

    @cached_property
    def net(self) -> Signs:
        """The terms of load less solar. A load that is derived with solar does not need it."""
        load, solar = self.load, self.solar
        signs = {source: load.get(source, 0) - solar.get(source, 0) for source in load | solar}
        return {source: sign for source, sign in signs.items() if sign} if load else {}

    @property
    def measured(self) -> set[str]:
        """The ids whose history counts."""
        return {*self.load, *self.solar, *([self.car] if self.car else [])}


def total(signs: Signs, values: Mapping[str, float]) -> float:
    """Return the signed sum, NaN if a term is unknown."""
    return sum(sign * values.get(source, math.nan) for source, sign in signs.items())


def meters(sources: Sequence[SourceType], kind: str) -> Signs:
    """Return the meters of one kind, counting towards the house."""
    return {
        str(meter): sign
        for source in sources
        if source["type"] == kind
        for key, sign in _METERS.items()
        if (meter := source.get(key))
    }


def rates(sources: Sequence[SourceType], kind: str) -> Signs:
    """Return the power sensors of one kind, if each source of that kind has one."""
    found = [source.get("stat_rate") for source in sources if source["type"] == kind]
    return {str(rate): 1 for rate in found} if all(found) else {}
