"""The last hours' import, from a power that holds and a register that reports now and then."""

import math
from collections import deque
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any, Self

import numpy as np

from ...engine.encoding import Compact
from ...engine.series import HOUR, Floats, Ints

KEPT_SECONDS = 3 * HOUR
# Norway's meters send their register hourly. One that is slower tells nothing of an interval.
SLOWEST_REGISTER_SECONDS = 65 * 60
KEPT_REPORTS = 8
# A register that falls back within this time had a spike. Later it has been reset.
SPIKE_SECONDS = 15 * 60


class Grade(IntEnum):
    """How well some time's import is known."""

    UNSEEN = 0
    ESTIMATED = 1
    METERED = 2


@dataclass
class Stretch:
    """Import at an even power."""

    start: float
    end: float
    kwh: float
    grade: Grade


@dataclass
class Step:
    """One step of the register, and what it added to which stretch."""

    at: float
    kwh: float
    added: list[tuple[Stretch, float]] = field(default_factory=list)


class Stretches(tuple[Stretch, ...], Compact):
    """Stretches on one line."""

    __slots__ = ()

    def as_json(self) -> str:
        """Return four numbers for each."""
        return " ".join(f"{it.start:.1f} {it.end:.1f} {it.kwh:.5f} {it.grade:d}" for it in self)

    @classmethod
    def from_json(cls, stored: Any) -> Self:
        """Read those."""
        rows = np.array(str.split(stored), float).reshape(-1, 4)
        if not np.isfinite(rows).all():
            raise ValueError("a stretch is no number")
        return cls(Stretch(start, end, kwh, Grade(it)) for start, end, kwh, it in rows.tolist())


@dataclass(frozen=True)
class StoredMeter:
    """The running intervals, and what the register's next step may revise."""

    stretches: Stretches
    counted_at: float | None


class ImportMeter:
    """What is metered stands. The register's next step puts right what is not."""

    def __init__(self) -> None:
        self._stretches: deque[Stretch] = deque()
        self._time: float | None = None
        self._kw, self._grade = 0.0, Grade.UNSEEN
        self._counted_at = -math.inf
        self._report_seconds: deque[float] = deque(maxlen=KEPT_REPORTS)
        self._steps: list[Step] = []

    @property
    def begins(self) -> float:
        """The earliest instant that it still knows of."""
        return self._stretches[0].start if self._stretches else math.inf

    @property
    def ends(self) -> float:
        """The latest instant that it knows of."""
        return self._stretches[-1].end if self._stretches else -math.inf

    @property
    def kept(self) -> StoredMeter:
        """What outlives a restart. The time until then is unseen."""
        now = self._time or 0
        is_counted = self._counted_at > now - 2 * SLOWEST_REGISTER_SECONDS
        since = min(now - HOUR, self._counted_at if is_counted else now)
        recent = Stretches(replace(it) for it in self._stretches if it.end > since)
        return StoredMeter(recent, self._counted_at if is_counted else None)

    @kept.setter
    def kept(self, kept: StoredMeter) -> None:
        self._stretches = deque(kept.stretches)
        self._time = self._stretches[-1].end if self._stretches else None
        if kept.counted_at is not None:
            self._counted_at = kept.counted_at

    def advance(self, now: float, kw: float, grade: Grade) -> None:
        """Count the last power up to now, and hold this one from here on."""
        stretches, since = self._stretches, self._time
        if since is None or not -60 < now - since <= KEPT_SECONDS:
            stretches.clear()  # The machine slept, or its clock was set.
            since, self._counted_at = now, -math.inf
        while since < now:
            until = min(now, since // 60 * 60 + 60)
            kwh, last = self._kw * (until - since) / HOUR, stretches[-1] if stretches else None
            if last and last.grade is self._grade and since % 60 and since != self._counted_at:
                last.end, last.kwh = until, last.kwh + kwh
            else:
                stretches.append(Stretch(since, until, kwh, self._grade))
            since = until
        while stretches and stretches[0].end < now - KEPT_SECONDS:
            stretches.popleft()
        self._time, self._kw, self._grade = since, max(kw, 0.0) if grade else 0.0, grade

    def count(self, kwh: float, highest_kw: float = math.inf) -> float:
        """Take the register's step since its last one, or NaN. Return from when that revises."""
        now, since = self._time or 0.0, self._counted_at
        self._counted_at = now
        self._steps = [it for it in self._steps if it.at > now - SPIKE_SECONDS]
        if kwh < 0:
            return self._take_back(-kwh, now)
        step = Step(now, kwh)
        self._steps.append(step)
        span = [it for it in self._stretches if it.start >= since - 0.1]
        if math.isnan(kwh) or not span or span[0].start > since + 0.1:
            return now
        self._report_seconds.append(now - since)
        open_ = [it for it in span if it.grade is not Grade.METERED]
        unseen = [it for it in open_ if it.grade is Grade.UNSEEN]
        more_kwh = kwh - sum(it.kwh for it in span)
        if more_kwh > highest_kw * max(now - since, SPIKE_SECONDS) / HOUR:
            return now  # The connection cannot have carried that.
        # After a standstill, a register's step is that of its last report alone.
        late = [it for it in open_ if it.end > now - 2 * min(self._report_seconds)]
        if not (unseen or late) or (not unseen and now - since > SLOWEST_REGISTER_SECONDS):
            return now
        if more_kwh > 0:
            seconds = sum(it.end - it.start for it in unseen or late)
            for it in unseen or late:
                added_kwh = more_kwh * (it.end - it.start) / seconds
                it.kwh += added_kwh
                step.added.append((it, added_kwh))
        elif estimated_kwh := sum(it.kwh for it in open_):
            for it in open_:
                it.kwh *= max(1 + more_kwh / estimated_kwh, 0)
        for it in open_:
            it.grade = Grade.METERED
        return since

    def _take_back(self, kwh: float, now: float) -> float:
        """Undo the latest steps, if the register has fallen by no more than they rose."""
        steps, self._steps = self._steps, []
        # The size of a step that was not believed is unknown, and nothing of it was added.
        if not kwh <= sum(it.kwh for it in steps):
            return now
        since = now
        for step in reversed(steps):
            if kwh <= 0:
                break
            all_added_kwh = sum(added_kwh for _, added_kwh in step.added)
            for stretch, added_kwh in step.added:
                stretch.kwh = max(stretch.kwh - added_kwh * min(kwh / all_added_kwh, 1), 0)
                since = min(since, stretch.start)
            kwh -= step.kwh
        return since

    def since(self, start: float) -> tuple[float, float]:
        """Return the kWh from a full minute on, and the seconds in which they were seen."""
        kwh = seconds = 0.0
        for it in reversed(self._stretches):
            if it.start < start:
                break
            kwh, seconds = kwh + it.kwh, seconds + (it.end - it.start) * bool(it.grade)
        return kwh, seconds

    def means(self, edges: Ints) -> Floats:
        """Return the least mean kW that there was between full minutes; NaN if all is unseen."""
        seen = [(it.start, it.kwh) for it in self._stretches if it.grade]
        starts, kwh = np.array(seen).reshape(-1, 2).T
        inside = (edges[0] <= starts) & (starts < edges[-1])
        rows, count = edges.searchsorted(starts[inside], "right") - 1, len(edges) - 1
        kw = HOUR * np.bincount(rows, kwh[inside], count) / np.diff(edges)
        return np.where(np.bincount(rows, minlength=count) > 0, kw, np.nan)
