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
    if mode is Mode.CHARGE:
        kw = power_kw or battery.charge_kw
        if battery.taper and target_kwh > level_kwh:
            needed = hours_to_charge(battery, level_kwh, target_kwh, kw)
            if target_kwh <= battery.full_kwh and needed <= hours:
                return target_kwh, hours - needed
            return float(charged_to(battery, level_kwh, kw, hours)), 0.0
        rate = kw * battery.level_per_kwh_in
    elif mode is Mode.EXPORT:
        rate = -(power_kw or battery.discharge_kw) / battery.kwh_out_per_level
    elif mode is Mode.DISCHARGE and net_kw > 0:
        rate = -min(net_kw, battery.discharge_kw) / battery.kwh_out_per_level
    elif mode is not Mode.IDLE and net_kw < 0:
        kw = min(-net_kw, battery.charge_kw)
        if battery.taper:
            return float(charged_to(battery, level_kwh, kw, hours)), 0.0
        stored = kw * battery.level_per_kwh_in * hours
        return max(level_kwh, min(level_kwh + stored, battery.top_kwh)), 0.0
    else:
        return level_kwh, 0.0
    if (target_kwh - level_kwh) * rate <= 0 or target_kwh == level_kwh:
        return level_kwh, hours
    needed = (target_kwh - level_kwh) / rate
    return (target_kwh, hours - needed) if needed <= hours else (level_kwh + rate * hours, 0.0)


def charged_to(battery: Battery, level_kwh: float | Floats, kw: float, hours: float) -> Floats:
    """Return the level after being offered this power for so long."""
    levels, times = _charging_course(battery, kw)
    reached = np.interp(np.interp(level_kwh, levels, times) + hours, times, levels)
    return np.maximum(reached, level_kwh)


def level_to_charge_from(battery: Battery, target_kwh: float, kw: float, hours: Floats) -> Floats:
    """Return the lowest levels from which a target, or else full, is reached in so many hours."""
    levels, times = _charging_course(battery, kw)
    start = np.interp(np.interp(target_kwh, levels, times) - hours, times, levels)
    return np.minimum(start, target_kwh)


def hours_to_charge(battery: Battery, level_kwh: float, target_kwh: float, kw: float) -> float:
    """Return how long it takes from one level to another, or until the battery is full."""
    start, end = np.interp([level_kwh, target_kwh], *_charging_course(battery, kw))
    return max(float(end - start), 0.0)


def _charging_course(battery: Battery, kw: float) -> tuple[list[float], list[float]]:
    """Return the corners of a charge from empty to full: levels, and the hours to reach each."""
    levels, times, taken_kw = [0.0], [0.0], kw
    steps = [step for step in battery.taper if step[0] < battery.full_kwh]
    for level, most_kw in (*steps, (battery.full_kwh, 0.0)):
        times.append(times[-1] + (level - levels[-1]) / (taken_kw * battery.level_per_kwh_in))
        levels.append(level)
        taken_kw = min(kw, most_kw)
    return levels, times


def self_consume(battery: Battery, level_kwh: float, net_kwh: float, hours: float) -> float:
    """Return the level after a period in normal mode."""
    floor = battery.reserve_kwh
    return advance(battery, Mode.DISCHARGE, floor, None, level_kwh, net_kwh / hours, hours)[0]


def taken_kwh(battery: Battery, rise_kwh: float) -> float:
    """Return what the battery takes on the house's side as its level rises or falls."""
    if rise_kwh > 0:
        return rise_kwh / battery.level_per_kwh_in
    return rise_kwh * battery.kwh_out_per_level


def drawn_kwh(
    battery: Battery, net_kwh: ArrayLike, level_before: ArrayLike, level_after: ArrayLike
) -> Floats:
    """Return the net energy from the grid, for `Grid.cost` to bill."""
    stored = np.subtract(level_after, level_before)
    drawn: Floats = net_kwh + np.maximum(
        stored / battery.level_per_kwh_in, stored * battery.kwh_out_per_level
    )
    return drawn
