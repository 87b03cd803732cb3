"""A battery's integration, as far as its profile describes it. It checks calls as core does."""

import re

from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.dynamic_storage.control.profiles import PROFILES
from custom_components.dynamic_storage.control.profiles.model import (
    Quantity,
    Verb,
    domain_of,
    key_of,
)

OWNERS_OPTION = "The owner's choice"
ENTRY_DATA = {"host": "inverter.invalid", "slave": 2, "plant_connection": {"read_only": False}}
SERVICES = {
    "select": ["select_option"],
    "number": ["set_value"],
    "switch": ["turn_on", "turn_off"],
    "button": ["press"],
    "homeassistant": ["update_entity"],
}


def number(unit, highest, lowest=0, step=1):
    return {"unit_of_measurement": unit, "min": lowest, "max": highest, "step": step}


class Imitation:
    """Entities with ids that give nothing away, and a record of what is written to them."""

    def __init__(self, hass, name, serial="SN1", *, without=(), disabled=(), data=ENTRY_DATA):
        self.hass, self.profile, self.serial = hass, PROFILES[name], serial
        self.entry = MockConfigEntry(domain=self.profile.integrations[0], data=data)
        self.entry.add_to_hass(hass)
        self.device = dr.async_get(hass).async_get_or_create(
            config_entry_id=self.entry.entry_id,
            identifiers={(name, serial)},
            name=f"Keller {serial}",
        )
        self.entries, self.calls, self.failing, self.slow = {}, [], set(), False
        self.after_write = lambda ref: None
        self._unreported = {}
        for ref in sorted(self.profile.refs - set(without)):
            self.add(ref, *self._typical(ref), disabled=ref in disabled)
        actions = [it.target.split(".") for it in self.profile.steps if it.verb is Verb.CALL]
        for domain, service in [*actions, *((d, s) for d in SERVICES for s in SERVICES[d])]:
            hass.services.async_register(domain, service, self._handle)

    def add(self, ref, state, attributes, *, unique_id=None, disabled=False):
        profile, key = self.profile, key_of(ref)
        pattern = profile.unique_ids.get(ref, profile.unique_id) or "{id} {domain} {key}"
        pattern = re.sub(r"[*?]", "1", pattern)
        entry = er.async_get(self.hass).async_get_or_create(
            domain_of(ref),
            profile.integrations[0],
            unique_id or pattern.format(id=self.serial, key=key, domain=domain_of(ref)),
            config_entry=self.entry,
            device_id=self.device.id,
            translation_key=None if profile.unique_id else key,
            suggested_object_id="speicher",
            disabled_by=er.RegistryEntryDisabler.INTEGRATION if disabled else None,
        )
        self.entries.setdefault(ref, entry.id)
        if not disabled:
            self.hass.states.async_set(entry.entity_id, state, attributes)
        return entry.entity_id

    def id(self, ref):
        return er.async_get(self.hass).async_get(self.entries[ref]).entity_id

    def __getitem__(self, ref):
        return self.hass.states.get(self.id(ref)).state

    def set(self, ref, state=None, **attributes):
        old = self.hass.states.get(self.id(ref))
        state = old.state if state is None else state
        self.hass.states.async_set(old.entity_id, state, {**old.attributes, **attributes})

    def rename(self, ref, entity_id):
        old = self.hass.states.get(self.id(ref))
        self.hass.states.async_remove(old.entity_id)
        er.async_get(self.hass).async_update_entity(old.entity_id, new_entity_id=entity_id)
        self.hass.states.async_set(entity_id, old.state, old.attributes)

    def poll(self):
        while self._unreported:
            self.set(*self._unreported.popitem())

    def take_calls(self):
        calls, self.calls = self.calls, []
        return calls

    def _typical(self, ref):
        profile, domain = self.profile, domain_of(ref)
        steps = [step for step in profile.steps if step.target == ref]
        quantities = {each.quantity for step in steps for each in step.variables}
        required = {each.ref: each.patterns for each in profile.requires} | dict(profile.only_if)
        kind = next((kind for kind, it in profile.figures.items() if it.ref == ref), None)
        state = required[ref][0].rstrip("*") if ref in required else None
        if domain == "select":
            options = {step.value for step in steps if isinstance(step.value, str)}
            options |= {"10", "45", "60", "75"} if Quantity.DURATION in quantities else set()
            state = state or OWNERS_OPTION
            return state, {"options": sorted({state, *options})}
        if state or domain in ("switch", "button"):
            return state or ("off" if domain == "switch" else "unknown"), {}
        if kind == "capacity":
            return "9.6", {"unit_of_measurement": "kWh", "size_kwh": 9.6}
        if ref == profile.voltage:
            return "50", {"unit_of_measurement": "V"}
        if domain == "sensor":
            is_level = ref == profile.level
            return "50" if is_level else "4200", {"unit_of_measurement": "%" if is_level else "W"}
        if kind == "reserve" or quantities & {Quantity.TARGET, Quantity.DEPTH}:
            return "15.0", number("%", 100)
        if Quantity.DURATION in quantities:
            return "30.0", number("s", 86400)
        signed = any(each.sign < 0 for step in steps for each in step.variables)
        return "3456.0", number("W", 4200, -4200 if signed else 0)

    async def _handle(self, call):
        if call.domain not in SERVICES:
            self.calls.append((f"{call.domain}.{call.service}", dict(call.data)))
            return
        entity_id = call.data["entity_id"]
        ref = next(ref for ref in self.entries if self.id(ref) == entity_id)
        state = self.hass.states.get(entity_id)
        if state.state == "unavailable":
            return
        if ref in self.failing:
            raise HomeAssistantError("the inverter refused")
        value = call.data.get("option", call.data.get("value", call.service.removeprefix("turn_")))
        if call.domain == "select" and value not in state.attributes["options"]:
            raise ServiceValidationError(f"{value} is no option")
        if call.domain == "number" and not (
            state.attributes["min"] <= value <= state.attributes["max"]
        ):
            raise ServiceValidationError(f"{value} is out of range")
        self.calls.append((ref, value))
        if call.domain in ("select", "number", "switch"):
            self._unreported[ref] = str(value)
            if not self.slow:
                self.poll()
            self.after_write(ref)
