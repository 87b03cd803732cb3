"""Which of the prices held a source has taken back, given all that it lists now."""

import math

import numpy as np

from ..engine.series import HOUR, Series
from .rows import MINUTE, gaps

# An integration that reloads lists today before it has fetched tomorrow again.
SHORT_LIST_GRACE = 15 * MINUTE
# So long a hole is a day's list that failed to load.
_WHOLE_DAY = 20 * HOUR


class Withdrawals:
    """Follows one series. What has passed is history, and is never taken back."""

    def __init__(self) -> None:
        self.due = math.inf
        """When a list that still ends early is to be believed."""

    def remaining(self, held: Series, listed: Series, now: float) -> Series:
        """Return the prices held, without the coming ones that the list no longer has."""
        if not len(held) or not len(listed) or listed.end[-1] <= now:
            self.due = math.inf  # Empty, or yet to roll over: it says nothing of what is to come.
            return held
        end = int(listed.end[-1])
        holes = [it for it in gaps(listed, listed.start[0], end) if it[1] - it[0] < _WHOLE_DAY]
        self.due = min(self.due, now + SHORT_LIST_GRACE) if held.end[-1] > end else math.inf
        if now >= self.due:
            holes.append((end, math.inf))
            self.due = math.inf
        withdrawn = np.zeros(len(held), bool)
        for since, until in holes:
            if until > now:
                withdrawn |= (held.end > max(since, now)) & (held.start < until)
        return Series(held.start[~withdrawn], held.end[~withdrawn], held.value[~withdrawn])
