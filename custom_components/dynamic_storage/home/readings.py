"""From what the sensors show to what may be acted on. One reading is not a fact."""

import math
from collections import deque
from dataclasses import dataclass, field, replace

from ..engine.battery import Battery, Mode
from .level import LevelProblem
from .level_tracker import LevelTracker

# A load counts once it has lasted for half of this. Fuses bear far more than that.
LOAD_WINDOW_SECONDS = 60
# A higher load is at stake for the fuse. A lower one can wait, which spares commands.
LOAD_RISE_KW = 0.05
LOAD_FALL_KW = 0.3
LOAD_FALL_SECONDS = 180
# A report of the battery's power this soon after a command may still be from before it.
POWER_LAG_SECONDS = 60
SLOWEST_POWER_SECONDS = 15 * 60


@dataclass(frozen=True)
class Sample:
    """What the sensors show at one instant."""

    level_kwh: float | None = None
    level_problem: LevelProblem | None = None
    level_reported_at: float = 0.0
    net_load_kw: float | None = None
    """The house's draw, car included, less solar."""
    car_charging: bool = False
    battery_kw: float | None = None
    """Positive when it charges."""
    battery_age: float = 0.0
    """Seconds since that was reported."""
    battery_in_load: bool = False
    """The load is a grid meter less the battery's power."""


@dataclass(frozen=True)
class HomeReading:
    """The home as far as it is believed. Equal readings call for the same decision."""

    level_kwh: float | None
    level_problem: LevelProblem | None
    net_load_kw: float | None
    """Steady enough to hold against a grid limit."""
    car_charging: bool
    last_level_kwh: float | None = None
    """The level, also for a while after its sensor was lost."""
    sample: Sample = field(default_factory=Sample, compare=False)
    """Without what is not believed, and with nothing reckoned."""


class SteadyLoad:
    """The median of the last minute, which holds still until it is clearly off."""

    def __init__(self) -> None:
        self.kw: float | None = None
        self._steps: deque[tuple[float, float]] = deque()
        self._changed_at = -math.inf

    @property
    def may_rise(self) -> bool:
        """Whether the load is higher now, and will count if it lasts."""
        return self.kw is not None and self._steps[-1][1] > self.kw + LOAD_RISE_KW

    def add(self, kw: float | None, now: float) -> None:
        """Take a sample. An unknown load is as bad as the highest."""
        steps, value = self._steps, math.inf if kw is None else kw
        if self.kw is None or now < steps[-1][0]:
            steps.clear()
            steps.append((now - LOAD_WINDOW_SECONDS, value))
            self.kw, self._changed_at = kw, -math.inf
        if value != steps[-1][1]:
            steps.append((now, value))
        while len(steps) > 1 and steps[1][0] <= now - LOAD_WINDOW_SECONDS:
            steps.popleft()
        if self.kw is None:
            return
        median = self._median(now)
        settled = now - self._changed_at >= LOAD_FALL_SECONDS
        if median > self.kw + LOAD_RISE_KW or (settled and median < self.kw - LOAD_FALL_KW):
            self.kw, self._changed_at = median if median < math.inf else None, now

    def _median(self, now: float) -> float:
        spans, end = [], now
        for start, kw in reversed(self._steps):
            spans.append((kw, end - max(start, now - LOAD_WINDOW_SECONDS)))
            end = start
        lasted = 0.0
        for kw, seconds in sorted(spans):  # noqa: B007
            if (lasted := lasted + seconds) >= LOAD_WINDOW_SECONDS / 2:
                break
        return kw


