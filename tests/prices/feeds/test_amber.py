import pytest

from custom_components.dynamic_storage.prices import PriceError, SourceConfig, async_amber_sites

from ..common import HOUR, MIDNIGHT, MINUTE, NOW, market
from .services import Amber, replying

ELEVEN = MIDNIGHT + 11 * HOUR
OWN_EXPORT = {"export": "source"}


async def test_feed_in_is_positive_when_paid_and_the_forecast_is_only_a_hint(connect):
    _, entry = await connect(Amber, days=0, tariff=OWN_EXPORT)
    await entry.update()
    prices = entry.prices
    assert prices.export_price.at(NOW) == pytest.approx(market(NOW) / 2)
    assert prices.price.end[-1] == NOW + 3 * MINUTE
    assert prices.hint.at(NOW + HOUR) == pytest.approx(market(NOW + HOUR) + 0.01)


async def test_an_estimate_is_asked_again_each_minute_and_a_final_price_is_not(connect):
    service, entry = await connect(Amber, days=0, now=ELEVEN)
    await entry.update()
    service.requests.clear()
    await entry.run(4 * MINUTE)
    assert service.requests == []
    service.estimate = True
    await entry.run(2 * MINUTE)
    service.price = lambda start: 3.0
    await entry.run(MINUTE)
    assert len(service.requests) == 3
    assert entry.price_now == 3.0


async def test_the_forecast_stands_in_for_ten_minutes_only(connect):
    service, entry = await connect(Amber, days=0, tariff=OWN_EXPORT, now=ELEVEN - MINUTE)
    await entry.update()
    service.fault = replying(status=502)
    await entry.run(10 * MINUTE)
    assert entry.health.fresh
    assert entry.price_now == pytest.approx(market(ELEVEN) + 0.01)
    await entry.run(MINUTE)
    assert not entry.health.fresh


async def test_the_hints_record_is_what_was_forecast_hours_before(connect):
    service, entry = await connect(Amber, days=0)
    await entry.update()
    slot = NOW + 5 * HOUR
    service.price = lambda start: 1.0
    await entry.update(slot - HOUR)
    assert entry.prices.hint.at(slot) == pytest.approx(1.01)
    await entry.update(slot + HOUR)
    assert entry.prices.hint.at(slot) == pytest.approx(market(slot) + 0.01)


async def test_a_site_billed_by_the_half_hour_has_such_slots(connect):
    service, entry = await connect(Amber, days=1)
    service.step = 30 * MINUTE
    await entry.update()
    assert entry.prices.slot_seconds == 30 * MINUTE


async def test_sites_are_offered_active_first_and_never_closed(hass, serve):
    service = await serve(Amber)
    source = SourceConfig.from_dict({**Amber.source, "base_url": service.url})
    with pytest.raises(PriceError, match="no_sites"):
        await async_amber_sites(hass, source)
    service.sites = [
        {"id": status, "nmi": "41", "network": "Ausgrid", "status": status}
        for status in ("closed", "pending", "active")
    ]
    sites = await async_amber_sites(hass, source)
    assert list(sites.items()) == [("active", "41 Ausgrid"), ("pending", "41 Ausgrid")]
