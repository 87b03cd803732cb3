"""A home whose load varies by the minute, under a peak charge, live and in the backtest."""

from dataclasses import dataclass
from datetime import datetime
from unittest.mock import patch
from zoneinfo import ZoneInfo

import numpy as np

from custom_components.dynamic_storage.engine.backtest import backtest
from custom_components.dynamic_storage.engine.bill.charges import PeakCharge
from custom_components.dynamic_storage.engine.clock import Clock
from custom_components.dynamic_storage.engine.records import Records
from custom_components.dynamic_storage.engine.series import DAY, HOUR, Series

from ..integration.sensors import Pace
from ..integration.world import ZONE, World
from ..peaks.charges import FLANDERS, NORWAY

HISTORY_DAYS = 30
START = datetime(2026, 2, 1, tzinfo=ZoneInfo(ZONE))
CHARGES = {"norway": NORWAY, "flanders": FLANDERS}
# Appliances: how often a day, kW, minutes, and the hours between which they start.
APPLIANCES = (
    (5, 2.0, 2, (6, 22)),
    (1, 2.2, 25, (9, 20)),
    (1, 2.5, 45, (17, 19)),
    (2, 1.5, 12, (17, 19)),
    (6, 1.2, 30, (0, 24)),
)


@dataclass(frozen=True)
class Outcome:
    live_kw: float
    shown_kw: float
    planned_kw: float
    unaided_kw: float
    """Without a battery."""
    live_bill: float
    planned_bill: float
    commands_a_day: float


def minute_loads(rng, days):
    """Return each minute's kW: a base that drifts, a fridge, and appliances from kettle to oven."""
    minutes = np.arange(days * 1440)
    drift = np.convolve(rng.normal(0, 0.08, len(minutes)), 0.95 ** np.arange(60))[: len(minutes)]
    kw = 0.6 * np.exp(drift) + 0.15 * (minutes % 47 < 18)
    for count, power_kw, length, (since, until) in APPLIANCES:
        for day in range(days):
            for start in rng.integers(60 * since, 60 * until, count) + day * 1440:
                kw[start : start + length] += power_kw
    return kw.round(3)


async def async_compare(home, kind, seed, days, way, meter="grid", lag=30, every=10):
    """Run the home from the start of a month, and a backtest of the same days."""
    rng, first = np.random.default_rng(seed), int(START.timestamp()) - HISTORY_DAYS * DAY
    charge, all_days = PeakCharge.from_dict(CHARGES[kind]), HISTORY_DAYS + days + 1
    # Norway's homes heat with electricity, and its prices are in crowns.
    kw = minute_loads(rng, all_days) + (2.4 if kind == "norway" else 0)
    hours = np.arange(24 * all_days) % 24
    prices = np.select([(hours >= 1) & (hours < 5), (hours >= 17) & (hours < 21)], [0.2, 0.4], 0.3)
    prices = (prices * rng.lognormal(0, 0.1, len(hours)) * (4 if kind == "norway" else 1)).round(4)
    seconds = charge.seconds
    means, start = kw.reshape(-1, seconds // 60).mean(axis=1), int(START.timestamp())
    loads, slot_loads, listed = kw.tolist(), means.tolist(), prices.tolist()

    def load_kw(at):
        return loads[(at - first) // 60] if at >= start else slot_loads[(at - first) // seconds]

    home.world = World(
        lambda at: listed[(at - first) // HOUR], load_kw, slot_seconds=seconds, published_at=13
    )
    home.longest_step = 60
    home.pace[meter] = Pace(every=every, lag=lag, offset=0)
    home.pace["level"] = home.pace["battery_power"] = Pace(every=60, offset=0)
    home.battery.level_kwh = home.battery.floor_kwh = 1.0
    home.battery.late_seconds = 5
    peaks = {"charges": [CHARGES[kind]], "meter_entities": [home.sensors[meter]]}
    await home.async_start(START, way=way, control=True, history_days=HISTORY_DAYS, peaks=peaks)
    coordinator = home.entry.runtime_data
    settings = coordinator.data.plan.settings
    # The entities take a third of the time, and only the last state is looked at.
    with patch.object(coordinator, "async_update_listeners"):
        for minute in range(days * 1440):  # So that no step straddles a change of the load.
            await home.async_run(until=start + 60 * (minute + 1))
    coordinator.async_update_listeners()

    starts = first + seconds * np.arange(len(means))
    records = Records(
        starts,
        starts + seconds,
        price=prices.repeat(HOUR // seconds),
        export_price=np.zeros(len(starts)),
        load_kwh=means * seconds / HOUR,
        pv_kwh=np.zeros(len(starts)),
        hint=np.full(len(starts), np.nan),
        clock=Clock.from_zone(START.tzinfo, first, first + (all_days + 3) * DAY),
    )
    trace = backtest(records, settings, start=start, published_at=13 * HOUR)
    edges = np.arange(start, home.now + 1, seconds)
    count = len(edges) - 1

    def billed_kw(imported):
        return charge.monthly(imported, records.clock)[0].peak_kw

    live = Series.from_rows((it.at, it.at + it.seconds, it.grid_kw) for it in home.trace)
    planned = Series.from_edges(edges, trace.grid_kwh[:count] * HOUR / seconds)
    return Outcome(
        billed_kw(live),
        float(home.state("sensor.month_peak").state),
        billed_kw(planned),
        billed_kw(Series.from_edges(edges, means[starts >= start][:count])),
        home.bill,
        float(trace.grid_kwh[:count].clip(0) @ trace.records.price[:count]),
        len(home.battery.calls) / days,
    )
