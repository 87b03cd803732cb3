"""A user in front of the flow's dialog. Whatever is shown must have its text."""

import json

import probatio
from homeassistant.config_entries import SOURCE_USER
from homeassistant.data_entry_flow import FlowResultType, section
from homeassistant.helpers import config_validation as cv

from custom_components import dynamic_storage
from custom_components.dynamic_storage.const import DOMAIN
from custom_components.dynamic_storage.live.settings import EntrySettings

from ..translations.files import ENGLISH, ICONS, below, placeholders, selector_texts

INTEGRATION = dynamic_storage.__name__

SWITCHES = {
    "charge_switch": "switch.charge",
    "discharge_switch": "switch.discharge",
    "discharge_switch_effect": "allows",
}
# The answers that lead through set-up, by step.
USUAL = {
    "user": {"battery": "switches", "kind": "entity"},
    "prices": {"entity_id": "sensor.price"},
    "price_check": {"next_step_id": "price_accepted"},
    "home": {"level_entity": "sensor.level", "load_entity": "sensor.load"},
    "summary": {"capacity_kwh": 10, "power_kw": 5, "export_price": 0},
    "control": {"next_step_id": "switches"},
    "switches": SWITCHES,
}


class Dialog:
    def __init__(self, hass):
        self.hass = hass
        self.subentry = None
        self.texts_seen, self.icons_seen = set(), set()

    async def add(self, until=None, **answers):
        """Start set-up, and give the usual answers, or these, up to a step."""
        await self.start()
        if self.step != "user" and (until == "user" or "user" in answers):
            await self.answer(back=True)
        return await self.go_on(until, **answers)

    async def start(self):
        self._kind, self._manager = "config", self.hass.config_entries.flow
        self._show(await self._manager.async_init(DOMAIN, context={"source": SOURCE_USER}))

    async def go_on(self, until=None, **answers):
        """Answers for `battery` are given by going there from the summary."""
        while self.step != until:
            if self.step == "summary" and (until == "battery" or "battery" in answers):
                await self.answer(change="battery")
            elif self.step == "battery":
                await self.answer(**answers.pop("battery", {"capacity_kwh": 10}))
            elif self.step in ("user", "summary"):
                given = USUAL[self.step] | answers.get(self.step, {})
                await self.answer(**{name: given[name] for name in given.keys() & self.fields})
            else:
                await self.answer(**(USUAL | answers)[self.step])
            assert not self.errors
        return self.result.get("result")

    async def reconfigure(self, entry, topic=None):
        self._kind, self._manager = "config", self.hass.config_entries.flow
        context = {"source": "reconfigure", "entry_id": entry.entry_id}
        self._show(await self._manager.async_init(DOMAIN, context=context))
        self.subentry = None
        if topic:
            await self.choose(topic)

    async def reauthenticate(self, entry):
        self._kind, self._manager = "config", self.hass.config_entries.flow
        entry.async_start_reauth(self.hass)
        await self.hass.async_block_till_done()
        (flow,) = entry.async_get_active_flows(self.hass, {"reauth"})
        self._show(await self._manager.async_configure(flow["flow_id"]))

    async def options(self, entry, topic=None):
        self._kind, self._manager = "options", self.hass.config_entries.options
        self._show(await self._manager.async_init(entry.entry_id))
        self.subentry = None
        if topic:
            await self.choose(topic)

    async def add_battery(self, entry, subentry=None):
        """Start adding a further battery, or changing one."""
        await self.add_subentry(entry, "battery", subentry)

    async def add_subentry(self, entry, kind, subentry=None):
        self._kind, self._manager = ("config_subentries", kind), self.hass.config_entries.subentries
        self.subentry = subentry
        context = {"source": SOURCE_USER}
        if subentry:
            context = {"source": "reconfigure", "subentry_id": subentry.subentry_id}
        self._show(await self._manager.async_init((entry.entry_id, kind), context=context))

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

    async def confirm(self):
        """Stand by the answers for as long as they are questioned. Return the questions."""
        questions = []
        while "confirm" in self.fields:
            questions += self.errors.values()
            await self.submit(confirm=True)
        return questions

    @property
    def flow(self):
        """`config`, `options` or the type of a subentry."""
        return self._kind[-1] if isinstance(self._kind, tuple) else self._kind

    @property
    def hidden(self):
        """The fields and sections that are out of sight."""
        items = dict(self.result["data_schema"].schema)
        for item in list(items.values()):
            if isinstance(item, section):
                items |= item.schema.schema
        return {marker.schema for marker in items if getattr(marker, "visible", None) is False}

    @property
    def order(self):
        """The names of the fields and sections, from the top."""
        return list(self._items)

    @property
    def step(self):
        return self.result.get("step_id")

    @property
    def errors(self):
        return self.result.get("errors")

    @property
    def shown(self):
        return self.result.get("description_placeholders")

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
        return {name: value for name, value in values.items() if value not in (None, "")}

    def _show(self, result):
        self.result, self._items = result, {}
        if result["type"] is FlowResultType.FORM:
            schema = result["data_schema"]
            sent = probatio.to_field_list(schema, custom_serializer=cv.custom_serializer)
            self._items = _by_name(json.loads(json.dumps(sent, allow_nan=False)))
        for path in self._texts():
            assert placeholders(ENGLISH[path]) <= set(self.shown or ())
            self.texts_seen.add(path)
        if isinstance(self._kind, tuple):
            return  # Home Assistant has no icons for these.
        self.icons_seen |= {(self._kind, "step", self.step, "sections", s) for s in self.sections}
        assert self.icons_seen <= ICONS.keys()

    def _texts(self):
        """The path of each text that the browser looks up for this screen."""
        kind, result = self._kind if isinstance(self._kind, tuple) else (self._kind,), self.result
        if result["type"] is FlowResultType.ABORT:
            yield *kind, "abort", result["reason"]
        if self.step is None:
            return
        step = *kind, "step", self.step
        yield from ((*step, part) for part in ("title", "description"))
        yield from ((*kind, "error", key) for key in (self.errors or {}).values())
        for option in result.get("menu_options", ()):
            yield *step, "menu_options", option
            yield *step, "menu_option_descriptions", option
        for name, item in self._items.items():
            if name not in self.sections:
                yield from _field_texts(step, item)
                continue
            section = *step, "sections", name
            yield *section, "name"
            yield from below(ENGLISH, *section, "description")
            for field in item["schema"]:
                yield from _field_texts(section, field)


def _by_name(items):
    return {item["name"]: item for item in items}


def _field_texts(place, field):
    yield from ((*place, part, field["name"]) for part in ("data", "data_description"))
    for path in selector_texts(field["selector"]):
        # Among names, an option that is its own label has a text.
        if not isinstance(option := path[-1], dict):
            yield path
        elif option["label"] == option["value"]:
            yield *path[:-1], option["value"]


def settings(entry):
    """The entry as the integration reads it. It must be storable as JSON."""
    json.dumps([dict(entry.data), dict(entry.options)], allow_nan=False)
    return EntrySettings.from_entry(entry)
