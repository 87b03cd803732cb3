"""How the level moves in each mode. Decisions, backtests and savings all use this one model."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .battery import Battery, Mode
from .series import Floats


def advance(
    battery: Battery,
    mode: Mode,
    target_kwh: float,
    power_kw: float | None,
    level_kwh: float,
    net_kw: float,
    hours: float,
) -> tuple[float, float]:
    """Run a mode under a steady net load; return the level, and the hours left if it ends early."""
    eta = battery.one_way
    if mode is Mode.CHARGE:
        rate = (power_kw or battery.charge_kw) * eta
    elif mode is Mode.EXPORT:
        rate = -(power_kw or battery.discharge_kw) / eta
    elif mode is Mode.DISCHARGE and net_kw > 0:
        rate = -min(net_kw, battery.discharge_kw) / eta
    elif mode is not Mode.IDLE and net_kw < 0:
        stored = min(-net_kw, battery.charge_kw) * eta * hours
        return max(level_kwh, min(level_kwh + stored, battery.top_kwh)), 0.0
    else:
        return level_kwh, 0.0
    if (target_kwh - level_kwh) * rate <= 0 or target_kwh == level_kwh:
        return level_kwh, hours
    needed = (target_kwh - level_kwh) / rate
    return (target_kwh, hours - needed) if needed <= hours else (level_kwh + rate * hours, 0.0)


def self_consume(battery: Battery, level_kwh: float, net_kwh: float, hours: float) -> float:
    """Return the level after a period in normal mode."""
    floor = battery.reserve_kwh
    return advance(battery, Mode.DISCHARGE, floor, None, level_kwh, net_kwh / hours, hours)[0]


def drawn_kwh(
    battery: Battery, net_kwh: ArrayLike, level_before: ArrayLike, level_after: ArrayLike
) -> Floats:
    """Return the net energy from the grid, for `Grid.cost` to bill."""
    stored = np.subtract(level_after, level_before)
    drawn: Floats = net_kwh + np.maximum(stored / battery.one_way, stored * battery.one_way)
    return drawn
