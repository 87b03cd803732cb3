"""Whenever anything is in doubt, the battery goes back to its normal mode."""

import asyncio
import threading
from contextlib import contextmanager
from datetime import timedelta
from unittest.mock import patch

import pytest
from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.core import callback
from homeassistant.helpers import event
from homeassistant.util import dt as dt_util

from .simulation import EVENING, PAST_THE_TICK, RIDDEN_OUT_SECONDS

PACKAGE = "custom_components.dynamic_storage"


@pytest.fixture
async def charging(home):
    await home.async_start(control=True)
    assert home.battery.mode == "charge"
    return home


@contextmanager
def clock_set_back():
    true_time = dt_util.utcnow
    with (
        patch.object(dt_util, "utcnow", lambda: true_time() - timedelta(hours=3)),
        patch.object(event, "time_tracker_timestamp", lambda: dt_util.utcnow().timestamp()),
    ):
        yield


async def test_switching_control_off_releases_and_then_leaves_the_battery_alone(charging):
    await charging.async_call("switch.control", "turn_off")
    assert charging.battery.mode == "normal"

    calls = charging.battery.calls[:]
    await charging.async_run(minutes=10)
    assert charging.battery.calls == calls


async def test_unloading_releases(charging):
    await charging.async_unload()
    assert (charging.battery.mode, charging.notices) == ("normal", {})


async def test_removal_releases(charging, hass):
    await charging.async_wait(hass.config_entries.async_remove(charging.entry.entry_id))
    assert charging.battery.mode == "normal"


async def test_shutdown_releases_before_other_integrations_stop(charging, hass):
    @callback
    def stop_the_inverters_integration(_):
        charging.battery.refusing = True

    hass.bus.async_listen_once(EVENT_HOMEASSISTANT_STOP, stop_the_inverters_integration)
    await charging.async_wait(hass.async_stop())

    assert charging.battery.refusing
    assert charging.battery.mode == "normal"


async def test_a_shutdown_that_cannot_wait_for_the_battery_saves_and_warns(
    charging, hass, hass_storage
):
    await charging.async_run(minutes=10)
    charging.battery.answering.clear()
    await charging.async_wait(hass.async_stop())

    stored = hass_storage[f"dynamic_storage.{charging.entry.entry_id}.state"]["data"]
    ledger = hass_storage[charging.store_key("ledger")]["data"]
    assert ledger["accounts"]["control"]["owes_normal"]
    assert stored["savings"]["until"] > 0
    assert "not_released" in charging.notices


async def test_a_failed_release_is_retried_though_the_clock_was_set_back(charging):
    charging.battery.refusing = True
    await charging.async_call("switch.control", "turn_off")
    charging.battery.refusing = False
    assert charging.battery.mode == "charge"

    with clock_set_back():
        await charging.async_run(minutes=5)
    assert charging.battery.mode == "normal"


async def test_a_clock_that_is_set_back_does_not_stretch_an_override(home):
    await home.async_start(EVENING, control=True)
    await home.async_act("override", mode="charge", duration={"minutes": 10})
    with clock_set_back():
        await home.async_run(minutes=11)
        assert (home.status, home.battery.mode != "charge") == ("controlling", True)


async def test_a_failure_to_save_keeps_neither_the_release_nor_the_unload_back(charging, caplog):
    with patch(f"{PACKAGE}.home.home.StoredHome", side_effect=RuntimeError("a bug")):
        await charging.async_unload()
    assert (charging.battery.mode, charging.notices) == ("normal", {})
    assert "a bug" in caplog.text


async def test_a_level_that_comes_and_goes_does_not_restart_the_charge_each_time(home):
    await home.async_start(control=True)
    for level in ("unavailable", None) * 6:
        await home.async_show(level=level)
        await home.async_run(seconds=20)
    assert home.battery.calls.count(("charge", True)) == 1


@pytest.mark.parametrize(
    "step",
    [
        "live.planner.make_plan",
        "live.decider.decide",
        "prices.PriceProvider.async_update",
        "prices.PriceProvider.prices",
        "home.home.Home.async_update",
        "home.home.Home.sample",
    ],
)
async def test_an_exception_releases_is_logged_once_and_passes(charging, caplog, step):
    with patch(f"{PACKAGE}.{step}", side_effect=RuntimeError("a bug")):
        await charging.async_show(price=0.09)
        await charging.async_run(minutes=2)
        assert (charging.status, charging.battery.mode) == ("error", "normal")
        since, logged = charging.now, caplog.text.count("Traceback")
        await charging.async_run(minutes=6)
        assert {sample.mode for sample in charging.during(since)} == {"normal"}
        assert sum(instant > since for instant in charging.battery.called_at) <= 2
        assert caplog.text.count("Traceback") == logged
        assert "error" in charging.notices
        assert charging.state("switch.control").state == "on"

    await charging.async_run(minutes=2)
    assert (charging.status, charging.battery.mode) == ("controlling", "charge")
    assert charging.notices == {}


