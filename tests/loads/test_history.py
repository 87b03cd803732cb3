"""A scheduled load is no part of the house that is learnt."""

import numpy as np
import pytest

from custom_components.dynamic_storage.home.scheduled import house_without

from ..integration.past import async_record
from ..integration.world import EVENING, daily, oclock, usual_price

charged = daily(0.0, (1, 3, 3.5))


@pytest.fixture(autouse=True)
def _recorder(recorder_mock):
    """The recorder has to be set up before Home Assistant's fixture."""


def test_a_switching_is_left_out_unless_there_are_many():
    scheduled = np.array([0, 0, 6, 6, 6, 0, 6, 0, 6, 0, 0, 0], float)
    whole = 1 + scheduled + 0.1 * np.diff(scheduled, prepend=0)
    expected = [1, 1, np.nan, 1, 1, *[0.88] * 5, 1, 1]
    np.testing.assert_allclose(house_without(whole, scheduled), expected)


async def house_kwh(home):
    return max(slot["load_kwh"] for slot in (await home.async_plan())["slots"][1:])


async def test_its_past_is_taken_out_when_it_is_added(home, car):
    home.sensors["charger"] = "sensor.car_power"
    await home.async_prepare(EVENING, history_days=0)
    await async_record(home, "price", "EUR/kWh", usual_price)
    await async_record(home, "load", "kW", lambda at: 1 + charged(at))
    await async_record(home, "charger", "kW", charged)
    await home.async_set_up()
    assert await house_kwh(home) > 3

    await car.async_add_as()
    await home.async_run(minutes=1)
    assert await house_kwh(home) == pytest.approx(1, abs=0.05)
    assert home.entry.runtime_data.home.scheduled.at(oclock(2)) == 3.5


async def test_the_homes_own_car_sensor_is_not_counted_twice(home, start, car, plug_in):
    home.world.load_kw = lambda _: 8.0
    await start(car.async_add_as(), at=oclock(25), home={"car_entity": "sensor.car_power"})
    await plug_in()
    await home.async_run(minutes=45)
    assert home.entry.runtime_data.home.load.at(oclock(25.6)) == pytest.approx(8, abs=0.1)
    assert home.state("sensor.decision").attributes["reason"] != "car_charging"
