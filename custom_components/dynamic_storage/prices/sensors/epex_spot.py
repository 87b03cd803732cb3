"""EPEX Spot: the market price sensor, or the total price sensor with surcharges and tax."""

from collections.abc import Mapping
from typing import Any

from ..rows import items, number
from ..units import PriceUnit
from .listed import ListSensor

# The key names the unit, and has changed between releases.
_KEYS = {
    "price_per_kwh": PriceUnit.PER_KWH,
    "price_ct_per_kwh": PriceUnit.CENTS_PER_KWH,
    "price_eur_per_mwh": PriceUnit.PER_MWH,
}


class EpexSpot(ListSensor):
    """One list for today and tomorrow."""

    title = "EPEX Spot"
    lists = ("data",)
    start_key, end_key = "start_time", "end_time"

    def recognised(self) -> bool:
        """Tell by the keys; the rank and volume sensors have a list too."""
        return any(_KEYS.keys() & item for item in items(self.entity.attributes.get("data")))

    def price(self, item: Mapping[str, Any]) -> float:
        """Return an item's price per kWh."""
        key = next((key for key in _KEYS if key in item), "price_per_kwh")
        return number(item.get(key)) * _KEYS[key].scale

    def scale(self) -> float:
        """Return 1, whatever the state's unit is."""
        return 1
