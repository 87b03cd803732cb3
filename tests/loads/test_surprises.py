"""Owners who switch by hand, and cars whose sensors say less than the form promises."""

import pytest

from ..integration.sensors import Pace
from ..integration.world import oclock

pytestmark = pytest.mark.usefixtures("no_outlook")
LEVEL = {"need": "level", "amount": 80, "level_entity": "sensor.car_level", "capacity_kwh": 60}
HEATER = {"present_entity": None, "current_entity": None, "energy_entity": None, "amount": 5}


@pytest.mark.parametrize(("every", "most_calls"), [(10, 1), (300, 3)])
async def test_a_plug_that_goes_off_with_the_pause_is_seen_through(
    home, start, car, plug_in, every, most_calls
):
    car.hides_plug, car.pace = True, Pace(every=every)
    await start(car.async_add_as(amount=5), at=oclock(24.25))
    await plug_in()
    await home.async_run(until=oclock(24.98))
    assert (car.status[0], len(car.calls) <= most_calls) == ("waiting", True)
    await home.async_run(until=oclock(26.5))
    assert car.status == ("done", "done")
    assert 5 <= car.kwh < 8


async def test_a_car_that_left_behind_such_a_pause_is_missed_at_the_start(
    home, start, car, plug_in
):
    car.hides_plug = True
    await start(car.async_add_as(), at=oclock(24.7))
    await plug_in()
    car.unplug()
    await home.async_run(until=oclock(25.25))
    assert (car.status, car.is_free) == (("idle", "unplugged"), True)


async def test_a_plug_that_is_lost_for_good_does_not_leave_it_off(home, start, car, plug_in):
    await start(car.async_add_as(amount=1), at=oclock(30.5))
    await plug_in()
    await home.async_run(minutes=20)
    car.readings["binary_sensor.car_plugged"] = "unavailable"
    car.unplug()
    await home.async_run(until=oclock(33.2))
    assert (car.status, car.is_free) == (("idle", "plug_lost"), True)
    assert "load_plug_lost" in home.notices


async def test_a_heater_that_is_switched_on_and_off_by_hand_stays_off(home, start, car):
    car.plugged, car.pace, car.waking_seconds = True, Pace(every=10), 0
    await start(car.async_add_as(**HEATER))
    home.longest_step = 30
    await home.async_run(minutes=5)
    car.apply("on", True)
    await home.async_run(seconds=30)
    assert car.status == ("running", "by_hand")
    car.apply("on", False)
    await home.async_run(minutes=12)
    assert car.status[0] == "waiting"
    assert not any(value for *_, value in car.calls)


async def test_a_relay_that_was_off_has_no_least_time_off_to_wait(home, start, car):
    car.plugged, car.settings["on"], car.shown["on"] = True, False, False
    await start(car.async_add_as(least_off_minutes=60, **HEATER), at=oclock(24.9))
    await home.async_run(until=oclock(25.05))
    assert car.settings["on"]


async def test_a_reload_does_not_switch_a_skipped_heater_on(home, start, car):
    car.plugged = True
    await start(car.async_add_as(**HEATER))
    await car.async_call("switch.skip", "turn_on")
    await home.async_run(minutes=2)
    await home.async_unload()
    await home.async_set_up()
    await home.async_run(minutes=2)
    assert [value for *_, value in car.calls] == [False]


async def test_a_level_from_before_the_trip_is_checked_in_time(home, start, car, plug_in):
    car.percent = 80
    await start(car.async_add_as(**LEVEL), at=oclock(23))
    car.readings["sensor.car_level"], car.percent = None, 60
    await home.async_run(minutes=70)
    await plug_in()
    assert car.status == ("waiting", "checking_level")
    await home.async_run(until=oclock(24.55))
    assert car.kwh > 0.5
    car.readings.clear()
    await home.async_run(until=oclock(27))
    assert car.percent >= 80


async def test_the_level_of_a_sleeping_car_outlives_a_reload(home, start, car, plug_in):
    await start(car.async_add_as(**LEVEL))
    await plug_in()
    home.hass.states.async_set("sensor.car_level", "unavailable")
    car.readings["sensor.car_level"] = None
    await home.async_unload()
    await home.async_set_up()
    await home.async_run(minutes=15)
    assert (car.status, car.settings["on"]) == (("waiting", "waiting"), False)


@pytest.mark.parametrize("need", [LEVEL, {}])
async def test_a_car_that_does_not_wake_is_told(home, start, car, plug_in, need):
    car.waking_seconds = 0
    await start(car.async_add_as(**need), at=oclock(24.7))
    await plug_in()
    car.share = 0
    await home.async_run(until=oclock(25.5))
    assert (car.status[1], set(home.notices)) == ("not_taking", {"load_not_taking"})

    car.share = 1
    await home.async_run(minutes=3)
    assert (car.status[0], home.notices) == ("running", {})


async def test_a_car_that_may_be_full_is_promised_nothing(home, start, car, plug_in):
    await start(car.async_add_as(), at=oclock(25))
    car.percent = 100
    await plug_in()
    await home.async_run(minutes=25)
    assert (car.state("sensor.status").attributes["in_time"], home.notices) == (False, {})


async def test_a_level_that_leaps_to_full_does_not_end_the_charge(home, start, car, plug_in):
    car.percent = 65
    await start(car.async_add_as(**LEVEL), at=oclock(25))
    await plug_in()
    await home.async_run(minutes=10)
    car.readings["sensor.car_level"] = 100
    await home.async_run(minutes=25)
    assert (car.status[0], set(home.notices)) == ("running", {"sensor_impossible"})
    await home.async_run(minutes=60)
    assert 80 <= car.percent <= 83


async def test_a_level_that_falls_to_zero_begins_no_new_charge(home, start, car, plug_in):
    car.percent = 80
    await start(car.async_add_as(**LEVEL), at=oclock(25))
    await plug_in()
    await home.async_run(minutes=5)
    car.readings["sensor.car_level"], before = 0, car.kwh
    await home.async_run(minutes=60)
    assert (car.status[0], car.kwh) == ("done", before)


async def test_a_car_that_draws_while_it_seems_unplugged_gets_no_second_amount(
    home, start, car, plug_in
):
    await start(car.async_add_as(amount=5), at=oclock(25))
    await plug_in()
    await home.async_run(minutes=45)
    assert car.status[0] == "done"
    car.readings["binary_sensor.car_plugged"], home.longest_step = "off", 60
    await home.async_run(minutes=6)
    car.readings.clear()
    await home.async_run(minutes=45)
    assert (car.status[0], car.kwh < 7) == ("done", True)
