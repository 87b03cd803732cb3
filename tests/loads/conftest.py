import pytest

from ..integration.charger import SimulatedCharger, SimulatedDishwasher
from ..integration.conftest import home, no_outlook
from ..integration.world import EVENING

__all__ = ["home", "no_outlook"]


@pytest.fixture
def start(home):
    """Set the entry up at 18:00 with these loads. Nights are cheap from 1:00 to 5:00."""

    async def async_start(*adding, at=EVENING, control=True, published_at=13, **changes):
        home.world.published_at = published_at
        await home.async_prepare(at, **changes)
        for add in adding:
            await add
        await home.async_set_up()
        if control:
            await home.async_call("switch.control", "turn_on")
        home.longest_step = 900

    return async_start


@pytest.fixture
def lose_prices(home):
    """With no list of prices, the last one serves to the end of its hour."""

    async def async_lose_prices():
        await home.async_show(price="unavailable")
        await home.async_run(until=home.now - home.now % 3600 + 3600)

    return async_lose_prices


@pytest.fixture
def car(home):
    return SimulatedCharger(home)


@pytest.fixture
def dishwasher(home):
    return SimulatedDishwasher(home)


@pytest.fixture
def plug_in(home, car):
    async def async_plug_in():
        car.plug_in()
        await home.async_run(minutes=4)

    return async_plug_in
