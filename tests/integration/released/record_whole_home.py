"""Writes this version's files with every feature in use. Run it on each release's commit:

scripts/test tests/integration/released/record_whole_home.py
"""

import copy
import json

import pytest
from homeassistant.config_entries import ConfigSubentry
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.json import json_dumps
from homeassistant.loader import async_get_integration

from custom_components.dynamic_storage.const import DOMAIN

from ...peaks.charges import FLANDERS, NORWAY, options
from ..ways import WAYS
from ..world import local, oclock
from .scene import DAYS, FOLDER, async_last_what_if, async_page, stores_of
from .whole_home import WholeHome


@pytest.fixture
def hass_storage():
    """Take the place of the fixture that keeps stores in memory."""


@pytest.fixture
def hass_config_dir(hass_tmp_config_dir):
    return hass_tmp_config_dir


@pytest.fixture
async def home(hass, enable_custom_integrations, freezer, monkeypatch):
    monkeypatch.setattr("freezegun.api.call_stack_inspection_limit", 0)
    home = WholeHome(hass, freezer)
    yield home
    await home.async_close()


async def set_up(home):
    home.battery.late_seconds = home.second.late_seconds = 5
    await home.async_prepare(
        oclock(-24 * DAYS),
        way="select",
        history_days=3,
        battery={"capacity_kwh": 11},
        planning={"import_limit_kw": 17, "training_days": 7},
        peaks=options(home, FLANDERS, NORWAY),
        solar={
            "method": "entities",
            "export_entity": "number.home_export_limit",
            "production_entity": "number.home_output",
            "export_solar_only": True,
        },
    )
    await home.async_add_devices()
    shed = {
        "home": {
            "level_entity": "sensor.shed_level",
            "battery_power_entity": "sensor.shed_power",
            "charging_is_positive": True,
            "load_includes_battery": True,
        },
        "control": await WAYS["select"](home.hass, home.second),
        "battery": {"capacity_kwh": 10},
    }
    subentry = ConfigSubentry(data=shed, subentry_type="battery", title="Shed", unique_id=None)
    home.hass.config_entries.async_add_subentry(home.entry, subentry)
    await home.async_set_up()


async def live_for_days(home):
    await home.async_call("number.reserve", "set_value", value=15)
    await home.async_call("select.strategy", "select_option", option="deta_i")
    await home.async_call("button.test_battery", "press")
    while home.state("sensor.battery_test").state == "running":
        await home.async_run(minutes=1)
    home.longest_step = 600
    await home.async_call("switch.control", "turn_on")
    await home.async_call("number.full_charge_interval", "set_value", value=14)
    await home.async_run(until=oclock(-4))
    home.car.plug_in()
    home.dishwasher.armed = True
    await home.async_run(until=oclock(8))
    home.car.unplug()
    await home.async_run(until=oclock(11.5))


async def get_busy(home):
    """Leave every device in mid-action."""
    home.longest_step = 60
    await home.car.async_call("time.ready_by", "set_value", time="16:00")
    home.car.plug_in()
    await home.dishwasher.async_call("time.ready_by", "set_value", time="04:00")
    await home.async_act("set_price", start=local(oclock(13)), end=local(oclock(15)), add=0.3)
    await home.async_act("set_price", start="18:00", end="19:00", export_price=0.2)
    await home.async_act("charge_by", target_level=80, time="17:00")
    await home.async_run(until=oclock(12.2))
    await home.heater.async_call("switch.skip", "turn_on")
    await home.async_act("override", mode="charge", duration={"hours": 1}, target_level=88)
    await home.async_run(until=oclock(12.7))
    home.dishwasher.armed = True
    await home.async_run(minutes=2)


def as_left(home):
    """Return the scene and the stores as they are now."""
    numbers = er.async_get(home.hass).entities.values()
    scene = {
        "devices": copy.deepcopy(home.memory()),
        "borrowed": sorted(home.still_borrowed()),
        "registry_ids": {it.entity_id: it.id for it in numbers if it.platform == "number"},
        "entry": json.loads(json_dumps(home.entry.as_dict())),
    }
    return scene, {name: path.read_text() for name, path in stores_of(home).items()}


async def write(home, page, name, scene, stores):
    """Keep the files, and what a restart shows of them."""
    for store, path in stores_of(home).items():
        path.write_text(stores[store])
    for device, memory in copy.deepcopy(scene["devices"]).items():
        vars(getattr(home, device)).update(memory)
    scene["now"] = home.now
    await home.async_set_up()
    scene["shown"] = await home.async_shown(oclock(0))
    scene["what_if"] = await async_last_what_if(page, home)
    await home.async_unload()
    await home.async_run(seconds=10)

    folder = FOLDER / str((await async_get_integration(home.hass, DOMAIN)).version) / name
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "scene.json").write_text(f"{json.dumps(scene)}\n")
    for store, text in stores.items():
        (folder / store).write_text(f"{json.dumps(json.loads(text))}\n")


async def test_a_power_cut_and_a_stop_with_every_feature_in_use(
    home, hass_ws_client, hass_admin_user
):
    await set_up(home)
    await live_for_days(home)
    async with async_page(home, hass_ws_client, hass_admin_user) as page:
        start = {"type": f"{DOMAIN}/what_if/start", "kind": "strategies", "days": 2}
        await page.send_json_auto_id(start)
        assert (await page.receive_json())["success"]
        while "what_if" not in stores_of(home):
            await home.async_run(seconds=10)
    await get_busy(home)

    killed = as_left(home)
    await home.async_unload()
    await home.async_run(seconds=10)
    stopped = as_left(home)
    async with async_page(home, hass_ws_client, hass_admin_user) as page:
        await write(home, page, "whole_home_stopped", *stopped)
        await write(home, page, "whole_home_killed", *killed)
    assert {"car_amps", "heater_on", "home_output", "home_power"} <= set(killed[0]["borrowed"])
