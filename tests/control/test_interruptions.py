"""Awkward orders of events: late calls, last chances, drop-outs and a clock that is set."""

import asyncio

import pytest

from custom_components.dynamic_storage.control import link, switches

from .conftest import (
    ACTIONS,
    CHARGE,
    DISCHARGE,
    FORCING,
    MODE_SELECT,
    POWER,
    SELECT,
    SWITCHES,
    charges,
    each_driver,
)


async def test_a_clock_set_back_does_not_put_off_a_failed_release(rig):
    rig.start(SWITCHES)
    await rig.apply("charge")
    rig.failing = {CHARGE}
    for _ in range(3):
        await rig.release()
    rig.failing = set()
    await rig.release(minutes=-120)
    await rig.release()
    assert rig[CHARGE] == "off"


async def test_a_clock_set_back_stretches_neither_dwell_nor_repeating(rig):
    rig.start(MODE_SELECT, dwell_minutes=5, repeat_minutes=3)
    await rig.apply("hold")
    await rig.apply("hold", minutes=-120)
    await rig.apply("hold", minutes=3)
    await rig.apply("discharge", minutes=2)
    assert rig.calls == [(SELECT, "Hold"), (SELECT, "Hold"), (SELECT, "Discharge")]


@pytest.mark.parametrize(("config", "seconds"), [(SWITCHES, 21), (ACTIONS, 91)])
@pytest.mark.parametrize("restart", [False, True])
async def test_a_call_that_arrives_after_its_time_out_is_undone(rig, config, seconds, restart):
    rig.start(config)
    await rig.time_out_a_charge(seconds)
    await rig.release()
    rig.set(CHARGE, "on")
    if restart:
        rig.start(config)
    for _ in range(6):
        await rig.release()
    assert (rig[CHARGE], rig.controller.problem, rig.disk["owes_normal"]) == ("off", None, False)


@pytest.mark.parametrize(("mode", "flipped"), [("charge", DISCHARGE), ("discharge", CHARGE)])
async def test_both_switches_on_is_ended_at_once(rig, mode, flipped):
    rig.start(SWITCHES)
    await rig.apply(mode)
    await rig.apply(mode)
    rig.set(flipped, "on")
    await rig.apply(mode, minutes=0)
    assert rig[flipped] == "off"


async def test_an_automation_that_fights_back_gets_one_command_a_minute_at_most(rig):
    rig.start(SWITCHES)
    for _ in range(60):
        rig.set(CHARGE, "on")
        await rig.apply("discharge", minutes=1 / 12)
    assert rig.calls.count((CHARGE, "off")) <= 6


async def test_the_last_release_waits_for_a_slow_switch(rig):
    rig.start(SWITCHES)
    await rig.apply("charge")
    rig.slow = {CHARGE}
    release = asyncio.create_task(rig.release(final=True))
    await rig.spin()
    assert rig[DISCHARGE] == "off"
    rig.poll()
    await release
    assert (rig[CHARGE], rig[DISCHARGE], rig.controller.problem) == ("off", "on", None)


async def test_not_even_the_last_release_turns_both_switches_on(rig, monkeypatch):
    monkeypatch.setattr(switches, "LAST_WAIT_SECONDS", 0)
    rig.start(SWITCHES)
    await rig.apply("charge")
    rig.deaf = {CHARGE}
    await rig.release(final=True)
    assert (rig[DISCHARGE], rig.controller.problem) == ("off", "command_failed")


@each_driver
async def test_the_last_release_outlasts_a_passing_error(rig, config):
    untouched = rig.states()
    rig.start(config)
    await rig.apply("charge")
    rig.errors_to_come = 2
    await rig.release(final=True)
    assert (rig.states(), rig.controller.problem) == (untouched, None)


async def test_the_switch_that_is_on_is_turned_off_first(rig):
    """At shutdown there may be no time left after a call that hangs."""
    rig.reset(discharge="off")
    rig.start(FORCING)
    await rig.apply("export")
    rig.start(FORCING)
    rig.calls.clear()
    await rig.release(final=True)
    assert rig.calls == [(DISCHARGE, "off"), (CHARGE, "off")]


