"""A simulated home's past: as an earlier run stored it, or as the recorder holds it."""

from statistics import fmean

import numpy as np
from homeassistant.components.recorder.models import StatisticMeanType
from homeassistant.components.recorder.statistics import async_import_statistics
from homeassistant.helpers.storage import Store
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)

from custom_components.dynamic_storage.engine.series import DAY, HOUR, Series
from custom_components.dynamic_storage.home.archive import packed
from custom_components.dynamic_storage.live.settings import EntrySettings
from custom_components.dynamic_storage.prices import PriceProvider
from custom_components.dynamic_storage.support.storage import encode_part


async def async_store_history(home, days):
    hass, world, settings = home.hass, home.world, EntrySettings.from_entry(home.entry)
    until = home.now - home.now % world.slot_seconds
    edges = np.arange(until - days * DAY, until + 1, world.slot_seconds)
    prices = PriceProvider(hass, settings.source, settings.tariff, days)
    if settings.source.entity_id:
        home.report(listed_since=int(edges[0]))
        await prices.async_update(dt_util.utcnow())

    def past(kw):
        if not kw:
            return packed(Series()).as_json()
        values = np.array([kw(start) for start in edges[:-1].tolist()], float)
        return packed(Series.from_edges(edges, values)).as_json()

    measured = {
        "version": 1,
        "sensors": settings.home.as_dict(),
        "history_days": days,
        "complete_until": 0,
        "load": past(world.load_kw),
        "solar": past(world.solar_kw),
        "solar_forecast": past(None),
    }
    parts = {"prices": encode_part(prices), "home": measured, "journal": {"entries": []}}
    await Store(hass, 1, home.store_key("history")).async_save(parts)


async def async_record(home, role, unit, value, days=7):
    """Leave hourly statistics, as a sensor with a state class does."""
    metadata = {
        "statistic_id": home.sensors[role],
        "source": "recorder",
        "name": None,
        "unit_of_measurement": unit,
        "unit_class": "power" if unit in ("W", "kW") else None,
        "has_sum": False,
        "mean_type": StatisticMeanType.ARITHMETIC,
    }
    until = home.now - home.now % HOUR
    rows = [
        {
            "start": dt_util.utc_from_timestamp(hour),
            "mean": fmean(map(value, range(hour, hour + HOUR, HOUR // 4))),
        }
        for hour in range(until - days * DAY, until, HOUR)
    ]
    async_import_statistics(home.hass, metadata, rows)
    await async_wait_recording_done(home.hass)
