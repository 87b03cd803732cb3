"""A battery that obeys decisions through one slot, as the live controller has it do."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from .battery import Battery, Grid
from .decision import Decision
from .inputs import Moment
from .physics import advance
from .series import HOUR


@dataclass(frozen=True)
class SlotResult:
    """The level at the end, and the decisions at the start and at the end."""

    level_kwh: float
    first: Decision
    last: Decision


def run_slot(
    battery: Battery,
    grid: Grid,
    choose: Callable[[Moment, Decision | None], Decision],
    start: float,
    end: float,
    level_kwh: float,
    net_kwh: float,
    previous: Decision | None,
) -> SlotResult:
    """Ask for a decision at the start and whenever one reaches its target, under a steady load."""
    hours = (end - start) / HOUR
    net_kw = net_kwh / hours
    # Only a grid limit makes the controller watch the house's power.
    watched = net_kw if grid != Grid() else None
    first = decision = choose(Moment(start, level_kwh, watched), previous)
    while True:
        level_kwh, hours = advance(
            battery, decision.mode, decision.target_kwh, decision.power_kw, level_kwh, net_kw, hours
        )
        if not hours:
            break
        following = choose(Moment(end - hours * HOUR, level_kwh, watched), decision)
        unchanged = (following.mode, following.target_kwh) == (decision.mode, decision.target_kwh)
        decision = following
        if unchanged:
            break
    return SlotResult(level_kwh, first, decision)
