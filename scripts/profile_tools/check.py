"""Holds a profile's keys, options, attributes and action fields to its integration's source."""

import re
from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from custom_components.dynamic_storage.control.profiles.model import (
    Profile,
    Quantity,
    Ref,
    Step,
    Verb,
    domain_of,
    key_of,
)

from .outline import Definition, Outline, read_data

_DOMAINS = ("select", "number", "switch", "button")
# Home Assistant gives every number these.
_OWN_ATTRIBUTES = ("min", "max")

type Finding = tuple[str, bool]
"""A claim of the profile's, and whether the source bears it out."""


class SourceCheck:
    """One profile beside the files that it names."""

    def __init__(self, profile: Profile, paths: list[Path]) -> None:
        self._profile = profile
        self._outline = Outline(paths)
        self._actions: dict[str, Any] = {}
        for path in paths:
            if path.name == "services.yaml":
                self._actions |= read_data(path)
        self._derived = {kind for source in profile.sources for kind in source.derived}
        self._kinds = {k: v for source in profile.sources for k, v in source.kinds.items()}
        self._options_in = {k: v for it in profile.sources for k, v in it.options_in.items()}

    def findings(self) -> dict[str, bool]:
        """Return each claim, and whether it holds."""
        profile = self._profile
        found = [*self._keys(), *self._states(), *self._names()]
        for step in profile.steps:
            if step.verb is Verb.CALL:
                found += self._action(step)
        return dict(sorted(found, key=lambda finding: not finding[1]))

    def _keys(self) -> Iterator[Finding]:
        for ref in sorted(self._profile.refs):
            if "{key}" in self._profile.unique_ids.get(ref, "{key}"):
                yield f"entity {ref}", bool(self._definitions(ref))

    def _states(self) -> Iterator[Finding]:
        profile = self._profile
        claims = {(it.target, it.value) for it in profile.steps if isinstance(it.value, str)}
        for conditions in (
            *(recipe.shows for recipe in profile.modes.values()),
            *(step.if_saved for step in profile.steps),
            *({each.ref: each.patterns} for each in profile.requires if each.ref),
        ):
            claims |= {(ref, it.removeprefix("!")) for ref, its in conditions.items() for it in its}
        for ref, state in sorted(claims):
            if domain_of(ref) in ("select", "sensor"):
                texts = self._outline.reach(self._definitions(ref), self._options_in.get(ref, ()))
                yield f"state {state!r} of {ref}", any(self._same(state, it) for it in texts)

    def _names(self) -> Iterator[Finding]:
        """Check the attributes of entities, and the settings of the config entry."""
        profile = self._profile
        names = {figure.attribute for figure in profile.figures.values()}
        names |= {each.name for step in profile.steps for each in step.variables}
        names |= {each.setting for each in profile.requires}
        for chosen in (each for sensors in profile.chosen.values() for each in sensors):
            names |= {chosen.setting, chosen.entity, *chosen.where, *chosen.where.values()}
        for name in {part for path in names if path for part in path.split(".")}:
            if name not in _OWN_ATTRIBUTES:
                yield f"name {name}", name in self._outline.definitions

    def _action(self, step: Step) -> Iterator[Finding]:
        domain, _, name = step.target.partition(".")
        yield (
            f"action {step.target}",
            domain in self._profile.integrations and name in self._actions,
        )
        described = self._actions.get(name) or {}
        fields = described.get("fields", {}) | ({"entity_id": {}} if "target" in described else {})
        data = step.value if isinstance(step.value, Mapping) else {}
        for field, about in fields.items():
            if about.get("required"):
                yield f"required field {field} of {step.target}", field in data
        for field, value in data.items():
            yield f"field {field} of {step.target}", field in fields
            selector = fields.get(field, {}).get("selector", {})
            if getattr(value, "quantity", None) is Quantity.MINUTES:
                value = self._profile.duration_minutes
            if isinstance(value, str | int | float):
                yield f"value {value!r} for {field} of {step.target}", _allowed(value, selector)

    def _definitions(self, ref: Ref) -> list[Definition]:
        """Return where the key is defined as an entity of its domain."""
        key = key_of(ref)
        everywhere = self._outline.definitions
        if "keys" in self._derived:
            spellings = [text for text in everywhere if _squashed(text) == _squashed(key)]
        else:
            # An f-string may put the serial before it, or a battery's number after it.
            spellings = [text for text in (key, f"*_{key}", f"{key}*") if text in everywhere]
        found = (each for text in spellings for each in everywhere[text])
        return [each for each in found if self._is_of(domain_of(ref), each)]

    def _is_of(self, domain: str, definition: Definition) -> bool:
        about = definition.place.lower()
        if not any(word in about for word in ("sensor", *_DOMAINS)) or domain in self._kinds:
            about = " ".join([about, *definition.texts, *definition.names]).lower()
        if domain == "sensor":
            return "sensor" in about or not any(other in about for other in _DOMAINS)
        return self._kinds.get(domain, domain) in about

    def _same(self, state: str, text: str) -> bool:
        if "options" in self._derived:
            return _squashed(state) == _squashed(text)
        return fnmatchcase(text, state)


def _squashed(text: str) -> str:
    return re.sub(r"[^a-z0-9]", "", text.lower())


def _allowed(value: str | float, selector: Mapping[str, Any]) -> bool:
    if "select" in selector:
        options = selector["select"]["options"]
        return value in [it["value"] if isinstance(it, Mapping) else it for it in options]
    if "number" in selector:
        limits = selector["number"]
        return not isinstance(value, str) and (
            limits.get("min", value) <= value <= limits.get("max", value)
        )
    return isinstance(value, bool) == ("boolean" in selector)
