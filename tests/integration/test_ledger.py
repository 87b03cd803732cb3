"""What was borrowed comes back whatever becomes of files and entities, or the owner is told."""

import pytest
from homeassistant.core import Context
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.storage import Store
from homeassistant.util.file import WriteError

from custom_components.dynamic_storage.devices.loads.command import FREE, PAUSED, aim_at

from ..solar.inverter import EXPORT, OWNERS, async_start, settings
from .battery import Number
from .charger import SimulatedCharger
from .world import EVENING

pytestmark = pytest.mark.usefixtures("no_outlook")

COPIES = ("ledger", "ledger_copy")
NUMBERS = {"power": 3000.0, "target": 90.0}


@pytest.fixture
def disk(hass_storage):
    """Set `disk.full` to have every write fail."""

    class Disk:
        full = False

    write = Store._async_write_data.side_effect

    async def write_unless_full(store, data):
        if Disk.full:
            raise WriteError("No space left on device")
        await write(store, data)

    Store._async_write_data.side_effect = write_unless_full
    return Disk


@pytest.fixture
async def limited(home):
    await async_start(home, 11.5)
    await home.async_run(minutes=1)
    assert settings(home)["export_limit"] == 0


@pytest.fixture
async def charging(home):
    home.battery.settings |= NUMBERS
    await home.async_start(way="select", control=True)
    await home.async_run(minutes=1)
    assert (home.battery.mode, home.battery.settings["power"]) == ("charge", 5000)


async def hand_back(home, minutes=1):
    await home.async_call("switch.control", "turn_off")
    await home.async_run(minutes=minutes)


async def delete_the_export_limit(home):
    home.battery._entities[:] = [it for it in home.battery._entities if it.entity_id != EXPORT]
    er.async_get(home.hass).async_remove(EXPORT)
    await home.async_run(seconds=5)


async def set_by_hand(home, entity_id, value, user):
    data = {"entity_id": entity_id, "value": value}
    call = home.hass.services.async_call
    await home.async_wait(call("number", "set_value", data, True, Context(user_id=user.id)))


def told(home, key):
    details = home.notices[key].translation_placeholders
    return details["entity_id"], details.get("value")


@pytest.mark.parametrize("way", ["numbers", "actions"])
async def test_no_limit_is_set_until_the_disk_takes_its_record(home, disk, way):
    await async_start(home, 11.5, way, control=False)
    disk.full = True
    await home.async_call("switch.control", "turn_on")
    await home.async_run(minutes=1)
    assert (settings(home), home.notices.keys()) == (OWNERS, {"unwritten_store"})

    disk.full = False
    await home.async_run(minutes=7)
    assert (settings(home)["export_limit"], home.notices) == (0, {})


async def test_a_full_disk_keeps_nothing_from_coming_back(home, disk, charging):
    disk.full = True
    await hand_back(home)
    assert home.battery.settings.items() >= (NUMBERS | {"mode": "normal"}).items()


@pytest.mark.parametrize("damage", [{"data": "?"}, {"data": {}}, {"version": 2}], ids=str)
@pytest.mark.parametrize("copy", COPIES)
async def test_one_copy_is_enough(home, limited, hass_storage, copy, damage):
    await home.async_crash(hass_storage)
    hass_storage[home.store_key(copy)] |= damage
    await home.async_set_up()
    await hand_back(home)
    assert settings(home) == OWNERS
    assert home.notices.keys() <= {"newer_store"}


async def test_a_damaged_account_is_read_from_the_other_copy(home, charging, hass_storage):
    await home.async_crash(hass_storage)
    hass_storage[home.store_key("ledger")]["data"]["accounts"]["control"]["loans"] = 7
    await home.async_set_up()
    await hand_back(home)
    assert home.battery.settings.items() >= NUMBERS.items()


async def test_with_all_files_gone_a_limit_like_ours_is_told_until_the_owner_sets_it(
    home, limited, hass_storage, hass_admin_user
):
    await home.async_crash(hass_storage)
    hass_storage.clear()
    for _ in ("at once", "after a reload"):
        await home.async_set_up()
        await home.async_run(minutes=1)
        assert told(home, "solar_setting_lost") == (EXPORT, None)
        assert len(home.hass.data["issue_registry"].issues) == 1
        await home.async_unload()

    await home.async_set_up()
    await set_by_hand(home, EXPORT, 3000, hass_admin_user)
    await home.async_run(minutes=2)
    assert home.notices == {}


