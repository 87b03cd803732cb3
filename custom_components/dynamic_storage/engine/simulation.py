"""A battery that obeys decisions through one slot, as the live controller has it do."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from .battery import Battery, Grid, Mode
from .bill.intervals import Intervals
from .bill.origin import bought_after
from .decision import Decision
from .inputs import Moment
from .physics import advance, taken_kwh
from .series import HOUR


class Turn(NamedTuple):
    """When a slot's first mode gives way for good, at what level, and to which."""

    at: float
    level_kwh: float
    mode: Mode


@dataclass(frozen=True)
class SlotResult:
    """The level at the end, and the decisions at the start and at the end."""

    level_kwh: float
    first: Decision
    last: Decision
    bought_kwh: float = math.inf
    """As in `Moment`, at the end."""
    changes: int = 0
    """Of mode, after the first decision."""
    turn: Turn | None = None


def run_slot(
    battery: Battery,
    grid: Grid,
    choose: Callable[[Moment, Decision | None], Decision],
    start: float,
    end: float,
    level_kwh: float,
    net_kwh: float,
    previous: Decision | None,
    *,
    solar_kwh: float = 0.0,
    intervals: Intervals | None = None,
    bought_kwh: float = math.inf,
) -> SlotResult:
    """Ask for a decision at the start and whenever one has run its course, under a steady load.

    `solar_kwh` is the solar in `net_kwh`. `intervals` is told what is imported.
    """
    net_kw, solar_kw = net_kwh * HOUR / (end - start), solar_kwh * HOUR / (end - start)
    # Only a limit or a cap makes the controller watch the house's power.
    limited = min(grid.import_limit_kw, grid.export_limit_kw) < math.inf or grid.peak_charges
    watched = net_kw if limited else None

    def ask(now: float, before: Decision | None) -> Decision:
        metered = intervals.at(now) if intervals else ()
        return choose(Moment(now, level_kwh, watched, False, metered, bought_kwh), before)

    now, changes, turn = start, 0, None
    first = decision = ask(now, previous)
    while True:
        until = min(end, decision.review_at or end)
        before, hours = level_kwh, (until - now) / HOUR
        level_kwh, left = obey(battery, grid, decision, level_kwh, net_kw, solar_kw, hours)
        since, now = now, until - left * HOUR
        if intervals or grid.export_solar_only:
            drawn = net_kw * (hours - left) + taken_kwh(battery, level_kwh - before)
            bought_kwh = bought_after(battery, bought_kwh, before, level_kwh, drawn)
            if intervals:
                intervals.add(since, now, drawn)
        if now >= end:
            break
        following = ask(now, decision)
        unchanged = (following.mode, following.target_kwh) == (decision.mode, decision.target_kwh)
        if first.mode in (decision.mode, following.mode):
            turn = None if following.mode is first.mode else Turn(now, level_kwh, following.mode)
        decision, changes = following, changes + (following.mode is not decision.mode)
        if left and unchanged:
            break
    if intervals:
        intervals.add(now, end, net_kw * (end - now) / HOUR)
    return SlotResult(level_kwh, first, decision, bought_kwh, changes, turn)


def obey(
    battery: Battery,
    grid: Grid,
    decision: Decision,
    level_kwh: float,
    net_kw: float,
    solar_kw: float,
    hours: float,
) -> tuple[float, float]:
    """As `advance`, behind an inverter that passes only so much either way."""
    mode, power_kw, limit_kw = decision.mode, decision.power_kw, grid.inverter_limit_kw
    if mode is Mode.CHARGE:
        power_kw = min(power_kw or battery.charge_kw, limit_kw + solar_kw)
    elif mode is Mode.EXPORT:
        room_kw = min(limit_kw - solar_kw, grid.export_limit_kw + net_kw)
        power_kw = max(min(power_kw or battery.discharge_kw, room_kw), 1e-9)
    net_kw = min(net_kw, limit_kw - solar_kw)
    return advance(battery, mode, decision.target_kwh, power_kw, level_kwh, net_kw, hours)
