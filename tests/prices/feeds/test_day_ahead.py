"""Octopus, aWATTar and Energy-Charts, which publish a day at a time."""

import json
from itertools import pairwise

import numpy as np
import pytest
from aiohttp import web

from custom_components.dynamic_storage.prices import (
    PriceError,
    Problem,
    SourceConfig,
    Tariff,
    async_probe,
)

from ..common import DAY, HOUR, MIDNIGHT, MINUTE, NOW, Entry, at, iso, market, utc
from .services import Awattar, EnergyCharts, Octopus, replying

END_OF_TODAY = MIDNIGHT + 23 * HOUR
DUE = [(Octopus, 16), (Awattar, 12), (EnergyCharts, 12)]
OUTGOING = {"export_product": "AGILE-OUTGOING-19-05-13"}


@pytest.mark.parametrize(("kind", "hour"), DUE)
async def test_it_is_asked_when_tomorrow_is_due_and_else_every_four_hours(connect, kind, hour):
    service, entry = await connect(kind, days=2)
    await entry.update()
    entry.restart()
    await entry.run(MIDNIGHT + hour * HOUR - NOW - MINUTE)
    await entry.update(force=True)
    before = len(service.requests)
    assert before == 1 + (entry.now - NOW) // (4 * HOUR)
    assert entry.prices.price.end[-1] == END_OF_TODAY
    await entry.run(23 * HOUR)
    assert len(service.requests) - before == 1 + 6
    assert entry.prices.price.end[-1] == END_OF_TODAY + DAY
    assert entry.wrong_hours(NOW, END_OF_TODAY + DAY) == []


@pytest.mark.parametrize(("kind", "hour"), DUE)
async def test_late_publication_is_no_outage(connect, kind, hour):
    service, entry = await connect(kind, days=1, now=MIDNIGHT + hour * HOUR)
    service.delay = 3 * HOUR
    await entry.update()
    await entry.run(3 * HOUR - MINUTE)
    assert entry.health.problem is None
    assert len(service.requests) <= 12
    await entry.run(20 * MINUTE)
    assert entry.prices.price.end[-1] == END_OF_TODAY + DAY


@pytest.mark.parametrize("kind", [Octopus, Awattar, EnergyCharts])
async def test_published_prices_stay_in_use_during_an_outage(connect, kind):
    service, entry = await connect(kind, days=1)
    await entry.update()
    service.fault = replying(status=500)
    await entry.update(END_OF_TODAY - 1)
    assert (entry.health.fresh, entry.health.problem) == (True, Problem.HTTP_ERROR)
    await entry.update(END_OF_TODAY)
    assert not entry.health.fresh


@pytest.mark.parametrize(
    ("kind", "zone", "hour"), [(Octopus, "Europe/London", 17), (Awattar, "Europe/Berlin", 14)]
)
async def test_the_replay_is_told_when_prices_come_out(hass, connect, kind, zone, hour):
    await hass.config.async_set_time_zone(zone)
    _, entry = await connect(kind, days=1)
    assert entry.provider.published_at is None
    await entry.update()
    assert entry.provider.published_at == hour * HOUR


async def test_a_whole_day_of_failures_stays_within_awattars_fair_use(connect):
    service, entry = await connect(Awattar)
    service.fault = replying(status=500)
    await entry.run(DAY)
    assert len(service.requests) < 100


