"""Custom integrations that list their prices in attributes, in the shapes that they use."""

from zoneinfo import ZoneInfo

import pytest

from custom_components.dynamic_storage.prices import PriceError, Problem

from ..common import DAY, HOUR, MIDNIGHT, NOW, iso, market, probe, publish, show, utc

STEP = 900
TODAY = range(MIDNIGHT, MIDNIGHT + DAY, STEP)
TOMORROW = range(MIDNIGHT + DAY, MIDNIGHT + 2 * DAY, STEP)
BOTH = [*TODAY, *TOMORROW]


def local(instant):
    return utc(instant).astimezone(ZoneInfo("Europe/Amsterdam"))


def listed(starts, start_key, price_key, end_key=None, spell=local, factor=1):
    return [
        {start_key: spell(start), price_key: market(start) * factor}
        | ({end_key: spell(start + STEP)} if end_key else {})
        for start in starts
    ]


def entsoe(starts):
    return listed(starts, "time", "price", spell=lambda start: str(local(start)))


def epex(key, factor):
    return {"data": listed(BOTH, "start_time", key, "end_time", iso, factor)}


SHAPES = [
    (
        "Nord Pool (custom)",
        {
            "unit": "Öre/kWh",
            "raw_today": listed(TODAY, "start", "value", "end", factor=100),
            "raw_tomorrow": listed(TOMORROW, "start", "value", "end", factor=100),
        },
    ),
    (
        "Energi Data Service",
        {
            "unit": "DKK/MWh",
            "raw_today": listed(TODAY, "hour", "price", factor=1000),
            "raw_tomorrow": listed(TOMORROW, "hour", "price", factor=1000),
        },
    ),
    ("ENTSO-e", {"prices": entsoe(BOTH), "prices_today": entsoe(TODAY)}),
    ("EPEX Spot", epex("price_per_kwh", 1)),
    ("EPEX Spot", epex("price_ct_per_kwh", 100)),
    ("EPEX Spot", epex("price_eur_per_mwh", 1000)),
    ("Frank Energie", {"prices": listed(BOTH, "from", "price", "till")}),
    ("Zonneplan", {"forecast": listed(BOTH, "datetime", "electricity_price", None, iso, 1e7)}),
    (
        "Zonneplan",
        {
            "forecast": [
                {"start_date": iso(start), "price_tax_included": {"amount": market(start) * 1e7}}
                for start in BOTH
            ]
        },
    ),
]


def register(hass, entity_registry, integration, unique_id, entity_id, state, **attributes):
    domain, name = entity_id.split(".")
    entity_registry.async_get_or_create(domain, integration, unique_id, suggested_object_id=name)
    show(hass, state, entity_id, **attributes)


@pytest.mark.parametrize(("name", "attributes"), SHAPES, ids=[name for name, _ in SHAPES])
async def test_each_format_gives_today_and_tomorrow(hass, follow, name, attributes):
    show(hass, 9, **attributes)
    entry = await follow().update()
    assert entry.wrong_hours(MIDNIGHT, MIDNIGHT + 2 * DAY) == []
    assert entry.prices.slot_seconds == STEP
    assert entry.provider.published_at is not None
    assert (await probe(hass)).source_name == name


async def test_a_prediction_is_a_hint_and_not_a_price(hass, follow):
    today, forecast = (listed(day, "hour", "price") for day in (TODAY, TOMORROW))
    show(hass, 9, raw_today=today, raw_tomorrow=None, forecast=forecast)
    prices = (await follow().update()).prices
    assert prices.price.end[-1] == MIDNIGHT + DAY
    assert prices.hint.at(NOW + DAY) == market(NOW + DAY)


async def test_items_without_a_price_or_a_time_are_skipped(hass, follow):
    today = listed(TODAY, "start", "value", "end")
    today[0]["value"], today[1]["value"], today[2]["start"] = None, float("inf"), "soon"
    show(hass, 9, raw_today=[*today, "junk", {}], raw_tomorrow=7)
    price = (await follow().update()).prices.price
    assert price.start.tolist() == list(TODAY[3:])


