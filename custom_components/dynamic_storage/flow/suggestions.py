"""First answers for a new entry, from the Energy dashboard and from price integrations."""

from homeassistant.core import HomeAssistant

from ..home.dashboard import async_energy_suggestions
from ..prices import ExportKind, SourceKind
from .form import Answers
from .price_search import find_prices


async def async_suggest(hass: HomeAssistant) -> dict[str, Answers]:
    """Return suggestions for each part of the entry. None stands for no suggestion."""
    known = await async_energy_suggestions(hass)
    price, export_entity = known.price_entity, known.export_price_entity
    if not price:
        price, found = find_prices(hass)
        export_entity = export_entity or (None if known.export_price else found)
    export = ExportKind.ENTITY if export_entity else ExportKind.FIXED
    return {
        "source": {"kind": SourceKind.ENTITY.value, "entity_id": price},
        "tariff": {
            "export": export.value,
            "export_entity_id": export_entity,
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
