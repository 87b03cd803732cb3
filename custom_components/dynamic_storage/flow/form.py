"""A screen's fields. Answers are one flat dictionary, whichever section they are shown in."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, override

import probatio
from homeassistant.core import HomeAssistant, State
from homeassistant.data_entry_flow import section
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.selector import (
    BooleanSelector,
    EntitySelector,
    EntitySelectorConfig,
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
    SelectOptionDict,
    Selector,
    SelectSelector,
    SelectSelectorMode,
)

from ..const import DOMAIN

type Answers = dict[str, Any]
type Fields = dict[str, Selector[Any]]
type Range = tuple[float, float]

CONFIRM = "confirm"

# Markdown's and HTML's signs, and what makes a bare address a link.
_MARKUP = re.compile(r"[\\`*_~\[\]<>&#@]|:(?=//)|(?<=www)\.", re.IGNORECASE)


class Picker(EntitySelector):
    """Offers the entities that fit. It takes any, so that a check can say what is wrong."""

    def __init__(self, config: EntitySelectorConfig, fits: Callable[[State], bool] | None) -> None:
        super().__init__(config)
        self._any, self._fits = config, fits

    def offering(self, hass: HomeAssistant, chosen: str | list[str] | None) -> Picker:
        """Return a picker with what fits now, and with what is chosen already."""
        registry, picker = er.async_get(hass), Picker(self._any, self._fits)
        offered = {
            state.entity_id
            for state in hass.states.async_all(self._any["domain"])
            if (not self._fits or self._fits(state))
            and not ((entry := registry.async_get(state.entity_id)) and entry.platform == DOMAIN)
        }
        picker.config["include_entities"] = sorted(offered.union(cv.ensure_list(chosen or None)))
        return picker

    @override
    def __call__(self, data: Any) -> str | list[str]:
        return EntitySelector(self._any)(data)


class Number(NumberSelector):
    """A box that takes any number, so that a check can name the range in the owner's words."""

    def __init__(
        self, unit: str, within: Range | None, usual: Range | None, *, whole: bool
    ) -> None:
        config = NumberSelectorConfig(mode=NumberSelectorMode.BOX, step=1 if whole else "any")
        if unit:
            config["unit_of_measurement"] = unit
        if within:
            config["min"], config["max"] = within
        super().__init__(config)
        self.unit = unit
        self.within = within
        self.usual = usual
        self.whole = whole

    def with_unit(self, value: float) -> str:
        """Return a value as the box shows it."""
        return f"{value:.10g} {self.unit}".strip()

    def span(self, ends: Range) -> str:
        """Return a range in figures, which read the same in every language."""
        return f"{ends[0]:.10g}\N{EN DASH}{self.with_unit(ends[1])}"

    @override
    def __call__(self, data: Any) -> float:
        return float(probatio.Coerce(float)(data))


class _Hidden(probatio.Optional):
    """Home Assistant neither shows such a field nor passes its value on."""

    visible = False


@dataclass(frozen=True)
class Form:
    """The fields in view, those in collapsed sections, and those that come after these."""

    fields: Fields
    sections: Mapping[str, Fields] = field(default_factory=dict)
    required: Collection[str] = ()
    closing: Fields = field(default_factory=dict)
    defaults: Mapping[str, Any] = field(default_factory=dict)
    """What counts for a field that is left empty, where that is not simply nothing."""
    can_be_left: bool = False
    """Hides from the browser which fields are required. It would not send the form without them."""
    hidden: Collection[str] = ()
    """Fields that keep their answers, out of sight."""

    @property
    def all_fields(self) -> Fields:
        """The fields, wherever they are shown."""
        inner = {name: it for fields in self.sections.values() for name, it in fields.items()}
        return self.fields | inner | self.closing

    def schema(
        self, hass: HomeAssistant, answers: Answers, faults: Collection[str], *, confirm: bool
    ) -> probatio.Schema:
        """Return the schema, filled in. What is at fault comes first, where a phone shows it."""
        places = {self.place_of(name) for name in faults}
        items = self._filled(hass, self.fields, answers)
        for title, fields in self.sections.items():
            ordered = {name: fields[name] for name in faults if name in fields} | fields
            inner = probatio.Schema(self._filled(hass, ordered, answers))
            marker = _Hidden if fields.keys() <= set(self.hidden) else probatio.Optional
            items[marker(title)] = section(inner, {"collapsed": title not in places})
        first = {marker: it for marker, it in items.items() if marker.schema in places}
        if confirm:
            first |= self._filled(hass, {CONFIRM: BooleanSelector()}, {})
        return probatio.Schema(first | items | self._filled(hass, self.closing, answers))

    def read(self, user_input: Answers, filled_in: Answers) -> Answers:
        """Return the answers. A field left out is cleared; a section left out stays as it was."""
        groups = [(self.fields | self.closing, user_input)]
        groups += [(it, user_input.get(name, filled_in)) for name, it in self.sections.items()]
        answers = {name: given.get(name) for fields, given in groups for name in fields}
        answers |= {name: filled_in.get(name) for name in answers if name in self.hidden}
        return {name: answer for name, answer in answers.items() if not _is_blank(answer)}

    def still_valid(self, answers: Answers) -> Answers:
        """Return earlier answers, without those that a list no longer offers."""
        valid = dict(answers)
        for fields in (self.fields, *self.sections.values()):
            for name in fields.keys() & answers.keys():
                try:
                    probatio.Schema(fields[name])(answers[name])
                except probatio.Invalid:
                    del valid[name]
        return valid

    def place_of(self, name: str) -> str:
        """Return where to show a field's error: Home Assistant shows none inside a section."""
        if name in self.fields:
            return name
        return next((title for title, fields in self.sections.items() if name in fields), "base")

    def _filled(
        self, hass: HomeAssistant, fields: Fields, answers: Answers
    ) -> dict[probatio.Marker, Any]:
        return {
            self._marker(name, answers.get(name)): (
                it.offering(hass, answers.get(name)) if isinstance(it, Picker) else it
            )
            for name, it in fields.items()
        }

    def _marker(self, name: str, answer: Any) -> probatio.Marker:
        if name in self.hidden:
            return _Hidden(name, description={"suggested_value": answer})
        # A suggestion, unlike a default, does not come back when the user clears the field.
        if self.can_be_left or name not in self.required:
            return probatio.Optional(name, description={"suggested_value": answer})
        # With no suggestion at all, the browser fills in the lowest number or the first option.
        suggested = "" if answer is None else answer
        return probatio.Required(name, description={"suggested_value": suggested})


def _is_blank(answer: Any) -> bool:
    return answer is None or (isinstance(answer, str) and not answer.strip())


def as_text(outside: str) -> str:
    """Escape text for a description, which is markdown. Errors are shown as plain text."""
    return _MARKUP.sub(r"\\\g<0>", " ".join(outside.split()))


def number(
    unit: str = "", within: Range | None = None, usual: Range | None = None, *, whole: bool = False
) -> Number:
    """Return a box for a number. It is refused if not `within`, and questioned if not `usual`."""
    return Number(unit, within, usual, whole=whole)


def entity(
    *domains: str, fits: Callable[[State], bool] | None = None, multiple: bool = False
) -> Picker:
    """Return a picker for an entity. See fits.py."""
    return Picker({"domain": list(domains), "multiple": multiple}, fits)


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
