"""Whatever fails, the load is left free to run, and the battery does not feed it by accident."""

import json

import pytest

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


@pytest.mark.parametrize("trouble", ["stale", "error", "bug", "off", "unload", "removed"])
async def test_it_is_set_free(hass, home, car, held, lose_prices, monkeypatch, trouble):
    package = "custom_components.dynamic_storage"
    if trouble == "stale":
        await lose_prices()
    elif trouble == "error":
        monkeypatch.setattr(f"{package}.decider.decide_loads", _fail)
    elif trouble == "bug":
        monkeypatch.setattr(f"{package}.loads.flexible.FlexibleLoad._outcome", _fail)
    elif trouble == "off":
        await home.async_call("switch.control", "turn_off")
    elif trouble == "unload":
        await home.async_unload()
    else:
        hass.config_entries.async_remove_subentry(home.entry, car.subentry.subentry_id)
    await home.async_run(minutes=5)
    assert car.is_free
    assert "load_not_released" not in home.notices
    if trouble in ("stale", "error", "bug"):
        assert home.battery.mode == "hold"


async def test_after_a_crash_the_owners_current_comes_back(home, car, held, hass_storage):
    await home.async_crash(hass_storage)
    await home.async_show(price="unavailable")
    hass_storage.pop(home.store_key("history"))
    await home.async_set_up()
    await home.async_run(minutes=5)
    assert car.is_free


async def test_what_was_charged_during_a_restart_counts(home, start, car, plug_in):
    await start(car.async_add_as(), at=oclock(23))
    await plug_in()
    await home.async_unload()
    await home.async_run(minutes=30)
    await home.async_set_up()
    await home.async_run(minutes=15)
    assert car.status[0] == "waiting"
    await home.async_run(until=oclock(31))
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
