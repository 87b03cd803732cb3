"""The options for peak charges and solar."""

import pytest

from custom_components.dynamic_storage.engine.bill.charges import PeakCharge

from ..profiles.imitation import Imitation
from .dialog import settings

EVENING = {"start": "16:00:00", "end": "21:00:00", "days": "working", "months": ["1", "12"]}
STORED_EVENING = {"from": "16:00", "to": "21:00", "days": "working", "months": [1, 12]}
TYPED = {
    "norway": (
        {"from_0_kw": 150, "from_2_kw": 250, "from_10_kw": 585},
        {
            "top_days": 3,
            "table": [
                {"from_kw": kw, "fixed": price} for kw, price in ((0, 150), (2, 250), (10, 585))
            ],
        },
    ),
    "flanders": (
        {"yearly_per_kw": 48},
        {
            "minutes": 15,
            "table": [{"from_kw": 0, "fixed": 10}, {"from_kw": 2.5, "fixed": 10, "per_kw": 4}],
        },
    ),
    "window": (
        {"per_kw": 0.35, "per": "day", "minutes": "30", "billing_day": 17, "free_kw": 8, **EVENING},
        {
            "minutes": 30,
            "per": "day",
            "billing_day": 17,
            "table": [{"from_kw": 0}, {"from_kw": 8, "per_kw": 0.35}],
            "windows": [STORED_EVENING],
        },
    ),
    "custom": (
        {
            "table": [{"from_kw": 3, "per_kw": 81}],
            "top_days": 3,
            "windows": [EVENING, {"start": "22:00:00", "end": "00:00:00", "weight": 0.5}],
            "holidays": ["2026-12-24"],
        },
        {
            "top_days": 3,
            "table": [{"from_kw": 0}, {"from_kw": 3, "per_kw": 81}],
            "windows": [STORED_EVENING, {"from": "22:00", "to": "24:00", "weight": 0.5}],
            "holidays": ["2026-12-24"],
        },
    ),
}
CHARGES = {kind: PeakCharge.from_dict(stored) for kind, (_, stored) in TYPED.items()}
SWITCH_ON = [{"action": "switch.turn_on", "target": {"entity_id": "switch.other"}}]


async def peaks(dialog, entry, option):
    await dialog.options(entry, "peaks")
    await dialog.choose(f"peak_{option}")


async def add_every_kind(dialog, entry):
    for kind, (answers, _) in TYPED.items():
        await peaks(dialog, entry, kind)
        await dialog.submit(**answers)
        if dialog.step == "peak_meter":
            await dialog.submit(meter_entities=["sensor.load"])


async def with_a_profile(dialog, entry, **how):
    sigen = Imitation(dialog.hass, "sigen", **how)
    control = {
        "method": "profile",
        "profile": "sigen",
        "anchor": sigen.entries[sigen.profile.anchor],
    }
    dialog.hass.config_entries.async_update_entry(entry, data=entry.data | {"control": control})
    await dialog.options(entry, "solar")


async def test_each_kind_is_typed_from_the_bill_changed_and_removed(dialog):
    entry = await dialog.add()
    await add_every_kind(dialog, entry)
    assert settings(entry).grid.peak_charges == tuple(CHARGES.values())
    for index in range(len(TYPED)):
        await peaks(dialog, entry, "change")
        await dialog.submit(charge=str(index))
        await dialog.submit()
    assert settings(entry).grid.peak_charges == tuple(CHARGES.values())

    for index in "320":
        await peaks(dialog, entry, "remove")
        await dialog.submit(charge=index)
    await peaks(dialog, entry, "change")
    await dialog.submit(yearly_per_kw=60)
    (charge,) = settings(entry).grid.peak_charges
    assert (charge.amount(3.5, 30), settings(entry).peaks.meter_entities) == (
        17.5,
        ("sensor.load",),
    )
    assert settings(entry).as_options()["peaks"] == entry.options["peaks"]


