"""Repair notices: raised when a problem lasts, cleared when it ends."""

import json
import re
import zlib
from collections.abc import Collection, Iterator
from enum import StrEnum

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from ..const import DOMAIN
from ..control.config import ControlConfig
from ..devices.battery.pool import Batteries
from ..devices.loads.loads import Loads
from ..devices.solar.limiter import Limiter
from ..engine.series import HOUR
from ..home import Home
from ..support.faults import Faults
from .settings import BatterySetup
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
    SIGN_REVERSED = "sign_reversed"
    SOLAR_LIMIT_FAILED = "solar_limit_failed"
    SOLAR_NOT_RELEASED = "solar_not_released"
    ERROR = "error"
    LOAD_COMMAND_FAILED = "load_command_failed"
    LOAD_COMMAND_IGNORED = "load_command_ignored"
    LOAD_NOT_RELEASED = "load_not_released"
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
    Problem.SOLAR_LIMIT_FAILED: 120,
    Problem.ERROR: 300,
    Problem.LOAD_COMMAND_FAILED: 600,  # Some chargers take no command until the car draws.
    Problem.LOAD_COMMAND_IGNORED: 0,
}
LEFT_BEHIND = (Problem.NOT_RELEASED, Problem.LOAD_NOT_RELEASED, Problem.SOLAR_NOT_RELEASED)
_LEVEL_PROBLEMS = {
    "unavailable": Problem.NO_LEVEL,
    "impossible": Problem.IMPOSSIBLE_LEVEL,
    "frozen": Problem.FROZEN_LEVEL,
}
_LATER_FIELDS = ("profile", "anchor", "profile_modes", "rated_kw")
LONGEST_DETAIL = 300


def as_code(text: str) -> str:
    """Return outside text for the code span that each notice has it in."""
    return " ".join(text.replace("`", "'").split())[:LONGEST_DETAIL] or "?"


def as_name(title: str) -> str:
    """Return a title without what could begin markup. Escapes would show in a notice's title."""
    return re.sub(r"[<>\[\]`*\\\s]+|(?<=:)(?=//)|(?<=www)(?=\.)", " ", title).strip()


def _issue_id(entry: ConfigEntry, problem: Problem, subject: str = "") -> str:
    return "_".join(filter(None, (entry.entry_id, problem, subject)))


def _wiring(control: ControlConfig) -> str:
    """Return a short name for what the commands go to."""
    targets = control.as_dict() | {"dwell_minutes": 0, "repeat_minutes": 0}
    # Notices outlive an upgrade, so the fields that later releases added count only if set.
    targets = {key: it for key, it in targets.items() if it or key not in _LATER_FIELDS}
    return f"{zlib.crc32(json.dumps(targets, sort_keys=True).encode()):08x}"


@callback
def async_raise_notice(
    hass: HomeAssistant,
    entry: ConfigEntry,
    problem: Problem,
    subject: str = "",
    battery: str = "",
    **details: str,
) -> None:
    """Show a notice. The subject tells several of one kind apart."""
    if subentry := entry.subentries.get(subject):
        battery = subentry.title
    ir.async_create_issue(
        hass,
        DOMAIN,
        _issue_id(entry, problem, subject),
        is_fixable=False,
        # Nothing may be left running that could raise this one again after a restart.
        is_persistent=problem in LEFT_BEHIND,
        learn_more_url=HELP_URL,
        severity=ir.IssueSeverity.ERROR,
        translation_key=problem.value,
        translation_placeholders={
            "name": as_name(f"{entry.title} ({battery})" if battery else entry.title)
        }
        | {key: as_code(text) for key, text in details.items()},
    )


@callback
def async_clear_notices(
    hass: HomeAssistant, entry: ConfigEntry, keep: Collection[Problem] = ()
) -> None:
    """Take the entry's notices away."""
    for (domain, issue_id), issue in list(ir.async_get(hass).issues.items()):
        kept = issue.translation_key in keep
        if domain == DOMAIN and issue_id.startswith(f"{entry.entry_id}_") and not kept:
            ir.async_delete_issue(hass, DOMAIN, issue_id)


@callback
def async_offer_sign_fix(
    hass: HomeAssistant, entry: ConfigEntry, setup: BatterySetup, *, wanted: bool
) -> None:
    """Show the notice whose repair reverses the sign of a battery's power, or take it away."""
    issue_id = _issue_id(entry, Problem.SIGN_REVERSED, setup.subentry_id or "")
    if not wanted:
        ir.async_delete_issue(hass, DOMAIN, issue_id)
        return
    positive = not setup.sensors.charging_is_positive
    ir.async_create_issue(
        hass,
        DOMAIN,
        issue_id,
        data={"entry_id": entry.entry_id, "subentry_id": setup.subentry_id, "positive": positive},
        is_fixable=True,
        severity=ir.IssueSeverity.WARNING,
        translation_key=Problem.SIGN_REVERSED.value,
        translation_placeholders={"name": as_name(setup.name or entry.title)},
    )


