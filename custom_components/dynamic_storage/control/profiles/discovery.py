"""Finds the supported batteries in the registries, by ids that no renaming or language changes."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from ...engine.battery import NORMAL_MODE, Mode
from . import PROFILES
from .model import Profile, Ref, Requirement, Scope, Step, Verb, domain_of, key_of, matches

_PLACEHOLDERS = re.compile(r"(\{id\}|\{key\}|\{domain\}|\*|\?)")


@dataclass(frozen=True)
class Installation:
    """A profile, and the entities of one battery that it fits."""

    hass: HomeAssistant
    profile: Profile
    anchor: er.RegistryEntry
    entities: Mapping[Ref, list[er.RegistryEntry]]
    """Disabled ones too. A sensor may have several, one for each phase or unit."""

    @property
    def name(self) -> str:
        """The brand, and the owner's name for this one."""
        device = dr.async_get(self.hass).async_get(self.anchor.device_id or "")
        own = (device.name_by_user or device.name) if device else None
        return f"{self.profile.name}: {own}" if own else self.profile.name

    @property
    def modes(self) -> frozenset[Mode]:
        """The modes that its entities allow, once enabled. There are none without a way back."""
        modes = frozenset(
            mode
            for mode, recipe in self.profile.modes.items()
            if all(map(self.control, recipe.refs)) and all(map(self._accepts, recipe.steps))
        )
        return modes if NORMAL_MODE in modes and len(modes) > 1 else frozenset()

    @property
    def missing(self) -> list[Ref]:
        """The controls that it lacks, or that lack an option or a range which a mode needs."""
        recipes = self.profile.modes.values()
        absent = {ref for recipe in recipes for ref in recipe.refs if not self.control(ref)}
        unfit = {step.target for it in recipes for step in it.steps if not self._accepts(step)}
        return sorted(absent | unfit)

    @property
    def disabled(self) -> list[str]:
        """The entities without which it cannot be driven, and which are disabled."""
        profile = self.profile
        needed = {ref for mode in self.modes for ref in profile.modes[mode].refs}
        needed |= {profile.level, *([profile.voltage] if profile.voltage else [])}
        needed |= {each.ref for each in profile.requires if each.ref}
        first = (self.entities[ref][0] for ref in needed if self.entities[ref])
        return sorted(entry.entity_id for entry in first if entry.disabled)

    @property
    def unmet(self) -> list[Requirement]:
        """The preconditions that are known not to hold."""
        return [
            each
            for each in self.profile.requires
            if (shown := self._shown(each)) is not None and not matches(shown, each.patterns)
        ]

    def control(self, ref: Ref) -> er.RegistryEntry | None:
        """Return the only entity with this key. Of two, either could be another battery's."""
        found = self.entities[ref]
        return found[0] if len(found) == 1 else None

    def state_of(self, ref: Ref) -> str | None:
        """Return an entity's state, if it has one."""
        entry = self.control(ref)
        state = self.hass.states.get(entry.entity_id) if entry else None
        return state.state if state and state.state not in ("unavailable", "unknown") else None

    def setting(self, path: str) -> Any:
        """Return a setting of the battery's own config entry, or None."""
        entry = self.hass.config_entries.async_get_entry(self.anchor.config_entry_id or "")
        value: Any = {**entry.data, **entry.options} if entry else None
        for name in path.split("."):
            value = value.get(name) if isinstance(value, Mapping) else None
        return value

    def describe(self, requirement: Requirement) -> str:
        """Return what the owner has to do about a precondition."""
        entry = self.control(requirement.ref) if requirement.ref else None
        wanted = " or ".join(requirement.patterns)
        return f"{entry.entity_id} \N{RIGHTWARDS ARROW} {wanted}" if entry else requirement.advice

    def _shown(self, requirement: Requirement) -> str | None:
        if requirement.ref:
            return self.state_of(requirement.ref)
        value = self.setting(requirement.setting or "")
        if isinstance(value, bool):
            return "on" if value else "off"
        return None if value is None else str(value)

    def _accepts(self, step: Step) -> bool:
        """Return whether the entity has the step's option or range, and amperes a voltage."""
        if step.verb is Verb.CALL or not (entry := self.control(step.target)):
            return True
        state = self.hass.states.get(entry.entity_id)
        able = {**(entry.capabilities or {}), **(state.attributes if state else {})}
        if able.get("unit_of_measurement") == "A" and step.variables:
            return bool(self.profile.voltage and self.control(self.profile.voltage))
        if isinstance(step.value, str) and "options" in able:
            return step.value in able["options"]
        return all(each.sign > 0 for each in step.variables) or able.get("min", -1) < 0


