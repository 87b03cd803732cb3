"""An action sequence for each mode, for batteries that need more than a select."""

import asyncio
from typing import Any

from homeassistant.core import Context, HomeAssistant, valid_entity_id
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.script import Script, async_validate_actions_config
from homeassistant.helpers.trace import script_execution_get, trace_get

from ..const import DOMAIN
from ..engine.battery import NORMAL_MODE, Mode
from .command import Command, CommandError
from .config import ControlConfig
from .driver import Driver

RENEWAL_MINUTES = 55
OVERLAP_MINUTES = 5


def repeat_minutes(config: ControlConfig, mode: Mode) -> float:
    """Return how often a mode is sent again, or 0. One that is given a duration needs renewing."""
    if mode is NORMAL_MODE:
        return 0
    return config.repeat_minutes or (RENEWAL_MINUTES if config.takes_duration(mode) else 0)


def _variables(config: ControlConfig, command: Command) -> dict[str, Any]:
    """Return what the actions' templates can use."""
    watts = int(round(command.power_kw * 1000, 6))
    minutes = round(config.repeat_minutes or RENEWAL_MINUTES) + OVERLAP_MINUTES
    return {
        "mode": command.mode.value,
        "power_w": watts,
        "power_kw": watts / 1000,
        "target_percent": command.target_percent,
        "target_kwh": round(command.target_kwh, 3),
        "duration_minutes": minutes,
        "duration_seconds": minutes * 60,
    }


async def async_validated(hass: HomeAssistant, actions: list[dict[str, Any]]) -> list[Any]:
    """Return stored actions in the form that a script runs."""
    return await async_validate_actions_config(hass, cv.SCRIPT_SCHEMA(actions))


class SequenceDriver(Driver):
    """Runs the user's actions for a mode."""

    undoes_other_modes = False

    async def async_send(self, command: Command, *, last_chance: bool) -> bool:
        """Run the actions."""
        name = f"The actions for {command.mode}"
        actions = await async_validated(self._hass, self._config.actions[command.mode])
        script = Script(self._hass, actions, name, DOMAIN, log_exceptions=False)
        try:
            # Home Assistant skips an unavailable entity without raising. One that is available
            # only before or only after is fine: some come and go with remote control.
            missing = self._unavailable(set(filter(valid_entity_id, script.referenced_entities)))
            # A task of its own keeps the trace apart from that of an automation calling us.
            finished = await asyncio.create_task(_async_finish(script, self._config, command))
        finally:
            await script.async_unload()
        if missing := self._unavailable(missing):
            raise CommandError(f"{min(missing)} is unavailable")
        if not finished:
            raise CommandError(f"{name} stopped halfway")
        return True


async def _async_finish(script: Script, config: ControlConfig, command: Command) -> bool:
    """Run a script, and return whether it ended as its author meant it to."""
    steps = trace_get()
    await script.async_run(_variables(config, command), Context())
    if script_execution_get() == "aborted":
        # A condition that fails aborts it too, but leaves no error.
        return not any("error" in run.as_dict() for runs in steps.values() for run in runs)
    return script_execution_get() == "finished"
