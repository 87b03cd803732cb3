"""What is kept, and what counts as a change."""

import pytest
from homeassistant.core import CoreState

from custom_components.dynamic_storage.support.storage import restore_part

from .common import DAY, HOUR, MIDNIGHT, MINUTE, NOW, at, market, publish, show


async def test_the_revision_moves_only_when_a_price_does(hass, follow):
    publish(hass, MIDNIGHT, MIDNIGHT + DAY)
    entry = await follow().update()
    first = entry.prices
    publish(hass, MIDNIGHT, MIDNIGHT + DAY, friendly_name="Renamed")
    await entry.run(3 * HOUR)
    assert entry.prices is first
    publish(hass, MIDNIGHT, MIDNIGHT + 2 * DAY)
    await entry.update()
    assert entry.prices.revision > first.revision


async def test_both_prices_of_the_repeated_hour_survive_a_restart(hass, follow):
    await hass.config.async_set_time_zone("Europe/Berlin")
    summer, winter = "2026-10-25T02:15+02:00", "2026-10-25T02:15+01:00"
    prices = {at(summer): 0.1, at(winter): 0.4}
    midnight = at("2026-10-25T00:00+02:00")
    publish(hass, midnight, midnight + 25 * HOUR, 900, lambda start: prices.get(start, 0.2))
    entry = await follow(now=midnight).update()
    entry.restart()
    assert [entry.prices.price.at(start) for start in prices] == [0.1, 0.4]


async def test_the_slot_shortens_when_quarter_hours_arrive_and_hours_keep_their_length(
    hass, follow
):
    publish(hass, MIDNIGHT - DAY, MIDNIGHT + DAY)
    entry = await follow().update()
    assert entry.prices.slot_seconds == HOUR
    publish(hass, MIDNIGHT + DAY, MIDNIGHT + 2 * DAY, 15 * MINUTE)
    await entry.update()
    assert entry.prices.slot_seconds == 15 * MINUTE
    assert entry.wrong_hours(MIDNIGHT - DAY, MIDNIGHT + 2 * DAY) == []


async def test_a_new_tariff_applies_to_the_stored_history(hass, follow):
    publish(hass, MIDNIGHT - DAY, MIDNIGHT + DAY)
    stored = (await follow().update()).stored()
    hass.states.async_remove("sensor.price")
    entry = follow(tariff={"fee": 0.2, "export": "entity", "export_entity_id": "sensor.export"})
    restore_part(entry.provider, stored)
    await entry.update()
    assert entry.wrong_hours(MIDNIGHT - DAY, NOW, lambda hour: market(hour) + 0.2) == []
    assert entry.provider.currency == "EUR"


@pytest.mark.parametrize("other", [{"entity_id": "sensor.other"}, {"unit": "per_mwh"}])
async def test_another_sources_history_is_not_mixed_in(hass, follow, other):
    publish(hass, MIDNIGHT - DAY, MIDNIGHT + DAY)
    stored = (await follow().update()).stored()
    entry = follow(**other)
    restore_part(entry.provider, stored)
    assert len(entry.prices.price) == 0


@pytest.mark.parametrize(
    "damage",
    [
        lambda stored: stored.update(version=2),
        lambda stored: stored.pop("import"),
        lambda stored: stored.update({"import": 5}),
        lambda stored: stored["import"].pop("hint"),
        lambda stored: stored["import"].update(currency=["EUR"]),
        lambda stored: stored["import"]["price"][0].update(values="0.1 0.x"),
    ],
)
async def test_damaged_history_is_refused_whole(hass, follow, damage):
    publish(hass, MIDNIGHT, MIDNIGHT + DAY)
    stored = (await follow().update()).stored()
    damage(stored)
    entry = follow()
    with pytest.raises((KeyError, TypeError, ValueError)):
        restore_part(entry.provider, stored)
    assert len(entry.prices.price) == 0


async def test_prices_from_long_ago_or_far_ahead_are_not_kept(hass, follow):
    show(
        hass,
        0.2,
        raw_today=[{"start": "2001-01-01T00:00Z", "end": "2099-01-01T00:00Z", "value": 1}],
    )
    price = (await follow().update()).prices.price
    assert NOW - 400 * DAY <= price.start[0] < NOW < price.end[-1] <= NOW + 8 * DAY


async def test_an_entity_that_loads_late_is_no_outage_and_is_picked_up_at_once(
    hass, follow, caplog
):
    hass.set_state(CoreState.starting)
    entry = await follow().update()
    assert not entry.health.fresh
    publish(hass, MIDNIGHT, MIDNIGHT + DAY)
    await entry.update()
    assert entry.health.fresh
    assert "No new prices" not in caplog.text


async def test_a_clock_that_is_set_back_does_not_stop_the_polls(hass, follow):
    show(hass, 0.2)
    entry = await follow().update(NOW + DAY)
    await entry.update(NOW - DAY)
    assert entry.price_now == 0.2
