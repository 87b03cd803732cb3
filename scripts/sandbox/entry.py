"""The integration's config entry, made through its real config flow."""

import json
from dataclasses import dataclass
from typing import Any

from custom_components.dynamic_storage.const import DOMAIN
from custom_components.dynamic_storage.storage import StoreName

from .client import SandboxError, wait_for
from .household import BATTERY, ENTITIES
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

    async def adopt(self, past: Past) -> None:
        """Put a replayed past into the entry's stores, which are read when it loads."""
        await self._disable("user")
        self._replace_part(StoreName.HISTORY, "journal", past.journal.as_stored())
        self._replace_part(StoreName.STATE, "savings", past.savings.as_stored())
        await self._disable(None)

    async def _disable(self, by: str | None) -> None:
        await self.stage.client.command(
            "config_entries/disable", entry_id=self.entry_id, disabled_by=by
        )

    def _replace_part(self, store: StoreName, part: str, stored: dict[str, Any]) -> None:
        path = self.stage.instance.folder / ".storage" / f"{DOMAIN}.{self.entry_id}.{store}"
        contents = json.loads(path.read_bytes())
        contents["data"][part] = stored
        path.write_text(json.dumps(contents))


async def set_up_entry(stage: Stage) -> Entry:
    """Walk the config flow as a user would."""
    client = stage.client
    step = await client.post("config/config_entries/flow", {"handler": DOMAIN})
    answers = _answers(stage)
    while answer := answers.pop(step.get("step_id"), None):
        step = await client.post(f"config/config_entries/flow/{step['flow_id']}", answer)
    if step["type"] != "create_entry":
        cause = step.get("errors") or step.get("reason")
        raise SandboxError(f"The config flow stopped at step {step.get('step_id')}: {cause}")
    if (entry := step["result"])["state"] != "loaded":
        raise SandboxError(f"The integration did not load: {entry['reason']}")
    entities = {
        entity["translation_key"]: entity["entity_id"]
        for entity in await client.command("config/entity_registry/list")
        if entity["config_entry_id"] == entry["entry_id"]
    }
    return Entry(stage, entry["entry_id"], entities)


def _answers(stage: Stage) -> dict[str, dict[str, Any]]:
    return {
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
