"""The sun that a limit on export hides now, and that a load could take for nothing."""

import math

from .readings import SteadyLoad

# The inverter takes a moment to follow a load, and its sensor longer.
ALL_USED_SECONDS = 2 * 60
# For so long, what the panels gave unhindered counts for more than an estimate.
REMEMBERED_SECONDS = 30 * 60
SLACK_KW = 0.3


class HeldBack:
    """Steadied like the house's load, so that the two move together."""

    def __init__(self) -> None:
        self._load = SteadyLoad()
        self._free_since = math.inf
        self._shown = (-math.inf, 0.0)
        """When the panels last gave all they could, and how much."""

    def house_kw(
        self, house_kw: float, solar_kw: float, likely_kw: float, spare_kw: float, now: float
    ) -> float:
        """Return the house's draw less all the sun that there is.

        `likely_kw` is the estimate of that sun, and `spare_kw` what more the grid would take.
        """
        self._free_since = min(self._free_since, now) if spare_kw > SLACK_KW else math.inf
        if now - self._free_since >= ALL_USED_SECONDS:
            self._shown = now, solar_kw
        shown_at, shown_kw = self._shown
        if now - shown_at < REMEMBERED_SECONDS:
            likely_kw = shown_kw
        self._load.add(house_kw - max(likely_kw - solar_kw, 0.0), now)
        return self._load.kw or 0.0