@pytest.mark.parametrize("step", ["live.planner.expect", "savings.SavingsTracker.record"])
async def test_an_exception_that_no_decision_rests_on_moves_nothing(charging, caplog, step):
    charging.battery.calls.clear()
    with patch(f"{PACKAGE}.{step}", side_effect=RuntimeError("a bug")):
        await charging.async_show(price=0.09)
        await charging.async_run(minutes=8)
        assert (charging.status, charging.battery.calls) == ("controlling", [])
        assert caplog.text.count("Traceback") == 1
        assert set(charging.notices) == {"side_error"}

    await charging.async_run(minutes=2)
    assert charging.notices == {}


async def test_an_exception_in_the_controller_releases(charging):
    with patch(f"{PACKAGE}.devices.battery.monitor.Monitor.judge", side_effect=RuntimeError):
        await charging.async_run(minutes=2)
        assert (charging.status, charging.battery.mode) == ("error", "normal")


async def test_a_slot_without_a_price_releases_until_prices_are_back(charging):
    await charging.async_run(minutes=30)
    await charging.async_show(price="unavailable")
    await charging.async_run(seconds=3600 - charging.now % 3600 - 20)
    assert charging.battery.mode == "charge"
    await charging.async_run(seconds=20 + PAST_THE_TICK)
    assert (charging.status, charging.decision) == ("no_price", "unknown")
    assert charging.state("sensor.current_price").state == "unavailable"
    assert charging.battery.mode == "normal"

    await charging.async_show(price=None)
    assert charging.status == "controlling"


async def test_a_missing_level_is_ridden_out_briefly_and_then_releases(charging):
    await charging.async_show(level="unavailable")
    await charging.async_run(seconds=25)
    assert charging.battery.mode == "charge"

    await charging.async_run(seconds=RIDDEN_OUT_SECONDS - 25)
    assert (charging.status, charging.battery.mode) == ("no_level", "normal")


async def test_late_sensors_cause_no_command_and_are_picked_up(home):
    home.world.readings = dict.fromkeys(("level", "price", "load"), "unavailable")
    home.battery.level_kwh = 8.0
    await home.async_start(control=True)
    await home.async_run(minutes=3)
    assert (home.entry.state, home.status) == (ConfigEntryState.LOADED, "no_level")
    assert (home.battery.calls, home.notices) == ([], {})

    await home.async_show(level=None, price=None, load=None)
    assert home.battery.mode == "charge"


async def test_a_restart_after_a_crash_cleans_up_before_there_is_any_data(charging, hass_storage):
    await charging.async_crash(hass_storage)
    assert charging.battery.mode == "charge"

    await charging.async_show(level="unavailable", price="unavailable")
    await charging.async_set_up()
    assert charging.battery.mode == "normal"


async def test_cleaning_up_waits_for_the_batterys_own_integration(charging, hass_storage):
    await charging.async_crash(hass_storage)
    charging.battery.refusing = True
    charging.freezer.move_to(EVENING)
    await charging.async_set_up()
    await charging.async_call("switch.control", "turn_off")
    assert (charging.status, charging.battery.mode) == ("command_failed", "charge")

    charging.battery.refusing = False
    await charging.async_run(minutes=5)
    assert (charging.status, charging.battery.mode) == ("advising", "normal")


async def test_set_up_does_not_wait_for_prices(home):
    await home.async_prepare()
    with patch(f"{PACKAGE}.prices.PriceProvider.async_update", lambda *_, **__: asyncio.Future()):
        await home.async_set_up()
        assert home.status == "starting"
        await home.async_unload()


async def test_a_fetch_that_hangs_delays_neither_the_end_of_a_mode_nor_a_release(home):
    home.battery.level_kwh = 9.0
    await home.async_start(control=True)
    assert home.battery.mode == "charge"
    with patch(f"{PACKAGE}.prices.PriceProvider.async_update", lambda *_, **__: asyncio.Future()):
        await home.async_run(minutes=15)
        assert (home.battery.percent, home.battery.mode) == (100, "hold")

        await home.async_run(minutes=46)
        assert (home.status, home.battery.mode) == ("no_price", "normal")


async def test_a_planner_that_hangs_cannot_keep_the_last_slots_mode(home):
    done, home.battery.level_kwh = threading.Event(), 1.0
    await home.async_start(control=True)
    await home.async_run(minutes=59)
    with patch(f"{PACKAGE}.live.planner.make_plan", lambda *_: done.wait()):
        try:
            home.loop.waits_for_executor = False
            await home.async_run(seconds=60 + PAST_THE_TICK)
            assert home.battery.mode == "charge"
            await home.async_run(minutes=1)
            assert home.battery.mode == "normal"
        finally:
            done.set()
            home.loop.waits_for_executor = True
            await home.async_settle()


async def test_control_off_during_a_slow_command_still_ends_in_normal_mode(home):
    await home.async_start()
    home.battery.answering.clear()
    for service in ("turn_on", "turn_off"):
        await home.async_call("switch.control", service)
    home.battery.answering.set()
    await home.async_run(seconds=5)

    assert (home.battery.mode, home.battery.were_both_on) == ("normal", False)
