"""A car at a charger, and a dishwasher: as slow, coarse and forgetful as real ones."""

import asyncio
import math
from collections import defaultdict

from homeassistant.components.button import ButtonEntity
from homeassistant.components.number import NumberEntity
from homeassistant.components.select import SelectEntity
from homeassistant.components.switch import SwitchEntity
from homeassistant.config_entries import ConfigSubentry
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component

from custom_components.dynamic_storage.const import DOMAIN

from .sensors import Pace, Sensor

KW_PER_AMP = 0.69
CAR_KWH, CAR_EFFICIENCY = 60, 0.9


class Device:
    """What a SimulatedHome has in `devices`, and the load that the entry makes of it."""

    online, refusing = True, False
    loses = staticmethod(lambda: False)
    """Tells whether the next command succeeds and never arrives."""
    late_seconds = 5
    timed = False
    """Whether all timers are on time while it draws, which doubles the cost of a night."""

    def __init__(self, home, name):
        self.home, self.name = home, name
        self.calls = []
        """The time, the setting and the value of each command."""
        self.subentry, self._entities, self._on_the_way = None, [], []
        home.devices.append(self)

    async def async_add(self, kind, entities, data):
        hass = self.home.hass
        for entity in entities:
            domain = entity.entity_id.split(".")[0]
            assert await async_setup_component(hass, domain, {})
            await hass.data[domain].async_add_entities([entity])
        self._entities = entities
        self.report(self.home.now)
        data = {name: it for name, it in data.items() if it is not None}
        self.subentry = ConfigSubentry(
            data=data, subentry_type=kind, title=self.name, unique_id=None
        )
        hass.config_entries.async_add_subentry(self.home.entry, self.subentry)

    async def async_receive(self, key, value):
        self.calls.append((self.home.now, key, value))
        if self.refusing:
            raise HomeAssistantError("no answer from the cloud")
        if not self.loses():
            delay = self.late_seconds + 1e-6 * (len(self.calls) % 100)
            self._on_the_way = [
                *self._on_the_way[-5:],
                asyncio.get_running_loop().call_later(delay, self.apply, key, value),
            ]

    def close(self):
        """Drop the commands that are on their way."""
        for timer in self._on_the_way:
            timer.cancel()

    def entity_id(self, name):
        """Return the id of one of the load's entities, named as `sensor.status`."""
        domain, key = name.split(".")
        unique_id = f"{self.subentry.subentry_id}_{key}"
        return er.async_get(self.home.hass).async_get_entity_id(domain, DOMAIN, unique_id)

    def state(self, name):
        return self.home.hass.states.get(self.entity_id(name))

    @property
    def status(self):
        state = self.state("sensor.status")
        return state.state, state.attributes["reason"]

    async def async_call(self, name, service, **data):
        data["entity_id"], call = self.entity_id(name), self.home.hass.services.async_call
        await self.home.async_wait(call(name.split(".")[0], service, data, blocking=True))

    def _set(self, entity_id, value, unit=None):
        attributes = {"unit_of_measurement": unit} if unit else {}
        self.home.hass.states.async_set(
            entity_id, value if self.online else "unavailable", attributes
        )


class _Control:
    _attr_should_poll = False

    def __init__(self, device, entity_id):
        self._device, self.entity_id = device, entity_id

    @property
    def available(self):
        return self._device.online


class _Switch(_Control, SwitchEntity):
    @property
    def is_on(self):
        return self._device.shown["on"]

    async def async_turn_on(self):
        await self._device.async_receive("on", True)

    async def async_turn_off(self):
        await self._device.async_receive("on", False)


class _Select(_Control, SelectEntity):
    _attr_options = ("off", "now")

    @property
    def current_option(self):
        return self._attr_options[self._device.shown["on"]]

    async def async_select_option(self, option):
        await self._device.async_receive("on", option == "now")


class _Current(_Control, NumberEntity):
    _attr_native_min_value, _attr_native_max_value = 6, 32
    _attr_native_unit_of_measurement = "A"

    @property
    def native_value(self):
        return self._device.shown["amps"]

    async def async_set_native_value(self, value):
        await self._device.async_receive("amps", value)


class _Button(_Control, ButtonEntity):
    async def async_press(self):
        await self._device.async_receive("start", True)


