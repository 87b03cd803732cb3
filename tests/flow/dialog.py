"""A user in front of the flow's dialog. Whatever is shown must have its text."""

import json
from pathlib import Path

import probatio
from homeassistant.config_entries import SOURCE_USER
from homeassistant.data_entry_flow import FlowResultType
from homeassistant.helpers import config_validation as cv

from custom_components import dynamic_storage
from custom_components.dynamic_storage.const import DOMAIN
from custom_components.dynamic_storage.settings import EntrySettings

from .text import placeholders, texts

INTEGRATION = dynamic_storage.__name__
FOLDER = Path(dynamic_storage.__file__).parent
ENGLISH = json.loads((FOLDER / "translations" / "en.json").read_text(encoding="utf-8"))
ICONS = json.loads((FOLDER / "icons.json").read_text(encoding="utf-8"))

SWITCHES = {
    "charge_switch": "switch.charge",
    "discharge_switch": "switch.discharge",
    "discharge_switch_effect": "allows",
}
# The answers that lead through set-up, by step.
USUAL = {
    "user": {"kind": "entity"},
    "prices": {"entity_id": "sensor.price"},
    "price_check": {"next_step_id": "price_accepted"},
    "home": {"level_entity": "sensor.level", "load_entity": "sensor.load"},
    "battery": {"capacity_kwh": 10},
    "control": {"next_step_id": "switches"},
    "switches": SWITCHES,
}


class Dialog:
    def __init__(self, hass):
        self.hass = hass

    async def add(self, until=None, **answers):
        """Start set-up, and give the usual answers, or these, up to a step."""
        self._kind, self._manager = "config", self.hass.config_entries.flow
        self._show(await self._manager.async_init(DOMAIN, context={"source": SOURCE_USER}))
        return await self.go_on(until, **answers)

    async def go_on(self, until=None, **answers):
        while self.step != until:
            await self.answer(**(USUAL | answers)[self.step])
            assert not self.errors
        return self.result.get("result")

    async def reconfigure(self, entry, topic):
        self._kind, self._manager = "config", self.hass.config_entries.flow
        context = {"source": "reconfigure", "entry_id": entry.entry_id}
        self._show(await self._manager.async_init(DOMAIN, context=context))
        await self.choose(topic)

    async def reauthenticate(self, entry):
        entry.async_start_reauth(self.hass)
        await self.hass.async_block_till_done()
        (flow,) = self._manager.async_progress()
        self._show(await self._manager.async_configure(flow["flow_id"]))

    async def options(self, entry, topic):
        self._kind, self._manager = "options", self.hass.config_entries.options
        self._show(await self._manager.async_init(entry.entry_id))
        await self.choose(topic)

    async def answer(self, **answers):
        self._show(await self._manager.async_configure(self.result["flow_id"], answers))
        await self.hass.async_block_till_done()

    async def choose(self, option):
        await self.answer(next_step_id=option)

    async def submit(self, **changes):
        """Send the form as it is filled in, but for some fields. None clears one."""

        def sent(fields):
            values = {name: changes.get(name, self.filled_in.get(name)) for name in fields}
            return {name: value for name, value in values.items() if value is not None}

        sections = {name: sent(_by_name(each["schema"])) for name, each in self.sections.items()}
        await self.answer(**sent(self._items.keys() - sections.keys()), **sections)

    @property
    def step(self):
        return self.result.get("step_id")

    @property
    def errors(self):
        return self.result.get("errors")

    @property
    def shown(self):
        return self.result["description_placeholders"]

    @property
    def sections(self):
        return {name: item for name, item in self._items.items() if "schema" in item}

    @property
    def fields(self):
        inner = [field for each in self.sections.values() for field in each["schema"]]
        return _by_name([item for item in self._items.values() if "schema" not in item] + inner)

    @property
    def filled_in(self):
        values = {
            name: field["description"]["suggested_value"] for name, field in self.fields.items()
        }
        return {name: value for name, value in values.items() if value is not None}

    def _show(self, result):
        self.result, self._items = result, {}
        flow_text = ENGLISH[self._kind]
        if result["type"] is FlowResultType.ABORT:
            assert result["reason"] in flow_text["abort"]
        if self.step is None:
            return
        text = flow_text["step"][self.step]
        errors = {key: flow_text["error"][key] for key in (self.errors or {}).values()}
        for shown in texts(text | errors).values():
            assert placeholders(shown) <= set(self.shown or ())
        if result["type"] is FlowResultType.MENU:
            assert list(text["menu_options"]) == result["menu_options"]
            return
        sent = probatio.to_field_list(result["data_schema"], custom_serializer=cv.custom_serializer)
        self._items = _by_name(json.loads(json.dumps(sent, allow_nan=False)))
        _check_fields([item for item in sent if "schema" not in item], text)
        for name, each in self.sections.items():
            assert text["sections"][name]["name"]
            assert ICONS[self._kind]["step"][self.step]["sections"][name]
            _check_fields(each["schema"], text["sections"][name])


def _by_name(items):
    return {item["name"]: item for item in items}


def _check_fields(fields, text):
    for field in fields:
        assert text["data"][field["name"]]
        assert text["data_description"][field["name"]]
        _check_selector(field["selector"])


def _check_selector(selector):
    ((kind, config),) = selector.items()
    if key := config.get("translation_key"):
        wanted = "options" if kind == "select" else "fields"
        assert set(config[wanted]) <= set(ENGLISH["selector"][key][wanted])
    for field in config.get("fields", {}).values():
        _check_selector(field["selector"])


def settings(entry):
    """The entry as the integration reads it. It must be storable as JSON."""
    json.dumps([dict(entry.data), dict(entry.options)], allow_nan=False)
    return EntrySettings.from_entry(entry)
