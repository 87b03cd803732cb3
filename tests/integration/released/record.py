"""Writes this version's files for the upgrade test. Run it on each release's commit:

scripts/test tests/integration/released/record.py
"""

import json
from pathlib import Path

import pytest
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.json import json_dumps
from homeassistant.loader import async_get_integration

from custom_components.dynamic_storage.const import DOMAIN

from ...flow.dialog import Dialog
from ..ways import OPTIONS, WAYS
from ..world import oclock
from .scene import DAYS, FOLDER, OWNERS_NUMBERS, async_shown, made_up_world


@pytest.fixture
def hass_storage():
    """Take the place of the fixture that keeps stores in memory."""


@pytest.fixture
def hass_config_dir(hass_tmp_config_dir):
    return hass_tmp_config_dir


async def live_for_days(home, **control):
    """Set up through the flow, advise for half of the days, and be in control for the rest."""
    home.world, home.longest_step, sensors = made_up_world(), 300, home.sensors
    home.add_entry(data={"home": {}})
    home.report()
    await home.hass.config_entries.async_remove(home.entry.entry_id)
    home.entry = await Dialog(home.hass).add(
        prices={"entity_id": sensors["price"], "fee": 0.05},
        home={f"{role}_entity": sensors[role] for role in ("level", "load", "solar")},
        battery={"capacity_kwh": 10, "charge_kw": 4},
        **control,
    )
    await home.async_call("number.reserve", "set_value", value=15)
    await home.async_call("select.strategy", "select_option", option="deta_i")
    await home.async_run(hours=12 * DAYS)
    await home.async_call("switch.control", "turn_on")
    await home.async_run(until=oclock(0))


async def write(home, name, *, crash):
    """Keep the files as a crash or a clean stop leaves them, and what a restart shows of them."""
    hass, battery = home.hass, home.battery
    if not crash:
        await home.async_unload()
    paths = {
        store: Path(hass.config.path(".storage", home.store_key(store)))
        for store in ("state", "history")
    }
    files = {store: path.read_text() for store, path in paths.items()}
    scene = {
        "now": home.now,
        "battery": {"level_kwh": battery.level_kwh, "settings": dict(battery.settings)},
        "registry_ids": {
            number.entity_id: er.async_get(hass).async_get(number.entity_id).id
            for number in (battery.power, battery.target)
        },
        "entry": json.loads(json_dumps(home.entry.as_dict())),
    }
    if crash:
        await home.async_unload()
    for store, path in paths.items():
        path.write_text(files[store])
    await home.async_set_up()
    scene["shown"] = await async_shown(home, oclock(0))

    folder = FOLDER / str((await async_get_integration(hass, DOMAIN)).version) / name
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "scene.json").write_text(f"{json.dumps(scene)}\n")
    for store, text in files.items():
        (folder / store).write_text(text)


async def test_a_power_cut_in_mid_charge(home):
    battery = home.battery
    battery.settings |= OWNERS_NUMBERS
    await home.async_build(oclock(-24 * DAYS))
    numbers = {
        "charge_power_number": battery.power.entity_id,
        "charge_target_number": battery.target.entity_id,
    }
    await live_for_days(
        home,
        user={"battery": "select"},
        select={"mode_select": battery.select.entity_id},
        modes=OPTIONS | {"numbers": numbers},
    )
    while battery.mode != "charge" or battery.settings["target"] == OWNERS_NUMBERS["target"]:
        await home.async_run(minutes=10)
    assert not battery.settings.items() & OWNERS_NUMBERS.items()
    await write(home, "mid_charge", crash=True)


async def test_a_restart_in_an_override(home):
    await home.async_build(oclock(-24 * DAYS))
    actions = (await WAYS["actions"](home.hass, home.battery))["actions"]
    await live_for_days(home, user={"battery": "actions"}, actions=actions)
    await home.async_run(until=oclock(18))
    await home.async_act("override", mode="charge", duration={"hours": 1}, target_level=99)
    await home.async_run(minutes=5)
    assert home.battery.mode == "charge"
    await write(home, "override", crash=False)
