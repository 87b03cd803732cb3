"""The user's own mode, which still keeps to the battery's limits."""

import pytest
from homeassistant.exceptions import ServiceValidationError

from .simulation import EVENING, RIDDEN_OUT_SECONDS

HOUR = {"hours": 1}


async def test_an_override_beats_the_plan_and_expires_by_itself(home):
    await home.async_start(EVENING, control=True)
    await home.async_act("override", mode="charge", duration={"minutes": 20})
    assert (home.status, home.battery.mode) == ("override", "charge")
    assert home.state("sensor.decision").attributes["reason"] == "override"

    await home.async_run(minutes=19)
    assert home.battery.mode == "charge"
    await home.async_run(minutes=2)
    assert (home.status, home.battery.mode) == ("controlling", "normal")


async def test_it_holds_at_its_target_until_it_is_ended(home):
    await home.async_start(EVENING, control=True)
    await home.async_act("override", mode="charge", duration=HOUR, target_level=60)
    await home.async_run(minutes=30)
    assert (home.battery.mode, home.battery.level_kwh) == ("hold", pytest.approx(6, abs=0.06))

    await home.async_act("end_override")
    assert home.battery.mode == "normal"


async def test_an_export_stops_at_the_reserve(home):
    await home.async_start(
        control=True, commands={"discharge_switch_forces": True}, battery={"allow_export": True}
    )
    home.battery.floor_kwh = 0.5
    await home.async_act("override", mode="export", duration={"hours": 2})
    assert home.battery.mode == "export"

    await home.async_run(minutes=46)
    assert home.battery.mode == "normal"
    assert home.battery.level_kwh == pytest.approx(1, abs=0.06)


async def test_it_needs_a_level_but_neither_prices_nor_history(home):
    home.world.readings["price"] = "unavailable"
    await home.async_start(control=True, history_days=0)
    await home.async_act("override", mode="charge", duration=HOUR)
    assert home.battery.mode == "charge"

    await home.async_show(level="unavailable")
    await home.async_run(seconds=RIDDEN_OUT_SECONDS)
    assert home.battery.mode == "normal"
    with pytest.raises(ServiceValidationError, match=r"sensor\.home_level"):
        await home.async_act("override", mode="hold", duration=HOUR)


async def test_it_outlives_a_restart_but_not_control_going_off(home):
    await home.async_start(EVENING, control=True)
    await home.async_act("override", mode="charge", duration=HOUR, target_level=90)
    await home.async_unload()
    await home.async_set_up()
    assert (home.battery.mode, home.state("sensor.target_level").state) == ("charge", "90.0")

    await home.async_call("switch.control", "turn_off")
    await home.async_call("switch.control", "turn_on")
    assert (home.status, home.battery.mode) == ("controlling", "normal")


@pytest.mark.parametrize(
    ("control", "request_", "key"),
    [
        (False, {"mode": "charge"}, "override_control_off"),
        (True, {"mode": "export"}, "override_mode_not_set_up"),
        (True, {"mode": "discharge", "target_level": 5}, "override_target_out_of_range"),
    ],
)
async def test_an_impossible_override_is_refused_with_the_reason(home, control, request_, key):
    await home.async_start(EVENING, control=control)
    with pytest.raises(ServiceValidationError) as refusal:
        await home.async_act("override", duration=HOUR, **request_)

    assert refusal.value.translation_key == key
    assert home.decision == "discharge"
