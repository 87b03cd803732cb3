"""Tariffs that are typed in, and lists of prices that need a word from the user."""

from homeassistant.util import dt as dt_util

from .dialog import settings

NIGHT = {"start": "00:30:00", "end": "05:30:00", "price": 0.085}
WORKING = {"start": "16:00:00", "end": "19:00:00", "price": 0.4, "days": "working", "months": ["1"]}


async def test_a_typed_tariff_is_shown_saved_and_changed(dialog, hass):
    hass.config.country = "US"
    await dialog.add("prices", user={"kind": "manual"})
    await dialog.submit(
        price=0.28, periods=[NIGHT, WORKING], export_price=0.15, export_periods=[WORKING]
    )
    assert dialog.shown["preview"].splitlines()[:4] == [
        "| 2026-01-15 10:17 | 0.2800 | 0.1500 |",
        "| 2026-01-15 16:00 | 0.4000 | 0.4000 |",
        "| 2026-01-15 19:00 | 0.2800 | 0.1500 |",
        "| 2026-01-16 00:30 | 0.0850 | 0.1500 |",
    ]
    entry = await dialog.go_on()

    await dialog.options(entry, "prices")
    assert dialog.filled_in["periods"] == [NIGHT | {"days": "all"}, WORKING]
    await dialog.submit(price=0.3, export="market")
    assert (dialog.shown["price"], dialog.shown["export_price"]) == ("0.3000", "0.3000")
    await dialog.choose("price_accepted")
    assert (settings(entry).tariff.price, len(settings(entry).tariff.periods)) == (0.3, 2)


async def test_a_typed_price_does_not_outlive_a_change_of_source(dialog):
    entry = await dialog.add(user={"kind": "manual"}, prices={"price": 0.28, "periods": [NIGHT]})
    await dialog.reconfigure(entry, "source")
    await dialog.submit(kind="entity")
    await dialog.submit(entity_id="sensor.price", fee=0.1)
    assert await dialog.confirm() == ["doubt_typed_prices_go"]
    assert dialog.shown["price"] == "0.3000"
    await dialog.choose("price_accepted")
    assert (settings(entry).tariff.price, settings(entry).tariff.periods) == (None, ())


async def test_cents_and_unknown_holidays_are_questioned(dialog, hass):
    hass.config.country = None
    await dialog.add("prices", user={"kind": "manual"})
    await dialog.submit(price=0.28, periods=[WORKING | {"price": 40}])
    assert (dialog.errors, dialog.shown["detail"]) == ({"periods": "doubt_cents"}, "40 EUR/kWh")
    await dialog.submit(periods=[WORKING])
    assert dialog.errors == {"base": "doubt_holidays"}
    await dialog.submit(confirm=True)
    assert dialog.step == "summary"


async def test_a_list_that_disagrees_with_the_state_is_questioned_and_can_be_named(dialog, hass):
    hour = int(dt_util.utcnow().timestamp()) // 3600 * 3600
    slots = [{"time": hour + 3600 * it, "value": 30 + it * 7 % 24} for it in range(24)]
    later = [{"time": hour + 3600 * it, "value": it} for it in range(24, 27)]
    attributes = {"unit_of_measurement": "EUR/kWh", "slots": slots}
    hass.states.async_set("sensor.price", 0.2, attributes)
    await dialog.add("prices")
    await dialog.submit(entity_id="sensor.price")
    assert (dialog.errors, dialog.shown["detail"]) == ({"lists": "list_disagrees"}, "slots: value")

    hass.states.async_set("sensor.price", 0.2, attributes | {"forecast": later})
    await dialog.submit(list_attributes="slots, forecast", list_unit="cents_per_kwh")
    assert dialog.shown["source"] == "price (slots, forecast)"
    assert [row.split(" | ")[:2] for row in dialog.shown["preview"].splitlines()] == [
        ["| 2026-01-15 10:17", "0.3000"],
        ["| 2026-01-15 11:00", "0.3700"],
        ["| 2026-01-15 12:00", "0.4400"],
        ["| 2026-01-16 03:00", "0.5300"],
        ["| 2026-01-16 09:00", "0.4700"],
        ["| 2026-01-16 10:00", "≈ 0.2400"],
        ["| 2026-01-16 12:00", "≈ 0.2600"],
    ]
    assert settings(await dialog.go_on()).source.list_attributes == "slots, forecast"
