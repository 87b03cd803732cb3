"""A simulated home in Home Assistant, and a config entry that runs it.

home = SimulatedHome(hass, freezer)
await home.async_start(control=True)
await home.async_run(hours=2)
"""

import asyncio
import math
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np
from homeassistant.components import switch
from homeassistant.const import STATE_UNAVAILABLE
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import issue_registry as ir
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.dynamic_storage.const import DOMAIN
from custom_components.dynamic_storage.engine.series import DAY, HOUR, Series
from custom_components.dynamic_storage.home.home import Home
from custom_components.dynamic_storage.prices import PriceProvider
from custom_components.dynamic_storage.runtime.journal import Journal
from custom_components.dynamic_storage.runtime.store import StoreName, open_store
from custom_components.dynamic_storage.runtime.ticker import TICK_SECOND
from custom_components.dynamic_storage.settings import EntrySettings

from .battery import CAPACITY_KWH, SimulatedBattery

# On a frozen clock a timer fires only once its time has passed, not when it is reached.
PAST_THE_TICK = TICK_SECOND + 1
ZONE = "Europe/Berlin"
CHEAP, USUAL, DEAR = 0.10, 0.30, 0.50
LAST_CHEAP_HOUR = "2026-06-10T04:00:00+02:00"
NOON = "2026-06-10T12:00:00+02:00"
EVENING = "2026-06-10T18:00:00+02:00"


def instant(text):
    return int(datetime.fromisoformat(text).timestamp())


def local(instant):
    return dt_util.as_local(dt_util.utc_from_timestamp(instant))


def usual_price(instant):
    """Cheap from 01:00 to 05:00, dear from 17:00 to 21:00."""
    hour = local(instant).hour
    return CHEAP if 1 <= hour < 5 else DEAR if 17 <= hour < 21 else USUAL


def sunshine(instant):
    """4 kW from 10:00 to 15:00."""
    return 4.0 if 10 <= local(instant).hour < 15 else 0.0


@dataclass
class World:
    """Prices and powers, as functions of UTC epoch seconds."""

    price: object = usual_price
    load_kw: object = lambda instant: 1.0
    solar_kw: object = None
    export_price: object = None
    slot_seconds: int = HOUR
    published_at: int | None = None
    """The local hour from which tomorrow's prices are known. None: only the current one is."""
    price_unit: tuple[str, float] = ("EUR/kWh", 1)
    power_unit: tuple[str, float] = ("kW", 1)
    listing: object = lambda rows: rows
    """Turns true rows of start, end and price into those that the price sensor lists."""
    readings: dict = field(default_factory=dict)
    """States that sensors show whatever the truth, by the last word of their entity id."""


