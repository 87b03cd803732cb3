"""Home Assistant's own price integrations, set up for real on a mocked cloud."""

import json
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from homeassistant.components.application_credentials import (
    ClientCredential,
    async_import_client_credential,
)
from homeassistant.helpers.aiohttp_client import async_get_clientsession
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import MockConfigEntry
from pytest_homeassistant_custom_component.test_util.aiohttp import AiohttpClientMockResponse
from urllib3 import HTTPResponse

from ..common import DAY, HOUR, MIDNIGHT, NOW, iso, market, utc

ZONE = ZoneInfo("Europe/Amsterdam")
# All these clouds begin with the week before, and publish at 13:00.
FIRST_DAY = date(2026, 1, 8)


def slots(day, step):
    now = dt_util.now(ZONE)
    if not FIRST_DAY <= day <= now.date() + timedelta(days=now.hour >= 13):
        return range(0)
    start = int(datetime.combine(day, time(), ZONE).timestamp())
    return range(start, start + DAY, step)


def serve(aioclient_mock, method, url, answer):
    """Let `answer(query, body)` give the JSON of a reply, or a bare status."""

    async def reply(method, url, body):
        result = answer(url.query, body)
        content = {"status": result, "json": {}} if isinstance(result, int) else {"json": result}
        headers = {"Content-Type": "application/json"}
        response = AiohttpClientMockResponse(method, url, headers=headers, **content)
        response.closed = True  # Tibber's library asks, and the mock lacks it.
        return response

    aioclient_mock.request(method, url, side_effect=reply)


async def set_up(hass, domain, data=None, options=None):
    await hass.config.async_set_time_zone(str(ZONE))
    entry = MockConfigEntry(domain=domain, entry_id=domain, data=data, options=options)
    entry.add_to_hass(hass)
    assert await hass.config_entries.async_setup(entry.entry_id)
    await hass.async_block_till_done()


async def nord_pool(hass, aioclient_mock):
    def answer(query, _):
        if not (starts := slots(date.fromisoformat(query["date"]), 900)):
            return 204
        areas = query["deliveryArea"].split(",")
        return {
            "deliveryDateCET": query["date"],
            "updatedAt": iso(NOW),
            "currency": "SEK",
            "exchangeRate": 11,
            "blockPriceAggregates": [],
            "areaStates": [{"state": "Final", "areas": areas}],
            "areaAverages": [{"areaCode": area, "price": 1} for area in areas],
            "multiAreaEntries": [
                {
                    "deliveryStart": iso(start),
                    "deliveryEnd": iso(start + 900),
                    "entryPerArea": {a: market(start) * 1000 if a == "SE3" else 7 for a in areas},
                }
                for start in starts
            ],
        }

    url = "https://dataportal-api.nordpoolgroup.com/api/DayAheadPrices"
    serve(aioclient_mock, "get", url, answer)
    await set_up(hass, "nordpool", {"areas": ["SE4", "SE3"], "currency": "SEK"})


async def energyzero(hass, aioclient_mock, interval="hourly"):
    def answer(query, _):
        step = 900 if query["interval"] == "INTERVAL_QUARTER" else HOUR
        day = date(*map(int, reversed(query["date"].split("-"))))
        if not (starts := slots(day, step)):
            return 404
        surcharges = {"base": -0.02, "base_with_vat": 0, "all_in": 0.1, "all_in_with_vat": 0.15}
        return {
            stream: [
                {"start": iso(s), "end": iso(s + step), "price": {"value": market(s) + surcharge}}
                for s in starts
            ]
            for stream, surcharge in surcharges.items()
        }

    serve(aioclient_mock, "get", "https://public.api.energyzero.nl/public/v1/prices", answer)
    await set_up(hass, "energyzero", options={"electricity_price_interval": interval})


async def easyenergy(hass, aioclient_mock):
    def answer(query, _):
        fixed = dict.fromkeys(("energyTax", "purchasePrice", "average", "averageInc"), 0.1)
        rows = [
            fixed
            | {"from": iso(start), "until": iso(start + HOUR), "unit": "kWh", "granularity": "hour"}
            | {"price": market(start) / 1.21, "priceIncVat": market(start), "invoicePrice": 0.4}
            for start in slots(date.fromisoformat(query["start"]), HOUR)
        ]
        return {"prices": rows}

    serve(aioclient_mock, "get", "https://price-graph.mijn.easyenergy.com/api/prices", answer)
    await set_up(hass, "easyenergy")


async def tibber(hass, aioclient_mock, nickname="Flat"):
    def home(name, price):
        today = dt_util.now(ZONE).date()
        days = {
            key: [
                {"startsAt": utc(start).astimezone(ZONE).isoformat(), "total": price(start)}
                for start in slots(day, 900)
            ]
            for key, day in (("today", today), ("tomorrow", today + timedelta(days=1)))
        }
        return {
            "appNickname": name,
            "address": {"address1": "1 Canal Street"},
            "features": {"realTimeConsumptionEnabled": False},
            "meteringPointData": {"gridCompany": "Grid", "estimatedAnnualConsumption": 1},
            "currentSubscription": {
                "status": "running",
                "priceInfo": {"current": {"currency": "EUR"}, **days},
            },
            "consumption": None,
        }

    def answer(_, body):
        homes = {"cabin-id": home("Cabin", lambda start: 7), "flat-id": home(nickname, market)}
        for home_id, details in homes.items():
            if home_id in body["query"]:
                return {"data": {"viewer": {"home": details}}}
        listed = [{"id": key, "subscriptions": [{"status": "running"}]} for key in homes]
        return {"data": {"viewer": {"name": "User", "userId": "1", "homes": listed}}}

    serve(aioclient_mock, "post", "https://api.tibber.com/v1-beta/gql", answer)
    serve(aioclient_mock, "get", "https://data-api.tibber.com/v1/homes", lambda *_: {"homes": []})
    async_get_clientsession(hass).headers["User-Agent"] = "Tibber insists on one"
    assert await async_setup_component(hass, "application_credentials", {})
    await async_import_client_credential(hass, "tibber", ClientCredential("id", "secret"), "tibber")
    token = {"access_token": "token", "expires_at": MIDNIGHT + 9 * DAY}
    await set_up(hass, "tibber", {"auth_implementation": "tibber", "token": token})


def amber_reply(*_, **__):
    """What urllib3 gives Amber's library for the current prices."""
    current = int(dt_util.utcnow().timestamp()) // 300 * 300
    rows = [
        {
            "type": "CurrentInterval" if start == current else "ForecastInterval",
            "duration": 5,
            "date": "2026-01-15",
            "startTime": iso(start + 1),
            "endTime": iso(start + 300),
            "nemTime": iso(start + 300),
            "perKwh": market(start) * sign * 100,
            "spotPerKwh": 1,
            "renewables": 50,
            "channelType": channel,
            "spikeStatus": "none",
            "descriptor": "low",
            "estimate": False,
            "advancedPrice": {"low": 0, "predicted": 30 * sign, "high": 0},
        }
        for channel, sign in (("general", 1), ("feedIn", -0.5))
        for start in range(current, current + HOUR, 300)
    ]
    return HTTPResponse(json.dumps(rows).encode(), {"Content-Type": "application/json"}, 200)
