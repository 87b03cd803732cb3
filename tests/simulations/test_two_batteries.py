"""Two unequal batteries in one entry save about as much as one of their summed size."""

from dataclasses import replace

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.backtest import backtest
from custom_components.dynamic_storage.engine.hindsight.optimum import optimise
from custom_components.dynamic_storage.engine.inputs import Strategy
from custom_components.dynamic_storage.engine.series import DAY

from ..integration.two_batteries import TwoBatteryHome
from ..integration.ways import OPTIONS
from .markets import HISTORY_DAYS, Market

DAYS = 7
RESERVE_KWH = 1.0


async def run(home, market, batteries, **parts):
    """Return the bill, less what is left in store at a low price."""
    home.world, home.longest_step = market.world(), 900
    for battery in batteries:
        battery.level_kwh = battery.floor_kwh = RESERVE_KWH
    await home.async_start(market.start, way="select", history_days=HISTORY_DAYS, **parts)
    await home.async_run(days=DAYS)
    worth = min(home.world.price(home.now - hour * 3600) for hour in range(24))
    return home.bill - worth * sum(battery.level_kwh - RESERVE_KWH for battery in batteries)


@pytest.mark.parametrize(
    ("case", "zone", "first_day", "published_at", "first_idles"),
    [
        ("pjm_2024", "America/New_York", "2024-07-08", None, False),
        ("agile_2023", "Europe/London", "2023-11-06", 16, True),
    ],
)
async def test_the_score_is_within_three_points(
    home, real_data, no_outlook, case, zone, first_day, published_at, first_idles
):
    """The one battery is simulated at half the size, in a house with half the load."""
    market = Market.read(real_data / f"{case}.csv", zone, published_at, first_day)
    start, records = market.start.timestamp(), market.records
    home.battery.accepts_kw = lambda level: 3.75
    figures = {"wear_cost": 0, "charge_kw": 3.75}
    one = await run(home, market, [home.battery], control=True, battery=figures)
    settings = home.entry.runtime_data.data.plan.settings
    await home.async_wait(home.hass.config_entries.async_remove(home.entry.entry_id))

    pair = TwoBatteryHome(home.hass, home.freezer, name="pair")
    pair.second.accepts_kw = lambda level: 2.5
    doubled = replace(market, records=replace(records, load_kwh=2 * records.load_kwh))
    parts = {"second": {"charge_kw": 2.5}, "battery": {"wear_cost": 0}}
    if first_idles:
        parts["commands"] = {"options": OPTIONS | {"idle": "idle"}}
    two = await run(pair, doubled, [pair.battery, pair.second], **parts) / 2
    await pair.async_close()

    kept = (records.start >= start) & (records.end <= start + DAYS * DAY)
    columns = {k: v[kept] for k, v in vars(records).items() if isinstance(v, np.ndarray)}
    week = replace(records, **columns)
    plain = backtest(week, replace(settings, strategy=Strategy.SELF_CONSUMPTION), start=start)
    points = 100 * (two - one) / (plain.bill - optimise(week, settings.battery, settings.grid).bill)
    print(f"{points=:.1f} passed={pair.passed_kwh:.2f} kWh")
    assert points < 3
    # One that can only hold is seen charging at the next tick, which here is a slot's first.
    assert pair.passed_kwh < (0.05 if first_idles else 0.25) * DAYS
