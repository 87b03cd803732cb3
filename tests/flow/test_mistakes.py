"""A likely mistake is refused or questioned at its field, with the range and the unit."""

import pytest

from .dialog import settings
from .test_loads import NEED, RUN

NIGHT = {"start": "22:00:00", "end": "06:00:00"}
LATE = {"start": "05:00:00", "end": "07:00:00"}
CAR = NEED | {"switch_entity": "switch.other", "current_entity": "number.current"}


async def add_car(dialog, entry, **answers):
    await dialog.add_subentry(entry, "flexible_load")
    await dialog.submit(**CAR | answers)
    if not dialog.errors:
        await dialog.submit(**CAR | answers)


@pytest.mark.parametrize(
    ("slip", "place", "typed", "possible"),
    [
        ({"capacity_kwh": 5000}, "capacity_kwh", "5000 kWh", "0.1\N{EN DASH}900 kWh"),
        ({"charge_kw": 0}, "charge_kw", "0 kW", "0.05\N{EN DASH}400 kW"),
        ({"efficiency_percent": 0.9}, "details", "0.9 %", "30\N{EN DASH}100 %"),
        ({"dimmed_kw": 4200}, "grid", "4200 kW", "0\N{EN DASH}400 kW"),
    ],
)
async def test_a_figure_in_the_wrong_unit_is_told_its_range(dialog, slip, place, typed, possible):
    await dialog.options(await dialog.add(), "battery")
    await dialog.submit(**slip)

    assert dialog.errors == {place: "out_of_range"}
    assert (dialog.shown["detail"], dialog.shown["usual"]) == (typed, possible)
    assert slip.items() <= dialog.filled_in.items()


async def test_what_is_questioned_comes_first_with_its_toggle(dialog):
    await dialog.options(await dialog.add(), "battery")
    await dialog.submit(wear_cost=2)

    assert (dialog.errors, dialog.shown["usual"]) == ({"details": "doubt_cents"}, "0.02")
    assert dialog.order[:2] == ["details", "confirm"]
    assert dialog.sections["details"]["schema"][0]["name"] == "wear_cost"


async def test_a_slip_is_shown_alone_and_the_other_answers_stay(dialog, can_hide_fields):
    entry = await dialog.add()
    await dialog.options(entry, "battery")
    await dialog.submit(charge_kw=3, ceiling_percent=90, import_limit_kw=9, wear_cost=2)
    assert {*dialog.fields, *dialog.sections} - dialog.hidden == {"details", "wear_cost", "confirm"}
    await dialog.answer(details={"wear_cost": 0.03})

    read = settings(entry)
    assert (read.battery.charge_kw, read.battery.ceiling_kwh) == (3, 9)
    assert (read.battery.wear_cost, read.grid.import_limit_kw) == (0.03, 9)


async def test_both_fields_of_a_clash_are_shown(dialog, can_hide_fields):
    await dialog.add_subentry(await dialog.add(), "appliance")
    await dialog.submit(**RUN, present_entity="switch.other", start_entity="switch.other")
    assert dialog.fields.keys() - dialog.hidden == {"present_entity", "start_entity"}


async def test_the_summary_folds_its_readings_above_an_error(dialog):
    await dialog.add("summary")
    assert dialog.shown["fold"] == ""
    await dialog.submit()
    assert dialog.shown["fold"].startswith("<details>")


@pytest.mark.parametrize(
    ("slip", "errors"),
    [
        ({"fee": 1.9}, {"fee": "doubt_cents"}),
        ({"fee": -8}, {"fee": "doubt_cents"}),
        ({"export_fee": 5}, {"selling": "doubt_cents"}),
        ({"vat_percent": 0.21}, {"vat_percent": "doubt_range"}),
        ({"export_multiplier": 90}, {"selling": "doubt_range"}),
        ({"export_periods": [NIGHT | {"price": 0}]}, {"selling": "doubt_free"}),
        ({"network_fees": [NIGHT | {"fee": 0.1}] * 2}, {"surcharges": "doubt_fees_overlap"}),
        ({"fee": 0.1, "network_fees": [{"fee": 0.1}]}, {"surcharges": "doubt_fee_twice"}),
        (
            {"export_periods": [NIGHT | {"price": 0.1}, LATE | {"price": 0.2}]},
            {"selling": "doubt_overlap"},
        ),
        (
            {"network_fees": [{"start": "07:00:00", "end": "07:00:00", "fee": 0.1}]},
            {"surcharges": "doubt_whole_day"},
        ),
    ],
)
async def test_an_unlikely_tariff_is_questioned_and_can_be_confirmed(dialog, slip, errors):
    await dialog.options(await dialog.add(), "prices")
    await dialog.submit(**slip)
    assert dialog.errors == errors
    await dialog.submit(confirm=True)
    assert dialog.step == "price_check"


async def test_periods_that_only_touch_or_have_other_days_pass(dialog):
    await dialog.options(await dialog.add(), "prices")
    rows = [
        NIGHT | {"days": "weekdays"},
        NIGHT | {"days": "weekend"},
        {"start": "06:00:00", "end": "22:00:00", "months": ["1"]},
        {"start": "06:00:00", "end": "22:00:00", "months": ["2"]},
    ]
    await dialog.submit(fee=-0.02, network_fees=[row | {"fee": 0.05} for row in rows])
    assert dialog.step == "price_check"


async def test_amounts_are_judged_in_their_own_currency(dialog, hass):
    hass.states.async_set("sensor.price", 1.2, {"unit_of_measurement": "NOK/kWh"})
    await dialog.add("prices")
    await dialog.submit(fee=45)
    assert dialog.shown["detail"] == "45 NOK/kWh"
    await dialog.submit(fee=1.9)
    assert dialog.step == "summary"


