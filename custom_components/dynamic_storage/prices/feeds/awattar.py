"""aWATTar's EPEX day-ahead prices for Germany and Austria, without fees or VAT."""

from typing import Any

from ..rows import MINUTE, from_spans, items, number
from ..source import DayAheadSource, Quotes
from ..units import PriceUnit
from .base import Feed, Field


class Awattar(Feed, DayAheadSource):
    """Hourly prices, any period in one request."""

    title = "aWATTar"
    default_url = "https://api.awattar.de/v1"
    currency = "EUR"
    attribution = "Prices from aWATTar"
    fields = (Field("region", choices={"DE": "Deutschland", "AT": "Österreich"}),)
    requests_per_day = 95  # Fair use is 100, which set-up's probes count towards too.
    retry_seconds = 20 * MINUTE

    def usual_url(self) -> str:
        """Return the address for the country."""
        return "https://api.awattar.at/v1" if self.config.region == "AT" else self.default_url

    async def async_period(self, since: float, until: float) -> Quotes:
        """Get the prices of a period."""
        query = {"start": int(since) * 1000, "end": int(until) * 1000}
        return await self.client.async_json("/marketdata", query, _read)


def _read(reply: Any) -> Quotes:
    rows = (
        (
            number(row.get("start_timestamp")) / 1000,
            number(row.get("end_timestamp")) / 1000,
            number(row.get("marketprice")),
        )
        for row in items(reply["data"])
        if row.get("unit", "eur/mwh").lower() == "eur/mwh"
    )
    return Quotes(from_spans(rows, PriceUnit.PER_MWH.scale))
