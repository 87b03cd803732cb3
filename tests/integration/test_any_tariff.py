"""A tariff that is typed in, and prices that are set for a span of time."""

import pytest
from homeassistant.exceptions import ServiceValidationError

from .simulation import NOON, USUAL, instant, local
from .world import daily, oclock

MANUAL = {"kind": "manual", "entity_id": None}
GO = {"price": 0.3, "periods": [{"start": "00:30:00", "end": "05:30:00", "price": 0.08}]}


@pytest.fixture(autouse=True)
def _empty_battery(home):
    home.longest_step, home.battery.level_kwh, home.battery.floor_kwh = 900, 1.0, 1.0


async def planned(home, key="price"):
    return {slot["start"]: slot[key] for slot in (await home.async_plan())["slots"]}


def at(slots, hours):
    return next(
        value for start, value in reversed(slots.items()) if instant(start) <= oclock(hours)
    )


async def test_a_typed_tariff_is_planned_on_from_the_first_minute(home):
    await home.async_start(oclock(5), control=True, source=MANUAL, tariff=GO)
    assert (home.status, home.battery.mode) == ("controlling", "charge")
    assert all((await planned(home, "price_known")).values())
    prices = await planned(home)
    assert [at(prices, it) for it in (24, 24.5, 29, 29.5)] == [0.3, 0.08, 0.08, 0.3]

    await home.async_run(minutes=40)
    assert home.charged_kwh(until=oclock(5.5)) > 2
    assert home.charged_kwh(since=oclock(5.5) + 60) == 0


async def test_a_holiday_is_never_planned_as_a_working_day(home, hass):
    hass.config.country = "ES"
    periods = [{"start": "08:00:00", "days": "working", "price": 0.3}]
    tariff = {"price": 0.1, "periods": periods}
    await home.async_start("2026-10-12T07:00+02:00", source=MANUAL, tariff=tariff)
    dear = [start for start, price in (await planned(home)).items() if price == 0.3]
    assert local(instant(dear[0])).isoformat() == "2026-10-13T08:00:00+02:00"
    assert "charge" not in {event["decision"] for event in home.events}


async def test_a_saving_session_is_prepared_for_counted_and_not_learnt(home):
    """On a price that is known only for the running hour, and across a restart."""
    home.world.price = daily(USUAL)
    await home.async_start(NOON, control=True, battery={"wear_cost": 0, "efficiency_percent": 90})
    await home.async_act("set_price", start="14:30", duration={"hours": 1}, add=2)
    await home.async_unload()
    await home.async_set_up()
    prices = await planned(home)
    assert [at(prices, it) for it in (14, 14.5, 15, 15.5)] == pytest.approx([0.3, 2.3, 2.3, 0.3])

    await home.async_run(until=oclock(14.6))
    assert float(home.state("sensor.current_price").state) == 2.3
    assert at(await planned(home, "price_high"), 16) == pytest.approx(USUAL, abs=0.01)
    await home.async_run(until=oclock(15.5))
    await home.async_run(until=oclock(16))
    session = home.during(oclock(14.5), oclock(15.5))
    assert sum(it.grid_kw * it.seconds for it in session) / 3600 < 0.1
    assert float(home.state("sensor.savings").state) == pytest.approx(2, abs=0.15)


async def test_a_free_hour_acts_at_once_and_can_be_taken_back(home):
    home.world.price = daily(USUAL)
    await home.async_start(oclock(12.4), control=True)
    for _ in range(2):
        await home.async_act("set_price", end="14:00", price=0, export_add=-0.05)
    assert home.battery.mode == "charge"
    assert at(await planned(home, "export_price"), 13) == -0.05

    await home.async_run(minutes=12)
    await home.async_act("clear_price")
    assert home.battery.mode != "charge"
    assert at(await planned(home), 13) == pytest.approx(USUAL)
    assert home.entry.runtime_data.data.prices.price.at(oclock(12.45)) == 0


async def test_times_of_day_mean_the_next_such_span_to_end(home):
    await home.async_start(oclock(0.5), history_days=0)
    set_prices = home.entry.runtime_data.prices.set_prices
    await home.async_act("set_price", start="23:00", end="01:00", price=0)
    await home.async_act("set_price", start="00:00", end="00:15", price=0)
    await home.async_act("set_price", start="2026-06-12 10:00", end="2026-06-12T10:00Z", price=0)
    await home.async_act("clear_price", start="2026-06-12 11:00")
    assert set_prices.paid.edges.tolist() == [oclock(it) for it in (-1, 1, 24, 24.25, 58, 59)]


async def test_a_span_that_cannot_be_meant_is_refused(home):
    await home.async_start(NOON, history_days=0)
    for data, key in [
        ({"end": "14:00"}, "set_price_amounts"),
        ({"end": "14:00", "price": 0, "add": 1}, "set_price_amounts"),
        ({"price": 0}, "set_price_end"),
        ({"price": 0, "end": "14:00", "duration": 60}, "set_price_end"),
        ({"price": 0, "duration": 0}, "price_span_out_of_range"),
        ({"price": 0, "duration": {"days": 32}}, "price_span_out_of_range"),
        ({"price": 0, "end": "2026-06-10 11:00"}, "price_span_out_of_range"),
        (
            {"price": 0, "start": "2026-06-01 11:00", "end": "2026-06-11 11:00"},
            "price_span_out_of_range",
        ),
        ({"price": 0, "start": "9999-12-31 23:00", "end": "01:00"}, "price_span_out_of_range"),
    ]:
        with pytest.raises(ServiceValidationError) as refused:
            await home.async_act("set_price", **data)
        assert refused.value.translation_key == key
    assert not home.entry.runtime_data.prices.set_prices.paid
