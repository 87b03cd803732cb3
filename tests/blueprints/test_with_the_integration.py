"""The blueprints and the manual's automation, on the integration's own entities."""

import re
from pathlib import Path

import pytest
from homeassistant.setup import async_setup_component
from homeassistant.util.yaml import parse_yaml
from pytest_homeassistant_custom_component.common import async_mock_service

from ..integration.simulation import EVENING, SimulatedHome

MANUAL = Path(__file__).resolve().parents[2] / "docs" / "actions.md"


@pytest.fixture
async def home(hass, enable_custom_integrations, freezer):
    home = SimulatedHome(hass, freezer, name="battery")
    home.longest_step = 300
    yield home
    await home.async_close()


async def test_actions_follow_the_decision_until_the_entry_unloads(hass, home, automate):
    home.world.readings["level"] = "unavailable"
    await home.async_start("2026-06-10T04:00:00+02:00")
    calls = async_mock_service(hass, "test", "note")
    note = [{"action": "test.note", "data": {"is": "{{ decision }}", "to": "{{ target_level }}"}}]
    sensor = home.entity_id("sensor.decision")
    await automate("act_on_decision", decision_sensor=sensor, on_charge=note, on_discharge=note)
    await home.async_show(level=None)
    await home.async_unload()
    assert (calls[0].data["is"], calls[-1].data["is"]) == ("charge", "discharge")
    assert calls[0].data["to"] > 90


async def test_the_evening_peak_is_announced(hass, home, automate):
    await home.async_start("2026-06-10T16:50:00+02:00")
    sensor = home.entity_id("sensor.current_price")
    await automate("notify_price_spike", price_sensor=sensor, price_limit=0.4)
    sent = async_mock_service(hass, "persistent_notification", "create")
    await home.async_run(minutes=15)
    assert [call.data["message"] for call in sent] == ["Power now costs 0.500 EUR/kWh."]


async def test_the_manuals_storm_automation_fills_and_keeps_the_reserve(hass, home):
    await home.async_start(EVENING, control=True)
    examples = re.findall(r"```yaml\n(.*?)```", MANUAL.read_text(), re.DOTALL)
    (storm,) = (parse_yaml(example) for example in examples if "storm_warning" in example)
    hass.states.async_set("binary_sensor.storm_warning", "off")
    assert await async_setup_component(hass, "automation", {"automation": storm})

    hass.states.async_set("binary_sensor.storm_warning", "on")
    await home.async_settle()
    assert home.state("select.strategy").state == "deta_p"
    await home.async_run(minutes=150)
    assert home.status == "controlling"
    assert home.battery.level_kwh == pytest.approx(8, abs=0.1)

    hass.states.async_set("binary_sensor.storm_warning", "off")
    await home.async_settle()
    assert float(home.state("number.reserve").state) == 10
    assert (home.state("select.strategy").state, home.battery.mode) == ("adaptive", "normal")
