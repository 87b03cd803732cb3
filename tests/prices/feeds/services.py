"""Each price service's protocol and limits, on loopback, with faults that can be switched on."""

import asyncio
import json
import math
from datetime import date, datetime, time, timedelta, timezone
from types import MappingProxyType
from zoneinfo import ZoneInfo

from aiohttp import web

from ..common import DAY, HOUR, MINUTE, at, iso, market, utc

TOKEN = "psk_very_secret"
CHICAGO, BERLIN, LONDON = map(ZoneInfo, ("America/Chicago", "Europe/Berlin", "Europe/London"))


def local_instant(day, zone, hour=0):
    return int(datetime.combine(day, time(hour), zone).timestamp())


def named_days(query, first, last, zone):
    """The period from one local date to another, both included."""
    since, until = (date.fromisoformat(query[key]) for key in (first, last))
    return local_instant(since, zone), local_instant(until + timedelta(days=1), zone)


class Service:
    step = HOUR

    def __init__(self):
        self.clock = None
        self.requests = []
        self.fault = None
        self.price = market
        self.missing = range(0)
        self.copies = 1
        self.delay = 0
        self.port = 0
        self._runner = None

    @property
    def now(self):
        return self.clock() - self.delay

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    async def start(self):
        app = web.Application()
        app.router.add_get("/{path:.*}", self._handle)
        self._runner = web.AppRunner(app, handler_cancellation=True, access_log=None)
        await self._runner.setup()
        await web.TCPSite(self._runner, "127.0.0.1", self.port).start()
        self.port = self._runner.addresses[0][1]

    async def stop(self):
        await self._runner.cleanup()

    def slots(self, since, until):
        starts = range(int(since) // self.step * self.step, int(until), self.step)
        return [(s, self.price(s)) for s in starts if s not in self.missing] * self.copies

    def published_until(self, zone, hour, last_hour=0):
        local = datetime.fromtimestamp(self.now, zone)
        days = (local.hour >= hour) + (last_hour == 0)
        return local_instant(local.date() + timedelta(days=days), zone, last_hour)

    async def _handle(self, request):
        self.requests.append(request)
        if self.fault:
            return await self.fault(request)
        reply = self.answer(request.path, request.query, request.headers)
        return web.Response(text=reply if isinstance(reply, str) else json.dumps(reply))


class ComEd(Service):
    source = MappingProxyType({"kind": "comed"})
    step = 5 * MINUTE

    def __init__(self):
        super().__init__()
        self.tables = {}

    def answer(self, path, query, headers):
        if path == "/rrtp/ServletFeed":
            return self.tables.get(query["date"], "")
        since, until = self.now - DAY, self.now - self.step
        if "datestart" in query:
            since, last = (
                datetime.strptime(query[key], "%Y%m%d%H%M").replace(tzinfo=CHICAGO).timestamp()
                for key in ("datestart", "dateend")
            )
            until = min(until, last)
        return [
            {"millisUTC": str(start * 1000), "price": f"{price * 100:.1f}"}
            for start, price in reversed(self.slots(since, until + 1))
        ]


class Octopus(Service):
    source = MappingProxyType({"kind": "octopus", "region": "C", "product": "AGILE-24-10-01"})
    step = 30 * MINUTE
    next_host = None

    def answer(self, path, query, headers):
        shares = {"AGILE-24-10-01": 1, "AGILE-OUTGOING-19-05-13": 0.5}
        product = path.split("/")[2]
        tariff = f"/products/{product}/electricity-tariffs/E-1R-{product}-C/standard-unit-rates/"
        if product not in shares or path != tariff:
            raise web.HTTPNotFound
        until = min(at(query["period_to"]), self.published_until(LONDON, 16, 23))
        rows = self.slots(at(query["period_from"]), until)[::-1]
        size, page = min(int(query["page_size"]), 1500), int(query.get("page", 1))
        following = f"{self.next_host or self.url}{path}?page={page + 1}&page_size={size}"
        return {
            "next": following if len(rows) > page * size else None,
            "results": [
                {
                    "value_exc_vat": price * shares[product] * 100 / 1.05,
                    "value_inc_vat": price * shares[product] * 100,
                    "valid_from": iso(start),
                    "valid_to": iso(start + self.step),
                    "payment_method": None,
                }
                for start, price in rows[(page - 1) * size : page * size]
            ],
        }


class Awattar(Service):
    source = MappingProxyType({"kind": "awattar", "region": "DE"})

    def answer(self, path, query, headers):
        until = min(int(query["end"]) / 1000, self.published_until(BERLIN, 13))
        rows = [
            {
                "start_timestamp": start * 1000,
                "end_timestamp": (start + HOUR) * 1000,
                "marketprice": price * 1000,
                "unit": "Eur/MWh",
            }
            for start, price in self.slots(int(query["start"]) / 1000, until)
        ]
        return {"object": "list", "data": rows}


class EnergyCharts(Service):
    source = MappingProxyType({"kind": "energy_charts", "region": "DE-LU"})
    step = 15 * MINUTE
    deprecated = False

    def answer(self, path, query, headers):
        since, until = named_days(query, "start", "end", BERLIN)
        if not (rows := self.slots(since, min(until, self.published_until(BERLIN, 13)))):
            raise web.HTTPNotFound(text="no content available")
        return {
            "license_info": "CC BY 4.0 from Bundesnetzagentur | SMARD.de",
            "unix_seconds": [start for start, _ in rows],
            "price": [price * 1000 for _, price in rows],
            "unit": "No Unit",
            "deprecated": self.deprecated,
        }


class Amber(Service):
    source = MappingProxyType({"kind": "amber", "token": TOKEN, "site_id": "SITE1"})
    step = 5 * MINUTE
    estimate = False
    channels = (("general", 1), ("feedIn", -0.5), ("controlledLoad", 0.9))
    sites = ()

    def answer(self, path, query, headers):
        if headers.get("Authorization") != f"Bearer {TOKEN}":
            raise web.HTTPForbidden
        if path == "/sites":
            return self.sites
        if path == "/sites/SITE1/prices/current":
            since = self.now - int(query.get("previous", 0)) * self.step
            return self._rows(since, self.now + min(int(query["next"]) * self.step, 6 * HOUR))
        since, until = named_days(query, "startDate", "endDate", timezone(timedelta(hours=10)))
        if until - since > 7 * DAY:
            raise web.HTTPBadRequest
        return self._rows(since, until)

    def _rows(self, since, until):
        return [
            self._row(start, price * share * 100, channel)
            for channel, share in self.channels
            for start, price in self.slots(since, until)
        ]

    def _row(self, start, cents, channel):
        end = start + self.step
        row = {"startTime": iso(start + 1), "endTime": iso(end), "channelType": channel}
        if end <= self.now:
            return row | {"type": "ActualInterval", "perKwh": cents}
        if start <= self.now:
            return row | {"type": "CurrentInterval", "perKwh": cents, "estimate": self.estimate}
        advanced = {"low": cents - 5, "predicted": cents + 1, "high": cents + 5}
        return row | {"type": "ForecastInterval", "perKwh": 99, "advancedPrice": advanced}


class Aeso(Service):
    source = MappingProxyType({"kind": "aeso", "token": TOKEN})
    forecast_error = 0

    def answer(self, path, query, headers):
        if headers.get("API-KEY") != TOKEN:
            raise web.HTTPUnauthorized
        since, until = named_days(query, "startDate", "endDate", timezone(timedelta(hours=-6)))
        rows = [
            {
                "begin_datetime_utc": utc(start).strftime("%Y-%m-%d %H:%M"),
                "pool_price": f"{price * 1000:.2f}" if start + HOUR <= self.now else "",
                "forecast_pool_price": (
                    f"{(price + self.forecast_error) * 1000:.2f}"
                    if start <= self.now + 2 * HOUR
                    else ""
                ),
            }
            for start, price in self.slots(since, until)
        ]
        return {"responseCode": "200", "return": {"Pool Price Report": rows}}


SERVICES = (ComEd, Octopus, Awattar, EnergyCharts, Amber, Aeso)


def replying(text="", status=200, **headers):
    async def fault(request):
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        return web.Response(text=text, status=status, headers=named)

    return fault


async def hanging(request):
    await asyncio.sleep(math.inf)


async def endless(request):
    response = web.StreamResponse()
    await response.prepare(request)
    while True:
        await response.write(b" " * 2**20)


async def dropping(request):
    response = web.StreamResponse(headers={"Content-Length": "1000"})
    await response.prepare(request)
    await response.write(b'[{"price":')
    request.transport.close()
    return response
