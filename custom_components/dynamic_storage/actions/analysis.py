"""The `backtest` and `size_battery` actions, and the replays that the page shares with them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from homeassistant.core import ServiceCall, ServiceResponse
from homeassistant.util import dt as dt_util

from ..control.config import ControlConfig
from ..coordinator import DynamicStorageConfigEntry
from ..engine.comparison import Comparison, compare
from ..engine.inputs import Strategy
from ..engine.period import Progress
from ..engine.sizing import Sizing, size_battery
from ..live.settings import BatteryOptions
from .history import History
from .replay import async_replay

# What a home without a battery is sized with. Each size replaces the capacity.
USUAL_BATTERY = BatteryOptions(capacity_kwh=10).driven_by(ControlConfig())


async def async_backtest(entry: DynamicStorageConfigEntry, call: ServiceCall) -> ServiceResponse:
    """Replay the history with every strategy."""
    history = History.of(entry.runtime_data, dt_util.utcnow())

    def compute(progress: Progress) -> dict[str, Any]:
        return compared(history, call.data.get("days"), Strategy, progress).as_dict()

    return history.context | await async_replay(call, entry, compute)


async def async_size_battery(
    entry: DynamicStorageConfigEntry, call: ServiceCall
) -> ServiceResponse:
    """Replay the history with other capacities, with hindsight and with the strategy in use."""
    history = History.of(entry.runtime_data, dt_util.utcnow())

    def compute(progress: Progress) -> dict[str, Any]:
        return sized(history, call.data, progress).as_dict()

    return history.context | await async_replay(call, entry, compute)


def compared(
    history: History,
    days: float | None,
    strategies: Iterable[Strategy],
    progress: Progress,
    so_far: Callable[[Comparison], None] | None = None,
) -> Comparison:
    """Replay the latest days with those of the strategies that have something to go by."""
    records, start = history.latest(days)
    has_hint = np.isfinite(records.since(start).hint).any()
    return compare(
        records,
        history.settings,
        [strategy for strategy in strategies if has_hint or strategy is not Strategy.FORECAST],
        start=start,
        published_at=history.published_at,
        refund_left=True,
        progress=progress,
        so_far=so_far,
    )


def sized(
    history: History,
    asked: Mapping[str, Any],
    progress: Progress,
    so_far: Callable[[Sizing], None] | None = None,
) -> Sizing:
    """Replay the latest days with batteries of several sizes."""
    records, start = history.latest(asked.get("days"))
    settings = history.settings
    return size_battery(
        records,
        settings if history.capacity_kwh else replace(settings, battery=USUAL_BATTERY),
        cost_per_kwh=asked["cost_per_kwh"],
        years=asked["years"],
        strategies=[settings.strategy],
        start=start,
        published_at=history.published_at,
        refund_left=True,
        progress=progress,
        so_far=so_far,
    )
