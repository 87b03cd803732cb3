"""A house whose battery and sensors are imperfect, feeding a tracker."""

import json
import math
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np

from custom_components.dynamic_storage.engine.battery import Battery, Mode
from custom_components.dynamic_storage.engine.inputs import Settings
from custom_components.dynamic_storage.engine.series import HOUR, Series
from custom_components.dynamic_storage.home.home import Flows
from custom_components.dynamic_storage.prices import Prices
from custom_components.dynamic_storage.savings import SavingsTracker
from custom_components.dynamic_storage.support.storage import encode_part, restore_part

START = datetime(2026, 6, 1, tzinfo=UTC)
BATTERY = Battery(10, reserve_kwh=1, charge_kw=5, discharge_kw=5, efficiency=0.81)
EXPORT_PRICE = 0.05


def prices_by_hour(hourly, export_price=EXPORT_PRICE):
    edges = int(START.timestamp()) + HOUR * np.arange(len(hourly) + 1)
    export = Series.from_edges(edges, np.full(len(hourly), export_price))
    return Prices(Series.from_edges(edges, np.array(hourly, float)), export, Series(), HOUR, 0)


class House:
    def __init__(self, prices, *, level=1.0, efficiency=0.81, meter=False, whole_percent=False):
        self.prices, self.level, self.one_way = prices, level, math.sqrt(efficiency)
        self.meter, self.whole_percent = meter, whole_percent
        self.settings = Settings(BATTERY)
        self.tracker = SavingsTracker()
        self.now = START
        self.bill = 0.0
        self.control, self.plan, self.car = True, None, False
        self.solar_kw = self.withheld_kw = 0.0
        self.reported = {}
        self.run(5, 0.0)

    @property
    def totals(self):
        return self.tracker.totals

    def set_battery(self, **changes):
        self.settings = Settings(replace(BATTERY, **changes))

    def restart(self):
        stored, past = (
            json.loads(json.dumps(encode_part(part))) for part in (self.tracker, self.tracker.past)
        )
        self.tracker = SavingsTracker()
        restore_part(self.tracker, stored)
        restore_part(self.tracker.past, past)

    def run(self, minutes, net_kw, mode=None, *, seen=True, step=5, obeys=True, reading=...):
        """Let time pass. `reading` replaces the level that the sensor reports."""
        for _ in range(minutes // step):
            start, hours = self.now, step / 60
            self.now += timedelta(minutes=step)
            net = net_kw * hours
            withheld = self.withheld_kw * hours
            grid = net + withheld + self._move(net + withheld, hours, mode if obeys else None)
            side = self.prices.price if grid > 0 else self.prices.export_price
            self.bill += grid * (side.at(start.timestamp()) or 0)
            level = round(self.level, 1) if self.whole_percent else self.level
            level = level if reading is ... else reading
            measured = net, grid if self.meter else None, level, withheld, self.solar_kw * hours
            flows = Flows(start.timestamp(), self.now.timestamp(), *measured)
            if seen:
                self.tracker.record(
                    flows,
                    self.prices,
                    self.settings,
                    now=self.now,
                    active_mode=mode,
                    advice=self.plan,
                    control_enabled=self.control,
                    car_charging=self.car,
                    **self.reported,
                )

    def _move(self, net, hours, mode):
        wanted = {Mode.CHARGE: 9, Mode.EXPORT: -9, Mode.IDLE: 0, Mode.HOLD: max(-net, 0)}
        taken_in = min(wanted.get(mode, -net), 5 * hours, (10 - self.level) / self.one_way)
        taken_in = max(taken_in, -5 * hours, -max(self.level - 1, 0) * self.one_way)
        self.level += taken_in * self.one_way if taken_in > 0 else taken_in / self.one_way
        return taken_in
