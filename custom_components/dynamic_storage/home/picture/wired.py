"""The picture of one home: its entities as witnesses."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from homeassistant.core import HomeAssistant

from ...engine.battery import Battery
from ..config import HomeConfig, Signs
from ..units import KW_PER_UNIT, KWH_PER_UNIT, converted
from ..wiring import Wiring
from .picture import Picture
from .vote import Scene
from .witness import USUAL_HIGH_KW, Fault, Role, Told, Witness, highest_import_kw

# An inverter's own use at night, and a load that is worked out from other sensors.
LEAST_KW = -0.3


@dataclass(frozen=True)
class Layout:
    """All that decides which witnesses there are."""

    home: HomeConfig
    wiring: Wiring
    grid: Signs
    batteries: Sequence[tuple[HomeConfig, Battery]]
    import_limit_kw: float


class WiredPicture:
    """Call `update` when a sensor changes."""

    def __init__(self, hass: HomeAssistant, layout: Layout) -> None:
        self.layout = layout
        self._hass = hass
        self._terms: dict[Witness, Signs] = {}
        self._net = layout.wiring.net_power or layout.wiring.net
        self._add_house()
        self.batteries = [self._add_battery(*it) for it in layout.batteries]
        self.picture = Picture(list(self._terms), adds_up=self._adds_up())

    def update(self, told: Sequence[Told], scene: Scene) -> None:
        """Read the sensors. Each battery comes with its command."""
        for battery, command in zip(self.batteries, told, strict=True):
            battery.told = command
        self.picture.update([self._read(it, scene) for it in self._terms], scene)

    @property
    def stand_ins(self) -> dict[str, float]:
        """The kW to take in place of each entity that is outvoted. NaN is unknown."""
        stand_ins: dict[str, float] = {}
        for witness, terms in self._terms.items():
            if witness.is_outvoted and terms and not _is_mirrored(witness):
                first, sign = next(iter(terms.items()))
                stand_ins |= dict.fromkeys(terms, 0.0)
                stand_ins[first] = math.nan if witness.kw is None else witness.kw / sign
        return stand_ins

    @property
    def suspects(self) -> dict[str, Fault]:
        """The entities that are to blame. Of a sum that is lost, only the terms that are."""
        return {
            entity_id: witness.fault
            for witness, terms in self._terms.items()
            if witness.fault
            for entity_id in terms
            if witness.fault is not Fault.LOST or self._kw(entity_id) is None
        }

    def _add(self, role: Role, terms: Signs, low_kw: float, high_kw: float) -> Witness:
        first, sign = next(iter(terms.items()), ("", 1))
        witness = Witness(role, self._net.get(first, 0) / sign, low_kw, high_kw)
        self._terms[witness] = terms
        return witness

    def _add_house(self) -> None:
        layout = self.layout
        home, grid = layout.home, layout.grid
        import_kw = highest_import_kw(layout.import_limit_kw)
        stored_kw = sum(battery.discharge_kw for _, battery in layout.batteries)
        export_kw = max(import_kw, USUAL_HIGH_KW) + stored_kw
        load = home.load or home.sums.get("net_load", {})
        sees_batteries = home.load_includes_battery or not layout.batteries
        if home.load_net_of_solar and sees_batteries:
            grid = grid or load
        if grid:
            self._add(Role.GRID, grid, -export_kw, import_kw)
        if load and load.keys().isdisjoint(grid):
            configs = (home, *(config for config, _ in layout.batteries))
            sees_a_battery = any(it.load_includes_battery for it in configs)
            if home.load and not (home.load_net_of_solar or sees_a_battery):
                self._add(Role.LOAD, load, LEAST_KW, import_kw + stored_kw)
            else:
                self._add(Role.NET, load, -export_kw, import_kw + stored_kw)
        if solar := layout.wiring.solar:
            self._add(Role.SOLAR, solar, LEAST_KW, max(import_kw, USUAL_HIGH_KW))

    def _add_battery(self, config: HomeConfig, battery: Battery) -> Witness:
        most_kw = 2 * max(battery.charge_kw, battery.discharge_kw) + 2
        charging = {it: -sign for it, sign in config.battery_power.items()}
        return self._add(Role.BATTERY, charging, -most_kw, most_kw)

    def _adds_up(self) -> bool:
        """Tell whether there is a grid meter beside sensors for everything that it sees."""
        named = {entity_id for terms in self._terms.values() for entity_id in terms}
        has_meter = any(it.role is Role.GRID and not it.in_net for it in self._terms)
        return has_meter and bool(self._net) and self._net.keys() <= named

    def _read(self, witness: Witness, scene: Scene) -> float | None:
        terms = self._terms[witness]
        total_kw = 0.0 if terms else math.nan
        for entity_id, sign in terms.items():
            kw = self._kw(entity_id)
            if kw is None and not (witness.role is Role.SOLAR and scene.is_dark):
                return None
            total_kw += sign * (kw or 0.0)
        return total_kw

    def _kw(self, entity_id: str) -> float | None:
        """Return NaN for an energy meter, and for a statistic that is no entity."""
        state = self._hass.states.get(entity_id)
        kw = converted(state, KW_PER_UNIT)
        if kw is None and (":" in entity_id or converted(state, KWH_PER_UNIT) is not None):
            return math.nan
        return kw


def _is_mirrored(witness: Witness) -> bool:
    """Tell whether a battery's sign is set wrongly. Its test has to see that, to say so."""
    is_battery = witness.role is Role.BATTERY and witness.kw is not None
    return is_battery and abs(witness.value + (witness.kw or 0.0)) < abs(witness.value) / 4
