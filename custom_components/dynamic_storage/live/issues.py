"""Repair notices: raised when a problem lasts, cleared when it ends."""

from collections.abc import Iterable, Iterator

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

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
    def async_stop(self, outlets: Iterable[Outlet]) -> None:
        """Clear the notices that nothing would keep up to date, and warn of a stuck device."""
        for _, problem in self._lasting.values():
            if not problem.notice.outlives:
                async_clear_notice(self._hass, self._entry, problem)
        self._lasting, self.shown = {}, []
        for outlet in outlets:
            if outlet.worker.may_be_stuck:
                async_raise_notice(self._hass, self._entry, outlet.left_behind)