async def test_a_batterys_numbers_are_named_if_both_copies_are_newer(home, charging, hass_storage):
    await home.async_crash(hass_storage)
    for copy in COPIES:
        hass_storage[home.store_key(copy)]["version"] = 2
    await home.async_set_up()
    await home.async_run(minutes=1)
    assert home.battery.mode != "charge"
    assert told(home, "setting_lost")[0].startswith("number.home_")


async def test_a_deleted_entity_is_named_and_gets_its_value_when_it_is_added_anew(home, limited):
    await delete_the_export_limit(home)
    await hand_back(home, minutes=4)
    assert told(home, "solar_setting_not_returned") == (EXPORT, "3000")

    anew = Number(home.battery, "export_limit", native_max_value=10000)
    anew._attr_unique_id = "anew"
    await home.hass.data["number"].async_add_entities([anew])
    home.battery._entities.append(anew)
    await home.async_run(minutes=2)
    assert (settings(home), home.notices) == (OWNERS, {})


async def test_what_cannot_be_given_back_is_still_told_after_the_removal(
    home, limited, hass_storage
):
    await delete_the_export_limit(home)
    await home.async_wait(home.hass.config_entries.async_remove(home.entry.entry_id))
    assert told(home, "solar_setting_not_returned") == (EXPORT, "3000")
    assert not [key for key in hass_storage if home.entry.entry_id in key]


async def test_a_setting_that_falls_back_to_our_value_is_written_again(home, limited):
    await hand_back(home)
    home.battery.apply("export_limit", 0.0)
    await home.async_run(minutes=4)
    assert (settings(home), home.notices_seen) == (OWNERS, set())


async def test_the_owner_may_choose_our_value(home, limited, hass_admin_user):
    await hand_back(home)
    await set_by_hand(home, EXPORT, 0, hass_admin_user)
    await home.async_run(minutes=20)
    assert (settings(home)["export_limit"], home.notices_seen) == (0, set())


async def test_numbers_that_the_settings_no_longer_name_come_back(home, charging, hass_storage):
    await home.async_crash(hass_storage)
    control = {it: value for it, value in home.entry.data["control"].items() if "number" not in it}
    home.hass.config_entries.async_update_entry(
        home.entry, data=home.entry.data | {"control": control}
    )
    await home.async_set_up()
    await home.async_run(minutes=1)
    assert home.battery.settings.items() >= NUMBERS.items()


async def test_a_removed_charger_gets_its_current_back(home, hass_storage):
    car = SimulatedCharger(home)
    await home.async_prepare(EVENING, planning={"import_limit_kw": 8})
    await car.async_add_as()
    await home.async_set_up()
    await home.async_call("switch.control", "turn_on")
    car.plug_in()
    await home.async_run(minutes=2)
    await car.async_call("switch.now", "turn_on")
    await home.async_run(minutes=3)
    assert car.settings["amps"] < 16

    await home.async_crash(hass_storage)
    home.hass.config_entries.async_remove_subentry(home.entry, car.subentry.subentry_id)
    await home.async_set_up()
    await home.async_run(minutes=3)
    assert (car.settings["amps"], home.notices.keys()) == (16, {"load_not_released"})


async def test_a_battery_that_is_switched_too_often_rests_and_is_told(home):
    await home.async_start(control=True)
    for mode in ("hold", "charge") * 15:
        await home.async_act("override", mode=mode, duration={"hours": 1})
    assert home.battery.calls.count(("charge", True)) <= 6
    await home.async_run(minutes=1)
    assert (home.battery.mode, home.notices.keys()) == ("normal", {"switched_too_often"})

    await home.async_run(minutes=15)
    assert home.battery.mode == "charge"


async def test_a_car_that_is_switched_too_often_rests_paused_until_control_is_off(home):
    car = SimulatedCharger(home)
    await home.async_prepare(EVENING)
    await car.async_add_as()
    await home.async_set_up()
    await home.async_call("switch.control", "turn_on")
    car.plug_in()
    await home.async_run(minutes=2)
    worker = home.entry.runtime_data.loads.by_id[car.subentry.subentry_id].worker
    for command in (FREE, PAUSED) * 20:
        worker.pursue(aim_at(command))
        await home.loop.async_settle()
    assert len(car.calls) <= 12
    await home.async_run(minutes=1)
    assert not car.settings["on"]

    await hand_back(home)
    assert car.is_free
