"""A simulated home, and a battery that knows nothing but its two switches."""

import asyncio
import math
import time
from contextlib import suppress
from dataclasses import dataclass

from aiohttp import ClientError

from custom_components.dynamic_storage.engine.battery import Battery, Mode
from custom_components.dynamic_storage.engine.series import HOUR

from .client import Client, SandboxError
from .prices import daily_peak, drift

# These are defined in configuration.yaml.
ENTITIES = {
    "load": "sensor.house_load",
    "grid": "sensor.grid_power",
    "level": "sensor.battery_level",
    "charge": "switch.battery_grid_charging",
    "discharge": "switch.battery_discharging",
}
BATTERY = Battery(
    capacity_kwh=13.5,
    reserve_kwh=1.35,
    charge_kw=5,
    discharge_kw=5,
    efficiency=0.9,
    wear_cost=0.02,
    modes=frozenset({Mode.CHARGE, Mode.DISCHARGE, Mode.HOLD}),
    power_settable=False,
)
REPORT_SECONDS = 3


def load_kw(instant: float) -> float:
    """Return the house's draw: a base, breakfast and the evening, never twice the same."""
    usual = 0.45 + 0.9 * daily_peak(instant, 7.5, 1) + 1.7 * daily_peak(instant, 19, 2.2)
    return usual * math.exp(0.25 * drift("load", instant, HOUR // 2))


@dataclass
class Household:
    """The home's state, which it reports to Home Assistant."""

    level_kwh: float = BATTERY.capacity_kwh / 2

    def advance(self, hours: float, house_kw: float, *, charge: bool, discharge: bool) -> float:
        """Move the battery as its switches say, and return the mean kW from the grid."""
        one_way = BATTERY.one_way
        if charge:
            stored = min(BATTERY.charge_kw * hours * one_way, BATTERY.capacity_kwh - self.level_kwh)
            self.level_kwh += stored
            return house_kw + stored / one_way / hours
        if discharge:
            usable_kwh = max(self.level_kwh - BATTERY.reserve_kwh, 0)
            taken = min(min(house_kw, BATTERY.discharge_kw) * hours / one_way, usable_kwh)
            self.level_kwh -= taken
            return max(house_kw - taken * one_way / hours, 0)
        return house_kw

    async def report(self, client: Client) -> None:
        """Live through one period, and update the sensors."""
        house_kw = load_kw(time.time())
        grid_kw = self.advance(
            REPORT_SECONDS / HOUR,
            house_kw,
            charge=await client.state(ENTITIES["charge"]) == "on",
            discharge=await client.state(ENTITIES["discharge"]) == "on",
        )
        readings = {
            "load_kw": round(house_kw, 2),
            "grid_kw": round(grid_kw, 2),
            "level_percent": round(100 * self.level_kwh / BATTERY.capacity_kwh, 2),
        }
        await client.post("events/simulated_home", readings)

    async def live(self, client: Client) -> None:
        """Keep reporting until cancelled, also across a restart of Home Assistant."""
        while True:
            await asyncio.sleep(REPORT_SECONDS - time.time() % REPORT_SECONDS)
            with suppress(ClientError, SandboxError):
                await self.report(client)
