"""The loads that we schedule, which are no part of the house that is learnt."""

from collections.abc import Iterable

import numpy as np

from ..engine.series import DAY, HOUR, Floats, Ints

PERIOD = 15 * 60
KEPT_SECONDS = 2 * DAY + PERIOD
# A load's sensor and the house's do not report at the same instant.
SWITCHING_KW = 1.0
LONG_SPELL = 4
NOISE_KW = 0.2


class Scheduled:
    """Their power in each recent period, and the sensors whose history shows the earlier ones."""

    def __init__(self, meters: Iterable[str], *, includes_car: bool) -> None:
        self.includes_car = includes_car
        """Whether the car of the home's own settings is one of them."""
        self.meters = tuple(sorted(set(meters)))
        self._kwh: dict[int, float] = {}
        self._kw = self._at = 0.0

    def add(self, kw: float, now: float) -> None:
        """Take what they draw from now on."""
        since = max(self._at, now - HOUR)
        while self._kw and since < now:
            start = int(since) // PERIOD * PERIOD
            until = min(now, start + PERIOD)
            if start not in self._kwh:
                self._kwh = {it: kwh for it, kwh in self._kwh.items() if it > now - KEPT_SECONDS}
            self._kwh[start] = self._kwh.get(start, 0.0) + self._kw * (until - since) / HOUR
            since = until
        self._kw, self._at = kw, now

    def means(self, edges: Ints) -> Floats:
        """Return the mean kW of each period."""
        return np.array([self._kwh.get(it, 0.0) * HOUR / PERIOD for it in edges[:-1].tolist()])


def house_without(whole_kw: Floats, scheduled_kw: Floats) -> Floats:
    """Return each period's load less the scheduled ones, or NaN where that would be a guess."""
    # Far less than the loads alone: the house's sensor does not see them.
    house_kw = np.where(whole_kw < scheduled_kw / 2, whole_kw, whole_kw - scheduled_kw)
    switching = abs(np.diff(scheduled_kw, prepend=scheduled_kw[:1])) > SWITCHING_KW
    # Over many switchings in a row the errors cancel, so their mean is known.
    switching &= np.isfinite(house_kw)
    spell = np.cumsum(~switching) * switching
    periods = np.bincount(spell)[spell]
    mean_kw = np.bincount(spell, np.where(switching, house_kw, 0))[spell] / periods
    house_kw = np.where(switching, np.where(periods >= LONG_SPELL, mean_kw, np.nan), house_kw)
    return np.where((house_kw < -NOISE_KW) & (scheduled_kw > 0), np.nan, house_kw)
