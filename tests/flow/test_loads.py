"""Adding a car or an appliance, by hand and from a known device."""

import pytest
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from pytest_homeassistant_custom_component.common import MockConfigEntry, async_mock_service

from custom_components.dynamic_storage.control.drivers.actions import Sequences
from custom_components.dynamic_storage.control.writer import Writer
from custom_components.dynamic_storage.devices.loads.devices import DEVICES

from ..translations.files import ENGLISH, below
from .dialog import settings

FLEXIBLE, APPLIANCE = "flexible_load", "appliance"
NEED = {"name": "Car", "power_kw": 11, "amount": 20}
RUN = {"name": "Dishes", "run_minutes": 120, "energy_kwh": 1}
ACTION = [{"action": "test.start"}]
OPTIONS = {"run_option": "Self Use", "pause_option": "Back-up"}

_TESLA = {
    "sensor.VIN-charge_state_charging_state": "present_entity",
    "device_tracker.VIN-location": "only_if_entity",
    "switch.VIN-charge_state_user_charge_enable_request": "switch_entity",
    "number.VIN-charge_state_charge_current_request": "current_entity",
    "sensor.VIN-charge_state_charger_power": "power_entity",
    "sensor.VIN-charge_state_charge_energy_added": "energy_entity",
    "sensor.VIN-charge_state_battery_level": "level_entity",
}
# Each integration's unique ids as its source builds them, and the field that each is meant for.
KNOWN = {
    "easee": {
        "sensor.QP01_status": None,
        "sensor.EH01_status": "present_entity",
        "sensor.EH01_power": "power_entity",
        "sensor.EH01_session_energy": "energy_entity",
    },
    "zaptec": {
        "sensor.a-1_charger_operation_mode": "present_entity",
        "switch.a-1_charger_operation_mode": "switch_entity",
        "number.a-1_charger_max_current": "current_entity",
        "number.b-2_available_current": None,
        "sensor.a-1_total_charge_power": "power_entity",
        "sensor.a-1_total_charge_power_session": "energy_entity",
    },
    "wallbox": {
        "sensor.status_description-123": "present_entity",
        "switch.paused-123": "switch_entity",
        "number.max_charging_current-123": "current_entity",
        "sensor.charging_power-123": "power_entity",
        "sensor.added_energy-123": "energy_entity",
        "sensor.state_of_charge-123": "level_entity",
    },
    "goecharger_api2": {
        "binary_sensor.goecharger_api2.goe_123_car_0": "present_entity",
        "select.goecharger_api2.goe_123_frc": "switch_entity",
        "number.goecharger_api2.goe_123_amp": "current_entity",
        "sensor.goecharger_api2.goe_123_nrg_11": "power_entity",
        "sensor.goecharger_api2.goe_123_wh": "energy_entity",
    },
    "tesla_fleet": _TESLA,
    "teslemetry": _TESLA,
    "ocpp": {
        "sensor.ocpp.cp.conn2.status_connector.sensor": "present_entity",
        "switch.switch.ocpp.cp.conn2.charge_control": "switch_entity",
        "number.number.ocpp.cp.conn2.maximum_current": None,
        "sensor.ocpp.cp.conn2.power_active_import.sensor": "power_entity",
        "sensor.ocpp.cp.conn2.energy_active_import_register.sensor": "energy_entity",
        "sensor.ocpp.cp.conn2.transaction_id.sensor": None,
    },
    "evcc_intg": {
        "binary_sensor.evcc_intg.evcc_garage_connected": "present_entity",
        "select.evcc_intg.evcc_garage_mode": "switch_entity",
        "select.evcc_intg.evcc_garage_max_current": "current_entity",
        "sensor.evcc_intg.evcc_garage_charge_power": "power_entity",
        "sensor.evcc_intg.evcc_garage_session_energy": "energy_entity",
        "sensor.evcc_intg.evcc_garage_vehicle_soc": "level_entity",
    },
    "peblar": {
        "sensor.23-45_cp_state": "present_entity",
        "switch.23-45_charge": "switch_entity",
        "number.23-45_charge_current_limit": "current_entity",
        "sensor.23-45_power_total": "power_entity",
        "sensor.23-45_energy_session": "energy_entity",
    },
    "home_connect": {
        "binary_sensor.BOSCH-1-BSH.Common.Status.RemoteControlStartAllowed": "present_entity",
        "sensor.BOSCH-1-BSH.Common.Status.OperationState": "status_entity",
    },
    "miele": {
        "sensor.fridge-state_status": None,
        "sensor.007-state_status": "status_entity",
        "binary_sensor.007-state_mobile_start": "only_if_entity",
        "button.007-start": "start_entity",
    },
}
UNITS = {"power_entity": "kW", "energy_entity": "kWh", "level_entity": "%", "current_entity": "A"}


