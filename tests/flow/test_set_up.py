import math

import pytest
from homeassistant.data_entry_flow import InvalidData

from custom_components.dynamic_storage.const import DOMAIN
from custom_components.dynamic_storage.engine.battery import Grid, Mode
from custom_components.dynamic_storage.engine.inputs import Strategy
from custom_components.dynamic_storage.home.config import HomeConfig

from .dialog import USUAL, settings
from .feeds import serve

SOLAR_HOME = USUAL["home"] | {"solar_entity": "sensor.solar"}
ADVICE = {"battery": "advice"}


async def test_the_required_answers_alone_give_sound_settings(dialog, set_up_entry):
    entry = await dialog.add()

    assert (entry.title, entry.version) == ("Dynamic Storage", 1)
    assert entry.data.keys() == {"source", "home", "control"}
    assert entry.options.keys() == {"tariff", "battery", "planning"}
    read = settings(entry)
    assert (read.strategy, read.training_days, read.peak_percentile) == ("adaptive", 28, None)
    assert (read.battery.reserve_kwh, read.battery.top_kwh, read.battery.efficiency) == (1, 10, 0.9)
    assert read.grid == Grid()
    set_up_entry.assert_awaited_once()


async def test_every_answer_reaches_the_settings(dialog):
    home = {
        "level_entity": "sensor.stored",
        "load_entity": "sensor.load",
        "solar_entity": "sensor.solar",
        "load_includes_battery": True,
        "load_net_of_solar": True,
        "battery_power_entity": "sensor.battery_power",
        "charging_is_positive": True,
        "car_entity": "binary_sensor.car",
    }
    await dialog.add("home")
    await dialog.submit(**home)
    await dialog.go_on("battery")
    await dialog.submit(
        capacity_kwh=20,
        charge_kw=3,
        discharge_kw=4,
        reserve_percent=0,
        efficiency_percent=81,
        ceiling_percent=90,
        wear_cost=0,
        export_limit_kw=0,
        strategy="deta_i",
        training_days=14,
        peak_percentile=40,
    )
    read = settings(await dialog.go_on())

    assert read.home == HomeConfig(**home)
    battery = read.battery
    assert (battery.reserve_kwh, battery.top_kwh, battery.capacity_kwh) == (0, 18, 20)
    assert (battery.charge_kw, battery.discharge_kw) == (3, 4)
    assert (battery.efficiency, battery.wear_cost) == (0.81, 0)
    assert read.grid == Grid(math.inf, 0)
    assert (read.strategy, read.peak_percentile) == (Strategy.DETA_I, 40)
    assert repr(read.training_days) == "14"


async def test_the_energy_dashboard_leaves_only_the_power_to_ask(dialog, energy_dashboard):
    await energy_dashboard(
        {
            "type": "grid",
            "stat_energy_from": "sensor.import",
            "stat_energy_to": "sensor.export",
            "entity_energy_price": "sensor.price",
            "entity_energy_price_export": "sensor.feed_in",
        },
        {"type": "solar", "stat_energy_from": "sensor.yield", "stat_rate": "sensor.solar"},
        {
            "type": "battery",
            "stat_energy_from": "sensor.discharged",
            "stat_energy_to": "sensor.charged",
            "stat_rate": "sensor.battery_power",
            "stat_soc": "sensor.level",
            "capacity": 13.5,
        },
    )
    await dialog.add("user")
    await dialog.submit(battery="advice")
    await dialog.submit()
    assert (dialog.shown["price"], dialog.shown["export_price"]) == ("0.2000", "0.0700")
    assert dialog.fields.keys() == {"power_kw", "change"}
    read = settings(await dialog.go_on())

    assert read.battery.capacity_kwh == 13.5
    assert read.home == HomeConfig(
        "sensor.level", solar_entity="sensor.solar", battery_power_entity="sensor.battery_power"
    )