async def test_a_typed_price_of_nothing_is_questioned(dialog):
    await dialog.add("prices", user={"kind": "manual"})
    await dialog.submit(price=0)
    assert dialog.errors == {"price": "doubt_free"}


@pytest.mark.parametrize(
    ("kind", "slip", "errors"),
    [
        ("window", {"per_kw": 35, "per": "day"}, {"per_kw": "doubt_cents"}),
        (
            "window",
            {"per_kw": 5, "start": "16:00:00", "end": "16:00:00"},
            {"end": "doubt_whole_day"},
        ),
        ("flanders", {"yearly_per_kw": 50}, {"base": "doubt_charge_twice"}),
        ("custom", {"table": [{"from_kw": 5000, "fixed": 1}]}, {"table": "out_of_range"}),
        (
            "custom",
            {"table": [{"from_kw": 0, "per_kw": 5}], "windows": [NIGHT, LATE]},
            {"times": "doubt_windows_overlap"},
        ),
    ],
)
async def test_an_unlikely_peak_charge_is_questioned(dialog, kind, slip, errors):
    entry = await dialog.add()
    await dialog.options(entry, "peaks")
    await dialog.choose("peak_flanders")
    await dialog.submit(yearly_per_kw=50)
    await dialog.submit()
    await dialog.options(entry, "peaks")
    await dialog.choose(f"peak_{kind}")
    await dialog.submit(**slip)
    assert dialog.errors == errors


async def test_a_peak_charge_needs_something_to_measure_it(dialog):
    entry = await dialog.add(user={"battery": "appliance"}, loads_summary={})
    for has_load in (False, True):
        await dialog.options(entry, "peaks")
        await dialog.choose("peak_flanders")
        await dialog.submit(yearly_per_kw=50)
        await dialog.submit()
        assert dialog.errors == (None if has_load else {"meter_entities": "peak_unmeasured"})
        await dialog.reconfigure(entry, "home")
        await dialog.submit(load_entity=None if has_load else "sensor.load")
    assert dialog.errors == {"load_entity": "peak_unmeasured"}


@pytest.mark.parametrize(
    ("slip", "errors"),
    [
        ({"name": "   "}, {"name": "required"}),
        ({"phases": 1.5}, {"current": "whole_number"}),
        ({"present_entity": "switch.other"}, {"switch_entity": "driven_and_read"}),
        ({"power_entity": "sensor.load"}, {"meters": "doubt_role"}),
        ({"level_entity": "sensor.level"}, {"level": "doubt_role"}),
        (
            {"need": "level", "amount": 0.8, "level_entity": "sensor.phone", "capacity_kwh": 60},
            {"amount": "doubt_range"},
        ),
    ],
)
async def test_a_slip_about_a_car_is_named(dialog, slip, errors):
    await add_car(dialog, await dialog.add(), **slip)
    assert dialog.errors == errors


async def test_a_meters_own_peak_is_asked_about_once_it_fits_no_charge(dialog):
    entry = await dialog.add()
    await dialog.options(entry, "peaks")
    await dialog.choose("peak_window")
    await dialog.submit(per_kw=5)
    await dialog.submit(peak_entities=["sensor.load"])
    await dialog.options(entry, "peaks")
    await dialog.choose("peak_change")
    await dialog.submit(**NIGHT)
    await dialog.submit()
    assert dialog.errors == {"peak_entities": "peak_sensor_unfit"}


async def test_a_cars_entities_take_no_role_elsewhere(dialog):
    entry = await dialog.add()
    await add_car(dialog, entry, level_entity="number.target")
    await dialog.options(entry, "solar")
    await dialog.submit(method="entities")
    await dialog.submit(export_entity="number.current")
    assert dialog.errors == {"export_entity": "driven_by_another"}

    await dialog.options(entry, "battery")
    await dialog.submit(dimming_entity="switch.other")
    assert (dialog.errors, dialog.shown["detail"]) == (
        {"grid": "driven_and_read"},
        "switch.other (Car)",
    )

    await dialog.reconfigure(entry, "home")
    await dialog.submit(level_entity="number.target")
    assert dialog.errors == {"level_entity": "doubt_role"}

    await dialog.reconfigure(entry, "control")
    await dialog.choose("switches")
    await dialog.submit(charge_switch="switch.other")
    assert dialog.errors == {"charge_switch": "driven_by_another"}


async def test_one_load_may_wait_for_anothers_switch(dialog, hass):
    entry = await dialog.add()
    await add_car(dialog, entry, name=" Car ")
    hass.states.async_set("button.start", "unknown")
    await dialog.add_subentry(entry, "appliance")
    await dialog.submit(**RUN, start_entity="button.start", only_if_entity="switch.other")
    assert [it.title for it in entry.subentries.values()] == ["Car", "Dishes"]


@pytest.mark.parametrize("topic", ["battery", "planning"])
async def test_limits_can_follow_entities_of_the_right_unit(dialog, topic):
    without = {"user": {"battery": "appliance"}, "loads_summary": {}}
    entry = await dialog.add(**(without if topic == "planning" else {}))
    await dialog.options(entry, topic)
    assert dialog.filled_in["dimmed_kw"] == 4.2
    for entity_id, error in (("number.current", "power_unit"), ("sensor.gone", "entity_not_found")):
        await dialog.submit(import_limit_entity=entity_id)
        assert list(dialog.errors.values()) == [error]
    limits = {
        "import_limit_entity": "number.power",
        "export_limit_entity": "sensor.solar",
        "dimming_entity": "binary_sensor.car",
        "dimmed_kw": 7.56,
    }
    await dialog.submit(**limits)
    assert limits.items() <= vars(settings(entry).planning).items()
