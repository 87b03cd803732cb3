"""Inputs that have tripped up other battery optimisers, end to end."""

from dataclasses import replace
from itertools import chain, permutations

import pytest
from homeassistant.helpers.json import json_bytes
from homeassistant.setup import async_setup_component

from .simulation import (
    CHEAP,
    DEAR,
    EVENING,
    NOON,
    USUAL,
    SimulatedHome,
    World,
    instant,
    local,
    sunshine,
    usual_price,
)

RECORDER_LIMIT_BYTES = 16384


async def test_when_clocks_go_forward_the_plan_has_no_two_oclock(home):
    home.world.slot_seconds, home.world.published_at = 900, 13
    await home.async_start("2027-03-27T14:00:00+01:00")

    starts = [slot["start"] for slot in (await home.async_plan())["slots"]]
    sunday = [start[11:16] for start in starts if start.startswith("2027-03-28")]
    assert len(sunday) == 92
    assert sunday[7:9] == ["01:45", "03:00"]


async def test_when_clocks_go_back_both_prices_survive_a_restart(home):
    twice = {"2026-10-25T02:15:00+02:00": 0.10, "2026-10-25T02:15:00+01:00": 0.40}
    home.world.slot_seconds, home.world.published_at = 900, 13
    home.world.price = lambda t: twice.get(local(t - t % 900).isoformat(), 0.25)
    await home.async_start("2026-10-25T01:00:00+02:00")
    await home.async_unload()
    await home.async_show(price="unavailable")
    await home.async_set_up()

    prices = {slot["start"]: slot["price"] for slot in (await home.async_plan())["slots"]}
    assert {start: prices[start] for start in twice} == twice


async def test_a_change_to_quarter_hours_is_followed(home):
    home.world.published_at = 13
    await home.async_start("2026-06-09T23:30:00+02:00")
    home.world.slot_seconds = 900
    home.world.price = lambda t: usual_price(t) + t % 3600 // 900 / 1000
    await home.async_run(minutes=46)

    assert home.state("sensor.decision").attributes["until"] == "2026-06-09T22:30:00+00:00"
    assert float(home.state("sensor.current_price").state) == pytest.approx(USUAL + 0.001)


async def plans_with_and_without(home, listing, at):
    """Return the plan on a clean list of prices, and on the same prices listed otherwise."""
    other = SimulatedHome(home.hass, home.freezer, replace(home.world, listing=listing), name="two")
    for each in (home, other):
        await each.async_start(at, planning={"strategy": "deta_i"})
    return [await each.async_plan() for each in (home, other)]


