"""The month's peaks: measured, kept, and filled in from the recorder and the meter."""

import json

import pytest
from homeassistant.helpers.json import json_dumps

from custom_components.dynamic_storage.diagnostics import async_get_config_entry_diagnostics

from ..integration.test_diagnostics import replay
from ..integration.world import instant, oclock
from .charges import FLANDERS, NORWAY, options

pytestmark = pytest.mark.usefixtures("no_outlook")


def month(home):
    return [float(home.state(f"sensor.{it}").state) for it in ("month_peak", "peak_cost")]


async def start(home, at, *charges, **more):
    """The battery is empty and left alone, so the import is the load."""
    home.battery.level_kwh = 0.0
    await home.async_start(at, peaks=options(home, *charges, **more))


def add_sensor(hass, registry, platform, key, value, unit, **details):
    entry = registry.async_get_or_create("sensor", platform, key, translation_key=key, **details)
    hass.states.async_set(entry.entity_id, value, {"unit_of_measurement": unit})
    return entry.entity_id


async def test_the_peak_outlives_a_crash_and_ends_with_the_billing_month(home, hass_storage):
    home.world.load_kw = lambda at: 4.0 if oclock(23.25) <= at < oclock(23.5) else 1.0
    await start(home, oclock(23.25), FLANDERS | {"billing_day": 11})
    await home.async_run(minutes=17)
    await home.async_crash(hass_storage)
    await home.async_set_up()
    assert month(home) == [4.0, 10 + 4 * 1.5]
    assert float(home.state("sensor.peak_cap").state) >= 4
    assert home.state("sensor.month_peak").attributes["month_start"] == "2026-05-11"

    await home.async_run(until=oclock(24.26))
    assert month(home) == [1.0, 10]
    assert home.state("sensor.month_peak").attributes["month_start"] == "2026-06-11"


async def test_several_charges_add_up_and_the_decision_can_be_replayed(hass, home):
    evening = {
        "minutes": 30,
        "per": "day",
        "table": [{"from_kw": 0, "per_kw": 0.3}],
        "windows": [{"from": "17:00", "to": "21:00", "weight": 0.5}],
        "holidays": ["2026-06-01"],
    }
    await start(home, oclock(18), FLANDERS, evening)
    await home.async_run(minutes=31)

    assert month(home) == [1.0, 10 + 0.3 * 0.5 * 10]
    assert [it["peak_kw"] for it in home.state("sensor.month_peak").attributes["charges"]] == [
        1,
        0.5,
    ]
    report = json.loads(json_dumps(await async_get_config_entry_diagnostics(hass, home.entry)))
    replayed, recorded = replay(report["last_decision"])
    assert replayed == recorded
    assert recorded.uncapped == home.entry.runtime_data.data.decision.uncapped
    assert report["last_decision"]["planned_on"]["imported"]["value"]


async def test_a_holiday_is_no_working_day(hass, home):
    hass.config.country = "DE"
    working = FLANDERS | {"windows": [{"days": "working"}]}
    await start(home, "2026-05-01T12:00:00+02:00", working)
    await home.async_run(minutes=16)
    assert month(home)[0] == 0


@pytest.mark.parametrize(
    ("platform", "key", "value", "unit", "charge"),
    [
        ("dsmr", "maximum_demand_current_month", 4.2, "kW", FLANDERS),
        ("homewizard", "monthly_power_peak_w", 4200, "W", FLANDERS),
        ("tibber", "peak_hour", 4.2, "kWh", NORWAY | {"top_days": 1}),
    ],
)
async def test_the_meters_own_peak_is_found(
    hass, home, entity_registry, freezer, platform, key, value, unit, charge
):
    freezer.move_to("2026-06-09")
    sensor = add_sensor(hass, entity_registry, platform, key, value, unit)
    await start(home, oclock(12), charge)
    hass.states.async_set(sensor, "unavailable")
    await home.async_run(minutes=2)
    assert month(home)[0] == 4.2
    assert float(home.state("sensor.peak_cap").state) >= 4.2


async def test_an_ams_reader_gives_three_days(hass, home, entity_registry, freezer):
    freezer.move_to("2026-06-09")
    for rank, kwh in enumerate((6.0, 5.5, 4.7, 1.0), 1):
        name = f"Current month peak {rank}"
        add_sensor(hass, entity_registry, "mqtt", f"peaks{rank}", kwh, "kWh", original_name=name)
    add_sensor(hass, entity_registry, "dsmr", "maximum_demand_current_month", 9, "kW")
    await start(home, oclock(12), NORWAY)
    assert month(home) == [5.4, 420]


async def test_last_months_peak_does_not_count_while_the_meter_still_shows_it(hass, home, freezer):
    def show(kw):
        hass.states.async_set("sensor.peak", kw, {"unit_of_measurement": "kW"})

    freezer.move_to("2026-06-20")
    show(7)
    await start(home, instant("2026-06-30T23:58:00+02:00"), FLANDERS, peak_entities=["sensor.peak"])
    assert month(home)[0] == 7
    await home.async_run(minutes=20)
    assert month(home)[0] == 1
    show(1.05)
    await home.async_run(minutes=1)
    assert month(home)[0] == 1.05


async def test_the_sensors_go_with_the_last_charge(hass, home):
    await start(home, oclock(12), FLANDERS)
    hass.config_entries.async_update_entry(home.entry, options=home.entry.options | {"peaks": {}})
    await home.async_wait(hass.config_entries.async_reload(home.entry.entry_id))
    assert home.entity_id("sensor.peak_cap") is None
    assert home.entity_id("sensor.decision")
