"""Prints what a home with every feature and a year behind it writes a day; see docs/storage.md.

scripts/test -s tests/integration/measure_wear.py
"""

import json
import os
from collections import Counter
from datetime import timedelta

import numpy as np
import pytest
from homeassistant.helpers.storage import Store

from custom_components.dynamic_storage.engine.series import DAY, Series
from custom_components.dynamic_storage.support.packing import packed

from .released.record_whole_home import home, set_up
from .released.scene import DAYS
from .world import local, oclock

__all__ = ["home"]

MEASURED_DAYS = int(os.environ.get("DAYS", "4"))
PAST_DAYS = 365


def age(home, stored):
    """Add a year of savings, of the slots that they were counted on, and of the journal's week."""
    state, history = (stored[home.store_key(name)]["data"] for name in ("state", "history"))
    random = np.random.default_rng(0).random
    for ago in range(1, PAST_DAYS):
        day = (local(home.now) - timedelta(ago)).date().isoformat()
        state["savings"]["parts"]["days"][day] = " ".join(map(str, random(5).round(10)))
    edges = np.arange(home.now - PAST_DAYS * DAY, home.now - 900, 900) // 900 * 900
    for name in history["counted"]["slots"]:
        year = Series.from_edges(edges, random(len(edges) - 1).round(4))
        history["counted"]["slots"][name] = packed(year)
    week = edges[-7 * 96 :].tolist()
    history["journal"]["entries"] = [[it - 900, it, "hold", *random(3).tolist()] for it in week]


@pytest.mark.timeout(3600)
async def test_the_writes_of_each_day(home, hass_storage, no_outlook):
    await set_up(home)
    await home.async_unload()
    age(home, hass_storage)
    await home.async_set_up()
    await home.async_call("switch.control", "turn_on")
    home.longest_step = 900
    writes, sizes = Counter(), Counter()
    write = Store._async_write_data.side_effect

    async def count(store, data):
        await write(store, data)
        if home.entry.entry_id in store.key:
            name = store.key.rpartition(".")[2]
            writes[name] += 1
            sizes[name] += len(json.dumps(hass_storage[store.key], indent=2))

    Store._async_write_data.side_effect = count
    for name in ("state", "history"):
        print(f"\n{name}: {len(json.dumps(hass_storage[home.store_key(name)], indent=2))} bytes")
    for day in range(MEASURED_DAYS):
        midnight = 24 * (day - DAYS)
        await home.async_run(until=oclock(midnight + 8))
        home.car.unplug()
        await home.async_run(until=oclock(midnight + 18))
        home.car.percent = 40.0
        home.car.plug_in()
        home.dishwasher.armed = True
        await home.async_run(until=oclock(midnight + 24))
        files = ", ".join(f"{it} {writes[it]} x, {sizes[it] // 1000} kB" for it in sorted(sizes))
        print(f"Day {day + 1}: {sizes.total() / 1e6:.2f} MB: {files}", flush=True)
        writes.clear()
        sizes.clear()
    assert "switched_too_often" not in home.notices_seen
