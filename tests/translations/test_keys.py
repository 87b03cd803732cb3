"""Each key that the code uses has a text, and each text has a key in the code."""

import ast
import json
import re
from dataclasses import fields

import hass_frontend
import pytest
from homeassistant.config_entries import ConfigSubentry
from homeassistant.helpers import entity_registry as er
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.dynamic_storage import prices
from custom_components.dynamic_storage.const import DOMAIN
from custom_components.dynamic_storage.control.config import ControlConfig
from custom_components.dynamic_storage.devices.battery.trial import Outcome
from custom_components.dynamic_storage.devices.loads.status import Cause
from custom_components.dynamic_storage.engine.bill.solar import SolarLimit
from custom_components.dynamic_storage.engine.loads.decision import LoadReason
from custom_components.dynamic_storage.engine.reasons import Reason
from custom_components.dynamic_storage.home.config import HomeConfig

from .files import ENGLISH, FOLDER, ICONS, action_fields, below, keys, placeholders

# Attributes that Home Assistant adds, and names itself.
STANDARD = {"attribution", "device_class", "friendly_name", "options", "state_class"}
STANDARD |= {"unit_of_measurement", "min", "max", "step", "mode"}


def nodes(kind, pattern="**/*.py"):
    sources = (path for path in FOLDER.glob(pattern) if not path.is_relative_to(FOLDER / "engine"))
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in sources)
    return [node for tree in trees for node in ast.walk(tree) if isinstance(node, kind)]


def arguments(function):
    return [call.args for call in nodes(ast.Call) if ast.unparse(call.func) == function]


def test_form_errors():
    refusals = [first for first, *_ in arguments("RefusedError") if isinstance(first, ast.Dict)]
    raised = [value for refusal in refusals for value in refusal.values]
    raised += [key for (key,) in arguments("InvalidTariffError")]
    used = {node.value for node in raised if isinstance(node, ast.Constant)} | set(prices.Problem)
    in_flows = {str(node.value) for node in nodes(ast.Constant, "flow/*.py")}
    used |= {text for text in in_flows if text.startswith("doubt_")}
    # The checks speak only of fields and of errors.
    words = {str(node.value) for node in nodes(ast.Constant, "*/checks.py")}
    used |= {word for word in words if re.fullmatch("[a-z]+(_[a-z]+)+", word)}
    used -= {field.name for config in (HomeConfig, ControlConfig) for field in fields(config)}

    # That each flow has the errors which it shows, the dialog of tests/flow checks.
    flows = "config", "options", "config_subentries"
    worded = {path[-1] for path in ENGLISH if path[0] in flows and path[-2] == "error"}
    assert used - worded == set()
    assert worded - used - in_flows == set()
    assert keys(ENGLISH, "options", "error") >= set(prices.Problem) - {prices.Problem.NO_SITES}


def test_exceptions_and_their_placeholders():
    used = {}
    for call in nodes(ast.Call):
        named = {keyword.arg: keyword.value for keyword in call.keywords}
        if isinstance(key := named.get("translation_key"), ast.Constant):
            given = named.get("translation_placeholders", ast.Dict())
            used[key.value] = {name.value for name in given.keys}
        elif ast.unparse(call.func) in ("_refusal", "refusal"):
            used[call.args[0].value] = set(named)

    used |= {f"test_{outcome}": set() for outcome in ("running", *Outcome)}
    used["test_failed"] = {"cause"}
    messages = below(ENGLISH, "exceptions")
    assert {path[1]: placeholders(text) for path, text in messages.items()} == used


def test_repair_notices():
    parts = "title", "description"
    notices = {key.value for key, *_ in arguments("Notice")}
    used = {("issues", notice, part) for notice in notices for part in parts}
    fixable = "issues", "sign_reversed"
    used.remove((*fixable, "description"))
    used |= {(*fixable, "fix_flow", "step", "confirm", part) for part in parts}
    assert below(ENGLISH, "issues").keys() == used


def test_actions_and_their_fields():
    places = []
    for action, names in action_fields().items():
        places += [("services", action), *(("services", action, "fields", name) for name in names)]
    used = {(*place, part) for place in places for part in ("name", "description")}
    assert below(ENGLISH, "services").keys() == used
    assert keys(ICONS, "services") == action_fields().keys()


@pytest.fixture
async def entities(recorder_mock, hass, enable_custom_integrations):
    """The registry entry and the state of each entity, while the entry is learning."""
    hass.states.async_set("sensor.price", 0.2, {"unit_of_measurement": "EUR/kWh"})
    hass.states.async_set("sensor.level", 50, {"unit_of_measurement": "%"})
    data = {
        "source": {"kind": "entity", "entity_id": "sensor.price"},
        "home": {"level_entity": "sensor.level"},
        "control": {"method": "switches", "charge_switch": "switch.charge"},
    }
    options = {
        "battery": {"capacity_kwh": 10},
        "peaks": {"charges": [{"table": [{"from_kw": 0, "per_kw": 4}]}]},
        "solar": {"export_solar_only": True},
    }
    entry = MockConfigEntry(domain=DOMAIN, data=data, options=options)
    entry.add_to_hass(hass)
    load = {"power_kw": 2, "amount": 4, "switch_entity": "switch.heater"}
    hass.config_entries.async_add_subentry(
        entry,
        ConfigSubentry(data=load, subentry_type="flexible_load", title="Heater", unique_id=None),
    )
    assert await hass.config_entries.async_setup(entry.entry_id)
    await hass.async_block_till_done(wait_background_tasks=True)
    registered = er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id)
    yield [(each, hass.states.get(each.entity_id)) for each in registered]
    await hass.config_entries.async_unload(entry.entry_id)


async def test_entities_with_their_states_and_attributes(entities):
    values = {"missing_history": ("price", "load"), "applied": SolarLimit}
    used, may_have_icon = set(), set()
    for registered, state in entities:
        entity = "entity", registered.domain, registered.translation_key
        states = {(*entity, "state", option) for option in state.attributes.get("options", ())}
        used |= {(*entity, "name"), *states}
        values["reason"] = [*LoadReason, *Cause] if registered.config_subentry_id else Reason
        for name in state.attributes.keys() - STANDARD:
            attribute = *entity, "state_attributes", name
            used.add((*attribute, "name"))
            used.update((*attribute, "state", value) for value in values.get(name, ()))
        assert (*entity, "default") in ICONS
        may_have_icon |= {(*entity, "default"), *states}
        may_have_icon |= {(*entity, "state", "on"), (*entity, "state", "off")}

    assert below(ENGLISH, "entity").keys() ^ used == set()
    assert below(ICONS, "entity").keys() <= may_have_icon


def test_icons_exist_and_no_state_repeats_its_default():
    listed = json.loads((hass_frontend.where() / "static/mdi/iconList.json").read_bytes())
    assert set(ICONS.values()) <= {f"mdi:{icon['name']}" for icon in listed}
    for path, icon in below(ICONS, "entity").items():
        assert path[3] == "default" or icon != ICONS[*path[:3], "default"]
