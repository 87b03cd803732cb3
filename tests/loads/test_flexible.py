"""A car through its night, and all that may come between."""

from datetime import datetime
from itertools import pairwise

import pytest
from homeassistant.setup import async_setup_component

from ..integration.sensors import Pace
from ..integration.world import CHEAP, DEAR, NOON, daily, oclock

MORNING = oclock(31)
pytestmark = pytest.mark.usefixtures("no_outlook")


async def test_it_gets_its_amount_in_the_cheap_hours(home, start, car, plug_in):
    await start(car.async_add_as())
    assert car.status == ("idle", "unplugged")
    await plug_in()
    assert (car.status[0], car.settings["on"]) == ("waiting", False)

    await home.async_run(until=MORNING)
    assert 20 <= car.kwh < 20.6
    assert car.bill < 20.6 * CHEAP + 0.3 * DEAR
    assert car.status == ("done", "done")
    assert float(car.state("sensor.saved").state) == pytest.approx(20 * (DEAR - CHEAP), rel=0.05)
    assert len(car.calls) <= 5

    car.unplug()
    await home.async_run(minutes=4)
    await home.async_run(minutes=1)
    assert (car.is_free, home.notices_seen) == (True, set())
    house = home.entry.runtime_data.home.load.between(oclock(18), MORNING)
    assert len(house) > 40
    assert house.value == pytest.approx(1.0, abs=0.2)


async def test_a_target_level_counts_what_was_charged_elsewhere(home, start, car, plug_in):
    level = {"need": "level", "amount": 80, "level_entity": "sensor.car_level", "capacity_kwh": 60}
    await start(car.async_add_as(**level), at=oclock(24))
    car.percent = 70
    await plug_in()
    await home.async_run(hours=3)
    assert 80 <= car.percent < 81.5

    await car.async_call("number.amount", "set_value", value=90)
    await home.async_run(until=MORNING)
    assert 90 <= car.percent < 91.5


async def test_a_car_that_has_its_level_is_not_charged(home, start, car, plug_in):
    level = {"need": "level", "amount": 80, "level_entity": "sensor.car_level", "capacity_kwh": 60}
    await start(car.async_add_as(**level), at=oclock(25))
    car.percent = 85
    await plug_in()
    assert (car.status, car.settings["on"]) == (("done", "done"), False)


async def test_a_car_without_a_level_is_left_free(home, start, car, plug_in):
    await start(car.async_add_as(need="level", level_entity="sensor.gone", capacity_kwh=60))
    await plug_in()
    assert (car.status, car.is_free) == (("free", "no_level"), True)


async def test_a_pump_runs_its_hours_each_day(home, start, car):
    nothing = dict.fromkeys(("present_entity", "power_entity", "energy_entity", "current_entity"))
    car.plugged, car.share, car.pace = True, 0.1, Pace(every=180)
    await start(car.async_add_as(need="hours", amount=1, power_kw=1.1, **nothing), at=oclock(25))
    for day in (1, 2):
        await home.async_run(until=oclock(7 + 24 * day))
        assert car.kwh == pytest.approx(1.1 * day, rel=0.06)
    assert car.bill == pytest.approx(car.kwh * CHEAP, rel=0.05)


@pytest.mark.parametrize("meter", ["power_entity", "energy_entity"])
async def test_one_slow_sensor_is_enough(home, start, car, plug_in, meter):
    car.pace, car.meter_step = Pace(every=300), 1
    await start(car.async_add_as(**{meter: None}), at=oclock(24))
    await plug_in()
    await home.async_run(until=MORNING)
    assert 20 <= car.kwh < 22.5
    assert (car.status[0], home.notices_seen) == ("done", set())


async def test_a_slow_charger_is_in_time_and_then_known(home, start, car, plug_in):
    home.world.price = lambda at: 0.5 - (at - oclock(7)) % 86400 / 86400 * 0.4
    car.share = 0.65
    await start(car.async_add_as(amount=7), at=oclock(29))
    await plug_in()
    await home.async_run(until=MORNING)
    assert car.kwh >= 7
    assert car.state("sensor.status").attributes["power_kw"] == pytest.approx(7.15)


