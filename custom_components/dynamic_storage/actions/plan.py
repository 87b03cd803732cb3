"""What the `get_plan` action, the page and the card are told."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np
from homeassistant.util import dt as dt_util

from ..coordinator import DynamicStorageCoordinator
from ..devices.loads.view import describe
from ..engine.battery import Mode
from ..engine.decision import Decision
from ..engine.outlook import ExpectedSlot
from ..engine.series import HOUR, Series
from ..live.peak_figures import cap_kw, month_attributes
from ..live.state import State
from ..support.timing import next_time
from .blocks import blocks_in, is_start_sure
from .bounds import describe_limits
from .foresight import course_of, foresee_goal
from .replay import RUNNING_REPLAY

type Row = dict[str, Any]

DECIMALS = 5


def describe_plan(coordinator: DynamicStorageCoordinator, past_hours: float) -> Row:
    """Return what is known now. There is an answer in every status."""
    state, battery = coordinator.data, coordinator.batteries.pool
    since = state.now - past_hours * HOUR
    replay = coordinator.hass.data.get(RUNNING_REPLAY)
    override, learning = state.override, state.learning
    missed = coordinator.goals.missed
    test = coordinator.tester.progress
    active_mode = coordinator.batteries.active_mode
    response: Row = {
        "currency": coordinator.currency,
        "status": state.status.value,
        "control": coordinator.control_enabled,
        "advice_only": coordinator.settings.control.advice_only,
        "has_battery": coordinator.settings.has_battery,
        "price": state.price,
        "strategy": coordinator.settings.strategy.value,
        "capacity_kwh": battery.capacity_kwh,
        "reserve_kwh": battery.reserve_kwh,
        "ceiling_kwh": battery.top_kwh,
        "modes": [mode.value for mode in Mode if mode in battery.modes],
        "level_kwh": state.reading.level_kwh,
        "attribution": coordinator.prices.attribution,
        "decision": state.decision and _decision(state.decision, coordinator),
        "active_mode": active_mode and active_mode.value,
        "override": override
        and {
            "mode": override.mode.value,
            "until": iso(override.until),
            "target_kwh": override.target_kwh,
        },
        "charge_by": _charge_by(coordinator),
        "missed_level": missed
        and {
            "target_level": missed.goal.percent,
            "time": iso(missed.goal.at),
            "reached_level": missed.reached_percent,
        },
        "test": test and {"done": test.done, "steps": test.steps, "mode": test.mode.value},
        "learning": learning
        and {
            "missing": learning.missing,
            "have_hours": learning.have_hours,
            "need_hours": learning.need_hours,
        },
        "slots": _slots(state, coordinator.steering.limits.import_kw),
        "expected_at": state.outlook and iso(state.outlook.made_at),
        "past": _past(coordinator, since),
        "one_shot_loads": [
            asdict(load) | {"earliest": iso(load.earliest), "deadline": iso(load.deadline)}
            for load in (state.outlook.one_shot_loads if state.outlook else ())
        ],
        "cap_kw": cap_kw(state),
        "peaks": _peaks(coordinator),
        "peak_raise": state.peak_raise and asdict(state.peak_raise),
        "limits": describe_limits(coordinator),
        "loads": _loads(coordinator),
        "savings": asdict(coordinator.savings.totals),
        "replay": replay and {"action": replay.action, "progress": round(replay.progress, 2)},
    }
    return {key: rounded(value) for key, value in response.items()}


def _decision(decision: Decision, coordinator: DynamicStorageCoordinator) -> Row:
    state = coordinator.data
    course = course_of(decision, coordinator)
    return {
        "mode": decision.mode.value,
        "reason": decision.reason.value,
        "target_kwh": decision.target_kwh,
        "reach_kwh": course and course.level_kwh,
        "reach_at": course and iso(course.at),
        "power_kw": decision.power_kw,
        "price": state.price,
        "export_price": state.prices.export_price.at(state.now),
        "stored_value": decision.stored_value,
        "charge_below_price": decision.charge_below_price,
        "discharge_above_price": decision.discharge_above_price,
        "until": iso(decision.slot_end),
    }


def _charge_by(coordinator: DynamicStorageCoordinator) -> Row | None:
    if not (goal := coordinator.goals.level):
        return None
    short = foresee_goal(coordinator, goal)
    return {
        "target_level": goal.percent,
        "time": iso(goal.at),
        "in_time": short is None,
        "reach_level": goal.percent if short is None else short,
    }


def _peaks(coordinator: DynamicStorageCoordinator) -> list[Row]:
    """Return each charge's month, with the terms that tell it from another."""
    peaks = coordinator.peaks
    months = month_attributes(peaks, coordinator.data)["charges"]
    return [
        month
        | {
            "minutes": charge.minutes,
            "top_days": charge.top_days,
            "windows": [window.as_dict() for window, _ in charge.windows],
        }
        for month, charge in zip(months, peaks.charges, strict=False)
    ]