@pytest.mark.parametrize(
    "attributes",
    [
        {"prices": [{"error": "No prices"}]},
        {"raw_today": [{"start": iso(NOW), "end": iso(NOW + HOUR), "value": None}]},
        {"forecast": [{"start_date": iso(NOW), "price_tax_included": None}]},
    ],
)
async def test_with_no_prices_in_the_list_the_state_is_used(hass, follow, attributes):
    show(hass, 0.21, **attributes)
    assert (await follow().update()).price_now == 0.21


async def test_a_list_that_has_run_out_is_not_made_up_for_by_the_state(hass, follow):
    publish(hass, MIDNIGHT - DAY, MIDNIGHT)
    health = (await follow().update()).health
    assert (health.fresh, health.problem) == (False, Problem.NO_PRICE)


async def test_listed_prices_stay_in_use_while_the_sensor_is_unavailable(hass, follow):
    publish(hass, MIDNIGHT, MIDNIGHT + DAY)
    entry = await follow().update()
    hass.states.async_set("sensor.price", "unavailable")
    await entry.update(NOW + 5 * HOUR)
    assert entry.price_now == market(entry.now)
    assert (entry.health.fresh, entry.health.problem) == (True, Problem.ENTITY_UNAVAILABLE)


async def test_listed_prices_stay_in_use_while_the_list_is_empty(hass, follow):
    publish(hass, MIDNIGHT, MIDNIGHT + DAY)
    entry = await follow().update()
    show(hass, market(NOW), raw_today=[])
    await entry.update()
    assert entry.wrong_hours(MIDNIGHT, MIDNIGHT + DAY) == []


async def test_a_gas_sensor_with_the_same_list_is_refused(hass, follow):
    show(hass, 1.2, unit="€/m³", **dict(SHAPES[-1][1]))
    with pytest.raises(PriceError, match="not_a_price"):
        await probe(hass)


async def test_the_custom_nord_pool_is_not_taken_for_the_built_in_one(
    hass, follow, entity_registry
):
    register(hass, entity_registry, "nordpool", "nordpool_kwh_se3_sek", "sensor.price", 0.8)
    assert (await probe(hass)).source_name == "price"


@pytest.mark.parametrize("chosen", ["sensor.now", "sensor.mean"])
async def test_entsoe_is_read_from_either_sensor_and_never_as_its_average(
    hass, follow, entity_registry, chosen
):
    register(hass, entity_registry, "entsoe", "entsoe.nl_current_price", "sensor.now", 0.33)
    register(hass, entity_registry, "entsoe", "entsoe.nl_avg_price", "sensor.mean", 9, prices=[])
    entry = await follow(chosen).update()
    assert entry.price_now == 0.33
    show(hass, 9, "sensor.mean", prices=entsoe(BOTH))
    await entry.update()
    assert entry.wrong_hours(MIDNIGHT, MIDNIGHT + 2 * DAY) == []


async def test_entsoes_average_alone_is_no_price(hass, follow, entity_registry):
    register(hass, entity_registry, "entsoe", "entsoe.avg_price", "sensor.price", 9)
    assert (await follow().update()).health.problem is Problem.NO_PRICE


@pytest.mark.parametrize("renamed", [True, False])
@pytest.mark.parametrize("chosen", ["current_rate", "next_day_rates"])
async def test_octopus_rates_are_gathered_from_the_meters_events(
    hass, follow, entity_registry, chosen, renamed
):
    def name(meter, key):
        domain = "event" if key.endswith("rates") else "sensor"
        return f"{domain}.{key}_{meter}" if renamed else f"{domain}.{meter}_{key}"

    def add(meter, key, starts=(), factor=1):
        rates = listed(starts, "start", "value_inc_vat", "end", factor=factor)
        if renamed:
            register(hass, entity_registry, "octopus_energy", f"{meter}_{key}", name(meter, key), 0)
        show(hass, "unknown", name(meter, key), unit=None, rates=rates)

    meter = "octopus_energy_electricity_21l1_1900"
    for each, factor in (meter, 1), (f"{meter}_export", 0.5):
        add(each, "current_rate")
        add(each, "current_day_rates", TODAY, factor)
        add(each, "next_day_rates")
    export = {"export": "entity", "export_entity_id": name(f"{meter}_export", "current_rate")}
    entry = await follow(name(meter, chosen), tariff=export).update()
    add(meter, "next_day_rates", TOMORROW)
    await entry.update()
    assert entry.wrong_hours(MIDNIGHT, MIDNIGHT + 2 * DAY) == []
    assert entry.prices.export_price.at(NOW) == market(NOW) / 2
    assert entry.provider.currency == "GBP"


