"""A simulated battery: 10 kWh, 5 kW, 90 % round trip, and the line that carries its commands.

It starts out well behaved. A test sets the attributes below, before the start or at any time after.
"""

import asyncio
import math

from homeassistant.components.number import NumberEntity
from homeassistant.components.select import SelectEntity
from homeassistant.components.switch import SwitchEntity
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.entity import Entity
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util

from .sensors import Pace

CAPACITY_KWH = 10.0
POWER_KW = 5.0
ONE_WAY = math.sqrt(0.9)
MODES = ("normal", "charge", "hold", "idle", "export")


class Setting(Entity):
    """One setting of the inverter. It shows what the inverter held when it was last polled."""

    _attr_should_poll = False
    available = property(lambda self: self._battery.online)
    shown = property(lambda self: self._battery.shown[self._key])

    def __init__(self, battery, key, **attributes):
        self._battery, self._key = battery, key
        self._attr_name = self._attr_unique_id = f"{battery.name}_{key}"
        for name, value in attributes.items():
            setattr(self, f"_attr_{name}", value)

    async def async_write(self, value):
        await self._battery.async_receive(self._key, value)

    def flip(self, value):
        """Change it at the inverter, as its owner or the maker's app would."""
        self._battery.apply(self._key, value)


class Switch(Setting, SwitchEntity):
    is_on = Setting.shown

    async def async_turn_on(self, **kwargs):
        await self.async_write(True)

    async def async_turn_off(self, **kwargs):
        await self.async_write(False)


class Select(Setting, SelectEntity):
    current_option, async_select_option = Setting.shown, Setting.async_write


class Number(Setting, NumberEntity):
    native_value, async_set_native_value = Setting.shown, Setting.async_write


