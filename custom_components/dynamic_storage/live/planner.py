"""Keep a model, a plan and an outlook up to date, in executor jobs."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache
from zoneinfo import ZoneInfo

from homeassistant.core import HomeAssistant

from ..devices.loads.loads import Loads
from ..engine.battery import Battery
from ..engine.clock import Clock
from ..engine.decision import Decision
from ..engine.full_charge import cheapest_full_charge
from ..engine.inputs import Moment, Settings, Snapshot
from ..engine.loads.load import NO_BATTERY
from ..engine.model import Model, NotEnoughHistoryError, fit, refit_due
from ..engine.outlook import Outlook, expect
from ..engine.override import Imposed
from ..engine.plan import Plan, make_plan
from ..engine.series import DAY, Series
from ..home import Home
from ..home.peaks.tracker import Peaks
from ..home.weather import Weather
from ..prices import PriceProvider
from .goals import Wanted
from .settings import EntrySettings

# The clock covers all stored history and the plan's horizon, and is renewed once a year.
CLOCK_SPAN = 420 * DAY
# So many seconds after a mode was to end and has not, the outlook is made anew.
TURN_PATIENCE = 120
HOUSE_DAYS = 4


@lru_cache(maxsize=1)
def _clock(zone: str, span: int) -> Clock:
    return Clock.from_zone(ZoneInfo(zone), (span - 1) * CLOCK_SPAN, (span + 2) * CLOCK_SPAN)


def local_clock(zone: str, now: datetime) -> Clock:
    """Return the local time as the engine takes it."""
    return _clock(zone, int(now.timestamp() // CLOCK_SPAN))


def engine_settings(
    entry: EntrySettings, battery: Battery, slot_seconds: int, zone: str, now: datetime
) -> Settings:
    """Return an entry's settings as the engine takes them."""
    return Settings(
        battery=battery,
        grid=entry.grid,
        clock=local_clock(zone, now),
        slot_seconds=slot_seconds,
        strategy=entry.strategy,
        training_days=entry.training_days,
        peak_percentile=entry.peak_percentile,
    )


def _shows_the_house(load: Series, now: int) -> bool:
    recent = load.between(now - HOUSE_DAYS * DAY, now)
    return int((recent.end - recent.start).sum()) >= HOUSE_DAYS * DAY / 2


def _without_house(snapshot: Snapshot) -> Snapshot:
    """Loads alone need not wait for a meter: prices are enough to plan them by."""
    nothing = Series.from_rows([(snapshot.now - DAY, snapshot.now + 3 * DAY, 0)])
    return replace(
        snapshot, load=nothing, solar=Series(), solar_forecast=Series(), load_is_known=True
    )


@dataclass(frozen=True)
class Planned:
    """A plan, with all that went into it."""

    plan: Plan
    snapshot: Snapshot
    model: Model
    fitted_on: Snapshot


class Planner:
    """Fits and plans only when something that they depend on has changed."""

    def __init__(
        self,
        hass: HomeAssistant,
        prices: PriceProvider,
        home: Home,
        peaks: Peaks,
        weather: Weather,
        loads: Loads,
    ) -> None:
        self._hass = hass
        self._prices = prices
        self._home = home
        self._peaks = peaks
        self._weather = weather
        self._loads = loads
        self._planned_for: object = None
        self._expected_for: object = None
        self.latest: Planned | None = None
        self.outlook: Outlook | None = None
        self.learning: NotEnoughHistoryError | None = None

    async def async_plan(
        self, settings: Settings, wanted: Wanted, moment: Moment | None, now: datetime
    ) -> None:
        """Plan for the current slot, or find that the history is too short."""
        if not self._prices.health(now).fresh:
            return
        prices, home = self._prices.prices(now), self._home
        slot_start = settings.clock.floor(now.timestamp(), settings.slot_seconds)
        settings = replace(settings, battery=wanted.allowing(settings.battery))
        # When a full charge is cheapest depends on the level.
        window = wanted.full_between if moment else None
        history = [len(it.between(0, slot_start)) for it in (home.load, home.solar)]
        inputs = (
            slot_start,
            settings,
            prices.revision,
            history,
            wanted.goals,
            window,
            self._peaks.highest,
            self._weather.revision,
            self._loads.plan_key,
        )
        if inputs == self._planned_for:
            return
        snapshot = Snapshot(
            now.timestamp(),
            prices.usual_price,
            prices.usual_export_price,
            prices.hint,
            home.load,
            home.solar,
            home.solar_forecast,
            goals=wanted.goals,
            loads=self._loads.planned,
            scheduled=home.scheduled,
            spans=prices.spans,
            export_spans=prices.export_spans,
            imported=self._peaks.imported,
            temperature=self._weather.temperature,
            level_kwh=moment.level_kwh if moment else None,
        )
        loads_alone = settings.battery.capacity_kwh == NO_BATTERY.capacity_kwh
        if loads_alone and not _shows_the_house(home.load, slot_start):
            snapshot = _without_house(snapshot)
        try:
            self.latest = await self._hass.async_add_executor_job(
                self._plan, snapshot, settings, window, moment
            )
        except NotEnoughHistoryError as shortage:
            self.latest, self.outlook, self.learning = None, None, shortage
        else:
            self.learning = None
        self._planned_for = inputs

    def outlook_due(
        self, plan: Plan | None, decision: Decision | None, override: Imposed | None, now: float
    ) -> bool:
        """Tell whether the outlook follows from another plan, mode or override, or is outrun."""
        turn = self.outlook and self.outlook.slots[0].turn
        outrun = turn and plan and turn.at + TURN_PATIENCE < now < plan.end
        basis = plan, decision and decision.mode, override, self._loads.running
        return bool(plan and decision and (outrun or self._expected_for != basis))

    async def async_expect(
        self,
        plan: Plan | None,
        moment: Moment | None,
        decision: Decision | None,
        override: Imposed | None,
    ) -> None:
        """Work out what is likely to follow the decision."""
        if plan and moment and decision and self.outlook_due(plan, decision, override, moment.now):
            basis = plan, decision.mode, override, self._loads.running
            try:
                self.outlook = await self._hass.async_add_executor_job(
                    expect, plan, moment, decision, override
                )
            except Exception:
                self.outlook = None
                raise
            self._expected_for = basis

    def _plan(
        self,
        snapshot: Snapshot,
        settings: Settings,
        full_between: tuple[int, int] | None,
        moment: Moment | None,
    ) -> Planned:
        alike = self.latest and self.latest.fitted_on.load_is_known == snapshot.load_is_known
        if self.latest and alike and not refit_due(self.latest.model, snapshot, settings):
            model, fitted_on = self.latest.model, self.latest.fitted_on
        else:
            model, fitted_on = fit(snapshot, settings), snapshot
        plan = make_plan(model, snapshot, settings)
        if full_between and moment:
            full = cheapest_full_charge(plan, replace(moment, now=snapshot.now), *full_between)
            snapshot = replace(snapshot, goals=(*snapshot.goals, full))
            plan = make_plan(model, snapshot, settings)
        return Planned(plan, snapshot, model, fitted_on)
