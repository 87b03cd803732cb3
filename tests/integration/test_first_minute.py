"""A new entry decides at once, on what the recorder and the feed already know."""

import asyncio

import pytest
from homeassistant.setup import async_setup_component

from custom_components.dynamic_storage.live.sources import Sources

from ..prices.feeds.services import ComEd
from .past import async_record
from .simulation import CHEAP, DEAR, usual_price


@pytest.fixture(autouse=True)
def _recorder(recorder_mock):
    """The recorder has to be set up before Home Assistant's fixture."""


@pytest.fixture
async def comed(home, socket_enabled):
    service = ComEd()
    service.clock, service.price = lambda: home.now, usual_price
    await service.start()
    yield service
    await service.stop()


@pytest.mark.parametrize(("unit", "load"), [("kW", 1.5), ("W", 1500)])
async def test_prices_and_load_come_from_the_recorder_in_any_unit(home, unit, load):
    await home.async_prepare(history_days=0)
    await async_record(home, "price", "EUR/kWh", usual_price)
    await async_record(home, "load", unit, lambda _: load)
    await home.async_set_up()

    assert (home.status, home.decision) == ("advising", "charge")
    slots = (await home.async_plan())["slots"]
    assert [slot["load_kwh"] for slot in slots[:12]] == pytest.approx([1.5] * 12, abs=0.01)


async def test_an_empty_recorder_is_not_made_up_for(home):
    await home.async_start(control=True, history_days=0)

    plan = await home.async_plan()
    assert (home.status, plan["decision"], home.battery.calls) == ("learning", None, [])
    assert [(slot["price"], slot["load_kwh"]) for slot in plan["slots"]] == [(CHEAP, None)]


async def test_a_feed_is_back_filled_followed_and_given_up_when_it_stalls(home, hass, comed):
    source = {"kind": "comed", "entity_id": None, "base_url": comed.url}
    await home.async_prepare(history_days=0, source=source)
    await async_record(home, "load", "kW", lambda _: 1)
    await home.async_set_up()
    await home.async_call("switch.control", "turn_on")
    assert home.battery.mode == "charge"
    price = home.state("sensor.current_price").attributes
    assert (price["unit_of_measurement"], "ComEd" in price["attribution"]) == ("USD/kWh", True)

    comed.price = lambda instant: 4 * DEAR if instant >= home.now - 600 else usual_price(instant)
    await home.async_run(minutes=1)
    assert home.battery.mode == "charge"
    await async_setup_component(hass, "homeassistant", {})
    entity = {"entity_id": home.entity_id("sensor.decision")}
    await hass.services.async_call("homeassistant", "update_entity", entity, blocking=True)
    await home.async_settle()
    assert (home.decision, home.battery.mode) == ("discharge", "normal")

    comed.missing, home.longest_step = range(home.now, 2**32), 300
    await home.async_run(minutes=45)
    assert home.status == "no_price"


async def test_no_decision_rests_on_history_that_is_half_read(home, monkeypatch):
    measure = Sources.async_measure

    async def slowly(sources):
        await asyncio.sleep(20)
        return await measure(sources)

    monkeypatch.setattr(Sources, "async_measure", slowly)
    await home.async_start()
    await home.async_run(seconds=15)
    assert (home.status, home.events) == ("starting", [])
    await home.async_run(seconds=10)
    assert home.decision == "charge"
    monkeypatch.undo()
    await home.async_run(minutes=1)
