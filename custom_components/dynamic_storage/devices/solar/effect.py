"""Whether a solar limit that the inverter shows does anything. No I/O and no clock."""

import math

from ...engine.bill.solar import SolarLimit

# Inverters ramp, and hold a limit of zero only roughly.
LEAK_KW = 0.5
PATIENCE_SECONDS = 30 * 60
LONGEST_STEP_SECONDS = 5 * 60


class Effect:
    """Counts the time in which power flows that the limit should stop."""

    def __init__(self) -> None:
        self._limit = SolarLimit.NONE
        self._leaked_seconds = 0.0
        self._at = math.inf

    @property
    def is_missing(self) -> bool:
        """Whether it has leaked for long. That ends with the limit, or once the leak has."""
        return self._leaked_seconds >= PATIENCE_SECONDS

    def observe(
        self, limit: SolarLimit, solar_kw: float | None, grid_kw: float | None, now: float
    ) -> None:
        """Take the limit that stands, and the flows."""
        seconds = min(max(now - self._at, 0), LONGEST_STEP_SECONDS)
        self._at = now
        if limit is not self._limit:
            self._limit, self._leaked_seconds = limit, 0.0
        elif limit is not SolarLimit.NONE:
            leak_kw = _leak_kw(limit, solar_kw, grid_kw)
            seconds = self._leaked_seconds + (seconds if leak_kw > LEAK_KW else -seconds)
            self._leaked_seconds = min(max(seconds, 0), 2 * PATIENCE_SECONDS)


def _leak_kw(limit: SolarLimit, solar_kw: float | None, grid_kw: float | None) -> float:
    if limit is SolarLimit.OFF and solar_kw is not None:
        return solar_kw
    exported_kw = -(grid_kw or 0.0)
    return exported_kw if solar_kw is None else min(exported_kw, solar_kw)