@callback
def async_find_batteries(hass: HomeAssistant) -> list[Installation]:
    """Return each supported battery, with the variant of its profile that offers most."""
    entries = _by_integration(hass)
    candidates: dict[tuple[str, str | None], dict[str, Installation]] = defaultdict(dict)
    for profile in PROFILES.values():
        own = [entry for name in profile.integrations for entry in entries[name]]
        for anchor in _matching(profile, profile.anchor, own, None):
            found = _installation(hass, profile, anchor, own)
            if _is_a_battery(found):
                best = candidates[profile.id.partition("/")[0], anchor.config_entry_id]
                if anchor.id not in best or len(found.modes) > len(best[anchor.id].modes):
                    best[anchor.id] = found
    batteries = [found for best in candidates.values() for found in _real(best.values())]
    return sorted(batteries, key=lambda found: found.name)


@callback
def async_get_battery(
    hass: HomeAssistant, profile_id: str | None, anchor_id: str | None
) -> Installation | None:
    """Return the battery whose anchor has this id in the entity registry, if it still exists."""
    profile, anchor = PROFILES.get(profile_id or ""), er.async_get(hass).async_get(anchor_id or "")
    if not (profile and anchor):
        return None
    entries = _by_integration(hass)
    own = [entry for name in profile.integrations for entry in entries[name]]
    return _installation(hass, profile, anchor, own)


def _by_integration(hass: HomeAssistant) -> dict[str, list[er.RegistryEntry]]:
    entries = defaultdict(list)
    for entry in er.async_get(hass).entities.values():
        entries[entry.platform].append(entry)
    return entries


def _is_a_battery(found: Installation) -> bool:
    return (
        found.anchor.disabled_by is not er.RegistryEntryDisabler.CONFIG_ENTRY
        and bool(found.entities[found.profile.level])
        and all(
            matches(found.state_of(ref) or "", patterns)
            for ref, patterns in found.profile.only_if.items()
        )
    )


def _real(candidates: Iterable[Installation]) -> list[Installation]:
    """Drop anchors that only end like the real one, such as bms_battery_soc beside battery_soc."""
    ordered = sorted(candidates, key=lambda found: len(found.anchor.unique_id))
    return [found for found in ordered if found.modes] or ordered[:1]


def _installation(
    hass: HomeAssistant, profile: Profile, anchor: er.RegistryEntry, own: list[er.RegistryEntry]
) -> Installation:
    if profile.scope is not Scope.INTEGRATION:
        own = [entry for entry in own if entry.config_entry_id == anchor.config_entry_id]
    if profile.scope is Scope.DEVICE:
        own = [entry for entry in own if entry.device_id == anchor.device_id]
    pattern = _pattern(profile, profile.anchor, None)
    matched = pattern.fullmatch(anchor.unique_id) if pattern else None
    battery_id = matched.groupdict().get("id") if matched else None
    entities = {ref: _matching(profile, ref, own, battery_id) for ref in profile.refs}
    return Installation(hass, profile, anchor, entities)


def _matching(
    profile: Profile, ref: Ref, entries: list[er.RegistryEntry], battery_id: str | None
) -> list[er.RegistryEntry]:
    if not entries:
        return []
    pattern, domain, key = _pattern(profile, ref, battery_id), domain_of(ref), key_of(ref)
    found = (
        entry
        for entry in entries
        if entry.domain == domain
        and (pattern.fullmatch(entry.unique_id) if pattern else entry.translation_key == key)
    )
    return sorted(found, key=lambda entry: entry.unique_id)


def _pattern(profile: Profile, ref: Ref, battery_id: str | None) -> re.Pattern[str] | None:
    """Return the pattern of an entity's whole unique id, for one battery or for any."""
    if not (template := profile.unique_ids.get(ref, profile.unique_id)):
        return None
    meanings = {
        "{id}": "(?P<id>.*)" if battery_id is None else re.escape(battery_id),
        "{key}": re.escape(key_of(ref)),
        "{domain}": domain_of(ref),
        "*": ".*?",
        "?": ".",
    }
    parts = _PLACEHOLDERS.split(template)
    return re.compile("".join(meanings.get(part, re.escape(part)) for part in parts))
