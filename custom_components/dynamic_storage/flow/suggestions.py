"""First answers for a new entry, from the Energy dashboard."""

from homeassistant.core import HomeAssistant

from ..home.dashboard import async_energy_suggestions
from ..prices import ExportKind, SourceKind
from .form import Answers


async def async_suggest(hass: HomeAssistant) -> dict[str, Answers]:
    """Return suggestions for each part of the entry. None stands for no suggestion."""
    known = await async_energy_suggestions(hass)
    export = ExportKind.ENTITY if known.export_price_entity else ExportKind.FIXED
    return {
        "source": {"kind": SourceKind.ENTITY.value, "entity_id": known.price_entity},
        "tariff": {
            "export": export.value,
            "export_entity_id": known.export_price_entity,
            "export_price": known.export_price or 0.0,
        },
        "home": {
            "level_entity": known.level_entity,
            "load_entity": known.load_entity,
            "solar_entity": known.solar_entity,
            "battery_power_entity": known.battery_power_entity,
        },
        "battery": {"capacity_kwh": known.capacity_kwh},
    }
