import pytest

from custom_components.dynamic_storage.prices import PriceError, Problem

from .common import probe, show


@pytest.mark.parametrize(
    ("value", "unit", "currency"),
    [
        (0.25, "EUR/kWh", "EUR"),
        (0.25, "€/kWh", "EUR"),
        (0.25, "£ / KWH", "GBP"),
        (0.25, "$/kWh", None),
        (0.25, "kr./kWh", None),
        (0.25, "SEK per kWh", "SEK"),
        (25, "c/kWh", None),
        (25, "ct/kWh", None),
        (25, "¢/kWh", None),
        (25, "Eurocent/kWh", None),
        (25, "p/kWh", None),
        (25, "GBp/kWh", "GBP"),
        (25, "Öre/kWh", None),
        (25, "øre/kWh", None),
        (250, "EUR/MWh", "EUR"),
        (25000, "c/MWh", None),
        (0.00025, "NOK/Wh", "NOK"),
    ],
)
async def test_every_spelling_of_a_unit_gives_the_same_price(hass, value, unit, currency):
    show(hass, value, unit=unit)
    preview = await probe(hass)
    assert (preview.price, preview.currency) == (0.25, currency)


@pytest.mark.parametrize("unit", [None, "", "EUR", "ct", "shells/kWh", "/kWh"])
@pytest.mark.parametrize("value", [0.25, 250])
async def test_an_unclear_unit_is_asked_for_and_never_guessed(hass, value, unit):
    show(hass, value, unit=unit)
    with pytest.raises(PriceError) as caught:
        await probe(hass)
    assert caught.value.problem is Problem.UNIT_UNKNOWN


@pytest.mark.parametrize("unit", [None, "EUR/kWh"])
async def test_the_users_answer_settles_the_unit(hass, follow, unit):
    show(hass, 25, unit=unit)
    entry = await follow(unit="cents_per_kwh").update()
    assert entry.price_now == 0.25


@pytest.mark.parametrize(
    ("value", "attributes"),
    [
        (1.2, {"unit": "€/m³"}),
        (80, {"unit": "%"}),
        (5, {"unit": "W", "device_class": "power"}),
        ("cheap", {}),
        ("nan", {}),
    ],
)
async def test_other_things_are_not_taken_for_a_price(hass, value, attributes):
    show(hass, value, **attributes)
    with pytest.raises(PriceError, match="not_a_price"):
        await probe(hass)
