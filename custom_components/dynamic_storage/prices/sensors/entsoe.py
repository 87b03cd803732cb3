"""ENTSO-e: the lists are on the average price sensor, whose state is not the price now."""

import re

from .entity import PriceEntity
from .listed import ListSensor

_KEY = re.compile(r"(current|next_hour|min|max|avg)_price$")


class Entsoe(ListSensor):
    """Any of the integration's price sensors may be chosen."""

    title = "ENTSO-e"
    lists = ("prices", "prices_today", "prices_tomorrow")
    start_key = "time"

    def recognised(self) -> bool:
        """Tell by the unique id or by the lists."""
        return bool(_KEY.search(self.entity.unique_id("entsoe"))) or super().recognised()

    def current(self) -> PriceEntity | None:
        """Return the current price sensor."""
        return self._sensor("current_price")

    def holders(self) -> list[PriceEntity]:
        """Return the average price sensor."""
        return [self._sensor("avg_price") or self.entity]

    def scale(self) -> float:
        """Return the factor for the unit of the sensor that has the lists."""
        return self.holders()[0].scale()

    def _sensor(self, key: str) -> PriceEntity | None:
        return self.entity.sibling("sensor", _KEY.sub(key, self.entity.unique_id("entsoe")))
