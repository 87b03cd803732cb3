import random

import pytest

from custom_components.dynamic_storage.control.command import CommandError
from custom_components.dynamic_storage.engine.battery import NORMAL_MODE

from .conftest import (
    ACTIONS,
    CHARGE,
    DISCHARGE,
    MODE_SELECT,
    POWER,
    SELECT,
    SET_UPS,
    SWITCHES,
    TARGET,
    charges,
    each_driver,
)


@each_driver
async def test_a_battery_never_taken_over_gets_no_command(rig, config):
    rig.set(CHARGE, "on")
    rig.start(config)
    await rig.release()
    await rig.let_go()
    assert rig.calls == []


@each_driver
async def test_a_released_battery_is_the_users_even_after_a_restart(rig, config):
    rig.start(config)
    await rig.apply("charge")
    await rig.release()
    rig.calls.clear()
    rig.set(CHARGE, "on")
    rig.set(SELECT, "Charge")
    await rig.release(minutes=10)
    rig.start(config)
    await rig.release(minutes=10)
    assert rig.calls == []


@each_driver
@pytest.mark.parametrize(("repeat", "commands"), [(0, 1), (30, 4)])
async def test_two_hours_of_one_decision_are_one_command(rig, config, repeat, commands):
    rig.start(config, repeat_minutes=repeat)
    for minute in range(120):
        await rig.apply("charge", 2 + minute / 20, target=9 + minute % 3 / 10, minutes=1)
    assert charges(rig) == commands


@each_driver
async def test_going_live_again_sends_the_unchanged_decision(rig, config):
    rig.start(config, dwell_minutes=30)
    await rig.apply("charge")
    await rig.release()
    await rig.apply("charge")
    assert charges(rig) == 2


async def test_a_higher_target_is_sent_only_as_the_old_one_comes_near(rig):
    rig.start(MODE_SELECT)
    for level, target in [(5, 7), (5.5, 6.5), (6, 8), (6.5, 9), (6.9, 9.5), (7, 9.6)]:
        await rig.apply("charge", level, target=target, minutes=1)
    assert [value for entity, value in rig.calls if entity == TARGET] == [70, 95]


async def test_power_never_exceeds_what_the_fuse_allows_and_is_seldom_sent(rig):
    rig.start(MODE_SELECT, dwell_minutes=30)
    noise = random.Random(1)
    for minute in range(60):
        allowed = 2.8 + noise.uniform(-0.15, 0.15) if 5 < minute < 40 else 5
        await rig.apply("charge", 2 + minute / 20, power=allowed, minutes=1)
        assert float(rig[POWER]) <= 1000 * allowed
    assert rig[POWER] == "5000.0"
    assert sum(entity == POWER for entity, _ in rig.calls) <= 4


async def test_no_power_means_no_charge(rig):
    rig.start(SWITCHES)
    await rig.apply("charge", power=0)
    assert rig[CHARGE] == "off"


@pytest.mark.parametrize(
    ("first", "second"), [("hold", "charge"), ("hold", "discharge"), ("discharge", "hold")]
)
async def test_dwell_delays_a_change_of_mind(rig, first, second):
    rig.start(SWITCHES, dwell_minutes=5)
    modes = []
    for mode in [first] + [second] * 5:
        await rig.apply(mode, minutes=1)
        modes.append(rig.controller.active_mode)
    assert modes == [first] * 5 + [second]


@pytest.mark.parametrize(
    ("first", "second", "how"),
    [
        ("charge", "hold", {}),
        ("export", "discharge", {}),
        ("discharge", "hold", {"ended": (NORMAL_MODE,)}),
        ("discharge", "charge", {"level": 0.9}),
        ("discharge", "hold", {"why": "car_charging"}),
        ("discharge", "charge", {"car_charging": True}),
        ("hold", "discharge", {"why": "grid_limit"}),
        ("hold", "idle", {"why": "full"}),
        ("hold", "charge", {"by_user": True}),
    ],
)
async def test_dwell_never_delays_an_end_a_limit_or_an_override(rig, first, second, how):
    rig.start(MODE_SELECT, dwell_minutes=60)
    await rig.apply(first, target=9 if first == "charge" else 3)
    await rig.apply(second, **how)
    assert rig[SELECT] == second.title()


