"""Setting up a supported battery, with no entity chosen by hand."""

import pytest

from custom_components.dynamic_storage.control.profiles import PROFILES
from custom_components.dynamic_storage.engine.battery import Mode
from custom_components.dynamic_storage.home.wiring import Wiring

from ..profiles.imitation import Imitation, number
from .dialog import USUAL, settings

LOAD = {"load_entity": "sensor.load"}
WATTS = {"unit_of_measurement": "W"}


async def picked(dialog):
    """Up to the summary, or to whatever holds set-up up before it."""
    await dialog.start()
    while dialog.step in ("user", "prices") and not dialog.errors:
        await dialog.submit()


async def finished(dialog, **answers):
    assert dialog.step == "summary"
    await dialog.submit(**USUAL["summary"] | answers)
    return dialog.result["result"]


def imitate(hass, name, *args, **how):
    """A battery whose power sensors are at rest, so that they add up to no impossible load."""
    battery = Imitation(hass, name, *args, **how)
    for ref in {ref for signs in battery.profile.sensors.values() for ref in signs}:
        if ref in battery.entries and hass.states.get(battery.id(ref)):
            battery.set(ref, "0")
    return battery


@pytest.mark.parametrize("name", PROFILES)
async def test_each_battery_takes_three_screens_and_six_values_at_most(dialog, hass, name):
    """Home Assistant's closing dialog comes on top. Only a price sensor is there to be found."""
    battery, profile = imitate(hass, name), PROFILES[name]
    typed = {"fee": 0.1, "vat_percent": 21, "load_entity": "sensor.load"} | USUAL["summary"]
    screens, values = [], []
    await dialog.start()
    while dialog.step:
        given = {name: typed[name] for name in typed.keys() & dialog.fields}
        if dialog.step == "prices":
            del given["export_price"]
        screens.append(dialog.step)
        values += given
        await dialog.submit(**given)
        assert not dialog.errors
    measures_the_house = profile.sensors.keys() & {"load", "grid_power"}
    assert screens == [*([] if measures_the_house else ["home"]), "prices", "summary"]
    assert len(values) <= 6
    assert ("capacity_kwh" in values) == ("capacity" not in profile.figures)
    made = settings(dialog.result["result"])
    assert made.control.modes == set(profile.modes)
    assert made.home.level_entity == battery.id(profile.level)
    signs = profile.sensors["battery_power"]
    assert made.home.battery_power == {battery.id(ref): sign for ref, sign in signs.items()}


async def test_what_was_found_is_shown_and_filled_in(dialog, hass):
    battery = imitate(hass, "huawei_solar")
    battery.set("sensor.storage_charge_discharge_power", "1500", friendly_name="Akku [1]")
    battery.set("sensor.input_power", "2000")
    await picked(dialog)
    assert dialog.shown["name"] == "Huawei LUNA2000: Keller SN1"
    assert dialog.shown["battery_power"] == "**-1.5 kW** (\N{MINUS SIGN} Akku \\[1\\])"
    assert dialog.shown["level"].startswith("**50 %**")
    assert dialog.shown["load"].startswith("**0.5 kW**")
    assert (dialog.shown["capacity_kwh"], dialog.shown["charge_kw"]) == ("9.6", "4.2")
    entry = await finished(dialog)

    await dialog.reconfigure(entry, "control")
    await dialog.choose("pick")
    await dialog.submit()
    assert dialog.shown["repeat"] == "10 min"
    await dialog.submit(dwell_minutes=8)
    made = settings(entry)
    assert (made.battery.capacity_kwh, made.battery.charge_kw) == (9.6, 4.2)
    assert (made.control.repeat_seconds(Mode.CHARGE), made.control.dwell_minutes) == (600, 8)
    assert Wiring.of(made.home, []).load == {
        battery.id("sensor.power_meter_active_power"): -1,
        battery.id("sensor.input_power"): 1,
        battery.id("sensor.storage_charge_discharge_power"): -1,
    }


async def test_a_simulated_battery_is_not_taken_out_of_the_real_meters(
    dialog, hass, energy_dashboard
):
    meter = {"type": "grid", "stat_energy_from": "sensor.stored"}
    await energy_dashboard(meter)
    rows = [{"sensor_id": "sensor.stored", "sensor_type": "Import"}]
    battery = imitate(hass, "battery_sim", data={"input_list": rows})
    battery.set("number.minimum_soc", "20")
    await picked(dialog)
    made = settings(await finished(dialog))
    assert Wiring.of(made.home, [meter]).load == {"sensor.stored": 1}
    assert made.battery_options.reserve_percent == 20


async def test_power_in_percent_needs_the_rating(dialog, hass):
    battery = imitate(hass, "solax_modbus_growatt")
    battery.set("number.vpp_power", "0", **number("%", 100, -100))
    await picked(dialog)
    made = settings(await finished(dialog, rated_kw=3.6))
    assert (made.control.rated_kw, made.battery.discharge_kw) == (3.6, 3.6)


