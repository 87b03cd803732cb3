import pytest
from homeassistant.config_entries import ConfigSubentry

from custom_components.dynamic_storage.devices.loads.config import config_of

USUAL = {
    "flexible_load": {"power_kw": 11, "amount": 20, "switch_entity": "switch.car"},
    "appliance": {"run_minutes": 60, "energy_kwh": 1, "start_entity": "button.start"},
}


@pytest.mark.parametrize(
    ("kind", "changes", "cause"),
    [
        ("flexible_load", {"power_kw": 0}, "power"),
        ("flexible_load", {"need": "hours", "amount": 25}, "between 0 and 24 h"),
        ("flexible_load", {"need": "level"}, "sensor and capacity"),
        ("flexible_load", {"switch_entity": None}, "a switch"),
        ("appliance", {"run_minutes": 0}, "run time"),
        ("appliance", {"start_entity": None}, "start it"),
        ("appliance", {"version": 2}, "unknown version 2"),
    ],
)
def test_impossible_settings_name_their_cause(kind, changes, cause):
    data = USUAL[kind] | changes
    with pytest.raises(ValueError, match=cause):
        config_of(ConfigSubentry(data=data, subentry_type=kind, title="Load", unique_id=None))
