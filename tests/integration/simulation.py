"""A simulated home in Home Assistant, and a config entry that runs it with the default settings.

    home.battery.poll_seconds, home.pace["level"] = 60, Pace(every=300)
    await home.async_start(way="select", control=True)
    await home.async_run(hours=2)

The clock is frozen. The home moves it in whole seconds, from one timer or report to the next, also
while it waits for a call. So await anything that may take time through `async_wait`.
"""

import asyncio
import math
import time
from collections import defaultdict, namedtuple
from datetime import datetime, timedelta

from homeassistant.const import STATE_UNAVAILABLE
from homeassistant.core import callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import issue_registry as ir
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.dynamic_storage.const import DOMAIN, EVENT_DECISION

from .battery import CAPACITY_KWH, SimulatedBattery
from .clock import loop_of
from .past import async_store_history
from .sensors import AT_ONCE, Sensor
from .ways import WAYS
from .world import (
    CHEAP,
    DEAR,
    EVENING,
    LAST_CHEAP_HOUR,
    NOON,
    USUAL,
    ZONE,
    World,
    instant,
    local,
    sunshine,
    usual_price,
)

__all__ = [
    "CHEAP",
    "DEAR",
    "EVENING",
    "LAST_CHEAP_HOUR",
    "NOON",
    "USUAL",
    "SimulatedHome",
    "World",
    "instant",
    "local",
    "sunshine",
    "usual_price",
]

PAST_THE_TICK = 6
"""Seconds after the full minute by which the integration has looked at the new one."""
RIDDEN_OUT_SECONDS = 90
"""By then a level that is missing counts as missing."""
LONGEST_WAIT_SECONDS = 900
WATCHED_SECONDS = 120
ROLES = ("price", "export", "level", "battery_power", "load", "grid", "solar", "imported")

Sample = namedtuple("Sample", "at seconds level_kwh mode battery_kw grid_kw status notices")


