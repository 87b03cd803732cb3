"""A user's own choice of mode, which needs no plan."""

from __future__ import annotations

import math
from typing import Protocol

from .battery import NORMAL_MODE, Mode
from .choices import FORCED, RESTING, Choice, allowed_power, export_floor, resting_mode
from .decision import LEVEL_BAND, Decision
from .inputs import Moment, Settings
from .reasons import Reason


class Imposed(Protocol):
    """What the user has asked for."""

    @property
    def mode(self) -> Mode:
        """The mode to use."""

    @property
    def target_kwh(self) -> float | None:
        """Where to stop; None is the ceiling or the reserve."""

    @property
    def until(self) -> int:
        """When the plan takes over again."""


def impose(
    mode: Mode,
    target_kwh: float | None,
    until: int,
    settings: Settings,
    moment: Moment,
    previous: Decision | None,
) -> Decision:
    """Turn a mode into a decision that keeps to the battery's and the grid's limits."""
    battery, level = settings.battery, moment.level_kwh
    way = 1 if mode is Mode.CHARGE else -1
    if target_kwh is None:
        target_kwh = battery.top_kwh if mode is Mode.CHARGE else battery.reserve_kwh
    target = min(max(target_kwh, battery.reserve_kwh), battery.top_kwh)
    if mode is Mode.EXPORT:
        target = max(target, export_floor(settings, moment))
    # Once reached, the target is not chased again for each percent that the level drifts.
    slack = LEVEL_BAND * battery.capacity_kwh if previous and previous.ended else 0
    reached = way * (target - level) <= slack and (mode in FORCED or target > 0)
    power = None
    if mode in FORCED:
        power = allowed_power(settings, moment, mode)
    if mode in RESTING:
        choice = Choice(mode, level)
    elif reached or power == 0:
        rest = resting_mode(battery.modes)
        choice = Choice(rest, battery.reserve_kwh if rest is NORMAL_MODE else level)
    else:
        choice = Choice(mode, target, None if power == math.inf else power)
    return Decision(
        mode=choice.mode,
        target_kwh=choice.target_kwh,
        power_kw=choice.power_kw,
        reason=Reason.GRID_LIMIT if power == 0 and not reached else Reason.OVERRIDE,
        slot_start=previous.slot_start if previous else int(moment.now),
        slot_end=until,
        ended=(mode,) if reached else (),
    )
