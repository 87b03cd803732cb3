"""Keeps one source's prices: polls when due, backs off after failures, and fills gaps."""

import math

from ..const import LOGGER
from ..engine.series import DAY, HOUR, Series
from ..support.packing import Packed
from .allowance import Allowance
from .errors import PriceError, Problem
from .rows import MINUTE, clipped, equal, gaps, known_until
from .source import KEPT_SECONDS, Quotes, Source, Update
from .stored import StoredQuotes
from .withdrawals import Withdrawals

_FURTHEST_AHEAD = 8 * DAY
_HINT_RECORD_LEAD = 4 * HOUR
_BACKFILL_RETRY = 10 * MINUTE
_RECHECK = 4 * HOUR
# An ordinary poll reaches back further than this.
_SHORT_OUTAGE = HOUR


class Tracker:
    """The prices held from one source, and when to ask it again."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.held = Quotes()
        self._held_revision = 0
        self.error: PriceError | None = None
        self.answered_at: float | None = None
        self._latest = Update(next_poll=0)
        self._polls = 0
        self._polled = self._next_poll = self._told_to_wait_until = 0.0
        self._failures = 0
        self._next_backfill = self._backfill_paused_until = self._last_sound = 0.0
        self._searched_back_to: float | None = None
        self._next_recheck: float | None = None
        self._allowance = Allowance(source.requests_per_day)
        self._price_withdrawals, self._export_withdrawals = Withdrawals(), Withdrawals()

    def take_back(self, stored: StoredQuotes) -> None:
        """Take what `to_keep` gave. Anything fetched since counts for more."""
        price, export, hint = stored.price.series, stored.export.series, stored.hint.series
        held, source = self.held, self.source
        if not self._polls:
            # Kept so that units and credit are right before the source has answered.
            source.currency, source.attribution = stored.currency, stored.attribution
        self._hold(
            Quotes(price.merged(held.price), export.merged(held.export), held.hint.merged(hint))
        )

    def take_past(self, past: Quotes) -> None:
        """Fill what the source has not given with another's prices for the same market."""
        held = self.held
        self._hold(
            Quotes(past.price.merged(held.price), past.export.merged(held.export), held.hint)
        )

    def to_keep(self, identity: dict[str, str]) -> StoredQuotes:
        """Return the final prices and the hint's record."""
        held, source = self.held, self.source
        series = Packed(held.price), Packed(held.export), Packed(held.hint)
        return StoredQuotes(identity, source.currency, source.attribution, *series)

    def version(self, now: float) -> tuple[int, int, int]:
        """Return something cheap that changes whenever `quotes` may."""
        latest = self._latest
        begun = latest.estimate.price.start.searchsorted(int(now), "right")
        return (
            self._held_revision,
            self._polls,
            int(begun) if now <= latest.estimate_expires else -1,
        )

    def quotes(self, now: float) -> Quotes:
        """Return the prices held, with the estimates that are in force and the newest hint."""
        held, latest = self.held, self._latest
        estimate = latest.estimate if now <= latest.estimate_expires else Quotes()
        return Quotes(
            held.price.merged(estimate.price.between(-math.inf, int(now) + 1)),
            held.export.merged(estimate.export.between(-math.inf, int(now) + 1)),
            held.hint.merged(latest.quotes.hint.between(self._polled, math.inf)),
        )

    def has_price(self, now: float) -> bool:
        """Tell whether there is a price for now, final or estimated."""
        latest = self._latest
        estimated = now <= latest.estimate_expires and latest.estimate.price.at(now) is not None
        return estimated or self.held.price.at(now) is not None

    def hurry(self, now: float) -> None:
        """Bring the next poll forward, as far as the source's limits allow."""
        if now >= self._polled + self.source.shortest_wait:
            self._next_poll = now

    def why_no_price(self, now: float) -> PriceError:
        """Return the best explanation for a missing price."""
        expired = now > self._latest.estimate_expires
        return self.error or PriceError(Problem.STALE_PRICE if expired else Problem.NO_PRICE)

    async def async_poll(self, oldest: float, now: float) -> None:
        """Ask what is new, if that is due."""
        waiting = self._polled <= now < self._next_poll  # Not if the clock was set back.
        if now < self._told_to_wait_until or (waiting and not self.source.changed()):
            return
        if not self._allowance.take(now):
            return
        self._polled = now
        try:
            latest = await self.source.async_latest(self.held, oldest, now)
        except PriceError as error:
            self.error = error
            self._failures += 1
            wait = min(MINUTE * 2 ** (self._failures - 1), self.source.retry_seconds)
            self._next_poll, self._told_to_wait_until = now + wait, now + error.retry_after
            return
        self.error, self._failures, self.answered_at = None, 0, now
        self._latest, self._next_poll = latest, latest.next_poll
        self._polls += 1
        held, new = self.held, latest.quotes
        if latest.lists_all:
            held, due = self._without_withdrawn(new, now)
            self._next_poll = min(self._next_poll, due)
        hint = _hint_record(held.hint, new.hint, now)
        price = clipped(held.price, 0, min(latest.withdrawn_from, now + _FURTHEST_AHEAD))
        self._keep(Quotes(price.merged(new.price), held.export.merged(new.export), hint), now)

    async def async_backfill(self, oldest: float, now: float) -> None:
        """Ask for a little of what is missing: at the start, after an outage, and once a day.

        Published prices are also checked for changes. A failure here is no outage.
        """
        paused = now < max(self._backfill_paused_until, self._told_to_wait_until)
        if paused or self.error or not self.has_price(now):
            return
        if now - self._last_sound > _SHORT_OUTAGE:
            self._searched_back_to, self._next_backfill = None, now
        self._last_sound = now
        try:
            await self._async_recheck(now)
            for _ in range(self.source.history_calls):
                if now >= self._next_backfill and self._allowance.take(now, can_wait=True):
                    await self._async_fill_newest_gap(oldest, now)
            if hint := await self.source.async_hint(self.held, now):
                held = self.held
                self._keep(Quotes(held.price, held.export, hint.merged(held.hint)), now)
        except PriceError as error:
            LOGGER.debug("No past prices or forecast from %s: %s", self.source.title, error)
            self._backfill_paused_until = now + max(_BACKFILL_RETRY, self.source.retry_seconds)
            self._told_to_wait_until = now + error.retry_after

    async def _async_recheck(self, now: float) -> None:
        self._next_recheck = min(self._next_recheck or math.inf, now + _RECHECK)
        if now < self._next_recheck or not self._allowance.take(now, can_wait=True):
            return
        self._next_recheck = now + _RECHECK
        new = await self.source.async_published(now)
        if not len(new.price):
            return
        known = known_until(self.held.price, now), known_until(self.held.export, now)
        held, due = self._without_withdrawn(new, now)
        self._keep(
            Quotes(held.price.merged(new.price), held.export.merged(new.export), held.hint), now
        )
        self._next_recheck = min(self._next_recheck, due)
        if known != (known_until(self.held.price, now), known_until(self.held.export, now)):
            self._next_poll = now  # It was timed by where the prices ended.

    def _without_withdrawn(self, listed: Quotes, now: float) -> tuple[Quotes, float]:
        """Return what remains of the prices held, and when to look at the list again."""
        price = self._price_withdrawals.remaining(self.held.price, listed.price, now)
        export = self._export_withdrawals.remaining(self.held.export, listed.export, now)
        due = min(self._price_withdrawals.due, self._export_withdrawals.due)
        return Quotes(price, export, self.held.hint), due

    async def _async_fill_newest_gap(self, oldest: float, now: float) -> None:
        known = self.quotes(now).price
        missing = gaps(known, oldest, self._searched_back_to or now)
        if missing:
            until = missing[-1][1]
            limit = until - self.source.history_span
            since = max(limit, next(start for start, end in missing if end > limit))
            past, held = await self.source.async_period(since, until), self.held
            price = clipped(past.price, since, until)
            export = clipped(past.export, since, until)
            self._keep(Quotes(price.merged(held.price), export.merged(held.export), held.hint), now)
            if len(price) or since > known.start[0]:
                self._searched_back_to = since
                return
        self._searched_back_to, self._next_backfill = None, now + DAY

    def _keep(self, quotes: Quotes, now: float) -> None:
        today = now // DAY * DAY
        since, until = today + DAY - KEPT_SECONDS, today + _FURTHEST_AHEAD
        series = quotes.price, quotes.export, quotes.hint
        self._hold(Quotes(*(clipped(each, since, until) for each in series)))

    def _hold(self, new: Quotes) -> None:
        old = self.held
        pairs = (old.price, new.price), (old.export, new.export), (old.hint, new.hint)
        if not all(equal(*pair) for pair in pairs):
            self.held = new
            self._held_revision += 1


def _hint_record(record: Series, forecast: Series, now: float) -> Series:
    """Keep each slot's forecast as it stood at a fixed lead, or as first seen if that was later.

    Hints are trusted by this record, which one made shortly before or in its slot would flatter.
    """

    def beginning_after(instant: float) -> Series:
        later = forecast.start > instant
        return Series(forecast.start[later], forecast.end[later], forecast.value[later])

    return beginning_after(now).merged(record).merged(beginning_after(now + _HINT_RECORD_LEAD))