@pytest.mark.parametrize(
    ("answers", "errors"),
    [
        ({"level_entity": "sensor.temperature"}, {"level_entity": "level_unit"}),
        ({"level_entity": "sensor.bare"}, {"level_entity": "level_unit"}),
        ({"load_entity": "sensor.gone"}, {"load_entity": "entity_not_found"}),
        ({"load_entity": None}, {"load_entity": "load_required"}),
        ({"solar_entity": "sensor.price"}, {"solar_entity": "power_or_energy_unit"}),
        ({"solar_entity": "sensor.load"}, {"solar_entity": "same_entity"}),
        ({"load_includes_battery": True}, {"meter": "battery_power_required"}),
        ({"car_entity": "sensor.temperature"}, {"car": "car_state"}),
    ],
)
async def test_a_wrong_sensor_is_pointed_at(dialog, answers, errors):
    await dialog.add("home")
    await dialog.submit(**USUAL["home"] | answers)

    assert dialog.errors == errors
    assert {name: dialog.filled_in.get(name) for name in answers} == answers
    assert await dialog.go_on(home=USUAL["home"] | {"meter": {}, "car": {}})


async def test_an_impossible_percentage_is_blamed_on_the_sensor(dialog, hass):
    hass.states.async_set("sensor.level", 655, {"unit_of_measurement": "%"})
    await dialog.add("home")
    await dialog.submit(**USUAL["home"])

    assert dialog.errors == {"level_entity": "level_impossible"}


@pytest.mark.parametrize(
    ("answers", "errors"),
    [
        (
            {"capacity_kwh": 10, "reserve_percent": 95, "ceiling_percent": 90},
            {"reserve_percent": "reserve_above_ceiling"},
        ),
        ({"capacity_kwh": 5}, {"capacity_kwh": "capacity_below_level"}),
    ],
)
async def test_an_impossible_battery_is_refused(dialog, answers, errors):
    await dialog.add("battery", home=USUAL["home"] | {"level_entity": "sensor.stored"})
    await dialog.submit(**answers)

    assert dialog.errors == errors
    assert answers.items() <= dialog.filled_in.items()
    await dialog.submit(capacity_kwh=10, reserve_percent=10)
    assert await dialog.go_on()


@pytest.mark.parametrize("allowed", [False, True])
async def test_export_is_planned_only_if_allowed(dialog, allowed):
    entry = await dialog.add(battery={"capacity_kwh": 10, "allow_export": allowed}, user=ADVICE)

    assert (Mode.EXPORT in settings(entry).battery.modes) is allowed


async def test_the_integrations_own_entities_are_refused(dialog, entity_registry):
    own = entity_registry.async_get_or_create("switch", DOMAIN, "control").entity_id
    await dialog.add("switches")
    await dialog.submit(charge_switch=own)

    assert dialog.errors == {"charge_switch": "own_entity"}


async def test_two_batteries_get_an_entry_each(dialog):
    first = await dialog.add()
    second = await dialog.add(
        home=USUAL["home"] | {"level_entity": "sensor.stored"},
        switches={"charge_switch": "switch.other"},
    )

    assert (first.title, second.title) == ("Dynamic Storage", "Dynamic Storage 2")


@pytest.mark.parametrize(
    ("level", "switch", "shared"),
    [
        ("sensor.stored", "switch.discharge", "switch.discharge"),
        ("sensor.level", "switch.other", "sensor.level"),
    ],
)
async def test_a_battery_has_one_driver(dialog, level, switch, shared):
    await dialog.add()
    await dialog.add("switches", home=USUAL["home"] | {"level_entity": level})
    await dialog.submit(charge_switch=switch)

    assert dialog.errors == {"base": "already_driven"}
    assert dialog.shown["detail"] == f"Dynamic Storage: {shared}"


async def test_a_driven_battery_may_be_watched_but_not_twice_alike(dialog):
    await dialog.add()
    assert await dialog.add(user=ADVICE)
    assert await dialog.add(user=ADVICE, battery={"capacity_kwh": 20})

    await dialog.add(user=ADVICE)
    assert dialog.result["reason"] == "already_configured"


async def test_the_browser_is_kept_from_making_up_a_capacity(dialog):
    await dialog.add_battery(await dialog.add())
    assert dialog.fields["capacity_kwh"]["description"]["suggested_value"] == ""


async def test_only_the_last_screen_says_submit(dialog):
    await dialog.add(until="switches")
    assert dialog.result["last_step"] is False
    await dialog.go_on(until="summary")
    assert dialog.result["last_step"] is True
    await dialog.options(await dialog.go_on(), "battery")
    assert dialog.result["last_step"] is True


