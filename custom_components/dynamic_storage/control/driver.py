"""What the ways of driving a battery have in common."""

import asyncio
from abc import ABC, abstractmethod
from typing import Any, ClassVar

from homeassistant.const import ATTR_ENTITY_ID, STATE_UNAVAILABLE
from homeassistant.core import HomeAssistant, State

from ..engine.battery import Mode
from .command import Command, CommandError
from .config import ControlConfig

CALL_TIMEOUT_SECONDS = 20


class Driver(ABC):
    """Turns a command into service calls. When to do so is the controller's business."""

    undoes_other_modes: ClassVar[bool] = True
    """If not, the way from one mode to another leads through the normal one."""

    def __init__(self, hass: HomeAssistant, config: ControlConfig) -> None:
        self._hass = hass
        self._config = config
        self._written: dict[str, str | float] = {}
        self.originals: dict[str, float] = {}
        """Settings of the user's that a mode has replaced, to be put back."""

    @property
    def entity_ids(self) -> set[str]:
        """The entities that show which mode the battery is in."""
        return set()

    @property
    def available(self) -> bool:
        """Whether those entities can all be commanded."""
        return not self._unavailable(self.entity_ids)

    @property
    def in_conflict(self) -> bool:
        """Whether they show two modes at once."""
        return False

    def prepare(self, command: Command) -> None:  # noqa: B027
        """Note in `originals` what the command will replace."""

    @abstractmethod
    async def async_send(self, command: Command, *, last_chance: bool) -> bool:
        """Send what is missing of the command; return False if the rest has to wait."""

    def contradicts(self, mode: Mode) -> bool:
        """Return whether the battery's entities show another mode."""
        return False

    def forget(self) -> None:
        """Have the next command sent in full."""
        self._written.clear()

    def _unavailable(self, entity_ids: set[str]) -> set[str]:
        return {
            entity_id
            for entity_id in entity_ids
            if not (state := self._hass.states.get(entity_id)) or state.state == STATE_UNAVAILABLE
        }

    def _state(self, entity_id: str) -> State:
        state = self._hass.states.get(entity_id)
        if state is None or state.state == STATE_UNAVAILABLE:
            raise CommandError(f"{entity_id} is unavailable")
        return state

    async def _async_write(
        self, entity_id: str, value: str | float, service: str, /, **data: Any
    ) -> None:
        """Call the service unless this value was the last one written.

        The entity's state cannot tell: many report a change only at their next poll.
        """
        if self._written.get(entity_id) == value:
            return
        # Home Assistant skips an unavailable entity without raising.
        domain = self._state(entity_id).domain
        self._written.pop(entity_id, None)
        try:
            async with asyncio.timeout(CALL_TIMEOUT_SECONDS):
                await self._hass.services.async_call(
                    domain, service, {ATTR_ENTITY_ID: entity_id, **data}, blocking=True
                )
        except Exception as error:
            raise CommandError(f"{entity_id}: {describe(error)}") from error
        self._written[entity_id] = value


def timed_out(error: Exception) -> bool:
    """Return whether a command failed for want of an answer, and so may have got through."""
    return isinstance(error, TimeoutError) or isinstance(error.__cause__, TimeoutError)


def describe(error: Exception) -> str:
    """Return the cause of a failed command, for the log and the repair notice."""
    if isinstance(error, TimeoutError):
        return "no answer in time"
    return str(error) or type(error).__name__