class SimulatedCharger(Device):
    """11 kW on three phases. It starts by itself whenever a car is plugged in."""

    pace = Pace(every=60)
    share = 0.95
    """Of what the current allows, the car takes this much."""
    waking_seconds = 40
    meter_step = 0.1
    phases = 3
    """That the car uses."""
    hides_plug = False
    """Whether "plugged in" goes off during a pause, as it does with a status of `paused`."""

    def __init__(self, home, name="car"):
        super().__init__(home, name)
        self.settings = {"on": True, "amps": 16.0}
        self.shown = dict(self.settings)
        self.plugged, self.kwh, self.percent = False, 0.0, 40.0
        self.bill = 0.0
        self.readings = {}
        """What a sensor shows whatever the truth, by its id. None is no report."""
        self._on_since, self._sensors, self._was_online = 0, defaultdict(Sensor), True

    async def async_add_as(self, way="switch", **changes):
        """`way` is switch, select or actions. A change to None leaves a setting out."""
        name = self.name

        async def command(call):
            await self.async_receive(*next(iter(call.data.items())))

        def calling(**data):
            return [{"action": f"{name}.command", "data": data}]

        self.home.hass.services.async_register(name, "command", command)
        ways = {
            "switch": {"switch_entity": f"switch.{name}_charging"},
            "select": {"switch_entity": f"select.{name}_mode", "run_option": "now"},
            "actions": {
                "start_actions": calling(on=True),
                "pause_actions": calling(on=False),
                "current_entity": None,
                "current_actions": calling(amps="{{ current }}"),
            },
        }
        data = {
            "power_kw": 11,
            "amount": 20,
            "phases": 3,
            "present_entity": f"binary_sensor.{name}_plugged",
            "power_entity": f"sensor.{name}_power",
            "energy_entity": f"sensor.{name}_session",
            "current_entity": f"number.{name}_current",
        }
        entities = [
            _Switch(self, f"switch.{name}_charging"),
            _Select(self, f"select.{name}_mode"),
            _Current(self, f"number.{name}_current"),
        ]
        await self.async_add("flexible_load", entities, data | ways[way] | changes)

    @property
    def is_free(self):
        return self.settings == {"on": True, "amps": 16}

    def plug_in(self):
        self.plugged, self.kwh = True, 0.0
        self.settings["on"], self._on_since = True, self.home.now

    def unplug(self):
        self.plugged = False

    def apply(self, key, value):
        if key == "on" and value and not self.settings["on"]:
            self._on_since = self.home.now
        self.settings[key] = value

    def kw(self, now):
        awake = self.settings["on"] and now >= self._on_since + self.waking_seconds
        takes = self.plugged and awake and self.percent < 100
        return takes * self.share * KW_PER_AMP * self.phases / 3 * min(self.settings["amps"], 16)

    def _set(self, entity_id, value, unit=None):
        if (value := self.readings.get(entity_id, value)) is not None:
            super()._set(entity_id, value, unit)

    def run(self, now, seconds):
        kwh = self.kw(now) * seconds / 3600
        self.kwh += kwh
        self.bill += kwh * self.home.world.price(now)
        self.percent = min(self.percent + 100 * CAR_EFFICIENCY * kwh / CAR_KWH, 100)

    def report(self, now):
        """Show what is due, and return when something next changes by itself."""
        counted = math.floor(self.kwh / self.meter_step + 1e-6) * self.meter_step
        shows_plug = self.plugged and (self.settings["on"] or not self.hides_plug)
        true = (shows_plug, round(self.kw(now), 1), round(counted, 1), int(self.percent))
        sensor, back = self._sensors["all"], self.online != self._was_online
        polled = sensor.report(now, (true, dict(self.settings)), self.pace)
        if polled or back:
            (plugged, kw, kwh, percent), self.shown = polled or (true, dict(self.settings))
            self._was_online = self.online
            self._set(f"binary_sensor.{self.name}_plugged", "on" if plugged else "off")
            self._set(f"sensor.{self.name}_power", kw, "kW")
            self._set(f"sensor.{self.name}_session", kwh, "kWh")
            self._set(f"sensor.{self.name}_level", percent, "%")
            for entity in self._entities:
                entity.async_write_ha_state()
        awake_at = self._on_since + self.waking_seconds
        at_rest = not self.kw(now) and sensor.shows((true, self.settings))
        return min(math.inf if at_rest else sensor.due_at, awake_at if awake_at > now else math.inf)


class SimulatedDishwasher(Device):
    """Two hours at 0.6 kW. Its remote start goes off when a run ends."""

    def __init__(self, home, name="dishwasher"):
        super().__init__(home, name)
        self.armed, self.starts = False, []

    async def async_add_as(self, **changes):
        data = {
            "run_minutes": 120,
            "energy_kwh": 1.2,
            "present_entity": f"binary_sensor.{self.name}_remote_start",
            "start_entity": f"button.{self.name}_start",
            "status_entity": f"sensor.{self.name}_status",
            "running_states": ["run"],
        }
        await self.async_add("appliance", [_Button(self, data["start_entity"])], data | changes)

    def apply(self, key=None, value=None):
        self.starts.append(self.home.now)

    def kw(self, now):
        return 0.6 * any(0 <= now - start < 7200 for start in self.starts)

    def run(self, now, seconds):
        self.armed &= not (self.kw(now) and not self.kw(now + seconds))

    def report(self, now):
        self._set(f"binary_sensor.{self.name}_remote_start", "on" if self.armed else "off")
        self._set(f"sensor.{self.name}_status", "run" if self.kw(now) else "ready")
        for entity in self._entities:
            entity.async_write_ha_state()
        return min((start + 7200 for start in self.starts if start + 7200 > now), default=math.inf)
