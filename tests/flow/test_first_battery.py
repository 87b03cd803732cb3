"""A home with loads alone is given a battery."""

from ..profiles.imitation import Imitation
from .dialog import SWITCHES, settings


async def home_with_a_grid_meter(dialog):
    entry = await dialog.add(user={"battery": "appliance"}, loads_summary={})
    await dialog.reconfigure(entry, "home")
    await dialog.submit(
        load_entity="sensor.load", solar_entity="sensor.solar", load_net_of_solar=True
    )
    await dialog.options(entry, "planning")
    await dialog.submit(import_limit_kw=9)
    return entry


async def test_a_battery_is_added_by_hand_and_saved_only_at_the_end(dialog):
    entry = await home_with_a_grid_meter(dialog)
    await dialog.reconfigure(entry, "add_battery")
    await dialog.submit(level_entity="sensor.level")
    assert dialog.errors == {"meter": "battery_power_required"}
    await dialog.submit(battery_power_entity="sensor.battery_power")
    await dialog.choose("switches")
    await dialog.submit(**SWITCHES)
    assert not settings(entry).has_battery
    await dialog.submit(capacity_kwh=12, charge_kw=3)

    assert dialog.result["reason"] == "battery_added"
    made = settings(entry)
    assert (made.battery.capacity_kwh, made.battery.charge_kw) == (12, 3)
    assert (made.control.charge_switch, made.grid.import_limit_kw) == ("switch.charge", 9)
    assert (made.home.load_entity, made.home.load_includes_battery) == ("sensor.load", True)


async def test_a_supported_battery_brings_its_figures(dialog, hass):
    entry = await home_with_a_grid_meter(dialog)
    Imitation(hass, "huawei_solar")
    await dialog.reconfigure(entry, "add_battery")
    steps = []
    while dialog.step:
        steps.append(dialog.step)
        await dialog.submit(confirm=True)

    assert list(dict.fromkeys(steps)) == ["pick", "found", "home", "battery"]
    made = settings(entry)
    assert (made.control.profile, made.battery.capacity_kwh) == ("huawei_solar", 9.6)
    assert made.home.solar_entity == "sensor.solar"
