"""Replay records through the same fit, plan and decide that run live."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from .battery import NORMAL_MODE, Mode
from .bill.charges import peak_bill
from .bill.intervals import Intervals
from .bill.solar import SolarLimit, metered
from .decision import Decision, decide
from .inputs import Moment, Settings, Snapshot, Strategy
from .loads.replay import Chargers
from .model import Model, NotEnoughHistoryError, fit, refit_due
from .physics import drawn_kwh, self_consume
from .plan import Plan, make_plan
from .records import Records
from .series import DAY, HOUR, Floats, Series
from .simulation import run_slot

HINT_PUBLISHED_AT = 16 * HOUR
"""Tomorrow's hint, solar forecast and temperature are visible from this local time."""


@dataclass(frozen=True, eq=False)
class Trace:
    """What happened in each slot."""

    records: Records
    modes: tuple[Mode, ...]
    """The decision at the slot's start."""
    level_kwh: Floats
    """At the slot's end."""
    grid_kwh: Floats
    cost: Floats
    """The grid's bill, and wear."""
    learning_slots: int
    mode_changes: int = 0
    decisions: tuple[Decision | None, ...] = ()
    """Each slot's first; None where the battery was left to itself."""
    curtailed_kwh: Floats = field(default_factory=lambda: np.empty(0))
    """The solar that was lost: held back, clipped, or beyond the export limit."""
    peak_cost: float = 0.0
    flexible_kwh: Floats = field(default_factory=lambda: np.empty(0))
    """What the flexible loads took. It is in `grid_kwh` and `cost`, but not in `load_kwh`."""

    @property
    def bill(self) -> float:
        """The cost of all slots, and the peak charges."""
        return float(self.cost.sum()) + self.peak_cost


