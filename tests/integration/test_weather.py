"""A home with electric heating, and a weather entity that was never chosen."""

import json
import math

import numpy as np
import pytest
from homeassistant.util import dt as dt_util

from custom_components.dynamic_storage.actions.history import History
from custom_components.dynamic_storage.engine.series import DAY, HOUR, Series
from custom_components.dynamic_storage.support.packing import packed

from ..home.weather_entity import Sky
from .test_diagnostics import download, replay
from .world import oclock, usual_price


def outdoors(instant):
    """Mild spells and cooler ones, and frost from eight in the morning."""
    return -10 if instant >= oclock(8) else 10 + 3 * math.sin((instant - oclock(0)) / DAY * 1.3)


async def start(home, hass_storage, **changes):
    home.world.load_kw = lambda instant: 0.05 + 0.02 * (15 - outdoors(instant))
    await home.async_prepare(oclock(1), history_days=14, **changes)
    edges = np.arange(oclock(1 - 14 * 24), oclock(1) + 1, HOUR)
    record = packed(Series.from_edges(edges, np.array([outdoors(it) for it in edges[:-1]])))
    stored = hass_storage[home.store_key("history")]["data"]
    stored["weather"] = {"version": 1, "entity_id": None, "celsius": record}
    return await Sky(outdoors).async_add(home.hass)


@pytest.mark.parametrize(("enabled", "least", "most"), [(True, 8.5, 10), (False, 0, 5.5)])
async def test_it_charges_for_the_frost_that_is_forecast(home, hass_storage, enabled, least, most):
    home.battery.level_kwh = 1.0
    home.world.price = lambda instant: (
        usual_price(instant) + 0.05 * (0 <= instant - oclock(0) < DAY)
    )
    await start(home, hass_storage, weather={"enabled": enabled})
    await home.async_set_up()
    await home.async_call("switch.control", "turn_on")
    home.longest_step = 600
    await home.async_run(hours=4)
    assert least <= home.battery.level_kwh <= most + 1e-6


async def test_diagnostics_and_the_backtest_have_the_temperature(home, hass_storage):
    await start(home, hass_storage)
    await home.async_set_up()
    await home.async_run(minutes=1)
    report = json.loads(await download(home))
    assert report["state"]["weather"] == "weather.home"
    assert report["last_decision"]["planned_on"]["temperature"]["value"][-1] == -10
    replayed, recorded = replay(report["last_decision"])
    assert replayed == recorded
    records, _ = History.of(home.entry.runtime_data, dt_util.utcnow()).latest(None)
    assert records.temperature_c == pytest.approx([outdoors(it) for it in records.start], abs=0.01)


async def test_a_weather_service_that_hangs_holds_up_no_decision(home, hass_storage, caplog):
    sky = await start(home, hass_storage)
    sky.fault = "hangs"
    await home.async_set_up()
    await home.async_run(seconds=10)
    assert home.entry.runtime_data.data.decision
    await home.async_run(seconds=30)
    assert "Could not read the weather forecast: TimeoutError" in caplog.text
