"""What the pickers offer, and which price sensor is proposed."""

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.dynamic_storage.const import DOMAIN

PER_KWH = {"unit_of_measurement": "EUR/kWh"}
OCTOPUS = "octopus_energy_{}_1_2{}_current_rate"


def offered(dialog, field):
    return set(dialog.fields[field]["selector"]["entity"]["include_entities"])


async def test_pickers_offer_only_what_fits(dialog, hass, entity_registry):
    own = entity_registry.async_get_or_create("sensor", DOMAIN, "level").entity_id
    for entity_id, state, attributes in [
        (own, 50, {"unit_of_measurement": "%"}),
        ("sensor.humidity", 50, {"unit_of_measurement": "%", "device_class": "humidity"}),
        ("sensor.meter", 912, {"unit_of_measurement": "kWh", "state_class": "total_increasing"}),
        ("sensor.cost", 80, {"unit_of_measurement": "EUR", "state_class": "total"}),
        ("sensor.gas_price", 1.3, {"unit_of_measurement": "EUR/m³"}),
        ("sensor.rates", "ok", {"rates": [1, 2]}),
        ("binary_sensor.door", "off", {"device_class": "door"}),
    ]:
        hass.states.async_set(entity_id, state, attributes)
    powers = {"sensor.load", "sensor.solar", "sensor.battery_power"}

    await dialog.add("home")
    levels = {"sensor.level", "sensor.phone", "sensor.stored", "number.target"}
    assert offered(dialog, "level_entity") == levels
    assert offered(dialog, "load_entity") == powers | {"sensor.meter", "sensor.stored"}
    assert offered(dialog, "battery_power_entity") == powers
    assert offered(dialog, "car_entity") & {"binary_sensor.car", "binary_sensor.door", own} == {
        "binary_sensor.car"
    }
    await dialog.go_on("prices")
    prices = {"sensor.price", "sensor.feed_in", "sensor.bare", "sensor.rates"}
    assert offered(dialog, "entity_id") == prices


@pytest.mark.parametrize(
    ("platform", "keys", "price", "export"),
    [
        (
            "nordpool",
            ["NL-daily_average", "NL-current_price", "NL-next_price"],
            "NL-current_price",
            None,
        ),
        (
            "octopus_energy",
            [
                OCTOPUS.format(*it)
                for it in [("gas", ""), ("electricity", "_export"), ("electricity", "")]
            ],
            OCTOPUS.format("electricity", ""),
            OCTOPUS.format("electricity", "_export"),
        ),
        ("a_supplier", ["lowest", "market", "total", "total_next"], "total", None),
    ],
)
async def test_a_price_integration_is_found_without_the_dashboard(
    dialog, hass, entity_registry, platform, keys, price, export
):
    entry, ids = MockConfigEntry(domain=platform), {None: None}
    entry.add_to_hass(hass)
    for number, key in enumerate(keys):
        ids[key] = entity_registry.async_get_or_create(
            "sensor", platform, key, config_entry=entry, suggested_object_id=f"tarief_{number}"
        ).entity_id
        hass.states.async_set(ids[key], 0.2, PER_KWH)
    await dialog.add("prices")

    filled_in = dialog.filled_in
    assert (filled_in["entity_id"], filled_in.get("export_entity_id")) == (ids[price], ids[export])


async def test_no_source_is_proposed_where_no_price_is_found(dialog, hass):
    hass.states.async_remove("sensor.price")
    await dialog.start()
    assert dialog.filled_in == {}
