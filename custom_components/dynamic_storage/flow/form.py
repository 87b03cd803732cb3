"""A screen's fields. Answers are one flat dictionary, whichever section they are shown in."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import probatio
from homeassistant.data_entry_flow import section
from homeassistant.helpers.selector import (
    EntitySelector,
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
    SelectOptionDict,
    Selector,
    SelectSelector,
    SelectSelectorMode,
)

type Answers = dict[str, Any]
type Fields = dict[str, Selector[Any]]

# Markdown's and HTML's signs, and what makes a bare address a link.
_MARKUP = re.compile(r"[\\`*_~\[\]<>&#@]|:(?=//)|(?<=www)\.", re.IGNORECASE)


@dataclass(frozen=True)
class Form:
    """The fields in view, and those in collapsed sections."""

    fields: Fields
    sections: Mapping[str, Fields] = field(default_factory=dict)
    required: Collection[str] = ()

    def schema(self, answers: Answers, opened: Collection[str]) -> probatio.Schema:
        """Return the schema, filled in with the answers so far."""
        schema = self._filled(self.fields, answers)
        for name, fields in self.sections.items():
            inner = probatio.Schema(self._filled(fields, answers))
            schema[probatio.Optional(name)] = section(inner, {"collapsed": name not in opened})
        return probatio.Schema(schema)

    def read(self, user_input: Answers, known: Answers) -> Answers:
        """Return the answers. A field left out is cleared; a section left out stays as it was."""
        groups = [(self.fields, user_input)]
        groups += [(fields, user_input.get(name, known)) for name, fields in self.sections.items()]
        return {
            name: given[name]
            for fields, given in groups
            for name in fields
            if given.get(name) not in (None, "")
        }

    def place_of(self, name: str) -> str:
        """Return where to show a field's error: Home Assistant shows none inside a section."""
        if name in self.fields:
            return name
        return next((title for title, fields in self.sections.items() if name in fields), "base")

    def _filled(self, fields: Fields, answers: Answers) -> dict[probatio.Marker, Any]:
        return {self._marker(name, answers.get(name)): fields[name] for name in fields}

    def _marker(self, name: str, answer: Any) -> probatio.Marker:
        # A suggestion, unlike a default, does not come back when the user clears the field.
        if name not in self.required:
            return probatio.Optional(name, description={"suggested_value": answer})
        # With no suggestion at all, the browser fills in the lowest number or the first option.
        return probatio.Required(name, description={"suggested_value": answer or ""})


def as_text(outside: str) -> str:
    """Escape text for a description, which is markdown. Errors are shown as plain text."""
    return _MARKUP.sub(r"\\\g<0>", " ".join(outside.split()))


def number(unit: str = "", within: tuple[float, float] | None = None) -> NumberSelector:
    """Return a box for a number."""
    config = NumberSelectorConfig(mode=NumberSelectorMode.BOX, step="any")
    if unit:
        config["unit_of_measurement"] = unit
    if within:
        config["min"], config["max"] = within
    return NumberSelector(config)


def entity(*domains: str) -> EntitySelector:
    """Return a picker for an entity. Many sensors lack a device class, so none is asked for."""
    return EntitySelector({"domain": list(domains)})


def choice(
    translation_key: str, values: Iterable[str], *, listed: bool = False, multiple: bool = False
) -> SelectSelector:
    """Return a drop-down, radio buttons or check boxes, with translated labels."""
    return SelectSelector(
        {
            "options": [str(value) for value in values],
            "translation_key": translation_key,
            "multiple": multiple,
            "mode": SelectSelectorMode.LIST if listed else SelectSelectorMode.DROPDOWN,
        }
    )


def named_choice(labels: Mapping[str, str], *, listed_as: str | None = None) -> SelectSelector:
    """Return a drop-down of names, or radio buttons with a key for those that have a text."""
    options = [SelectOptionDict(value=value, label=label) for value, label in labels.items()]
    if listed_as:
        return SelectSelector(
            {"options": options, "translation_key": listed_as, "mode": SelectSelectorMode.LIST}
        )
    return SelectSelector({"options": options, "mode": SelectSelectorMode.DROPDOWN})
