"""Answers that a form could lose or change without a word."""

import pytest

from custom_components.dynamic_storage.engine.inputs import Strategy

from .dialog import settings
from .feeds import serve
from .test_mistakes import add_car
from .test_pick import finished, imitate, picked


@pytest.mark.parametrize(
    ("topic", "change"), [("prices", {"fee": 0.15}), ("home", {"solar_entity": "sensor.solar"})]
)
async def test_what_is_typed_before_going_back_is_asked_for_again(dialog, topic, change):
    await dialog.add("summary", prices={"entity_id": "sensor.price", "fee": 0.08})
    await dialog.submit(change=topic)
    await dialog.submit(**change, back=True)
    while dialog.step != "summary":
        await dialog.submit()

    entry = await dialog.go_on()
    assert change.items() <= (entry.options["tariff"] | entry.data["home"]).items()


async def test_the_chosen_select_is_still_there_after_going_back(dialog):
    await dialog.add("modes", user={"battery": "select"}, select={"mode_select": "select.mode"})
    await dialog.submit(back=True)
    assert dialog.filled_in == {"mode_select": "select.mode"}


async def test_a_cleared_field_does_not_become_its_default(dialog):
    entry = await dialog.add(summary={"power_kw": 2.5})
    await dialog.options(entry, "battery")
    for _ in range(2):
        await dialog.submit(charge_kw=None)
        assert dialog.errors == {"charge_kw": "required"}
    assert settings(entry).battery.charge_kw == 2.5


async def test_a_section_that_was_emptied_stays_empty_after_an_error(dialog):
    entry = await dialog.add()
    await dialog.reconfigure(entry, "home")
    await dialog.submit(car_entity="binary_sensor.car")
    await dialog.reconfigure(entry, "home")
    await dialog.submit(car_entity=None, load_entity="sensor.temperature")
    # The browser does not send a section that was shown with nothing in it.
    await dialog.answer(level_entity="sensor.level", load_entity="sensor.load")
    assert settings(entry).home.car_entity is None


@pytest.mark.parametrize(("typed", "reserve"), [({}, 80), ({"reserve_percent": 30}, 30)])
async def test_a_reserve_set_while_the_form_is_open_stays_unless_it_is_typed(
    dialog, hass, typed, reserve
):
    entry = await dialog.add()
    await dialog.options(entry, "battery")
    before_a_storm = settings(entry).with_reserve(80).with_strategy(Strategy.DETA)
    hass.config_entries.async_update_entry(entry, options=before_a_storm.as_options())
    await dialog.submit(ceiling_percent=reserve - 10, **typed)
    await dialog.confirm()
    assert dialog.errors == {"reserve_percent": "reserve_above_ceiling"}
    await dialog.submit(ceiling_percent=90)

    read = settings(entry)
    assert (read.battery_options.reserve_percent, read.strategy) == (reserve, Strategy.DETA)


async def test_a_cars_amount_set_between_its_two_screens_stays(dialog, hass):
    entry = await dialog.add()
    await add_car(dialog, entry, amount=0)
    (car,) = entry.subentries.values()
    await dialog.add_subentry(entry, "flexible_load", car)
    await dialog.submit(power_kw=22)
    hass.config_entries.async_update_subentry(entry, car, data=car.data | {"amount": 35})
    await dialog.submit()
    assert (car.data["power_kw"], car.data["amount"]) == (22, 35)


async def test_a_batterys_timing_is_changed_and_its_sensors_stay(dialog, hass):
    imitate(hass, "sigen")
    await picked(dialog)
    entry = await finished(dialog)
    home = entry.data["home"]
    assert "grid_power" in home["sums"]
    await dialog.reconfigure(entry, "control")
    await dialog.choose("pick")
    await dialog.submit()
    await dialog.submit(dwell_minutes=9)
    assert (entry.data["home"], entry.data["control"]["dwell_minutes"]) == (home, 9)

    for sums in ([], list(home["sums"])):
        await dialog.reconfigure(entry, "home")
        await dialog.submit(sums=sums)
        assert list(entry.data["home"].get("sums", ())) == sums


async def test_a_typed_tariff_asks_before_it_removes_the_fees(dialog):
    entry = await dialog.add(prices={"entity_id": "sensor.price", "fee": 0.08, "vat_percent": 21})
    await dialog.reconfigure(entry, "source")
    await dialog.submit(kind="manual")
    await dialog.submit(price=0.3)
    assert (dialog.errors, dialog.shown["detail"]) == ({"base": "doubt_fees_go"}, "0.08, 21 %")


async def test_a_source_in_another_currency_is_asked_about(dialog, aioclient_mock):
    serve(aioclient_mock)
    entry = await dialog.add()
    await dialog.reconfigure(entry, "source")
    await dialog.submit(kind="comed")
    await dialog.submit()
    assert (dialog.shown["usual"], dialog.shown["detail"]) == ("EUR", "USD")
    assert await dialog.confirm() == ["doubt_currency", "doubt_history"]


async def test_another_way_to_hold_solar_back_asks_before_it_forgets_the_old(dialog):
    entry = await dialog.add()
    await dialog.options(entry, "solar")
    await dialog.submit(method="entities")
    await dialog.submit(export_entity="number.power")
    await dialog.options(entry, "solar")
    await dialog.submit(method="advice")
    assert dialog.errors == {"method": "doubt_solar_way_goes"}


async def test_ambers_sites_are_not_offered_for_another_source(dialog, aioclient_mock):
    serve(aioclient_mock, sites=("home", "shed"))
    await dialog.add("prices", user={"battery": "advice", "kind": "amber"})
    await dialog.submit(token="psk_1")
    await dialog.submit(back=True)
    await dialog.submit(back=True)
    await dialog.submit(kind="octopus")
    await dialog.submit()
    assert (dialog.step, "site_id" in dialog.fields) == ("prices", False)


async def test_a_car_sensor_that_the_form_does_not_show_stays(dialog, hass):
    entry = await dialog.add(user={"battery": "appliance"}, loads_summary={})
    home = entry.data["home"] | {"car_entity": "binary_sensor.car"}
    hass.config_entries.async_update_entry(entry, data=entry.data | {"home": home})
    await dialog.reconfigure(entry, "home")
    await dialog.submit()
    assert entry.data["home"] == home
