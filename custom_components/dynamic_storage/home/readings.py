"""From what the sensors show to what may be acted on. One reading is not a fact."""

import math
from dataclasses import dataclass, field, replace

from ..engine.battery import Battery, Mode
from .level import LevelProblem
from .level_tracker import LevelTracker
from .median import Median
from .picture.parts import HOUSE_LAG_SECONDS, Part
from .picture.witness import Told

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
    held_back_kw: float = 0.0
    """Sun that a limit hides, in a home with no battery to take it. No limit may count on it."""
    unplanned_load: bool = False
    """As in `Moment`."""

    @property
    def sunlit_load_kw(self) -> float | None:
        """The net load as it would be with that sun."""
        return None if self.net_load_kw is None else self.net_load_kw - self.held_back_kw


class SteadyLoad:
    """The median of the last minute, which holds still until it is clearly off."""

    def __init__(self) -> None:
        self.kw: float | None = None
        self._median = Median(LOAD_WINDOW_SECONDS)
        self._changed_at = -math.inf

    @property
    def may_rise(self) -> bool:
        """Whether the load is higher now, and will count if it lasts."""
        return self.kw is not None and self._median.last_kw > self.kw + LOAD_RISE_KW

    def add(self, kw: float | None, now: float) -> None:
        """Take a sample. An unknown load is as bad as the highest."""
        value = math.inf if kw is None else kw
        if self.kw is None or now < self._median.added_at:
            self._median.clear()
            self._median.add(now - LOAD_WINDOW_SECONDS, value)
            self.kw, self._changed_at = kw, -math.inf
        self._median.add(now, value)
        if self.kw is None:
            return
        median = self._median.kw(now)
        settled = now - self._changed_at >= LOAD_FALL_SECONDS
        if median > self.kw + LOAD_RISE_KW or (settled and median < self.kw - LOAD_FALL_KW):
            self.kw, self._changed_at = median if median < math.inf else None, now


class Readings:
    """Weighs each sample against the ones before, and against what the battery was told."""

    def __init__(self) -> None:
        self.power_kw = 0.0
        """What the battery takes now, also where its sensor is missing or behind."""
        self.part = Part(may_be_unseen=False)
        """Of a load sensor that sees the battery."""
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

    def hear(self, mode: Mode | None, power_kw: float, now: float) -> None:
        """Take the battery's command. Call it first."""
        if (mode, power_kw) != self._told:
            self._told, self._told_at = (mode, power_kw), now

    def told(self, battery: Battery) -> Told:
        """Return what that command lets it do."""
        mode, power_kw = self._told
        if mode is Mode.CHARGE:
            return Told(0.0, battery.charge_kw, power_kw, self._told_at)
        if mode is Mode.EXPORT:
            return Told(-battery.discharge_kw, 0.0, -power_kw, self._told_at)
        low_kw = 0.0 if mode in (Mode.HOLD, Mode.IDLE) else -battery.discharge_kw
        return Told(low_kw, 0.0 if mode is Mode.IDLE else battery.charge_kw, at=self._told_at)

    def part_of(self, sample: Sample, now: float) -> Part:
        """Return the battery's part in the load sensor, which may be out of step with its own."""
        mode, power_kw = self._told
        shown_kw = sample.battery_kw or 0.0
        if shown_kw != self._battery_kw:
            self._battery_kw, self._battery_changed_at = shown_kw, now
        age = now - self._told_at
        behind = mode is not None and self._battery_changed_at < self._told_at + POWER_LAG_SECONDS
        # One that covers the house at its full power shows one value for long, and rightly.
        may_cover = mode is Mode.DISCHARGE and shown_kw < 0
        behind &= 0 <= age < SLOWEST_POWER_SECONDS or (self.part.is_disputed and not may_cover)
        told_kw = 0.0 if behind else shown_kw
        if mode in (Mode.CHARGE, Mode.EXPORT):
            told_kw = power_kw if mode is Mode.CHARGE else -power_kw
        elif behind and age > HOUSE_LAG_SECONDS and not self.part.is_disputed:
            # Charging that the sun does not explain has ended; too high a load is the safe mistake.
            shown_kw = min(shown_kw, max(-(sample.net_load_kw or 0.0), 0.0))
        self.part.note(shown_kw, told_kw, self._told, now)
        return self.part

    def read(
        self, sample: Sample, house_kw: float | None, battery: Battery, now: float
    ) -> HomeReading:
        """Return the reading. `house_kw` is without the batteries and the scheduled loads."""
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
