"""A peak cap as an energy budget: how much power fits in it, or for how long."""

from dataclasses import dataclass, replace
from typing import Self

from ...engine.bill.budget import margin_kwh
from ...engine.series import HOUR

# In longer intervals a burst does not wait for the end: the price may have changed by then.
SHORT_INTERVAL_SECONDS = 20 * 60


@dataclass(frozen=True)
class Cap:
    """The running interval of one peak charge."""

    kw: float
    seconds: int
    left_seconds: float
    spent_kwh: float
    lag_seconds: float
    """How long a command may take to show at the meter."""

    @property
    def steady_kw(self) -> float:
        """The import that can be kept up, interval after interval."""
        return HOUR * self._budget_kwh / self.seconds

    @property
    def rest_kw(self) -> float:
        """The mean import that the rest of this interval has room for."""
        if self.left_seconds <= self.lag_seconds:
            return self.steady_kw  # No command can change this interval any more.
        return HOUR * self._left_kwh / self.left_seconds

    def lifted(self, kw: float) -> Self:
        """Return a cap that is so much higher."""
        return replace(self, kw=self.kw + kw)

    def spare_kwh(self, kw: float) -> float:
        """Return what would be left at the end, under a steady import."""
        return self._left_kwh - max(kw, 0) * self.left_seconds / HOUR

    def burst_seconds(self, beside_kw: float, kw: float) -> tuple[float, float]:
        """Return how long a device may run in what is left of this interval, and in a whole one.

        Each is less the time that its pause takes to arrive.
        """
        # Solar that is exported in the pause makes up for nothing.
        imported_kw = max(kw + min(beside_kw, 0), 1e-9)
        whole_kwh = self._budget_kwh - max(beside_kw, 0) * self.seconds / HOUR
        return (
            HOUR * self.spare_kwh(beside_kw) / imported_kw - self.lag_seconds,
            HOUR * whole_kwh / imported_kw - self.lag_seconds,
        )

    @property
    def _budget_kwh(self) -> float:
        return self.kw * self.seconds / HOUR - margin_kwh(self.kw, self.seconds, self.lag_seconds)

    @property
    def _left_kwh(self) -> float:
        return self._budget_kwh - self.spent_kwh
