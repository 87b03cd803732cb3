"""Whether a car is plugged in at home. Plug sensor, tracker and power are all witnesses."""

import math

# A charger that is polled each minute shows one bad answer for that long.
BLIP_SECONDS = 90
# A car's own sensors are polled seldom, so its power may come this long after its plug.
ARRIVING_SECONDS = 15 * 60
UNSEEN_SECONDS = 3 * 60


class Sign:
    """A sensor whose "no" counts once it has lasted, and while no draw speaks against it."""

    def __init__(self) -> None:
        self.holds = False
        """Its last "yes" still stands."""
        self.denied_seconds = 0.0
        """For how long it has said "no" though the load draws."""
        self._no_since: float | None = None

    def note(self, shown: bool | None, now: float, *, draws: bool) -> None:
        """Take what it shows."""
        if shown is not False:
            self.holds |= shown is True
            self._no_since = None
            self.denied_seconds = 0.0
            return
        self._no_since = min(self._no_since or now, now)
        seconds = now - self._no_since
        self.holds &= draws or seconds < BLIP_SECONDS
        self.denied_seconds = seconds if self.holds and draws else 0.0

    def believed(self, shown: bool | None) -> bool | None:
        """Return what is made of a reading."""
        return True if shown is False and self.holds else shown


class Road:
    """Tells a charge on the road, which a late tracker takes for one at home."""

    def __init__(self) -> None:
        self.is_away = False
        self._plugged_at = math.inf
        self._drew_here = False
        self._unseen_since = math.inf

    def note(
        self, now: float, *, plugged: bool, too_fast: bool, unseen: bool, draws_here: bool
    ) -> None:
        """`unseen` is a draw that both the load sensor and the grid meter deny."""
        self._plugged_at = min(self._plugged_at, now) if plugged else math.inf
        self._drew_here = plugged and (self._drew_here or draws_here)
        self._unseen_since = min(self._unseen_since, now) if unseen else math.inf
        if self._drew_here or not plugged:
            self.is_away = False
            return
        goes_on = self.is_away or now - self._plugged_at <= ARRIVING_SECONDS
        denied = self.is_away or now - self._unseen_since >= UNSEEN_SECONDS
        self.is_away = goes_on and (too_fast or (unseen and denied))
