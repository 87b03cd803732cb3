import pytest
from homeassistant.core import CoreState
from pytest_homeassistant_custom_component.common import async_mock_service

SENSOR = "sensor.battery_decision"
HOOKS = ("change", "charge", "discharge", "hold", "idle", "export")


def note(hook):
    data = {"hook": hook, "target": "{{ target_level }}", "reason": "{{ reason }}"}
    return [{"action": "test.note", "data": data}]


async def decide(hass, decision, **attributes):
    hass.states.async_set(SENSOR, decision, attributes)
    await hass.async_block_till_done()


@pytest.fixture
def calls(hass):
    return async_mock_service(hass, "test", "note")


@pytest.fixture
def start(hass, automate):
    async def set_up(decision):
        await decide(hass, decision)
        hooks = {f"on_{hook}": note(hook) for hook in HOOKS}
        await automate("act_on_decision", decision_sensor=SENSOR, **hooks)

    return set_up


def hooks(calls):
    return [call.data["hook"] for call in calls]


@pytest.mark.parametrize("decision", HOOKS[1:])
async def test_each_decision_runs_its_actions_after_the_common_ones(hass, start, calls, decision):
    await start("unknown")
    await decide(hass, decision, target_level=80, reason="cheap")
    assert hooks(calls) == ["change", decision]
    assert calls[1].data == {"hook": decision, "target": 80, "reason": "cheap"}


@pytest.mark.parametrize("state", ["unknown", "unavailable"])
async def test_no_decision_means_normal_mode(hass, start, calls, state):
    await start("charge")
    await decide(hass, state)
    assert hooks(calls) == ["change", "discharge"]


async def test_a_removed_sensor_means_normal_mode(hass, start, calls):
    await start("charge")
    hass.states.async_remove(SENSOR)
    await hass.async_block_till_done()
    assert hooks(calls) == ["change", "discharge"]


async def test_only_a_new_target_repeats_a_charge(hass, start, calls):
    await start("discharge")
    await decide(hass, "charge", target_level=60, stored_value=0.2)
    await decide(hass, "charge", target_level=60, stored_value=0.3)
    await decide(hass, "charge", target_level=90)
    await decide(hass, "hold", target_level=90)
    await decide(hass, "hold", target_level=91)
    assert hooks(calls) == ["change", "charge", "charge", "change", "hold"]


async def test_the_decision_is_applied_at_start_and_undone_at_shutdown(hass, start, calls):
    hass.set_state(CoreState.not_running)
    await start("charge")
    await hass.async_start()
    await hass.async_block_till_done()
    assert hooks(calls) == ["change", "charge"]
    await hass.async_stop()
    assert hooks(calls)[2:] == ["change", "discharge"]
