"""A service's limit on requests a day."""

from ..engine.series import DAY

_BURST = 10


class Allowance:
    """A token bucket, so that no 24 hours have more requests than the limit, whatever fails."""

    def __init__(self, per_day: int | None) -> None:
        self._seconds_each = DAY / (per_day - _BURST) if per_day else 0.0
        self._full_at = 0.0

    def take(self, now: float, *, can_wait: bool = False) -> bool:
        """Count a request, if there is one left. One that can wait leaves half for the others."""
        full_at = min(max(self._full_at, now), now + _BURST * self._seconds_each)
        usable = _BURST // 2 if can_wait else _BURST
        allowed = full_at - now <= (usable - 1) * self._seconds_each
        self._full_at = full_at + allowed * self._seconds_each
        return allowed
