"""Runs the simulated home's last days through the engine, so that the page has a past to show."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from homeassistant.util import dt as dt_util

from custom_components.dynamic_storage.engine.battery import Grid
from custom_components.dynamic_storage.engine.bill.charges import PeakCharge, Step
from custom_components.dynamic_storage.engine.bill.intervals import Intervals
from custom_components.dynamic_storage.engine.clock import Clock
from custom_components.dynamic_storage.engine.decision import decide
from custom_components.dynamic_storage.engine.inputs import Settings, Snapshot
from custom_components.dynamic_storage.engine.model import Model, fit, refit_due
from custom_components.dynamic_storage.engine.plan import make_plan
from custom_components.dynamic_storage.engine.series import DAY, HOUR, Series
from custom_components.dynamic_storage.engine.simulation import run_slot
from custom_components.dynamic_storage.home.home import Flows
from custom_components.dynamic_storage.live.journal import Journal
from custom_components.dynamic_storage.prices import Prices
from custom_components.dynamic_storage.savings import SavingsTracker

from .comed import day_ahead_until
from .history import HISTORY_DAYS, hourly_mean
from .household import BATTERY, EXPORT_PRICE, FREE_KW, PEAK_PRICE, load_kw, solar_kw
from .prices import STEP, ZONE, Market

REPLAYED_DAYS = 5


@dataclass
class Past:
    """What the integration would hold, had it been in control."""

    journal: Journal = field(default_factory=Journal)
    savings: SavingsTracker = field(default_factory=SavingsTracker)
    imported: Series = field(default_factory=Series)
    level_kwh: float = BATTERY.reserve_kwh


def replay(market: Market, now: float, *, whole_bill: bool) -> Past:
    """Replay up to now. As in a backtest, an hour's price is known at its start.

    The whole bill is that of a home with panels and a peak charge.
    """
    dt_util.set_default_time_zone(ZONE)  # For the savings' midnight.
    this_hour = int(now) // HOUR * HOUR
    hours = range(this_hour - HISTORY_DAYS * DAY, this_hour + 2 * DAY, HOUR)
    price = _hourly(hours, market.hourly, market.delivery_fee)
    hint = _hourly(hours, market.day_ahead, market.delivery_fee)
    load = _hourly(hours, partial(hourly_mean, load_kw))
    export, solar, grid = Series(), Series(), Grid()
    if whole_bill:
        export = _hourly(hours, lambda _: EXPORT_PRICE)
        solar = _hourly(hours, partial(hourly_mean, solar_kw))
        grid = Grid(peak_charges=(PeakCharge((Step(0), Step(FREE_KW, per_kw=PEAK_PRICE))),))
    settings = Settings(BATTERY, grid, Clock.from_zone(ZONE, hours.start, hours.stop))
    past, decision, intervals = Past(), None, Intervals(settings)
    model: Model | None = None

    for hour in range(this_hour - REPLAYED_DAYS * DAY, this_hour + 1, HOUR):
        if price.at(hour) is None:
            continue
        bought, sold = (it.between(0, hour + HOUR) for it in (price, export))
        known = Prices(bought, sold, hint.between(0, day_ahead_until(hour)))
        snapshot = Snapshot(
            hour,
            known.price,
            known.export_price,
            known.hint,
            load.between(0, hour),
            solar.between(0, hour),
            imported=past.imported,
            level_kwh=past.level_kwh,
        )
        if model is None or refit_due(model, snapshot, settings):
            model = fit(snapshot, settings)
        choose = partial(decide, make_plan(model, snapshot, settings))
        for start in range(hour, min(hour + HOUR, int(now)), STEP):
            end = min(start + STEP, int(now))
            sun_kwh = whole_bill * solar_kw(start) * (end - start) / HOUR
            used_kwh = load_kw(start) * (end - start) / HOUR - sun_kwh
            step = run_slot(
                BATTERY,
                settings.grid,
                choose,
                start,
                end,
                past.level_kwh,
                used_kwh,
                decision,
                intervals=intervals,
            )
            past.journal.record(start, hour, step.first, past.level_kwh)
            past.savings.record(
                Flows(start, end, used_kwh, None, step.level_kwh, solar_kwh=sun_kwh),
                known,
                settings,
                now=dt_util.utc_from_timestamp(end),
                active_mode=step.first.mode,
                advice=None,
                control_enabled=True,
                car_charging=False,
            )
            past.level_kwh, decision = step.level_kwh, step.last
        if whole_bill and hour < this_hour:
            (kwh,) = intervals.at(hour)
            past.imported = past.imported.merged(Series.from_rows([(hour, hour + HOUR, kwh)]))
    return past


def _hourly(hours: range, value_at: Callable[[int], float | None], added: float = 0) -> Series:
    return Series.from_rows(
        (start, start + HOUR, value + added)
        for start in hours
        if (value := value_at(start)) is not None
    )
