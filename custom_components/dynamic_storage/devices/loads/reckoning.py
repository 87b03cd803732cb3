"""What a load has surely drawn beyond what its slow or coarse meter shows."""

from ...engine.series import HOUR
from ...home.picture.parts import SLOWEST_REPORT_SECONDS

# Some meters count in whole kWh.
COARSEST_STEP_KWH = 1.0
# A load may take more than its settings say.
JUMP_FACTOR = 2
# A power sensor may read a little higher than the meter, before that has shown.
SURE_SHARE = 0.98


class Reckoning:
    """Adds up the power sensor, at no more than the rate that the meter has borne out."""

    def __init__(self) -> None:
        self.kwh = 0.0
        self._counted_kwh = self._measured_kwh = 0.0
        self._since_step_kwh: float | None = None
        """What was measured since the meter moved, if the load has run all the while."""

    def add(self, measured_kwh: float, counted_kwh: float, seconds: float) -> None:
        """Take what the power sensor and the meter made of the same seconds."""
        if not seconds:
            return
        since_kwh = self._since_step_kwh
        since_kwh = since_kwh + measured_kwh if measured_kwh and since_kwh is not None else None
        if counted_kwh and since_kwh:
            self._counted_kwh += counted_kwh
            self._measured_kwh += since_kwh
        self._since_step_kwh = 0.0 if counted_kwh else since_kwh
        share = min(self._counted_kwh / self._measured_kwh, SURE_SHARE) if self._measured_kwh else 0
        self.kwh = max(self.kwh + share * measured_kwh - counted_kwh, 0.0)


class MeterCheck:
    """Holds an energy meter against the power, for one that stands still or jumps."""

    def __init__(self, power_kw: float) -> None:
        self._power_kw = power_kw
        self._slack_kwh = COARSEST_STEP_KWH + power_kw * SLOWEST_REPORT_SECONDS / HOUR
        # Since the meter last moved:
        self._measured_kwh = 0.0
        self._possible_kwh = 0.0
        self._advanced_kwh = 0.0

    @property
    def missed_kwh(self) -> float:
        """What was counted in the place of a meter that stands still."""
        return self._advanced_kwh

    def write_off(self) -> float:
        """Return what a meter that is lost had yet to count."""
        kwh = self._measured_kwh - self._advanced_kwh
        self._measured_kwh = self._possible_kwh = self._advanced_kwh = 0.0
        return kwh

    def count(
        self, counted_kwh: float, measured_kwh: float, seconds: float, *, may_draw: bool
    ) -> float:
        """Return the kWh of these seconds. The meter counted the one, the power made the other."""
        self._measured_kwh += measured_kwh
        self._possible_kwh += max(measured_kwh, may_draw * self._power_kw * seconds / HOUR)
        if counted_kwh > 0:
            jumped = counted_kwh > JUMP_FACTOR * self._possible_kwh + self._slack_kwh
            kwh = (self._measured_kwh if jumped else counted_kwh) - self._advanced_kwh
            self._measured_kwh = self._possible_kwh = self._advanced_kwh = 0.0
            return max(kwh, 0.0)
        if self._measured_kwh <= self._slack_kwh:
            return 0.0
        kwh = self._measured_kwh - self._advanced_kwh
        self._advanced_kwh = self._measured_kwh
        return kwh
