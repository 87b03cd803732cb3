"""Amber Electric's retail prices for one site in Australia, with GST."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta, timezone
from typing import Any
from urllib.parse import quote

from homeassistant.core import HomeAssistant

from ...engine.series import DAY, Series
from ..config import SourceConfig
from ..errors import PriceError, Problem
from ..rows import MINUTE, from_spans, instant, items, number
from ..source import Quotes, Update
from ..units import PriceUnit
from .base import Feed, Field, date_at

FORECAST_STANDS_IN = 10 * MINUTE
"""How long a forecast may take the place of a price that is late. Spikes come quickly here."""

_MARKET_TIME = timezone(timedelta(hours=10))
_STEP = 5 * MINUTE


class Amber(Feed):
    """The current interval's price, and a forecast that binds nobody."""

    title = "Amber Electric"
    default_url = "https://api.amber.com.au/v1"
    currency = "AUD"
    attribution = "Prices from Amber Electric"
    has_export = True
    fields = (Field("token", secret=True),)
    # Any six days touch at most seven dates, the most that one request may name.
    history_span = 6 * DAY
    history_calls = 3

    def secret_headers(self) -> dict[str, str]:
        """Return the bearer token."""
        return {"Authorization": f"Bearer {self.config.token or ''}"}

    async def async_latest(self, held: Quotes, oldest: float, now: float) -> Update:
        """Get the last intervals, the current interval and the forecast."""
        query = {"previous": 24, "next": 288}
        reply = await self.client.async_json(f"{self._path}/current", query, _read)
        final, current, forecast = reply.final, reply.current, reply.forecast
        priced = final.price.merged(current.price)
        if not len(priced):
            return Update(now + MINUTE)
        end = int(priced.end[-1])
        estimate = Quotes(
            forecast.price.between(end, math.inf).merged(current.price),
            forecast.export.between(end, math.inf).merged(current.export),
        )
        settled = final.price.at(now) is not None
        return Update(
            (now // _STEP + 1) * _STEP if settled else now + MINUTE,
            Quotes(final.price, final.export, hint=forecast.price),
            estimate,
            min(now, end) + FORECAST_STANDS_IN,
        )

    async def async_period(self, since: float, until: float) -> Quotes:
        """Get past days."""
        query = {
            "startDate": date_at(since, _MARKET_TIME).isoformat(),
            "endDate": date_at(until - 1, _MARKET_TIME).isoformat(),
        }
        return (await self.client.async_json(self._path, query, _read)).final

    @property
    def _path(self) -> str:
        return f"/sites/{quote(self.config.site_id or '', safe='')}/prices"


async def async_amber_sites(hass: HomeAssistant, source: SourceConfig) -> dict[str, str]:
    """Return the id and a label of each open site, active ones first. Raises PriceError."""
    sites = await Amber(hass, source).client.async_json("/sites", {}, _read_sites)
    if not sites:
        raise PriceError(Problem.NO_SITES)
    return sites


def _read_sites(reply: Any) -> dict[str, str]:
    sites = sorted(reply, key=lambda site: site.get("status") != "active")
    return {
        str(site["id"]): f"{site['nmi']} {site.get('network', '')}".strip()
        for site in sites
        if site.get("status") != "closed"
    }


@dataclass(frozen=True)
class _Reply:
    final: Quotes
    current: Quotes
    forecast: Quotes


def _read(reply: Any) -> _Reply:
    if not isinstance(reply, list):
        raise TypeError
    final, current, forecast = [], [], []
    for row in items(reply):
        if row.get("type") == "ForecastInterval":
            predicted = (row.get("advancedPrice") or {}).get("predicted")
            forecast.append(row if predicted is None else {**row, "perKwh": predicted})
        elif row.get("estimate"):
            current.append(row)
        else:
            final.append(row)
    return _Reply(
        *(
            # On the feed-in channel a negative price means that the user is paid.
            Quotes(_channel(rows, "general", 1), _channel(rows, "feedIn", -1))
            for rows in (final, current, forecast)
        )
    )


def _channel(rows: list[Mapping[str, Any]], channel: str, sign: int) -> Series:
    spans = (
        (
            instant(row.get("startTime")),
            instant(row.get("endTime")),
            sign * number(row.get("perKwh")),
        )
        for row in rows
        if row.get("channelType") == channel
    )
    return from_spans(spans, PriceUnit.CENTS_PER_KWH.scale)
