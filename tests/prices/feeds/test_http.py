"""Addresses, tokens and waiting, as the config flow and a running entry meet them."""

import traceback
from email.utils import format_datetime

import pytest

from custom_components.dynamic_storage.prices import (
    PriceError,
    Problem,
    SourceConfig,
    Tariff,
    async_probe,
)

from ..common import DAY, HOUR, MINUTE, NOW, utc
from .services import TOKEN, Aeso, Amber, Awattar, ComEd, replying


@pytest.mark.parametrize("kind", [Amber, Aeso])
async def test_a_refused_token_asks_for_a_new_one(kind, connect):
    _, entry = await connect(kind, {"token": "expired"})
    await entry.update()
    assert entry.health.needs_reauth


async def test_a_feed_without_a_token_never_asks_for_one(connect):
    service, entry = await connect(ComEd)
    service.fault = replying(status=403)
    await entry.update()
    assert entry.health.problem is Problem.HTTP_ERROR
    assert entry.health.detail == "127.0.0.1: HTTP 403"


@pytest.mark.parametrize("token", ["two\nlines", "schlüssel"])
async def test_a_token_that_cannot_be_one_is_not_sent(connect, token):
    service, entry = await connect(Aeso, {"token": token})
    await entry.update()
    assert entry.health.needs_reauth
    assert service.requests == []


@pytest.mark.parametrize("kind", [Amber, Aeso])
async def test_a_token_does_not_follow_a_redirect(kind, connect, serve):
    service, entry = await connect(kind)
    elsewhere = await serve(kind)
    service.fault = replying(status=302, Location=elsewhere.url)
    await entry.update()
    assert entry.health.problem is Problem.HTTP_ERROR
    assert elsewhere.requests == []


async def test_no_error_carries_the_token(hass, serve):
    service = await serve(Amber)
    service.fault = replying(f"<p>{TOKEN}</p>")
    source = SourceConfig.from_dict({**Amber.source, "base_url": service.url})
    with pytest.raises(PriceError) as caught:
        await async_probe(hass, source, Tariff())
    assert TOKEN not in "".join(traceback.format_exception(caught.value)) + repr(source)


@pytest.mark.parametrize("url", ["prices", "ftp://127.0.0.1", "http://[", "http://127.0.0.1/?a="])
async def test_an_address_that_is_none_is_refused(connect, url):
    _, entry = await connect(ComEd, {"base_url": url})
    await entry.update()
    assert entry.health.problem is Problem.INVALID_URL


@pytest.mark.parametrize(("country", "host"), [("DE", "api.awattar.de"), ("AT", "api.awattar.at")])
async def test_without_an_address_the_service_itself_is_asked(hass, aioclient_mock, country, host):
    aioclient_mock.get(f"https://{host}/v1/marketdata", json={"data": []})
    source = SourceConfig.from_dict({**Awattar.source, "region": country})
    with pytest.raises(PriceError, match="no_price"):
        await async_probe(hass, source, Tariff())
    assert aioclient_mock.call_count == 1


@pytest.mark.parametrize(
    ("headers", "wait"),
    [
        ({"Retry_After": format_datetime(utc(NOW + HOUR), usegmt=True)}, HOUR),
        ({"RateLimit_Reset": "240"}, 4 * MINUTE),
        ({"Retry_After": "soon"}, MINUTE),
        ({"Retry_After": "-5"}, MINUTE),
        ({"Retry_After": "99999999999"}, DAY),
    ],
)
async def test_each_way_of_saying_wait_is_understood(connect, freezer, headers, wait):
    freezer.move_to(utc(NOW))
    service, entry = await connect(Amber, days=0)
    service.fault = replying(status=429, **headers)
    await entry.update()
    await entry.update(NOW + wait - 1)
    assert len(service.requests) == 1
    await entry.update(NOW + wait)
    assert len(service.requests) == 2


async def test_the_rate_limits_reset_time_does_not_prolong_another_failure(connect):
    service, entry = await connect(Amber, days=0)
    service.fault = replying(status=502, RateLimit_Reset="240")
    await entry.update()
    service.fault = None
    await entry.run(MINUTE)
    assert entry.health.fresh
