"""The integrations in Home Assistant core, with only their HTTP mocked."""

from unittest.mock import patch

import pytest

# Imported here because its pydantic cannot be imported once the clock is frozen.
from amberelectric.rest import urllib3 as amber_urllib3
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity_component import async_update_entity

from custom_components.dynamic_storage.prices import PriceError, Problem

from ..common import DAY, HOUR, MIDNIGHT, MINUTE, NOW, market, probe
from . import integrations

TODAY, TOMORROW = MIDNIGHT - HOUR, MIDNIGHT + 23 * HOUR
PUBLISHED = MIDNIGHT + 12 * HOUR
SENSORS = {
    "Nord Pool": (integrations.nord_pool, "nordpool", "SE3-current_price"),
    "EnergyZero": (
        integrations.energyzero,
        "energyzero",
        "energyzero_today_energy_current_hour_price",
    ),
    "easyEnergy": (
        integrations.easyenergy,
        "easyenergy",
        "easyenergy_today_energy_usage_current_hour_price",
    ),
    "Tibber": (integrations.tibber, "tibber", "flat-id"),
}

pytestmark = pytest.mark.usefixtures("recorder_mock")


def sensor(hass, integration, unique_id):
    return er.async_get(hass).async_get_entity_id("sensor", integration, unique_id)


@pytest.fixture
def installed(hass, aioclient_mock, follow):
    async def install(name, **options):
        set_up, integration, unique_id = SENSORS[name]
        await set_up(hass, aioclient_mock, **options)
        return sensor(hass, integration, unique_id)

    return install


@pytest.fixture
def calls(hass):
    """The price actions that have been called."""
    made = []
    hass.bus.async_listen("call_service", made.append)
    return made


@pytest.mark.parametrize("name", SENSORS)
async def test_today_agrees_with_the_sensor_and_tomorrow_is_asked_for_when_due(
    hass, installed, follow, calls, name
):
    entity_id = await installed(name)
    entry = await follow(entity_id, days=0).update()
    assert entry.price_now == pytest.approx(float(hass.states.get(entity_id).state))
    assert entry.wrong_hours(TODAY, TOMORROW) == []
    await entry.run(PUBLISHED - NOW - MINUTE, step=17 * MINUTE)
    await hass.async_block_till_done()
    assert len(calls) == 1
    await entry.update(PUBLISHED)
    await entry.run(HOUR, step=20 * MINUTE)
    await hass.async_block_till_done()
    assert len(calls) == 2
    assert entry.wrong_hours(TODAY, TOMORROW + DAY) == []
    assert (await probe(hass, entity_id)).source_name == name


@pytest.mark.parametrize("name", ["Nord Pool", "EnergyZero", "easyEnergy"])
async def test_history_comes_from_the_action_as_far_back_as_it_goes(installed, follow, name):
    entry = await follow(await installed(name), days=28).update()
    await entry.run(3 * MINUTE)
    assert entry.wrong_hours(TODAY - 7 * DAY, NOW) == []
    assert entry.prices.price.start[0] == TODAY - 7 * DAY
    assert entry.health.problem is None


@pytest.mark.parametrize("name", SENSORS)
async def test_a_day_that_is_late_is_no_outage(installed, follow, name):
    entry = await follow(await installed(name), days=1).update()
    slots = integrations.slots
    with patch.object(integrations, "slots", lambda d, s: slots(d, s) if d.day == 15 else []):
        await entry.update(PUBLISHED)
    assert entry.health.problem is None
    assert entry.prices.price.end[-1] == TOMORROW
    await entry.update(PUBLISHED + 15 * MINUTE)
    assert entry.prices.price.end[-1] == TOMORROW + DAY


@pytest.mark.parametrize("name", ["Nord Pool", "EnergyZero", "easyEnergy"])
async def test_a_correction_behind_an_action_is_noticed(hass, installed, follow, name):
    entity_id = await installed(name)
    entry = await follow(entity_id, days=0).update(PUBLISHED)
    with patch.object(integrations, "market", lambda start: market(start) + 0.1):
        # On 2026.12, Nord Pool fetches a day once and then answers from memory.
        await hass.config_entries.async_reload(
            er.async_get(hass).async_get(entity_id).config_entry_id
        )
        await entry.run(4 * HOUR, step=HOUR)
    assert entry.wrong_hours(entry.now, TOMORROW + DAY, lambda hour: market(hour) + 0.1) == []


