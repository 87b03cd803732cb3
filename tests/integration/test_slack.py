"""Plans work out in a home that is not as its data sheet or its price list says."""

import pytest

from .world import daily, oclock, usual_price

pytestmark = pytest.mark.usefixtures("no_outlook")


async def test_a_cold_battery_is_full_after_a_long_cheap_night(home):
    home.battery.level_kwh, home.battery.accepts_kw = 1.0, lambda _: 3.0
    home.world.price, home.world.published_at = daily(0.30, (0, 6, 0.10), (17, 21, 0.50)), 13
    await home.async_start(oclock(0), control=True)
    await home.async_run(until=oclock(6))

    assert home.battery.level_kwh >= 9
    assert home.notices_seen == set()


async def test_the_reserve_is_refilled_though_prices_stay_flat(home):
    home.battery.level_kwh, home.longest_step = 2.0, 900
    home.world.price, home.world.published_at = daily(0.30), 13
    await home.async_start(oclock(14), control=True, battery={"reserve_percent": 50})
    while home.battery.level_kwh < 4.8 and home.now < oclock(14 + 36):
        await home.async_run(hours=1)

    assert home.status == "controlling"
    assert home.battery.level_kwh >= 4.8


async def test_a_withdrawn_cheap_slot_is_neither_counted_on_nor_charged_in(home):
    def at_two(price):
        return lambda instant: price if oclock(14) <= instant < oclock(15) else usual_price(instant)

    async def counted_on():
        slots = (await home.async_plan())["slots"]
        return any(slot["price_known"] and slot["price"] < 0.05 for slot in slots)

    home.battery.level_kwh, home.world.price, home.world.published_at = 3.0, at_two(0.02), 13
    await home.async_start(oclock(12), control=True)
    await home.async_run(minutes=30)
    assert await counted_on()

    home.world.price = at_two(0.60)
    home.world.listing = lambda rows: [row for row in rows if row[0] != oclock(14)]
    await home.async_run(hours=1)
    assert not await counted_on()
    await home.async_run(until=oclock(15))
    assert home.charged_kwh(since=oclock(14)) <= 0.5
