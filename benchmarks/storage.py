"""Measure how long a year of history keeps the event loop waiting; see docs/results.md."""

import asyncio
import gc
import time
from collections.abc import Awaitable
from statistics import median
from tempfile import TemporaryDirectory
from types import MappingProxyType

import numpy as np
from homeassistant.config_entries import SOURCE_USER, ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import issue_registry as ir
from homeassistant.util import dt as dt_util

from custom_components.dynamic_storage.const import DOMAIN
from custom_components.dynamic_storage.coordinator import DynamicStorageCoordinator
from custom_components.dynamic_storage.engine.series import DAY, Series
from custom_components.dynamic_storage.home import archive
from custom_components.dynamic_storage.live.settings import EntrySettings
from custom_components.dynamic_storage.support.files import StoreName, open_store
from custom_components.dynamic_storage.support.packing import packed
from custom_components.dynamic_storage.support.storage import encode_part

RUNS = 7
ENTRY = ConfigEntry(
    data={
        "source": {"kind": "entity", "entity_id": "sensor.price"},
        "home": {"level_entity": "sensor.level", "load_entity": "sensor.load"},
    },
    discovery_keys=MappingProxyType({}),
    domain=DOMAIN,
    minor_version=1,
    options={"battery": {"capacity_kwh": 10}},
    source=SOURCE_USER,
    subentries_data=None,
    title="Benchmark",
    unique_id=None,
    version=1,
)


def _year(slot_seconds: int) -> Series:
    now = int(time.time()) // DAY * DAY
    edges = np.arange(now - archive.KEPT_DAYS * DAY, now + 1, slot_seconds)
    return Series.from_edges(edges, np.random.default_rng(1).random(len(edges) - 1).round(5))


def _coordinator(hass: HomeAssistant) -> DynamicStorageCoordinator:
    return DynamicStorageCoordinator(hass, ENTRY, EntrySettings.from_entry(ENTRY))


async def _store_a_year(hass: HomeAssistant, slot_seconds: int) -> None:
    empty, power = _coordinator(hass), archive.thinned(_year(900), time.time())
    prices = encode_part(empty.prices)
    prices["import"] |= dict.fromkeys(("price", "export", "hint"), packed(_year(slot_seconds)))
    home = dict.fromkeys(("load", "solar", "solar_forecast"), archive.packed(power).as_json())
    await open_store(hass, ENTRY.entry_id, StoreName.HISTORY).async_save(
        {"prices": prices, "home": encode_part(empty.home) | home, "journal": {"entries": []}}
    )


async def _timed(work: Awaitable[None]) -> tuple[float, float]:
    """Return the milliseconds that the work took, and the longest that the loop had to wait."""
    task, longest = asyncio.ensure_future(work), 0.0
    began = last = time.perf_counter()
    while not task.done():
        await asyncio.sleep(0.001)
        longest, last = max(longest, time.perf_counter() - last), time.perf_counter()
    await task
    return 1000 * (last - began), 1000 * longest


async def _measure(folder: str) -> None:
    hass = HomeAssistant(folder)
    dr.async_setup(hass)
    for registry in (dr, er, ir):
        await registry.async_load(hass)
    gc.freeze()  # Sweeping Home Assistant's own modules is no cost of ours.
    print(
        "| Price slots | Work | Takes | Longest wait of the loop | Share |\n|---|---|---|---|---|"
    )
    for minutes in (60, 15, 5):
        await _store_a_year(hass, 60 * minutes)
        times: dict[str, list[tuple[float, float]]] = {"restore": [], "save": []}
        for run in range(RUNS):
            coordinator = _coordinator(hass)
            times["restore"].append(await _timed(coordinator.async_restore([])))
            assert len(coordinator.prices.prices(dt_util.utcnow()).price) > 365 * 24
            coordinator.journal.record(int(time.time()) + 3600 * run, 0, None, 0.0)  # A change.
            times["save"].append(await _timed(coordinator.stores.history.async_save(whole=True)))
        for name, runs in times.items():
            whole, wait = (median(column) for column in zip(*runs, strict=True))
            print(
                f"| {minutes} min | {name} | {whole:.0f} ms | {wait:.0f} ms | {wait / whole:.0%} |"
            )
    await hass.async_stop(force=True)


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        asyncio.run(_measure(name))
