"""What the Energy dashboard knows about the home."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from homeassistant.components.energy.data import SourceType, async_get_manager
from homeassistant.core import HomeAssistant

from .units import KWH_PER_UNIT, converted


@dataclass(frozen=True)
class Suggestions:
    """Answers for the config flow. Of several batteries or solar plants, none is picked."""

    level_entity: str | None
    capacity_kwh: float | None
    battery_power_entity: str | None
    """Positive while discharging."""
    solar_entity: str | None
    price_entity: str | None
    export_price_entity: str | None
    export_price: float | None
    load_entity: str | None = None


async def async_energy_sources(hass: HomeAssistant) -> Sequence[SourceType]:
    """Return the dashboard's grid, solar and battery sources, among others."""
    preferences = (await async_get_manager(hass)).data
    return preferences["energy_sources"] if preferences else []


async def async_energy_suggestions(hass: HomeAssistant) -> Suggestions:
    """Return what the user need not be asked again."""
    sources = await async_energy_sources(hass)

    def agreed(kind: str, key: str) -> Any:
        values = {source.get(key) for source in sources if source["type"] == kind}
        if kind == "grid":
            values.discard(None)  # A connection may be listed once for each of its meters.
        elif sum(source["type"] == kind for source in sources) > 1:
            return None
        return values.pop() if len(values) == 1 else None

    def entity(kind: str, key: str) -> str | None:
        entity_id: str | None = agreed(kind, key)
        return entity_id if entity_id and hass.states.get(entity_id) else None

    capacity_state = hass.states.get(entity("battery", "entity_capacity") or "")
    reported_kwh = round(converted(capacity_state, KWH_PER_UNIT) or 0, 3)
    return Suggestions(
        level_entity=entity("battery", "stat_soc"),
        capacity_kwh=reported_kwh if reported_kwh > 0 else agreed("battery", "capacity"),
        battery_power_entity=entity("battery", "stat_rate"),
        solar_entity=entity("solar", "stat_rate") or entity("solar", "stat_energy_from"),
        price_entity=entity("grid", "entity_energy_price"),
        export_price_entity=entity("grid", "entity_energy_price_export"),
        export_price=agreed("grid", "number_energy_price_export"),
        load_entity=entity("home", "stat_rate") or entity("home", "stat_energy_to"),
    )
