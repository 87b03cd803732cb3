"""The `backtest` and `size_battery` actions."""

from typing import Any

import numpy as np
from homeassistant.core import ServiceCall, ServiceResponse
from homeassistant.util import dt as dt_util

from ..coordinator import DynamicStorageConfigEntry
from ..engine.comparison import compare
from ..engine.inputs import Strategy
from ..engine.period import Progress
from ..engine.sizing import size_battery
from .history import History
from .replay import async_replay


async def async_backtest(entry: DynamicStorageConfigEntry, call: ServiceCall) -> ServiceResponse:
    """Replay the history with every strategy."""
    history = History.of(entry.runtime_data, dt_util.utcnow())

    def compute(progress: Progress) -> dict[str, Any]:
        records, start = history.latest(call.data.get("days"))
        has_hint = np.isfinite(records.since(start).hint).any()
        return compare(
            records,
            history.settings,
            [strategy for strategy in Strategy if has_hint or strategy is not Strategy.FORECAST],
            start=start,
            published_at=history.published_at,
            refund_left=True,
            progress=progress,
        ).as_dict()

    return _context(entry) | await async_replay(call, entry, compute)


async def async_size_battery(
    entry: DynamicStorageConfigEntry, call: ServiceCall
) -> ServiceResponse:
    """Replay the history with other capacities, with hindsight and with the strategy in use."""
    history = History.of(entry.runtime_data, dt_util.utcnow())

    def compute(progress: Progress) -> dict[str, Any]:
        records, start = history.latest(call.data.get("days"))
        return size_battery(
            records,
            history.settings,
            cost_per_kwh=call.data["cost_per_kwh"],
            years=call.data["years"],
            strategies=[history.settings.strategy],
            start=start,
            published_at=history.published_at,
            refund_left=True,
            progress=progress,
        ).as_dict()

    return _context(entry) | await async_replay(call, entry, compute)


def _context(entry: DynamicStorageConfigEntry) -> dict[str, Any]:
    coordinator = entry.runtime_data
    return {
        "currency": coordinator.currency,
        "strategy_in_use": coordinator.settings.strategy.value,
        "capacity_kwh": coordinator.settings.battery.capacity_kwh,
    }
