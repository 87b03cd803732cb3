"""The Alberta pool price, which settles only once its hour is over."""

import math
from datetime import timedelta, timezone
from typing import Any

from ...engine.series import DAY, HOUR, Series
from ..rows import MINUTE, from_spans, instant, items, number
from ..source import Quotes, Update
from ..units import PriceUnit
from .base import STALE_SECONDS, Feed, Field, date_at

# Zone data disagrees on Alberta's winter offset, so dates are asked for widely enough for both.
_EARLIEST_DATE = timezone(timedelta(hours=-7))
_LATEST_DATE = timezone(timedelta(hours=-6))
_STEP = 5 * MINUTE


class Aeso(Feed):
    """Settled hours, and the operator's forecast for this hour and the next two."""

    title = "AESO pool price"
    default_url = "https://apimgw.aeso.ca/public/poolprice-api/v1.1"
    currency = "CAD"
    attribution = "Prices from the Alberta Electric System Operator"
    fields = (Field("token", secret=True),)
    history_span = 360 * DAY

    def secret_headers(self) -> dict[str, str]:
        """Return the API key."""
        return {"API-KEY": self.config.token or ""}

    async def async_latest(self, held: Quotes, oldest: float, now: float) -> Update:
        """Get the last day. Hours that have not settled are estimated by their forecast."""
        report = await self._async_report(now - DAY, now)
        settled = report.price.between(-math.inf, now // HOUR * HOUR)
        forecast = report.hint.between(settled.end[-1] if len(settled) else -math.inf, math.inf)
        return Update(
            (now // _STEP + 1) * _STEP,
            Quotes(settled, hint=forecast),
            Quotes(forecast),
            now + STALE_SECONDS,
        )

    async def async_period(self, since: float, until: float) -> Quotes:
        """Get past hours."""
        return Quotes((await self._async_report(since, until)).price)

    async def _async_report(self, since: float, until: float) -> Quotes:
        query = {
            "startDate": date_at(since, _EARLIEST_DATE).isoformat(),
            "endDate": date_at(until, _LATEST_DATE).isoformat(),
        }
        return await self.client.async_json("/price/poolPrice", query, _read)


def _read(reply: Any) -> Quotes:
    rows = items(reply["return"]["Pool Price Report"])
    starts = [instant(f"{row.get('begin_datetime_utc')}Z") for row in rows]

    def column(name: str) -> Series:
        spans = (
            (start, start + HOUR, number(row.get(name)))
            for start, row in zip(starts, rows, strict=True)
        )
        return from_spans(spans, PriceUnit.PER_MWH.scale)

    return Quotes(column("pool_price"), hint=column("forecast_pool_price"))