@pytest.mark.parametrize(
    ("kind", "answers", "errors"),
    [
        ("norway", {"from_0_kw": 150, "from_2_kw": 100}, {"from_2_kw": "peak_price_falls"}),
        ("norway", {"from_0_kw": 150}, {"base": "peak_is_free"}),
        ("window", {"per_kw": 5, "top_days": 1.5}, {"more": "whole_number"}),
        ("custom", {"table": [{"from_kw": 2}, {"from_kw": 2}]}, {"table": "peak_step_twice"}),
        (
            "custom",
            {"table": [{"from_kw": 0, "per_kw": 9}, {"from_kw": 3, "per_kw": 15}]},
            {"table": "peak_price_falls"},
        ),
        ("custom", {"holidays": ["Christmas"]}, {"base": "invalid_peak_charge"}),
    ],
)
async def test_a_charge_that_cannot_be_right_is_refused(dialog, kind, answers, errors):
    await peaks(dialog, await dialog.add(), kind)
    await dialog.submit(**answers)
    assert dialog.errors == errors


async def test_the_meter_is_shown_as_found_and_checked(dialog, energy_dashboard):
    entry = await dialog.add()
    await energy_dashboard({"type": "grid", "stat_energy_from": "sensor.stored"})
    await peaks(dialog, entry, "window")
    await dialog.submit(per_kw=5, **EVENING)
    assert dialog.shown["meter"] == "`sensor.stored`"
    for name, entity_id, error in (
        ("meter_entities", "sensor.gone", "entity_not_found"),
        ("meter_entities", "sensor.level", "power_or_energy_unit"),
        ("peak_entities", "sensor.load", "peak_sensor_unfit"),
    ):
        await dialog.answer(**{name: [entity_id]})
        assert dialog.errors == {name: error}


async def test_solar_is_held_back_with_entities(dialog):
    entry = await dialog.add()
    await dialog.options(entry, "solar")
    await dialog.submit(method="entities", inverter_limit_kw=5, export_solar_only=True)
    for answers, errors in (
        ({}, {"export_entity": "solar_limit_required"}),
        ({"export_entity": "number.gone"}, {"export_entity": "entity_not_found"}),
        ({"export_entity": "switch.charge"}, {"export_entity": "driven_by_another"}),
        ({"export_entity": "number.current"}, {"export_entity": "solar_limit_unit"}),
        (
            {"export_entity": "number.power", "production_entity": "number.power"},
            {"production_entity": "same_entity"},
        ),
        ({"export_entity": "number.power", "production_entity": "switch.other"}, None),
    ):
        await dialog.answer(**answers)
        assert dialog.errors == errors
    read = settings(entry)
    assert (read.grid.inverter_limit_kw, read.grid.export_solar_only) == (5, True)
    assert (read.solar.export_entity, read.as_options()) == ("number.power", entry.options)


async def test_solar_is_held_back_with_actions(dialog, hass):
    entry = await dialog.add()
    hass.services.async_register("switch", "turn_on", lambda call: None)
    await dialog.options(entry, "solar")
    await dialog.submit(method="actions")
    for answers, errors in (
        ({"stop_export": SWITCH_ON}, {"restore": "solar_restore_required"}),
        ({"restore": SWITCH_ON}, {"stop_export": "solar_limit_required"}),
        (
            {"restore": SWITCH_ON, "stop_solar": [{"action": "a.b"}]},
            {"stop_solar": "unknown_action"},
        ),
        ({"restore": SWITCH_ON, "stop_solar": SWITCH_ON}, None),
    ):
        await dialog.answer(**answers)
        assert dialog.errors == errors
    assert entry.options["solar"]["actions"] == {"none": SWITCH_ON, "off": SWITCH_ON}


async def test_a_profiles_limit_is_offered_and_must_be_enabled(dialog):
    entry = await dialog.add()
    await with_a_profile(
        dialog, entry, disabled=["number.plant_grid_point_maximum_export_limitation"]
    )
    await dialog.submit(method="profile")
    assert dialog.errors == {"method": "solar_disabled"}
    await dialog.submit(method="advice")
    assert entry.options["solar"]["method"] == "advice"