def backtest(
    records: Records,
    settings: Settings,
    *,
    start: float,
    known_load: bool = False,
    published_at: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> Trace:
    """Run from `start` with the battery at its reserve; earlier records are history.

    `published_at` is the local time, in seconds, from which tomorrow's prices are known; without
    it a price is known at its slot's start. `progress` gets the share done; raising cancels.
    """
    run = records.since(start)
    settings = replace(settings, clock=records.clock)
    window, home = Window(records, known_load, published_at), _Home(run, settings)
    model: Model | None = None
    learning = 0

    def plan_anew(now: int) -> Plan | None:
        told = home.told(replace(snapshot, now=now))
        return make_plan(model, told, settings) if model else None

    for done, (begin, end) in enumerate(zip(run.start.tolist(), run.end.tolist(), strict=True)):
        if progress is not None:
            progress(done / len(run))
        plan = None
        if settings.strategy is not Strategy.SELF_CONSUMPTION:
            if settings.slot_seconds != end - begin:
                settings = replace(settings, slot_seconds=end - begin)
            snapshot = home.told(window.at(begin, end))
            try:
                if model is None or refit_due(model, snapshot, settings):
                    model = fit(snapshot, settings)
                plan = make_plan(model, snapshot, settings)
            except NotEnoughHistoryError:
                model, learning = None, learning + 1
        home.live_through(done, plan, plan_anew)
    if progress is not None:
        progress(1.0)
    return home.trace(learning)


class _Home:
    """The replayed home: its battery, its solar limit and its meter."""

    def __init__(self, run: Records, settings: Settings) -> None:
        self._run, self._settings = run, settings
        self._level_kwh, self._bought_kwh = settings.battery.reserve_kwh, 0.0
        self._intervals = Intervals(settings) if settings.grid.peak_charges else None
        self._last: Decision | None = None
        self._firsts: list[Decision | None] = []
        self._changes = 0
        self._levels, self._drawn, self._lost, self._imported_kw = np.zeros((4, len(run)))
        self._chargers = Chargers(run.sessions)
        self._flexible, self._flexible_kw = np.zeros((2, len(run)))

    def told(self, snapshot: Snapshot) -> Snapshot:
        """Return the snapshot with what the battery, the loads and the meter add to it."""
        run, done = self._run, slice(len(self._firsts))
        imported = Series(run.start[done], run.end[done], self._imported_kw[done])
        self._chargers.arrive(int(snapshot.now))
        return replace(
            snapshot,
            imported=imported,
            level_kwh=self._level_kwh,
            loads=self._chargers.loads,
            scheduled=Series(run.start[done], run.end[done], self._flexible_kw[done]),
        )

    def live_through(
        self, slot: int, plan: Plan | None, plan_anew: Callable[[int], Plan | None]
    ) -> None:
        """Run a slot by a plan, or else in normal mode. Each load's arrival is planned anew."""
        run, battery, grid = self._run, self._settings.battery, self._settings.grid
        begin, end, before = int(run.start[slot]), int(run.end[slot]), self._level_kwh
        load, solar = float(run.load_kwh[slot]), float(run.pv_kwh[slot])
        limit = plan.planned_limit if plan else SolarLimit.NONE
        hours, now, firsts = (end - begin) / HOUR, begin, []
        load_kw, solar_kw = load / hours, 0.0 if limit is SolarLimit.OFF else solar / hours
        while now < end:
            if self._chargers.arrive(now) and plan:
                plan = plan_anew(now)
            counted = self._intervals.at(now) if self._intervals else ()
            moment = Moment(now, self._level_kwh, load_kw - solar_kw, interval_kwh=counted)
            until, kwh = self._chargers.run(plan, moment, end)
            self._flexible[slot] += kwh
            flexible_kw = kwh * HOUR / (until - now)
            firsts.append(self._drive(plan, limit, now, until, load_kw, flexible_kw, solar_kw))
            now = until
        self._firsts.append(firsts[0])
        taken = drawn_kwh(battery, 0, before, self._level_kwh)
        load += self._flexible[slot]
        self._drawn[slot], self._lost[slot] = metered(grid, load, solar, taken, hours, limit)
        self._levels[slot] = self._level_kwh
        self._imported_kw[slot] = max(self._drawn[slot], 0) / hours
        self._flexible_kw[slot] = self._flexible[slot] / hours

    def _drive(
        self,
        plan: Plan | None,
        limit: SolarLimit,
        begin: int,
        end: int,
        house_kw: float,
        flexible_kw: float,
        solar_kw: float,
    ) -> Decision | None:
        """Run the battery under steady loads, and return its first decision."""
        battery, grid, hours = self._settings.battery, self._settings.grid, (end - begin) / HOUR
        load_kw = house_kw + flexible_kw
        if plan is None:
            to_cover = (min(load_kw, grid.inverter_limit_kw) - solar_kw) * hours
            self._level_kwh = self_consume(battery, self._level_kwh, to_cover, hours)
            self._last = None
            return None

        def choose(moment: Moment, previous: Decision | None) -> Decision:
            return decide(plan, replace(moment, scheduled_kw=flexible_kw), previous)

        result = run_slot(
            battery,
            replace(grid, export_limit_kw=0) if limit is not SolarLimit.NONE else grid,
            choose if flexible_kw else partial(decide, plan),
            begin,
            end,
            self._level_kwh,
            (load_kw - solar_kw) * hours,
            self._last,
            solar_kwh=solar_kw * hours,
            intervals=self._intervals,
            bought_kwh=self._bought_kwh,
        )
        self._changes += result.first.mode is not (self._last.mode if self._last else NORMAL_MODE)
        self._changes += result.changes
        self._level_kwh, self._bought_kwh = result.level_kwh, result.bought_kwh
        self._last = result.last
        return result.first

    def trace(self, learning_slots: int) -> Trace:
        """Bill all that has happened."""
        run, battery, grid = self._run, self._settings.battery, self._settings.grid
        cost = grid.cost(self._drawn, run.hours, run.price, run.export_price)
        cost -= battery.wear_cost * np.diff(self._levels, prepend=battery.reserve_kwh).clip(max=0)
        imported = Series(run.start, run.end, self._imported_kw)
        return Trace(
            run,
            tuple(first.mode if first else NORMAL_MODE for first in self._firsts),
            self._levels,
            self._drawn,
            cost,
            learning_slots,
            self._changes,
            tuple(self._firsts),
            self._lost,
            peak_bill(grid.peak_charges, imported, run.clock),
            self._flexible,
        )


class Window:
    """Shows the engine only what could have been known at the time."""

    def __init__(self, records: Records, known_load: bool, published_at: int | None) -> None:
        def series(values: Floats | None, per: Floats | float = 1) -> Series:
            if values is None:
                return Series()
            known, values = np.isfinite(values), values / per
            return Series(records.start[known], records.end[known], values[known])

        self._price, self._export = series(records.price), series(records.export_price)
        self._hint = series(records.hint)
        self._load = series(records.load_kwh, records.hours)
        self._solar = series(records.pv_kwh, records.hours)
        self._solar_forecast = series(records.pv_forecast_kwh, records.hours)
        self._temperature = series(records.temperature_c)
        self._clock, self._known_load, self._published_at = records.clock, known_load, published_at

    def at(self, start: int, end: int) -> Snapshot:
        """Return what is known as a slot starts."""
        prices_until = end if self._published_at is None else self._until(start, self._published_at)
        load_until = np.inf if self._known_load else start
        hints_until = self._until(start, HINT_PUBLISHED_AT)
        return Snapshot(
            now=start,
            price=self._price.between(-np.inf, prices_until),
            export_price=self._export.between(-np.inf, prices_until),
            hint=self._hint.between(-np.inf, hints_until),
            load=self._load.between(-np.inf, load_until),
            solar=self._solar.between(-np.inf, load_until),
            solar_forecast=self._solar_forecast.between(-np.inf, hints_until),
            temperature=self._temperature.between(-np.inf, hints_until),
            load_is_known=self._known_load,
        )

    def _until(self, now: int, published_at: int) -> int:
        """Return the end of today, or of tomorrow once that is published."""
        offset = self._clock.offset_at(now)
        day, time = divmod(now + offset, DAY)
        midnight = (day + (2 if time >= published_at else 1)) * DAY
        return midnight - self._clock.offset_at(midnight - offset - 1)
