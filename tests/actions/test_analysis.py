"""The `backtest` and `size_battery` actions."""

import asyncio
import json
import threading
from unittest.mock import patch

import numpy as np
import pytest
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError

from custom_components.dynamic_storage.actions import analysis
from custom_components.dynamic_storage.actions.replay import Replay
from custom_components.dynamic_storage.const import DOMAIN
from custom_components.dynamic_storage.engine.series import DAY, HOUR

from ..integration.simulation import CHEAP, DEAR, EVENING, USUAL, sunshine

DAILY_BILL = 4 * CHEAP + 4 * DEAR + 16 * USUAL
SIZING = {"cost_per_kwh": 300, "years": 10}


async def test_the_backtest_replays_the_homes_history_with_every_strategy(home):
    await home.async_start(history_days=7)
    result = await home.async_act("backtest", response=True, days=2)

    assert json.loads(json.dumps(result, allow_nan=False)) == result
    assert (result["start"], result["days"]) == ("2026-06-08T04:00:00+02:00", 2)
    assert (result["coverage"], result["strategy_in_use"]) == ("too_short", "adaptive")
    assert result["bills"]["no_battery"] == pytest.approx(2 * DAILY_BILL)
    rows = {row["strategy"]: row for row in result["strategies"]}
    assert rows.keys() >= {"adaptive", "deta_i", "deta_p", "deta", "yesterday", "mean_profile"}
    assert "forecast" not in rows
    assert 0 < rows["adaptive"]["saving"] <= result["possible_saving"] + 1e-6
    # The period ends in the cheap hours, with energy just bought that must not count as lost.
    assert rows["adaptive"]["share_of_possible_saving"] > 95


async def test_sizing_gives_a_curve_for_hindsight_and_for_the_strategy_in_use(home):
    await home.async_start(history_days=5, planning={"strategy": "deta_p"})
    result = await home.async_act("size_battery", response=True, days=2, **SIZING)

    hindsight, strategy = result["curves"]
    assert (hindsight["name"], strategy["name"]) == ("hindsight", "deta_p")
    assert result["coverage"] == "too_short"
    best = strategy["best"]
    assert best["payback_years"] == pytest.approx(
        best["capacity_kwh"] * 300 / best["yearly_saving"]
    )
    assert 0 < best["yearly_gain"] <= hindsight["best"]["yearly_gain"]


@pytest.mark.parametrize(("action", "data"), [("backtest", {}), ("size_battery", SIZING)])
@pytest.mark.parametrize("days", [0, 2])
async def test_too_short_a_history_is_refused(home, action, data, days):
    await home.async_start(history_days=days)
    with pytest.raises(ServiceValidationError) as refusal:
        await home.async_act(action, response=True, **data)
    assert refusal.value.translation_key == "history_too_short"
    assert refusal.value.translation_placeholders == {"have_days": str(days), "need_days": "3"}


async def replay_inputs(home, **data):
    """Return what the backtest hands to the engine, which is too slow to run for weeks here."""
    with patch.object(analysis, "compare") as compare:
        compare.return_value.as_dict.return_value = {}
        await home.async_act("backtest", response=True, **data)
    return compare.call_args.args[0], compare.call_args.kwargs


@pytest.mark.parametrize(
    ("slot_seconds", "replayed_seconds", "days"), [(HOUR, HOUR, 28), (300, 900, 14)]
)
async def test_the_default_period_bounds_the_work(home, slot_seconds, replayed_seconds, days):
    home.world.slot_seconds = slot_seconds
    await home.async_start(history_days=2 * days + 2, planning={"training_days": days})
    records, options = await replay_inputs(home)
    assert options["start"] == home.now - days * DAY
    assert set(records.end - records.start) == {replayed_seconds}


@pytest.mark.parametrize("published_at", [None, 14])
async def test_prices_are_known_as_early_as_they_were_live(home, published_at):
    home.world.published_at = published_at
    await home.async_start(EVENING)
    records, options = await replay_inputs(home)
    assert options["published_at"] == (published_at and published_at * HOUR)
    assert records.end[-1] == home.now


async def test_hours_that_were_not_measured_are_left_out(home):
    def with_gap(kw, day):
        return lambda instant: np.nan if (home.now - instant - 1) // DAY == day else kw(instant)

    home.world.load_kw = with_gap(lambda instant: 1.0, 2)
    home.world.solar_kw = with_gap(sunshine, 4)
    await home.async_start(history_days=7)
    records, _ = await replay_inputs(home)
    assert (records.load_kwh.sum(), records.pv_kwh.sum()) == pytest.approx((5 * 24, 5 * 20))


@pytest.fixture
async def endless(hass, home):
    """A backtest that runs until it is stopped, and an event for its thread's end."""
    await home.async_start()
    started, ended = threading.Event(), threading.Event()

    def compare(*args, progress, **options):
        try:
            while not ended.wait(0.001):
                progress(0.25)
                started.set()
        finally:
            ended.set()

    with patch.object(analysis, "compare", compare):
        call = asyncio.create_task(ask(hass, "backtest"))
        await hass.async_add_executor_job(started.wait)
        yield call, ended
        ended.set()
        await asyncio.gather(call, return_exceptions=True)


async def ask(hass, action, **data):
    return await hass.services.async_call(DOMAIN, action, data, blocking=True, return_response=True)


async def test_one_replay_runs_at_a_time_and_shows_its_progress(hass, endless):
    with pytest.raises(ServiceValidationError) as refusal:
        await ask(hass, "size_battery", **SIZING)
    assert refusal.value.translation_key == "replay_running"
    assert (await ask(hass, "get_plan"))["replay"] == {"action": "backtest", "progress": 0.25}


async def test_decisions_go_on_during_a_replay(hass, home, endless):
    assert home.decision == "charge"
    data = {"entity_id": home.entity_id("select.strategy"), "option": "deta"}
    await hass.services.async_call("select", "select_option", data, blocking=True)
    assert home.entry.runtime_data.data.plan.settings.strategy == "deta"
    assert not endless[0].done()


@pytest.mark.parametrize("cause", ["unload", "shutdown"])
async def test_a_replay_stops_with_the_integration(hass, home, endless, cause):
    call, ended = endless
    if cause == "unload":
        await hass.config_entries.async_unload(home.entry.entry_id)
    else:
        await hass.async_stop()
    with pytest.raises(HomeAssistantError) as error:
        await call
    assert error.value.translation_key == "replay_cancelled"
    assert ended.wait(30)


async def test_a_replay_stops_with_its_caller(hass, endless):
    call, ended = endless
    call.cancel()
    assert await hass.async_add_executor_job(ended.wait, 30)
    assert (await ask(hass, "get_plan"))["replay"] is None


def test_a_replay_waits_while_a_plan_is_made():
    answers = [True, True, False]

    class Entry:
        runtime_data = property(lambda self: self)
        planning = property(lambda self: answers.pop(0))

    Replay("backtest", [Entry()]).report(0.5)
    assert not answers
