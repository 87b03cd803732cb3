"""The true home that a scenario describes: its flows, its troubles, and a diary of both."""

import math
import random
from collections import Counter, deque
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

from .clock import DAY, HOUR, MINUTE, Clock
from .devices import KINDS
from .entry import Entry
from .grid import Grid
from .house import House
from .tariff import Tariff

BEAT = 30
"""Seconds between the judge's looks, and between those at what changes by itself."""
PLACES = {
    "Europe/Berlin": (52.5, 13.4),
    "Europe/London": (51.5, -0.1),
    "America/New_York": (40.7, -74.0),
    "America/St_Johns": (47.6, -52.7),
    "Australia/Adelaide": (-34.9, 138.6),
    "Asia/Kolkata": (22.6, 88.4),
}


@dataclass
class Episode:
    """A trouble that has begun. Its tags say what it explains: see `troubles`."""

    kind: str
    tags: frozenset
    target: str | None
    since: float
    until: float = math.inf


class Home:
    def __init__(self, scenario):
        self.scenario = scenario
        self.zone = ZoneInfo(scenario["zone"])
        self.place = PLACES[scenario["zone"]]
        self.start = datetime.fromisoformat(scenario["start"]).timestamp()
        self.end = self.start + scenario["hours"] * HOUR
        self.clock = Clock(self.start)
        self.host = None
        self.hass = None
        """Home Assistant, while the devices are connected to it."""
        self.control = None
        """The position of Control, or None while the integration does not run."""
        self.control_since = self.start
        self.wants_control = True
        self.lost_settings = []
        """Those that were borrowed when the store was lost, until the owner is told."""
        self.episodes = []
        self.diary = deque(maxlen=400)
        self.tally = Counter()
        self.house_kw = self.use_kw = 0.0
        self._counted_at = self.start
        self.clock.every(BEAT, self.flow)

        self.entry = Entry()
        self.sensors = {}
        self.tariff = Tariff(self, scenario["tariff"])
        self.house = House(self, scenario["house"])
        self.grid = Grid(self, scenario["grid"])
        self.devices = {}
        for spec in scenario["devices"]:
            self.devices[spec["name"]] = KINDS[spec["kind"]](self, spec)
        self.batteries = self.having("stores")
        self.loads = self.having("has_deadline")
        self._consumers = self.having("consumes")
        self._sources = self.having("produces")
        self.flow()

    @property
    def now(self):
        return self.clock.now

    @property
    def winding_down(self):
        """At the end all troubles cease and Control goes off, so that all must be given back."""
        return self.now >= self.end

    def having(self, trait):
        return [it for it in self.devices.values() if getattr(it, trait)]

    def rng(self, purpose):
        """Each purpose has its own, so leaving one thing out changes nothing else."""
        return random.Random(f"{self.scenario['seed']} {purpose}")

    def local(self, instant=None):
        return datetime.fromtimestamp(self.now if instant is None else instant, self.zone)

    def next_time(self, hour):
        """Return the instant at which the local clock next shows this hour."""
        time = self.local().replace(hour=hour, minute=0, second=0, microsecond=0, fold=0)
        return (time if time.timestamp() > self.now else time + timedelta(days=1)).timestamp()

    def note(self, text):
        self.diary.append((self.now, text))

    def count_energy(self):
        if hours := (self.now - self._counted_at) / HOUR:
            self._counted_at = self.now
            self.grid.imported_kwh += max(self.grid.kw, 0) * hours
            for device in self.devices.values():
                device.run_for(hours)

    def flow(self):
        """Work out each power afresh."""
        self.count_energy()
        self.house_kw = self.house.kw_at(self.now)
        for device in (*self._consumers, *self._sources):
            device.kw = device.wanted_kw()
        self.use_kw = self.house_kw + sum(it.kw for it in self._consumers)
        kw = self.use_kw + sum(it.kw for it in (*self._sources, *self.batteries))
        # Each battery follows the meter by itself, and takes the other for a part of the house.
        for gain in (0.5, 1, 1) if len(self.batteries) > 1 else (1,):
            for battery in self.batteries:
                step = gain * (battery.beside(kw - battery.kw) - battery.kw)
                battery.kw += step
                kw += step
        for source in self._sources:
            others_kw = kw - source.kw
            source.kw = source.beside(others_kw)
            kw = others_kw + source.kw
        self.grid.kw = kw

    async def async_connect(self, hass):
        for device in self.devices.values():
            for setting in device.settings:
                await setting.async_add_to(hass)
        self.hass = hass
        self.tariff.show()
        for sensor in self.sensors.values():
            sensor.show_now()

    def disconnect(self):
        self.hass = None
        for device in self.devices.values():
            for setting in device.settings:
                setting.entity = None

    def begin(self, kind, tags, target=None):
        self.episodes = [it for it in self.episodes if self.now - it.until < 3 * DAY]
        self.episodes.append(episode := Episode(kind, frozenset(tags.split()), target, self.now))
        return episode

    def lately(self, tags, seconds=0, targets=None):
        """Return the troubles with one of these tags that last, or did so many seconds ago."""
        since = self.now - seconds
        tags = tags.split()
        return [
            it
            for it in self.episodes
            if it.until >= since
            and not it.tags.isdisjoint(tags)
            and (targets is None or it.target in targets)
        ]

    def controlled_for(self, seconds):
        return bool(self.control) and self.now - self.control_since >= seconds

    @cached_property
    def seeing_seconds(self):
        """How long the sensors of the flows may take to show a change, and be believed."""
        names = self.flow_sensors | {f"{it.name}_plug" for it in self.loads}
        return max(it.seconds for it in self.sensors.values() if it.name in names) + MINUTE

    @cached_property
    def flow_sensors(self):
        return {"load", "grid", *(f"{name}_power" for name in self.devices)} & self.sensors.keys()