async def test_sums_outlast_the_home_step_unless_they_are_unticked(dialog, hass):
    battery = imitate(hass, "victron_mqtt/core")
    phase = battery.add("sensor.system_consumption_power_phase", "100", WATTS, unique_id="L2")
    await picked(dialog)
    await dialog.submit(change="home")
    await dialog.submit(car_entity="binary_sensor.car")
    entry = await finished(dialog, capacity_kwh=10)
    home = settings(entry).home
    assert (len(home.solar), len(home.load), home.load[phase]) == (3, 2, 1)

    hass.states.async_remove(phase)
    await dialog.reconfigure(entry, "home")
    await dialog.submit()
    assert dialog.errors == {"sums": "entity_not_found"}
    await dialog.submit(sums=["grid_power"], solar_entity="sensor.solar")
    home = settings(entry).home
    assert (home.solar, home.load, list(home.sums)) == ({"sensor.solar": 1}, {}, ["grid_power"])


async def test_a_disabled_control_is_named_until_it_is_enabled(dialog, hass, entity_registry):
    switch = "switch.rs485_control_mode"
    battery = imitate(hass, "marstek_modbus", disabled=[switch, "sensor.battery_total_energy"])
    await picked(dialog)
    assert dialog.errors == {"base": "entities_disabled"}
    assert dialog.shown["detail"] == battery.id(switch)
    entity_registry.async_update_entity(battery.id(switch), disabled_by=None)
    await dialog.submit()
    await dialog.go_on("summary", home={"level_entity": "sensor.level", **LOAD})
    assert dialog.shown["disabled"].replace("\\", "") == battery.id("sensor.battery_total_energy")


async def test_an_unmet_precondition_is_named_with_its_value(dialog, hass):
    battery = imitate(hass, "solarman")
    battery.set("select.time_of_use", "Disabled")
    await picked(dialog)
    assert dialog.errors == {"base": "precondition_unmet"}
    assert dialog.shown["detail"] == f"{battery.id('select.time_of_use')} \N{RIGHTWARDS ARROW} Week"


async def test_missing_controls_come_with_advice(dialog, hass):
    imitate(hass, "huawei_solar", without=["sensor.forcible_charge_discharge_write"])
    await picked(dialog)
    assert dialog.errors == {"base": "controls_missing"}
    assert "elevated permissions" in dialog.shown["detail"]


async def test_a_battery_that_vanishes_meanwhile_is_refused(dialog, hass, entity_registry):
    battery = imitate(hass, "sessy")
    await dialog.add("user")
    entity_registry.async_remove(battery.id("sensor.stateofcharge"))
    await dialog.submit()
    assert dialog.errors == {"base": "entity_not_found"}


async def test_changing_to_a_battery_can_go_on_to_the_sensors(dialog, hass, entity_registry):
    entry, battery = await dialog.add(), imitate(hass, "sessy")
    await dialog.reconfigure(entry, "control")
    await dialog.choose("pick")
    await dialog.submit()
    await dialog.submit(change_sensors=True)
    await dialog.submit(car_entity="binary_sensor.car")
    made = settings(entry)
    assert (made.control.profile, made.home.car_entity) == ("sessy", "binary_sensor.car")

    await dialog.reconfigure(entry, "control")
    await dialog.choose("pick")
    entity_registry.async_remove(battery.id("sensor.stateofcharge"))
    await dialog.submit()
    assert dialog.errors == {"base": "entity_not_found"}


async def test_a_picked_battery_has_one_driver_and_twins_are_told_apart(
    dialog, hass, device_registry
):
    for battery in (imitate(hass, "sigen", "A"), imitate(hass, "sigen", "B")):
        device_registry.async_update_device(battery.device.id, name_by_user="Plant")
    await picked(dialog)
    await finished(dialog)
    await picked(dialog)
    assert dialog.errors == {"base": "already_driven"}
    first, second, *_ = dialog.fields["battery"]["selector"]["select"]["options"]
    assert first["label"] != second["label"]
    await dialog.submit(battery=second["value"])
    assert dialog.step == "prices"


async def test_an_entry_made_by_hand_can_change_to_a_profile(dialog, hass):
    battery = imitate(hass, "solax_modbus/gen4")
    home = {"level_entity": "sensor.level", "load_entity": "sensor.load"}
    entry = await dialog.add(
        user={"battery": "switches"}, home=home | {"solar_entity": "sensor.solar"}
    )
    assert "sums" not in entry.data["home"]
    await dialog.reconfigure(entry, "control")
    await dialog.choose("pick")
    await dialog.submit(battery="by_hand")
    await dialog.choose("pick")
    await dialog.submit()
    await dialog.submit()
    made = settings(entry)
    assert (made.control.profile, made.control.charge_switch) == ("solax_modbus/gen4", None)
    assert made.home.level_entity == battery.id("sensor.battery_capacity")
    assert (made.home.load, made.home.solar) == ({"sensor.load": 1}, {"sensor.solar": 1})
    assert made.battery.capacity_kwh == 10


@pytest.mark.parametrize("name", ["sigen", "anker_solix_official"])
async def test_picking_the_same_battery_again_keeps_a_corrected_sign(dialog, hass, name):
    imitate(hass, name)
    await picked(dialog)
    entry = await finished(dialog)
    home = entry.data["home"]
    home = home | {"charging_is_positive": not home["charging_is_positive"]}
    hass.config_entries.async_update_entry(entry, data=entry.data | {"home": home})
    corrected = settings(entry).home.battery_power
    await dialog.reconfigure(entry, "control")
    await dialog.choose("pick")
    await dialog.submit()
    await dialog.submit()
    assert settings(entry).home.battery_power == corrected
