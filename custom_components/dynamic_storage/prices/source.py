"""What every source of prices does, be it a feed or an entity."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field

from ..engine.series import DAY, HOUR, Series
from .errors import PriceError
from .rows import MINUTE, known_until

KEPT_SECONDS = 400 * DAY
AUCTION_NOTICE = 11 * HOUR
"""Europe's day-ahead auction ends at 13:00, for prices from midnight on."""


@dataclass(frozen=True)
class Quotes:
    """A source's prices in currency per kWh, before the user's tariff."""

    price: Series = field(default_factory=Series)
    export: Series = field(default_factory=Series)
    hint: Series = field(default_factory=Series)
    """A forecast of `price` that is not binding."""


@dataclass(frozen=True)
class Update:
    """A source's answer to the question of what is new."""

    next_poll: float
    quotes: Quotes = field(default_factory=Quotes)
    estimate: Quotes = field(default_factory=Quotes)
    """Prices that are not final. Each counts once its slot has begun, and none is kept."""
    estimate_expires: float = math.inf
    withdrawn_from: float = math.inf
    """Prices held for this instant and later no longer count."""
    lists_all: bool = False
    """`quotes` has all that is published, so a price that it lacks has been withdrawn."""


class Source(ABC):
    """Answers questions about prices. When to ask, and what was answered, is the tracker's."""

    title: str
    currency: str | None = None
    attribution: str | None = None
    retry_seconds: int = 5 * MINUTE
    """The longest wait after a failure."""
    history_span: int = KEPT_SECONDS
    """The longest period that one call of `async_period` may ask for."""
    history_calls: int = 1
    """How many such calls may follow each other in one minute."""
    shortest_wait: int = 15
    """The seconds between two polls when the user asks for one."""
    requests_per_day: int | None = None
    """The most that the service allows."""
    notice: int | None = None
    """How long before the published prices end the next are due; None if there are none."""
    doubt: PriceError | None = None
    """Why a list of coming prices is not used, though there may be a price for now."""

    def changed(self) -> bool:
        """Tell whether there is news before the next poll is due."""
        return False

    @abstractmethod
    async def async_latest(self, held: Quotes, oldest: float, now: float) -> Update:
        """Get current and coming prices, and past ones back to `oldest` if they come free."""

    @abstractmethod
    async def async_period(self, since: float, until: float) -> Quotes:
        """Get the final prices of a period, as far as there are any."""

    async def async_hint(self, held: Quotes, now: float) -> Series | None:
        """Get a forecast that is published apart from the prices, if one is due."""
        return None

    async def async_published(self, now: float) -> Quotes:
        """Get the coming prices again, if polls would not notice a change to them."""
        return Quotes()


class DayAheadSource(Source):
    """Publishes a day at a time, and is polled only once the next day is due."""

    retry_seconds = 15 * MINUTE
    shortest_wait = 15 * MINUTE
    notice: int = AUCTION_NOTICE

    async def async_latest(self, held: Quotes, oldest: float, now: float) -> Update:
        """Ask for what is missing, unless it cannot have been published yet."""
        known = self.known_until(held, now)
        if now < known - self.notice:
            return Update(known - self.notice)
        since = known if len(held.price) else max(oldest, now - self.history_span)
        quotes = await self.async_coming(since, now)
        both = Quotes(held.price.merged(quotes.price), held.export.merged(quotes.export))
        due = self.known_until(both, now) - self.notice
        return Update(max(due, now + self.retry_seconds), quotes)

    async def async_coming(self, since: float, now: float) -> Quotes:
        """Get all that is published from an instant on."""
        return await self.async_period(since // HOUR * HOUR, (now + 2 * DAY) // HOUR * HOUR)

    async def async_published(self, now: float) -> Quotes:
        """Get the coming prices again, as an auction's result may be corrected."""
        return await self.async_coming(now, now)

    def known_until(self, held: Quotes, now: float) -> float:
        """Return where the prices run out."""
        return known_until(held.price, now)
