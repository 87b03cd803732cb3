"""ComEd Hourly Pricing, which bills the mean of each hour's 5-minute prices."""

import math
from collections import defaultdict
from datetime import datetime
from typing import Any

from homeassistant.core import HomeAssistant

from ...engine.series import DAY, HOUR, Series
from ..config import SourceConfig
from ..rows import MINUTE, from_spans, items, number
from ..source import Quotes, Update
from ..units import PriceUnit
from .base import STALE_SECONDS, Feed
from .comed_day_ahead import CHICAGO, DayAheadTables

_STEP = 5 * MINUTE
_CENTS = PriceUnit.CENTS_PER_KWH.scale
_CARRIED_PRICES = 3


class ComEd(Feed):
    """Real-time prices in northern Illinois."""

    title = "ComEd Hourly Pricing"
    default_url = "https://hourlypricing.comed.com"
    currency = "USD"
    attribution = "Prices from ComEd Hourly Pricing"
    history_span = 7 * DAY
    history_calls = 5

    def __init__(self, hass: HomeAssistant, config: SourceConfig) -> None:
        super().__init__(hass, config)
        self._tables = DayAheadTables(self.client)

    async def async_latest(self, held: Quotes, oldest: float, now: float) -> Update:
        """Get the last day, and estimate the running hour as the mean of its prices so far."""
        points = await self._async_points(now + _STEP)
        if not points:
            return Update(now + _STEP)
        newest = max(points)
        means, settled_until = _hourly_means(points), (newest + _STEP) // HOUR * HOUR
        # The feed begins a day ago, in the middle of an hour.
        final = means.between(math.ceil(min(points) / HOUR) * HOUR, settled_until)
        # An hour's first price comes minutes into it. Until then the latest prices stand in.
        latest = [points[stamp] for stamp in sorted(points)[-_CARRIED_PRICES:]]
        following = newest // HOUR * HOUR + HOUR
        estimate = means.between(settled_until, math.inf).merged(
            from_spans([(following, following + HOUR, sum(latest) / len(latest))], _CENTS)
        )
        expires = newest + STALE_SECONDS
        # Look more often when the next poll would otherwise come too late.
        wait = 2 * MINUTE if now < expires < now + 2 * _STEP else _STEP
        return Update(now + wait, Quotes(final), Quotes(estimate), expires)

    async def async_period(self, since: float, until: float) -> Quotes:
        """Get past hours. The hour that the clocks repeat cannot be named, so ask more widely."""
        first, last = (
            datetime.fromtimestamp(edge, CHICAGO).strftime("%Y%m%d%H%M")
            for edge in (since - HOUR, until + HOUR)
        )
        return Quotes(_hourly_means(await self._async_points(until, datestart=first, dateend=last)))

    async def async_hint(self, held: Quotes, now: float) -> Series | None:
        """Get day-ahead prices, which are only a forecast of what is billed."""
        return await self._tables.async_missing(held.hint, now)

    async def _async_points(self, before: float, **period: str) -> dict[float, float]:
        def read(reply: Any) -> dict[float, float]:
            if not isinstance(reply, list):
                raise TypeError
            rows = (
                (number(row.get("millisUTC")) / 1000, number(row.get("price")))
                for row in items(reply)
            )
            return {at: price for at, price in rows if 0 < at < before and not math.isnan(price)}

        return await self.client.async_json("/api", {"type": "5minutefeed", **period}, read)


def _hourly_means(points: dict[float, float]) -> Series:
    hours: dict[float, list[float]] = defaultdict(list)
    for stamp, price in points.items():
        hours[stamp // HOUR * HOUR].append(price)
    means = ((hour, hour + HOUR, sum(prices) / len(prices)) for hour, prices in hours.items())
    return from_spans(means, _CENTS)
