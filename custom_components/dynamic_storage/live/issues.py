"""Repair notices: raised when a problem lasts, cleared when it ends."""

import math
from collections.abc import Iterable, Iterator

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from ..const import DOMAIN
from ..control.debts import NOTICE_KEYS
from ..devices.device import Outlet
from ..engine.series import HOUR
from ..home import Home
from ..support.faults import Faults
from ..support.notices import (
    Notice,
    Problem,
    async_clear_notice,
    async_clear_notices,
    async_raise_notice,
    issue_id,
)
from .state import State

NO_PRICE = Notice("no_price", patience=HOUR)
NO_LOAD = Notice("no_load", patience=6 * HOUR)
ERROR = Notice("error", patience=300)
SIDE_ERROR = Notice("side_error", patience=300, is_warning=True)
INVALID_SETTINGS = Notice("invalid_settings")
SWITCHED_TOO_OFTEN = Notice("switched_too_often")


def problems_of_the_entry(
    state: State, home: Home, faults: Faults, side_faults: Faults, *, has_battery: bool
) -> Iterator[Problem]:
    """Yield the problems that are no device's."""
    health = state.price_health
    # A rejected token has Home Assistant's own notice, which asks for a new one.
    if not health.fresh and not health.needs_reauth:
        cause = ": ".join(filter(None, (health.problem, health.detail)))
        yield Problem(NO_PRICE, details={"cause": cause})
    if has_battery and not len(home.load.between(state.now - HOUR, state.now)):
        yield Problem(NO_LOAD)
    for notice, found in ((ERROR, faults), (SIDE_ERROR, side_faults)):
        if found:
            yield Problem(notice, details={"cause": ", ".join(found.values())})


def problems_of_workers(outlets: Iterable[Outlet]) -> Iterator[Problem]:
    """Yield the problems that any kind of device may have."""
    for outlet in outlets:
        if outlet.worker.is_switched_too_often:
            subject = outlet.left_behind.subject or outlet.kind
            yield Problem(SWITCHED_TOO_OFTEN, subject, name=outlet.name or "")


class Issues:
    """Keeps the notices of a running entry in step with its problems."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        self._hass = hass
        self._entry = entry
        self._lasting: dict[str, tuple[float, Problem]] = {}
        """By the id of its notice: each problem, and since when it has been there."""
        self.shown: list[Problem] = []

    @callback
    def async_start(self, outlets: Iterable[Outlet], *, after_rename: bool) -> None:
        """Clear old notices. A stuck device's stays if its commands now go somewhere else."""
        async_clear_notices(
            self._hass, self._entry, keep=lambda it: it.is_persistent and not after_rename
        )
        for outlet in outlets:
            async_clear_notice(self._hass, self._entry, outlet.left_behind)

    @callback
    def async_resume(self, of_the_ledger: Iterable[Problem]) -> None:
        """Take up the notices of settings from before the start. Those that are over end."""
        present = {issue_id(self._entry, it): it for it in of_the_ledger}
        async_clear_notices(
            self._hass,
            self._entry,
            keep=lambda it: it.translation_key not in NOTICE_KEYS or it.issue_id in present,
        )
        for key, problem in present.items():
            if ir.async_get(self._hass).async_get_issue(DOMAIN, key):
                self._lasting[key] = -math.inf, problem

    @callback
    def async_update(self, problems: Iterable[Problem], now: float) -> None:
        """Raise the notices of problems that have lasted, and clear those of ended ones."""
        present = {issue_id(self._entry, it): it for it in problems}
        for ended in self._lasting.keys() - present.keys():
            async_clear_notice(self._hass, self._entry, self._lasting.pop(ended)[1])
        raised, self.shown = self.shown, []
        for key, problem in present.items():
            since, _ = self._lasting.get(key, (now, problem))
            self._lasting[key] = since, problem
            if now - since >= problem.notice.patience:
                self.shown.append(problem)
        for problem in self.shown:
            if problem not in raised:
                async_raise_notice(self._hass, self._entry, problem)

    @callback
    def async_stop(
        self, outlets: Iterable[Outlet], of_the_ledger: Iterable[Problem], *, for_good: bool
    ) -> None:
        """Clear the notices that nothing would keep up to date, and warn of what is left."""
        owed = {issue_id(self._entry, it): it for it in of_the_ledger if it.notice.outlives}
        for key, (_, problem) in self._lasting.items():
            is_repaid = problem.notice.key in NOTICE_KEYS and key not in owed
            if is_repaid or not problem.notice.outlives:
                async_clear_notice(self._hass, self._entry, problem)
        if for_good:  # Otherwise the next start goes on trying.
            for problem in owed.values():
                async_raise_notice(self._hass, self._entry, problem)
        self._lasting, self.shown = {}, []
        for outlet in outlets:
            if outlet.worker.may_be_stuck:
                async_raise_notice(self._hass, self._entry, outlet.left_behind)
