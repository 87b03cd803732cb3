"""Test my battery: what it finds, how it says so, and that it always lets go."""

import pytest
from homeassistant.components.persistent_notification import _async_get_or_create_notifications
from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.setup import async_setup_component

from custom_components.dynamic_storage.const import DOMAIN
from custom_components.dynamic_storage.diagnostics import async_get_config_entry_diagnostics

from .sensors import Pace
from .simulation import EVENING, NOON, sunshine
from .ways import WAYS

EVERY_MODE = {
    "way": "select",
    "commands": {
        "options": {"discharge": "normal"} | {it: it for it in ("charge", "hold", "idle", "export")}
    },
    "battery": {"allow_export": True},
}


async def results(home):
    """Press the button, wait for the end, and return each mode's outcome."""
    untouched = dict(home.battery.settings)
    await home.async_call("button.test_battery", "press")
    began = home.now
    while home.state("sensor.battery_test").state == "running":
        assert home.status == "testing"
        assert home.now - began < 3600
        await home.async_run(seconds=30)
    await home.async_run(minutes=2)
    assert home.battery.settings == untouched
    report = await async_get_config_entry_diagnostics(home.hass, home.entry)
    steps = report["state"]["battery_test"]["results"][""]
    return {mode: step["outcome"] for mode, step in steps.items()}


def notification(home):
    (shown,) = _async_get_or_create_notifications(home.hass).values()
    return shown["message"]


@pytest.mark.parametrize("way", WAYS)
async def test_it_works_for_every_way_of_driving_with_control_off(home, way):
    await home.async_start(EVENING, way=way)
    found = await results(home)
    assert set(found.values()) == {"works"}
    assert {it.mode for it in home.trace} == {"normal", *found} - {"discharge"}
    assert (home.status, home.state("sensor.battery_test").state) == ("advising", "works")
    assert "**Charge**: Works" in notification(home)
    assert home.charged_kwh() < 0.1
    assert not home.notices_seen


@pytest.mark.parametrize(
    "pace", [Pace(), Pace(every=300, lag=30), Pace(every=600, repeats=False)], ids=str
)
async def test_slow_sensors_are_waited_for(home, pace):
    home.pace = dict.fromkeys(("level", "battery_power"), pace)
    home.battery.poll_seconds, home.battery.late_seconds = 60, 20
    await home.async_start(EVENING, **EVERY_MODE)
    found = await results(home)
    assert (len(found), set(found.values())) == (5, {"works"})


@pytest.mark.parametrize(
    ("level", "stops", "expected"),
    [
        (10.0, {}, {"charge": "too_full"}),
        (9.0, {"full_kwh": 9.0}, {"charge": "too_full"}),
        (0.5, {}, dict.fromkeys(("export", "discharge"), "too_empty")),
        (
            1.8,
            {"floor_kwh": 2.0},
            dict.fromkeys(("hold", "export", "idle", "discharge"), "too_empty"),
        ),
    ],
)
async def test_a_battery_that_is_too_full_or_empty_is_not_blamed(home, level, stops, expected):
    home.battery.level_kwh = level
    vars(home.battery).update(stops)
    await home.async_start(EVENING, **EVERY_MODE)
    found = await results(home)
    assert found.items() >= expected.items()
    assert set(found.values()) <= {"works", *expected.values()}


async def test_the_sun_hides_only_hold(home):
    home.world.solar_kw = lambda instant: sunshine(instant) * 0.75
    await home.async_start(NOON, **EVERY_MODE)
    found = await results(home)
    assert (found.pop("hold"), set(found.values())) == ("unclear", {"works"})


async def test_a_battery_that_never_moves_passes_no_mode(home):
    home.battery.ignoring = True
    await home.async_start(EVENING, **EVERY_MODE)
    assert set((await results(home)).values()) == {"no_reaction"}
    assert "remote control" in notification(home)
    assert not home.notices


async def test_commands_that_are_lost_show_as_no_reaction(home):
    home.battery.losing = True
    await home.async_start(EVENING, way="actions")
    assert await results(home) == {
        "charge": "no_reaction",
        "hold": "no_reaction",
        "discharge": "works",
    }


async def test_a_refused_command_is_named(home):
    async def deliver(key, value):
        if (key, value) == ("mode", "charge"):
            raise ValueError("[not](http://allowed)")
        home.battery.apply(key, value)

    home.battery.deliver = deliver
    await home.async_start(EVENING, way="select")
    assert await results(home) == {"charge": "failed", "hold": "works", "discharge": "works"}
    assert "`[not](http://allowed)`" in notification(home)


async def test_without_a_power_sensor_the_level_shows_what_it_can(home):
    await home.async_start(EVENING, home={"battery_power_entity": None})
    found = await results(home)
    assert (found["charge"], found["hold"]) == ("works", "no_power_sensor")


async def test_it_keeps_to_the_fuse(home):
    await home.async_start(EVENING, planning={"import_limit_kw": 4})
    assert (await results(home))["charge"] == "unclear"
    assert home.charged_kwh() == 0


@pytest.mark.parametrize("grid_meter", [False, True])
async def test_a_reversed_sign_is_found_and_corrected_on_request(home, hass, grid_meter):
    sensors = {"load_entity": home.sensors["grid"], "load_includes_battery": True}
    assert await async_setup_component(hass, "repairs", {})
    await home.async_start(EVENING, home=sensors if grid_meter else {})
    data = dict(home.entry.data)
    hass.config_entries.async_update_entry(
        home.entry, data=data | {"home": data["home"] | {"charging_is_positive": False}}
    )
    await home.async_wait(hass.config_entries.async_reload(home.entry.entry_id))
    assert await results(home) == {"charge": "sign_reversed", "hold": "works", "discharge": "works"}

    repairs = repairs_flow_manager(hass)
    issue = {"issue_id": home.notices["sign_reversed"].issue_id}
    flow = await repairs.async_init(DOMAIN, data=issue)
    await home.async_wait(repairs.async_configure(flow["flow_id"], {}))
    await home.async_run(minutes=1)
    assert (home.entry.data, home.notices) == (data, {})
    assert home.state("sensor.battery_test").state == "works"
    assert set((await results(home)).values()) == {"works"}


@pytest.mark.parametrize("end", ["control", "level", "unload", "crash"])
async def test_it_ends_in_normal_mode_whatever_happens(home, hass_storage, end):
    await home.async_start(EVENING)
    await home.async_call("button.test_battery", "press")
    assert home.battery.mode == "charge"
    if end == "control":
        await home.async_call("switch.control", "turn_off")
    elif end == "level":
        await home.async_show(level="unavailable")
    else:
        await (home.async_unload() if end == "unload" else home.async_crash(hass_storage))
        await home.async_set_up()
    await home.async_run(minutes=1)

    assert home.battery.mode == "normal"
    assert home.state("sensor.battery_test").state == (
        "unknown" if end == "crash" else "interrupted"
    )


async def test_with_control_on_the_plan_takes_over_again(home):
    await home.async_start(control=True)
    await results(home)
    assert (home.status, home.battery.mode) == ("controlling", "charge")
