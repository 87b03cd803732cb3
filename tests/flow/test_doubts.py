"""What can hardly be right is questioned, and can be confirmed."""

from datetime import timedelta

import pytest
from homeassistant.const import EntityCategory
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import MockConfigEntry
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)

from custom_components.dynamic_storage.const import DOMAIN

from .dialog import USUAL, settings

KW = {"unit_of_measurement": "kW"}
METERED = USUAL["home"] | {"battery_power_entity": "sensor.battery_power"}


@pytest.mark.parametrize(
    ("platform", "beside", "category", "is_odd"),
    [
        ("mobile_app", None, None, True),
        ("a_car", ("device_tracker", None), None, True),
        ("zha", ("binary_sensor", "door"), EntityCategory.DIAGNOSTIC, True),
        ("an_inverter", ("sensor", "power"), EntityCategory.DIAGNOSTIC, False),
        ("an_inverter", None, None, False),
    ],
)
async def test_a_level_is_judged_by_its_device(
    dialog, hass, device_registry, entity_registry, platform, beside, category, is_odd
):
    entry = MockConfigEntry(domain=platform)
    entry.add_to_hass(hass)
    device = device_registry.async_get_or_create(
        config_entry_id=entry.entry_id, identifiers={(platform, "1")}
    )
    add, place = (
        entity_registry.async_get_or_create,
        {"device_id": device.id, "config_entry": entry},
    )
    level = add("sensor", platform, "level", entity_category=category, **place).entity_id
    hass.states.async_set(level, 70, {"unit_of_measurement": "%"})
    if beside:
        add(beside[0], platform, "other", original_device_class=beside[1], **place)
    await dialog.add("home")
    await dialog.submit(**USUAL["home"] | {"level_entity": level})

    assert (dialog.errors == {"level_entity": "doubt_level"}) is is_odd


async def test_a_confirmation_holds_for_that_sensor_alone(dialog, hass):
    hass.states.async_set("sensor.ipad", 30, {"unit_of_measurement": "%"})
    await dialog.add("home")
    await dialog.submit(**USUAL["home"] | {"level_entity": "sensor.phone"})
    await dialog.submit()
    assert (dialog.step, dialog.shown["detail"]) == ("home", "sensor.phone")
    await dialog.submit(level_entity="sensor.ipad", confirm=True)
    assert dialog.shown["detail"] == "sensor.ipad"
    await dialog.submit(confirm=True)

    assert settings(await dialog.go_on()).home.level_entity == "sensor.ipad"


@pytest.mark.parametrize(
    ("name", "errors"),
    [("Battery power", {"load_entity": "doubt_load_follows"}), ("Battery house load", {})],
)
async def test_the_batterys_own_power_is_known_by_its_name(dialog, hass, name, errors):
    hass.states.async_set("sensor.load", 0.4, KW | {"friendly_name": name})
    await dialog.add("home")
    await dialog.submit(**USUAL["home"])

    assert dialog.errors == errors


async def test_a_further_battery_is_questioned_too(dialog):
    await dialog.add_battery(await dialog.add())
    await dialog.submit(name="Shed", level_entity="sensor.phone", capacity_kwh=5)
    assert dialog.errors == {"level_entity": "doubt_level"}
    await dialog.submit(confirm=True)
    assert dialog.step == "control"


@pytest.mark.parametrize(
    ("load_kw", "battery_kw", "solar_kw", "errors"),
    [
        (2.0, -2.0, 0, {"load_entity": "doubt_load_follows"}),
        (2.0, 2.0, 0, {}),
        (-1.5, 0, 0, {"load_entity": "doubt_load_negative"}),
        (450, 0, 0, {"load_entity": "doubt_load_huge"}),
        (0.4, 0, 1.2, {"solar_entity": "doubt_solar"}),
        (0.4, 0, -0.02, {}),
    ],
)
async def test_readings_at_night(dialog, hass, freezer, load_kw, battery_kw, solar_kw, errors):
    freezer.move_to("2026-01-16T09:00:00Z")
    for name, kw in (("load", load_kw), ("battery_power", battery_kw), ("solar", solar_kw)):
        hass.states.async_set(f"sensor.{name}", kw, KW)
    await dialog.add("home")
    await dialog.submit(**METERED, solar_entity="sensor.solar")

    assert dialog.errors == errors


async def test_what_the_dashboard_suggests_is_questioned_in_the_summary(dialog, energy_dashboard):
    await energy_dashboard(
        {"type": "grid", "stat_energy_from": "sensor.stored"},
        {"type": "battery", "stat_energy_from": "sensor.out", "stat_soc": "sensor.phone"},
    )
    await dialog.add("summary", user={"battery": "advice"})
    assert dialog.shown["load"] == "**8 kWh** (stored) + **?** (sensor.out)"
    await dialog.submit(**USUAL["summary"])
    assert dialog.errors == {"base": "doubt_level"}
    await dialog.submit(confirm=True)
    assert dialog.result["result"].domain == DOMAIN


class TestWithAPast:
    @pytest.fixture(autouse=True)
    def _recording(self, recorder_mock):
        """The recorder must be there before Home Assistant."""

    async def test_an_empty_record_raises_no_doubt(self, dialog):
        await dialog.add("home")
        await dialog.submit(**METERED)
        assert dialog.step == "switches"

    @pytest.mark.parametrize(
        ("sensor", "error"),
        [
            (lambda house, battery: house, None),
            (lambda house, battery: house - battery, "doubt_load_follows"),
            (lambda house, battery: max(battery, 0), "doubt_load_follows"),
            (lambda house, battery: house - 2, "doubt_load_negative"),
        ],
        ids=["the house", "a grid meter", "the battery's output", "net of solar"],
    )
    async def test_the_load_is_held_against_the_batterys_power(
        self, dialog, hass, freezer, sensor, error
    ):
        start = dt_util.utcnow().replace(minute=30)
        for half_hour, house in enumerate([0.4, 0.5, 0.3, 1.6, 0.6, 0.4, 2.4]):
            freezer.move_to(start + timedelta(minutes=30 * half_hour))
            battery = -3.0 if half_hour in (1, 2, 5) else house
            hass.states.async_set("sensor.load", sensor(house, battery), KW)
            hass.states.async_set("sensor.battery_power", battery, KW)
            await async_wait_recording_done(hass)
        freezer.tick(timedelta(minutes=31))
        await dialog.add("home")
        await dialog.submit(**METERED)

        assert dialog.errors.get("load_entity") == error
