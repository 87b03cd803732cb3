"""A supported inverter's solar limit, set as its profile says."""

from collections.abc import Mapping
from typing import Any

from homeassistant.util import dt as dt_util

from ...control.account import Saved, Shown
from ...control.command import CommandError
from ...control.config import ControlConfig
from ...control.drivers.profile import ProfileDriver
from ...control.profiles.discovery import Installation
from ...control.profiles.model import Quantity, Ref, Step, Verb, matches
from ...control.profiles.values import entity_id_of
from ...control.writer import SLOWEST_POLL_SECONDS, Writer
from ...engine.bill.solar import SolarLimit
from .drivers import LimitDriver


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

    def __init__(self, writer: Writer, control: ControlConfig) -> None:
        super().__init__(writer)
        self._driver = ProfileDriver(control, writer)
        self.anchor = control.anchor or ""
        self.read_back_seconds = self._driver.read_back_seconds

    @property
    def limits(self) -> set[SolarLimit]:
        """Those that the profile has steps for."""
        return set(steps_of(self._driver.battery))

    @property
    def entity_ids(self) -> set[str]:
        """The entities of those steps."""
        return entities_of(self._driver.battery)

    @property
    def borrowable(self) -> set[str]:
        """The settings that the steps borrow, and the sensors of a limit that an action sets."""
        if not (battery := self._driver.battery) or not self.limits:
            return set()
        return {entity_id_of(battery, it.target) for it in _borrowing(battery)} | _sensors(battery)

    def may_be_ours(self, entity_id: str) -> bool:
        """Of a limit that an action sets, only one that the way back names is the owner's."""
        if not (battery := self._driver.battery) or not self.limits:
            return False
        if entity_id in _sensors(battery):
            return not any(step.if_saved for step in _applying(battery, _shown(battery)))
        steps = (it for it in _borrowing(battery) if entity_id_of(battery, it.target) == entity_id)
        return any(map(self._driver.shows, steps))

    async def async_set(self, limit: SolarLimit) -> None:
        """Take the steps, once it is certain that they can be undone."""
        battery = self._driver.battery
        if not battery or not (steps := steps_of(battery).get(limit)):
            return
        if _restore(battery):
            await self._async_save(battery)
        for step in steps:
            await self._driver.async_take_alone(step, {})

    async def async_lift(self) -> None:
        """Take the profile's steps back, with the saved states."""
        saved, battery = self._saved, self._driver.battery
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
            saved = self._saved
            return False if saved and self._still_ours(saved) else None
        borrowed = (it for it in steps_of(battery).get(limit, ()) if it.verb is Verb.BORROW)
        signs = [self._driver.shows(step) for step in borrowed]
        if False in signs:
            return False
        return True if signs and None not in signs else None

    @property
    def _saved(self) -> Saved | None:
        return self._writer.account.saved.get(self.anchor)

    async def _async_save(self, battery: Installation) -> None:
        """Put the owner's limit on disk, or raise CommandError and owe no more than before."""
        writer, before = self._writer, self._saved
        writer.account.saved[self.anchor] = Saved(
            self._owners(battery),
            profile=battery.profile.id,
            entity_id=min(_sensors(battery), default=""),
            topic=writer.topic,
        )
        try:
            await writer.async_save()
        except CommandError:
            del writer.account.saved[self.anchor]
            writer.account.saved.update({self.anchor: before} if before else {})
            raise

    def _still_ours(self, saved: Saved) -> bool:
        """Tell whether the way back shows to be lost, or has yet to show."""
        if not (battery := self._driver.battery):
            return False
        if saved.original:
            return bool(saved.ours) and _shown(battery) == saved.ours != saved.original
        return any(not it.returned for it in self._writer.loans.values())

    def _owners(self, battery: Installation) -> Shown:
        saved, shown = self._saved, _shown(battery)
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


def _borrowing(battery: Installation) -> list[Step]:
    return [it for steps in steps_of(battery).values() for it in steps if it.verb is Verb.BORROW]


def _sensors(battery: Installation) -> set[str]:
    return {entity_id_of(battery, ref) for ref, _ in _wanted(battery)}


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
