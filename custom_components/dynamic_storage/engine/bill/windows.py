"""Recurring local times, by month, kind of day and time of day, as tariffs name them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..series import DAY, Ints

ALL_MONTHS = frozenset(range(1, 13))

_FIRST_MONDAY = 4  # 1970-01-05
_EPOCH = date(1970, 1, 1)


class Days(StrEnum):
    """A kind of day."""

    ALL = "all"
    WORKING = "working"
    """Monday to Friday, except holidays."""
    OTHER = "other"
    WEEKDAYS = "weekdays"
    """Monday to Friday, holidays too."""
    WEEKEND = "weekend"
    SATURDAY = "saturday"
    """Except holidays."""
    SUNDAY = "sunday"
    """And holidays."""


# Each kind's days of the week from Monday on, and whether a holiday is one: None if that is by
# its day of the week.
_WEEK: dict[Days, tuple[range, bool | None]] = {
    Days.ALL: (range(7), None),
    Days.WORKING: (range(5), False),
    Days.OTHER: (range(5, 7), True),
    Days.WEEKDAYS: (range(5), None),
    Days.WEEKEND: (range(5, 7), None),
    Days.SATURDAY: (range(5, 6), False),
    Days.SUNDAY: (range(6, 7), True),
}


@dataclass(frozen=True)
class Window:
    """A part of some days. If it ends before it begins, it is both ends of each such day."""

    months: frozenset[int] = ALL_MONTHS
    days: Days = Days.ALL
    begins: int = 0
    """Seconds after local midnight."""
    ends: int = DAY

    def __post_init__(self) -> None:
        if not self.months or not self.months <= ALL_MONTHS:
            raise ValueError("months must list some of the numbers 1 to 12")
        if self.begins == self.ends:
            raise ValueError("from and to are the same time; a whole day is 00:00 to 24:00")

    @classmethod
    def from_dict(cls, given: Mapping[str, Any]) -> Window:
        """Read `months`, `days`, `from` and `to`. What is left out does not narrow it."""
        months, days = given.get("months", list(ALL_MONTHS)), given.get("days", Days.ALL)
        if not isinstance(months, list | tuple) or not all(type(it) is int for it in months):
            raise ValueError("months must list some of the numbers 1 to 12")
        if days not in tuple(Days):
            raise ValueError(f"days must be one of {', '.join(Days)}, not {days!r}")
        begins, ends = _seconds(given.get("from", "00:00")), _seconds(given.get("to", "24:00"))
        return cls(frozenset(months), Days(days), begins % DAY, ends or DAY)

    def as_dict(self) -> dict[str, Any]:
        """Return the window as JSON types."""
        begins, ends = (f"{at // 3600:02}:{at // 60 % 60:02}" for at in (self.begins, self.ends))
        return {"months": sorted(self.months), "days": self.days.value, "from": begins, "to": ends}

    @property
    def needs_holidays(self) -> bool:
        """Whether holidays make a difference."""
        return _WEEK[self.days][1] is not None

    def holds(self, local: Ints, holidays: frozenset[date] = frozenset()) -> NDArray[np.bool_]:
        """Tell for each wall-clock time of `Clock.local` whether it is inside."""
        day, time = np.divmod(local, DAY)
        after, before = time >= self.begins, time < self.ends
        inside: NDArray[np.bool_] = after & before if self.begins < self.ends else after | before
        if self.months != ALL_MONTHS:
            month = day.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64) % 12
            inside &= np.array([number in self.months for number in range(1, 13)])[month]
        if self.days is not Days.ALL:
            (week, on_holidays), weekday = _WEEK[self.days], (day - _FIRST_MONDAY) % 7
            due = (weekday >= week.start) & (weekday < week.stop)
            if holidays and on_holidays is not None:
                due[np.isin(day, [(it - _EPOCH).days for it in holidays])] = on_holidays
            inside &= due
        return inside


def read_holidays(given: Iterable[object]) -> frozenset[date]:
    """Read dates such as 2026-12-25."""
    try:
        return frozenset(date.fromisoformat(str(it)) for it in given)
    except (TypeError, ValueError) as error:
        raise ValueError("holidays must list dates such as 2026-12-25") from error


def _seconds(time: object) -> int:
    match = re.fullmatch(r"([0-9]{1,2}):([0-5][0-9])(:00)?", str(time))
    if not match or (seconds := 3600 * int(match[1]) + 60 * int(match[2])) > DAY:
        raise ValueError(f"{time!r} is not a time from 00:00 to 24:00")
    return seconds
