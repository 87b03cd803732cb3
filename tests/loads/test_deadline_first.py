"""Whatever fails, the load runs in time and within the limit, and the battery keeps out."""

import json

import pytest
from homeassistant.config_entries import ConfigEntryDisabler

from custom_components.dynamic_storage.devices.loads.flexible import FlexibleLoad
from custom_components.dynamic_storage.diagnostics import async_get_config_entry_diagnostics

from ..integration.sensors import Pace
from ..integration.world import oclock

pytestmark = pytest.mark.usefixtures("no_outlook")


def _fail(*_):
    raise RuntimeError


@pytest.fixture(params=["paused", "limited"])
async def held(request, home, start, car, plug_in):
    """A car that is paused, or runs at a lower current than its owner's."""
    limited = request.param == "limited"
    planning = {"import_limit_kw": 8} if limited else {}
    home.battery.level_kwh, car.pace = 10, Pace(every=30)
    await start(
        car.async_add_as(),
        at=oclock(25.85 if limited else 18.85),
        published_at=None,
        planning=planning,
    )
    await plug_in()
    assert (car.is_free, car.settings["on"]) == (False, limited)
    home.longest_step = 60


@pytest.mark.parametrize("way", ["off", "disabled", "load_removed", "entry_removed"])
async def test_the_owners_settings_come_back(hass, home, car, held, way):
    entries, entry_id = hass.config_entries, home.entry.entry_id
    if way == "off":
        await home.async_call("switch.control", "turn_off")
    elif way == "disabled":
        await home.async_wait(entries.async_set_disabled_by(entry_id, ConfigEntryDisabler.USER))
    elif way == "load_removed":
        entries.async_remove_subentry(home.entry, car.subentry.subentry_id)
    else:
        await home.async_wait(entries.async_remove(entry_id))
    await home.async_run(minutes=2)
    assert (car.is_free, home.notices) == (True, {})


@pytest.mark.parametrize("trouble", ["stale", "error"])
async def test_without_a_plan_it_runs_within_the_limit(
    home, car, held, lose_prices, monkeypatch, trouble
):
    limited = car.settings["on"]
    if trouble == "stale":
        await lose_prices()
    else:
        monkeypatch.setattr("custom_components.dynamic_storage.live.decider.decide_loads", _fail)
    await home.async_run(minutes=9)
    assert car.settings == {"on": True, "amps": 10 if limited else 16}
    assert home.battery.mode == "hold"


async def test_a_fault_of_its_own_leaves_it_as_it_is(home, car, held, monkeypatch):
    calls = len(car.calls)
    monkeypatch.setattr(FlexibleLoad, "claims", _fail)
    await home.async_run(minutes=3)
    assert (car.status, len(car.calls)) == (("failed", "error"), calls)


@pytest.mark.parametrize("crash", [False, True])
async def test_a_restart_switches_nothing(home, car, held, hass_storage, crash):
    calls = len(car.calls)
    await (home.async_crash(hass_storage) if crash else home.async_unload())
    await home.async_show(price="unavailable")
    await home.async_set_up()
    await home.async_run(minutes=4)
    assert (len(car.calls), home.notices_seen) == (calls, set())

    await home.async_call("switch.control", "turn_off")
    await home.async_run(minutes=1)
    assert car.is_free


async def test_what_was_charged_during_a_restart_counts(home, start, car, plug_in):
    await start(car.async_add_as(), at=oclock(25))
    await plug_in()
    await home.async_unload()
    await home.async_run(minutes=30)
    await home.async_set_up()
    await home.async_run(hours=2)
    assert 20 <= car.kwh < 20.6


async def test_with_control_off_nothing_is_sent_or_saved(home, start, car, plug_in):
    await start(car.async_add_as(), control=False)
    await plug_in()
    await home.async_run(minutes=20)
    assert (car.status, car.calls) == (("free", "control_off"), [])
    assert float(car.state("sensor.saved").state) == 0


async def test_a_charger_that_refuses_gets_a_notice(home, start, car, plug_in):
    await start(car.async_add_as())
    await plug_in()
    car.refusing = True
    await car.async_call("switch.now", "turn_on")
    await home.async_run(minutes=16)
    assert car.status == ("failed", "command_failed")
    assert (
        "no answer from the cloud"
        in home.notices["load_command_failed"].translation_placeholders["cause"]
    )
    await home.async_unload()
    assert home.notices.keys() == {"load_not_released"}

    car.refusing = False
    await home.async_set_up()
    await home.async_run(minutes=3)
    assert (car.is_free, home.notices) == (True, {})


async def test_a_pause_that_is_ignored_keeps_the_battery_out(home, start, car, plug_in):
    car.loses = lambda: True
    await start(car.async_add_as())
    await plug_in()
    since = home.now
    await home.async_run(minutes=45)
    assert "load_command_ignored" in home.notices
    assert min(it.battery_kw for it in home.during(since)) == 0


async def test_what_a_charger_refuses_without_a_car_is_made_up_for(home, start, car, plug_in):
    await start(car.async_add_as())
    await plug_in()
    car.refusing = True
    car.unplug()
    await home.async_run(minutes=30)
    await home.async_call("switch.control", "turn_off")
    assert (car.status[0], home.notices_seen) == ("idle", set())
    car.refusing, car.plugged = False, True
    await home.async_run(minutes=3)
    assert car.is_free


async def test_a_damaged_store_sets_it_free(home, start, car, plug_in, hass_storage):
    await start(car.async_add_as())
    await plug_in()
    await home.async_crash(hass_storage)
    hass_storage[home.store_key("state")]["data"] = []
    await home.async_set_up()
    await home.async_run(minutes=2)
    assert car.is_free


async def test_a_battery_that_is_only_advised_on_stays_so(home, start, car, plug_in):
    await start(car.async_add_as(), commands={"method": "advice"})
    await plug_in()
    assert (home.status, car.status[0], home.battery.calls) == ("advising", "waiting", [])
    assert not any(event["control"] for event in home.events)


async def test_the_diagnostics_hold_the_loads_without_their_actions(
    hass, home, start, car, plug_in
):
    await start(car.async_add_as("actions"))
    await plug_in()
    report = await async_get_config_entry_diagnostics(hass, home.entry)
    (load,) = report["state"]["loads"].values()
    assert (load["status"], load["commands"][-1]["mode"]) == ("waiting", "paused")
    assert "car.command" not in json.dumps(report, allow_nan=False)


async def test_a_load_that_is_added_during_a_reload_is_not_missed(hass, home, car, monkeypatch):
    forward = hass.config_entries.async_forward_entry_setups

    async def add_meanwhile(*arguments):
        if not car.subentry:
            await car.async_add_as()
        await forward(*arguments)

    monkeypatch.setattr(hass.config_entries, "async_forward_entry_setups", add_meanwhile)
    await home.async_prepare()
    await home.async_wait(hass.config_entries.async_setup(home.entry.entry_id))
    await home.async_run(seconds=5)
    assert car.status == ("idle", "unplugged")
