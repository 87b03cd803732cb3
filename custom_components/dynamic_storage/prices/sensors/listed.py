"""Sensors that list the published prices in attributes."""

from abc import abstractmethod
from dataclasses import replace

from homeassistant.const import STATE_UNAVAILABLE

from ...engine.series import HOUR
from ..source import AUCTION_NOTICE, Quotes, Update
from .entity import PriceEntity
from .plain import Sensor


class ListSensor(Sensor):
    """The state stands in while the lists have no published prices."""

    notice: int | None = AUCTION_NOTICE

    @abstractmethod
    def read(self, held: Quotes, now: float) -> Quotes:
        """Return all that the lists hold."""

    def holders(self) -> list[PriceEntity]:
        """Return the entities that have the lists."""
        return [self.entity]

    def watched(self) -> list[PriceEntity]:
        """Return the entities whose changes bring new prices."""
        return super().watched() + self.holders()

    async def async_latest(self, held: Quotes, oldest: float, now: float) -> Update:
        """Read the lists, or the state if they are empty."""
        quotes = self.read(held, now)
        if not len(quotes.price):
            update = await super().async_latest(held, oldest, now)
            return replace(update, quotes=replace(update.quotes, hint=quotes.hint))
        down = any(it.state and it.state.state == STATE_UNAVAILABLE for it in self.holders())
        return Update(self.next_poll(now), quotes, lists_all=not down)

    def next_poll(self, now: float) -> float:
        """Return when to read the lists again though they stay the same."""
        return now + HOUR