def _loads(coordinator: DynamicStorageCoordinator) -> list[Row]:
    """Return the loads. A run has its own time if that is not the next of the usual ones."""
    rows = describe(coordinator.hass, coordinator.loads, coordinator.data.outlook)
    sure = _sure_to_start(coordinator)
    for row in rows:
        load = coordinator.loads.by_id[row["id"]]
        usual = next_time(load.ready_by, dt_util.now()).timestamp()
        row["has_own_time"] = load.run is not None and load.run.deadline != usual
        row["start_is_sure"] = row["id"] in sure
    return rows


def _sure_to_start(coordinator: DynamicStorageCoordinator) -> set[str]:
    """Where room is scarce, what the house and the others draw meanwhile decides on a start."""
    state, steering = coordinator.data, coordinator.steering
    all_kw = steering.use.lasting_kw + sum(it.power_kw for it in state.loads)
    if not state.outlook or coordinator.peaks.charges or all_kw > steering.limits.import_kw:
        return set()
    return {it.key for it in state.loads if is_start_sure(it, state.outlook)}


def _slots(state: State, import_limit_kw: float) -> list[Row]:
    """Return the expected slots or, without a plan, the prices that are known."""
    if outlook := state.outlook:
        return [
            _expected(slot, blocks_in(slot, outlook, state.loads, import_limit_kw))
            for slot in outlook.slots
        ]
    known = state.prices.price.between(state.now, np.inf)
    unplanned = dict.fromkeys(
        (
            "load_kwh",
            "solar_kwh",
            "charge_below_price",
            "discharge_above_price",
            "decision",
            "level_kwh",
            "then",
            "import_kw",
            "cap_kw",
            "solar_limit",
        )
    )
    return [
        _period(start, end)
        | dict.fromkeys(("price", "price_low", "price_high"), price)
        | {"price_known": True, "export_price": state.prices.export_price.at(start)}
        | unplanned
        | {"loads_kwh": {}, "loads_times": {}}
        for start, end, price in zip(known.start, known.end, known.value, strict=True)
    ]


def _expected(slot: ExpectedSlot, blocks: dict[str, tuple[float, float]]) -> Row:
    row = vars(slot) | _period(slot.start, slot.end)
    row["decision"], row["solar_limit"] = row.pop("mode").value, slot.solar_limit.value
    row["loads_times"] = {key: _period(*block) for key, block in blocks.items()}
    turn = row.pop("turn")
    row["then"] = turn and {
        "start": iso(turn.at),
        "decision": turn.mode.value,
        "level_kwh": turn.level_kwh,
    }
    return row


def _past(coordinator: DynamicStorageCoordinator, since: float) -> list[Row]:
    """Return the journal with what was measured, and that alone for the time that it lacks."""
    state, home, entries = coordinator.data, coordinator.home, coordinator.journal.since(since)
    prices = state.prices.price.between(since, state.now)
    journal = Series.from_rows((entry.start, entry.end, row) for row, entry in enumerate(entries))
    unrecorded = Series(prices.start, prices.end, np.full(len(prices), -1.0))
    rows = unrecorded.merged(journal)
    past = []
    for start, end, row in zip(
        rows.start, np.minimum(rows.end, state.now), rows.value, strict=True
    ):
        if int(end) <= max(start, since):
            continue
        entry, hours = entries[int(row)] if row >= 0 else None, (int(end) - start) / HOUR
        past.append(
            _period(start, int(end))
            | {
                "price": prices.at(start),
                "export_price": state.prices.export_price.at(start),
                "load_kwh": _mean(home.load, start, int(end)) * hours,
                "solar_kwh": _mean(home.solar, start, int(end)) * hours,
                "import_kw": _mean(coordinator.peaks.imported, start, int(end)),
                "decision": entry and entry.mode and entry.mode.value,
                "level_kwh": entry and entry.level_kwh,
                "charge_below_price": entry and entry.charge_below_price,
                "discharge_above_price": entry and entry.discharge_above_price,
            }
        )
    return past


def _mean(power: Series, start: int, end: int) -> float:
    """Return NaN where too little was measured."""
    return float(power.means(np.array([start, end]))[0])


def _period(start: float, end: float) -> Row:
    return {"start": iso(start), "end": iso(end)}


def iso(instant: float) -> str:
    """Return the local time in ISO 8601."""
    return dt_util.as_local(dt_util.utc_from_timestamp(int(instant))).isoformat()


def rounded(value: Any) -> Any:
    """Return plain numbers without noise, and None for those that JSON cannot hold."""
    if isinstance(value, dict):
        return {key: rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return [rounded(item) for item in value]
    if isinstance(value, float):
        return round(float(value), DECIMALS) if math.isfinite(value) else None
    return value
