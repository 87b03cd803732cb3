import pytest

from custom_components.dynamic_storage.prices import Problem

from ..common import DAY, HOUR, MIDNIGHT, MINUTE, NOW, at, market
from .services import ComEd, replying

TEN = MIDNIGHT + 10 * HOUR


def rising(start):
    """1 cent at the top of the hour, and one more every five minutes."""
    return (start % HOUR // 300 + 1) / 100


def table(*rows):
    return "".join(f"<tr><td>{hour}</td><td>{price}</td><td>n/a</td></tr>" for hour, price in rows)


def whole_day(price):
    hours = (f"{hour % 12 or 12}:00 {'ap'[hour // 12]}.m." for hour in range(24))
    return table(*((hour, f"{price}&cent;") for hour in hours))


def asked(service, kind):
    return [request.query for request in service.requests if request.query["type"] == kind]


async def test_the_running_hour_is_the_mean_so_far_and_is_revised(connect):
    service, entry = await connect(ComEd, days=1, now=TEN + 15 * MINUTE)
    service.price = rising
    await entry.update()
    assert entry.price_now == pytest.approx(0.02)
    assert entry.prices.price.at(TEN - 1) == pytest.approx(0.065)
    assert entry.prices.price.end[-1] == TEN + HOUR
    await entry.run(10 * MINUTE)
    assert entry.price_now == pytest.approx(0.03)


async def test_a_missing_five_minutes_leaves_the_mean_of_the_rest(connect):
    service, entry = await connect(ComEd, days=1)
    service.price, service.missing = rising, range(TEN - HOUR, TEN - 50 * MINUTE)
    await entry.update()
    assert entry.prices.price.at(TEN - 1) == pytest.approx(0.075)


@pytest.mark.parametrize("delay", [0, 5 * MINUTE, 8 * MINUTE])
async def test_there_is_a_price_at_every_minute_although_the_feed_lags(connect, delay):
    service, entry = await connect(ComEd, days=0)
    service.delay = delay
    for now in range(NOW, NOW + 2 * HOUR, MINUTE):
        await entry.update(now)
        assert entry.health.fresh


async def test_the_latest_prices_stand_in_at_the_top_of_the_hour_but_are_not_kept(connect):
    service, entry = await connect(ComEd, days=1, now=TEN)
    service.price = rising
    await entry.update()
    assert entry.price_now == pytest.approx(0.11)
    entry.restart()
    assert entry.price_now is None


@pytest.mark.parametrize("down", [True, False])
async def test_a_feed_twenty_minutes_behind_is_stale(connect, down):
    service, entry = await connect(ComEd, days=1, now=TEN + 10 * MINUTE)
    await entry.update()
    service.clock = lambda: TEN + 10 * MINUTE
    service.fault = replying(status=500) if down else None
    await entry.run(15 * MINUTE)
    assert entry.health.fresh
    await entry.run(MINUTE)
    assert not entry.health.fresh
    assert entry.health.problem is (Problem.HTTP_ERROR if down else Problem.STALE_PRICE)
    assert entry.price_now is None


async def test_it_is_asked_every_five_minutes_and_when_forced(connect):
    service, entry = await connect(ComEd, days=0)
    await entry.update()
    await entry.run(30 * MINUTE)
    assert len(asked(service, "5minutefeed")) == 7
    service.price = lambda start: 0.5
    await entry.update(entry.now + 5, force=True)
    assert entry.price_now == pytest.approx(market(entry.now))
    await entry.update(entry.now + 15, force=True)
    assert entry.price_now == pytest.approx(0.5)


async def test_history_across_the_autumn_clock_change_is_whole(connect):
    _, entry = await connect(ComEd, days=14, now=at("2026-11-09T07:10Z"))
    await entry.update()
    assert entry.wrong_hours(entry.now - 14 * DAY, entry.now) == []


async def test_the_search_for_history_stops_where_the_feed_begins(connect):
    service, entry = await connect(ComEd, days=300)
    service.missing = range(NOW - 3 * DAY)
    await entry.update()
    await entry.run(HOUR)
    assert len([query for query in asked(service, "5minutefeed") if "datestart" in query]) == 2


async def test_the_day_ahead_table_is_a_hint_labelled_by_the_hours_end(connect):
    service, entry = await connect(ComEd, days=1, tariff={"fee": 0.1})
    service.tables["20260115"] = table(
        ("12:00 a.m.", "3.1&cent;"),
        ("1:00 AM", "<b>-0.2</b>¢"),
        ("2:00 a.m.", "n/a"),
        ("12:00 p.m.", "4&cent;"),
    )
    await entry.update()
    hint = entry.prices.hint
    ends = ["2026-01-15T00:00-06:00", "2026-01-15T01:00-06:00", "2026-01-15T12:00-06:00"]
    assert hint.end.tolist() == [at(end) for end in ends]
    assert hint.value.tolist() == pytest.approx([0.131, 0.098, 0.14])
    assert entry.prices.price.end[-1] == TEN + HOUR


async def test_tomorrows_table_is_asked_for_once_due_and_past_ones_once(connect):
    service, entry = await connect(ComEd, days=0, now=at("2026-01-15T16:00-06:00"))
    service.tables = {"20260115": whole_day(3), "20260110": whole_day(2)}
    await entry.update()
    await entry.run(29 * MINUTE)
    days = [query["date"] for query in asked(service, "pricingtabledual")]
    assert len(days) == len(set(days)) == 29
    assert entry.prices.hint.at(at("2026-01-10T12:00-06:00")) == 0.02
    await entry.run(MINUTE)
    service.tables["20260116"] = whole_day(5)
    await entry.run(2 * HOUR)
    assert [query["date"] for query in asked(service, "pricingtabledual")[29:]] == ["20260116"] * 2
    assert entry.prices.hint.at(at("2026-01-16T12:00-06:00")) == 0.05


async def test_hours_that_the_clock_change_makes_ambiguous_are_left_out(connect):
    service, entry = await connect(ComEd, days=0, now=at("2026-11-01T12:10-06:00"))
    hours = "12:00 a.m.", "1:00 a.m.", "2:00 a.m.", "2:00 a.m.", "3:00 a.m."
    service.tables["20261101"] = table(*((hour, "3.0") for hour in hours))
    await entry.update()
    ends = [at("2026-11-01T00:00-05:00"), at("2026-11-01T03:00-06:00")]
    assert entry.prices.hint.end.tolist() == ends


async def test_trouble_with_history_or_the_table_leaves_the_price_in_use(connect):
    service, entry = await connect(ComEd, days=3)
    answer = service.answer
    service.answer = lambda path, query, headers: (
        "<html>" if "datestart" in query else answer(path, query, headers)
    )
    await entry.update()
    await entry.run(5 * MINUTE)
    assert entry.health.problem is None
    assert len(service.requests) == 3
    service.answer = answer
    await entry.run(5 * MINUTE)
    assert entry.wrong_hours(NOW - 3 * DAY, NOW) == []