class Readings:
    """Weighs each sample against the ones before, and against what the battery was told."""

    def __init__(self) -> None:
        self.power_kw = 0.0
        """What the battery takes now, also where its sensor is missing or behind."""
        self._level = LevelTracker()
        self._load = SteadyLoad()
        self._told: tuple[Mode | None, float] = (None, 0.0)
        self._told_at = -math.inf
        self._battery_kw: float | None = None
        self._battery_changed_at = -math.inf

    @property
    def unsettled(self) -> bool:
        """Whether the reading may change within a minute though no sensor does."""
        return self._load.may_rise or self._level.riding_out

    def excess_kw(self, sample: Sample, mode: Mode | None, power_kw: float, now: float) -> float:
        """Return how much of the load is this battery's, whose sensor has yet to show a command."""
        if (mode, power_kw) != self._told:
            self._told, self._told_at = (mode, power_kw), now
        if sample.battery_kw != self._battery_kw:
            self._battery_kw, self._battery_changed_at = sample.battery_kw, now
        net_kw, battery_kw = sample.net_load_kw, sample.battery_kw
        behind = self._battery_changed_at < self._told_at + POWER_LAG_SECONDS
        behind &= 0 <= now - self._told_at < SLOWEST_POWER_SECONDS
        if not (behind and sample.battery_in_load) or net_kw is None or battery_kw is None:
            return 0.0
        return _likely_kw(mode, power_kw, battery_kw, net_kw) - battery_kw

    def read(
        self, sample: Sample, house_kw: float | None, battery: Battery, now: float
    ) -> HomeReading:
        """Return the reading. Call `excess_kw` first, and take that off the house's load."""
        self._load.add(house_kw, now)
        (mode, power_kw), net_kw, battery_kw = self._told, sample.net_load_kw, sample.battery_kw
        level = self._level
        silent = sample.battery_age > SLOWEST_POWER_SECONDS
        outdated = sample.battery_age > now - self._told_at
        level.add(
            sample.level_kwh,
            sample.level_problem,
            sample.level_reported_at,
            None if silent or outdated else battery_kw,
            _told_kw(battery, mode, power_kw, net_kw),
            battery,
            now,
        )
        believed = replace(
            sample,
            level_kwh=level.shown_kwh,
            battery_kw=battery_kw if level.trusts_power else None,
        )
        self.power_kw = _power_kw(battery, mode, power_kw, believed, outdated=silent or outdated)
        return HomeReading(
            level.kwh, level.problem, self._load.kw, sample.car_charging, level.last_kwh, believed
        )


def _likely_kw(mode: Mode | None, power_kw: float, shown_kw: float, net_kw: float) -> float:
    """Return the battery's power just after a command, if its sensor still shows the last one."""
    if mode in (Mode.CHARGE, Mode.EXPORT):
        return power_kw if mode is Mode.CHARGE else -power_kw
    if mode is None:
        return shown_kw
    # Charging that the sun does not explain has ended; too high a load is the safe mistake.
    storing = 0.0 if mode is Mode.IDLE else min(shown_kw, 0.0 if net_kw > 0 else -net_kw)
    return min(storing, shown_kw) if mode is Mode.DISCHARGE else max(storing, 0.0)


def _power_kw(
    battery: Battery, mode: Mode | None, power_kw: float, sample: Sample, *, outdated: bool
) -> float:
    """Return the battery's power as shown, or else that of one which does as told while it can."""
    shown_kw, level = sample.battery_kw, sample.level_kwh or 0.0
    follows_meter = mode in (None, Mode.DISCHARGE) and shown_kw
    if shown_kw is not None and not (outdated or (follows_meter and sample.battery_age > 15)):
        return shown_kw
    kw = _told_kw(battery, mode or Mode.DISCHARGE, power_kw, sample.net_load_kw)
    kw = power_kw if mode is Mode.CHARGE else kw
    return kw if (level < battery.capacity_kwh if kw > 0 else level > battery.reserve_kwh) else 0.0


def _told_kw(battery: Battery, mode: Mode | None, power_kw: float, net_kw: float | None) -> float:
    """Return the power of a battery that does as told, or 0. A charge is never counted on."""
    if mode is Mode.EXPORT:
        return -power_kw
    if net_kw is None or mode in (None, Mode.IDLE, Mode.CHARGE):
        return 0.0
    return min(max(-net_kw, -battery.discharge_kw * (mode is Mode.DISCHARGE)), battery.charge_kw)
