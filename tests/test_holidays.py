from datetime import date

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.dynamic_storage.support.holidays import async_holidays

GOOD_FRIDAY, ALL_SAINTS, EPIPHANY = date(2026, 4, 3), date(2026, 11, 1), date(2026, 1, 6)
THREE = {GOOD_FRIDAY, ALL_SAINTS, EPIPHANY}


@pytest.fixture(autouse=True)
def _in_2027(freezer):
    freezer.move_to("2027-01-10")


@pytest.mark.parametrize(
    ("country", "found"), [("DE", {GOOD_FRIDAY}), ("ES", {ALL_SAINTS, EPIPHANY}), (None, set())]
)
async def test_holidays_are_the_countrys(hass, country, found):
    hass.config.country = country
    assert await async_holidays(hass) & THREE == found


@pytest.mark.parametrize("country", ["DE", None])
async def test_workday_gives_the_region_but_not_the_users_days_off(hass, country):
    hass.config.country = country
    options = {"country": "DE", "province": "BY", "add_holidays": ["2026-08-03"]}
    MockConfigEntry(domain="workday", options=options).add_to_hass(hass)
    MockConfigEntry(domain="holiday", data={"country": "US", "province": "TX"}).add_to_hass(hass)
    found = await async_holidays(hass)
    assert found >= THREE
    assert date(2026, 8, 3) not in found


async def test_a_place_without_known_holidays_is_logged_once(hass, caplog):
    MockConfigEntry(domain="holiday", data={"country": "XX"}).add_to_hass(hass)
    hass.config.country = None
    assert await async_holidays(hass) == await async_holidays(hass) == frozenset()
    assert caplog.text.count("Holidays count as working days") == 1