@each_driver
@pytest.mark.parametrize("next_mode", [None, "hold"])
async def test_a_restart_after_a_crash_cleans_up(rig, config, next_mode):
    untouched = rig.states()
    rig.start(config)
    await rig.apply("charge", power=2)
    rig.start(config)
    if next_mode:
        await rig.apply(next_mode)
        assert (rig[CHARGE], rig[POWER], rig.controller.active_mode) == ("off", "4000.0", "hold")
    await rig.release()
    assert rig.states() == untouched
    await rig.release(minutes=10)
    assert rig.disk["owes_normal"] is False


async def test_the_debt_is_on_disk_before_the_battery_is_told(rig):
    rig.start(SWITCHES)
    await rig.begin_stalled()
    assert rig.disk["owes_normal"]
    rig.start(SWITCHES)
    await rig.release()
    assert rig.calls[-2:] == [(CHARGE, "off"), (DISCHARGE, "on")]


async def test_a_full_disk_stops_only_a_forced_mode(rig):
    async def save():
        raise CommandError("the way back could not be stored")

    rig._save = save
    rig.start(SWITCHES)
    await rig.apply("charge")
    assert charges(rig) == 0
    await rig.apply("hold")
    assert rig[DISCHARGE] == "off"
    await rig.release()
    assert rig[DISCHARGE] == "on"


async def test_a_lost_record_is_answered_with_normal_mode(rig):
    rig.set(SELECT, "Charge")
    rig.start(MODE_SELECT)
    rig.controller.assume_unknown()
    await rig.release()
    assert rig.calls == [(SELECT, "Discharge")]


@pytest.mark.parametrize(
    "stored",
    [{}, {"version": 3}, {"version": 2, "owes_normal": True, "proven": [], "loans": {"a": "x"}}],
)
async def test_a_damaged_record_is_refused(rig, stored):
    rig.start(SWITCHES)
    with pytest.raises((KeyError, TypeError, ValueError)):
        rig.controller.restore(stored)


@each_driver
async def test_a_half_done_command_falls_back_and_is_retried(rig, config, caplog):
    untouched = rig.states()
    rig.start(config)
    await rig.apply("discharge")
    rig.failing = {CHARGE, TARGET}
    await rig.apply("charge", power=2)
    assert rig.controller.problem == "command_failed"
    assert "Modbus error" in rig.controller.cause
    rig.failing = set()
    await rig.release()
    assert rig.states() == untouched
    await rig.apply("charge")
    assert (rig.controller.active_mode, rig.controller.problem) == ("charge", None)
    assert caplog.text.count("send mode charge") == 1


async def test_a_mode_that_keeps_failing_is_tried_ever_less_often(rig):
    rig.start(MODE_SELECT)
    rig.set(POWER, "unavailable")
    for _ in range(6 * 60):
        await rig.apply("charge", minutes=1)
    assert rig[SELECT] == "Discharge"
    assert 5 < len(rig.calls) < 15
    assert rig.controller.problem == "command_failed"


@each_driver
@pytest.mark.parametrize("fault", ["failing", "unavailable"])
async def test_a_failed_release_is_retried_until_it_works(rig, config, fault):
    untouched = rig.states()
    rig.start(config)
    await rig.apply("charge")
    charging = rig.states()
    for entity_id in (CHARGE, SELECT):
        rig.failing.add(entity_id) if fault == "failing" else rig.set(entity_id, "unavailable")
    for _ in range(30):
        await rig.release()
    assert rig.controller.problem == "command_failed"
    rig.failing = set()
    for entity_id in (CHARGE, SELECT):
        rig.set(entity_id, charging[entity_id])
    await rig.release(minutes=10)
    assert (rig.states(), rig.controller.problem) == (untouched, None)


@pytest.mark.parametrize("config", [SWITCHES, {**SWITCHES, "discharge_switch": None}, MODE_SELECT])
async def test_a_release_that_is_silently_dropped_is_sent_again(rig, config):
    untouched = rig.states()
    rig.start(config)
    await rig.apply("charge")
    rig.deaf = {CHARGE, SELECT}
    for _ in range(4):
        await rig.release()
    assert rig.controller.sending.may_be_stuck
    rig.deaf = set()
    for _ in range(8):
        await rig.release()
    assert (rig.states(), rig.controller.problem) == (untouched, None)


@pytest.mark.parametrize(("config", "seconds"), [(SWITCHES, 46), (ACTIONS, 91)])
async def test_a_call_that_hangs_times_out(rig, config, seconds):
    rig.start(config)
    await rig.begin_stalled()
    await rig.wait(seconds)
    assert (rig[CHARGE], rig[DISCHARGE], rig.controller.problem) == ("off", "on", "command_failed")
    assert "no answer in time" in rig.controller.cause