def install(hass, platform):
    """Register an integration's entities. Return the device, and the entity for each field."""
    entry = MockConfigEntry(domain=platform)
    entry.add_to_hass(hass)
    device = dr.async_get(hass).async_get_or_create(
        config_entry_id=entry.entry_id, identifiers={(platform, "1")}, name="Garage"
    )
    fields = {}
    for name, field in KNOWN[platform].items():
        domain, unique_id = name.split(".", 1)
        fields[field] = (
            er.async_get(hass)
            .async_get_or_create(domain, platform, unique_id, device_id=device.id)
            .entity_id
        )
        options = {"options": ["0", "1", "2", "off", "now"]} if domain == "select" else {}
        hass.states.async_set(
            fields[field], "7", {"unit_of_measurement": UNITS.get(field)} | options
        )
    fields.pop(None, None)
    return device, fields


@pytest.fixture
async def entry(dialog, hass):
    async_mock_service(hass, "test", "start")
    hass.states.async_set("sensor.status", "idle", {"options": ["idle", "charging"]})
    return await dialog.add()


def load_of(entry):
    (load,) = settings(entry).loads.values()
    return load


def test_every_known_device_is_tried_here():
    assert KNOWN.keys() == DEVICES.keys()


@pytest.mark.parametrize("platform", KNOWN)
async def test_a_known_device_fills_in_the_form(dialog, hass, entry, platform):
    device, fields = install(hass, platform)
    actions = (
        "action_command",
        "set_charger_dynamic_limit",
        "set_charge_rate",
        "start_selected_program",
    )
    calls = {name: async_mock_service(hass, platform, name) for name in actions}
    await dialog.add_subentry(entry, kind := DEVICES[platform]["kind"])
    assert len(dialog.fields["device"]["selector"]["select"]["options"]) == 2
    await dialog.submit()
    if kind == FLEXIBLE:
        await dialog.submit(power_kw=11, amount=20, capacity_kwh=60)
    await dialog.submit(**{name: RUN[name] for name in ("run_minutes", "energy_kwh")})

    load = load_of(entry)
    assert {name: getattr(load, name) for name in fields} == fields
    assert load.entity_ids == set(fields.values())
    assert dialog.result["title"] == "Garage"
    assert kind == APPLIANCE or (load.takes_current and load.most_amps == 16)
    for name in ("start_actions", "pause_actions", "current_actions"):
        if sequence := getattr(load, name, ()):
            await Sequences(Writer(hass, None)).async_run(name, sequence, {"current": 9})
    sent = [call.data for made in calls.values() for call in made]
    if platform == "ocpp":
        ((data, profile),) = [(it, it["custom_profile"]) for it in sent]
        assert (data["devid"], data["conn_id"], profile["transactionId"]) == ("cp", 2, 7)
        assert profile["chargingSchedule"]["chargingSchedulePeriod"][0]["limit"] == 9
    else:
        assert all(data["device_id"] == device.id for data in sent)
        assert len(sent) == {"easee": 3, "home_connect": 1}.get(platform, 0)


async def test_a_disabled_button_is_named(dialog, hass, entry):
    _, fields = install(hass, "miele")
    er.async_get(hass).async_update_entity(
        fields["start_entity"], disabled_by=er.RegistryEntryDisabler.INTEGRATION
    )
    hass.states.async_remove(fields["start_entity"])
    await dialog.add_subentry(entry, APPLIANCE)
    await dialog.submit()
    await dialog.submit(**RUN)
    assert (dialog.errors, dialog.shown["detail"]) == (
        {"start_entity": "entities_disabled"},
        fields["start_entity"],
    )


