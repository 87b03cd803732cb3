"""The general reader, on the shapes that integrations have and on shapes that it has never seen."""

from datetime import timedelta
from zoneinfo import ZoneInfo

import pytest

from custom_components.dynamic_storage.prices import PriceError, Problem

from ..common import DAY, HOUR, MIDNIGHT, NOW, at, iso, market, probe, show, utc
from .test_listed import register

ZONE = ZoneInfo("Europe/Warsaw")
STEP = 900
START = MIDNIGHT - HOUR
TODAY, TOMORROW = range(START, START + DAY, STEP), range(START + DAY, START + 2 * DAY, STEP)
BOTH = [*TODAY, *TOMORROW]
AHEAD = [start for start in BOTH if start > NOW]


def price(start):
    return round(market(start) + 0.2 + start // STEP % 4 / 50, 4)


def local(instant):
    return utc(instant).astimezone(ZONE)


def naive(instant):
    return f"{local(instant):%Y-%m-%d %H:%M:%S}"


def clock(instant):
    return f"{local(instant):%H:%M}"


def rows(starts, start="start", value="price", spell=iso, factor=1, **more):
    return [{start: spell(it), value: price(it) * factor, **more} for it in starts]


def mapped(starts, spell=iso, factor=1):
    return {spell(it): price(it) * factor for it in starts}


def polish(starts):
    def end(start):
        last = clock(start) == "23:45"
        return f"{local(start):%Y-%m-%d} 24:00:00" if last else naive(start + STEP)

    return rows(starts, "dtime", "rce_pln", end, 1000, period="00:00 - 00:15")


def wrong(series, starts=BOTH):
    return [
        iso(start)
        for start in starts
        if [series.at(start), series.at(start + STEP - 1)] != [pytest.approx(price(start))] * 2
    ]


@pytest.fixture(autouse=True)
async def _in_warsaw(hass, follow):
    await hass.config.async_set_time_zone(ZONE.key)


def ge_spot(**more):
    return {
        "today_interval_prices": rows(TODAY, "time", "value", local, raw_value=0.01),
        "tomorrow_interval_prices": rows(TOMORROW, "time", "value", local, raw_value=0.01),
    } | more


LISTS = {
    "ge-spot": ("GE-Spot", 1, ge_spot()),
    "ge-spot export": (
        "GE-Spot",
        1,
        {
            "today_interval_prices": rows(TODAY, "time", "value", local, factor=3),
            "export_today_prices": rows(TODAY, "time", "value", clock),
            "export_tomorrow_prices": rows(TOMORROW, "time", "value", clock),
        },
    ),
    "czech": ("price (*)", 1000, mapped(BOTH, lambda it: local(it).isoformat(), 1000)),
    "rce": ("RCE PSE", 1000, {"prices": polish(BOTH)}),
    "pstryk": (
        "Pstryk",
        1,
        {"All prices": rows(BOTH, spell=naive), "Best prices": rows(TODAY[:5], factor=2)},
    ),
    "hass_omie": (
        "OMIE",
        1000,
        {
            "today_hours": mapped(TODAY, local, 1000),
            "tomorrow_hours": mapped(TOMORROW, local, 1000) | {local(START + 2 * DAY): None},
        },
    ),
    "ostrom": ("price (prices)", 1, {"prices": mapped(BOTH), "lowest_price_time": iso(NOW)}),
    "the field that the state has": (
        "price (today, tomorrow)",
        1,
        {
            name: [row | {"energy_price": row["total"] / 1.25} for row in listed]
            for name, day in (("today", TODAY), ("tomorrow", TOMORROW))
            for listed in [rows(day, "startsAt", "total")]
        }
        | {"export": rows(BOTH, factor=0.5), "cheapest_hours": rows(TODAY[:4], spell=clock)},
    ),
    "ends in UTC": (
        "price (slots)",
        1,
        {"slots": rows(BOTH, "end_utc", "rate", lambda it: iso(it + STEP)[:-1])},
    ),
    "milliseconds, and the unit in the field": (
        "price (data)",
        1,
        {"data": rows(BOTH, "timestamp", "price_eur_mwh", lambda it: it * 1000, 1000)},
    ),
    "nested, with the last minute as the end": (
        "price (rates)",
        1,
        {
            "rates": [
                {"from": iso(it), "to": iso(it + STEP - 60), "price": {"gross": str(price(it))}}
                for it in BOTH
            ]
        },
    ),
    "times of a named day": (
        "price (prices_today, prices_tomorrow)",
        1,
        {"prices_today": mapped(TODAY, clock), "prices_tomorrow": mapped(TOMORROW, clock)},
    ),
}


@pytest.mark.parametrize("shape", LISTS)
async def test_each_shape_gives_today_and_tomorrow(hass, follow, shape):
    title, factor, attributes = LISTS[shape]
    show(hass, price(NOW) * factor, unit="Kč/MWh" if factor > 1 else "€/kWh", **attributes)
    entry = await follow().update()
    assert wrong(entry.prices.price) == []
    assert (entry.prices.slot_seconds, entry.prices.price.end[-1]) == (STEP, START + 2 * DAY)
    preview = await probe(hass)
    assert (preview.source_name, preview.doubts) == (title, ())


HINTS = {
    "aemo": {"forecast": rows(AHEAD, "start_time")},
    "flow power": {"forecast_dict": mapped(AHEAD, lambda it: f"{naive(it)}+0100")},
    "amber2mqtt": {
        "Forecasts": rows(AHEAD, "start_time", "advanced_price_predicted", lambda it: iso(it + 1))
    },
    "by its name": {"predicted_prices": rows(AHEAD, "time", "value")},
    "by a flag": {"slots": rows(AHEAD, is_forecast=True)},
}


@pytest.mark.parametrize("shape", HINTS)
async def test_a_forecast_is_a_hint_and_the_state_is_the_price(hass, follow, shape):
    show(hass, 0.21, **HINTS[shape])
    entry = await follow().update()
    assert (entry.price_now, entry.prices.price.end[-1]) == (0.21, NOW // HOUR * HOUR + HOUR)
    assert wrong(entry.prices.hint, AHEAD) == []
    assert entry.provider.published_at is None


@pytest.mark.parametrize("chosen", ["sensor.first", "sensor.second"])
async def test_tomorrows_sensor_is_found_beside_todays(hass, follow, entity_registry, chosen):
    for name, day, starts in ("first", "today", TODAY), ("second", "tomorrow", TOMORROW):
        ids = "rce_pse", f"rce_pse_{day}_price", f"sensor.{name}"
        register(hass, entity_registry, *ids, 0, unit="PLN/MWh", prices=polish(starts))
    assert wrong((await follow(chosen).update()).prices.price) == []


@pytest.mark.parametrize("chosen", ["sensor.costsflexup", "sensor.forecasted_costs_flex_up"])
async def test_localvolts_has_dollars_now_and_a_forecast_in_cents(hass, follow, chosen):
    forecast = rows(AHEAD, "intervalEnd", "costsFlexUp", lambda it: iso(it + STEP), 100)
    show(hass, 0.21, "sensor.costsflexup", "$/kWh")
    show(hass, 99, "sensor.forecasted_costs_flex_up", "c/kWh", forecast=forecast)
    entry = await follow(chosen).update()
    assert (entry.price_now, wrong(entry.prices.hint, AHEAD)) == (0.21, [])


@pytest.mark.parametrize(
    ("entity_id", "expected"),
    [("sensor.gespot_current_market_price_se4", 0.01), ("sensor.gespot_export_price_se4", 0.05)],
)
async def test_ge_spots_other_sensors_never_give_the_import_list(hass, follow, entity_id, expected):
    show(hass, expected, entity_id, **ge_spot(export_today_prices=[]))
    assert set((await follow(entity_id).update()).prices.price.value) == {expected}


DOUBTS = {
    "times without a day": (Problem.LIST_WITHOUT_DAYS, {"slots": rows(TODAY, spell=clock)}),
    "a map without a day": (Problem.LIST_WITHOUT_DAYS, {"hourly": mapped(TODAY, clock)}),
    "without VAT": (Problem.LIST_DISAGREES, {"slots": rows(BOTH, factor=0.8)}),
    "cents": (Problem.LIST_DISAGREES, {"slots": rows(BOTH, factor=100)}),
    "cents in a known shape": (Problem.LIST_DISAGREES, {"prices": mapped(BOTH, factor=100)}),
    "a forecast in cents": (Problem.LIST_DISAGREES, {"forecasts": rows(AHEAD, factor=100)}),
    "ends called times": (
        Problem.LIST_DISAGREES,
        {"slots": rows(BOTH, "time", spell=lambda it: iso(it + 2 * STEP))},
    ),
    "two prices a time": (Problem.LIST_AMBIGUOUS, {"slots": rows(BOTH, factor=2) + rows(BOTH)}),
}


@pytest.mark.parametrize("shape", DOUBTS)
async def test_a_list_in_doubt_is_left_out_and_said_so(hass, follow, caplog, shape):
    problem, attributes = DOUBTS[shape]
    show(hass, price(NOW), **attributes)
    assert [doubt.problem for doubt in (await probe(hass)).doubts] == [problem]
    entry = await follow().update()
    await entry.update(NOW + HOUR)
    assert (set(entry.prices.price.value), len(entry.prices.hint)) == ({price(NOW)}, 0)
    assert caplog.text.count(f"sensor.price is not used: {problem}") == 1


async def test_a_list_that_stops_agreeing_is_dropped_until_it_agrees_again(hass, follow):
    entry = follow()
    for state, until in (price(NOW), 2 * DAY), (0.9, 11 * HOUR + 2 * STEP), (price(NOW), 2 * DAY):
        show(hass, state, slots=rows(BOTH))
        await entry.update()
        assert (entry.price_now, entry.prices.price.end[-1]) == (state, START + until)


@pytest.mark.parametrize("state", [0, "unknown"])
async def test_a_state_that_says_little_does_not_let_a_wrong_list_in(hass, follow, state):
    later = NOW // STEP * STEP + 2 * HOUR
    cents = [{"start": iso(it), "price": 0 if it == later else 20} for it in BOTH]
    show(hass, 0.2, slots=cents)
    entry = await follow().update()
    await entry.update(later - 60)
    show(hass, state, slots=cents)
    assert (await entry.update(later)).prices.price.value.max() == 0.2


async def test_without_a_price_as_state_only_one_meaning_will_do(hass, follow):
    show(hass, "OK", slots=rows(BOTH))
    assert wrong((await follow().update()).prices.price) == []
    show(hass, "OK", slots=rows(BOTH, export_price=0.01))
    with pytest.raises(PriceError, match=r"list_ambiguous \(slots: price / slots: export_price"):
        await probe(hass)
    assert wrong((await follow(list_field="price").update()).prices.price) == []


async def test_the_user_can_name_the_list_its_unit_and_what_it_is_worth(hass, follow):
    show(hass, 0.9, forecast=rows(BOTH, value="eur", factor=100), slots=rows(BOTH, factor=2))
    named = {"list_attributes": "forecast", "list_field": "eur", "list_unit": "cents_per_kwh"}
    assert wrong((await follow(**named).update()).prices.hint, AHEAD) == []
    assert wrong((await follow(**named, list_kind="binding").update()).prices.price) == []
    show(hass, "OK", forecast=rows(BOTH))
    with pytest.raises(PriceError, match=r"list_missing \(forcast\)"):
        await follow(list_attributes="forcast").provider.async_preview(utc(NOW))


async def test_the_state_never_stands_in_for_a_named_list_of_prices(hass, follow):
    show(hass, 0.9, slots=rows(TODAY))
    entry = await follow(list_attributes="slots").update()
    show(hass, 0.9, slots=[], forecast=[])
    await entry.update()
    assert (entry.price_now, entry.health.problem) == (price(NOW), Problem.LIST_MISSING)
    assert (await follow(list_attributes="forecast").update()).price_now == 0.9


@pytest.mark.parametrize("today", [{}, {"slots": rows(TODAY)}, {"All prices": rows(TODAY)}])
async def test_a_second_entity_may_have_another_shape_and_unit(hass, follow, today):
    show(hass, price(NOW), **today)
    show(hass, 0, "sensor.later", "ct/kWh", data=rows(TOMORROW, "time", "value", factor=100))
    entry = await follow(list_entity_id="sensor.later").update()
    assert wrong(entry.prices.price, [NOW // STEP * STEP, *TOMORROW]) == []
    assert entry.provider.entity_ids == {"sensor.price", "sensor.later"}


async def test_ranks_are_no_prices(hass):
    show(hass, 3, unit=None, **{iso(it): [1, price(it)] for it in TODAY})
    with pytest.raises(PriceError, match="unit_unknown"):
        await probe(hass)


def wall_end(start):
    """As the Polish grid operator writes it, in the offset that held at the start."""
    text = f"{local(start).replace(tzinfo=None) + timedelta(seconds=STEP)}"
    return text.replace(" 02:", " 02a:") if local(start).fold else text


@pytest.mark.parametrize("day", ["2026-03-29T00:00+01:00", "2026-10-25T00:00+02:00"])
@pytest.mark.parametrize(
    "listed",
    [
        lambda starts: {"All prices": rows(starts, spell=naive)},
        lambda starts: {"prices": rows(starts, "dtime", "rce_pln", wall_end)},
        lambda starts: {"prices": rows(starts, "dtime", "rce_pln", lambda it: naive(it + STEP))},
        lambda starts: {"export_today_prices": rows(starts, "time", "value", clock)},
        lambda starts: {
            "today_interval_prices": rows(
                sorted(starts, key=clock), "time", "value", lambda it: local(it).replace(fold=0)
            )
        },
    ],
)
async def test_days_of_23_and_25_hours_without_offsets(hass, follow, freezer, listed, day):
    first = at(day)
    starts = [it for it in range(first, first + 2 * DAY, STEP) if naive(it)[:10] == day[:10]]
    freezer.move_to(day)
    show(hass, price(first), **listed(starts))
    entry = await follow(now=first).update()
    assert wrong(entry.prices.price, starts) == []
    assert len(entry.prices.price) == len(starts) != 96


async def test_todays_list_does_not_pass_for_the_next_days_after_midnight(hass, follow):
    show(hass, price(NOW), export_today_prices=rows(TODAY, "time", "value", clock))
    assert (await follow().update(START + DAY + 60)).price_now is None


async def test_ekzs_prices_come_from_its_calendar(hass, follow, entity_registry):
    def events(call):
        since, until = (call.data[f"{it}_date_time"].timestamp() for it in ("start", "end"))
        listed = [
            {
                "start": iso(it),
                "end": iso(it + STEP),
                "summary": f"EKZ: {price(it):.5f} CHF/kWh",
            }
            for it in BOTH
            if since <= it < until
        ]
        return {call.data["entity_id"]: {"events": [*listed, {"summary": "No price"}]}}

    hass.services.async_register("calendar", "get_events", events, supports_response="only")
    register(hass, entity_registry, "ekz_tariffs", "1_current_price", "sensor.price", 0.2)
    register(hass, entity_registry, "ekz_tariffs", "1_calendar", "calendar.ekz", "on")
    entry = await follow().update(START + 19 * HOUR)
    assert (wrong(entry.prices.price), entry.provider.currency) == ([], "CHF")
