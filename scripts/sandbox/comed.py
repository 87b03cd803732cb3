"""A local server that speaks the protocol of ComEd Hourly Pricing."""

import json
import math
import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta

from aiohttp import web

from custom_components.dynamic_storage.engine.series import DAY, HOUR

from .prices import STEP, ZONE, Market

DAY_AHEAD_PUBLISHED = timedelta(hours=16, minutes=30)


def day_ahead_until(now: float) -> float:
    """Return the end of today, or of tomorrow once that is published."""
    last_published = datetime.fromtimestamp(now, ZONE) - DAY_AHEAD_PUBLISHED
    end = last_published + timedelta(days=2)
    return end.replace(hour=0, minute=0, second=0, microsecond=0).timestamp()


@dataclass
class ComEdServer:
    """Serves a market's prices as far as ComEd would have published them."""

    market: Market
    clock: Callable[[], float] = time.time
    _pinned_since: float = math.inf
    _pinned_price: float = 0.0

    def pin(self, price: float) -> None:
        """Serve one price from the start of this hour on, as ComEd bills the hour's mean."""
        self._pinned_since = min(self._pinned_since, self.clock() // HOUR * HOUR)
        self._pinned_price = price

    @asynccontextmanager
    async def serving(self) -> AsyncIterator[str]:
        """Listen on a free port of loopback, and give the base URL."""
        app = web.Application()
        app.router.add_get("/api", self._five_minute_feed)
        app.router.add_get("/rrtp/ServletFeed", self._pricing_table)
        runner = web.AppRunner(app)
        await runner.setup()
        try:
            await web.TCPSite(runner, "127.0.0.1", 0).start()
            yield "http://{}:{}".format(*runner.addresses[0])
        finally:
            await runner.cleanup()

    def _price(self, instant: int) -> float | None:
        pinned = instant >= self._pinned_since
        return self._pinned_price if pinned else self.market.real_time(instant)

    async def _five_minute_feed(self, request: web.Request) -> web.Response:
        """Answer with the last day, or a range with both ends included, newest first."""
        _expect_type(request, "5minutefeed")
        now = self.clock()
        first, last = now - DAY, now
        if "datestart" in request.query:
            first = _local_time(request, "datestart", "%Y%m%d%H%M").timestamp()
            last = min(_local_time(request, "dateend", "%Y%m%d%H%M").timestamp(), now)
        points = [
            {"millisUTC": str(stamp * 1000), "price": f"{price * 100:.1f}"}
            for stamp in range(int(last) // STEP * STEP, int(first) - 1, -STEP)
            if (price := self._price(stamp)) is not None
        ]
        return web.Response(text=json.dumps(points), content_type="text/html")

    async def _pricing_table(self, request: web.Request) -> web.Response:
        """Answer with a row for each hour that ends on the date: label, day-ahead, real-time."""
        _expect_type(request, "pricingtabledual")
        midnight = _local_time(request, "date", "%Y%m%d")
        now = self.clock()
        rows = []
        for hour in range(24):
            end = midnight + timedelta(hours=hour)
            start = int(end.timestamp()) - HOUR
            cells = (
                f"{hour % 12 or 12}:00 {'a.m.' if hour < 12 else 'p.m.'}",
                _cents(self.market.day_ahead(start) if start < day_ahead_until(now) else None),
                _cents(self.market.hourly(start) if start + HOUR <= now else None),
            )
            rows.append("<tr><td>{}</td><td>{}</td><td>{}</td></tr>".format(*cells))
        return web.Response(text="".join(rows), content_type="text/html")


def _expect_type(request: web.Request, kind: str) -> None:
    if request.query.get("type") != kind:
        raise web.HTTPBadRequest(text=f"Only type={kind} is served here")


def _local_time(request: web.Request, name: str, spelling: str) -> datetime:
    try:
        return datetime.strptime(request.query[name], spelling).replace(tzinfo=ZONE)
    except (KeyError, ValueError) as error:
        raise web.HTTPBadRequest(text=f"{name} must be given as {spelling}") from error


def _cents(price: float | None) -> str:
    return "n/a" if price is None else f"{price * 100:.1f}&cent;"
