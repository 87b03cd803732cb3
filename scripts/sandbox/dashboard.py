"""The demo's dashboard, with the card and the simulated home."""

from collections.abc import Iterable
from typing import Any

from custom_components.dynamic_storage.frontend import PAGE_PATH

from .car import CAR_ENTITIES
from .entry import Entry
from .household import ENTITIES

PATH = "battery-card"


async def add_dashboard(entry: Entry) -> None:
    """Add a dashboard with the card, and have Home Assistant open on the page."""
    client = entry.stage.client
    card = {"type": "custom:dynamic-storage-card", "entity": entry.entities["decision"]}
    settings = (entry.entities[key] for key in ("control", "status", "strategy", "reserve"))
    note = {"type": "markdown", "content": entry.stage.comed.market.description, "text_only": True}
    simulated = (*ENTITIES.values(), *CAR_ENTITIES.values())
    beside = [*_tiles("Planner", settings), *_tiles("Simulated home", simulated), note]
    sections = [
        {"type": "grid", "column_span": 2, "cards": [card]},
        {"type": "grid", "cards": beside},
    ]
    view = {"title": "Battery", "type": "sections", "max_columns": 3, "sections": sections}
    await client.command(
        "lovelace/dashboards/create", url_path=PATH, title="Card", icon="mdi:view-dashboard"
    )
    await client.command("lovelace/config/save", url_path=PATH, config={"views": [view]})
    await client.command("frontend/set_system_data", key="core", value={"default_panel": PAGE_PATH})


def _tiles(heading: str, entity_ids: Iterable[str]) -> list[dict[str, Any]]:
    tile = {"type": "tile", "name": {"type": "entity"}, "grid_options": {"columns": 12}}
    tiles = (tile | {"entity": each} for each in entity_ids)
    return [{"type": "heading", "heading": heading}, *tiles]
