"""The savings against the true bills of a simulated home."""

import numpy as np
import pytest
from homeassistant.util import dt as dt_util

from custom_components.dynamic_storage.actions.history import History
from custom_components.dynamic_storage.engine.series import HOUR

from ..integration.conftest import home, no_outlook
from ..integration.world import CHEAP, DEAR, oclock
from ..loads.conftest import car, plug_in, start
from ..peaks.charges import FLANDERS, options, quarters

__all__ = ["car", "home", "no_outlook", "plug_in", "start"]
pytestmark = pytest.mark.usefixtures("no_outlook")


async def test_a_car_that_waits_under_a_cap_saves_on_price_and_peak(home, start, car, plug_in):
    home.battery.level_kwh = 1.0
    await start(car.async_add_as(), peaks=options(home, FLANDERS))
    await plug_in()
    home.longest_step = 120  # A step across most of a slot would leave a gap in the record.
    await home.async_run(until=oclock(31) + HOUR / 2)

    coordinator = home.entry.runtime_data
    savings = coordinator.savings
    past = savings.past
    past.accept(past.judging(coordinator.data.plan.settings)(lambda _done: None))
    (month,) = savings.days.by_month(past.verdict.saved)
    # House and car at once would have drawn 12 kW, by the charger's stated power.
    assert month["peak"] / 4 == pytest.approx(12 - max(quarters(home)), abs=0.6)
    assert month["loads"] == pytest.approx(float(car.state("sensor.saved").state), abs=0.01)
    assert 0 < month["loads"] <= 20.6 * (DEAR - CHEAP)
    assert float(home.state("sensor.savings").state) == pytest.approx(month["total"], abs=0.001)
    assert month["total"] < month["hindsight"] < 4 * (12 - 2.5) + 30 * (DEAR - CHEAP)
    records, _ = History.of(coordinator, dt_util.utcnow()).latest(2)
    assert np.sum(records.at_once_kwh) == pytest.approx(car.kwh, rel=0.05)


async def test_a_slow_car_that_is_left_alone_saves_nothing(home, start, car, plug_in):
    car.share = 0.3
    await start(car.async_add_as(), control=False, peaks=options(home, FLANDERS))
    await plug_in()
    await home.async_run(hours=1)
    assert car.kwh > 3
    assert float(home.state("sensor.savings").state) == 0
