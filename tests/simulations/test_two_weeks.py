"""The backtest is a statement about the product only if Home Assistant gets the same bill."""

import pytest

from .markets import HISTORY_DAYS, Market, Span

RESERVE_KWH = 1.0
TOLERANCE = 0.05


@pytest.mark.parametrize(
    ("case", "zone", "first_day", "days", "published_at"),
    [
        ("pjm_2024", "America/New_York", "2024-07-08", 14, None),
        ("germany_2026", "Europe/Berlin", "2026-02-16", 7, 13),
    ],
)
async def test_the_saving_matches_the_backtests(
    home, real_data, no_outlook, case, zone, first_day, days, published_at
):
    market = Market.read(real_data / f"{case}.csv", zone, published_at, first_day)
    home.world, home.longest_step = market.world(), 900
    # Like the backtest's, this battery starts at the reserve and keeps it by itself.
    home.battery.level_kwh = home.battery.floor_kwh = RESERVE_KWH
    await home.async_start(market.start, control=True, history_days=HISTORY_DAYS)
    settings = home.entry.runtime_data.data.plan.settings
    span = await Span.async_run(home, days=days)

    live, planned = market.savings(settings, [span])
    counted = float(home.state("sensor.savings").state)
    print(f"{planned=:.2f} {live=:.2f} {counted=:.2f}")
    assert planned > 0
    assert live == pytest.approx(planned, rel=TOLERANCE, abs=0.02)
    assert (home.battery.were_both_on, home.notices_seen) == (False, set())
    # The sensor counts what is left in store at its cost, and `savings` at the median price.
    left_worth = abs(span.added_kwh) * home.world.price(home.now)
    assert counted == pytest.approx(live, abs=TOLERANCE * planned + left_worth)
