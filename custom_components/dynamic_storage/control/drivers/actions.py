"""An action sequence for each mode, for batteries that need more than a select."""

from collections.abc import Sequence
from typing import Any

from homeassistant.core import Context, HomeAssistant
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.script import Script, async_validate_actions_config
from homeassistant.helpers.trace import script_execution_get, trace_clear, trace_get

from ...const import DOMAIN
from ...engine.battery import Mode
from ..calls import Value, async_traced
from ..command import Command, CommandError
from ..config import RENEWAL_MINUTES, ControlConfig
from ..writer import Writer
from .base import Driver

OVERLAP_MINUTES = 5
SEQUENCE_TIMEOUT_SECONDS = 90


async def async_validated(hass: HomeAssistant, actions: list[dict[str, Any]]) -> list[Any]:
    """Return stored actions in the form that a script runs."""
    return await async_validate_actions_config(hass, cv.SCRIPT_SCHEMA(actions))


class Sequences:
    """Runs the user's actions for any device, and reads back what it saw them write."""

    def __init__(self, writer: Writer) -> None:
        self._writer = writer
        self._wrote: dict[str, dict[str, Value]] = {}

    @property
    def entity_ids(self) -> set[str]:
        """The entities that the actions have written to so far."""
        return set().union(*self._wrote.values())

    async def async_run(
        self, mode: str, actions: Sequence[dict[str, Any]], variables: dict[str, Any]
    ) -> None:
        """Run a mode's actions, or raise CommandError."""
        self._wrote[mode] = {}
        await async_traced(
            self._writer.hass,
            lambda context: self._async_run(mode, [*actions], variables, context),
            SEQUENCE_TIMEOUT_SECONDS,
            self._wrote[mode],
        )

    def read_back(self, mode: str) -> bool | None:
        """Only another mode's value speaks against this one: some entities show a status."""
        wrote = self._wrote.get(mode, {})
        differing = {
            entity: shown
            for entity, value in wrote.items()
            if (shown := self._writer.shown(entity)) != value
        }
        for other in self._wrote.values():
            if any(other[entity] == differing[entity] for entity in other.keys() & differing):
                return False
        return True if wrote and not differing else None

    async def _async_run(
        self, mode: str, actions: list[dict[str, Any]], variables: dict[str, Any], context: Context
    ) -> None:
        hass, name = self._writer.hass, f"The actions for {mode}"
        validated = await async_validated(hass, actions)
        script = Script(hass, validated, name, DOMAIN, log_exceptions=False)
        trace_clear()  # Or it would go on with that of an automation which called us.
        steps = trace_get()
        try:
            await script.async_run(variables, context)
        finally:
            await script.async_unload()
        # A condition that fails aborts it too, but leaves no error.
        broke = any("error" in run.as_dict() for runs in steps.values() for run in runs)
        ending = script_execution_get()
        if ending != "finished" and (ending != "aborted" or broke):
            raise CommandError(f"{name} stopped halfway")


class ActionsDriver(Driver):
    """Runs the user's actions for a battery's mode."""

    undoes_other_modes = False

    def __init__(self, config: ControlConfig, writer: Writer) -> None:
        super().__init__(config, writer)
        self._sequences = Sequences(writer)

    @property
    def entity_ids(self) -> set[str]:
        """The entities that the actions have written to so far."""
        return self._sequences.entity_ids

    async def async_send(self, command: Command) -> None:
        """Run the actions."""
        actions = self._config.actions[command.mode]
        await self._sequences.async_run(command.mode, actions, self._variables(command))

    def read_back(self, mode: Mode) -> bool | None:
        """Return what the entities that the actions wrote to say."""
        return self._sequences.read_back(mode)

    def _variables(self, command: Command) -> dict[str, Any]:
        """Return what the actions' templates can use."""
        watts = int(round(command.power_kw * 1000, 6))
        minutes = round(self._config.repeat_minutes or RENEWAL_MINUTES) + OVERLAP_MINUTES
        return {
            "mode": command.mode.value,
            "power_w": watts,
            "power_kw": watts / 1000,
            "target_percent": command.target_percent,
            "target_kwh": round(command.target_kwh, 3),
            "duration_minutes": minutes,
            "duration_seconds": minutes * 60,
        }
