"""When a simulated sensor reports, and how old its value is by then."""

import math
from collections import deque
from dataclasses import dataclass


@dataclass(frozen=True)
class Pace:
    """All in seconds."""

    every: int = 0
    """0 reports each change at once."""
    offset: int = 25
    """How long after the full hour it reports."""
    lag: int = 0
    """How old the value is that it reports."""
    repeats: bool = True
    """Whether it reports an unchanged value too, as a polled sensor does and an MQTT one not."""

    def next_after(self, now):
        return now + self.every - (now - self.offset) % self.every if self.every else math.inf


AT_ONCE = Pace()


class Sensor:
    def __init__(self):
        self.due_at = math.inf
        self._values = deque()
        self._reported = self._until = None

    def shows(self, value):
        return value == self._reported

    def report(self, now, value, pace):
        """Take the true value. Return what to show, or None if it is not time for that."""
        values = self._values
        if not values or values[-1][1] != value:
            values.append((now + pace.lag, value))
        while len(values) > 1 and (values[1][0] <= now or not pace.lag):
            values.popleft()
        until, value = pace.next_after(now), values[0][1]
        self.due_at = values[1][0] if len(values) > 1 and not pace.every else until
        if pace.every and until == self._until:
            return None
        unchanged, self._reported, self._until = value == self._reported, value, until
        return None if unchanged and not pace.repeats else value
