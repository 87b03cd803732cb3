"""The prices and homes that long runs take place in, and what a backtest makes of them."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from custom_components.dynamic_storage.engine.backtest import backtest
from custom_components.dynamic_storage.engine.files.reader import read_records
from custom_components.dynamic_storage.engine.inputs import Strategy
from custom_components.dynamic_storage.engine.records import Records
from custom_components.dynamic_storage.engine.series import DAY, HOUR

from ..integration.battery import ONE_WAY
from ..integration.world import World

HISTORY_DAYS = 30


@dataclass(frozen=True)
class Market:
    records: Records
    start: datetime
    published_at: int | None = None
    """The local hour from which tomorrow's prices are known."""

    @classmethod
    def read(cls, path, zone, published_at=None, first_day=None):
        """Start on that day, or else as soon as there is enough history."""
        records, zone = read_records(path), ZoneInfo(zone)
        earliest = datetime.fromtimestamp(records.start[0] + (HISTORY_DAYS + 1) * DAY, zone)
        start = datetime.fromisoformat(first_day or str(earliest.date())).replace(tzinfo=zone)
        # The simulated price sensor gives no day-ahead hint, and without panels no export price.
        export_price = records.export_price * records.pv_kwh.any()
        records = replace(records, hint=np.full(len(records), np.nan), export_price=export_price)
        return cls(records, start, published_at)

    def world(self):
        records, starts = self.records, self.records.start.tolist()

        def lookup(array):
            values = array.tolist()
            return lambda instant: values[bisect_right(starts, instant) - 1]

        sunny = records.pv_kwh.any()
        return World(
            price=lookup(records.price),
            load_kw=lookup(records.load_kwh / records.hours),
            solar_kw=lookup(records.pv_kwh / records.hours) if sunny else None,
            export_price=lookup(records.export_price) if sunny else None,
            slot_seconds=int(records.end[-1] - records.start[-1]),
            published_at=self.published_at,
        )

    def savings(self, settings, spans):
        """Return what the live runs and the backtest saved against plain self-consumption.

        Each span is a Span of a live run. What it adds to the store counts at its median price.
        """
        until = spans[-1].until + 2 * DAY
        records = self.records.slots(0, int(self.records.end.searchsorted(until, "right")))
        records = replace(
            records, sessions=tuple(it for it in self.records.sessions if it.end <= until)
        )
        planned, plain = (
            backtest(
                records,
                replace(settings, strategy=strategy),
                start=self.start.timestamp(),
                published_at=self.published_at and self.published_at * HOUR,
            )
            for strategy in (settings.strategy, Strategy.SELF_CONSUMPTION)
        )
        live_saving = planned_saving = 0.0
        for span in spans:
            first, last = np.searchsorted(plain.records.start, [span.since, span.until])
            worth = np.median(plain.records.price[first:last])

            def cost(trace, first=first, last=last, worth=worth):
                levels = np.r_[settings.battery.reserve_kwh, trace.level_kwh]
                return trace.cost[first:last].sum() - worth * (levels[last] - levels[first])

            wear = settings.battery.wear_cost * span.drawn_kwh
            live_saving += cost(plain) - (span.bill + wear - worth * span.added_kwh)
            planned_saving += cost(plain) - cost(planned)
        return live_saving, planned_saving


@dataclass(frozen=True)
class Span:
    """What a stretch of a live run cost."""

    since: int
    until: int
    bill: float
    drawn_kwh: float
    """Out of the store, which wears it."""
    added_kwh: float

    @classmethod
    async def async_run(cls, home, check=None, **duration):
        since, bill, level_kwh = home.now, home.bill, home.battery.level_kwh
        await home.async_run(check, **duration)
        given = sum(max(-it.battery_kw, 0) * it.seconds for it in home.during(since)) / HOUR
        added_kwh = home.battery.level_kwh - level_kwh
        return cls(since, home.now, home.bill - bill, given / ONE_WAY, added_kwh)
