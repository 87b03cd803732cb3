"""How fast any device may be switched, whatever is wished. No I/O and no clock."""

import math
from collections import deque

from ..engine.series import HOUR

# So many within so many seconds. A battery test, or a price that turns every five minutes,
# stays well below them.
MOST_SWITCHINGS = ((10, 60), (30, 15 * 60), (60, HOUR))
# Those that only change a power or a current count here too.
MOST_COMMANDS = ((30, 60), (300, HOUR))
REST_SECONDS = 15 * 60
TOLD_SECONDS = REST_SECONDS + HOUR


class SwitchingBound:
    """A device that reaches it rests for a while."""

    def __init__(self) -> None:
        self._switchings = deque[float](maxlen=MOST_SWITCHINGS[-1][0])
        self._commands = deque[float](maxlen=MOST_COMMANDS[-1][0])
        self._reached_at = -math.inf

    def holds(self, now: float) -> bool:
        """Tell whether the device has to rest."""
        return now - self._reached_at < REST_SECONDS

    def was_reached(self, now: float) -> bool:
        """Tell whether it had to lately."""
        return now - self._reached_at < TOLD_SECONDS

    def count(self, now: float, *, switches: bool) -> bool:
        """Count a command. Return whether a rest begins with it."""
        if self.holds(now):
            return False
        self._commands.append(now)
        if switches:
            self._switchings.append(now)
        if _fills(self._switchings, MOST_SWITCHINGS, now) or _fills(
            self._commands, MOST_COMMANDS, now
        ):
            self._reached_at = now
        return self.holds(now)


def _fills(instants: deque[float], windows: tuple[tuple[int, int], ...], now: float) -> bool:
    return any(
        len(instants) >= most and now - instants[-most] < seconds for most, seconds in windows
    )
