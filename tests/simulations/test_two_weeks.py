"""The backtest is a statement about the product only if Home Assistant gets the same bill."""

from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from custom_components.dynamic_storage.engine.backtest import backtest
from custom_components.dynamic_storage.engine.files.reader import read_records
from custom_components.dynamic_storage.engine.inputs import Strategy
from custom_components.dynamic_storage.engine.series import DAY, HOUR, Series

from ..integration.simulation import World

DAYS = 14
RESERVE_KWH = 1.0


def world_of(records, published_at):
    def lookup(values):
        return Series(records.start, records.end, values).at

    sunny = records.pv_kwh.any()
    return World(
        price=lookup(records.price),
        load_kw=lookup(records.load_kwh / records.hours),
        solar_kw=lookup(records.pv_kwh / records.hours) if sunny else None,
        export_price=lookup(records.export_price) if sunny else None,
        slot_seconds=int(records.end[0] - records.start[0]),
        published_at=published_at,
    )


def before(records, instant):
    kept = records.end <= instant
    return replace(records, **{k: v[kept] for k, v in vars(records).items() if k != "clock"})


@pytest.mark.parametrize(
    ("case", "zone", "first_day", "published_at", "strategy"),
    [
        ("pjm_2024", "America/New_York", "2024-07-08", None, "deta_i"),
        ("pjm_2024", "America/New_York", "2024-07-08", None, "adaptive"),
        ("germany_2026", "Europe/Berlin", "2026-02-16", 13, "adaptive"),
    ],
)
async def test_the_bill_matches_the_backtests(
    home, real_data, no_outlook, case, zone, first_day, published_at, strategy
):
    at = datetime.fromisoformat(first_day).replace(tzinfo=ZoneInfo(zone))
    start = at.timestamp()
    records = read_records(real_data / f"{case}.csv").since(start - 30 * DAY)
    home.world, home.longest_step = world_of(records, published_at), 900
    # Like the backtest's, this battery starts at the reserve and keeps it by itself.
    home.battery.level_kwh = home.battery.floor_kwh = RESERVE_KWH

    # Savings count wear as a cost, and a bill does not.
    parts = {"planning": {"strategy": strategy}, "battery": {"wear_cost": 0}}
    await home.async_start(at, control=True, history_days=30, **parts)
    settings = home.entry.runtime_data.data.plan.settings
    await home.async_run(days=DAYS)

    # A day more, as the last evening's decisions look at the next day's prices.
    records, slots = before(records, start + (DAYS + 1) * DAY), DAYS * DAY // settings.slot_seconds
    traces = [
        backtest(
            records,
            replace(settings, strategy=Strategy(each)),
            start=start,
            published_at=published_at and published_at * HOUR,
        )
        for each in (strategy, "self_consumption")
    ]
    planned, plain = (trace.cost[:slots].sum() for trace in traces)
    counted = float(home.state("sensor.savings").state)
    print(f"{plain=:.2f} {planned=:.2f} live={home.bill:.2f} {counted=:.2f}")
    tolerance = 0.1 * (plain - planned)
    assert tolerance > 0
    assert home.bill == pytest.approx(planned, abs=tolerance)
    assert not home.battery.were_both_on

    # The sensor also counts what is left in store, which no bill shows.
    left_kwh = abs(home.battery.level_kwh - traces[1].level_kwh[slots - 1])
    left_worth = left_kwh * records.since(start + (DAYS - 1) * DAY).price.max()
    assert counted == pytest.approx(plain - home.bill, abs=tolerance + left_worth)
