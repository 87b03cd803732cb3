"""Keep a model, a plan and an outlook up to date, in executor jobs."""

from dataclasses import dataclass
from datetime import datetime

from homeassistant.core import HomeAssistant

from ..engine.inputs import Settings, Snapshot
from ..engine.model import Model, NotEnoughHistoryError, fit, refit_due
from ..engine.outlook import Outlook, expect
from ..engine.plan import Plan, make_plan
from .sources import Sources
from .state import State


@dataclass(frozen=True)
class Planned:
    """A plan, with all that went into it."""

    plan: Plan
    snapshot: Snapshot
    model: Model
    fitted_on: Snapshot


class Planner:
    """Fits and plans only when something that they depend on has changed."""

    def __init__(self, hass: HomeAssistant, sources: Sources) -> None:
        self._hass = hass
        self._sources = sources
        self._planned_for: object = None
        self._expected_for: object = None
        self.latest: Planned | None = None
        self.outlook: Outlook | None = None
        self.learning: NotEnoughHistoryError | None = None

    async def async_plan(self, now: datetime) -> None:
        """Plan for the current slot, or find that the history is too short."""
        sources, home = self._sources, self._sources.home
        if not sources.prices.health(now).fresh:
            return
        prices, settings = sources.prices.prices(now), sources.engine_settings(now)
        slot_start = settings.clock.floor(now.timestamp(), settings.slot_seconds)
        inputs = (slot_start, settings, prices.revision, len(home.load.between(0, slot_start)))
        if inputs == self._planned_for:
            return
        snapshot = Snapshot(
            now.timestamp(),
            prices.price,
            prices.export_price,
            prices.hint,
            home.load,
            home.solar,
            home.solar_forecast,
        )
        try:
            self.latest = await self._hass.async_add_executor_job(self._plan, snapshot, settings)
        except NotEnoughHistoryError as shortage:
            self.latest, self.outlook, self.learning = None, None, shortage
        else:
            self.learning = None
        self._planned_for = inputs

    def outlook_due(self, state: State) -> bool:
        """Tell whether the state has a plan or a mode that the outlook does not follow from."""
        return bool(state.plan and state.mode) and self._expected_for != (state.plan, state.mode)

    async def async_expect(self, state: State) -> None:
        """Work out what is likely to follow the state's decision."""
        plan, moment, decision = state.plan, state.moment, state.decision
        if plan and moment and decision and self.outlook_due(state):
            self.outlook = await self._hass.async_add_executor_job(expect, plan, moment, decision)
            self._expected_for = (plan, decision.mode)

    def _plan(self, snapshot: Snapshot, settings: Settings) -> Planned:
        if self.latest and not refit_due(self.latest.model, snapshot, settings):
            model, fitted_on = self.latest.model, self.latest.fitted_on
        else:
            model, fitted_on = fit(snapshot, settings), snapshot
        return Planned(make_plan(model, snapshot, settings), snapshot, model, fitted_on)
