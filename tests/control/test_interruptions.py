"""Awkward orders of events: late calls, last chances, drop-outs and a clock that is set."""

from datetime import timedelta

import pytest
from homeassistant.util import dt as dt_util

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


@each_driver
async def test_the_last_release_outlasts_a_passing_error(rig, config):
    untouched = rig.states()
    rig.start(config)
    await rig.apply("charge")
    rig.errors_to_come = 2
    await rig.let_go()
    assert (rig.states(), rig.controller.problem) == (untouched, None)


async def test_the_switch_that_is_on_is_turned_off_first(rig):
    """At shutdown there may be no time left after a call that hangs."""
    rig.reset(discharge="off")
    rig.start(FORCING)
    await rig.apply("export")
    rig.start(FORCING)
    rig.calls.clear()
    await rig.let_go()
    assert rig.calls == [(DISCHARGE, "off"), (CHARGE, "off")]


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
        await rig.apply(None, minutes=0.5)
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
    await rig.apply(None)
    await rig.apply("discharge")
    assert rig.calls == []


async def test_one_drop_out_costs_a_long_charge_no_time(rig):
    rig.start(SWITCHES, dwell_minutes=5)
    await rig.apply("charge")
    await rig.apply(None, minutes=10)
    await rig.apply("charge", minutes=0)
    assert rig[CHARGE] == "on"


async def test_a_level_reported_every_ten_minutes_does_not_interrupt_an_export(rig):
    rig.start(MODE_SELECT)
    for minute in range(80):
        await rig.apply("export", 9 - minute // 10 * 0.88, minutes=1)
    assert [value for entity, value in rig.calls if entity == SELECT] == ["Export"]


@pytest.mark.parametrize("trouble", ["failed", "ignored"])
async def test_an_override_is_tried_though_its_mode_was_given_up(rig, trouble):
    rig.start(MODE_SELECT)
    rig.failing = {POWER} if trouble == "failed" else set()
    for _ in range(100):
        await rig.apply("charge", minutes=1)
    rig.failing = set()
    assert rig[SELECT] == "Discharge"
    await rig.apply("charge", minutes=0, by_user=True)
    assert rig[SELECT] == "Charge"


async def test_a_clock_set_back_stretches_neither_dwell_nor_repeating(rig, monkeypatch):
    rig.start(MODE_SELECT, repeat_minutes=3)
    await rig.apply("hold")
    true_time = dt_util.utcnow
    monkeypatch.setattr(dt_util, "utcnow", lambda: true_time() - timedelta(hours=2))
    await rig.apply("hold", minutes=0)
    await rig.apply("hold", minutes=3)
    await rig.apply("discharge", minutes=2)
    assert rig.calls == [(SELECT, "Hold"), (SELECT, "Hold"), (SELECT, "Discharge")]


@pytest.mark.parametrize("config", [SWITCHES, ACTIONS])
async def test_a_release_cuts_a_hanging_command_off_and_undoes_it_when_it_arrives(rig, config):
    rig.start(config)
    await rig.begin_stalled()
    await rig.release(minutes=0)
    await rig.wait(3)
    assert (rig[CHARGE], rig[DISCHARGE]) == ("off", "on")

    await rig.wait(100)
    assert rig.disk["owes_normal"]
    rig.set(CHARGE, "on")
    await rig.wait(1)
    assert rig[CHARGE] == "off"
    await rig.release(minutes=5)
    assert not rig.disk["owes_normal"]


@pytest.mark.parametrize("config", [SWITCHES, ACTIONS])
async def test_the_owner_is_warned_of_a_command_that_may_arrive_after_unloading(rig, config):
    rig.start(config)
    await rig.begin_stalled()
    assert await rig.let_go()
    assert (rig[CHARGE], rig[DISCHARGE], rig.disk["owes_normal"]) == ("off", "on", True)


async def test_the_last_release_waits_for_a_slow_switch(rig, hass):
    rig.start(SWITCHES)
    await rig.apply("charge")
    rig.slow = {CHARGE}
    hass.loop.call_later(30, rig.poll)
    assert not await rig.let_go()
    assert (rig[CHARGE], rig[DISCHARGE]) == ("off", "on")


@each_driver
async def test_a_last_release_that_does_not_show_is_reported(rig, config):
    rig.start(config)
    await rig.apply("charge")
    rig.deaf = {CHARGE, SELECT}
    assert await rig.let_go()
    assert config is not SWITCHES or rig[DISCHARGE] == "off"


@each_driver
async def test_a_last_release_that_is_lost_once_is_sent_again(rig, hass, config):
    untouched = rig.states()
    rig.start(config)
    await rig.apply("charge")
    rig.deaf = {CHARGE, SELECT}
    hass.loop.call_later(1, rig.deaf.clear)
    assert not await rig.let_go(15)
    assert rig.states() == untouched


async def test_a_release_lets_a_slow_normal_mode_finish(rig, hass):
    rig.start(ACTIONS)
    await rig.apply("charge")
    rig.calls.clear()
    await rig.begin_stalled("discharge", (DISCHARGE, "on"))
    hass.loop.call_later(10, rig.gate.set)
    assert not await rig.let_go()
    assert len(rig.calls) == len(ACTIONS["actions"]["discharge"])


@pytest.mark.parametrize("config", [MODE_SELECT, ACTIONS])
async def test_a_last_release_is_given_time_to_be_read_back(rig, hass, config):
    rig.start(config)
    await rig.apply("charge")
    rig.slow = {SELECT, CHARGE}
    hass.loop.call_later(35, rig.poll)
    assert not await rig.let_go()
