"""What a load has surely drawn beyond what its slow or coarse meter shows."""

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
