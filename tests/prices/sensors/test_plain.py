"""A sensor that has only a state: following it, and noticing when it sticks."""

import pytest

from custom_components.dynamic_storage.prices import Problem

from ..common import DAY, HOUR, MIDNIGHT, MINUTE, NOW, market, show, utc


async def play(hass, entry, since, until, step=HOUR, price=market, lag=3):
    """Tick at each slot's start, and let the sensor follow some seconds later."""
    for start in range(since, until, step):
        await entry.update(start)
        entry.freezer.move_to(utc(start + lag))
        show(hass, price(start))
        await entry.update(start + lag)
        assert entry.health.fresh
        assert entry.price_now == price(start)
        assert entry.prices.price.end[-1] <= start + entry.prices.slot_seconds


@pytest.mark.parametrize("step", [300, 900, 1800, 3600])
async def test_the_slot_length_is_learnt_and_a_lagging_sensor_leaves_no_trace(hass, follow, step):
    def price(start):
        return market(start // step * HOUR)

    entry = follow()
    await play(hass, entry, MIDNIGHT, MIDNIGHT + 20 * step, step, price)
    prices = entry.prices
    starts = list(range(MIDNIGHT, MIDNIGHT + 20 * step, step))
    assert prices.slot_seconds == step
    assert prices.price.start.tolist() == starts
    assert prices.price.value.tolist() == [price(start) for start in starts]
    assert prices.price.end[-1] == MIDNIGHT + 20 * step


async def test_a_change_in_mid_slot_is_the_slots_price_now_and_exact_in_history(hass, follow):
    ten = MIDNIGHT + 10 * HOUR
    entry = follow()
    await play(hass, entry, ten, ten + HOUR, 30 * MINUTE, lambda start: 0.1 + (start > ten))
    assert entry.prices.price.at(ten) == 1.1
    await entry.update(ten + HOUR)
    assert entry.prices.price.at(ten) == 0.1


async def test_slots_follow_a_local_clock_that_is_half_an_hour_off(hass, follow):
    await hass.config.async_set_time_zone("Asia/Kolkata")
    show(hass, 5, unit="INR/kWh")
    entry = await follow().update()
    assert entry.prices.price.end[-1] == MIDNIGHT + 10 * HOUR + 30 * MINUTE


@pytest.mark.parametrize("state", ["unavailable", "unknown"])
async def test_the_last_value_holds_to_the_end_of_its_slot_only(hass, follow, state):
    show(hass, 0)
    entry = await follow().update()
    show(hass, state)
    await entry.update(NOW + 42 * MINUTE)
    assert (entry.health.fresh, entry.health.problem) == (True, Problem.ENTITY_UNAVAILABLE)
    await entry.update(NOW + 43 * MINUTE)
    assert not entry.health.fresh
    show(hass, -0.05)
    await entry.update()
    assert (entry.price_now, entry.health.problem) == (-0.05, None)


def time_of_use(start):
    return 0.1 if start % DAY < 12 * HOUR else 0.3


@pytest.mark.parametrize(
    ("step", "price", "limit"),
    [
        (HOUR, market, 3 * HOUR),
        (5 * MINUTE, lambda start: market(start * 12), HOUR),
        (12 * HOUR, time_of_use, 4 * DAY),
    ],
)
async def test_a_sensor_is_stale_once_it_sticks_for_longer_than_it_usually_rests(
    hass, follow, step, price, limit
):
    entry = follow()
    await play(hass, entry, MIDNIGHT - 20 * step, MIDNIGHT + step, step, price)
    await entry.update(MIDNIGHT + limit - 1)
    assert entry.health.fresh
    await entry.update(MIDNIGHT + limit)
    assert (entry.health.fresh, entry.health.problem) == (False, Problem.STALE_PRICE)
    await entry.update(MIDNIGHT + 30 * DAY)
    assert not entry.health.fresh
    assert entry.prices.price.end[-1] == MIDNIGHT + limit
    await play(hass, entry, entry.now + step, entry.now + 2 * step, step, lambda start: 0.77)


async def test_a_fixed_price_never_goes_stale(hass, follow):
    show(hass, 0.08, "input_number.price")
    entry = await follow("input_number.price").update()
    await entry.run(30 * DAY, step=DAY)
    assert entry.health.fresh
    assert [run["values"] for run in entry.stored()["import"]["price"]] == ["0.08"]


async def test_comeds_own_sensor_is_read_in_cents_and_credited(hass, follow):
    show(hass, 2.8, unit="¢/kWh", attribution="Data provided by ComEd Hourly Pricing service")
    entry = await follow().update()
    assert entry.price_now == 0.028
    assert "ComEd" in entry.provider.attribution
