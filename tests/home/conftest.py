from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from homeassistant.components.energy.data import async_get_manager

from custom_components.dynamic_storage.home import Home
from custom_components.dynamic_storage.home.config import HomeConfig
from custom_components.dynamic_storage.support.storage import restore_part

# Midnight at the test instance's home in California.
MIDNIGHT = datetime(2026, 3, 2, 8, tzinfo=UTC)
LEVEL, LOAD, SOLAR, BATTERY, CAR = (
    f"sensor.{name}" for name in ("level", "load", "solar", "battery", "car")
)
SOURCES = [
    {"type": "grid", "stat_energy_from": "sensor.bought", "stat_energy_to": "sensor.sold"},
    {"type": "solar", "stat_energy_from": "sensor.made", "config_entry_solar_forecast": None},
    {"type": "battery", "stat_energy_from": "sensor.taken", "stat_energy_to": "sensor.stored"},
    {"type": "gas", "stat_energy_from": "sensor.gas"},
]


async def set_dashboard(hass, sources):
    (await async_get_manager(hass)).data = {"energy_sources": sources, "device_consumption": []}


def hourly(series, first, hours):
    """Return the mean of each hour from `first` hours after midnight, None in gaps."""
    edges = int(MIDNIGHT.timestamp()) + 3600 * np.arange(first, first + hours + 1)
    return [None if np.isnan(kw) else round(kw, 2) for kw in series.means(edges, 0.99).tolist()]


class House:
    """Sensors, and a clock that ticks for a `Home` as the coordinator's does."""

    def __init__(self, hass):
        self.hass = hass
        self.now = MIDNIGHT
        self.home = None
        self.meters = {}

    def set(self, entity_id, value, unit=None, **attributes):
        self.hass.states.async_set(entity_id, value, {"unit_of_measurement": unit, **attributes})
        if self.home:
            self.home.observe(self.now)

    async def start(self, stored=None, days=28, limits=(), **config):
        config = HomeConfig.from_dict({"level_entity": LEVEL, "load_entity": LOAD, **config})
        self.home = Home(self.hass, config, 10, days, *limits)
        if stored:
            restore_part(self.home, stored)
        await self.home.async_update(self.now)
        return self.home

    def count(self, **kwh):
        for name, step in kwh.items():
            self.meters[name] = self.meters.get(name, 1000) + step
            attributes = {"unit_of_measurement": "kWh", "state_class": "total_increasing"}
            self.hass.states.async_set(f"sensor.{name}", round(self.meters[name], 6), attributes)

    async def run(self, minutes, **meters_kw):
        """Let time pass, with meters that report every five minutes."""
        for _ in range(minutes // 5):
            self.now += timedelta(minutes=5)
            self.count(**{name: kw / 12 for name, kw in meters_kw.items()})
            await self.home.async_update(self.now)


@pytest.fixture
async def house(hass):
    return House(hass)
