"""Action sequences under the whole integration, where scripts and shutdown meet."""

import pytest

from ..integration.conftest import home
from ..integration.sensors import Pace
from ..integration.simulation import EVENING
from .conftest import step

__all__ = ["home"]

CHARGE, DISCHARGE = "switch.home_charge", "switch.home_discharge"
SEQUENCES = {
    "method": "actions",
    "actions": {
        "discharge": [step("switch.turn_off", CHARGE), step("switch.turn_on", DISCHARGE)],
        "charge": [
            step("switch.turn_off", DISCHARGE),
            step("switch.turn_on", CHARGE),
            {"wait_template": "{{ not is_state('binary_sensor.inverter_busy', 'on') }}"},
        ],
    },
}


@pytest.mark.parametrize("end", ["unload", "shutdown"])
async def test_a_sequence_that_is_still_running_is_stopped_and_undone(hass, home, end):
    await home.async_start(commands=SEQUENCES)
    hass.states.async_set("binary_sensor.inverter_busy", "on")
    control = {"entity_id": home.entity_id("switch.control")}
    await hass.services.async_call("switch", "turn_on", control)
    await home.async_settle()
    assert home.battery.mode == "charge"

    await (home.async_unload() if end == "unload" else home.async_wait(hass.async_stop()))
    assert (home.battery.mode, home.battery.were_both_on) == ("normal", False)


async def test_a_restart_after_a_crash_runs_the_normal_sequence(home, hass_storage):
    await home.async_start(control=True, commands=SEQUENCES)
    await home.async_crash(hass_storage)
    assert home.battery.mode == "charge"

    await home.async_show(level="unavailable")
    await home.async_set_up()
    assert home.battery.mode == "normal"


async def test_a_slow_line_does_not_make_actions_defy_themselves(home):
    home.battery.late_seconds, home.battery.delay_seconds, home.battery.poll_seconds = 130, 25, 30
    home.pace["battery_power"] = Pace(every=120, lag=40)
    await home.async_start(EVENING, way="script", control=True)
    await home.async_act("override", mode="hold", duration={"hours": 1})
    await home.async_run(minutes=40)
    assert (home.battery.mode, home.notices_seen) == ("hold", set())
    assert home.battery.calls.count(("mode", "hold")) <= 2
