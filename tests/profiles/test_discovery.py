import pytest
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.helpers import entity_registry as er

from custom_components.dynamic_storage.control.profiles import PROFILES
from custom_components.dynamic_storage.control.profiles.discovery import async_find_batteries
from custom_components.dynamic_storage.control.profiles.figures import (
    disabled_sensors,
    figure_of,
    terms_of,
)

from .imitation import Imitation

WATTS = {"unit_of_measurement": "W"}


@pytest.mark.parametrize("name", PROFILES)
async def test_each_battery_is_found_with_all_its_modes_and_no_other_brand(hass, name):
    battery = Imitation(hass, name)
    (found,) = async_find_batteries(hass)
    assert found.profile.id == name
    assert found.name == f"{found.profile.name}: Keller SN1"
    assert found.modes == set(found.profile.modes)
    assert (found.missing, found.disabled, found.unmet) == ([], [], [])
    assert {ref: found.control(ref).id for ref in found.profile.refs} == battery.entries
    assert all(figure_of(found, kind) for kind in found.profile.figures)


async def test_two_inverters_in_one_config_entry_are_kept_apart(hass):
    first = Imitation(hass, "huawei_solar", "A")
    second = Imitation(hass, "huawei_solar", "B_A")
    for entry_id in second.entries.values():
        registry = er.async_get(hass)
        registry.async_update_entity(
            registry.async_get(entry_id).entity_id, config_entry_id=first.entry.entry_id
        )
    limit = "number.storage_maximum_discharging_power"
    found = {it.control(limit).entity_id for it in async_find_batteries(hass)}
    assert found == {first.id(limit), second.id(limit)}


async def test_keys_that_end_alike_are_not_mistaken(hass):
    battery = Imitation(hass, "marstek_modbus")
    battery.add("sensor.inverter_battery_power", "1", WATTS)
    battery.add("sensor.bms_battery_soc", "1", {})
    battery.add("number.battery_power", "1", WATTS)
    (found,) = async_find_batteries(hass)
    assert terms_of(found, "battery_power") == {battery.id("sensor.battery_power"): -1}


async def test_a_control_that_exists_twice_is_not_guessed(hass):
    battery = Imitation(hass, "enphase_envoy")
    battery.add("switch.charge_from_grid", "off", {}, unique_id="2_charge_from_grid")
    (found,) = async_find_batteries(hass)
    assert found.modes == {"discharge", "hold"}


async def test_phases_are_added_and_absent_solar_is_left_out(hass):
    phase = "sensor.system_consumption_power_phase"
    battery = Imitation(hass, "victron_mqtt/core", without=["sensor.system_pv_on_grid_power_phase"])
    second = battery.add(phase, "100", WATTS, unique_id="L2")
    (found,) = async_find_batteries(hass)
    assert terms_of(found, "load") == {battery.id(phase): 1, second: 1}
    assert len(terms_of(found, "solar")) == 2


async def test_meters_are_taken_from_the_integrations_settings(hass):
    rows = [
        {"sensor_id": "sensor.day", "sensor_type": "Import"},
        {"sensor_id": "sensor.night", "sensor_type": "Import"},
        {"sensor_id": "sensor.out", "sensor_type": "Export"},
        "junk",
    ]
    Imitation(hass, "battery_sim", data={"input_list": rows})
    (found,) = async_find_batteries(hass)
    assert terms_of(found, "net_load") == {"sensor.day": 1, "sensor.night": 1, "sensor.out": -1}
    assert terms_of(found, "solar") == {}


async def test_half_of_a_pair_is_not_used_and_is_named(hass):
    battery = Imitation(hass, "foxess_modbus/work_mode", disabled=["sensor.feed_in"])
    (found,) = async_find_batteries(hass)
    assert terms_of(found, "grid_power") == {}
    assert disabled_sensors(found) == [battery.id("sensor.feed_in")]
    assert found.disabled == []


async def test_figures_are_converted_and_summed_over_units(hass):
    battery = Imitation(hass, "solaredge_modbus_multi")
    battery.add(
        "sensor.max_energy", "4600", {"unit_of_measurement": "Wh"}, unique_id="SN1_B2_max_energy"
    )
    battery.set("sensor.max_charge_power", "unavailable")
    (found,) = async_find_batteries(hass)
    assert figure_of(found, "capacity") == 14.2
    assert figure_of(found, "discharge_power") == 4.2
    assert figure_of(found, "charge_power") is None


async def test_modes_follow_the_live_options_and_ranges(hass):
    fronius, homewizard = Imitation(hass, "fronius"), Imitation(hass, "homewizard")
    for limit in ("number.battery_charge_power_limit", "number.battery_discharge_power_limit"):
        fronius.set(limit, min=0)
    homewizard.set("select.battery_group_mode", "zero", options=["zero", "to_full", "standby"])
    assert [found.modes for found in async_find_batteries(hass)] == [
        {"discharge", "hold", "idle"},
        {"discharge", "charge", "idle"},
    ]


async def test_a_power_in_amperes_is_not_offered_without_the_voltage(hass):
    battery = Imitation(hass, "sunsynk_mqtt", without=["sensor.battery_voltage"])
    battery.set("number.grid_charge_battery_current", unit_of_measurement="A")
    (found,) = async_find_batteries(hass)
    assert found.modes == {"discharge", "hold", "idle", "export"}


async def test_firmware_decides_the_variant(hass):
    battery = Imitation(hass, "solis_modbus/dispatch")
    battery.set("sensor.solis_modbus_inverter_remote_dispatch_capability", "0")
    assert [found.profile.id for found in async_find_batteries(hass)] == ["solis_modbus/forced"]


async def test_what_keeps_a_battery_from_being_driven_is_named(hass):
    switch = "switch.plant_remote_ems_enable"
    sigen = Imitation(
        hass, "sigen", disabled=[switch], data={"plant_connection": {"read_only": True}}
    )
    Imitation(hass, "solarman").set("select.time_of_use", "Disabled")
    Imitation(hass, "sonnenbatterie", without=["number.number_charge"])
    deye, sigenergy, sonnen = async_find_batteries(hass)
    assert [each.ref for each in deye.unmet] == ["select.time_of_use"]
    assert sigenergy.disabled == [sigen.id(switch)]
    assert "read-only" in sigenergy.unmet[0].advice
    assert (sonnen.modes, sonnen.missing) == (set(), ["number.number_charge"])


async def test_an_inverter_without_a_battery_or_a_disabled_one_is_not_offered(hass):
    Imitation(hass, "homewizard", without=["sensor.state_of_charge_pct"])
    sessy = Imitation(hass, "sessy")
    await hass.config_entries.async_set_disabled_by(sessy.entry.entry_id, ConfigEntryDisabler.USER)
    assert async_find_batteries(hass) == []
