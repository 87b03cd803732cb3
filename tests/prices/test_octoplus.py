"""Octopus's sessions, in the shapes that its integration gives them."""

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.dynamic_storage.engine.bill.spans import Spans
from custom_components.dynamic_storage.engine.series import Series

from .common import DAY, HOUR, MIDNIGHT, NOW, iso, publish, show, utc

FIVE, FREE = MIDNIGHT + 17 * HOUR, MIDNIGHT + 13 * HOUR
SAVING = "event.octopus_energy_a_1_octoplus_saving_session_events"


def session(start, points=None, spell=utc):
    return {"start": spell(start), "end": spell(start + HOUR), "octopoints_per_kwh": points}


def announce(hass, entity_id=SAVING, **lists):
    hass.states.async_set(entity_id, iso(NOW), lists)


@pytest.fixture
def entry(hass, follow):
    publish(hass, MIDNIGHT, MIDNIGHT + 2 * DAY, price=lambda _: 0.25, unit="GBP/kWh")
    return follow(tariff={"export_price": 0.15})


def both(entry, instant):
    return entry.prices.price.at(instant), entry.prices.export_price.at(instant)


@pytest.mark.parametrize(
    ("saving", "free"), [("saving_session", "free_electricity_session"), ("power_down", "power_up")]
)
async def test_joined_sessions_pay_and_free_ones_cost_nothing(hass, entry, saving, free):
    name = "event.octopus_energy_a_1_octoplus_{}_events".format
    joined = [session(FIVE, 400, iso), session(FIVE + 5 * HOUR, 0), {"start": None}, "junk"]
    announce(hass, name(saving), joined_events=joined, available_events=[session(FIVE + DAY, 800)])
    announce(hass, name(free), events=[session(FREE)])
    await entry.update()
    assert [both(entry, it) for it in (FIVE, FREE)] == [(0.75, 0.65), (0, 0.15)]
    assert {both(entry, FIVE + it) for it in (HOUR, 5 * HOUR, DAY)} == {(0.25, 0.15)}
    assert set(entry.prices.usual_price.value) == {0.25}


async def test_free_electricity_is_heard_while_its_entity_is_disabled(hass, entry):
    stop = entry.provider.async_listen()
    data = {"account_id": "A-1", "events": [session(FREE)]}
    hass.bus.async_fire("octopus_energy_all_octoplus_free_electricity_sessions", data)
    announce(hass, joined_events=[])
    assert both(await entry.update(), FREE) == (0, 0.15)
    stop()


async def test_a_session_lasts_through_an_outage_but_not_if_it_is_called_off(hass, entry):
    announce(hass, joined_events=[session(FIVE, 400), session(FIVE + DAY, 400)])
    await entry.update()
    hass.states.async_set(SAVING, "unavailable")
    assert both(await entry.update(), FIVE)[0] == 0.75
    announce(hass, joined_events=[session(FIVE)])
    await entry.update(FIVE + 60)
    assert [both(entry, it)[0] for it in (FIVE + 1800, FIVE + DAY)] == [0.75, 0.25]
    announce(hass, joined_events=[])
    assert both(await entry.update(FIVE + 2 * HOUR), FIVE)[0] == 0.75


async def test_the_owners_word_beats_a_session(hass, entry):
    announce(hass, joined_events=[session(FIVE, 400)])
    nothing = Spans(added=Series.from_rows([(FIVE, FIVE + HOUR, 0)]))
    entry.provider.set_prices.set(nothing, Spans(), NOW)
    assert both(await entry.update(), FIVE) == (0.25, 0.65)


async def test_of_two_accounts_only_that_of_the_price_entity_counts(hass, follow, entity_registry):
    announce(hass, joined_events=[session(FIVE, 400)])
    announce(hass, SAVING.replace("a_1", "a_2"), joined_events=[session(FIVE, 800)])
    account = MockConfigEntry(domain="octopus_energy", data={"account_id": "A-2"})
    account.add_to_hass(hass)
    entity_registry.async_get_or_create(
        "sensor", "octopus_energy", "rate", suggested_object_id="own", config_entry=account
    )
    for entity_id, price in ("sensor.own", 1.25), ("sensor.other", 0.25):
        show(hass, 0.25, entity_id, "GBP/kWh")
        assert (await follow(entity_id).update(FIVE)).price_now == price


async def test_pounds_are_not_added_to_euros(hass, follow):
    announce(hass, joined_events=[session(FIVE, 400)])
    show(hass, 0.25)
    assert (await follow().update(FIVE)).price_now == 0.25
