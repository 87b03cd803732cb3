"""The slots that the savings were counted on, kept until hindsight has judged their month."""

import math
from collections.abc import Callable
from dataclasses import astuple, dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ..engine.clock import Clock
from ..engine.inputs import Settings
from ..engine.loads.sessions import Session, sessions_within
from ..engine.period import Progress, Stages
from ..engine.records import Records
from ..engine.series import DAY, HOUR, Series
from ..engine.yardstick import billing_months, possible_by_day
from ..prices import Prices
from ..support.currencies import Currencies
from ..support.packing import Numbers, Packed
from .days import KEPT_DAYS
from .peaks import LEAST_COVER
from .shadows import Step
from .stored import COLUMNS, StoredPast

# Over a year of quarter-hours, if nobody looks at the savings for so long.
MOST_SLOTS = 40_000
# A load that is still waiting belongs to its month too.
CLOSED_AFTER = 2 * DAY


@dataclass(frozen=True)
class Verdict:
    """Hindsight's savings by date, worked out on the slots up to an instant."""

    saved: dict[str, float] = field(default_factory=dict)
    until: int = 0
    closed_until: int = 0
    """Earlier slots belong to months that will not change."""


class Past:
    """A part of the history store: what it holds is replaced, and never changed in place."""

    def __init__(self) -> None:
        self.sessions: dict[str, Session] = {}
        """The flexible loads' runs, by load and start."""
        self.verdict = Verdict()
        self._currencies = Currencies[StoredPast]()
        self._columns = (Series(),) * len(COLUMNS)
        """The house's mean kW without the loads, solar, and the prices."""
        self._slot, self._sums = (0, 0), np.zeros(3)

    @property
    def until(self) -> int:
        """The end of the last slot."""
        return int(self._columns[0].end[-1]) if len(self._columns[0]) else 0

    def count_in(self, currency: str) -> None:
        """Set the slots of another currency aside. The loads' runs hold no money, and stay."""
        if not self._currencies.is_left_for(currency):
            return
        figures = replace(self.kept, sessions={}, earlier={})
        self._take_slots(self._currencies.change(currency, figures) or Past().kept)
        self._slot = (0, 0)
        self._sums = np.zeros(3)

    def add(self, step: Step, prices: Prices, settings: Settings) -> None:
        """Add a step that was counted."""
        charges = settings.grid.peak_charges
        seconds = math.gcd(settings.slot_seconds, *(charge.seconds for charge in charges))
        start = settings.clock.floor(step.middle, seconds)
        if (start, start + seconds) != self._slot:
            self._close(prices)
            self._slot, self._sums = (start, start + seconds), np.zeros(3)
        house_kwh = step.net_kwh + step.solar_kwh - step.scheduled_kwh
        self._sums = np.add(self._sums, (step.hours, house_kwh, step.solar_kwh))

    def keep(self, key: str, session: Session, now: float) -> None:
        """Note that a load has just taken energy, even if its deadline has passed."""
        kept = {it: run for it, run in self.sessions.items() if run.end > now - KEPT_DAYS * DAY}
        name = f"{key} {session.start}"
        # A car that stays gets the next day's deadline, which is not this energy's.
        has_ended = name in kept and kept[name].end <= math.ceil(now)
        end = math.ceil(now) if has_ended else max(session.end, math.ceil(now))
        self.sessions = kept | {name: replace(session, end=end)}

    def judging(self, settings: Settings) -> Callable[[Progress], Verdict]:
        """Return the long work of judging the slots as they are now, for another thread."""
        columns, sessions, earlier = self._columns, self.sessions.values(), self.verdict
        until = self.until

        def judge(progress: Progress) -> Verdict:
            saved, closed_until = dict(earlier.saved), earlier.closed_until
            records = _records(columns, settings.clock)
            months = billing_months(records, settings.grid)
            stages = Stages(progress, len(months))
            for month in months:
                loads = sessions_within(sessions, month.start, month.end)
                saved |= possible_by_day(replace(month, sessions=loads), settings, stages.next(1))
                if month.end[-1] <= until - CLOSED_AFTER:
                    closed_until = int(month.end[-1])
            return Verdict(saved, until, closed_until)

        return judge

    def accept(self, verdict: Verdict) -> None:
        """Keep the verdict in place of the slots that it has closed."""
        self.verdict = verdict
        self._columns = tuple(it.between(verdict.closed_until, np.inf) for it in self._columns)

    @property
    def kept(self) -> StoredPast:
        """What outlives a restart."""
        verdict = self.verdict
        return StoredPast(
            dict(zip(COLUMNS, map(Packed, self._columns), strict=True)),
            {key: Numbers(astuple(it)) for key, it in self.sessions.items()},
            verdict.saved,
            (verdict.until, verdict.closed_until),
            self._currencies.present,
            self._currencies.earlier,
        )

    @kept.setter
    def kept(self, kept: StoredPast) -> None:
        self.sessions = {
            key: Session(int(start), int(end), kwh, power_kw)
            for key, (start, end, kwh, power_kw) in kept.sessions.items()
        }
        self._currencies = Currencies(kept.currency, kept.earlier)
        self._take_slots(kept)

    def _take_slots(self, kept: StoredPast) -> None:
        self.verdict = Verdict(kept.hindsight, *kept.judged)
        self._columns = tuple(kept.slots[name].series for name in COLUMNS)

    def _close(self, prices: Prices) -> None:
        (start, end), (hours, *kwh) = self._slot, self._sums
        if hours * HOUR <= LEAST_COVER * (end - start) or start < self.until:
            return
        edges = np.array(self._slot)
        price, earned = (it.means(edges, 0)[0] for it in (prices.price, prices.export_price))
        row = (*np.round(np.divide(kwh, hours), 4), price, np.nan_to_num(earned))
        if math.isfinite(price):
            kept = self._columns[0]
            starts, ends = _appended(kept.start, start), _appended(kept.end, end)
            self._columns = tuple(
                Series(starts, ends, _appended(column.value, value))
                for column, value in zip(self._columns, row, strict=True)
            )


def _appended[T: np.generic](kept: NDArray[T], value: float) -> NDArray[T]:
    return np.append(kept[1 - MOST_SLOTS :], value)


def _records(columns: tuple[Series, ...], clock: Clock) -> Records:
    load, solar, price, export_price = (column.value for column in columns)
    start, end = columns[0].start, columns[0].end
    hours, none = (end - start) / HOUR, np.full(len(start), np.nan)
    # A meter that lags behind a load's own sensor can leave the house below zero.
    load, solar = load.clip(0), (solar - load.clip(max=0)).clip(0)
    return Records(start, end, price, export_price, load * hours, solar * hours, none, clock)