async def test_days_of_hourly_prices_weigh_as_much_as_days_of_quarter_hours(home):
    change = instant("2026-06-08T00:00:00+02:00")

    def hourly_at_first(rows):
        hours = [(start, start + 3600, price) for start, _, price in rows if start % 3600 == 0]
        return [row for row in hours if row[0] < change] + [row for row in rows if row[0] >= change]

    home.world.slot_seconds = 900
    home.world.price = lambda t: usual_price(t) * (1 if t < change else 2 + t % 3600 // 900 / 100)
    clean, mixed = await plans_with_and_without(home, hourly_at_first, NOON)

    assert clean["status"] == "advising"
    assert mixed["slots"] == clean["slots"]


@pytest.mark.parametrize(("late", "early"), [(0, 1), (1, 0)], ids=["ends :59:59", "starts :00:01"])
async def test_ragged_slot_edges_leave_no_hole_and_no_overlap(home, late, early):
    def ragged(rows):
        return [(start + late, end - early, price) for start, end, price in rows]

    home.world.published_at = 13
    clean, mended = await plans_with_and_without(home, ragged, EVENING)

    assert clean["status"] == "advising"
    assert mended == clean


@pytest.mark.parametrize(
    "units",
    [
        {},
        {"price_unit": ("c/kWh", 100)},
        {"price_unit": ("EUR/MWh", 1000)},
        {"power_unit": ("W", 1000)},
    ],
    ids=["the same input twice", "cents", "per MWh", "watts"],
)
async def test_other_units_give_the_same_plan_and_savings(hass, home, freezer, units):
    answers = []
    for each in (home, SimulatedHome(hass, freezer, replace(World(), **units), name="other")):
        each.longest_step, each.battery.level_kwh = 900, 1.0
        await each.async_start(control=True)
        await each.async_act("override", mode="charge", duration={"minutes": 15})
        await each.async_run(minutes=15)
        await each.async_show(price=4 * DEAR * each.world.price_unit[1])
        await each.async_run(minutes=90)
        plan = await each.async_plan()
        # How the past is cut depends on whether a plan was ready before its slot's first look.
        answers.append(plan | {"past": {row["price"] for row in plan["past"]}})
        await each.async_unload()

    assert answers[0]["savings"]["no_battery_total"] != 0
    assert answers[0] == answers[1]


async def test_a_price_with_no_unit_is_not_guessed(home):
    home.world.price_unit = (None, 1)
    await home.async_start(control=True)
    assert (home.status, home.battery.calls) == ("no_price", [])


async def test_below_the_reserve_it_neither_discharges_nor_buys_at_the_peak(home):
    home.battery.level_kwh = 1.4
    await home.async_start(EVENING, control=True, battery={"reserve_percent": 15})
    await home.async_run(minutes=30)
    assert (home.decision, home.battery.level_kwh) == ("hold", 1.4)


async def test_above_the_ceiling_it_does_not_charge(home):
    home.battery.level_kwh = 10.0
    await home.async_start(control=True, battery={"ceiling_percent": 90})
    assert home.decision in ("hold", "discharge")


async def test_a_price_at_the_threshold_does_not_flap(home):
    await home.async_start(NOON, control=True)
    for threshold in ("charge_below_price", "discharge_above_price"):
        price = float(home.state(f"sensor.{threshold}").state)
        await home.async_show(price=price)
        calls = home.battery.calls[:]
        for offset in (0.001, -0.001) * 3:
            await home.async_show(price=price + offset)
            await home.async_run(minutes=1)
        assert home.battery.calls == calls


async def test_a_level_between_99_and_100_does_not_flap(home):
    home.battery.level_kwh = 9.0
    await home.async_start(control=True)
    await home.async_run(minutes=20)
    assert home.battery.percent == 100
    calls = home.battery.calls[:]
    for level in (99, 100) * 5:
        await home.async_show(level=level)
        await home.async_run(minutes=1)
    assert home.battery.calls == calls


async def test_the_same_decision_for_two_hours_is_one_command(home):
    home.battery.level_kwh = 1.0
    await home.async_start(EVENING, control=True)
    await home.async_run(hours=2)
    assert sorted(home.battery.calls) == [("charge", False), ("discharge", False)]


async def test_a_command_is_repeated_only_where_that_was_asked_for(home):
    home.battery.level_kwh = 1.0
    await home.async_start(EVENING, control=True, commands={"repeat_minutes": 30})
    await home.async_run(minutes=100)
    assert home.battery.calls.count(("discharge", False)) == 4


async def test_nothing_of_a_mode_is_left_in_any_that_follows(home, hass):
    forced = ("charge", "hold", "idle", "export")
    await async_setup_component(hass, "input_boolean", {"input_boolean": dict.fromkeys(forced)})

    def turn(service, *modes):
        entity_ids = [f"input_boolean.{mode}" for mode in modes]
        return [{"action": f"input_boolean.{service}", "target": {"entity_id": entity_ids}}]

    actions = {mode: turn("turn_on", mode) for mode in forced}
    actions["discharge"] = turn("turn_off", *forced)
    commands = {"method": "actions", "actions": actions}
    await home.async_start(control=True, commands=commands, battery={"allow_export": True})

    for mode in chain.from_iterable(permutations(actions, 2)):
        await home.async_act("override", mode=mode, duration={"hours": 1})
        on = {each for each in forced if hass.states.is_state(f"input_boolean.{each}", "on")}
        assert on == {mode} - {"discharge"}
        await home.async_run(minutes=1.5)  # Or the bound on switching would step in.


async def test_the_main_fuse_stops_a_charge_whose_power_cannot_be_set(home):
    await home.async_start(control=True, planning={"import_limit_kw": 13.8})
    assert home.battery.mode == "charge"

    await home.async_show(load=11)
    await home.async_run(minutes=1)
    assert home.battery.mode != "charge"
    assert home.state("sensor.decision").attributes["reason"] == "grid_limit"


async def test_a_short_blip_of_load_does_not_end_a_charge(home):
    await home.async_start(control=True, planning={"import_limit_kw": 13.8})
    calls = home.battery.calls[:]
    for load, seconds in ((11, 20), (None, 120)):
        await home.async_show(load=load)
        await home.async_run(seconds=seconds)
    assert (home.battery.mode, home.battery.calls) == ("charge", calls)


async def test_the_main_fuse_lowers_a_power_that_can_be_set(home):
    await home.async_start(commands={"method": "advice"}, planning={"import_limit_kw": 13.8})
    await home.async_show(load=11)
    await home.async_run(minutes=1)
    assert home.decision == "charge"
    assert 2 < home.state("sensor.decision").attributes["power_kw"] <= 2.8


@pytest.mark.parametrize("price", [-0.05, 0])
async def test_negative_and_zero_prices_fill_the_battery(home, price):
    noon = instant(NOON)
    home.world.price = lambda t: price if 0 <= t - noon < 3600 else usual_price(t)
    home.world.export_price = lambda t: -0.15 if 0 <= t - noon < 3600 else 0.08
    home.world.solar_kw = sunshine
    await home.async_start(NOON, control=True)
    assert float(home.state("sensor.current_price").state) == price

    await home.async_run(minutes=30)
    assert home.battery.level_kwh > 6.4


async def test_the_battery_is_not_emptied_where_the_published_prices_end(home):
    home.world.published_at = 13
    home.world.load_kw = lambda t: 2.0
    home.world.price = lambda t: (
        2 * DEAR if local(t).hour < 4 else DEAR if local(t).hour > 16 else CHEAP
    )
    await home.async_start("2026-06-10T11:00:00+02:00")

    slots = (await home.async_plan())["slots"]
    last_known = [slot for slot in slots if slot["price_known"]][-1]
    assert last_known["end"] == "2026-06-11T00:00:00+02:00"
    assert last_known["level_kwh"] > 7


async def test_a_plan_of_576_slots_leaves_attributes_small(home, hass):
    home.world.slot_seconds, home.world.published_at = 300, 0
    home.world.price = lambda t: usual_price(t) + t % 3600 // 300 / 1000
    await home.async_start("2026-06-10T00:00:00+02:00", history_days=3)
    assert len(home.entry.runtime_data.data.prices.price.between(home.now, 2e9)) == 576
    assert home.status == "advising"

    ours = [state for state in hass.states.async_all() if state.entity_id != home.sensors["price"]]
    assert max(len(json_bytes(state.attributes)) for state in ours) < RECORDER_LIMIT_BYTES / 16


async def test_with_no_history_it_says_that_it_is_learning_and_then_decides(home):
    home.longest_step = 900
    await home.async_start(control=True, history_days=0)
    await home.async_run(hours=6)
    assert (home.status, home.decision, home.charged_kwh()) == ("learning", "unknown", 0)
    assert (home.battery.mode, home.battery.percent) == ("hold", 10)
    assert 5 <= home.state("sensor.status").attributes["have_hours"] <= 7
    assert home.state("binary_sensor.peak_period").state == "unknown"

    await home.async_run(hours=20)
    assert home.status == "controlling"