async def test_wear_is_asked_for_in_the_currency_of_the_prices(dialog, hass):
    hass.config.currency = "SEK"
    await dialog.add(until="battery")
    assert dialog.fields["wear_cost"]["selector"]["number"]["unit_of_measurement"] == "EUR/kWh"


@pytest.mark.parametrize(
    ("currency", "price", "wear_cost"),
    [("EUR", 0.2, 0.02), ("NOK", 0.05, 0.2), ("HUF", 40, 8), ("MNT", 240, 20)],
)
async def test_the_wear_cost_follows_the_currency(dialog, hass, currency, price, wear_cost):
    hass.states.async_set("sensor.price", price, {"unit_of_measurement": f"{currency}/kWh"})
    assert settings(await dialog.add()).battery.wear_cost == wear_cost


async def test_an_existing_entry_keeps_its_wear_cost(dialog, hass):
    entry = await dialog.add()
    hass.config_entries.async_update_entry(entry, options={"battery": {"capacity_kwh": 10}})
    hass.states.async_set("sensor.price", 1, {"unit_of_measurement": "SEK/kWh"})
    await dialog.options(entry, "battery")
    await dialog.submit()

    assert settings(entry).battery.wear_cost == 0.02


async def test_only_a_solar_home_is_asked_what_export_earns(dialog):
    await dialog.add("summary")
    assert "export" not in dialog.fields
    await dialog.add("summary", home=SOLAR_HOME)
    assert dialog.filled_in == {}
    await dialog.submit(capacity_kwh=10, power_kw=5)
    assert dialog.errors == {"export_price": "export_required"}
    await dialog.submit(export_price=8)
    assert dialog.errors == {"export_price": "doubt_cents"}
    await dialog.submit(export_price=0.08)

    assert settings(dialog.result["result"]).tariff.export_price == 0.08


@pytest.mark.parametrize("export", ["market", "source"])
async def test_export_may_follow_a_price(dialog, aioclient_mock, export):
    serve(aioclient_mock)
    await dialog.add("prices", user={"kind": "octopus"}, home=SOLAR_HOME)
    await dialog.submit(region="C")
    await dialog.submit(capacity_kwh=10, power_kw=5, export=export)

    assert settings(dialog.result["result"]).tariff.export == export


async def test_the_summary_names_what_has_gone_wrong_since(dialog, hass):
    hass.states.async_set("weather.home", "sunny", {"temperature": 3, "temperature_unit": "°C"})
    await dialog.add("summary", home=USUAL["home"] | {"level_entity": "sensor.stored"})
    assert dialog.shown["temperature"] == "**3 °C** (home)"
    await dialog.submit(capacity_kwh=5, power_kw=5)
    assert dialog.errors == {"capacity_kwh": "capacity_below_level"}
    hass.states.async_remove("sensor.load")
    await dialog.submit(capacity_kwh=10)
    assert dialog.errors == {"base": "entity_not_found"}


@pytest.mark.parametrize("kind", ["flexible_load", "appliance"])
async def test_a_home_without_a_battery_goes_on_to_its_first_load(dialog, hass, kind):
    await dialog.add("prices", user={"battery": kind})
    await dialog.submit()
    assert (dialog.step, dialog.fields.keys()) == ("loads_summary", {"change"})
    await dialog.submit()

    entry, (_, flow_id) = dialog.result["result"], dialog.result["next_flow"]
    assert hass.config_entries.subentries.async_get(flow_id)["handler"] == (entry.entry_id, kind)
    assert not settings(entry).has_battery
    assert entry.data.keys() == {"source", "home"}


async def test_a_home_without_a_battery_is_not_asked_about_one_later(dialog):
    entry = await dialog.add(user={"battery": "appliance"}, loads_summary={})
    await dialog.options(entry, "planning")
    await dialog.submit(import_limit_kw=9)
    await dialog.reconfigure(entry, "home")
    await dialog.submit(load_entity="sensor.load")

    made = settings(entry)
    assert (made.has_battery, made.grid, made.home.load) == (False, Grid(9), {"sensor.load": 1})
    with pytest.raises(InvalidData):
        await dialog.reconfigure(entry, "control")


async def test_the_closing_dialog_links_to_the_new_entry(dialog):
    await dialog.add()
    second = await dialog.add(user=ADVICE)
    assert dialog.shown["page"] == f"/dynamic-storage?entry={second.entry_id}"
