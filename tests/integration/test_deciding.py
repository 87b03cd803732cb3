"""From prices to decisions, entities and the battery's switches."""

from dataclasses import replace

import pytest
from homeassistant.config_entries import ConfigEntryState
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.dynamic_storage.const import EVENT_DECISION
from custom_components.dynamic_storage.engine.inputs import LIVE_STRATEGIES

from .simulation import (
    CHEAP,
    DEAR,
    EVENING,
    LAST_CHEAP_HOUR,
    NOON,
    RIDDEN_OUT_SECONDS,
    SimulatedHome,
    World,
    usual_price,
)


async def test_a_day_charges_when_cheap_and_covers_the_dear_evening(home):
    home.longest_step = 900
    await home.async_start("2026-06-10T00:00:00+02:00", control=True)

    await home.async_run(hours=5)
    assert home.battery.level_kwh > 9.5
    await home.async_run(hours=12)
    bill = home.bill
    await home.async_run(hours=4)

    assert home.bill == pytest.approx(bill, abs=0.02)
    assert not home.battery.were_both_on


async def test_control_starts_off_and_nothing_is_sent(home):
    await home.async_start()
    await home.async_run(minutes=5)
    assert (home.decision, home.status) == ("charge", "advising")
    assert home.state("switch.control").state == "off"

    await home.async_unload()
    assert home.battery.calls == []


async def test_going_live_sends_the_unchanged_decision_off_before_on(home):
    await home.async_start()
    await home.async_call("switch.control", "turn_on")

    assert home.battery.calls == [("discharge", False), ("charge", True)]
    assert home.status == "controlling"


@pytest.mark.parametrize(("service", "expected"), [("turn_on", "on"), ("turn_off", "off")])
async def test_control_is_restored_even_after_a_crash(home, hass_storage, service, expected):
    await home.async_start(control=True)
    await home.async_call("switch.control", service)
    await home.async_crash(hass_storage)
    await home.async_set_up()

    assert home.state("switch.control").state == expected


async def test_entities_explain_the_decision_on_one_device(home, hass):
    await home.async_start()

    decision = home.state("sensor.decision").attributes
    assert (decision["reason"], decision["power_kw"]) == ("cheap", 5)
    assert decision["until"] == "2026-06-10T03:00:00+00:00"
    assert float(home.state("sensor.target_level").state) == decision["target_level"] > 90
    assert decision["target_kwh"] == pytest.approx(decision["target_level"] / 10, abs=0.01)
    price = home.state("sensor.current_price")
    assert (float(price.state), price.attributes["unit_of_measurement"]) == (CHEAP, "EUR/kWh")
    charge_below = float(home.state("sensor.charge_below_price").state)
    assert CHEAP < charge_below < float(home.state("sensor.discharge_above_price").state)
    assert home.state("sensor.next_charge").state == "2026-06-10T02:00:00+00:00"
    assert "2026-06-10T03" <= home.state("sensor.next_discharge").state < "2026-06-10T16"
    entities = er.async_entries_for_config_entry(er.async_get(hass), home.entry.entry_id)
    assert len({entity.device_id for entity in entities}) == 1
    assert home.entity_id("sensor.decision") == "sensor.home_decision"


@pytest.mark.parametrize(("at", "expected"), [(LAST_CHEAP_HOUR, "off"), (EVENING, "on")])
async def test_peak_period_follows_the_local_hour(home, at, expected):
    await home.async_start(at)
    assert home.state("binary_sensor.peak_period").state == expected


async def test_a_mode_ends_as_soon_as_the_level_is_reported(home):
    await home.async_start(control=True, battery={"ceiling_percent": 70})
    while home.battery.percent < 70:
        assert home.battery.mode == "charge"
        await home.async_run(seconds=10)

    assert (home.decision, home.battery.mode) == ("hold", "hold")


async def test_a_revised_price_is_acted_on_within_the_slot(home):
    await home.async_start(control=True)
    await home.async_run(minutes=10)

    await home.async_show(price=4 * DEAR)

    assert (home.decision, home.battery.mode) == ("discharge", "normal")


async def test_each_change_fires_one_event_and_losing_the_decision_reads_as_normal(home, hass):
    events = async_capture_events(hass, EVENT_DECISION)
    await home.async_start()
    await home.async_run(minutes=3)
    await home.async_show(level="unavailable")
    await home.async_run(seconds=RIDDEN_OUT_SECONDS)
    await home.async_show(level=None)
    await home.async_unload()

    fields = ("previous_decision", "decision", "reason", "status")
    assert [tuple(event.data[field] for field in fields) for event in events] == [
        (None, "charge", "cheap", "advising"),
        ("charge", "discharge", "normal_mode", "no_level"),
        (None, "charge", "cheap", "advising"),
        ("charge", "discharge", "normal_mode", "stopped"),
    ]
    device = dr.async_get(hass).async_get(events[0].data["device_id"])
    assert (device.name, events[0].data["config_entry_id"]) == ("home", home.entry.entry_id)
    assert (events[0].data["price"], events[0].data["control"]) == (CHEAP, False)