async def test_a_release_lets_a_slow_normal_mode_finish(rig, monkeypatch):
    monkeypatch.setattr(link, "HURRY_SECONDS", 0)
    rig.start(ACTIONS)
    await rig.apply("charge")
    rig.calls.clear()
    under_way = await rig.begin_stalled("discharge", (DISCHARGE, "on"))
    release = asyncio.create_task(rig.release(final=True))
    await rig.spin()
    rig.gate.set()
    await asyncio.gather(under_way, release)
    assert len(rig.calls) == len(ACTIONS["actions"]["discharge"])


async def test_a_release_goes_out_as_soon_as_the_switch_is_back(rig):
    rig.start(SWITCHES)
    await rig.apply("charge")
    rig.set(CHARGE, "unavailable")
    for _ in range(12):
        await rig.release()
    rig.set(CHARGE, "on")
    await rig.release(minutes=0)
    assert (rig[CHARGE], rig[DISCHARGE]) == ("off", "on")


async def test_a_number_that_cannot_be_put_back_does_not_wear_the_select(rig):
    rig.start(MODE_SELECT)
    await rig.apply("charge")
    rig.set(POWER, "unavailable")
    for _ in range(120):
        await rig.release()
    assert rig.calls.count((SELECT, "Discharge")) == 1
    assert rig.controller.problem == "command_failed"


@each_driver
async def test_data_that_comes_and_goes_starts_one_charge_for_each_dwell_time(rig, config):
    untouched = rig.states()
    rig.start(config, dwell_minutes=5)
    for step in range(30):
        await rig.apply("charge", 2 + step / 10, minutes=0.5)
        await rig.release(minutes=0.5, for_now=True)
        assert rig.states() == untouched
    assert charges(rig) == 6


async def test_a_charge_that_the_fuse_keeps_ending_does_not_flap_below_the_reserve(rig):
    rig.start(SWITCHES, discharge_switch=None, dwell_minutes=5)
    for _ in range(30):
        await rig.apply("charge", 0.5, minutes=1 / 6)
        await rig.apply("discharge", 0.5, minutes=1 / 6, why="grid_limit")
    assert charges(rig) == 2


@each_driver
async def test_drop_outs_in_normal_mode_send_nothing(rig, config):
    rig.start(config)
    await rig.apply("discharge")
    rig.calls.clear()
    await rig.release(for_now=True)
    await rig.apply("discharge")
    assert rig.calls == []


async def test_one_drop_out_costs_a_long_charge_no_time(rig):
    rig.start(SWITCHES, dwell_minutes=5)
    await rig.apply("charge")
    await rig.release(minutes=10, for_now=True)
    await rig.apply("charge", minutes=0)
    assert rig[CHARGE] == "on"


@pytest.mark.parametrize(("shown", "problem"), [(3.0, "command_ignored"), (1.1, None), (1.0, None)])
async def test_a_frozen_level_does_not_export_the_reserve(rig, shown, problem):
    rig.start(MODE_SELECT)
    true_kwh = shown
    for _ in range(120):
        await rig.apply("export", shown)
        true_kwh -= (rig[SELECT] == "Export") * 5 / 0.9**0.5 / 60
    assert true_kwh == pytest.approx(1, abs=0.2)
    assert rig.controller.problem == problem

    await rig.apply("export", shown + 1)
    assert (rig[SELECT], rig.controller.problem) == ("Export", None)


async def test_a_level_reported_every_ten_minutes_does_not_interrupt_an_export(rig):
    rig.start(MODE_SELECT)
    for minute in range(80):
        await rig.apply("export", 9 - minute // 10 * 0.88)
    assert [value for entity, value in rig.calls if entity == SELECT] == ["Export"]


@pytest.mark.parametrize("trouble", ["failed", "ignored"])
async def test_an_override_is_tried_though_its_mode_was_given_up(rig, trouble):
    rig.start(MODE_SELECT)
    rig.failing = {POWER} if trouble == "failed" else set()
    for _ in range(90):
        await rig.apply("charge")
    rig.failing = set()
    assert rig[SELECT] == "Discharge"
    await rig.apply("charge", minutes=5, urgent=True)
    await rig.apply("charge")
    assert rig[SELECT] == "Charge"