@each_driver
async def test_an_ignored_charge_is_retried_and_then_reported(rig, config):
    rig.start(config)
    for _ in range(70):
        await rig.apply("charge", minutes=1)
    assert charges(rig) == 3
    assert (rig.controller.problem, rig.controller.active_mode) == ("command_ignored", "discharge")
    await rig.apply("charge", minutes=10)
    for minute in range(25):
        await rig.apply("charge", 5 + minute / 20, minutes=1)
    assert (rig.controller.problem, rig.controller.active_mode) == (None, "charge")


@pytest.mark.parametrize(
    ("mode", "first", "kwh_an_hour", "how", "problem"),
    [
        ("hold", 9, -1, {}, "command_ignored"),
        ("export", 5, 0, {}, "command_ignored"),
        ("hold", 5, -0.1, {}, None),
        ("hold", 5, 1, {}, None),
        ("export", 9, -2, {}, None),
        ("discharge", 5, 0, {}, None),
        ("charge", 9.6, 0, {"target": 10}, None),
        ("charge", 8.9, 0, {}, None),
        ("charge", 5, 0.2, {"power": 0.2}, None),
    ],
)
async def test_each_mode_is_judged_by_a_level_in_whole_percent(
    rig, mode, first, kwh_an_hour, how, problem
):
    rig.start(MODE_SELECT, repeat_minutes=10)
    for minute in range(180):
        await rig.apply(mode, round(first + kwh_an_hour * minute / 60, 1), **how, minutes=1)
    assert rig.controller.problem == problem


async def test_a_charge_that_stalls_beyond_its_first_target_is_noticed(rig):
    rig.start(SWITCHES)
    await rig.apply("charge", 5, target=6)
    for _ in range(25):
        await rig.apply("charge", 7, target=9, minutes=1)
    assert charges(rig) == 2


@pytest.mark.parametrize(("mode", "flipped"), [("hold", DISCHARGE), ("discharge", CHARGE)])
async def test_a_switch_flipped_behind_our_back_is_put_right(rig, mode, flipped):
    rig.start(SWITCHES)
    await rig.apply(mode)
    rig.set(flipped, "on")
    for _ in range(5):
        await rig.apply(mode, minutes=1)
    assert (rig[flipped], rig.controller.problem) == ("off", None)


@pytest.mark.parametrize("name", SET_UPS)
async def test_random_faults_never_leave_the_battery_forced(rig, name):
    chance = random.Random(7)
    rig.reset(discharge="off" if name == "forcing" else "on")
    untouched = rig.states()
    rig.start(SET_UPS[name])
    modes = sorted(rig.config.modes)
    for _ in range(25):
        for _ in range(12):
            rig.failing = {entity for entity in untouched if chance.random() < 0.1}
            rig.deaf = {CHARGE, DISCHARGE, SELECT} if chance.random() < 0.1 else set()
            rig.slow = {CHARGE, DISCHARGE, SELECT} if chance.random() < 0.2 else set()
            if name == "actions":
                rig.deaf = rig.slow = set()  # After a restart, actions have nothing to read back.
            event = chance.random()
            if event < 0.1:
                rig.start(SET_UPS[name])
            elif event < 0.2:
                await rig.apply(None)
            elif event < 0.25:
                await rig.release()
            else:
                await rig.apply(chance.choice(modes), power=chance.uniform(1, 5))
            rig.poll()
            if name in ("switches", "forcing"):
                assert (rig[CHARGE], rig[DISCHARGE]) != ("on", "on")
        rig.failing = rig.deaf = rig.slow = set()
        for _ in range(6):
            await rig.release(minutes=5)
        assert (rig.states(), rig.controller.problem) == (untouched, None)


@pytest.mark.parametrize(
    ("level", "car", "told"), [(5, False, "Discharge"), (5, True, "Hold"), (1, False, "Hold")]
)
@pytest.mark.parametrize("decision", ["charge", None])
async def test_the_fallback_neither_feeds_a_car_nor_passes_the_reserve(
    rig, decision, level, car, told
):
    rig.start(MODE_SELECT)
    rig.set(TARGET, "unavailable")
    await rig.apply(decision, level, car_charging=car)
    assert (rig[SELECT], rig[POWER]) == (told, "4000.0")


async def test_a_level_that_flickers_at_the_reserve_does_not_flap_the_fallback(rig):
    rig.start(MODE_SELECT)
    for level in (1.0, 1.1, 1.0, 1.2, 1.5):
        await rig.apply(None, level)
    assert rig.calls == [(SELECT, "Hold"), (SELECT, "Discharge")]
