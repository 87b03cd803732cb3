"""The flexible loads of a home's past, as the backtest replays them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..series import HOUR, Floats, Ints


@dataclass(frozen=True)
class Session:
    """Energy that is wanted between two instants, at any power up to a limit."""

    start: int
    end: int
    kwh: float
    power_kw: float

    def most_kwh(self, starts: Ints, ends: Ints) -> Floats:
        """Return the most that it can take in each of these slots."""
        return self._until(self.end, starts, ends)

    def at_once_kwh(self, starts: Ints, ends: Ints) -> Floats:
        """Return what it takes in each of these slots if it does not wait."""
        return self._until(self.start + HOUR * self.kwh / self.power_kw, starts, ends)

    def _until(self, end: float, starts: Ints, ends: Ints) -> Floats:
        seconds: Floats = np.minimum(ends, float(end)) - np.maximum(starts, self.start)
        kwh: Floats = seconds.clip(0) * self.power_kw / HOUR
        return kwh


def sessions_since(sessions: Iterable[Session], instant: int) -> tuple[Session, ...]:
    """Return what is left at an instant, if all have charged at once until then."""
    left = []
    for session in sessions:
        taken = session.power_kw * max(instant - session.start, 0) / HOUR
        if session.kwh > taken and session.end > instant:
            start = max(session.start, instant)
            left.append(replace(session, start=start, kwh=session.kwh - taken))
    return tuple(left)


def sessions_within(sessions: Iterable[Session], starts: Ints, ends: Ints) -> tuple[Session, ...]:
    """Return those whose middle is among these slots, each cut to its longest part with no gap."""
    if not len(starts):
        return ()
    gaps = np.flatnonzero(starts[1:] != ends[:-1])
    firsts, lasts = starts[np.append(0, gaps + 1)], ends[np.append(gaps, -1)]
    kept = []
    for session in sessions:
        begins, stops = firsts.clip(session.start), lasts.clip(max=session.end)
        longest = (stops - begins).argmax()
        start, end = int(begins[longest]), int(stops[longest])
        if start < end and starts[0] <= (session.start + session.end) / 2 < ends[-1]:
            kwh = min(session.kwh, session.power_kw * (end - start) / HOUR)
            kept.append(Session(start, end, kwh, session.power_kw))
    return tuple(sorted(kept, key=lambda session: session.start))
