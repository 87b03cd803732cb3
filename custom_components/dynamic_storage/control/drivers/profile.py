"""A supported battery, driven as its profile says."""

from collections.abc import Awaitable, Iterator, Mapping
from typing import Any

from homeassistant.const import ATTR_ENTITY_ID
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util

from ...engine.battery import NORMAL_MODE, Mode
from ..calls import is_available
from ..command import Command, CommandError
from ..config import ControlConfig
from ..profiles import PROFILES
from ..profiles.discovery import Installation, async_get_battery
from ..profiles.model import Recipe, Step, Verb, matches
from ..profiles.values import Values, entity_id_of
from ..writer import Writer
from .base import Driver

WAIT_SECONDS = 30


class ProfileDriver(Driver):
    """Takes a mode's steps, and then gives back the settings that the mode has no use for."""

    def __init__(self, config: ControlConfig, writer: Writer) -> None:
        super().__init__(config, writer)
        self._found: Installation | None = None
        self._registered = -1
        if profile := PROFILES.get(config.profile or ""):
            self.undoes_other_modes = profile.direct
            self.read_back_seconds = profile.read_back_seconds

    @property
    def entity_ids(self) -> set[str]:
        """The entities of the modes on offer."""
        if not (battery := self.battery):
            return set()
        recipes = (it for mode, it in battery.profile.modes.items() if mode in self._config.modes)
        entries = (battery.control(ref) for recipe in recipes for ref in recipe.refs)
        return {entry.entity_id for entry in entries if entry}

    @property
    def borrowable(self) -> set[str]:
        """The settings that the modes on offer borrow."""
        if not (battery := self.battery):
            return set()
        recipes = (it for mode, it in battery.profile.modes.items() if mode in self._config.modes)
        return _borrowed(battery, [step for recipe in recipes for step in recipe.steps])

    async def async_send(self, command: Command) -> None:
        """Stop at a step that fails, unless this is the way back to normal."""
        battery = self.battery
        if not battery or not (recipe := battery.profile.modes.get(command.mode)):
            await self._writer.async_give_back()
            raise CommandError("the battery is no longer found: reconfigure how it is driven")
        values = Values(battery, command, self._config.rated_kw, dt_util.now())
        if command.is_normal:
            await self._writer.async_each(self._way_back(recipe, values))
            return
        if unmet := battery.unmet:
            raise CommandError(f"set this first: {battery.describe(unmet[0])}")
        for step in recipe.steps:
            await self._async_take(step, recipe, values)
        await self._async_give_back(battery, recipe.steps)

    def read_back(self, mode: Mode) -> bool | None:
        """Return whether all that can show the mode does so."""
        battery = self.battery
        if not battery or not (recipe := battery.profile.modes.get(mode)):
            return None
        signs = list(self._signs(battery, recipe, mode))
        if False in signs:
            return False
        return True if signs and None not in signs else None

    async def async_take_alone(self, step: Step, saved: Mapping[str, Any]) -> None:
        """Take a step that is part of no mode, with the states that were saved for it."""
        if values := self._plain_values(saved):
            await self._async_take(step, Recipe((step,)), values)

    def shows(self, step: Step) -> bool | None:
        """Return whether such a step's entity has its value, or None if it has none."""
        if not (values := self._plain_values({})) or not values.battery.state_of(step.target):
            return None
        state = self._writer.state(entity_id_of(values.battery, step.target))
        return self._writer.shown(state.entity_id) == values.for_entity(step, state)

    @property
    def battery(self) -> Installation | None:
        """The battery's entities, looked up again whenever the registry has changed."""
        hass, found = self._writer.hass, self._found
        registry = er.async_get(hass)
        known = (entry for entries in found.entities.values() for entry in entries) if found else ()
        if self._registered != len(registry.entities) or any(
            registry.async_get(entry.id) is not entry for entry in known
        ):
            self._registered = len(registry.entities)
            self._found = async_get_battery(hass, self._config.profile, self._config.anchor)
        return self._found

    def _plain_values(self, saved: Mapping[str, Any]) -> Values | None:
        no_command = Command(NORMAL_MODE, 0.0, 0.0, 1.0)
        battery = self.battery
        return Values(battery, no_command, None, dt_util.now(), saved) if battery else None

    def _way_back(self, recipe: Recipe, values: Values) -> Iterator[Awaitable[None]]:
        battery = values.battery
        locked = (it for it in self._owed(battery) if not is_available(battery.hass, it))
        # A release that failed halfway may have locked the very controls that are still owed.
        unlocks = any(step.verb is Verb.WAIT for step in battery.profile.first) and any(locked)
        for step in (battery.profile.first if unlocks else ()) + recipe.steps:
            yield self._async_take(step, recipe, values)
        yield self._async_give_back(battery, battery.profile.first)
        yield self._async_give_back(battery, ())

    async def _async_take(self, step: Step, recipe: Recipe, values: Values) -> None:
        writer, battery = self._writer, values.battery
        if step.if_owed and not self._owed(battery):
            return
        if step.verb is Verb.CALL:
            await writer.async_call(step.target, values.for_action(step.value or {}))
            return
        entity_id = entity_id_of(battery, step.target)
        if step.always or (step.verb is Verb.SET and not values.command.is_normal):
            # A set point may have lapsed behind an entity that still shows it.
            writer.forget_write(entity_id)
        match step.verb:
            case Verb.SET:
                await writer.async_write(
                    entity_id, values.for_entity(step, writer.state(entity_id))
                )
            case Verb.BORROW:
                await self._async_borrow(entity_id, step, recipe, values)
            case Verb.SAVE:
                await writer.async_note(entity_id)
            case Verb.RESTORE:
                await self._async_restore(entity_id, step, battery)
            case Verb.PRESS:
                await writer.async_call("button.press", {ATTR_ENTITY_ID: entity_id})
            case Verb.REFRESH:
                await writer.async_call("homeassistant.update_entity", {ATTR_ENTITY_ID: entity_id})
            case Verb.WAIT:
                await writer.async_wait_for(
                    entity_id, lambda: is_available(writer.hass, entity_id), WAIT_SECONDS
                )
                writer.state(entity_id)

    async def _async_borrow(
        self, entity_id: str, step: Step, recipe: Recipe, values: Values
    ) -> None:
        writer = self._writer
        value = values.for_entity(step, writer.state(entity_id))
        loan, shown = writer.loan(entity_id), writer.shown(entity_id)
        if shown == value and not step.always:
            # Settings are mostly stored in flash memory, so one that is in place stays unwritten.
            is_owners = loan is None or (loan.returned and loan.original == value)
            is_ours = loan and not loan.returned and value == next(iter(loan.ours), loan.original)
            if is_owners or (is_ours and recipe.repeat):
                return
        normal = values.battery.profile.modes[NORMAL_MODE].steps
        default = next((it.value for it in normal if it.target == step.target), None)
        await writer.async_borrow(entity_id, value, default if isinstance(default, str) else None)

    async def _async_restore(self, entity_id: str, step: Step, battery: Installation) -> None:
        """Give a setting back, but never as an option that would leave the battery forced."""
        writer, profile = self._writer, battery.profile
        default = step.value if isinstance(step.value, str) else None
        forcing = profile.forcing_options(step.target)
        if (loan := writer.loan(entity_id)) and not loan.returned:
            await writer.async_return(entity_id, default if loan.original in forcing else None)
        elif default and not _is_locked(battery, step.target):
            shown = writer.state(entity_id).state
            # A slow entity may still show the option of a loan that is over.
            if shown in forcing and (loan is None or shown not in loan.ours):
                await writer.async_write(entity_id, default)

    async def _async_give_back(self, battery: Installation, apart_from: tuple[Step, ...]) -> None:
        await self._writer.async_give_back(keep=_borrowed(battery, [*apart_from]))

    def _owed(self, battery: Installation) -> list[str]:
        steps = [step for recipe in battery.profile.modes.values() for step in recipe.steps]
        loans = {it: self._writer.loan(it) for it in _borrowed(battery, steps)}
        return [entity_id for entity_id, loan in loans.items() if loan and not loan.returned]

    def _signs(self, battery: Installation, recipe: Recipe, mode: Mode) -> Iterator[bool | None]:
        for ref, patterns in recipe.shows.items():
            shown = battery.state_of(ref)
            yield None if shown is None else matches(shown, patterns)
        for step in recipe.steps:
            if step.verb is Verb.RESTORE and step.value and not _is_locked(battery, step.target):
                shown = battery.state_of(step.target)
                forcing = battery.profile.forcing_options(step.target)
                yield None if shown is None else shown not in forcing
        # With nothing else to go by, the normal mode is that nothing is borrowed. An action
        # leaves no such trace.
        if mode is NORMAL_MODE and (
            recipe.shows or all(it.verb is not Verb.CALL for it in recipe.steps)
        ):
            yield not self._owed(battery)


def _is_locked(battery: Installation, ref: str) -> bool:
    """Tell whether a control is unavailable only because the first steps were not taken."""
    first = battery.profile.first
    return (
        any(step.verb is Verb.WAIT and step.target == ref for step in first)
        and battery.state_of(ref) is None
        and battery.state_of(first[0].target) is not None
    )


def _borrowed(battery: Installation, steps: list[Step]) -> set[str]:
    entries = (battery.control(it.target) for it in steps if it.verb in (Verb.BORROW, Verb.SAVE))
    return {entry.entity_id for entry in entries if entry}
