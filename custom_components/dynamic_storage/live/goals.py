"""Levels that the owner wants the battery to have: one by a time, and full every so many days."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from homeassistant.util import dt as dt_util

from ..engine.battery import Battery, Mode
from ..engine.encoding import Versioned
from ..engine.inputs import Goal
from ..engine.series import HOUR
from ..support.notices import Notice, Problem

MOST_DAYS_BETWEEN_FULL = 90

ONE_DAY = timedelta(days=1)

LEVEL_MISSED = Notice("level_missed", is_warning=True)
# Levels come in whole percents, and late.
NEAR_PERCENT = 2
# A level that is read later than this says nothing of the one at the deadline.
JUDGED_SECONDS = 10 * 60
MISS_SHOWN_SECONDS = 12 * HOUR


@dataclass(frozen=True)
class LevelByTime:
    """In percent, so that it means the same under another capacity."""

    percent: float
    at: int


@dataclass(frozen=True)
class Missed:
    """A level that the battery did not have at its time."""

    goal: LevelByTime
    reached_percent: float | None
    """None if the level was not known then."""


@dataclass(frozen=True)
class Wanted:
    """The goals as the planner takes them."""

    goals: tuple[Goal, ...] = ()
    full_between: tuple[int, int] | None = None
    """When the regular full charge may come, once its time has begun."""

    def allowing(self, battery: Battery) -> Battery:
        """Return the battery without its ceiling while a full charge is wanted."""
        return battery.without_ceiling() if self.full_between else battery


@dataclass(frozen=True)
class StoredGoals(Versioned):
    """The goals on disk."""

    level: LevelByTime | None
    days_between_full: int
    last_full: int | None
    due_no_sooner: date
    missed: Missed | None = None

    def __post_init__(self) -> None:
        percent = self.level.percent if self.level else 0
        if not (0 <= self.days_between_full <= MOST_DAYS_BETWEEN_FULL and 0 <= percent <= 100):
            raise ValueError("an impossible number in the goals")


class Goals:
    """What is wanted, and when the battery was last full. It outlives a restart."""

    def __init__(self) -> None:
        self.missed: Missed | None = None
        self._level: LevelByTime | None = None
        self.last_full: datetime | None = None
        self._days_between_full = 0
        self._due_no_sooner = date.min
        self._was_full = False

    @property
    def level(self) -> LevelByTime | None:
        """What is asked for. The owner's next word, even None, ends the news of a miss."""
        return self._level

    @level.setter
    def level(self, level: LevelByTime | None) -> None:
        self._level = level
        self.missed = None

    @property
    def days_between_full(self) -> int:
        """0 is never."""
        return self._days_between_full

    @days_between_full.setter
    def days_between_full(self, days: int) -> None:
        self._days_between_full = days
        self._due_no_sooner = dt_util.now().date() + ONE_DAY

    @property
    def full_charge_due(self) -> date | None:
        """The local day by whose end the battery is to have been full."""
        if not self._days_between_full:
            return None
        return max(self._last_full_day + self._days_between_full * ONE_DAY, self._due_no_sooner)

    def judge(self, now: datetime, level_kwh: float | None, battery: Battery) -> None:
        """Note a level that is missed. Call it before `observe` lets go of it."""
        instant = now.timestamp()
        if self.missed and instant - self.missed.goal.at >= MISS_SHOWN_SECONDS:
            self.missed = None
        goal = self._level
        if goal is None or instant < goal.at:
            return
        if level_kwh is None or instant - goal.at > JUDGED_SECONDS:
            self.missed = Missed(goal, None)
        elif not is_reached(goal.percent, level_kwh, battery):
            self.missed = Missed(goal, round(100 * level_kwh / battery.capacity_kwh))

    def problems(self) -> Iterator[Problem]:
        """Yield the level that was missed, if one was."""
        if missed := self.missed:
            at = dt_util.as_local(dt_util.utc_from_timestamp(missed.goal.at))
            reached = "?" if missed.reached_percent is None else f"{missed.reached_percent:g} %"
            details = {
                "level": f"{missed.goal.percent:g} %",
                "time": f"{at:%Y-%m-%d %H:%M}",
                "reached": reached,
            }
            yield Problem(LEVEL_MISSED, details=details)

    def observe(self, now: datetime, *, is_full: bool | None, obeyed: bool) -> None:
        """Note a full battery, however it got there, and let go of what is past."""
        if self.level and self.level.at <= now.timestamp():
            self._level = None
        today = dt_util.as_local(now).date()
        if is_full is not None:
            if is_full and (not self._was_full or self._last_full_day != today):
                self.last_full = now.replace(microsecond=0)
            self._was_full = is_full
        # What could not be done in time gets a night again, and is not forced at once.
        if not obeyed or today > (self.full_charge_due or today):
            self._due_no_sooner = today + ONE_DAY

    def wanted(self, battery: Battery, now: datetime) -> Wanted:
        """Return what a plan made now must achieve."""
        if Mode.CHARGE not in battery.modes:
            return Wanted()
        goals, window = tuple[Goal, ...](), None
        if self.level:
            level_kwh = min(battery.capacity_kwh * self.level.percent / 100, battery.top_kwh)
            goals = (Goal(level_kwh, self.level.at),)
        if due := self.full_charge_due:
            first = max(due - ONE_DAY, self._last_full_day + ONE_DAY)
            if first <= dt_util.as_local(now).date():
                window = (_start_of(first), _start_of(due + ONE_DAY))
        return Wanted(goals, window)

    @property
    def kept(self) -> StoredGoals:
        """What outlives a restart."""
        last_full = int(self.last_full.timestamp()) if self.last_full else None
        return StoredGoals(
            self.level, self._days_between_full, last_full, self._due_no_sooner, self.missed
        )

    @kept.setter
    def kept(self, kept: StoredGoals) -> None:
        self.last_full = dt_util.utc_from_timestamp(kept.last_full) if kept.last_full else None
        self.level = kept.level
        self._days_between_full = kept.days_between_full
        self._due_no_sooner = kept.due_no_sooner
        self.missed = kept.missed

    @property
    def _last_full_day(self) -> date:
        return dt_util.as_local(self.last_full).date() if self.last_full else date.min


def is_reached(percent: float, level_kwh: float, battery: Battery) -> bool:
    """Tell whether a level will do for the one that was asked for. A full battery always does."""
    wanted_kwh = min(battery.capacity_kwh * percent / 100, battery.full_kwh)
    return level_kwh >= wanted_kwh - battery.capacity_kwh * NEAR_PERCENT / 100


def _start_of(day: date) -> int:
    return int(dt_util.start_of_local_day(day).timestamp())