async def test_an_impossible_deadline_starts_it_at_once_and_says_so(home, start, car, plug_in):
    await start(car.async_add_as(ready_by="18:20:00", amount=5))
    await plug_in()
    assert (car.status, car.is_free) == (("late", "too_late"), True)
    assert car.state("sensor.status").attributes["in_time"] is False
    await home.async_run(minutes=40)
    assert 5 <= car.kwh < 5.6


async def test_ready_by_moves_the_deadline_without_a_reload(home, start, car, plug_in):
    await start(car.async_add_as())
    await plug_in()
    running = home.entry.runtime_data
    await car.async_call("time.ready_by", "set_value", time="23:30")
    await home.async_run(until=oclock(23.5))
    assert car.kwh >= 20
    assert home.entry.runtime_data is running
    assert car.subentry.data["ready_by"] == car.state("time.ready_by").state == "23:30:00"


async def test_now_holds_until_it_is_done(home, start, car, plug_in):
    await start(car.async_add_as(amount=5))
    await plug_in()
    await car.async_call("switch.now", "turn_on")
    await home.async_run(minutes=2)
    assert (car.status, car.is_free) == (("running", "at_once"), True)
    await home.async_run(minutes=35)
    assert (car.status[0], car.state("switch.now").state) == ("done", "off")

    await car.async_call("switch.now", "turn_on")
    await home.async_run(minutes=20)
    assert (car.status[1], car.is_free) == ("by_hand", True)
    await car.async_call("switch.now", "turn_off")
    await home.async_run(minutes=2)
    assert not car.settings["on"]


async def test_skip_leaves_out_one_run(home, start, car, plug_in):
    await start(car.async_add_as(), at=oclock(28))
    await car.async_call("switch.skip", "turn_on")
    await plug_in()
    assert car.status == ("skipped", "skipped")
    await home.async_run(until=MORNING + 900)
    assert car.kwh < 0.3
    assert (car.status[0], car.state("switch.skip").state) == ("waiting", "off")


async def test_a_start_by_hand_is_left_alone(home, start, car, plug_in):
    await start(car.async_add_as())
    await plug_in()
    await home.async_run(minutes=10)
    car.apply("on", True)
    await home.async_run(minutes=20)
    assert (car.status, car.is_free, len(car.calls)) == (("running", "by_hand"), True, 1)

    car.apply("on", False)
    await home.async_run(minutes=20)
    assert (car.status[0], car.settings["on"]) == ("waiting", False)


async def test_a_pause_that_was_forgotten_offline_is_sent_again(home, start, car, plug_in):
    await start(car.async_add_as())
    await plug_in()
    car.online = False
    await home.async_run(minutes=5)
    car.online = car.settings["on"] = True
    await home.async_run(minutes=6)
    assert (car.status[0], car.settings["on"]) == ("waiting", False)


@pytest.mark.parametrize("way", ["select", "actions"])
async def test_lost_commands_are_sent_again(home, start, car, plug_in, way):
    car.loses = lambda: len(car.calls) % 2
    await start(car.async_add_as(way, amount=5), at=oclock(24.5))
    await plug_in()
    await home.async_run(until=oclock(26))
    assert 5 <= car.kwh < 6.5
    assert (car.settings["on"], home.notices_seen) == (False, set())


async def test_a_car_that_leaves_early_starts_afresh(home, start, car, plug_in):
    await start(car.async_add_as(amount=5), at=oclock(25))
    await plug_in()
    await home.async_run(minutes=10)
    car.unplug()
    await home.async_run(minutes=4)
    await home.async_run(minutes=1)
    assert car.status == ("idle", "unplugged")
    await plug_in()
    await home.async_run(hours=1)
    assert 5 <= car.kwh < 5.6


@pytest.mark.parametrize("way", ["switch", "actions"])
async def test_a_full_car_is_no_fault(home, start, car, plug_in, way):
    await start(car.async_add_as(way), at=oclock(25))
    car.percent = 98
    await plug_in()
    await home.async_run(hours=2)
    assert (car.status, car.is_free) == (("free", "not_taking"), True)
    await home.async_unload()
    assert home.notices_seen == set()


