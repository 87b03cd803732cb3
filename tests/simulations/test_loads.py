"""A car over two weeks, against the backtest."""

from dataclasses import replace

import pytest

from custom_components.dynamic_storage.engine.files.options import ReadOptions
from custom_components.dynamic_storage.engine.loads.file import read_sessions
from custom_components.dynamic_storage.engine.series import DAY, HOUR

from .loads import CAR_KW, Commuter, async_disable_unwatched_entities, with_sessions
from .markets import HISTORY_DAYS, Market, Span

TOLERANCE = 0.05


async def test_two_weeks_of_a_real_driver(home, real_data, no_outlook):
    bills = real_data / "bills"
    market = Market.read(bills / "car_2024.csv", "America/New_York", None, "2024-08-12")
    since = int(market.start.timestamp())
    sessions = []
    for it in read_sessions(bills / "car_2024_loads.csv", market.records, ReadOptions()):
        # "Ready by" is a time of day, and the charger takes some minutes to see a car come and go.
        start, end = it.start, min(it.end, it.start + DAY - HOUR) // 60 * 60
        apart = not sessions or start > sessions[-1].end + 300
        if (
            since <= start
            and end <= since + 14 * DAY
            and apart
            and it.kwh < CAR_KW * (end - start - 900) / HOUR
        ):
            sessions.append(replace(it, end=end, kwh=round(it.kwh, 2), power_kw=CAR_KW))
    market, car = with_sessions(market, sessions), Commuter(home, sessions)
    home.world, home.longest_step = market.world(), 900
    home.battery.level_kwh = home.battery.floor_kwh = 1.0
    await home.async_prepare(market.start, history_days=HISTORY_DAYS)
    await car.async_add_as()
    await home.async_set_up()
    await home.async_call("switch.control", "turn_on")
    settings = home.entry.runtime_data.data.plan.settings
    await async_disable_unwatched_entities(home)
    span = await Span.async_run(home, days=14)

    live, planned = market.savings(settings, [span])
    extra = sum(kwh - session.kwh for session, kwh in car.left)
    print(f"{planned=:.2f} {live=:.2f} {extra=:.1f} {len(car.calls)=}")
    assert len(car.left) == len(sessions) > 5
    assert (car.missed, home.notices_seen) == ([], set())
    assert live == pytest.approx(planned, rel=TOLERANCE)
