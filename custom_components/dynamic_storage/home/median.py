"""The power that a load has kept up for half of the last minutes."""

import math
from collections import deque


class Median:
    """Each sample holds until the next."""

    def __init__(self, seconds: float) -> None:
        self.added_at = -math.inf
        self._seconds = seconds
        self._steps: deque[tuple[float, float]] = deque()

    def __bool__(self) -> bool:
        return bool(self._steps)

    @property
    def last_kw(self) -> float:
        """The latest sample."""
        return self._steps[-1][1]

    def clear(self) -> None:
        """Forget all samples."""
        self._steps.clear()

    def add(self, now: float, kw: float) -> None:
        """Take a sample."""
        steps = self._steps
        self.added_at = now
        if not steps or kw != steps[-1][1]:
            steps.append((now, kw))
        while len(steps) > 1 and steps[1][0] <= now - self._seconds:
            steps.popleft()

    def kw(self, now: float) -> float:
        """Return the median of the time that the samples cover. There must be one."""
        since = now - self._seconds
        spans, end = [], now
        for start, kw in reversed(self._steps):
            spans.append((kw, max(end - max(start, since), 0.0)))
            end = start
        half = (now - max(end, since)) / 2
        for kw, seconds in sorted(spans):
            half -= seconds
            if half <= 0 < seconds:
                return kw
        return self.last_kw
