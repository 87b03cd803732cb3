"""The two kinds of load that can wait: one that can pause, and one that cannot."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace

from ..battery import NORMAL_MODE, Battery
from ..series import HOUR

NO_BATTERY = Battery(1e-6, charge_kw=1e-6, discharge_kw=1e-6, modes=frozenset({NORMAL_MODE}))
"""For a home that has loads alone."""

DONE_KWH = 1e-4
"""Less than this is not missing."""


@dataclass(frozen=True)
class Pausable:
    """A car, a water heater or a pump: it needs an amount by a time, in any number of runs."""

    key: str
    kwh: float
    """What is still missing, as the meter counts it."""
    deadline: int
    power_kw: float
    least_kw: float | None = None
    """The lowest power that can be set. None if it is only on or off."""
    step_kw: float = 0.0
    """Powers from `least_kw` up can be set in these steps; 0 is stepless."""
    least_on: int = 0
    least_off: int = 0
    """Seconds between two switchings."""
    earliest: int = 0
    at_once: bool = False
    """Whether it runs whatever the price."""
    running_since: float | None = None
    paused_since: float | None = None
    drawn_kw: float = 0.0
    """What it draws now, as part of `Moment.net_load_kw`."""
    can_pause = True

    def __post_init__(self) -> None:
        if not 0 <= self.kwh < math.inf:
            raise ValueError("a load's energy must be 0 or more")
        if not 0 < self.power_kw < math.inf:
            raise ValueError("a load's power must be above 0")
        figures = (self.least_kw or 0, self.step_kw, self.least_on, self.least_off)
        if not all(0 <= figure < math.inf for figure in figures):
            raise ValueError("a load's least power, step and least times must be 0 or more")

    @property
    def lowest_kw(self) -> float:
        """The lowest power at which it runs."""
        return self.power_kw if self.least_kw is None else min(self.least_kw, self.power_kw)

    @property
    def terms(self) -> Pausable:
        """It, without its progress."""
        return replace(self, kwh=0, running_since=None, paused_since=None, drawn_kw=0)

    def fixed_start(self, now: float) -> float | None:
        """Return when its run starts, if the plan has no say in that."""
        return now if self.at_once else None

    def freedom(self, seconds_left: float) -> tuple[int, float]:
        """Return its place in the order of planning: late, by the share of its time it needs."""
        return 2, -self.kwh / self.power_kw / seconds_left

    def at_most(self, kw: float) -> float:
        """Return the highest power that can be set up to this one, or 0."""
        kw += 1e-9
        if kw >= self.power_kw:
            return self.power_kw
        if kw < max(self.lowest_kw, 1e-6):
            return 0.0
        return kw - ((kw - self.lowest_kw) % self.step_kw if self.step_kw else 1e-9)

    def at_least(self, kw: float) -> float:
        """Return the lowest power that can be set from this one up, or else the highest."""
        above = max(kw - self.lowest_kw, 0.0)
        if self.step_kw:
            above = self.step_kw * math.ceil(min(above, self.power_kw) / self.step_kw - 1e-9)
        return min(self.lowest_kw + above, self.power_kw)


@dataclass(frozen=True)
class Appliance:
    """A dishwasher: once started, it runs to its end."""

    key: str
    kwh: float
    """Of the whole run."""
    seconds: int
    deadline: int
    """The latest end."""
    earliest: int = 0
    at_once: bool = False
    running_since: float | None = None
    drawn_kw: float = 0.0
    can_pause = False

    def __post_init__(self) -> None:
        if not 0 <= self.kwh < math.inf:
            raise ValueError("a load's energy must be 0 or more")
        if not 0 < self.seconds < math.inf:
            raise ValueError("an appliance's run time must be above 0")

    @property
    def power_kw(self) -> float:
        """The mean over its run."""
        return self.kwh * HOUR / self.seconds

    @property
    def terms(self) -> Appliance:
        """It, without its progress. Its start cannot be undone, and so is one of its terms."""
        return replace(self, drawn_kw=0)

    def fixed_start(self, now: float) -> float | None:
        """Return when its run starts, if the plan has no say in that."""
        if self.running_since is not None:
            return self.running_since
        return now if self.at_once else None

    def freedom(self, seconds_left: float) -> tuple[int, float]:
        """Return its place in the order of planning: early, by the time it has to spare."""
        return 1, seconds_left - self.seconds


Load = Pausable | Appliance


@dataclass(frozen=True)
class ExpectedLoad:
    """Times are for the likeliest prices. Costs are means over all, for what is still missing."""

    start: int | None
    """The next; now if it runs. None if it is done, or waits beyond the horizon."""
    end: int | None
    cost: float
    cost_at_once: float
    """Solar that it uses costs what exporting it would have earned."""
    in_time: bool
    certain: bool
    """Whether all prices up to the deadline are published."""


def plan_key(loads: Iterable[Load]) -> Hashable:
    """Return what calls for a new plan when it changes. Progress does not."""
    return tuple(load.terms for load in loads)
