"""What the peak charges would have been for each home that the real one is compared with."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ..engine.bill.charges import PeakCharge
from ..engine.clock import Clock
from ..engine.inputs import Settings
from ..engine.loads.sessions import Session
from ..engine.series import DAY, HOUR, Floats, Series
from ..support.packing import Numbers
from .shadows import Step
from .stored import HOMES, ROW, StoredPeaks

# The homes. The last two are imagined while control is off.
REAL, NORMAL, NO_BATTERY, PLANNED, PLAIN = HOMES
# An interval's row goes on with the seconds counted, and the kWh that loads moved out of it.
SECONDS, MOVED = 5, 6
# So long, a load that waited can still add to the interval in which it would have run.
OPEN_DAYS = 3
KEPT_DAYS = 40
LEAST_COVER = 0.8


class PeakSavings:
    """Keeps each home's daily peaks.

    A reference has the meter's own import wherever it did as the real home did, or was not
    observed. So a peak from before set-up is in every bill, and saves nothing.
    """

    def __init__(self) -> None:
        self.saved = np.zeros(3)
        """Against normal mode, against no battery, and by the imagined plan."""
        self._seconds = 0
        self._rows: dict[int, list[float]] = {}
        self._peaks: dict[str, dict[int, list[float]]] = {}
        self._booked: dict[str, list[float]] = {}
        self._settled_for: object = None

    def add(self, step: Step, drawn_kwh: Sequence[float], settings: Settings) -> None:
        """Count what each of the homes drew."""
        if self._is_charged(settings):
            row = self._row(settings.clock, step.middle)
            for column, amount in enumerate((*drawn_kwh, step.end - step.start)):
                row[column] += amount

    def move(self, at_once: Session, now: float, settings: Settings) -> None:
        """Give the references energy that a load has just taken, at the time they would have."""
        if self._is_charged(settings):
            first = settings.clock.floor(max(at_once.start, now - OPEN_DAYS * DAY), self._seconds)
            starts = np.arange(first, min(at_once.end, int(now) + DAY), self._seconds)
            shares = at_once.most_kwh(starts, starts + self._seconds)
            for start, kwh in zip(starts.tolist(), shares.tolist(), strict=True):
                self._row(settings.clock, start)[MOVED] += kwh
            self._row(settings.clock, now)[MOVED] -= at_once.kwh

    def settle(self, metered: Series, settings: Settings, now: float) -> None:
        """Bill the intervals that have ended. The month's saving may rise or fall."""
        if not self._is_charged(settings):
            return
        clock, charges = settings.clock, settings.grid.peak_charges
        until = clock.floor(now, self._seconds)
        if self._settled_for == (until, metered, charges):
            return
        self._settled_for = until, metered, charges
        today = (until + clock.offset_at(until)) // DAY
        since = until - (OPEN_DAYS + 1) * DAY
        self._rows = {start: row for start, row in self._rows.items() if start >= since}
        imports = self._imports(metered, since, until)
        peaks: dict[str, dict[int, list[float]]] = {}
        booked: dict[str, list[float]] = {}
        for key, charge in {_metering(it): it for it in charges}.items():
            known = self._peaks.get(key, {}).items()
            peaks[key] = days = {day: kw for day, kw in known if day > today - KEPT_DAYS}
            for day, kw in _daily_peaks(charge, imports, clock).items():
                if day > today - OPEN_DAYS or day not in days:
                    days[day] = kw
        for charge in charges:
            for month in {charge.month(today), charge.month(today - OPEN_DAYS)}:
                days = peaks[_metering(charge)]
                name = f"{_metering(charge)} from {month.start}"
                saved = _saved(charge, [kw for day, kw in days.items() if day in month])
                booked[name] = (saved + booked.get(name, 0)).tolist()
        for name, amounts in booked.items():
            self.saved = self.saved + amounts - self._booked.get(name, 0)
        self._peaks, self._booked = peaks, booked

    @property
    def kept(self) -> StoredPeaks:
        """What outlives a restart."""
        return StoredPeaks(
            Numbers(self.saved.tolist()),
            self._seconds,
            {at: Numbers(round(it, 7) for it in row) for at, row in self._rows.items()},
            {key: _each(Numbers, days) for key, days in self._peaks.items()},
            _each(Numbers, self._booked),
        )

    @kept.setter
    def kept(self, kept: StoredPeaks) -> None:
        self.saved = np.array(kept.saved)
        self._seconds = kept.seconds
        self._rows = _each(list, kept.rows)
        self._peaks = {key: _each(list, days) for key, days in kept.peaks.items()}
        self._booked = _each(list, kept.booked)

    def _is_charged(self, settings: Settings) -> bool:
        """Tell whether there is a charge. Rows of another length are of no use to it."""
        seconds = math.gcd(*(charge.seconds for charge in settings.grid.peak_charges))
        if seconds != self._seconds:
            self._seconds, self._rows = seconds, {}
        return seconds > 0

    def _row(self, clock: Clock, instant: float) -> list[float]:
        return self._rows.setdefault(clock.floor(instant, self._seconds), [0.0] * ROW)

    def _imports(self, metered: Series, since: int, until: int) -> list[Series]:
        """Return each home's mean kW."""
        edges = np.arange(since, until + 1, self._seconds)
        table = np.array([self._rows.get(start, [0.0] * ROW) for start in edges[:-1].tolist()]).T
        seen = table[SECONDS] >= LEAST_COVER * self._seconds
        counted = np.where(seen, table[:SECONDS] * HOUR / table[SECONDS].clip(1), np.nan)
        real = Series.from_edges(edges, counted[REAL]).merged(metered.between(0, until))
        kw = np.where(abs(counted - counted[REAL]) > 1e-5, counted, real.means(edges))
        kw[[NORMAL, NO_BATTERY]] += table[MOVED] * HOUR / self._seconds
        return [real.merged(Series.from_edges(edges, home)) for home in kw]


def _each[K, T](
    kind: Callable[[Sequence[float]], T], rows: Mapping[K, Sequence[float]]
) -> dict[K, T]:
    return {key: kind(row) for key, row in rows.items()}


def _metering(charge: PeakCharge) -> str:
    """Name what the daily peaks depend on. They outlive a change of prices."""
    windows = [(*window.as_dict().values(), weight) for window, weight in charge.windows]
    return f"{charge.minutes} {windows}"


def _daily_peaks(charge: PeakCharge, imports: list[Series], clock: Clock) -> dict[int, list[float]]:
    days, peaks = zip(*(charge.daily_peaks(home, clock) for home in imports), strict=True)
    return dict(zip(days[REAL].tolist(), np.transpose(peaks).round(6).tolist(), strict=True))


def _saved(charge: PeakCharge, days: list[list[float]]) -> Floats:
    """Return the three savings on one month's charge."""
    billed_kw = [charge.billed_kw(home) for home in np.reshape(days, (-1, len(HOMES))).T]
    due = charge.amount(billed_kw, len(days))
    saved: Floats = due[[NORMAL, NO_BATTERY, PLAIN]] - due[[REAL, REAL, PLANNED]]
    return saved
