"""Service calls that cannot pass for done when they were skipped.

Home Assistant reports success for an unavailable entity and for an empty area, also behind a
script or a template. So every call that is made in our name is looked at.
"""

import asyncio
from collections.abc import Callable, Coroutine
from contextlib import suppress
from typing import Any

from homeassistant.const import EVENT_CALL_SERVICE, STATE_UNAVAILABLE, Platform
from homeassistant.core import Context, Event, HomeAssistant, callback, valid_entity_id
from homeassistant.helpers.target import TargetSelection, async_extract_referenced_entity_ids

from .command import CommandError

type Value = str | float

_ENTITY_DOMAINS = {*Platform, "input_boolean", "input_button", "input_number", "input_select"}
# The domains whose state shows what was written, and the field that it is written with.
FIELDS = {"select": "option", "number": "value", "time": "time", "switch": "", "boolean": ""}


def kind_of(entity_id: str) -> str:
    """Return an entity's domain, or for a helper the one that it stands in for."""
    return entity_id.partition(".")[0].removeprefix("input_")


def is_available(hass: HomeAssistant, entity_id: str) -> bool:
    """Tell whether a call would reach the entity."""
    state = hass.states.get(entity_id)
    return state is not None and state.state != STATE_UNAVAILABLE


async def async_traced(
    hass: HomeAssistant,
    work: Callable[[Context], Coroutine[Any, Any, object]],
    seconds: float,
    wrote: dict[str, Value],
) -> None:
    """Do the work, and note in `wrote` what it sends to which entity. Raises CommandError."""
    context, skipped = Context(), set[str]()

    @callback
    def note(event: Event) -> None:
        if event.context.id != context.id or event.data["domain"] == "homeassistant":
            return
        data = event.data["service_data"]
        reached, missed = _targets(hass, event.data["domain"], data)
        skipped.update(missed)
        for entity_id in reached:
            with suppress(KeyError, TypeError, ValueError):
                wrote[entity_id] = _value(kind_of(entity_id), event.data["service"], data)

    stop_listening = hass.bus.async_listen(EVENT_CALL_SERVICE, note)
    # A task of its own, which can be left behind if it does not let itself be cancelled.
    task = hass.async_create_background_task(work(context), __name__, eager_start=False)
    try:
        await asyncio.wait([task], timeout=seconds)
    finally:
        stop_listening()
        unanswered = task.cancel()
    if unanswered or task.cancelled():
        raise CommandError("no answer in time", may_arrive=True)
    if error := task.exception():  # Other integrations' services can raise anything.
        late = isinstance(error, TimeoutError) or isinstance(error.__cause__, TimeoutError)
        raise CommandError(str(error) or type(error).__name__, may_arrive=late) from error
    if skipped:
        raise CommandError(f"{min(skipped)} is unavailable", missing=skipped)


def _targets(hass: HomeAssistant, domain: str, data: dict[str, Any]) -> tuple[set[str], set[str]]:
    """Return the entities that a call reaches, and the targets that it misses."""
    try:
        selection = TargetSelection(data)
    except TypeError:  # An integration's own action may mean something else by these fields.
        return set(), set()
    found = async_extract_referenced_entity_ids(hass, selection)
    named = set(filter(valid_entity_id, found.referenced))
    implied = {it for it in found.indirectly_referenced if it.startswith(f"{domain}.")}
    reached = {it for it in named | implied if is_available(hass, it)}
    missed = named - reached
    places = selection.area_ids | selection.device_ids | selection.floor_ids | selection.label_ids
    if places and domain in _ENTITY_DOMAINS and not implied & reached:
        missed |= implied or {f"a {domain} in {min(places)}"}
    return reached, missed


def _value(kind: str, service: str, data: dict[str, Any]) -> Value:
    if field := FIELDS[kind]:
        return float(data[field]) if kind == "number" else str(data[field])
    return {"turn_on": "on", "turn_off": "off"}[service]
