import json
import math

import pytest

from custom_components.dynamic_storage.prices import (
    InvalidTariffError,
    PriceError,
    Problem,
    SourceConfig,
    Tariff,
)

from .common import DAY, HOUR, MIDNIGHT, MINUTE, NOW, at, market, probe, publish, show

EVENING = {"start": "17:00", "end": "21:00", "fee": 0.08}
EXPORT_ENTITY = {"export": "entity", "export_entity_id": "sensor.export"}


@pytest.fixture
def flat(hass, follow):
    """An entry in Berlin whose market price is always 0.10."""

    async def make(now=NOW, **tariff):
        await hass.config.async_set_time_zone("Europe/Berlin")
        today = now // DAY * DAY
        publish(hass, today - 2 * DAY, today + 5 * DAY, price=lambda start: 0.1)
        return await follow(tariff=tariff, now=now).update()

    return make


async def test_vat_is_due_on_the_price_and_on_all_fees(flat):
    entry = await flat(multiplier=1.1, fee=0.09, vat_percent=25, network_fees=[EVENING])
    assert entry.price_now == pytest.approx(0.25)
    assert entry.prices.price.at(at("2026-01-15T17:00+01:00")) == pytest.approx(0.35)


@pytest.mark.parametrize(
    ("moment", "fee"),
    [
        ("15T16:59", 0),
        ("15T20:59", 0.08),
        ("15T21:00", 0),
        ("15T22:30", 0.01),
        ("16T05:59", 0.01),
        ("16T06:00", 0),
        ("17T18:00", 0.002),
        ("18T23:00", 0.012),
        ("19T00:00", 0.01),
    ],
)
async def test_network_fees_follow_local_time_and_the_day_of_the_week(flat, moment, fee):
    entry = await flat(
        network_fees=[
            EVENING | {"days": "weekdays"},
            {"start": "22:30", "end": "06:00", "fee": 0.01},
            {"start": "00:00", "end": "00:00", "fee": 0.002, "days": "weekend"},
        ]
    )
    assert entry.prices.price.at(at(f"2026-01-{moment}+01:00")) == pytest.approx(0.1 + fee)
    assert entry.prices.slot_seconds == 30 * MINUTE


async def test_network_fees_move_with_the_clocks(flat):
    entry = await flat(at("2026-10-24T12:00Z"), network_fees=[EVENING])
    price = entry.prices.price.between(entry.now, entry.now + 2 * DAY)
    dear = price.start[price.value > 0.1]
    assert dear[[0, 4]].tolist() == [at("2026-10-24T17:00+02:00"), at("2026-10-25T17:00+01:00")]


@pytest.mark.parametrize(
    ("tariff", "earned"),
    [
        ({}, 0),
        ({"export_price": 0.07}, 0.07),
        ({"export": "market", "export_multiplier": 0.5, "export_fee": 0.06}, -0.01),
    ],
)
async def test_export_is_fixed_or_follows_the_market_without_import_fees(flat, tariff, earned):
    entry = await flat(fee=0.2, vat_percent=19, **tariff)
    assert entry.prices.export_price.at(NOW + DAY) == pytest.approx(earned)


async def test_an_export_entity_is_carried_on_to_the_end_of_the_import_prices(hass, follow):
    publish(hass, MIDNIGHT, MIDNIGHT + 3 * DAY)
    publish(hass, MIDNIGHT, MIDNIGHT + DAY, entity_id="sensor.export", unit="c/kWh")
    entry = await follow(tariff=EXPORT_ENTITY).update()
    export = entry.prices.export_price
    assert export.at(NOW) == export.at(NOW + DAY) == pytest.approx(market(NOW) / 100)
    assert export.at(NOW + 2 * DAY) == pytest.approx(market(MIDNIGHT + DAY - 1) / 100)
    assert entry.provider.entity_ids == {"sensor.price", "sensor.export"}
    entry.restart()
    assert entry.health.fresh


async def test_without_its_export_price_an_entry_is_not_fresh(hass, follow):
    publish(hass, MIDNIGHT, MIDNIGHT + DAY)
    show(hass, 0.05, "sensor.export")
    entry = await follow(tariff=EXPORT_ENTITY).update()
    assert entry.prices.export_price.at(NOW + 5 * HOUR) == 0.05
    show(hass, "unavailable", "sensor.export")
    await entry.update(NOW + HOUR)
    health = entry.health
    assert (health.fresh, health.problem) == (False, Problem.NO_EXPORT_PRICE)
    assert health.detail == "sensor.export"


async def test_an_export_entitys_unit_is_asked_for_separately(hass):
    show(hass, 0.3)
    show(hass, 50, "sensor.export", unit=None)
    with pytest.raises(PriceError, match="export_unit_unknown"):
        await probe(hass, **EXPORT_ENTITY)
    assert (await probe(hass, **EXPORT_ENTITY, export_unit="per_mwh")).export_price == 0.05


@pytest.mark.parametrize(
    ("answers", "key"),
    [
        ({"multiplier": 0}, "invalid_multiplier"),
        ({"export_multiplier": -1}, "invalid_multiplier"),
        ({"vat_percent": 121}, "invalid_vat"),
        ({"fee": math.nan}, "invalid_fee"),
        ({"export": "entity"}, "export_entity_required"),
        ({"network_fees": [EVENING | {"start": "17:03:30"}]}, "invalid_period"),
        ({"network_fees": [EVENING | {"end": "late"}]}, "invalid_period"),
        ({"network_fees": [{"start": "17:00"}]}, "invalid_period"),
    ],
)
def test_a_tariff_that_cannot_be_right_names_its_fault(answers, key):
    with pytest.raises(InvalidTariffError) as caught:
        Tariff.from_dict(answers)
    assert caught.value.key == key


def test_answers_survive_being_stored():
    tariff = Tariff.from_dict(
        {**EXPORT_ENTITY, "export_unit": "per_mwh", "network_fees": [EVENING]}
    )
    assert Tariff.from_dict(json.loads(json.dumps(tariff.as_dict()))) == tariff
    source = SourceConfig.from_dict({"kind": "amber", "token": " pasted\n", "base_url": ""})
    assert source.as_dict() == {"kind": "amber", "token": "pasted"}
