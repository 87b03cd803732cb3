"""Sensors that list the published prices in attributes."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from homeassistant.const import STATE_UNAVAILABLE

from ...engine.series import HOUR, Series
from ..rows import from_spans, from_starts, instant, items, number
from ..source import AUCTION_NOTICE, Quotes, Update
from .entity import PriceEntity
from .plain import Sensor


class ListSensor(Sensor):
    """Recognised by the shape of its lists, so a template that copies them works as well."""

    notice = AUCTION_NOTICE
    lists: ClassVar[tuple[str, ...]]
    start_key: ClassVar[str]
    end_key: ClassVar[str | None] = None
    price_key: ClassVar[str] = "price"

    def recognised(self) -> bool:
        """Tell whether a list has items of this shape."""
        return any(
            self.start_key in item and self.price_key in item
            for name in self.lists
            for item in items(self.entity.attributes.get(name))
        )

    def holders(self) -> list[PriceEntity]:
        """Return the entities that have the lists."""
        return [self.entity]

    def watched(self) -> list[PriceEntity]:
        """Return the entities whose changes bring new prices."""
        return super().watched() + self.holders()

    async def async_latest(self, held: Quotes, oldest: float, now: float) -> Update:
        """Read the lists, or the state if they are empty."""
        quotes = self.read(now)
        if not len(quotes.price):
            return await super().async_latest(held, oldest, now)
        down = any(it.state and it.state.state == STATE_UNAVAILABLE for it in self.holders())
        return Update(self.next_poll(now), quotes, lists_all=not down)

    def next_poll(self, now: float) -> float:
        """Return when to read the lists again though they stay the same."""
        return now + HOUR

    def read(self, now: float) -> Quotes:
        """Return all that the lists hold."""
        return Quotes(self.series(*self.lists))

    def series(self, *names: str) -> Series:
        """Return the prices in some lists."""
        return self.series_of(
            [
                item
                for holder in self.holders()
                for name in names
                for item in items(holder.attributes.get(name))
            ]
        )

    def series_of(self, rows: Sequence[Mapping[str, Any]]) -> Series:
        """Return the prices in some items."""
        if not rows:
            return Series()
        starts = [instant(row.get(self.start_key)) for row in rows]
        prices = map(self.price, rows)
        if self.end_key and all(row.get(self.end_key) for row in rows):
            ends = (instant(row[self.end_key]) for row in rows)
            return from_spans(zip(starts, ends, prices, strict=True), self.scale())
        return from_starts(zip(starts, prices, strict=True), self.scale())

    def price(self, item: Mapping[str, Any]) -> float:
        """Return an item's price."""
        return number(item.get(self.price_key))

    def scale(self) -> float:
        """Return the factor from an item's price to currency per kWh."""
        return self.entity.scale()
