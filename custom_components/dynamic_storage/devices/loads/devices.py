"""Finds chargers and appliances in the registries. What is known of each is in devices.yaml."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.util.yaml import load_yaml_dict

from .config import Kind

DEVICES: Mapping[str, Any] = load_yaml_dict(Path(__file__).with_suffix(".yaml"))


@dataclass(frozen=True)
class Found:
    """A device, and the answers that it gives to a load's form."""

    key: str
    name: str
    answers: dict[str, Any]


@callback
def async_find_loads(hass: HomeAssistant, kind: Kind) -> list[Found]:
    """Return the devices of one kind that the form can be filled in from."""
    entries = [it for it in er.async_get(hass).entities.values() if it.platform in DEVICES]
    found = (
        load
        for platform, known in DEVICES.items()
        if known["kind"] == kind
        for load in _loads(hass, known, [it for it in entries if it.platform == platform])
    )
    return sorted(found, key=lambda it: it.name)


def _loads(hass: HomeAssistant, known: Any, entries: list[er.RegistryEntry]) -> Iterator[Found]:
    by_name = {f"{it.domain}.{it.unique_id}": it for it in entries}
    anchor = re.escape(next(iter(known["entities"].values()))).replace(r"\{id\}", "(.+)")
    for name, entry in by_name.items():
        if not (matched := re.fullmatch(anchor, name)):
            continue
        entities = {
            field: other.entity_id
            for field, pattern in known["entities"].items()
            if (other := by_name.get(pattern.format(id=matched[1])))
        }
        if entities.keys() >= set(known.get("needs", ())):
            device = dr.async_get(hass).async_get(entry.device_id or "")
            title = (device and (device.name_by_user or device.name)) or entry.entity_id
            names = dict.fromkeys(known["entities"]) | entities
            values = _filled(known["values"], names | {"id": matched[1], "device": entry.device_id})
            yield Found(entry.id, title, values | entities | {"name": title})


def _filled(values: Mapping[str, Any], names: Mapping[str, str | None]) -> dict[str, Any]:
    """Return the values with the names filled in, and without those that lack one."""
    filled = {}
    for field, value in values.items():
        text = json.dumps(value)
        used = {f"{{{name}}}": it for name, it in names.items() if f"{{{name}}}" in text}
        if all(used.values()):
            for name, it in used.items():
                text = text.replace(name, json.dumps(it)[1:-1])
            filled[field] = json.loads(text)
    return filled
