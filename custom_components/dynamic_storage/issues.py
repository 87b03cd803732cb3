"""Repair notices: raised when a problem lasts, cleared when it ends."""

import json
import re
import zlib
from collections.abc import Collection, Iterator
from enum import StrEnum

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from .const import DOMAIN
from .control.config import ControlConfig
from .control.controller import Controller
from .engine.series import HOUR
from .faults import Faults
from .home import Home
from .settings import EntrySettings
from .state import State

HELP_URL = "https://github.com/OWNER/dynamic_storage/blob/main/docs/troubleshooting.md"


class Problem(StrEnum):
    """The translation keys of the notices."""

    NO_PRICE = "no_price"
    NO_LEVEL = "no_level"
    IMPOSSIBLE_LEVEL = "impossible_level"
    FROZEN_LEVEL = "frozen_level"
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
    Problem.FROZEN_LEVEL: 0,
    Problem.NO_LOAD: 6 * HOUR,
    Problem.COMMAND_FAILED: 120,
    Problem.COMMAND_IGNORED: 0,  # The controller has been patient already.
    Problem.ERROR: 300,
}
_LEVEL_PROBLEMS = {
    "unavailable": Problem.NO_LEVEL,
    "impossible": Problem.IMPOSSIBLE_LEVEL,
    "frozen": Problem.FROZEN_LEVEL,
}
LONGEST_DETAIL = 300


def _as_code(text: str) -> str:
    """Return outside text for the code span that each notice has it in."""
    return " ".join(text.replace("`", "'").split())[:LONGEST_DETAIL] or "?"


def _as_name(title: str) -> str:
    """Return a title without what could begin markup. Escapes would show in a notice's title."""
    return re.sub(r"[<>\[\]`*\\\s]+|(?<=:)(?=//)|(?<=www)(?=\.)", " ", title).strip()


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
        translation_placeholders={"name": _as_name(entry.title)}
        | {key: _as_code(text) for key, text in details.items()},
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


def _problems(
    state: State, level_entity: str, home: Home, controller: Controller, faults: Faults
) -> Iterator[tuple[Problem, dict[str, str]]]:
    """Yield the problems that there are now, each with the details for its notice."""
    health = state.price_health
    # A rejected token has Home Assistant's own notice, which asks for a new one.
    if not health.fresh and not health.needs_reauth:
        yield Problem.NO_PRICE, {"cause": ": ".join(filter(None, (health.problem, health.detail)))}
    if level_problem := state.reading.level_problem:
        yield _LEVEL_PROBLEMS[level_problem], {"entity_id": level_entity}
    if not len(home.load.between(state.now - HOUR, state.now)):
        yield Problem.NO_LOAD, {}
    if controller.problem:
        yield Problem(controller.problem), {"cause": controller.cause}
    if faults:
        yield Problem.ERROR, {"cause": ", ".join(faults.values())}


class Issues:
    """Keeps the notices of a running entry in step with its problems."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, settings: EntrySettings) -> None:
        self._hass = hass
        self._entry = entry
        self._level_entity = settings.home.level_entity
        self._wiring = _wiring(settings.control)
        self._since: dict[Problem, float] = {}

    @callback
    def async_start(self, *, after_rename: bool) -> None:
        """Clear old notices. A stuck battery's stays if its commands now go somewhere else."""
        hass, entry = self._hass, self._entry
        async_clear_notices(hass, entry, keep=None if after_rename else Problem.NOT_RELEASED)
        ir.async_delete_issue(hass, DOMAIN, _issue_id(entry, Problem.NOT_RELEASED, self._wiring))

    @callback
    def async_update(
        self, state: State, home: Home, controller: Controller, faults: Faults
    ) -> None:
        """Raise the notices of problems that have lasted, and clear those of ended ones."""
        problems = dict(_problems(state, self._level_entity, home, controller, faults))
        self._keep_only(problems)
        for problem, details in problems.items():
            if state.now - self._since.setdefault(problem, state.now) >= PATIENCE[problem]:
                async_raise_notice(self._hass, self._entry, problem, **details)

    @callback
    def async_stop(self, *, stuck: bool) -> None:
        """Clear the notices that nothing would keep up to date, and warn of a stuck battery."""
        self._keep_only(())
        if stuck:
            async_raise_notice(self._hass, self._entry, Problem.NOT_RELEASED, self._wiring)

    def _keep_only(self, problems: Collection[Problem]) -> None:
        for ended in self._since.keys() - problems:
            ir.async_delete_issue(self._hass, DOMAIN, _issue_id(self._entry, ended))
            del self._since[ended]
