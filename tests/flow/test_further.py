"""Adding a further battery to an entry."""

import pytest

from ..profiles.imitation import Imitation, number
from .dialog import settings

SECOND = {"name": "Shed", "level_entity": "sensor.stored", "capacity_kwh": 12}
MODES = {"discharge": "Self Use", "charge": "Force Charge"}


async def up_to_modes(dialog, entry, **answers):
    await dialog.add_battery(entry)
    await dialog.submit(**SECOND | answers)
    await dialog.choose("select")
    await dialog.submit(mode_select="select.mode")


async def test_a_battery_is_added_by_hand_and_changed(dialog):
    entry = await dialog.add(battery={"capacity_kwh": 10, "reserve_percent": 20})
    await up_to_modes(dialog, entry, charge_kw=2.5)
    await dialog.submit(**MODES, hold="Back-up")
    pool = settings(entry).battery
    assert (pool.capacity_kwh, pool.charge_kw) == (22, 7.5)
    assert pool.reserve_kwh == pytest.approx(4.4)

    (subentry,) = entry.subentries.values()
    await dialog.add_battery(entry, subentry)
    await dialog.submit(capacity_kwh=14, name="Garage")
    await dialog.choose("select")
    await dialog.submit()
    await dialog.submit()
    _, changed = settings(entry).batteries
    assert (changed.name, changed.battery.capacity_kwh) == ("Garage", 14)
    assert (changed.battery.charge_kw, changed.control.options["hold"]) == (2.5, "Back-up")


@pytest.mark.parametrize("brand", ["huawei_solar", "battery_sim", "fronius"])
async def test_a_supported_battery_of_another_brand_needs_no_entity_chosen(dialog, hass, brand):
    entry = await dialog.add()
    battery, in_percent = Imitation(hass, brand), brand == "fronius"
    if in_percent:
        battery.set("number.battery_discharge_power_limit", "0", **number("%", 100, -100))
    await dialog.add_battery(entry)
    await dialog.submit()
    await dialog.submit(capacity_kwh=9, rated_kw=4)
    assert not dialog.errors
    first, second = settings(entry).batteries
    assert (second.control.profile, second.control.rated_kw) == (
        brand,
        4 if in_percent else None,
    )
    assert second.sensors.battery_power
    assert not second.sensors.load
    assert first.sensors.load_entity == "sensor.load"

    await dialog.add_battery(entry, *entry.subentries.values())
    await dialog.submit(name="Cellar")
    assert settings(entry).batteries[1].control == second.control

    await dialog.add_battery(entry)
    await dialog.submit()
    assert dialog.errors == {"base": "already_driven"}


@pytest.mark.parametrize(
    ("answers", "errors"),
    [
        ({"level_entity": "sensor.temperature"}, {"level_entity": "level_unit"}),
        ({"capacity_kwh": 2}, {"level_entity": "level_impossible"}),
        ({"load_includes_battery": True}, {"battery_power_entity": "battery_power_required"}),
    ],
)
async def test_wrong_sensors_are_named(dialog, answers, errors):
    await dialog.add_battery(await dialog.add())
    await dialog.submit(**SECOND | answers)
    assert dialog.errors == errors


async def test_the_entrys_own_battery_cannot_be_added_again(dialog):
    await up_to_modes(dialog, await dialog.add(), level_entity="sensor.level")
    await dialog.submit(**MODES, hold="Back-up")
    assert dialog.errors == {"base": "already_driven"}


async def test_every_battery_must_be_able_to_rest(dialog):
    entry = await dialog.add()
    await up_to_modes(dialog, entry)
    await dialog.submit(**MODES)
    assert dialog.errors == {"base": "cannot_rest"}
    await dialog.submit(hold="Back-up")

    await dialog.reconfigure(entry, "control")
    await dialog.choose("switches")
    await dialog.submit(discharge_switch=None)
    assert dialog.errors == {"base": "cannot_rest"}
    await dialog.submit(discharge_switch="switch.other")
    assert settings(entry).control.discharge_switch == "switch.other"


async def test_an_entry_that_only_advises_takes_no_further_battery(dialog):
    entry = await dialog.add(user={"battery": "advice"})
    await dialog.add_battery(entry)
    assert dialog.result["reason"] == "first_cannot_rest"
