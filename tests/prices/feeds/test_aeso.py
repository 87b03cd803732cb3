import pytest

from ..common import DAY, HOUR, MINUTE, NOW, at, market
from .services import Aeso, replying


async def test_the_forecast_stands_in_until_the_hour_has_settled(connect):
    service, entry = await connect(Aeso, days=1)
    service.forecast_error = 0.1
    await entry.update()
    assert entry.price_now == pytest.approx(market(NOW) + 0.1)
    assert entry.prices.price.at(NOW + HOUR) is None
    assert entry.prices.hint.at(NOW + 2 * HOUR) == pytest.approx(market(NOW + 2 * HOUR) + 0.1)
    assert entry.provider.published_at is None
    await entry.run(HOUR)
    assert entry.prices.price.at(NOW) == pytest.approx(market(NOW))


async def test_a_forecast_twenty_minutes_old_is_not_acted_on(connect):
    service, entry = await connect(Aeso, days=1)
    await entry.update()
    service.fault = replying(status=500)
    await entry.run(20 * MINUTE)
    assert entry.health.fresh
    await entry.run(MINUTE)
    assert not entry.health.fresh


async def test_there_is_a_price_at_every_minute_around_midnight(connect):
    midnight = at("2026-12-01T00:00-06:00")
    _, entry = await connect(Aeso, days=1)
    for now in range(midnight - 13 * MINUTE, midnight + 70 * MINUTE, MINUTE):
        await entry.update(now)
        assert entry.health.fresh


async def test_more_than_a_year_is_asked_for_in_pieces_and_no_more_is_kept(connect):
    service, entry = await connect(Aeso, days=1000)
    await entry.update()
    await entry.run(2 * MINUTE)
    assert len(service.requests) == 3
    assert entry.wrong_hours(NOW - 398 * DAY, NOW) == []
    await entry.update(NOW + 30 * DAY)
    assert entry.now - 400 * DAY <= entry.stored()["import"]["price"][0]["start"]


async def test_a_forecast_counts_as_first_seen_and_not_if_its_hour_had_begun(connect):
    service, entry = await connect(Aeso, days=1)
    service.forecast_error = 0.1
    await entry.update()
    service.forecast_error = 0
    await entry.run(4 * HOUR, step=HOUR)
    hint = entry.prices.hint
    assert hint.at(NOW) is None
    assert hint.at(NOW + 2 * HOUR) == pytest.approx(market(NOW + 2 * HOUR) + 0.1)
