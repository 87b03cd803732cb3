"""Invented replies of the feeds, with a price for 2026-01-15 18:17 UTC."""

import re

HOUR_START = 1768500000
AMBER = "https://api.amber.com.au/v1"
_AMBER_NOW = {
    "type": "CurrentInterval",
    "startTime": "2026-01-15T18:15:01Z",
    "endTime": "2026-01-15T18:20:00Z",
}
_OCTOPUS_NOW = {"valid_from": "2026-01-15T18:00:00Z", "valid_to": "2026-01-15T18:30:00Z"}
REPLIES = {
    "5minutefeed": [
        {"millisUTC": str((HOUR_START + 300 * point) * 1000), "price": "3.0"} for point in range(3)
    ],
    "ServletFeed": [],
    "AGILE-24-10-01-C": {"results": [_OCTOPUS_NOW | {"value_inc_vat": 21.0}]},
    "OUTGOING-19-05-13-C": {"results": [_OCTOPUS_NOW | {"value_inc_vat": 9.0}]},
    "bzn=NL": {"unix_seconds": [HOUR_START, HOUR_START + 3600], "price": [87.0, 90.0]},
    "awattar.at": {
        "data": [
            {
                "start_timestamp": HOUR_START * 1000,
                "end_timestamp": (HOUR_START + 3600) * 1000,
                "marketprice": -5.0,
            }
        ]
    },
    "poolPrice": {
        "return": {
            "Pool Price Report": [
                {"begin_datetime_utc": "2026-01-15 18:00", "forecast_pool_price": "41.20"}
            ]
        }
    },
    "prices/current": [
        _AMBER_NOW | {"channelType": "general", "perKwh": 30.0},
        _AMBER_NOW | {"channelType": "feedIn", "perKwh": -6.0},
    ],
}


def serve(aioclient_mock, sites=("home",)):
    aioclient_mock.clear_requests()
    listed = [{"id": site, "nmi": site.upper(), "status": "active"} for site in sites]
    aioclient_mock.get(f"{AMBER}/sites", json=listed)
    for part_of_url, reply in REPLIES.items():
        aioclient_mock.get(re.compile(part_of_url), json=reply)


def fail(aioclient_mock, **how):
    aioclient_mock.clear_requests()
    aioclient_mock.get(re.compile("."), **how)
