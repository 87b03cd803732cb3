"""A simulated battery: 10 kWh, 5 kW, 90 % round trip. It obeys only its two switches."""

import asyncio
import math

from homeassistant.components.switch import SwitchEntity
from homeassistant.exceptions import HomeAssistantError

CAPACITY_KWH = 10.0
POWER_KW = 5.0
ONE_WAY = math.sqrt(0.9)


class Switch(SwitchEntity):
    _attr_should_poll = False

    def __init__(self, battery, role, is_on):
        self._battery, self._role = battery, role
        self._attr_name = self._attr_unique_id = f"{battery.name}_{role}"
        self._attr_is_on = is_on

    async def async_turn_on(self, **kwargs):
        await self._async_turn(True)

    async def async_turn_off(self, **kwargs):
        await self._async_turn(False)

    async def _async_turn(self, on):
        battery = self._battery
        battery.calls.append((self._role, on))
        await battery.answering.wait()
        if battery.refusing:
            raise HomeAssistantError("the inverter does not answer")
        self.flip(on)

    def flip(self, on):
        battery, self._attr_is_on = self._battery, on
        battery.were_both_on |= battery.charge.is_on and battery.discharge.is_on
        self.async_write_ha_state()


class SimulatedBattery:
    def __init__(self, name, level_kwh):
        self.name = name
        self.level_kwh = level_kwh
        self.charge = Switch(self, "charge", is_on=False)
        self.discharge = Switch(self, "discharge", is_on=True)
        self.discharge_forces = False
        self.floor_kwh = 0.0
        self.sensor_step = 0.1  # In kWh: a whole percent, as is usual.
        self.calls = []
        self.were_both_on = False
        self.refusing = False
        self.ignoring = False
        self.answering = asyncio.Event()
        self.answering.set()

    @property
    def mode(self):
        """What the switches say: charge, export, hold or normal."""
        if self.charge.is_on:
            return "charge"
        if self.discharge_forces:
            return "export" if self.discharge.is_on else "normal"
        return "normal" if self.discharge.is_on else "hold"

    def stored_kw(self, net_kw):
        """How fast the level rises while the house draws this much."""
        wanted_kw = {
            "charge": POWER_KW,
            "export": -POWER_KW,
            "normal": -net_kw,
            "hold": max(-net_kw, 0),
        }[self.mode]
        if wanted_kw > 0:
            stalled = self.ignoring or self.level_kwh >= CAPACITY_KWH
            return 0.0 if stalled else min(wanted_kw, POWER_KW) * ONE_WAY
        stalled = self.ignoring or self.level_kwh <= self.floor_kwh
        return 0.0 if stalled else max(wanted_kw, -POWER_KW) / ONE_WAY

    def seconds_to_next_report(self, net_kw):
        if not (rate := self.stored_kw(net_kw)):
            return math.inf
        left_kwh = self.sensor_step - math.copysign(self.level_kwh, rate) % self.sensor_step
        return 3600 * left_kwh / abs(rate)

    def charging_kw(self, net_kw):
        """What a meter at the battery's terminals shows."""
        rate = self.stored_kw(net_kw)
        return round(rate / ONE_WAY if rate > 0 else rate * ONE_WAY, 3)

    def run(self, net_kw, hours):
        """Return the kWh that the home drew from the grid."""
        before = self.level_kwh
        after = before + self.stored_kw(net_kw) * hours
        self.level_kwh = min(max(after, min(self.floor_kwh, before)), CAPACITY_KWH)
        stored = self.level_kwh - before
        return net_kw * hours + (stored / ONE_WAY if stored > 0 else stored * ONE_WAY)
