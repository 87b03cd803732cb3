"""Home Assistant's own PVPC and OMIE integrations, with only their HTTP mocked."""

import re
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import MockConfigEntry, async_fire_time_changed
from pytest_homeassistant_custom_component.test_util.aiohttp import AiohttpClientMockResponse

from ..common import HOUR, at, iso, market, probe

MADRID = ZoneInfo("Europe/Madrid")
EVES = [date(2026, 1, 15), date(2026, 3, 28), date(2026, 10, 24)]
OMIE_POWERS = [
    "Potencia total con bilaterales del mercado Ibérico",
    *(
        f"Potencia total de {a} sistema {b}"
        for a in ("compra", "venta")
        for b in ("español", "portugués")
    ),
    "Potencia total del mercado Ibérico",
    "Exportación de España a Portugal",
    "Importación de España desde Portugal",
]


def midnight(day, days=0, zone=MADRID):
    return int(datetime.combine(day + timedelta(days=days), time(), zone).timestamp())


def spelt(per_kwh):
    return f"{per_kwh * 1000:.2f}".replace(".", ",")


def is_out(day, hour):
    now = dt_util.now(MADRID)
    return day <= now.date() + timedelta(days=now.hour >= hour)


async def set_up(hass, zone, domain, unique_id, **entry):
    await hass.config.async_set_time_zone(zone.key)
    entry = MockConfigEntry(domain=domain, unique_id=unique_id, **entry)
    entry.add_to_hass(hass)
    assert await hass.config_entries.async_setup(entry.entry_id)
    await hass.async_block_till_done()
    return er.async_get(hass).async_get_entity_id("sensor", domain, unique_id)


async def pvpc(hass, aioclient_mock, zone=MADRID):
    async def reply(method, url, _):
        day = date.fromisoformat(url.query["date"])
        hours = range(midnight(day, 0, zone), midnight(day, 1, zone), HOUR)
        rows = [{"Dia": f"{day:%d/%m/%Y}", "PCB": spelt(market(it))} for it in hours]
        return AiohttpClientMockResponse(method, url, json={"PVPC": rows})

    aioclient_mock.get(re.compile(r"https://api\.esios\.ree\.es/archives"), side_effect=reply)
    data = {"name": "PVPC", "tariff": "2.0TD", "power": 3.3, "power_p3": 3.3}
    return await set_up(hass, zone, "pvpc_hourly_pricing", "2.0TD", data=data)


async def omie(hass, aioclient_mock, country="es"):
    async def reply(method, url, _):
        day = date(*map(int, url.path.removesuffix(".TXT").split("_")[:-4:-1]))
        quarters = range(midnight(day), midnight(day, 1), 900)
        lines = ["OMIE", "", ";H1Q1", *(f"{name} (MW);1" for name in OMIE_POWERS)]
        for name, more in ("español", 0), ("portugués", 0.5):
            prices = ";".join(spelt(market(it) + more) for it in quarters)
            lines.append(f"Precio marginal en el sistema {name} (EUR/MWh);{prices};")
        body, status = "\n".join(lines).encode("latin-1"), 200 if is_out(day, 13) else 404
        return AiohttpClientMockResponse(method, url, status=status, response=body)

    aioclient_mock.get(re.compile(r"https://www\.omie\.es/"), side_effect=reply)
    return await set_up(hass, MADRID, "omie", f"{country}_spot_price")


async def tick(hass, freezer, instant):
    freezer.move_to(iso(instant))
    async_fire_time_changed(hass)
    await hass.async_block_till_done()


@pytest.mark.parametrize("eve", EVES)
async def test_pvpc_gives_each_hour_of_today_and_tomorrow(
    hass, aioclient_mock, follow, freezer, eve
):
    evening, end = midnight(eve) + 21 * HOUR, midnight(eve, 2)
    freezer.move_to(iso(evening))
    entity_id = await pvpc(hass, aioclient_mock)
    entry = await follow(entity_id, now=evening).update()
    assert (entry.wrong_hours(midnight(eve), end), entry.prices.price.end[-1]) == ([], end)
    assert (await probe(hass, entity_id)).source_name == "PVPC"

    # Once before the sensor has turned over, and once after.
    late = await follow(entity_id).update(midnight(eve, 1))
    await tick(hass, freezer, midnight(eve, 1) + 1)
    fresh = await follow(entity_id).update(midnight(eve, 1) + 1)
    assert fresh.price_now == float(hass.states.get(entity_id).state)
    for each in late, fresh:
        assert (each.wrong_hours(each.now, end), each.prices.price.end[-1]) == ([], end)


async def test_pvpc_on_the_canaries_never_has_yesterdays_last_hour(
    hass, aioclient_mock, follow, freezer
):
    freezer.move_to("2026-01-15T21:00Z")
    entity_id = await pvpc(hass, aioclient_mock, ZoneInfo("Atlantic/Canary"))
    await tick(hass, freezer, morning := at("2026-01-16T08:00Z"))
    entry = await follow(entity_id).update(morning)
    last = at("2026-01-16T23:00Z")
    assert entry.wrong_hours(morning, last) == []
    assert entry.prices.price.at(last) in (None, market(last))


@pytest.mark.parametrize(("country", "more"), [("es", 0), ("pt", 0.5)])
async def test_omie_gives_a_countrys_past_today_and_tomorrow_once_it_is_out(
    hass, aioclient_mock, follow, country, more
):
    entity_id, today = await omie(hass, aioclient_mock, country), EVES[0]
    entry = await follow(entity_id, days=3).update()
    assert entry.price_now == pytest.approx(float(hass.states.get(entity_id).state))
    assert entry.prices.price.end[-1] == midnight(today, 1)
    await entry.update(midnight(today) + 13 * HOUR)
    expected = midnight(today, -2), midnight(today, 2), lambda hour: market(hour) + more
    assert entry.wrong_hours(*expected) == []
    assert (entry.health.problem, entry.provider.title) == (None, "OMIE")


@pytest.mark.parametrize(("eve", "lost"), [(EVES[1], ["2026-03-29T01:00:00Z"]), (EVES[2], [])])
async def test_omies_prices_keep_their_hours_when_the_clocks_change(
    hass, aioclient_mock, follow, freezer, eve, lost
):
    freezer.move_to(iso(afternoon := midnight(eve) + 14 * HOUR))
    entry = await follow(await omie(hass, aioclient_mock), now=afternoon, days=0).update()
    assert entry.wrong_hours(afternoon, midnight(eve, 2)) in (lost, [])
    assert all(entry.prices.price.at(at(hour)) in (None, market(at(hour))) for hour in lost)
    assert entry.prices.price.end[-1] == midnight(eve, 2)