async def test_a_follower_hears_of_a_new_power_or_target_but_not_of_each_level(home, hass):
    await home.async_start(commands={"method": "advice"}, planning={"import_limit_kw": 13.8})
    await home.async_act("override", mode="charge", duration={"hours": 1}, target_level=70)
    events = async_capture_events(hass, EVENT_DECISION)

    await home.async_show(level=51)
    await home.async_show(load=11)
    await home.async_run(minutes=1)
    await home.async_act("override", mode="charge", duration={"hours": 1}, target_level=80)

    fields = ("previous_decision", "decision", "target_level", "power_kw")
    assert [tuple(event.data[field] for field in fields) for event in events] == [
        ("charge", "charge", 70, 2.8),
        ("charge", "charge", 80, 2.8),
    ]


async def test_a_mode_goes_on_across_slots_without_a_blip(home, hass):
    home.world.slot_seconds, home.world.price = 900, lambda t: usual_price(t) + t % 1800 / 1e6
    home.battery.level_kwh = 1.0
    await home.async_start(control=True)
    events, calls = async_capture_events(hass, EVENT_DECISION), home.battery.calls[:]
    await home.async_run(minutes=14, seconds=59)
    # The level is reported just after the slot's end, before the price sensor turns over.
    home.freezer.tick(2)
    hass.states.async_set(home.sensors["level"], 23, {"unit_of_measurement": "%"})
    await home.async_settle()
    await home.async_run(minutes=20)

    assert {event.data["decision"] for event in events} <= {"charge"}
    assert (home.decision, home.battery.calls) == ("charge", calls)


async def test_raising_the_reserve_replans_without_a_blip_and_persists(home):
    await home.async_start(control=True)
    calls = home.battery.calls[:]
    await home.async_call("number.reserve", "set_value", value=40)
    assert home.battery.calls == calls

    home.freezer.move_to(EVENING)
    await home.async_run(hours=2)
    assert 3.95 < home.battery.level_kwh < 4.15
    assert home.battery.mode == "hold"

    await home.async_unload()
    await home.async_set_up()
    assert float(home.state("number.reserve").state) == 40


@pytest.mark.parametrize("reserve", [80, 100])
async def test_a_storm_reserve_is_kept_at_once_and_filled_when_power_is_cheap(home, reserve):
    home.longest_step = 900
    await home.async_start(EVENING, control=True)
    await home.async_call("number.reserve", "set_value", value=reserve)
    await home.async_run(hours=3)
    assert (home.status, home.battery.level_kwh) == ("controlling", 5)

    await home.async_run(hours=8)
    assert home.battery.level_kwh >= reserve / 10 - 0.1


async def test_the_reserve_cannot_be_set_above_the_ceiling(home):
    await home.async_start(battery={"ceiling_percent": 90})
    with pytest.raises(ServiceValidationError):
        await home.async_call("number.reserve", "set_value", value=95)
    assert home.entry.runtime_data.settings.battery_options.reserve_percent == 10


@pytest.mark.parametrize("strategy", LIVE_STRATEGIES)
async def test_each_strategy_can_be_selected_while_running(home, strategy):
    await home.async_start(planning={"strategy": "deta"})
    await home.async_call("select.strategy", "select_option", option=strategy.value)

    assert home.entry.runtime_data.data.plan.settings.strategy is strategy
    assert home.entry.options["planning"]["strategy"] == home.state("select.strategy").state
    assert home.decision == "charge"


async def test_an_entry_that_only_advises_has_no_control_switch(home, hass):
    await home.async_start(control=True)
    await home.async_unload()
    hass.config_entries.async_update_entry(home.entry, data={**home.entry.data, "control": {}})
    await home.async_set_up()

    assert home.entity_id("switch.control") is None
    assert (home.decision, home.status, home.battery.mode) == ("charge", "advising", "normal")


async def test_several_entries_keep_to_their_own_battery(home, hass, freezer):
    dear_now = replace(World(), price=lambda instant: usual_price(instant + 14 * 3600))
    cabin = SimulatedHome(hass, freezer, dear_now, name="cabin")
    await home.async_start(control=True)
    await cabin.async_start(control=True)
    assert (home.battery.mode, cabin.decision, cabin.battery.mode) == (
        "charge",
        "discharge",
        "normal",
    )

    await hass.config_entries.async_remove(cabin.entry.entry_id)
    await home.async_run(minutes=2)
    assert (home.entry.state, home.battery.mode) == (ConfigEntryState.LOADED, "charge")


async def test_the_journal_has_each_slots_own_thresholds(home):
    await home.async_start(NOON)
    await home.async_run(minutes=60, seconds=20)
    shown = float(home.state("sensor.charge_below_price").state)
    await home.async_run(minutes=10)
    past = (await home.async_plan())["past"]
    assert past[-1]["charge_below_price"] == pytest.approx(shown, abs=1e-4)
