"""Entries and stores as each release wrote them. `released/record.py` says how they are made."""

import json
from pathlib import Path

import pytest
from pytest_homeassistant_custom_component.common import RegistryEntryWithDefaults, mock_registry

from .released.scene import (
    FOLDER,
    OWNERS_NUMBERS,
    async_last_what_if,
    async_page,
    async_shown,
    made_up_world,
    stores_of,
)
from .released.whole_home import WholeHome
from .world import oclock

RELEASES = sorted(path.parent.name for path in FOLDER.glob("*/mid_charge"))
WHOLE_HOMES = sorted(f"{path.parent.name}/{path.name}" for path in FOLDER.glob("*/whole_home_*"))
STORES = ("state", "history")
ENTRY_FIELDS = ("entry_id", "title", "version", "minor_version", "unique_id", "data", "options")


@pytest.fixture
def hass_storage():
    """Take the place of the fixture that keeps stores in memory."""


@pytest.fixture
def hass_config_dir(hass_tmp_config_dir):
    return hass_tmp_config_dir


def file(home, store):
    return Path(home.hass.config.path(".storage", home.store_key(store)))


def register_numbers(home, scene):
    """The stores know the owner's numbers by their ids in the registry."""
    numbers = {
        entity_id: RegistryEntryWithDefaults(
            entity_id=entity_id, id=known_as, platform="number", unique_id=entity_id.split(".")[1]
        )
        for entity_id, known_as in scene["registry_ids"].items()
    }
    mock_registry(home.hass, numbers)


async def install(home, release, name):
    """Build the home as that release left it, and return the scene."""
    folder = FOLDER / release / name
    scene = json.loads((folder / "scene.json").read_text())
    register_numbers(home, scene)
    home.world = made_up_world()
    vars(home.battery).update(scene["battery"])
    await home.async_build(scene["now"])
    home.add_entry(**{field: scene["entry"][field] for field in ENTRY_FIELDS})
    file(home, "state").parent.mkdir(exist_ok=True)
    for store in STORES:
        file(home, store).write_text((folder / store).read_text())
    return scene


def contains(whole, part):
    """A later version may add to what is shown and stored."""
    if isinstance(part, dict):
        return all(key in whole and contains(whole[key], value) for key, value in part.items())
    return whole == part


@pytest.mark.parametrize("name", ["mid_charge", "override"])
@pytest.mark.parametrize("release", RELEASES)
async def test_history_savings_and_settings_are_whole(home, release, name):
    scene = await install(home, release, name)
    assert all(scene["shown"]["savings"].values())

    for _ in ("as the release wrote them", "as this version writes them"):
        await home.async_set_up()
        shown = await async_shown(home, oclock(0))
        for topic, expected in scene["shown"].items():
            assert contains(shown[topic], expected), f"{topic}: {shown[topic]} is not {expected}"
        assert contains(home.entry.data, scene["entry"]["data"])
        assert contains(home.entry.options, scene["entry"]["options"])
        assert home.notices == {}
        await home.async_unload()

    kept = {path.name for path in file(home, "state").parent.glob("dynamic_storage.*")}
    assert kept == {file(home, store).name for store in (*STORES, "ledger", "ledger_copy")}


@pytest.mark.parametrize("down_hours", [0, 16], ids=["the charge goes on", "the charge is over"])
@pytest.mark.parametrize("release", RELEASES)
async def test_the_owners_numbers_come_back(home, release, down_hours):
    await install(home, release, "mid_charge")
    assert not home.battery.settings.items() & OWNERS_NUMBERS.items()
    home.battery.poll_seconds = 60
    home.freezer.tick(3600 * down_hours)
    await home.async_set_up()
    await home.async_run(minutes=10)
    assert (home.status, home.battery.mode == "charge") == ("controlling", not down_hours)

    if not down_hours:
        await home.async_call("switch.control", "turn_off")
        await home.async_run(minutes=5)
    assert home.battery.settings.items() >= OWNERS_NUMBERS.items()
    assert (home.battery.mode != "charge", home.notices_seen) == (True, set())


