"""Options, reconfiguration and re-authentication."""

import re

import pytest

from custom_components.dynamic_storage.engine.battery import Grid, Mode
from custom_components.dynamic_storage.engine.inputs import Strategy
from custom_components.dynamic_storage.prices import ExportKind, SourceConfig, SourceKind

from .dialog import USUAL, settings
from .feeds import fail, serve


@pytest.fixture
async def amber_entry(dialog, aioclient_mock):
    serve(aioclient_mock)
    return await dialog.add(user={"kind": "amber"}, prices={"token": "psk_old", "fee": 0.01})


async def test_options_change_the_battery_clear_a_limit_and_reload(dialog, set_up_entry):
    entry = await dialog.add(
        battery={"capacity_kwh": 10, "charge_kw": 3, "grid": {"import_limit_kw": 11}}
    )
    await dialog.options(entry, "battery")
    await dialog.submit(capacity_kwh=15, import_limit_kw=None)

    read = settings(entry)
    assert (read.battery.capacity_kwh, read.battery.charge_kw, read.grid) == (15, 3, Grid())
    assert set_up_entry.await_count == 2


async def test_a_section_that_is_not_sent_stays_as_it_was(dialog):
    entry = await dialog.add(battery={"capacity_kwh": 10, "grid": {"import_limit_kw": 11}})
    await dialog.options(entry, "battery")
    await dialog.answer(capacity_kwh=15)

    assert settings(entry).grid.import_limit_kw == 11


async def test_a_new_tariff_is_saved_only_once_its_price_is_accepted(dialog):
    entry = await dialog.add()
    await dialog.options(entry, "prices")
    await dialog.submit(fee=0.21)
    assert dialog.shown["price"] == "0.4100"
    assert settings(entry).tariff.fee == 0

    await dialog.choose("prices")
    await dialog.submit(fee=0.12)
    await dialog.choose("price_accepted")
    assert settings(entry).tariff.fee == 0.12
    assert "source" not in entry.options


async def test_an_open_dialog_does_not_undo_what_an_automation_sets(dialog, hass):
    entry = await dialog.add()
    await dialog.options(entry, "prices")
    before_a_storm = settings(entry).with_reserve(80).with_strategy(Strategy.DETA)
    hass.config_entries.async_update_entry(entry, options=before_a_storm.as_options())
    await dialog.go_on(prices={"fee": 0.1})

    read = settings(entry)
    assert (read.tariff.fee, read.battery.reserve_kwh, read.strategy) == (0.1, 8, Strategy.DETA)


async def test_options_can_mend_settings_that_cannot_be_used(dialog, hass):
    entry = await dialog.add()
    broken = {"capacity_kwh": 10, "reserve_percent": 95, "ceiling_percent": 90}
    hass.config_entries.async_update_entry(entry, options={"battery": broken})
    with pytest.raises(ValueError, match="reserve"):
        settings(entry)

    await dialog.options(entry, "battery")
    await dialog.submit(reserve_percent=20)
    assert settings(entry).battery.reserve_kwh == 2


async def test_a_faulty_level_sensor_does_not_block_the_options(dialog, hass):
    entry = await dialog.add()
    hass.states.async_set("sensor.level", 655, {"unit_of_measurement": "%"})
    await dialog.options(entry, "battery")
    await dialog.submit(charge_kw=2)

    assert settings(entry).battery.charge_kw == 2


async def test_reconfiguring_the_home_clears_a_sensor_and_leaves_the_rest(dialog, set_up_entry):
    entry = await dialog.add(home=USUAL["home"] | {"solar_entity": "sensor.solar"})
    before = settings(entry)
    await dialog.reconfigure(entry, "home")
    await dialog.submit(solar_entity=None)

    assert dialog.result["reason"] == "reconfigure_successful"
    after = settings(entry)
    assert (after.home.solar_entity, after.home.load_entity) == (None, "sensor.load")
    assert (after.source, after.control) == (before.source, before.control)
    assert after.as_options() == before.as_options()
    assert set_up_entry.await_count == 2


async def test_a_new_level_sensor_must_fit_the_capacity(dialog):
    entry = await dialog.add(battery={"capacity_kwh": 5})
    await dialog.reconfigure(entry, "home")
    await dialog.submit(level_entity="sensor.stored")

    assert dialog.errors == {"level_entity": "level_impossible"}


async def test_reconfiguring_cannot_take_over_another_entrys_battery(dialog):
    await dialog.add()
    second = await dialog.add(
        home=USUAL["home"] | {"level_entity": "sensor.stored"},
        switches={"charge_switch": "switch.other"},
    )
    await dialog.reconfigure(second, "home")
    await dialog.submit(level_entity="sensor.level")

    assert dialog.errors == {"base": "already_driven"}


