"""The ways to hold solar back: a profile's steps, a number or a switch, or the owner's actions."""

from abc import ABC, abstractmethod

from homeassistant.const import STATE_OFF, STATE_ON

from ...control.calls import Value, kind_of
from ...control.drivers.actions import Sequences
from ...control.writer import Writer, clamped
from ...engine.bill.solar import SolarLimit
from .config import SolarConfig


class LimitDriver(ABC):
    """Turns a limit into writes. Its methods raise CommandError."""

    read_back_seconds = 120.0

    def __init__(self, writer: Writer) -> None:
        self._writer = writer

    @property
    @abstractmethod
    def limits(self) -> set[SolarLimit]:
        """Those that it can set."""

    @property
    @abstractmethod
    def entity_ids(self) -> set[str]:
        """The entities that it writes to or reads back from, as far as they are known."""

    @property
    def borrowable(self) -> set[str]:
        """The entities that show a limit which could not be lifted without its record."""
        return set()

    def may_be_ours(self, entity_id: str) -> bool:
        """Tell whether one of those shows a limit that we could have set."""
        return False

    @abstractmethod
    async def async_set(self, limit: SolarLimit) -> None:
        """Set a limit. Any other has been lifted."""

    async def async_lift(self) -> None:  # noqa: B027
        """Undo what giving the borrowed settings back does not."""

    @abstractmethod
    def read_back(self, limit: SolarLimit) -> bool | None:
        """Return whether the entities show this limit or another one, or None if neither."""


class EntityDriver(LimitDriver):
    """Borrows a number and sets it to zero, in whatever unit, or turns a switch."""

    def __init__(self, writer: Writer, config: SolarConfig) -> None:
        super().__init__(writer)
        given = {
            SolarLimit.NO_EXPORT: (config.export_entity, config.export_on_limits),
            SolarLimit.OFF: (config.production_entity, config.production_on_limits),
        }
        self._controls = {limit: (it, on) for limit, (it, on) in given.items() if it}

    @property
    def limits(self) -> set[SolarLimit]:
        """Those that have an entity."""
        return set(self._controls)

    @property
    def entity_ids(self) -> set[str]:
        """The number or the switch of each limit."""
        return {entity_id for entity_id, _ in self._controls.values()}

    @property
    def borrowable(self) -> set[str]:
        """All of them."""
        return self.entity_ids

    def may_be_ours(self, entity_id: str) -> bool:
        """Tell whether it shows its limit."""
        limits = (limit for limit, (it, _) in self._controls.items() if it == entity_id)
        return any(map(self.read_back, limits))

    async def async_set(self, limit: SolarLimit) -> None:
        """A setting that the owner has put there already stays theirs, and unwritten."""
        writer, (entity_id, value) = self._writer, self._setting(limit)
        loan = writer.loan(entity_id)
        if writer.shown(entity_id) != value or (loan and loan.original != value):
            await writer.async_borrow(entity_id, value)

    def read_back(self, limit: SolarLimit) -> bool | None:
        """The writer itself knows whether what was given back shows."""
        if limit not in self._controls or self._writer.shown(self._controls[limit][0]) is None:
            return None
        entity_id, value = self._setting(limit)
        return self._writer.shown(entity_id) == value

    def _setting(self, limit: SolarLimit) -> tuple[str, Value]:
        entity_id, on_limits = self._controls[limit]
        state = self._writer.state(entity_id)
        if kind_of(entity_id) == "number":
            return entity_id, clamped(state, 0)
        return entity_id, STATE_ON if on_limits else STATE_OFF


class ActionDriver(LimitDriver):
    """Runs the owner's actions, of which one list puts their own limit back."""

    def __init__(self, writer: Writer, config: SolarConfig) -> None:
        super().__init__(writer)
        self._actions, self._sequences = config.actions, Sequences(writer)

    @property
    def limits(self) -> set[SolarLimit]:
        """Those that have actions."""
        return set(self._actions) - {SolarLimit.NONE}

    @property
    def entity_ids(self) -> set[str]:
        """The entities that the actions have written to so far."""
        return self._sequences.entity_ids

    async def async_set(self, limit: SolarLimit) -> None:
        """Run the limit's actions."""
        await self._sequences.async_run(limit, self._actions[limit], {"limit": limit.value})

    async def async_lift(self) -> None:
        """Run the actions that end it."""
        await self.async_set(SolarLimit.NONE)

    def read_back(self, limit: SolarLimit) -> bool | None:
        """Return whether what the actions wrote still shows."""
        return self._sequences.read_back(limit)