class SimulatedHome:
    def __init__(self, hass, freezer, world=None, *, name="home", level_kwh=5.0):
        self.hass, self.freezer, self.name = hass, freezer, name
        self.world = world or World()
        self.battery = SimulatedBattery(name, level_kwh, self.report)
        self.sensors = {role: f"sensor.{name}_{role}" for role in ROLES}
        self.sensors["car"] = f"binary_sensor.{name}_car"
        self.pace = {}
        """The Pace of each slow sensor, by its role. The others report at once."""
        self.load_meter = None
        """Gives the load sensor's value and unit, where that is not simply the house's power."""
        self.longest_step = 60
        """Seconds. Lower it for a world that changes faster. Above a minute, timers may be late.

        That makes days cheap: each slot's first tick and all that follows a command stay on time.
        """
        self.devices = []
        """Chargers and appliances. The load sensor counts them too."""
        self.entry = None
        self.bill = self.imported_kwh = 0.0
        self.trace = []
        """A Sample for each step of the clock."""
        self.events = []
        """The data of each decision event."""
        self.loop = loop_of(hass)
        self._sensors, self._shown_prices = defaultdict(Sensor), {}
        self._due_at = math.inf

    @property
    def now(self):
        """The true time, even where a test sets Home Assistant's clock back."""
        return round(time.time())

    @property
    def decision(self):
        return self.state("sensor.decision").state

    @property
    def status(self):
        return getattr(self.state("sensor.status"), "state", None)

    @property
    def notices(self):
        """The entry's repair notices, by translation key."""
        issues = ir.async_get(self.hass).issues.values()
        return {i.translation_key: i for i in issues if i.issue_id.startswith(self.entry.entry_id)}

    @property
    def notices_seen(self):
        """The translation keys of all the notices that there have been."""
        return {key for sample in self.trace for key in sample.notices} | self.notices.keys()

    def entity_id(self, name):
        """Return the id of one of the entry's entities, named as `sensor.decision`."""
        domain, key = name.split(".")
        unique_id = f"{self.entry.entry_id}_{key}"
        return er.async_get(self.hass).async_get_entity_id(domain, DOMAIN, unique_id)

    def state(self, name):
        return self.hass.states.get(self.entity_id(name) or name)

    def store_key(self, name):
        return f"{DOMAIN}.{self.entry.entry_id}.{name}"

    def during(self, since=0, until=math.inf):
        return [sample for sample in self.trace if since <= sample.at < until]

    def charged_kwh(self, since=0, until=math.inf):
        """Return what the battery took from the grid."""
        samples = self.during(since, until)
        return sum(max(min(it.battery_kw, it.grid_kw), 0) * it.seconds for it in samples) / 3600

    async def async_start(self, at=LAST_CHEAP_HOUR, *, control=False, **changes):
        """Prepare an entry and set it up."""
        await self.async_prepare(at, **changes)
        await self.async_set_up()
        if control:
            await self.async_call("switch.control", "turn_on")

    async def async_prepare(
        self, at=LAST_CHEAP_HOUR, *, way="switches", history_days=7, commands=None, **changes
    ):
        """Build the home, and an entry with stored history that is not yet set up.

        `way` is one of WAYS, and `commands` are merged into what that gives. `changes` are merged
        into the entry's other sections: `battery={"wear_cost": 1}`.
        """
        hass, world, sensors = self.hass, self.world, self.sensors
        await self.async_build(at)
        if (commands or {}).get("discharge_switch_forces"):
            self.battery.discharge_forces, self.battery.settings["discharge"] = True, False
        sections = {
            "source": {"kind": "entity", "entity_id": sensors["price"]},
            "home": {
                "level_entity": sensors["level"],
                "load_entity": sensors["load"],
                "battery_power_entity": sensors["battery_power"],
                "charging_is_positive": True,
                "solar_entity": world.solar_kw and sensors["solar"],
                "car_entity": world.car_kw and sensors["car"],
            },
            "control": await WAYS[way](hass, self.battery),
            "tariff": {},
            "battery": {"capacity_kwh": CAPACITY_KWH},
            "planning": {},
        }
        if world.export_price:
            sections["tariff"] = {"export": "entity", "export_entity_id": sensors["export"]}
        for name, values in (changes | {"control": commands or {}}).items():
            sections[name] = sections.get(name, {}) | values
        data = {name: sections.pop(name) for name in ("source", "home", "control")}
        self.add_entry(title=self.name, data=data, options=sections)
        if history_days:
            readings, world.readings = world.readings, {}
            await async_store_history(self, history_days)
            world.readings = readings
        self._sensors.clear()
        self.report()

    async def async_build(self, at):
        """Set the clock to an ISO text, an instant or a zoned datetime, and add the inverter."""
        zoned = isinstance(at, datetime)
        await self.hass.config.async_set_time_zone(at.tzinfo.key if zoned else ZONE)
        self.freezer.move_to(at if zoned else local(instant(at) if isinstance(at, str) else at))
        await self.battery.async_add_to(self.hass)

    def add_entry(self, **fields):
        self.entry = MockConfigEntry(domain=DOMAIN, **fields)
        self.entry.add_to_hass(self.hass)
        self.hass.bus.async_listen(EVENT_DECISION, self._note_event)

    async def async_set_up(self):
        assert await self.async_wait(self.hass.config_entries.async_setup(self.entry.entry_id))

    async def async_unload(self):
        assert await self.async_wait(self.hass.config_entries.async_unload(self.entry.entry_id))

    async def async_crash(self, hass_storage):
        """Stop as if the power were cut: no command goes out, and nothing more is written."""

        async def swallow(key, value):
            """Home Assistant has to unload the entry, but the battery hears nothing of it."""

        on_disk, notices = dict(hass_storage), self.notices
        for device in (self.battery, *self.devices):
            device.async_receive = swallow
        await self.async_unload()
        for device in (self.battery, *self.devices):
            del device.async_receive
        for key, notice in self.notices.items():
            if key not in notices or not notice.is_persistent:
                ir.async_delete_issue(self.hass, DOMAIN, notice.issue_id)
        hass_storage.clear()
        hass_storage.update(on_disk)

    async def async_close(self):
        """Unload what still runs, which Home Assistant's fixture cannot on a frozen clock."""
        self.battery.recover()
        if self.entry and self.hass.is_running:
            for entry in self.hass.config_entries.async_loaded_entries(DOMAIN):
                await self.async_wait(self.hass.config_entries.async_unload(entry.entry_id))
        self.battery.recover()
        for device in self.devices:
            device.close()

    async def async_call(self, name, service, **data):
        """Call a service on one of the entry's entities."""
        domain, data["entity_id"] = name.split(".")[0], self.entity_id(name)
        await self.async_wait(self.hass.services.async_call(domain, service, data, blocking=True))

    async def async_act(self, action, *, response=False, context=None, **data):
        """Call one of the integration's actions."""
        data["config_entry_id"] = self.entry.entry_id
        how = {"blocking": True, "context": context, "return_response": response}
        return await self.async_wait(self.hass.services.async_call(DOMAIN, action, data, **how))

    async def async_plan(self):
        return await self.async_act("get_plan", response=True)

    async def async_show(self, **readings):
        """Have sensors show these states from now on; None gives one back its true value."""
        self.world.readings |= readings
        for role in readings:
            self._sensors.pop(role, None)
        self.report()
        await self.async_settle()

    async def async_settle(self):
        """Let all work finish that does not wait for the clock."""
        await self.loop.async_settle()

    async def async_wait(self, work):
        """Await something while the clock runs."""
        self.report()
        task, give_up_at = asyncio.ensure_future(work), self.now + LONGEST_WAIT_SECONDS
        await self.async_settle()
        while not task.done():
            assert self.now < give_up_at, "no answer in 15 minutes"
            await self._async_step(min(self.longest_step, 60))
        return task.result()

    async def async_run(self, check=None, *, until=None, **duration):
        """Move the clock by a duration or to an instant, and call `check` after each step."""
        until = until or self.now + round(timedelta(**duration).total_seconds())
        self.report()
        await self.async_settle()
        while (left := until - self.now) > 0:
            await self._async_step(min(left, self.longest_step))
            if check:
                check()

    async def _async_step(self, longest):
        world, battery, now = self.world, self.battery, self.now
        use_kw, sun_kw, battery_kw, _ = self._powers(now)
        limits = [longest, world.slot_seconds - now % world.slot_seconds, self._due_at - now]
        called_at = [
            *battery.called_at[-1:],
            *(at for it in self.devices for at, *_ in it.calls[-1:]),
        ]
        drawing = any(device.timed and device.kw(now) for device in self.devices)
        if longest <= 60 or drawing or now - max(called_at, default=0) < WATCHED_SECONDS:
            limits.append(self.loop.seconds_to_next_timer())
        else:
            limits.append((PAST_THE_TICK - 1 - now) % world.slot_seconds or math.inf)
        if not self.pace.get("level", AT_ONCE).every:
            limits.append(battery.seconds_to_next_percent(battery_kw))
        seconds = max(math.ceil(min(limits)), 1)
        before = (now, seconds, battery.level_kwh, battery.mode)
        battery_kw = battery.run(battery_kw, seconds / 3600) * 3600 / seconds
        grid_kw = (use_kw - sun_kw + battery_kw) * battery.grid_up
        self.trace.append(Sample(*before, battery_kw, grid_kw, self.status, tuple(self.notices)))
        self.imported_kwh += max(grid_kw, 0) * seconds / 3600
        if price := world.price if grid_kw > 0 else world.export_price:
            self.bill += grid_kw * seconds / 3600 * price(now)
        for device in self.devices:
            device.run(now, seconds)
        self.freezer.tick(seconds)
        self.report()
        await self.async_settle()

    def _powers(self, now):
        """Return the kW of the house with its car, the panels, the battery and the grid."""
        world, battery = self.world, self.battery
        use_kw = world.load_kw(now) + (world.car_kw(now) if world.car_kw else 0)
        use_kw += sum(device.kw(now) for device in self.devices)
        sun_kw = world.solar_kw(now) if world.solar_kw else 0
        battery_kw = battery.charging_kw(use_kw - sun_kw)
        if world.limited:
            sun_kw = world.limited(sun_kw, use_kw, battery_kw)
            battery_kw = battery.charging_kw(use_kw - sun_kw)
        if world.zero_export or not battery.grid_up:
            sun_kw = min(sun_kw, max(use_kw + battery_kw, 0))
        return use_kw, sun_kw, battery_kw, (use_kw - sun_kw + battery_kw) * battery.grid_up

    def report(self, listed_since=None):
        """Have each sensor and setting that is due show its value."""
        if not self.entry:
            return
        world, battery, now = self.world, self.battery, self.now
        use_kw, sun_kw, battery_kw, grid_kw = self._powers(now)
        powers = {"battery_power": battery_kw, "load": use_kw}
        if world.solar_kw:
            powers["solar"] = sun_kw
        meters = self.entry.options.get("peaks", {}).get("meter_entities", ())
        if self.sensors["grid"] in (*self.entry.data["home"].values(), *meters):
            powers["grid"] = grid_kw
        unit, scale = world.power_unit
        values = {role: (round(kw * scale, 4), unit) for role, kw in powers.items()}
        values["level"] = (battery.percent, "%")
        if self.sensors["imported"] in meters:
            values["imported"] = (round(1000 + self.imported_kwh, 3), "kWh")
        if self.load_meter:
            values["load"] = self.load_meter()
        if world.car_kw:
            values["car"] = ("on" if world.car_kw(now) else "off", None)
        self._due_at = min([battery.poll(now), *(it.report(now) for it in self.devices)])
        for role, (value, unit) in values.items():
            if not battery.online and role in ("level", "battery_power"):
                self._sensors.pop(role, None)
                self._set(role, STATE_UNAVAILABLE, unit)
                continue
            sensor, pace = self._sensors[role], self.pace.get(role, AT_ONCE)
            if (value := sensor.report(now, value, pace)) is not None:
                self._set(role, value, unit)
            self._due_at = min(self._due_at, sensor.due_at)
        for role, price in (("export", world.export_price), ("price", world.price)):
            if price:
                self._report_price(role, price, now, listed_since)

    def _report_price(self, role, price, now, since):
        world, (unit, scale) = self.world, self.world.price_unit
        value, slot = price(now) * scale, now - now % world.slot_seconds
        rows = (price, world.listing, world.published_at, world.slot_seconds, slot, since)
        shown = (self.sensors[role], value, unit, world.readings.get(role), rows)
        if shown != self._shown_prices.get(role):
            self._shown_prices[role] = shown
            self._set(role, value, unit, **world.listed(price, now, since))

    def _set(self, role, value, unit, **attributes):
        if (shown := self.world.readings.get(role)) == STATE_UNAVAILABLE:
            attributes = {}
        if unit:
            attributes["unit_of_measurement"] = unit
        value = value if shown is None else shown
        self.hass.states.async_set(self.sensors[role], value, attributes)

    @callback
    def _note_event(self, event):
        if event.data["config_entry_id"] == self.entry.entry_id:
            self.events.append(event.data)
