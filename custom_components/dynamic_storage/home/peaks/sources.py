"""Which sensors show the home's import: those chosen, or else those that the home already names."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from homeassistant.components.energy.data import SourceType
from homeassistant.core import HomeAssistant

from ...engine.series import Floats, Series
from ..balance import PERIOD
from ..config import HomeConfig, Signs
from ..picture.witness import UNCHECKED_FACTOR
from ..recorded import read_highest, read_recorder
from ..units import KW_PER_UNIT, KWH_PER_UNIT, converted, unit_of
from ..wiring import Wiring, meters, rates
from .config import PeakConfig

# A power sensor that shows the same import for longer has hung.
SILENT_SECONDS = 5 * 60


@dataclass(frozen=True)
class GridSensors:
    """Signs count towards the house."""

    power: Signs = field(default_factory=dict)
    registers: tuple[str, ...] = ()
    """Meters of imported energy, perhaps one for each tariff."""
    power_is_exact: bool = True
    """Otherwise it only bridges the time between the registers' reports."""
    derived: Signs = field(default_factory=dict)
    """Load, solar and batteries, for the past of a home without a grid meter."""

    @classmethod
    def of(
        cls,
        hass: HomeAssistant,
        config: PeakConfig,
        batteries: Sequence[HomeConfig],
        sources: Sequence[SourceType],
    ) -> Self:
        """Find them. The first of `batteries` holds the home's own sensors."""
        home, *further = batteries or [HomeConfig("")]
        wiring = Wiring.of(home, sources)
        stores = [wiring.battery or home.battery_power, *(it.battery_power for it in further)]
        # A load that is taken from a grid meter gives that meter back.
        own = _less(wiring.load, wiring.solar, wiring.battery)
        own = own if wiring.battery and own.keys().isdisjoint(wiring.solar) else {}
        derived = _less(wiring.load, wiring.solar, *stores) if wiring.load and all(stores) else {}

        def having(units: dict[str, float], terms: Signs) -> Signs:
            states = hass.states
            return {it: sign for it, sign in terms.items() if unit_of(states.get(it)) in units}

        chosen = dict.fromkeys(config.meter_entities, -1 if config.export_is_positive else 1)
        power, registers = having(KW_PER_UNIT, chosen), having(KWH_PER_UNIT, chosen)
        found_power = (
            (own if own == having(KW_PER_UNIT, own) else {})
            or rates(sources, "grid")
            or home.sums.get("grid_power", {})
        )
        found = having(KWH_PER_UNIT, own) or meters(sources, "grid")
        return cls(
            power or found_power,
            tuple(registers or (it for it, sign in found.items() if sign > 0)),
            bool(power) or not registers,
            derived,
        )

    def kw(self, hass: HomeAssistant, now: float) -> float | None:
        """Return the grid's power, if it is being reported."""
        states = [hass.states.get(it) for it in self.power]
        values = [converted(state, KW_PER_UNIT) for state in states]
        if not values or None in values:
            return None
        kw = sum(sign * (it or 0) for sign, it in zip(self.power.values(), values, strict=True))
        reported = max(state.last_reported_timestamp for state in states if state)
        return kw if now - reported <= SILENT_SECONDS else None

    def read_past(
        self,
        hass: HomeAssistant,
        since: int,
        until: int,
        down: tuple[float, float],
        highest_kw: float,
    ) -> Series:
        """Return the mean kW imported between two quarter-hours, as recorded. This blocks.

        While Home Assistant was `down`, statistics hold a power at its last value. A power above
        `highest_kw` needs a second witness.
        """
        edges = np.arange(since, until + 1, PERIOD)
        kw = np.full(len(edges) - 1, np.nan)
        registers = dict.fromkeys(self.registers, 1)
        if terms := self.power or ({} if registers else self.derived):
            kw = self._checked(hass, terms, since, until, highest_kw)
            if down[0] < down[1]:
                kw[(edges[1:] > down[0]) & (edges[:-1] < down[1])] = np.nan
        if registers:
            counted_kw = _summed(hass, registers, since, until)
            jumped = (counted_kw > highest_kw) & ~(kw > counted_kw / 2)
            jumped &= np.isfinite(kw) | (counted_kw > UNCHECKED_FACTOR * highest_kw)
            kw = np.where(np.isnan(counted_kw) | jumped, kw, counted_kw)
        return Series.from_edges(edges, np.maximum(kw, 0))

    def _checked(
        self, hass: HomeAssistant, terms: Signs, since: int, until: int, highest_kw: float
    ) -> Floats:
        """Return a sum's mean kW. A period with a spike in it has no more than the others show."""
        kw = _summed(hass, terms, since, until)
        shown_kw = read_highest(hass, terms, since, until)
        if not (spiked := shown_kw > highest_kw).any():
            return kw
        others_kw = np.full(len(kw), np.nan)
        if self.derived and self.derived.keys().isdisjoint(terms):
            others_kw = _summed(hass, self.derived, since, until)
        alone_kw = np.where(shown_kw > UNCHECKED_FACTOR * highest_kw, np.nan, kw)
        checked_kw = np.where(np.isnan(others_kw), alone_kw, np.minimum(kw, others_kw))
        return np.where(spiked, checked_kw, kw)


def _summed(hass: HomeAssistant, terms: Signs, since: int, until: int) -> Floats:
    readings = read_recorder(hass, Wiring(terms), since, until)
    kw: Floats = np.sum([sign * readings.kw[it] for it, sign in terms.items()], axis=0)
    return kw


def _less(terms: Signs, *others: Signs) -> Signs:
    left = dict(terms)
    for source, sign in (term for other in others for term in other.items()):
        left[source] = left.get(source, 0) - sign
    return {source: sign for source, sign in left.items() if sign}
