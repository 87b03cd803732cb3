"""A simulated home, and a battery that knows nothing but its two switches."""

import asyncio
import math
import time
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field
from operator import itemgetter

from aiohttp import ClientError

from custom_components.dynamic_storage.engine.battery import Battery, Mode
from custom_components.dynamic_storage.engine.series import HOUR

from .car import Car
from .client import Client, SandboxError
from .prices import daily_peak, drift, wall_clock

# These are defined in configuration.yaml.
ENTITIES = {
    "load": "sensor.house_load",
    "solar": "sensor.solar_power",
    "grid": "sensor.grid_power",
    "battery_power": "sensor.battery_power",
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
EXPORT_PRICE = 0.03
# The peak charge: a price for each kW of the month's highest hour, beyond the free ones.
PEAK_PRICE, FREE_KW = 4.0, 4.0
REPORT_SECONDS = 2
# How many reports old each entity's value is. Discharging counts as positive.
LAGS = {
    "load": 0,
    "solar": 0,
    "grid": 0,
    "battery_power": 3,
    "level": 4,
    "charge": 2,
    "discharge": 2,
}


def load_kw(instant: float) -> float:
    """Return the house's draw: a base, breakfast and the evening, never twice the same."""
    usual = 0.45 + 0.9 * daily_peak(instant, 7.5, 1) + 1.7 * daily_peak(instant, 19, 2.2)
    return usual * math.exp(0.25 * drift("load", instant, HOUR // 2))


def solar_kw(instant: float) -> float:
    """Return what the panels give: nothing outside the shortest day, and less under clouds."""
    height = math.cos(min(abs(wall_clock(instant) / HOUR % 24 - 12) / 4.5, 1) * math.pi / 2)
    return 3.2 * height**2 * min(max(0.7 + 0.25 * drift("clouds", instant, 8 * HOUR), 0.1), 1)


@dataclass
class Household:
    """The home's state, which it reports to Home Assistant late and in whole percents."""

    level_kwh: float = BATTERY.capacity_kwh / 2
    switches: dict[str, bool] = field(default_factory=lambda: {"charge": False, "discharge": True})
    has_panels: bool = False
    car: Car = field(default_factory=Car)
    to_lose: tuple[str, bool] | None = None
    """A switch and a position. The next such command never reaches the battery."""
    were_both_on: bool = False
    _received: dict[str, str] = field(default_factory=dict)
    _past: deque[dict[str, float]] = field(
        default_factory=lambda: deque(maxlen=max(LAGS.values()) + 1)
    )

    def receive(self, switch: str, on: bool) -> None:
        """Take a command, unless it is lost on the way."""
        if (switch, on) == self.to_lose:
            self.to_lose = None
            return
        self.switches[switch] = on
        self.were_both_on |= all(self.switches.values())

    def advance(self, hours: float, house_kw: float, sun_kw: float = 0.0) -> dict[str, float]:
        """Move the battery as its switches say, and return what Home Assistant gets to see."""
        one_way, battery_kw, net_kw = BATTERY.one_way, 0.0, house_kw - sun_kw
        if self.switches["charge"] or net_kw < 0:
            kw = BATTERY.charge_kw if self.switches["charge"] else min(-net_kw, BATTERY.charge_kw)
            stored = min(kw * hours * one_way, BATTERY.capacity_kwh - self.level_kwh)
            self.level_kwh += stored
            battery_kw = -stored / one_way / hours
        elif self.switches["discharge"]:
            usable_kwh = max(self.level_kwh - BATTERY.reserve_kwh, 0)
            taken = min(min(net_kw, BATTERY.discharge_kw) * hours / one_way, usable_kwh)
            self.level_kwh -= taken
            battery_kw = taken * one_way / hours
        self._past.appendleft(
            {
                "load": round(house_kw, 2),
                "solar": round(sun_kw, 2),
                "grid": round(net_kw - battery_kw, 2),
                "battery_power": round(battery_kw, 2),
                "level": round(100 * self.level_kwh / BATTERY.capacity_kwh),
                **self.switches,
            }
        )
        return {name: self._past[min(lag, len(self._past) - 1)][name] for name, lag in LAGS.items()}

    async def set_level(self, client: Client, level_kwh: float) -> None:
        """Put the level there, as if it had always been."""
        self.level_kwh = level_kwh
        self._past.clear()
        await self.report(client)

    async def report(self, client: Client) -> None:
        """Take the commands that have come, live through one period, and update the entities."""
        commands = {name: await client.state(f"input_text.{name}") for name in self.switches}
        for name, command in sorted(commands.items(), key=itemgetter(1)):
            if command != self._received.get(name) and command.endswith((" on", " off")):
                self._received[name] = command
                self.receive(name, command.endswith(" on"))
        now = time.time()
        await self.car.advance(client, REPORT_SECONDS / HOUR)
        readings = self.advance(
            REPORT_SECONDS / HOUR, load_kw(now) + self.car.kw, self.has_panels * solar_kw(now)
        )
        readings |= {"car_power": round(self.car.kw, 1), "car_level": int(self.car.percent)}
        await client.post("events/simulated_home", readings)

    async def live(self, client: Client) -> None:
        """Keep reporting until cancelled, also across a restart of Home Assistant."""
        while True:
            await asyncio.sleep(REPORT_SECONDS - time.time() % REPORT_SECONDS)
            with suppress(ClientError, SandboxError):
                await self.report(client)