@pytest.mark.parametrize("trouble", ["the past", "everything", "the past, and late", "most"])
async def test_polls_and_back_fill_together_stay_within_awattars_fair_use(connect, trouble):
    service, entry = await connect(Awattar, now=MIDNIGHT + 14 * HOUR)
    service.missing = range(MIDNIGHT - 3 * DAY, MIDNIGHT - 2 * DAY)
    service.delay = DAY / 2 * (trouble in ("the past, and late", "most"))
    await entry.update()
    entry.restart()

    async def answer(request):
        is_past = int(request.query["end"]) / 1000 <= entry.now
        if is_past or trouble == "everything" or (trouble == "most" and len(service.requests) % 4):
            return web.Response(status=500)
        return web.json_response(service.answer(request.path, request.query, request.headers))

    service.fault, service.requests = answer, []
    for _ in range(DAY // (2 * MINUTE)):
        await entry.update(entry.now + 2 * MINUTE, force=trouble == "most")
    assert 24 < len(service.requests) < 100
    assert entry.health.fresh


@pytest.mark.parametrize("kind", [Octopus, Awattar, EnergyCharts])
async def test_a_feeds_correction_and_withdrawal_are_noticed(connect, kind):
    service, entry = await connect(kind, days=1, now=MIDNIGHT + 17 * HOUR)
    await entry.update()
    night = MIDNIGHT + DAY + 2 * HOUR
    service.missing = range(night, night + HOUR)
    service.price = lambda start: market(start) + 0.5 * (start >= night)
    await entry.run(4 * HOUR, step=10 * MINUTE)
    assert entry.prices.price.at(night) is None
    assert entry.prices.price.at(night + HOUR) == pytest.approx(market(night + HOUR) + 0.5)
    assert entry.wrong_hours(NOW, night) == []


async def test_a_day_that_a_feed_takes_back_is_forgotten_and_fetched_anew(connect):
    service, entry = await connect(
        Octopus, OUTGOING, tariff={"export": "source"}, days=1, now=MIDNIGHT + 16 * HOUR
    )
    await entry.update()
    service.missing = range(END_OF_TODAY, END_OF_TODAY + DAY)
    await entry.run(4 * HOUR + 20 * MINUTE, step=5 * MINUTE)
    assert entry.prices.price.end[-1] == entry.prices.export_price.end[-1] == END_OF_TODAY
    service.missing = range(0)
    await entry.run(20 * MINUTE)
    assert entry.prices.price.end[-1] == END_OF_TODAY + DAY


async def test_a_failed_look_for_corrections_is_no_outage(connect):
    service, entry = await connect(Awattar, days=1, now=MIDNIGHT + 14 * HOUR)
    await entry.update()
    service.fault = replying(status=500)
    await entry.run(9 * HOUR, step=10 * MINUTE)
    assert len(service.requests) == 3
    assert (entry.health.problem, entry.prices.price.end[-1]) == (None, END_OF_TODAY + DAY)


async def test_octopus_go_has_half_hours_though_its_rows_last_for_hours(connect):
    service, entry = await connect(Octopus, days=3)
    edges = [
        MIDNIGHT + day * DAY + minutes * MINUTE for day in range(-4, 3) for minutes in (30, 330)
    ]
    rows = [
        {"valid_from": iso(start), "valid_to": iso(end), "value_inc_vat": 28 if row % 2 else 8.5}
        for row, (start, end) in enumerate(pairwise(edges))
    ]
    service.fault = replying(json.dumps({"results": rows[::-1]}))
    await entry.update()
    assert entry.prices.slot_seconds == 30 * MINUTE
    night = MIDNIGHT + DAY + 30 * MINUTE * np.arange(13)
    assert entry.prices.price.means(night).tolist() == [0.28] + [0.085] * 10 + [0.28]


async def test_awattar_rows_in_another_unit_are_not_used(connect):
    service, entry = await connect(Awattar)
    row = {"start_timestamp": NOW * 1000, "end_timestamp": (NOW + HOUR) * 1000, "marketprice": 8}
    service.fault = replying(json.dumps({"data": [row | {"unit": "ct/kWh"}]}))
    await entry.update()
    assert entry.health.problem is Problem.NO_PRICE


async def test_octopus_gives_its_own_export_rates(connect):
    _, entry = await connect(Octopus, OUTGOING, tariff={"export": "source"})
    await entry.update()
    prices = entry.prices
    assert prices.export_price.start.tolist() == prices.price.start.tolist()
    assert prices.export_price.value == pytest.approx(prices.price.value / 2)


async def test_an_export_product_that_the_tariff_does_not_use_is_not_asked_for(connect):
    _, entry = await connect(Octopus, {"export_product": "WITHDRAWN"})
    await entry.update()
    assert entry.health.fresh


async def test_the_feeds_export_price_needs_an_export_product(connect):
    _, entry = await connect(Octopus, tariff={"export": "source"})
    await entry.update()
    assert (entry.health.fresh, entry.health.problem) == (False, Problem.NO_EXPORT_PRICE)


async def test_octopus_pages_are_fetched_from_the_chosen_host_only(connect, serve):
    service, entry = await connect(Octopus, days=70)
    elsewhere = await serve(Octopus)
    service.next_host = elsewhere.url
    await entry.update()
    assert "page" in service.requests[1].query
    assert entry.wrong_hours(NOW - 70 * DAY, NOW) == []
    assert elsewhere.requests == []


async def test_octopus_pages_without_end_are_refused(connect):
    service, entry = await connect(Octopus)
    service.fault = replying(json.dumps({"results": [], "next": f"{service.url}/?page=2"}))
    await entry.update()
    assert entry.health.problem is Problem.BAD_REPLY


@pytest.mark.parametrize(
    ("code", "problem"),
    [
        ("e-1r-agile-24-10-01-c", None),
        ("AGILE-99", Problem.UNKNOWN_PRODUCT),
        ("AGILE/../?x", Problem.UNKNOWN_PRODUCT),
    ],
)
async def test_octopus_product_codes_are_checked(connect, code, problem):
    service, entry = await connect(Octopus, {"product": code}, days=1)
    await entry.update()
    assert entry.health.problem is problem
    assert len(service.requests) == ("/" not in code)


async def test_an_open_ended_octopus_rate_is_the_direct_debit_one(connect):
    service, entry = await connect(Octopus, days=1)
    rate = {"valid_from": "2024-01-01T00:00:00Z", "valid_to": None}
    rows = [
        rate | {"value_inc_vat": 15, "payment_method": "DIRECT_DEBIT"},
        rate | {"value_inc_vat": 16, "payment_method": "NON_DIRECT_DEBIT"},
    ]
    service.fault = replying(json.dumps({"results": rows, "next": None}))
    await entry.update()
    assert entry.wrong_hours(NOW - DAY, NOW + DAY, lambda hour: 0.15) == []


async def test_energy_charts_gets_its_credit_and_one_notice_of_retirement(connect, caplog):
    service, entry = await connect(EnergyCharts, days=1)
    service.deprecated = True
    await entry.update()
    await entry.update(NOW + DAY)
    assert entry.provider.attribution == (
        "Prices from Energy-Charts.info, CC BY 4.0 from Bundesnetzagentur | SMARD.de"
    )
    assert caplog.text.count("retiring") == 1


@pytest.mark.parametrize(
    ("starts", "prices", "problem"),
    [
        (None, None, Problem.NO_PRICE),
        ([NOW], None, Problem.NO_PRICE),
        ([NOW], [None], Problem.NO_PRICE),
        ([NOW, NOW + 900], [80], Problem.BAD_REPLY),
    ],
)
async def test_energy_charts_arrays_must_match(connect, starts, prices, problem):
    service, entry = await connect(EnergyCharts)
    service.fault = replying(json.dumps({"unix_seconds": starts, "price": prices}))
    await entry.update()
    assert entry.health.problem is problem


async def test_a_day_that_energy_charts_adds_later_is_found(connect):
    service, entry = await connect(EnergyCharts, days=5)
    service.missing = range(MIDNIGHT - 3 * DAY, MIDNIGHT - 2 * DAY)
    await entry.update()
    await entry.run(HOUR)
    assert len(service.requests) == 2
    service.missing = range(0)
    await entry.run(DAY, step=10 * MINUTE)
    assert entry.wrong_hours(NOW - 4 * DAY, NOW) == []


@pytest.mark.parametrize(("day", "slots"), [("2027-03-28", 92), ("2026-10-25", 100)])
async def test_a_day_with_a_clock_change_has_all_its_quarter_hours(connect, day, slots):
    start = at(f"{day}T00:00{'+01:00' if slots == 92 else '+02:00'}")
    _, entry = await connect(EnergyCharts, days=1, now=start + 5 * HOUR)
    await entry.update()
    today = entry.prices.price.between(start, start + 2 * DAY)
    assert (today.end - today.start).tolist() == [900] * slots


async def test_the_flow_and_the_set_up_share_one_request(hass, serve, freezer):
    freezer.move_to(utc(NOW))
    service = await serve(EnergyCharts)
    source = {**EnergyCharts.source, "base_url": service.url}
    await async_probe(hass, SourceConfig.from_dict(source), Tariff())
    preview = await async_probe(hass, SourceConfig.from_dict(source), Tariff(fee=0.2))
    entry = await Entry(hass, source, days=28).update()
    assert len(service.requests) == 1
    assert entry.wrong_hours(NOW - 28 * DAY, NOW) == []
    assert (preview.market_price, preview.price) == pytest.approx((market(NOW), market(NOW) + 0.2))
    assert (preview.source_name, preview.currency) == ("Energy-Charts", "EUR")
    assert preview.known_until == utc(END_OF_TODAY)


@pytest.mark.parametrize(("status", "requests"), [(429, 1), (500, 2)])
async def test_the_flow_tries_again_at_once_unless_told_to_wait(
    hass, serve, freezer, status, requests
):
    service = await serve(EnergyCharts)
    service.fault = replying(status=status)
    source = SourceConfig.from_dict({**EnergyCharts.source, "base_url": service.url})
    for _ in range(2):
        with pytest.raises(PriceError):
            await async_probe(hass, source, Tariff())
    assert len(service.requests) == requests
