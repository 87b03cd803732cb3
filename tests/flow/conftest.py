from unittest.mock import patch

import pytest
from homeassistant.components.energy.data import async_get_manager

from custom_components.dynamic_storage.const import DOMAIN

from .dialog import INTEGRATION, Dialog

STATES = {
    "sensor.price": (0.2, {"unit_of_measurement": "EUR/kWh"}),
    "sensor.feed_in": (7, {"unit_of_measurement": "ct/kWh"}),
    "sensor.bare": (25, {}),
    "sensor.level": (50, {"unit_of_measurement": "%"}),
    "sensor.phone": (80, {"unit_of_measurement": "%", "device_class": "battery"}),
    "sensor.stored": (8, {"unit_of_measurement": "kWh"}),
    "sensor.load": (400, {"unit_of_measurement": "W"}),
    "sensor.solar": (1.2, {"unit_of_measurement": "kW"}),
    "sensor.battery_power": (0, {"unit_of_measurement": "W"}),
    "sensor.temperature": (21, {"unit_of_measurement": "°C"}),
    "binary_sensor.car": ("off", {}),
    "switch.charge": ("off", {}),
    "switch.discharge": ("on", {}),
    "switch.other": ("off", {}),
    "select.mode": ("Self Use", {"options": ["Self Use", "Force Charge", "Back-up"]}),
    "select.empty": ("unavailable", {}),
    "number.power": (0, {"unit_of_measurement": "W", "min": 0, "max": 5000}),
    "number.current": (16, {"unit_of_measurement": "A", "min": 6, "max": 16}),
    "number.target": (100, {"unit_of_measurement": "%", "min": 0, "max": 100}),
}


@pytest.fixture
def set_up_entry(hass, enable_custom_integrations):
    """Stands in for the running integration, which has tests of its own."""
    hass.config.components.update({"frontend", "http"})
    with (
        patch(f"{INTEGRATION}.async_setup", return_value=True),
        patch(f"{INTEGRATION}.async_setup_entry", return_value=True) as set_up,
        patch(f"{INTEGRATION}.async_unload_entry", return_value=True),
    ):
        yield set_up


@pytest.fixture
async def dialog(hass, freezer, aioclient_mock, set_up_entry):
    freezer.move_to("2026-01-15T18:17:00Z")
    for entity_id, (state, attributes) in STATES.items():
        hass.states.async_set(entity_id, state, attributes)
    yield Dialog(hass)
    await hass.async_block_till_done()
    for entry in hass.config_entries.async_entries(DOMAIN):
        await hass.config_entries.async_unload(entry.entry_id)


@pytest.fixture
def can_hide_fields(monkeypatch):
    """As from Home Assistant 2026.12."""
    monkeypatch.setattr(f"{INTEGRATION}.flow.in_view.CAN_HIDE_FIELDS", True)


@pytest.fixture
async def energy_dashboard(hass):
    manager = await async_get_manager(hass)

    async def fill(*sources):
        manager.data = manager.default_preferences() | {"energy_sources": list(sources)}

    return fill