async def test_a_failing_action_is_an_outage_that_ends_by_itself(hass, installed, follow):
    entry = await follow(await installed("Nord Pool"), days=0).update()
    with patch("pynordpool.NordPoolClient._get", side_effect=TimeoutError):
        await entry.update(PUBLISHED)
    assert (entry.health.fresh, entry.health.problem) == (True, Problem.ACTION_FAILED)
    await entry.run(MINUTE)
    assert entry.health.problem is None
    assert entry.provider.currency == "SEK"


async def test_energyzeros_all_in_sensor_and_quarter_hours_are_followed(hass, installed, follow):
    await installed("EnergyZero", interval="quarter_hourly")
    all_in = sensor(hass, "energyzero", "energyzero_today_energy_all_in_current_price")
    entry = await follow(all_in, days=1).update()
    assert entry.wrong_hours(NOW - DAY, TOMORROW, lambda hour: market(hour) + 0.15) == []
    assert entry.prices.slot_seconds == 15 * MINUTE


async def test_easyenergys_return_sensor_gives_the_export_price(hass, installed, calls):
    usage = await installed("easyEnergy")
    returned = sensor(hass, "easyenergy", "easyenergy_today_energy_return_current_hour_price")
    preview = await probe(hass, usage, export="entity", export_entity_id=returned)
    await hass.async_block_till_done()
    assert preview.export_price == pytest.approx(float(hass.states.get(returned).state))
    assert "get_energy_return_prices" in [call.data["service"] for call in calls]


async def test_an_integrations_other_sensors_are_refused(hass, installed):
    await installed("EnergyZero")
    for key in "today_gas_current_hour_price", "today_energy_percentage_of_max":
        with pytest.raises(PriceError, match="not_a_price"):
            await probe(hass, sensor(hass, "energyzero", f"energyzero_{key}"))


@pytest.mark.parametrize("nickname", [None, ""])
async def test_a_tibber_home_without_a_nickname_is_found(installed, follow, nickname):
    entry = await follow(await installed("Tibber", nickname=nickname), days=0).update()
    assert entry.wrong_hours(TODAY, TOMORROW) == []


@pytest.fixture
async def amber(hass, follow):
    with patch.object(amber_urllib3.PoolManager, "request", side_effect=integrations.amber_reply):
        await integrations.set_up(hass, "amberelectric", {"api_token": "psk", "site_id": "site"})
        yield


@pytest.mark.parametrize("chosen", ["current", "forecasts"])
async def test_amber_gives_the_current_interval_and_its_own_forecast_as_a_hint(
    hass, amber, follow, chosen
):
    feed_in = sensor(hass, "amberelectric", "site-current-feed_in")
    general = sensor(hass, "amberelectric", f"site-{chosen}-general")
    entry = await follow(general, tariff={"export": "entity", "export_entity_id": feed_in}).update()
    prices = entry.prices
    assert entry.price_now == market(NOW)
    assert prices.export_price.at(NOW) == market(NOW) / 2
    assert prices.price.end[-1] == NOW + 3 * MINUTE
    assert prices.hint.at(NOW + 30 * MINUTE) == 0.3


@pytest.mark.parametrize("forecast", [True, False])
async def test_an_amber_sensor_may_lag_for_ten_minutes(hass, amber, follow, forecast):
    general = sensor(hass, "amberelectric", "site-current-general")
    if not forecast:
        hass.services.async_remove("amberelectric", "get_forecasts")
    entry = await follow(general).update()
    await entry.update(NOW + 12 * MINUTE)
    assert entry.price_now == (0.3 if forecast else market(NOW))
    await entry.update(NOW + 14 * MINUTE)
    assert (entry.health.fresh, entry.health.problem) == (False, Problem.STALE_PRICE)
    await async_update_entity(hass, general)
    await entry.update()
    assert entry.price_now == market(NOW)