@pytest.mark.parametrize("release", RELEASES)
async def test_an_override_goes_on_and_ends_on_time(home, release):
    await install(home, release, "override")
    await home.async_set_up()
    assert (home.status, home.battery.mode) == ("override", "charge")

    await home.async_run(until=oclock(18.95))
    assert home.status == "override"
    await home.async_run(until=oclock(19.05))
    assert (home.status, home.battery.mode) == ("controlling", "normal")


@pytest.fixture
async def whole_home(hass, enable_custom_integrations, freezer, monkeypatch):
    monkeypatch.setattr("freezegun.api.call_stack_inspection_limit", 0)
    home = WholeHome(hass, freezer)
    yield home
    await home.async_close()


async def install_whole(home, name):
    """Build the home with every kind of device as a release left it, and return the scene."""
    scene = json.loads((FOLDER / name / "scene.json").read_text())
    register_numbers(home, scene)
    for device, memory in scene["devices"].items():
        vars(getattr(home, device)).update(memory)
    await home.async_build(scene["now"])
    home.add_entry(data={"home": {}})  # The devices add subentries of their own.
    await home.async_add_devices()
    await home.hass.config_entries.async_remove(home.entry.entry_id)

    fields = {field: scene["entry"][field] for field in ENTRY_FIELDS}
    home.add_entry(**fields, subentries_data=scene["entry"]["subentries"])
    by_title = {it.title: it for it in home.entry.subentries.values()}
    for load in home.devices:
        load.subentry = by_title[load.name]
    file(home, "state").parent.mkdir(exist_ok=True)
    for store in (*STORES, "what_if"):
        file(home, store).write_text((FOLDER / name / store).read_text())
    return scene


@pytest.mark.parametrize("name", WHOLE_HOMES)
async def test_a_home_with_every_feature_opens_whole(
    whole_home, hass_ws_client, hass_admin_user, name
):
    home = whole_home
    scene = await install_whole(home, name)
    for _ in ("as the release wrote them", "as this version writes them"):
        await home.async_set_up()
        shown = await home.async_shown(oclock(0))
        for topic, expected in scene["shown"].items():
            assert contains(shown[topic], expected), f"{topic}: {shown[topic]} is not {expected}"
        assert contains(home.entry.data, scene["entry"]["data"])
        assert contains(home.entry.options, scene["entry"]["options"])
        for subentry in scene["entry"]["subentries"]:
            assert contains(home.entry.subentries[subentry["subentry_id"]].data, subentry["data"])
        async with async_page(home, hass_ws_client, hass_admin_user) as page:
            assert contains(await async_last_what_if(page, home), scene["what_if"])
        # The override and the car's deadline do raise the month's peak.
        assert home.notices.keys() <= {"peak_cap_passed"}
        await home.async_unload()
        # A quarter-hour may end while the devices are handed back, and add to the peak.
        for running in ("sensor.month_peak", "sensor.peak_cost"):
            scene["shown"]["entities"].pop(running, None)
    assert not [path for path in stores_of(home).values() if "damaged" in path.name]


@pytest.mark.parametrize("down_hours", [0, 9], ids=["at once", "when all is over"])
@pytest.mark.parametrize("name", WHOLE_HOMES)
async def test_every_borrowed_setting_is_given_back(whole_home, no_outlook, name, down_hours):
    home = whole_home
    scene = await install_whole(home, name)
    assert home.still_borrowed() == set(scene["borrowed"])
    home.freezer.tick(3600 * down_hours)
    await home.async_set_up()
    await home.async_run(minutes=3)
    await home.async_call("switch.control", "turn_off")
    await home.async_run(minutes=5)
    assert home.still_borrowed() == set()
