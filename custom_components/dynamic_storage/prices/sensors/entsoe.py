"""ENTSO-e: the lists are on the average price sensor, whose state is not the price now."""

import re

from ..source import Quotes
from .entity import PriceEntity
from .known import ENTSOE
from .listed import ListSensor

_KEY = re.compile(r"(current|next_hour|min|max|avg)_price$")


class Entsoe(ListSensor):
    """Any of the integration's price sensors may be chosen."""

    title = "ENTSO-e"

    def recognised(self) -> bool:
        """Tell by the unique id."""
        return bool(_KEY.search(self.entity.unique_id("entsoe")))

    def current(self) -> PriceEntity | None:
        """Return the current price sensor."""
        return self._sensor("current_price")

    def holders(self) -> list[PriceEntity]:
        """Return the average price sensor."""
        return [self._sensor("avg_price") or self.entity]

    def read(self, held: Quotes, now: float) -> Quotes:
        """Return all that the lists hold."""
        return ENTSOE.read(self.holders()[0])

    def _sensor(self, key: str) -> PriceEntity | None:
        return self.entity.sibling("sensor", _KEY.sub(key, self.entity.unique_id("entsoe")))
