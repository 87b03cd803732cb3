"""The import limit binds whatever a load wishes, and what it costs a deadline is told."""

import random
from itertools import pairwise

import pytest

from ..integration.charger import SimulatedCharger
from ..integration.world import daily, oclock
from ..peaks.charges import FLANDERS, options, quarters

pytestmark = pytest.mark.usefixtures("no_outlook")
LIMIT_KW = 9


@pytest.fixture
def start_limited(home, start, car):
    async def async_start(at, **changes):
        home.battery.level_kwh = 10
        planning = {"import_limit_kw": LIMIT_KW}
        advice = {"method": "advice"}
        await start(car.async_add_as(**changes), at=oclock(at), planning=planning, commands=advice)
        home.longest_step = 60

    return async_start


@pytest.mark.parametrize("way", ["now", "hand", "no_level"])
async def test_no_wish_passes_the_limit(home, car, start_limited, plug_in, way):
    no_level = {"need": "level", "level_entity": "sensor.gone", "capacity_kwh": 60}
    await start_limited(18, **no_level if way == "no_level" else {})
    await plug_in()
    await home.async_run(minutes=3)
    if way == "now":
        await car.async_call("switch.now", "turn_on")
    elif way == "hand":
        car.apply("on", True)
    await home.async_run(minutes=6)
    assert car.settings == {"on": True, "amps": 11}


async def test_a_refused_current_does_not_start_it(home, car, start_limited, plug_in):
    await start_limited(24.7)
    await plug_in()
    receive = car.async_receive

    async def refuse_currents(key, value):
        car.refusing = key == "amps"
        await receive(key, value)

    car.async_receive, car.calls = refuse_currents, []
    car.settings["amps"] = 16
    await home.async_run(minutes=25)
    assert {key for _, key, _ in car.calls} >= {"amps"}
    assert ("on", True) not in [it[1:] for it in car.calls]


async def test_a_current_that_is_ignored_gives_way_to_a_pause(home, car, start_limited, plug_in):
    car.loses = lambda: car.calls[-1][1] == "amps"
    await start_limited(25)
    await plug_in()
    await home.async_run(minutes=2)
    assert not car.settings["on"]


async def test_a_restart_by_the_limit_keeps_the_least_time_off(home, car, start_limited, plug_in):
    home.world.load_kw = daily(1.0, (1.1, 1.15, 8.0))
    await start_limited(25, least_off_minutes=20)
    await car.async_call("switch.now", "turn_on")
    await plug_in()
    await home.async_run(minutes=26)
    (paused, started), *_ = pairwise(at for at, key, _ in car.calls if key == "on")
    assert started - paused >= 20 * 60


async def test_a_deadline_that_is_lost_to_it_is_told_in_time(home, car, start_limited, plug_in):
    home.world.load_kw = daily(1.0, (6, 8, 8.0))
    await start_limited(30, amount=7)
    await plug_in()
    await home.async_run(minutes=30)
    assert (car.status, set(home.notices)) == (("late", "no_room"), {"load_late"})


async def test_a_car_on_one_phase_gets_the_current_that_fits(home, car, start_limited, plug_in):
    car.phases = 1
    await start_limited(25)
    await plug_in()
    await home.async_run(minutes=10)
    assert car.is_free
    assert car.state("sensor.status").attributes["power_kw"] == pytest.approx(3.67, abs=0.01)

    car.unplug()
    await home.async_run(minutes=15)
    car.phases = 3
    await plug_in()
    assert car.settings["amps"] <= 11


async def test_two_cars_take_the_room_one_after_the_other(home, start, car):
    other = SimulatedCharger(home, "other")
    adding = [it.async_add_as(amount=6, current_entity=None) for it in (car, other)]
    await start(*adding, at=oclock(25), planning={"import_limit_kw": 14})
    car.plug_in()
    other.plug_in()
    await home.async_run(minutes=100)
    assert min(car.kwh, other.kwh) >= 6
    assert len(car.calls) + len(other.calls) <= 6


async def test_a_night_under_a_cap_takes_few_commands(home, start, car):
    def house_kw(at):
        has_kettle = random.Random(at // 180).random() < 0.03
        return 0.35 + 0.4 * random.Random(at // 60).random() + 2 * has_kettle

    home.world.load_kw, home.battery.level_kwh, car.phases = house_kw, 1, 1
    charge = FLANDERS | {"table": [{"from_kw": 0}, {"from_kw": 3.5, "per_kw": 400}]}
    adding = car.async_add_as(phases=1, power_kw=3.7, amount=9)
    await start(adding, at=oclock(25), peaks=options(home, charge))
    car.plug_in()
    home.longest_step = 60
    await home.async_run(until=oclock(31))
    assert car.kwh >= 9
    assert max(quarters(home)) <= 3.6
    assert len(car.calls) <= 20
    assert len(home.battery.calls) <= 15