class SimulatedHome:
    def __init__(self, hass, freezer, world=None, *, name="home", level_kwh=5.0):
        self.hass, self.freezer, self.name = hass, freezer, name
        self.world = world or World()
        self.battery = SimulatedBattery(name, level_kwh)
        self.sensors = {
            role: f"sensor.{name}_{role}" for role in ("price", "export", "level", "load", "solar")
        }
        self.entry = None
        self.bill = 0.0
        self.longest_step = 60
        self.load_meter = None
        """Gives the load sensor's value and unit, where that is not simply the house's power."""
        hass.loop.set_debug(False)  # Its stack traces take most of a simulation's time.
        self._listed = {}

    @property
    def now(self):
        return round(dt_util.utcnow().timestamp())

    @property
    def decision(self):
        return self.state("sensor.decision").state

    @property
    def status(self):
        return self.state("sensor.status").state

    @property
    def notices(self):
        """The entry's repair notices, by translation key."""
        issues = ir.async_get(self.hass).issues.values()
        return {i.translation_key: i for i in issues if i.issue_id.startswith(self.entry.entry_id)}

    def entity_id(self, name):
        """Return the id of one of the entry's entities, named as `sensor.decision`."""
        domain, key = name.split(".")
        unique_id = f"{self.entry.entry_id}_{key}"
        return er.async_get(self.hass).async_get_entity_id(domain, DOMAIN, unique_id)

    def state(self, name):
        return self.hass.states.get(self.entity_id(name))

    async def async_start(self, at=LAST_CHEAP_HOUR, *, control=False, history_days=7, **changes):
        """Set an entry up. `changes` are merged into its sections: `battery={"wear_cost": 1}`."""
        await self.async_prepare(at, history_days=history_days, **changes)
        await self.async_set_up()
        if control:
            await self.async_call("switch.control", "turn_on")

    async def async_prepare(self, at=LAST_CHEAP_HOUR, *, history_days=7, commands=None, **changes):
        """Build the home, and an entry with stored history that is not yet set up."""
        hass, world = self.hass, self.world
        await hass.config.async_set_time_zone(ZONE if isinstance(at, str) else at.tzinfo.key)
        self.freezer.move_to(datetime.fromisoformat(at) if isinstance(at, str) else at)
        await async_setup_component(hass, "switch", {})
        switches = [self.battery.charge, self.battery.discharge]
        await hass.data[switch.DATA_COMPONENT].async_add_entities(switches)
        if (commands or {}).get("discharge_switch_forces"):
            self.battery.discharge_forces = True
            self.battery.discharge.flip(False)
        sections = {
            "source": {"kind": "entity", "entity_id": self.sensors["price"]},
            "home": {"level_entity": self.sensors["level"], "load_entity": self.sensors["load"]},
            "control": {
                "method": "switches",
                "charge_switch": self.battery.charge.entity_id,
                "discharge_switch": self.battery.discharge.entity_id,
                "dwell_minutes": 0,
            },
            "tariff": {},
            "battery": {"capacity_kwh": CAPACITY_KWH, "reserve_percent": 10, "wear_cost": 0},
            "planning": {},
        }
        if world.solar_kw:
            sections["home"]["solar_entity"] = self.sensors["solar"]
        if world.export_price:
            sections["tariff"] = {"export": "entity", "export_entity_id": self.sensors["export"]}
        for name, values in (changes | {"control": commands or {}}).items():
            sections[name] |= values
        data = {name: sections.pop(name) for name in ("source", "home", "control")}
        self.entry = MockConfigEntry(domain=DOMAIN, title=self.name, data=data, options=sections)
        self.entry.add_to_hass(hass)
        if history_days:
            readings, world.readings = world.readings, {}
            await self._async_store_history(history_days)
            world.readings = readings
        self._report()

    async def async_set_up(self):
        assert await self.hass.config_entries.async_setup(self.entry.entry_id)
        await self.async_settle()

    async def async_unload(self):
        assert await self.hass.config_entries.async_unload(self.entry.entry_id)
        await self.async_settle()

    async def async_crash(self, hass_storage):
        """Stop as if the power were cut: no command goes out, and nothing more is written."""
        on_disk, refusing, calls = dict(hass_storage), self.battery.refusing, self.battery.calls[:]
        self.battery.refusing = True
        await self.async_unload()
        self.battery.refusing, self.battery.calls = refusing, calls
        hass_storage.clear()
        hass_storage.update(on_disk)

    async def async_call(self, name, service, **data):
        """Call a service on one of the entry's entities."""
        data["entity_id"] = self.entity_id(name)
        await self.hass.services.async_call(name.split(".")[0], service, data, blocking=True)
        await self.async_settle()

    async def async_act(self, action, *, response=False, **data):
        """Call one of the integration's actions."""
        data["config_entry_id"] = self.entry.entry_id
        answer = await self.hass.services.async_call(
            DOMAIN, action, data, blocking=True, return_response=response
        )
        await self.async_settle()
        if self.load_meter:
            self._report()
        return answer

    async def async_plan(self):
        return await self.async_act("get_plan", response=True)

    async def async_show(self, **readings):
        """Have sensors show these states from now on; None gives one back its true value."""
        self.world.readings |= readings
        self._report()
        await self.async_settle()

    async def async_settle(self):
        await self.hass.async_block_till_done(wait_background_tasks=True)

    async def async_run(self, check=None, **duration):
        """Move the clock. The level is reported whenever it has moved by the sensor's step."""
        world, end = self.world, self.now + round(timedelta(**duration).total_seconds())
        while (now := self.now) < end:
            net_kw = world.load_kw(now) - (world.solar_kw(now) if world.solar_kw else 0)
            seconds = math.ceil(
                min(
                    end - now,
                    self.longest_step,
                    world.slot_seconds - now % world.slot_seconds,
                    (PAST_THE_TICK - now) % world.slot_seconds or math.inf,
                    self.battery.seconds_to_next_report(net_kw) + 0.01,
                )
            )
            drawn_kwh = self.battery.run(net_kw, seconds / HOUR)
            price = world.price if drawn_kwh > 0 else world.export_price
            self.bill += drawn_kwh * price(now) if price else 0
            self.freezer.tick(seconds)
            self._report()
            await asyncio.sleep(0)  # The loop's clock has moved too, so due timers fire.
            await self.async_settle()
            if self.load_meter:  # It shows at once what a command has changed.
                self._report()
            if check:
                check()

    def _report(self, listed_since=None):
        world, now = self.world, self.now
        self._set("level", round(100 * self.battery.level_kwh / CAPACITY_KWH, 1), "%")
        for role, kw in (("load", world.load_kw), ("solar", world.solar_kw)):
            if role == "load" and self.load_meter:
                self._set(role, *self.load_meter())
            elif kw:
                self._set(role, kw(now) * world.power_unit[1], world.power_unit[0])
        for role, price in (("export", world.export_price), ("price", world.price)):
            if price:
                rows = self._price_rows(role, price, listed_since)
                self._set(role, price(now) * world.price_unit[1], world.price_unit[0], **rows)

    def _set(self, role, value, unit, **attributes):
        if (shown := self.world.readings.get(role)) == STATE_UNAVAILABLE:
            attributes = {}
        attributes["unit_of_measurement"] = unit
        self.hass.states.async_set(
            self.sensors[role], value if shown is None else shown, attributes
        )

    def _price_rows(self, role, price, since):
        """Return the attribute in which a price integration lists prices, if this one does."""
        world, now = self.world, local(self.now)
        until = self.now - self.now % world.slot_seconds
        if world.published_at is not None:
            midnight = dt_util.start_of_local_day(now)
            days = 2 if now.hour >= world.published_at else 1
            until = int((midnight + timedelta(days=days)).timestamp())
            since = since or int(midnight.timestamp())
        if since is None:
            return {}
        key = (role, price, since, until)
        if key not in self._listed:
            slot, scale = world.slot_seconds, world.price_unit[1]
            rows = [(start, start + slot, price(start)) for start in range(since, until, slot)]
            self._listed[key] = [
                {
                    "start": local(start).isoformat(),
                    "end": local(end).isoformat(),
                    "value": it * scale,
                }
                for start, end, it in world.listing(rows)
            ]
        return {"raw_today": self._listed[key]}

    async def _async_store_history(self, days):
        """Leave what an earlier run would have left."""
        world, settings = self.world, EntrySettings.from_entry(self.entry)
        until = self.now - self.now % world.slot_seconds
        edges = np.arange(until - days * DAY, until + 1, world.slot_seconds)
        prices = PriceProvider(self.hass, settings.source, settings.tariff, days)
        if settings.source.entity_id:
            self._report(listed_since=int(edges[0]))
            await prices.async_update(dt_util.utcnow())
        home = Home(self.hass, settings.home, CAPACITY_KWH, days)
        for name, kw in (("load", world.load_kw), ("solar", world.solar_kw)):
            if kw:
                values = np.array([kw(start) for start in edges[:-1].tolist()], float)
                setattr(home, name, Series.from_edges(edges, values))
        parts = {"prices": prices, "home": home, "journal": Journal()}
        store = open_store(self.hass, self.entry.entry_id, StoreName.HISTORY)
        await store.async_save({name: part.as_stored() for name, part in parts.items()})
