"""Everything that is learnt from history, and when to learn it again."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .bill.habits import Habits
from .forecast.adaptive import AdaptivePrices
from .forecast.baselines import BaselinePrices
from .forecast.deta import DetaPrices, peak_hours
from .forecast.export import ExportRule
from .forecast.home import SHORTEST_SLOT, HomeModel
from .forecast.timeline import Timeline
from .inputs import Settings, Snapshot, Strategy
from .series import DAY, HOUR, Series

PriceModel = AdaptivePrices | DetaPrices | BaselinePrices

# A little under a day, so that one day's prices suffice even with a gap or a clock change.
NEEDED_HOURS = 22
# With less history than this, each new hour is worth a refit.
_SETTLED_HOURS = 72

_PRICE_MODELS: dict[Strategy, type[PriceModel]] = {
    Strategy.ADAPTIVE: AdaptivePrices,
    Strategy.DETA: DetaPrices,
    Strategy.DETA_I: DetaPrices,
    Strategy.DETA_P: DetaPrices,
}


class NotEnoughHistoryError(Exception):
    """Too little is known to plan on."""

    def __init__(
        self, missing: Literal["price", "load"], have_hours: float, need_hours: float = NEEDED_HOURS
    ) -> None:
        super().__init__(f"{have_hours:.0f} of {need_hours:.0f} hours of {missing} history")
        self.missing = missing
        self.have_hours = have_hours
        self.need_hours = need_hours


@dataclass(frozen=True, eq=False)
class Model:
    """The fitted models of one day."""

    prices: PriceModel
    export: ExportRule
    home: HomeModel | None
    """None where the load is known."""
    peak_hours: frozenset[int]
    typical_price: float
    """The mean size of a price: the yardstick for what is negligible, in any currency."""
    learnt_from: tuple[object, ...]
    habits: tuple[Habits, ...] = ()
    """One for each peak charge."""


def fit(snapshot: Snapshot, settings: Settings) -> Model:
    """Learn from the training window. The result depends on nothing but the arguments."""
    window = settings.training_days * DAY
    price_end = _window_end(snapshot.price, snapshot, settings, published=True)
    past = Timeline.ending_at(price_end, window, settings.slot_seconds, settings.clock)
    prices = snapshot.price.means(past.edges)
    known = np.isfinite(prices)
    if (hours := float(past.hours[known].sum())) < NEEDED_HOURS:
        raise NotEnoughHistoryError("price", hours)
    home = None if snapshot.load_is_known else _fit_home(snapshot, settings)
    return Model(
        prices=_PRICE_MODELS.get(settings.strategy, BaselinePrices).fit(snapshot, settings, past),
        export=ExportRule.fit(snapshot, past, settings.slot_seconds),
        home=home,
        peak_hours=peak_hours(
            past.part_of_day(HOUR)[known], prices[known], settings.peak_percentile
        ),
        typical_price=max(float(np.abs(prices[known]).mean()), 1e-6),
        learnt_from=_learnt_from(snapshot, settings),
        habits=tuple(
            Habits.fit(charge, snapshot, settings, _window_end(snapshot.load, snapshot, settings))
            for charge in settings.grid.peak_charges
        ),
    )


def refit_due(model: Model | None, snapshot: Snapshot, settings: Settings) -> bool:
    """Tell whether a new day has begun, settings have changed or history was filled in."""
    return model is None or model.learnt_from != _learnt_from(snapshot, settings)


def _fit_home(snapshot: Snapshot, settings: Settings) -> HomeModel:
    past = Timeline.ending_at(
        _window_end(snapshot.load, snapshot, settings),
        settings.training_days * DAY,
        max(settings.slot_seconds, SHORTEST_SLOT),
        settings.clock,
    )
    known = np.isfinite(snapshot.load.means(past.edges))
    if (hours := float(past.hours[known].sum())) < NEEDED_HOURS:
        raise NotEnoughHistoryError("load", hours)
    return HomeModel.fit(snapshot, past)


def _window_end(
    series: Series, snapshot: Snapshot, settings: Settings, published: bool = False
) -> int:
    """Return the last midnight, so that a restart learns the same; later if history is short."""
    midnight = settings.clock.floor(snapshot.now, DAY)
    midnight += settings.clock.offset_at(snapshot.now) - settings.clock.offset_at(midnight)
    before = series.between(midnight - settings.training_days * DAY, midnight)
    needed = min(_SETTLED_HOURS, NEEDED_HOURS * settings.training_days)
    if (before.end - before.start).sum() >= needed * HOUR:
        return midnight
    end = snapshot.now
    if published and len(series):
        end = max(end, min(int(series.end[-1]), end + 2 * DAY))
    return settings.clock.floor(end, HOUR)


def _learnt_from(snapshot: Snapshot, settings: Settings) -> tuple[object, ...]:
    def digest(series: Series, end: int) -> tuple[int, int, float]:
        part = series.between(end - settings.training_days * DAY, end)
        return end, len(part), math.fsum(part.value[:: 1 + len(part) // 32])

    price_end = _window_end(snapshot.price, snapshot, settings, published=True)
    load_end = _window_end(snapshot.load, snapshot, settings)
    return (
        settings.strategy,
        settings.slot_seconds,
        settings.training_days,
        settings.peak_percentile,
        settings.grid.peak_charges and (settings.grid, settings.battery),
        *(
            digest(part, price_end)
            for part in (snapshot.price, snapshot.export_price, snapshot.hint)
        ),
        *(digest(part, load_end) for part in (snapshot.load, snapshot.solar, snapshot.temperature)),
    )
