"""Zonneplan: its `forecast` holds published prices, in ten-millionths of a euro."""

from collections.abc import Mapping
from typing import Any

from ..rows import number
from .listed import ListSensor


class ZonneplanLegacy(ListSensor):
    """The older tariff sensor."""

    title = "Zonneplan"
    lists = ("forecast",)
    start_key, price_key = "datetime", "electricity_price"

    def scale(self) -> float:
        """Return the factor for the amounts, which are not in the state's unit."""
        self.entity.scale()  # The gas sensor has the same list.
        return 1e-7


class Zonneplan(ZonneplanLegacy):
    """The hourly and quarter-hourly sensors."""

    start_key, price_key = "start_date", "price_tax_included"

    def price(self, item: Mapping[str, Any]) -> float:
        """Return an item's amount with tax."""
        price = item.get(self.price_key)
        return number(price.get("amount") if isinstance(price, Mapping) else None)
