"""Repair notices: raised when a problem lasts, cleared when it ends."""

import json
import zlib
from collections.abc import Mapping
from enum import StrEnum

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from ..const import DOMAIN
from ..control.config import ControlConfig
from ..engine.series import HOUR

HELP_URL = "https://github.com/OWNER/dynamic_storage/blob/main/docs/troubleshooting.md"


class Problem(StrEnum):
    """The translation keys of the notices."""

    NO_PRICE = "no_price"
    NO_LEVEL = "no_level"
    IMPOSSIBLE_LEVEL = "impossible_level"
    NO_LOAD = "no_load"
    COMMAND_FAILED = "command_failed"
    COMMAND_IGNORED = "command_ignored"
    ERROR = "error"
    INVALID_SETTINGS = "invalid_settings"
    NOT_RELEASED = "not_released"
    DAMAGED_STORE = "damaged_store"
    NEWER_STORE = "newer_store"


# Seconds that a problem of a running entry must last: most pass by themselves.
PATIENCE = {
    Problem.NO_PRICE: HOUR,
    Problem.NO_LEVEL: 900,
    Problem.IMPOSSIBLE_LEVEL: 120,
    Problem.NO_LOAD: 6 * HOUR,
    Problem.COMMAND_FAILED: 120,
    Problem.COMMAND_IGNORED: 0,  # The controller has been patient already.
    Problem.ERROR: 300,
}


def _issue_id(entry: ConfigEntry, problem: Problem, subject: str = "") -> str:
    return "_".join(filter(None, (entry.entry_id, problem, subject)))


def _wiring(control: ControlConfig) -> str:
    """Return a short name for what the commands go to."""
    targets = control.as_dict() | {"dwell_minutes": 0, "repeat_minutes": 0}
    return f"{zlib.crc32(json.dumps(targets, sort_keys=True).encode()):08x}"


@callback
def async_raise_notice(
    hass: HomeAssistant, entry: ConfigEntry, problem: Problem, subject: str = "", **details: str
) -> None:
    """Show a notice. The subject tells several of one kind apart."""
    ir.async_create_issue(
        hass,
        DOMAIN,
        _issue_id(entry, problem, subject),
        is_fixable=False,
        # Nothing may be left running that could raise this one again after a restart.
        is_persistent=problem is Problem.NOT_RELEASED,
        learn_more_url=HELP_URL,
        severity=ir.IssueSeverity.ERROR,
        translation_key=problem.value,
        translation_placeholders={"name": entry.title, **details},
    )


@callback
def async_clear_notices(
    hass: HomeAssistant, entry: ConfigEntry, keep: Problem | None = None
) -> None:
    """Take the entry's notices away."""
    for (domain, issue_id), issue in list(ir.async_get(hass).issues.items()):
        kept = keep is not None and issue.translation_key == keep
        if domain == DOMAIN and issue_id.startswith(f"{entry.entry_id}_") and not kept:
            ir.async_delete_issue(hass, DOMAIN, issue_id)


class Repairs:
    """Keeps the notices of a running entry in step with its problems."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        self._hass = hass
        self._entry = entry
        self._since: dict[Problem, float] = {}

    @callback
    def async_start(self, control: ControlConfig, *, after_rename: bool) -> None:
        """Clear old notices. A stuck battery's stays if its commands now go somewhere else."""
        hass, entry = self._hass, self._entry
        async_clear_notices(hass, entry, keep=None if after_rename else Problem.NOT_RELEASED)
        taken_over = _issue_id(entry, Problem.NOT_RELEASED, _wiring(control))
        ir.async_delete_issue(hass, DOMAIN, taken_over)

    @callback
    def async_update(self, problems: Mapping[Problem, Mapping[str, str]], now: float) -> None:
        """Take the problems that there are now, each with the details for its notice."""
        for ended in self._since.keys() - problems.keys():
            ir.async_delete_issue(self._hass, DOMAIN, _issue_id(self._entry, ended))
        self._since = {problem: self._since.get(problem, now) for problem in problems}
        for problem, since in self._since.items():
            if now - since >= PATIENCE[problem]:
                async_raise_notice(self._hass, self._entry, problem, **problems[problem])

    @callback
    def async_stop(self, control: ControlConfig, *, released: bool) -> None:
        """Clear the notices that nothing would keep up to date, and warn of a stuck battery."""
        self.async_update({}, 0)
        if not released:
            async_raise_notice(self._hass, self._entry, Problem.NOT_RELEASED, _wiring(control))
