"""The house's use now and lately, as the gate takes it."""

from collections import deque

from ..control.gate import Use

# A device is raised only into room that has been there for so long.
CALM_SECONDS = 5 * 60
# A kettle does not last this long.
LASTING_SECONDS = 3 * 60


class RecentUse:
    """Call `add` in each round."""

    def __init__(self) -> None:
        self._steps: deque[tuple[float, float]] = deque()
        """Each earlier power, with the instant until which it held."""
        self._kw: float | None = None
        self._read_kw = 0.0

    def add(self, now: float, kw: float | None, guess_kw: float) -> Use:
        """Take a reading. While there is none, the higher of the last one and a guess holds."""
        if kw is None:
            kw = max(guess_kw, self._read_kw)
        else:
            self._read_kw = kw
        steps = self._steps
        if self._kw is not None and self._kw != kw:
            steps.append((now, self._kw))
        self._kw = kw
        while steps and not 0 <= now - steps[0][0] < CALM_SECONDS:
            steps.popleft()
        lasting_kw = min([kw, *(it for until, it in steps if now - until < LASTING_SECONDS)])
        return Use(kw, lasting_kw, max([kw, *(it for _, it in steps)]))
