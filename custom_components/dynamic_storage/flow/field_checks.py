"""What is checked in every form: empty fields, our own entities, and each number's range."""

import math
from collections.abc import Iterator

from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.selector import ObjectSelector

from ..const import DOMAIN
from .form import Answers, Form, Number
from .refusals import Doubt, RefusedError


def refuse_empty(form: Form, answers: Answers, filled_in: Answers) -> None:
    """Refuse an empty field that is required, or whose value would give way to a default."""
    replaced = {name for name, default in form.defaults.items() if filled_in.get(name) != default}
    needed = {*form.required, *replaced}
    if lacking := [name for name in form.all_fields if name in needed and name not in answers]:
        raise RefusedError(dict.fromkeys(lacking, "required"))


def refuse_own_entities(hass: HomeAssistant, answers: Answers) -> None:
    """Refuse entities of this integration, which would feed its results back in."""
    registry = er.async_get(hass)
    for name, answer in answers.items():
        for chosen in answer if isinstance(answer, list) else [answer]:
            registered = registry.async_get(chosen) if isinstance(chosen, str) else None
            if registered and registered.platform == DOMAIN:
                raise RefusedError({name: "own_entity"})


def refuse_impossible_numbers(form: Form, answers: Answers) -> None:
    """Refuse a number outside its field's range, and name the range."""
    for name, box, value in _numbers(form, answers):
        if not math.isfinite(value):
            del answers[name]  # JSON could not carry it back.
            raise RefusedError({name: "invalid_number"})
        if box.within and not box.within[0] <= value <= box.within[1]:
            raise RefusedError(
                {name: "out_of_range"}, box.with_unit(value), usual=box.span(box.within)
            )
        if box.whole and not value.is_integer():
            raise RefusedError({name: "whole_number"})


def unusual_numbers(form: Form, answers: Answers) -> Iterator[Doubt]:
    """Question what is possible but looks like another unit. Zero is the same in all."""
    for name, box, value in _numbers(form, answers):
        if box.usual and value and not box.usual[0] <= value <= box.usual[1]:
            yield Doubt(name, "doubt_range", box.with_unit(value), box.span(box.usual))


def _numbers(form: Form, answers: Answers) -> Iterator[tuple[str, Number, float]]:
    """Yield each number with its field's name and its box, those in a list's rows too."""
    for name, selector in form.all_fields.items():
        if isinstance(selector, Number) and name in answers:
            yield name, selector, float(answers[name])
        elif isinstance(selector, ObjectSelector):
            columns = selector.config["fields"]
            for row in answers.get(name, ()):
                for column, value in row.items():
                    if isinstance(box := columns[column]["selector"], Number):
                        yield name, box, float(value)
