"""The integration's config entry, made through its real config flow."""

import json
import time
from dataclasses import dataclass
from typing import Any

from custom_components.dynamic_storage.const import DOMAIN
from custom_components.dynamic_storage.engine.series import HOUR
from custom_components.dynamic_storage.support.files import StoreName
from custom_components.dynamic_storage.support.packing import packed
from custom_components.dynamic_storage.support.storage import encode_part

from . import car
from .client import SandboxError, wait_for
from .household import BATTERY, ENTITIES, EXPORT_PRICE, FREE_KW, PEAK_PRICE
from .prices import wall_clock
from .replay import Past
from .stage import Stage


@dataclass(frozen=True)
class Entry:
    """A config entry that is set up."""

    stage: Stage
    entry_id: str
    entities: dict[str, str]
    """Entity ids by translation key."""

    async def take_control(self) -> None:
        """Turn control on, and wait until the integration drives the battery."""
        client = self.stage.client

        async def is_controlling() -> bool:
            return await client.state(self.entities["status"]) == "controlling"

        await client.call("switch.turn_on", entity_id=self.entities["control"])
        await wait_for("the integration to take control", is_controlling)

    async def add_peak_charge(self) -> None:
        """Walk the options as a user would."""
        answers: dict[str, dict[str, Any]] = {
            "init": {"next_step_id": "peaks"},
            "peaks": {"next_step_id": "peak_window"},
            "peak_window": {
                "per_kw": PEAK_PRICE,
                "per": "month",
                "minutes": "60",
                "more": {"free_kw": FREE_KW},
            },
            "peak_meter": {"meter_entities": [ENTITIES["grid"]]},
        }
        await _walk(self.stage, "config/config_entries/options/flow", self.entry_id, answers)

    async def add_car(self) -> None:
        """Add the car as a user would."""
        client, entities = self.stage.client, car.CAR_ENTITIES
        hour = int(wall_clock(time.time()) // HOUR + car.HOURS_TO_SPARE) % 24
        answers: dict[str, dict[str, Any]] = {
            "need": {
                "name": "Car",
                "power_kw": car.VOLTS * car.MOST_AMPS / 1000,
                "need": "level",
                "amount": car.WANTED_PERCENT,
                "ready_by": f"{hour:02}:00:00",
                "present_entity": entities["plugged"],
                "level": {"level_entity": entities["level"], "capacity_kwh": car.CAPACITY_KWH},
                "meters": {"power_entity": entities["power"]},
            },
            "drive": {
                "switch_entity": entities["switch"],
                "current": {"current_entity": entities["current"], "phases": 1, "volts": car.VOLTS},
            },
        }
        handler = [self.entry_id, "flexible_load"]
        await _walk(self.stage, "config/config_entries/subentries/flow", handler, answers)

        async def has_reloaded() -> bool:
            return any(
                it["entity_id"] == "switch.car_now" for it in await client.command("get_states")
            )

        await wait_for("the car's entities", has_reloaded)

    async def adopt(self, past: Past) -> None:
        """Put a replayed past into the entry's stores, which are read when it loads."""
        await self._disable("user")
        self._replace_part(StoreName.HISTORY, "journal", encode_part(past.journal))
        self._replace_part(StoreName.HISTORY, "counted", encode_part(past.savings.past))
        self._replace_part(StoreName.STATE, "savings", encode_part(past.savings))
        if len(past.imported):
            self._replace_part(StoreName.STATE, "peaks", {"imported": packed(past.imported)})
        await self._disable(None)

    async def _disable(self, by: str | None) -> None:
        await self.stage.client.command(
            "config_entries/disable", entry_id=self.entry_id, disabled_by=by
        )

    def _replace_part(self, store: StoreName, part: str, stored: dict[str, Any]) -> None:
        path = self.stage.instance.folder / ".storage" / f"{DOMAIN}.{self.entry_id}.{store}"
        contents = json.loads(path.read_bytes())
        contents["data"][part] |= stored
        path.write_text(json.dumps(contents))


async def set_up_entry(stage: Stage) -> Entry:
    """Walk the config flow as a user would."""
    client = stage.client
    step = await _walk(stage, "config/config_entries/flow", DOMAIN, _answers(stage))
    if (entry := step["result"])["state"] != "loaded":
        raise SandboxError(f"The integration did not load: {entry['reason']}")
    entities = {
        entity["translation_key"]: entity["entity_id"]
        for entity in await client.command("config/entity_registry/list")
        if entity["config_entry_id"] == entry["entry_id"]
    }
    return Entry(stage, entry["entry_id"], entities)


async def _walk(
    stage: Stage, path: str, handler: str | list[str], answers: dict[str, dict[str, Any]]
) -> Any:
    """Answer a flow's steps, and return its result."""
    step = await stage.client.post(path, {"handler": handler})
    while answer := answers.pop(step.get("step_id"), None):
        step = await stage.client.post(f"{path}/{step['flow_id']}", answer)
    if step["type"] != "create_entry":
        cause = step.get("errors") or step.get("reason")
        raise SandboxError(f"The flow stopped at step {step.get('step_id')}: {cause}")
    return step


def _answers(stage: Stage) -> dict[str, dict[str, Any]]:
    answers: dict[str, dict[str, Any]] = {
        "user": {"battery": "switches", "kind": "comed"},
        "prices": {
            "fee": stage.comed.market.delivery_fee,
            "connection": {"base_url": stage.comed_url},
        },
        "home": {
            "level_entity": ENTITIES["level"],
            "load_entity": ENTITIES["load"],
            "meter": {"battery_power_entity": ENTITIES["battery_power"]},
        },
        "summary": {"capacity_kwh": BATTERY.capacity_kwh, "power_kw": BATTERY.charge_kw},
        "switches": {
            "charge_switch": ENTITIES["charge"],
            "discharge_switch": ENTITIES["discharge"],
            "discharge_switch_effect": "allows",
        },
    }
    if stage.household.has_panels:
        answers["home"]["solar_entity"] = ENTITIES["solar"]
        answers["summary"]["export_price"] = EXPORT_PRICE
    return answers