async def test_a_car_elsewhere_is_left_alone(hass, home, start, car, plug_in):
    hass.states.async_set("device_tracker.car", "not_home")
    await start(car.async_add_as(only_if_entity="device_tracker.car"))
    await plug_in()
    assert (car.status, car.calls) == (("idle", "away"), [])


async def test_the_current_follows_the_sun_and_is_given_back(home, start, car, plug_in):
    home.world.solar_kw, home.world.export_price = daily(0.0, (10, 16, 7.5)), lambda _: 0.02
    home.battery.level_kwh, car.settings["amps"] = 10, 14.0
    await start(car.async_add_as(amount=15), at=NOON)
    await plug_in()
    await home.async_run(minutes=40)
    assert (car.status, car.settings) == (("running", "solar"), {"on": True, "amps": 9})
    await home.async_call("switch.control", "turn_off")
    await home.async_run(minutes=2)
    assert car.settings == {"on": True, "amps": 14}


@pytest.mark.parametrize(("options", "chosen"), [(["6", "8", "16"], "8"), (["10", "16"], "16")])
async def test_a_select_for_the_current(hass, home, start, car, plug_in, options, chosen):
    """One that cannot go low enough for the import limit pauses the car."""
    config = {"amps": {"options": options, "initial": "16"}}
    assert await async_setup_component(hass, "input_select", {"input_select": config})
    home.battery.level_kwh, car.share = 10, 0.5
    adding = car.async_add_as(current_entity="input_select.amps", amount=12)
    await start(adding, at=oclock(25), planning={"import_limit_kw": 7.5})
    await plug_in()
    assert (hass.states.get("input_select.amps").state, home.status) == (chosen, "controlling")
    assert car.settings["on"] == (chosen == "8")
    await home.async_call("switch.control", "turn_off")
    assert hass.states.get("input_select.amps").state == "16"


async def test_it_shares_the_import_limit_with_the_battery(home, start, car, plug_in):
    home.battery.level_kwh = 1
    await start(
        car.async_add_as(amount=12), at=oclock(24), way="select", planning={"import_limit_kw": 9}
    )
    await plug_in()
    await home.async_run(until=MORNING)
    assert car.kwh >= 12
    assert home.charged_kwh() > 3
    assert sum(it.seconds for it in home.during(oclock(24.5)) if it.grid_kw > 9.05) <= 120
    assert {value for _, key, value in car.calls if key == "amps"} <= set(range(6, 17))


@pytest.mark.usefixtures("plug_in")
async def test_switching_keeps_to_the_least_times(home, start, car):
    home.world.slot_seconds, home.world.price = 900, lambda at: 0.1 + 0.3 * (at // 900 % 2)
    await start(car.async_add_as(least_on_minutes=25, least_off_minutes=25), at=oclock(25))
    car.plug_in()
    await home.async_run(until=MORNING)
    times = [at for at, key, _ in car.calls if key == "on"][:-1]
    assert len(times) > 2
    assert min(b - a for a, b in pairwise(times)) >= 25 * 60
    assert car.kwh >= 20


class TestWhatIsExpected:
    @pytest.fixture
    def no_outlook(self):
        """These need it."""

    @pytest.mark.parametrize(("limit_kw", "is_sure"), [(25, True), (9, False)])
    async def test_a_start_is_only_likely_where_room_is_scarce(self, home, car, limit_kw, is_sure):
        home.world.price = daily(DEAR, (1, 3, CHEAP))
        home.world.published_at = 13
        await home.async_prepare(oclock(22), planning={"import_limit_kw": limit_kw})
        await car.async_add_as(amount=8)
        await home.async_set_up()
        await home.async_call("switch.control", "turn_on")
        car.plug_in()
        await home.async_run(minutes=3)
        (load,) = (await home.async_plan())["loads"]
        assert load["next_start"]
        assert load["start_is_sure"] is is_sure

    async def test_it_shows_the_next_start_and_the_cost(self, home, start, car, plug_in):
        await start(car.async_add_as())
        await plug_in()
        assert datetime.fromisoformat(car.state("sensor.next_start").state).timestamp() == oclock(
            25
        )
        cost = car.state("sensor.expected_cost")
        assert float(cost.state) == pytest.approx(20 * CHEAP, rel=0.05)
        assert cost.attributes["cost_at_once"] == pytest.approx(20 * DEAR, rel=0.05)
