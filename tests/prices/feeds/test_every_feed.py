"""What every feed must do, against a real server that works and one that does not."""

import logging
import math
from unittest.mock import patch

import pytest

from custom_components.dynamic_storage.prices import FEEDS, Problem, SourceConfig
from custom_components.dynamic_storage.prices.feeds import http

from ..common import DAY, HOUR, MINUTE, NOW, market, utc
from .services import SERVICES, TOKEN, dropping, endless, hanging, replying

pytestmark = pytest.mark.parametrize("kind", SERVICES)

FAULTS = {
    "time-out": (hanging, Problem.TIMEOUT),
    "rate limit": (replying(status=429), Problem.RATE_LIMITED),
    "server error": (replying(f"Bad gateway for {TOKEN}", 502), Problem.HTTP_ERROR),
    "HTML": (replying(f"<html>Sign in, {TOKEN}</html>"), Problem.BAD_REPLY),
    "cut-off JSON": (replying('[{"price": "2.'), Problem.BAD_REPLY),
    "empty body": (replying(), Problem.BAD_REPLY),
    "other JSON": (replying('{"message": "moved"}'), Problem.BAD_REPLY),
    "deep JSON": (replying("[" * 200_000), Problem.BAD_REPLY),
    "dropped connection": (dropping, Problem.CANNOT_CONNECT),
    "endless body": (endless, Problem.REPLY_TOO_LARGE),
}


def warnings(caplog):
    return [record.message for record in caplog.records if record.levelno >= logging.WARNING]


async def test_the_first_update_gives_the_price_now_and_the_history(kind, connect):
    service, entry = await connect(kind)
    await entry.update()
    assert entry.health.fresh
    assert entry.health.problem is None
    assert entry.price_now == pytest.approx(market(NOW))
    assert entry.wrong_hours(NOW - 10 * DAY, NOW) == []
    assert entry.prices.slot_seconds == (HOUR if kind.source["kind"] == "comed" else service.step)
    assert entry.provider.attribution
    assert entry.provider.currency


async def test_the_flow_is_told_which_answers_are_needed(kind):
    feed = FEEDS[SourceConfig.from_dict(kind.source).kind]
    needed = {field.name for field in feed.fields if field.required}
    assert needed == set(kind.source) - {"kind", "site_id"}
    for field in feed.fields:
        assert field.secret == (field.name == "token")
        assert not field.choices or kind.source[field.name] in field.choices


async def test_each_fault_is_named_and_outlived(kind, connect, caplog):
    service, entry = await connect(kind, days=1)
    for name, (fault, problem) in FAULTS.items():
        service.fault = fault
        with patch.object(http, "TIMEOUT_SECONDS", 0.02 if fault is hanging else 30):
            await entry.update(entry.now + HOUR)
        health = entry.health
        assert (health.fresh, health.problem) == (False, problem), name
        assert health.since == utc(NOW + HOUR)
        assert TOKEN not in health.detail
    service.fault = None
    await entry.update(entry.now + HOUR)
    assert entry.health.fresh
    assert entry.health.since is None
    assert len([text for text in warnings(caplog) if "No new prices" in text]) == 1
    assert caplog.text.count("are back") == 1
    assert TOKEN not in caplog.text + str(entry.stored())


async def test_a_refused_connection_is_retried_ever_more_slowly(kind, connect):
    service, entry = await connect(kind, days=1)
    await service.stop()
    await entry.update()
    assert entry.health.problem is Problem.CANNOT_CONNECT
    await service.start()
    service.fault = replying(status=500)
    await entry.run(HOUR)
    assert 5 <= len(service.requests) <= 14
    service.fault = None
    await entry.run(20 * MINUTE)
    assert entry.health.fresh


async def test_retry_after_is_honoured_even_when_forced(kind, connect):
    service, entry = await connect(kind, days=1)
    service.fault = replying(status=429, Retry_After="2400")
    await entry.update()
    service.fault = None
    await entry.run(39 * MINUTE)
    await entry.update(force=True)
    assert len(service.requests) == 1
    await entry.run(MINUTE)
    assert entry.health.fresh


@pytest.mark.parametrize("value", [math.nan, math.inf, 1e300])
async def test_impossible_numbers_leave_a_gap(kind, connect, value):
    service, entry = await connect(kind, days=1)
    bad = NOW // HOUR * HOUR - 5 * HOUR
    service.price = lambda start: value if bad <= start < bad + HOUR else market(start)
    await entry.update()
    assert entry.prices.price.at(bad) is None
    assert len(entry.wrong_hours(NOW - DAY, NOW)) == 1
    assert entry.health.fresh


async def test_duplicates_count_once_and_gaps_stay_gaps(kind, connect):
    service, entry = await connect(kind, days=2)
    hole = NOW // HOUR * HOUR - 30 * HOUR
    service.copies, service.missing = 2, range(hole, hole + 3 * HOUR)
    await entry.update()
    price = entry.prices.price
    assert len(price.between(hole, hole + 3 * HOUR)) == 0
    assert len(entry.wrong_hours(NOW - 2 * DAY, NOW)) == 3
    assert (price.start[1:] >= price.end[:-1]).all()


async def test_the_days_of_an_outage_are_filled_in_afterwards(kind, connect):
    service, entry = await connect(kind, days=5)
    await entry.update()
    service.fault = replying(status=503)
    await entry.run(4 * DAY, step=12 * HOUR)
    assert not entry.health.fresh
    service.fault = None
    await entry.run(30 * MINUTE, step=10 * MINUTE)
    assert entry.wrong_hours(NOW - 5 * DAY, entry.now) == []


async def test_history_survives_a_restart_into_an_outage(kind, connect):
    service, entry = await connect(kind, days=2)
    await entry.update()
    attribution = entry.provider.attribution
    entry.restart()
    service.fault = replying(status=503)
    await entry.update()
    assert entry.wrong_hours(NOW - 2 * DAY, NOW) == []
    assert entry.provider.attribution == attribution


async def test_a_feed_with_nothing_at_first_is_back_filled_once_it_has(kind, connect):
    service, entry = await connect(kind, days=3)
    service.missing = range(0, 2**32)
    await entry.update()
    assert (entry.health.fresh, entry.health.problem) == (False, Problem.NO_PRICE)
    service.missing = range(0)
    await entry.run(20 * MINUTE, step=10 * MINUTE)
    assert entry.wrong_hours(NOW - 3 * DAY, NOW) == []