async def test_a_load_by_hand_can_be_changed_later(dialog, hass, entry):
    install(hass, "peblar")
    await dialog.add_subentry(entry, FLEXIBLE)
    await dialog.submit(device="other")
    await dialog.submit(**NEED | {"power_kw": 2})
    await dialog.submit(switch_entity="select.mode", **OPTIONS)
    assert (load_of(entry).pause_option, load_of(entry).phases) == ("Back-up", 1)

    await dialog.add_subentry(entry, FLEXIBLE, *entry.subentries.values())
    await dialog.submit(need="hours", amount=3)
    await dialog.submit(switch_entity="switch.other")
    assert (load_of(entry).pause_option, load_of(entry).amount) == ("off", 3)

    await dialog.add_subentry(entry, APPLIANCE)
    await dialog.submit(**RUN, start_entity="switch.other")
    assert (dialog.errors, dialog.shown["detail"]) == ({"start_entity": "driven_by_another"}, "Car")
    await dialog.add_battery(entry)
    assert dialog.step == "battery"


@pytest.mark.parametrize(
    ("need", "drive", "error"),
    [
        ({"need": "hours", "amount": 25}, None, "out_of_range"),
        ({"need": "level"}, None, "level_required"),
        ({"level_entity": "sensor.stored"}, None, "percent_unit"),
        ({"power_entity": "sensor.stored"}, None, "power_unit"),
        ({"energy_entity": "sensor.load"}, None, "energy_unit"),
        ({"only_if_entity": "person.nobody"}, None, "entity_not_found"),
        ({"present_entity": "sensor.status"}, None, "states_required"),
        ({"present_entity": "sensor.bare"}, None, "states_required"),
        (
            {"present_entity": "binary_sensor.car", "present_states": ["in"]},
            None,
            "states_required",
        ),
        ({}, {"start_actions": ACTION}, "way_required"),
        ({}, {"switch_entity": "switch.other", "pause_actions": ACTION}, "one_way_only"),
        ({}, {"start_actions": [{"action": "no.such"}]}, "unknown_action"),
        ({}, {"start_actions": [{"nonsense": 1}]}, "invalid_actions"),
        ({}, {"switch_entity": "switch.charge"}, "driven_by_another"),
        ({}, {"switch_entity": "select.mode", "run_option": "Self Use"}, "two_options_required"),
        ({}, {"switch_entity": "switch.other", "current_entity": "number.power"}, "current_unit"),
        (
            {},
            {
                "switch_entity": "switch.other",
                "current_entity": "number.power",
                "current_actions": ACTION,
            },
            "one_way_only",
        ),
        (
            {"power_kw": 1.4},
            {"switch_entity": "switch.other", "current_actions": ACTION},
            "current_too_low",
        ),
    ],
)
async def test_a_wrong_answer_is_named(dialog, entry, need, drive, error):
    await dialog.add_subentry(entry, FLEXIBLE)
    await dialog.submit(**NEED | need)
    if drive:
        await dialog.submit(**drive)
    assert ([*dialog.errors.values()], entry.subentries) == ([error], {})


async def test_an_appliance_needs_one_way_to_start(dialog, entry):
    await dialog.add_subentry(entry, APPLIANCE)
    await dialog.submit(**RUN)
    assert dialog.errors == {"start_entity": "way_required"}
    await dialog.submit(start_entity="switch.other", start_actions=ACTION)
    assert dialog.errors == {"start_entity": "one_way_only"}
    await dialog.submit(start_entity=None)
    assert load_of(entry).start_actions == ACTION


async def test_every_text_of_their_screens_is_shown(dialog, hass, entry):
    for platform in ("peblar", "miele"):
        install(hass, platform)
        await dialog.add_subentry(entry, kind := DEVICES[platform]["kind"])
        await dialog.submit()
        await dialog.submit(**RUN | NEED | {"power_entity": "sensor.load"})
        await dialog.confirm()
        assert below(ENGLISH, "config_subentries", kind, "step").keys() <= dialog.texts_seen