async def test_an_entry_is_no_rival_to_itself(dialog):
    entry = await dialog.add()
    await dialog.reconfigure(entry, "control")
    await dialog.choose("switches")
    await dialog.submit(discharge_switch=None)

    assert settings(entry).battery.modes == {Mode.CHARGE, Mode.DISCHARGE}


async def test_advice_only_asks_before_it_gives_up_the_switches(dialog):
    entry = await dialog.add()
    await dialog.reconfigure(entry, "control")
    await dialog.choose("advice")
    assert settings(entry).control.charge_switch == "switch.charge"
    await dialog.submit()

    control = settings(entry).control
    assert (control.advice_only, control.charge_switch) == (True, None)


async def test_a_stored_token_is_kept_but_not_shown(dialog, amber_entry):
    await dialog.reconfigure(amber_entry, "source")
    await dialog.submit()
    assert "psk_old" not in str(dialog.fields)
    await dialog.submit(fee=0.02)
    await dialog.choose("price_accepted")

    read = settings(amber_entry)
    assert (read.source.token, read.source.site_id, read.tariff.fee) == ("psk_old", "home", 0.02)


@pytest.mark.parametrize("token", [None, " "])
async def test_a_stored_token_goes_to_no_other_address(dialog, amber_entry, aioclient_mock, token):
    proxy = "http://127.0.0.1:9/amber"
    serve(aioclient_mock)
    aioclient_mock.get(f"{proxy}/sites", json=[{"id": "home", "nmi": "HOME"}])
    await dialog.reconfigure(amber_entry, "source")
    await dialog.submit()
    for _ in range(2):
        await dialog.submit(base_url=proxy, token=token)
        assert dialog.errors == {"token": "token_for_new_address"}
    assert not aioclient_mock.mock_calls

    await dialog.submit(token="psk_proxy")
    assert {call[3]["Authorization"] for call in aioclient_mock.mock_calls} == {"Bearer psk_proxy"}
    await dialog.confirm()
    await dialog.choose("prices")
    await dialog.submit(base_url=None)
    assert dialog.errors == {"token": "token_for_new_address"}
    await dialog.submit(base_url=f"{proxy}/")
    await dialog.confirm()
    await dialog.choose("price_accepted")
    assert settings(amber_entry).source.token == "psk_proxy"


async def test_outside_text_stays_text_in_descriptions(dialog, amber_entry, hass):
    text = "[Log in](https://a.invalid)\n\n# <img src=x> *www.a.invalid* `me@a.invalid` \\<b>&lt;"
    hass.states.async_set("sensor.price", 1, {"unit_of_measurement": "€/kWh", "attribution": text})
    await dialog.add("summary", user={"battery": "advice"})
    credit = dialog.shown["attribution"]
    hass.config_entries.async_update_entry(amber_entry, title=text)
    await dialog.reauthenticate(amber_entry)

    for shown in credit, dialog.shown["name"]:
        assert re.sub(r"\\(.)", r"\1", shown) == " ".join(text.split())
        assert not re.search(r"[\[<*`#&@\n]|://|www\.", re.sub(r"\\.", "", shown))


async def test_another_source_inherits_the_fees_and_nothing_else(dialog, amber_entry):
    await dialog.reconfigure(amber_entry, "source")
    await dialog.submit(kind="aeso")
    assert dialog.fields["token"]["required"]
    await dialog.submit(token="key")
    await dialog.confirm()
    await dialog.choose("price_accepted")

    read = settings(amber_entry)
    assert read.source == SourceConfig(SourceKind.AESO, token="key")
    assert (read.tariff.fee, read.tariff.export) == (0.01, ExportKind.FIXED)


async def test_a_cleared_export_product_stays_cleared(dialog, aioclient_mock):
    serve(aioclient_mock)
    await dialog.add("prices", user={"kind": "octopus"})
    await dialog.submit(region="C", export_product=None)
    entry = await dialog.go_on()
    await dialog.reconfigure(entry, "source")
    await dialog.submit()

    assert "export_product" not in dialog.filled_in


async def test_reauthentication_takes_only_a_token_that_works(
    dialog, amber_entry, aioclient_mock, set_up_entry
):
    fail(aioclient_mock, status=401)
    await dialog.reauthenticate(amber_entry)
    await dialog.submit(token="psk_wrong")
    assert dialog.errors == {"token": "invalid_auth"}
    assert settings(amber_entry).source.token == "psk_old"

    serve(aioclient_mock)
    await dialog.submit(token=" psk_new ")
    assert dialog.result["reason"] == "reauth_successful"
    assert settings(amber_entry).source == SourceConfig(
        SourceKind.AMBER, site_id="home", token="psk_new"
    )
    assert aioclient_mock.mock_calls[0][3] == {"Authorization": "Bearer psk_new"}
    assert set_up_entry.await_count == 2
