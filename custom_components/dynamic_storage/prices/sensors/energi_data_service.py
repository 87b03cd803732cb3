"""Energi Data Service: published prices, and optionally Carnot's prediction beyond them."""

from ..source import Quotes
from .listed import ListSensor


class EnergiDataService(ListSensor):
    """The start's key is `hour` whatever the length of a slot."""

    title = "Energi Data Service"
    lists = ("raw_today", "raw_tomorrow")
    start_key = "hour"

    def read(self, now: float) -> Quotes:
        """Return the prices, with the prediction as a hint."""
        return Quotes(self.series(*self.lists), hint=self.series("forecast"))
