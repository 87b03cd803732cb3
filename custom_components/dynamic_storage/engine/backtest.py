"""Replay records through the same fit, plan and decide that run live."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .battery import NORMAL_MODE, Mode
from .decision import Decision, decide
from .inputs import Settings, Snapshot, Strategy
from .model import Model, NotEnoughHistoryError, fit, refit_due
from .physics import drawn_kwh, self_consume
from .plan import make_plan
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

    @property
    def bill(self) -> float:
        """The cost of all slots."""
        return float(self.cost.sum())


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
    battery, settings = settings.battery, replace(settings, clock=records.clock)
    window = Window(records, known_load, published_at)
    model: Model | None = None
    decision: Decision | None = None
    decisions: list[Decision | None] = []
    levels, learning, changes = [battery.reserve_kwh], 0, 0
    slots = zip(run.start.tolist(), run.end.tolist(), run.net_kwh.tolist(), strict=True)
    for done, (begin, end, net_kwh) in enumerate(slots):
        if progress is not None:
            progress(done / len(run))
        if settings.strategy is not Strategy.SELF_CONSUMPTION:
            if settings.slot_seconds != end - begin:
                settings = replace(settings, slot_seconds=end - begin)
            snapshot = window.at(begin, end)
            try:
                model = fit(snapshot, settings) if refit_due(model, snapshot, settings) else model
            except NotEnoughHistoryError:
                model, decision, learning = None, None, learning + 1
        if model is None:
            levels.append(self_consume(battery, levels[-1], net_kwh, (end - begin) / HOUR))
            decisions.append(None)
            continue
        choose = partial(decide, make_plan(model, snapshot, settings))
        slot = run_slot(battery, settings.grid, choose, begin, end, levels[-1], net_kwh, decision)
        changes += slot.first.mode is not (decision.mode if decision else NORMAL_MODE)
        changes += slot.last.mode is not slot.first.mode
        decision = slot.last
        levels.append(slot.level_kwh)
        decisions.append(slot.first)
    if progress is not None:
        progress(1.0)

    before, after = np.array(levels[:-1]), np.array(levels[1:])
    drawn = drawn_kwh(battery, run.net_kwh, before, after)
    cost = settings.grid.cost(drawn, run.hours, run.price, run.export_price)
    cost += battery.wear_cost * np.maximum(before - after, 0)
    modes = tuple(first.mode if first else NORMAL_MODE for first in decisions)
    return Trace(run, modes, after, drawn, cost, learning, changes, tuple(decisions))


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
