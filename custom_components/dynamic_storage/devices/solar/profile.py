"""A supported inverter's solar limit, set as its profile says."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from homeassistant.util import dt as dt_util

from ...control.command import CommandError
from ...control.config import ControlConfig
from ...control.drivers.profile import ProfileDriver
from ...control.profiles.discovery import Installation
from ...control.profiles.model import Quantity, Ref, Step, Verb, matches
from ...control.profiles.values import entity_id_of
from ...control.writer import SLOWEST_POLL_SECONDS, Writer
from ...engine.bill.solar import SolarLimit
from .drivers import LimitDriver

type Shown = dict[str, Any]
"""States by their entity's key, and attributes by `key@attribute`."""


@dataclass
class Saved:
    """The owner's limit, where only sensors show it and only an action sets it."""

    original: Shown = field(default_factory=dict)
    ours: Shown = field(default_factory=dict)
    """What they showed when it was put back. Slow ones go on showing that."""
    lifted_at: float | None = None


def steps_of(battery: Installation | None) -> dict[SolarLimit, tuple[Step, ...]]:
    """Return the steps of each limit for which the inverter has the entities, once enabled."""
    if not battery or not (given := battery.profile.solar_limit):
        return {}
    return {
        limit: steps
        for limit, steps in (
            (SolarLimit.NO_EXPORT, given.no_export),
            (SolarLimit.OFF, given.no_solar),
        )
        if steps and all(battery.control(ref) for it in steps + given.restore for ref in it.refs)
    }


def entities_of(battery: Installation | None) -> set[str]:
    """Return the entities that those limits need."""
    if not battery or not (limits := steps_of(battery)):
        return set()
    steps = [*_restore(battery), *(step for it in limits.values() for step in it)]
    return {entity_id_of(battery, ref) for step in steps for ref in step.refs}


class ProfileLimit(LimitDriver):
    """One inverter."""

    def __init__(self, writer: Writer, control: ControlConfig, saved: dict[str, Saved]) -> None:
        """`saved` is by the battery's anchor, and goes to disk with the writer's loans."""
        super().__init__(writer)
        self._driver = ProfileDriver(control, writer)
        self._anchor, self._saved = control.anchor or "", saved
        self.read_back_seconds = self._driver.read_back_seconds

    @property
    def limits(self) -> set[SolarLimit]:
        """Those that the profile has steps for."""
        return set(steps_of(self._driver.battery))

    @property
    def entity_ids(self) -> set[str]:
        """The entities of those steps."""
        return entities_of(self._driver.battery)

    async def async_set(self, limit: SolarLimit) -> None:
        """Take the steps, once it is certain that they can be undone."""
        battery = self._driver.battery
        if not battery or not (steps := steps_of(battery).get(limit)):
            return
        if _restore(battery):
            self._saved[self._anchor] = Saved(self._owners(battery))
            await self._writer.async_save()
        for step in steps:
            await self._driver.async_take_alone(step, {})

    async def async_lift(self) -> None:
        """Take the profile's steps back, with the saved states."""
        saved, battery = self._saved.get(self._anchor), self._driver.battery
        if not saved or (saved.lifted_at and not self._still_ours(saved)):
            return
        if not battery:
            raise CommandError("the inverter is no longer found")
        ours = _shown(battery)
        for step in _applying(battery, saved.original):
            await self._driver.async_take_alone(step, saved.original)
        saved.ours, saved.lifted_at = ours, dt_util.utcnow().timestamp()

    def read_back(self, limit: SolarLimit) -> bool | None:
        """Go by the borrowed settings, and by the sensors of a limit that an action sets."""
        if not (battery := self._driver.battery):
            return None
        if limit is SolarLimit.NONE:
            saved = self._saved.get(self._anchor)
            return False if saved and self._still_ours(saved) else None
        borrowed = (it for it in steps_of(battery).get(limit, ()) if it.verb is Verb.BORROW)
        signs = [self._driver.shows(step) for step in borrowed]
        if False in signs:
            return False
        return True if signs and None not in signs else None

    def _still_ours(self, saved: Saved) -> bool:
        """Tell whether the way back shows to be lost, or has yet to show."""
        if not (battery := self._driver.battery):
            return False
        if saved.original:
            return bool(saved.ours) and _shown(battery) == saved.ours != saved.original
        return any(not it.returned for it in self._writer.loans.values())

    def _owners(self, battery: Installation) -> Shown:
        saved, shown = self._saved.get(self._anchor), _shown(battery)
        if saved and (
            saved.lifted_at is None
            or dt_util.utcnow().timestamp() - saved.lifted_at < SLOWEST_POLL_SECONDS
            or shown == saved.ours
        ):
            return saved.original
        for ref, _ in _wanted(battery):
            if ref not in shown:
                sensor = entity_id_of(battery, ref)
                raise CommandError(f"{sensor} has no value to put back", missing={sensor})
        if not _applying(battery, shown):
            raise CommandError(f"the inverter's own limit could not be put back: {shown}")
        return shown


def _restore(battery: Installation) -> tuple[Step, ...]:
    return battery.profile.solar_limit.restore if battery.profile.solar_limit else ()


def _applying(battery: Installation, saved: Mapping[str, Any]) -> list[Step]:
    return [
        step
        for step in _restore(battery)
        if all(matches(str(saved.get(ref)), patterns) for ref, patterns in step.if_saved.items())
    ]


def _wanted(battery: Installation) -> set[tuple[Ref, str | None]]:
    """Return the states and attributes that the way back reads."""
    steps = _restore(battery)
    variables = (it for step in steps for it in step.variables if it.quantity is Quantity.SAVED)
    conditions = {(ref, None) for step in steps for ref in step.if_saved}
    return {(it.ref or "", it.name) for it in variables} | conditions


def _shown(battery: Installation) -> Shown:
    shown: Shown = {}
    for ref, name in _wanted(battery):
        if battery.state_of(ref) and (state := battery.hass.states.get(entity_id_of(battery, ref))):
            shown[ref] = state.state
            if name:
                shown[f"{ref}@{name}"] = state.attributes.get(name)
    return shown
