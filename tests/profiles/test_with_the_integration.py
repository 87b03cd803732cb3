"""A profile under the whole integration, on the simulated home's slow battery."""

import pytest

from custom_components.dynamic_storage.control.profiles import PROFILES
from custom_components.dynamic_storage.control.profiles.reader import read_profiles

from ..integration.conftest import home
from ..integration.simulation import LAST_CHEAP_HOUR
from .test_files import written

__all__ = ["home"]

PROFILE = {
    "integration": ["select", "number"],
    "anchor": "select.mode",
    "direct": True,
    "read_back_seconds": 90,
    "modes": {
        "normal": {"steps": [{"restore": "select.mode", "else": "normal"}]},
        "hold": {"steps": [{"borrow": "select.mode", "to": "hold"}]},
        "charge": {
            "steps": [
                {"borrow": "number.power", "to": "$power"},
                {"borrow": "number.target", "to": "$target"},
                {"borrow": "select.mode", "to": "charge"},
            ]
        },
    },
}
OWNERS = {"mode": "normal", "power": 3300.0, "target": 100.0}


def settings(home):
    return {key: home.battery.settings[key] for key in OWNERS}


@pytest.fixture
def profile(tmp_path, monkeypatch):
    monkeypatch.setitem(PROFILES, "acme", *read_profiles(written(tmp_path, PROFILE)))


@pytest.fixture
async def charging(hass, home, profile, entity_registry):
    home.battery.settings |= OWNERS
    home.battery.poll_seconds, home.battery.late_seconds = 60, 10
    await home.async_prepare(LAST_CHEAP_HOUR)
    control = {
        "method": "profile",
        "profile": "acme",
        "anchor": entity_registry.async_get(home.battery.select.entity_id).id,
        "profile_modes": ["charge", "hold"],
    }
    hass.config_entries.async_update_entry(home.entry, data=home.entry.data | {"control": control})
    await home.async_set_up()
    await home.async_call("switch.control", "turn_on")
    await home.async_run(minutes=3)
    assert (home.battery.mode, home.battery.settings["power"]) == ("charge", 5000)


async def test_the_cheap_hour_is_used_and_the_owners_settings_come_back(home, charging):
    await home.async_run(minutes=70)
    assert home.charged_kwh() > 3
    await home.async_call("switch.control", "turn_off")
    await home.async_run(minutes=5)
    assert (settings(home), home.notices_seen) == (OWNERS, set())


async def test_a_restart_after_a_crash_gives_them_back(home, charging, hass_storage):
    await home.async_crash(hass_storage)
    assert home.battery.mode == "charge"
    await home.async_show(level="unavailable")
    await home.async_set_up()
    await home.async_run(minutes=3)
    assert settings(home) == OWNERS


async def test_renaming_the_controls_in_mid_charge_changes_nothing(home, charging, entity_registry):
    for entity in (home.battery.select, home.battery.power):
        entity_registry.async_update_entity(entity.entity_id, new_entity_id=f"{entity.entity_id}_x")
    await home.async_run(minutes=5)
    assert home.battery.mode == "charge"
    await home.async_unload()
    await home.async_run(minutes=1)
    assert (settings(home), home.notices_seen) == (OWNERS, set())