def _problems(
    state: State, home: Home, batteries: Batteries, faults: Faults
) -> Iterator[tuple[tuple[Problem, str], dict[str, str]]]:
    """Yield each problem that there is now with its subject, and the details for its notice."""
    health = state.price_health
    # A rejected token has Home Assistant's own notice, which asks for a new one.
    if not health.fresh and not health.needs_reauth:
        cause = ": ".join(filter(None, (health.problem, health.detail)))
        yield (Problem.NO_PRICE, ""), {"cause": cause}
    has_battery = bool(batteries.units[0].setup.sensors.level_entity)
    if has_battery and not len(home.load.between(state.now - HOUR, state.now)):
        yield (Problem.NO_LOAD, ""), {}
    if faults:
        yield (Problem.ERROR, ""), {"cause": ", ".join(faults.values())}
    for unit in batteries.units:
        subject, level_entity = unit.setup.subentry_id or "", unit.setup.sensors.level_entity
        if level_problem := unit.reading.level_problem:
            yield (_LEVEL_PROBLEMS[level_problem], subject), {"entity_id": level_entity}
        if problem := unit.controller.problem:
            yield (Problem(problem), subject), {"cause": unit.controller.cause}


class Issues:
    """Keeps the notices of a running entry in step with its problems."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        batteries: Batteries,
        limiter: Limiter,
        loads: Loads,
    ) -> None:
        self._hass = hass
        self._entry = entry
        self._batteries = batteries
        self._limiter = limiter
        self._loads = loads
        self._since: dict[tuple[Problem, str], float] = {}

    @callback
    def async_start(self, *, after_rename: bool) -> None:
        """Clear old notices. A stuck battery's stays if its commands now go somewhere else."""
        hass, entry = self._hass, self._entry
        async_clear_notices(
            hass,
            entry,
            keep=() if after_rename else [Problem.NOT_RELEASED, Problem.LOAD_NOT_RELEASED],
        )
        for key in self._loads.by_id:
            ir.async_delete_issue(hass, DOMAIN, _issue_id(entry, Problem.LOAD_NOT_RELEASED, key))
        for unit in self._batteries.units:
            taken_over = _issue_id(entry, Problem.NOT_RELEASED, _wiring(unit.setup.control))
            ir.async_delete_issue(hass, DOMAIN, taken_over)

    @callback
    def async_update(self, state: State, home: Home, faults: Faults) -> None:
        """Raise the notices of problems that have lasted, and clear those of ended ones."""
        problems = dict(_problems(state, home, self._batteries, faults))
        if trouble := self._limiter.problem:
            cause = self._limiter.cause if trouble == "command_failed" else trouble
            problems[Problem.SOLAR_LIMIT_FAILED, ""] = {"cause": cause}
        for key, load in self._loads.by_id.items():
            if trouble := load.problem:
                problems[Problem(f"load_{trouble}"), key] = {"cause": load.worker.cause}
        self._keep_only(problems)
        for (problem, subject), details in problems.items():
            since = self._since.setdefault((problem, subject), state.now)
            if state.now - since >= PATIENCE[problem]:
                async_raise_notice(self._hass, self._entry, problem, subject, **details)

    @callback
    def async_stop(self) -> None:
        """Clear the notices that nothing would keep up to date, and warn of a stuck battery."""
        self._keep_only(())
        for key, load in self._loads.by_id.items():
            if load.worker.sending.may_be_stuck:
                name = load.subentry.title
                async_raise_notice(self._hass, self._entry, Problem.LOAD_NOT_RELEASED, key, name)
        if self._limiter.sending.may_be_stuck:
            async_raise_notice(self._hass, self._entry, Problem.SOLAR_NOT_RELEASED)
        for unit in self._batteries.units:
            if unit.controller.sending.may_be_stuck:
                subject, name = _wiring(unit.setup.control), unit.setup.name
                async_raise_notice(self._hass, self._entry, Problem.NOT_RELEASED, subject, name)

    def _keep_only(self, problems: Collection[tuple[Problem, str]]) -> None:
        for ended in self._since.keys() - problems:
            ir.async_delete_issue(self._hass, DOMAIN, _issue_id(self._entry, *ended))
            del self._since[ended]