def without(attributes, rows):
    """Take some slots out of each format's lists, which are in order from midnight."""
    first = {"raw_tomorrow": len(TODAY)}
    return {
        name: [it for row, it in enumerate(items, first.get(name, 0)) if BOTH[row] not in rows]
        if isinstance(items, list)
        else items
        for name, items in attributes.items()
    }


@pytest.mark.parametrize(("name", "attributes"), SHAPES, ids=[name for name, _ in SHAPES])
async def test_a_withdrawn_price_is_forgotten_unless_it_has_passed(hass, follow, name, attributes):
    show(hass, 9, **attributes)
    entry = await follow().update()
    past, now, coming = (MIDNIGHT + hour * HOUR for hour in (3, 10, 14))
    show(hass, 9, **without(attributes, [past, now + STEP, *range(coming, coming + HOUR)]))
    await entry.update()
    entry.restart()
    assert [start for start in BOTH if entry.prices.price.at(start) is None] == [
        now + STEP,
        *range(coming, coming + HOUR, STEP),
    ]
    assert not entry.health.fresh

    show(hass, 9, **attributes)
    assert (await entry.update()).wrong_hours(MIDNIGHT, MIDNIGHT + 2 * DAY) == []


async def test_a_list_that_ends_early_is_believed_only_if_it_stays_so(hass, follow):
    entry = follow()
    for days in 2, 1, 2, 1:
        publish(hass, MIDNIGHT, MIDNIGHT + days * DAY)
        await entry.run(600)
        assert entry.prices.price.end[-1] == MIDNIGHT + 2 * DAY
    await entry.run(420)
    assert entry.prices.price.end[-1] == MIDNIGHT + DAY


@pytest.mark.parametrize("days", [(-1, 0), (1, 2), (0, 0)], ids=["yesterday", "tomorrow", "none"])
async def test_a_list_without_today_withdraws_nothing(hass, follow, days):
    publish(hass, MIDNIGHT - DAY, MIDNIGHT + 2 * DAY)
    entry = await follow().update()
    publish(hass, *(MIDNIGHT + day * DAY for day in days))
    await entry.run(1800)
    assert entry.wrong_hours(MIDNIGHT - DAY, MIDNIGHT + 10 * HOUR) == []
    assert entry.wrong_hours(NOW + HOUR, MIDNIGHT + 2 * DAY) == []


METER = "event.octopus_energy_electricity_21l1_1900"


def show_rates(hass, day, starts, dispatch=()):
    rates = [
        {"start": utc(start), "end": utc(start + STEP), "value_inc_vat": 0.28}
        | ({"value_inc_vat": 0.07} if start % DAY < 5 * HOUR or start in dispatch else {})
        | ({"is_intelligent_adjusted": True} if start in dispatch else {})
        for start in starts
    ]
    show(hass, "unknown", f"{METER}_{day}_day_rates", unit=None, rates=rates)


async def test_one_days_event_that_fails_withdraws_nothing(hass, follow):
    show_rates(hass, "previous", range(MIDNIGHT - DAY, MIDNIGHT, STEP))
    show_rates(hass, "current", TODAY)
    show_rates(hass, "next", TOMORROW)
    entry = await follow(f"{METER}_current_day_rates").update()
    show_rates(hass, "current", [])
    await entry.run(1200)
    show_rates(hass, "current", TODAY)
    hass.states.async_set(f"{METER}_next_day_rates", "unavailable")
    assert entry.health.fresh
    await entry.run(1200)
    assert entry.prices.price.end[-1] == MIDNIGHT + 2 * DAY


async def test_a_planned_intelligent_charge_is_cheap_only_once_it_has_begun(hass, follow):
    four = MIDNIGHT + 16 * HOUR
    show_rates(hass, "current", TODAY, dispatch=range(four, four + HOUR))
    entry = await follow(f"{METER}_current_day_rates").update()
    assert entry.prices.price.at(four) == 0.28
    await entry.update(four - 60)
    await entry.update(four)
    assert (entry.price_now, entry.prices.price.at(four + STEP)) == (0.07, 0.28)
