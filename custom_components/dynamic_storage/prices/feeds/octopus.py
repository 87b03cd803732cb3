"""Octopus Energy's unit rates in Great Britain: Agile, Agile Outgoing and the like."""

import re
from datetime import UTC, datetime
from functools import partial
from typing import Any

from yarl import URL

from ...engine.series import DAY, HOUR, Series
from ..errors import PriceError, Problem
from ..rows import clipped, from_spans, instant, items, known_until, number
from ..source import DayAheadSource, Quotes
from ..units import PriceUnit
from .base import Feed, Field
from .http import NotFoundError

_REGIONS = {
    "A": "Eastern England",
    "B": "East Midlands",
    "C": "London",
    "D": "Merseyside and North Wales",
    "E": "West Midlands",
    "F": "North East England",
    "G": "North West England",
    "H": "Southern England",
    "J": "South East England",
    "K": "South Wales",
    "L": "South West England",
    "M": "Yorkshire",
    "N": "South Scotland",
    "P": "North Scotland",
}
_PAGE_SIZE = 1500
_MAX_PAGES = 30
# Bills show the tariff code, which is the product with a prefix and the region.
_PRODUCT = re.compile(r"E-1R-([A-Z0-9-]+)-[A-P]|([A-Z0-9-]+)")


class Octopus(Feed, DayAheadSource):
    """Half-hourly rates with VAT, published at about 16:00 and running to 23:00 the next day."""

    title = "Octopus Agile"
    default_url = "https://api.octopus.energy/v1"
    currency = "GBP"
    attribution = "Prices from Octopus Energy"
    has_export = True
    fields = (
        Field("region", choices={code: f"{name} ({code})" for code, name in _REGIONS.items()}),
        Field("product", default="AGILE-24-10-01"),
        Field("export_product", required=False, default="AGILE-OUTGOING-19-05-13"),
    )
    notice = 7 * HOUR
    history_span = 60 * DAY

    def known_until(self, held: Quotes, now: float) -> float:
        """Return where the import or the export rates run out."""
        wanted = (held.price, held.export) if self.config.export_product else (held.price,)
        return min(known_until(series, now) for series in wanted)

    async def async_period(self, since: float, until: float) -> Quotes:
        """Get the rates of both products."""
        price = await self._async_rates(self.config.product or "", since, until)
        if not self.config.export_product:
            return Quotes(price)
        return Quotes(price, await self._async_rates(self.config.export_product, since, until))

    async def _async_rates(self, code: str, since: float, until: float) -> Series:
        if not (match := _PRODUCT.fullmatch(code.upper())):
            raise PriceError(Problem.UNKNOWN_PRODUCT, code)
        product = match[1] or match[2]
        tariff = f"E-1R-{product}-{self.config.region}"
        path = f"/products/{product}/electricity-tariffs/{tariff}/standard-unit-rates/"
        query: dict[str, str | int] = {
            "period_from": _stamp(since),
            "period_to": _stamp(until),
            "page_size": _PAGE_SIZE,
        }
        rates = Series()
        for _ in range(_MAX_PAGES):
            try:
                page, following = await self.client.async_json(path, query, partial(_read, until))
            except NotFoundError:
                raise PriceError(Problem.UNKNOWN_PRODUCT, product) from None
            rates = rates.merged(page)
            if following is None:
                return clipped(rates, since, until)
            # Only the link's query is taken, so that it cannot lead to another host.
            query |= following.query
        raise PriceError(Problem.BAD_REPLY, "endless pages")


def _stamp(at: float) -> str:
    return datetime.fromtimestamp(at, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def _read(until: float, reply: Any) -> tuple[Series, URL | None]:
    rows = (
        (
            instant(row.get("valid_from")),
            instant(row["valid_to"]) if row.get("valid_to") else until,
            number(row.get("value_inc_vat")),
        )
        for row in items(reply["results"])
        if row.get("payment_method") != "NON_DIRECT_DEBIT"
    )
    following = URL(reply["next"]) if reply.get("next") else None
    return from_spans(rows, PriceUnit.CENTS_PER_KWH.scale), following