class SimulatedBattery:
    floor_kwh, full_kwh = 0.0, CAPACITY_KWH
    """Where it stops by itself."""
    sensor_step = 0.1
    """In kWh: a whole percent, as is usual."""
    discharge_forces = False
    """The discharge switch exports, rather than letting it cover the house."""
    grid_up = True
    """Without the mains it feeds the house, whatever its settings."""
    ignoring = False
    """It takes settings and shows them, but no energy moves."""

    online = True
    """Otherwise its settings, level and power are unavailable, and it goes on as it was."""
    refusing = False
    """Commands raise an error."""
    losing = False
    """Commands succeed, and never arrive."""
    delay_seconds = 0
    """Commands take this long, and cannot be called back."""
    late_seconds = 0
    """Commands succeed at once, and arrive this much later."""
    poll_seconds = 0
    """How often the settings are read back; 0 is at once."""
    optimistic = False
    """Until the next poll, a setting shows what it was sent."""

    def __init__(self, name, level_kwh, on_change=lambda: None):
        self.name = name
        self.level_kwh = level_kwh
        self.accepts_kw = lambda level_kwh: POWER_KW
        """Less if it is cold, or tapers."""
        self.settings = {
            "charge": False,
            "discharge": True,
            "mode": "normal",
            "power": 5000.0,
            "export_power": 5000.0,
            "target": 100.0,
        }
        self.shown = dict(self.settings)
        self.misread = {}
        """What settings show when they are read back, whatever the truth. None is unknown."""
        self.calls, self.called_at = [], []
        """Each setting and value that it was sent, and when."""
        self.were_both_on = False
        self.answering = asyncio.Event()
        """While this is clear, commands hang."""
        self.answering.set()

        watts = {"native_max_value": 5000, "native_step": 100, "native_unit_of_measurement": "W"}
        self.charge, self.discharge = Switch(self, "charge"), Switch(self, "discharge")
        self.select = Select(self, "mode", options=list(MODES))
        self.power = Number(self, "power", **watts)
        self.export_power = Number(self, "export_power", **watts)
        self.target = Number(self, "target", native_unit_of_measurement="%")
        self._entities, self._on_the_way = [], []
        self._on_change, self._polled_until, self._was_online = on_change, 0, True

    async def async_add_to(self, hass):
        self.shown = self.settings | self.misread
        for domain, entities in {
            "switch": [self.charge, self.discharge],
            "select": [self.select],
            "number": [self.power, self.export_power, self.target],
        }.items():
            assert await async_setup_component(hass, domain, {})
            await hass.data[domain].async_add_entities(entities)
            self._entities += entities

    @property
    def mode(self):
        """What its settings say: one of MODES. The switches go before the select."""
        if self.settings["charge"]:
            return "charge"
        if self.settings["discharge"] == self.discharge_forces:
            return "export" if self.discharge_forces else "hold"
        return self.settings["mode"]

    async def async_receive(self, key, value):
        self.calls.append((key, value))
        self.called_at.append(dt_util.utcnow().timestamp())
        await self.deliver(key, value)
        if self.optimistic and self.poll_seconds:
            self._show(self.shown | {key: value})

    async def deliver(self, key, value):
        """Carry a command to the inverter. A test may put its own function in this one's place."""
        await self.answering.wait()
        if self.refusing:
            raise HomeAssistantError("the inverter does not answer")
        if not self.losing:
            self.apply(key, value, after=self.delay_seconds + self.late_seconds)
        if self.delay_seconds:
            await asyncio.sleep(self.delay_seconds)

    def apply(self, key, value, after=0):
        """Have a setting arrive, now or after some seconds."""
        if after:
            loop = asyncio.get_running_loop()
            self._on_the_way = [it for it in self._on_the_way if it.when() >= loop.time()]
            after += 1e-6 * len(self._on_the_way)  # Equal timers fire in any order.
            self._on_the_way.append(loop.call_later(after, self.apply, key, value))
            return
        self.settings[key] = value
        self.were_both_on |= self.settings["charge"] and self.settings["discharge"]
        self._on_change()

    def recover(self):
        """End all trouble on the line, and drop the commands that are on their way."""
        vars(self).pop("deliver", None)
        self.refusing = self.losing = False
        self.delay_seconds = self.late_seconds = self.poll_seconds = 0
        self.online, self.misread = True, {}
        self.answering.set()
        for timer in self._on_the_way:
            timer.cancel()

    def poll(self, now):
        """Show the settings if that is due, and return when it next is."""
        until = Pace(self.poll_seconds).next_after(now)
        read = self.settings | self.misread
        polled = until != self._polled_until if self.poll_seconds else read != self.shown
        if polled or self.online != self._was_online:
            self._polled_until, self._was_online = until, self.online
            self._show(read)
        return until

    def _show(self, settings):
        self.shown = settings
        for entity in self._entities:
            entity.async_write_ha_state()

    def charging_kw(self, net_kw):
        """What a meter at its terminals shows while the house draws this much."""
        if self.ignoring:
            return 0.0
        mode, settings = self.mode if self.grid_up else "normal", self.settings
        if mode == "charge":
            wanted_kw = POWER_KW if self.level_kwh < self._top_kwh else max(-net_kw, 0)
        elif mode == "export":
            wanted_kw = -settings["export_power"] / 1000
        else:
            wanted_kw = {"normal": -net_kw, "hold": max(-net_kw, 0), "idle": 0.0}[mode]
        if wanted_kw > 0:
            most_kw = min(self.accepts_kw(self.level_kwh), settings["power"] / 1000)
            return min(wanted_kw, most_kw) if self.level_kwh < self.full_kwh else 0.0
        return max(wanted_kw, -POWER_KW) if self.level_kwh > self.floor_kwh else 0.0

    @property
    def _top_kwh(self):
        """Where a forced charge ends."""
        return min(self.full_kwh, self.settings["target"] / 100 * CAPACITY_KWH)

    @property
    def percent(self):
        """The level as its sensor rounds it."""
        steps = math.floor(self.level_kwh / self.sensor_step + 0.5)
        return round(100 * steps * self.sensor_step / CAPACITY_KWH, 3)

    def seconds_to_next_percent(self, charging_kw):
        if not (rate := _stored(charging_kw)):
            return math.inf
        step = self.sensor_step
        left_kwh = step - math.copysign(self.level_kwh + step / 2, rate) % step
        return 3600 * left_kwh / abs(rate) + 0.01

    def run(self, charging_kw, hours):
        """Return the kWh that went in at its terminals."""
        before = self.level_kwh
        forced = self.mode == "charge" and before < self._top_kwh
        top_kwh = self._top_kwh if forced else max(self.full_kwh, before)
        after = before + _stored(charging_kw) * hours
        self.level_kwh = min(max(after, min(self.floor_kwh, before)), top_kwh)
        stored = self.level_kwh - before
        return stored / ONE_WAY if stored > 0 else stored * ONE_WAY


def _stored(charging_kw):
    return charging_kw * ONE_WAY if charging_kw > 0 else charging_kw / ONE_WAY


def tapering(level_kwh):
    """For `accepts_kw`: full power up to 80 %, falling to a fifth of it at the top."""
    return POWER_KW * min(1, 0.2 + 4 * (1 - level_kwh / CAPACITY_KWH))
