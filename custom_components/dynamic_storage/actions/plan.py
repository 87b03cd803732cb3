"""The `get_plan` action."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np
from homeassistant.core import ServiceCall, ServiceResponse
from homeassistant.util import dt as dt_util

from ..coordinator import DynamicStorageConfigEntry
from ..engine.decision import Decision
from ..engine.outlook import ExpectedSlot
from ..engine.series import HOUR, Series
from ..journal import JournalEntry
from ..state import State
from .replay import RUNNING_REPLAY

type Row = dict[str, Any]

DECIMALS = 5


async def async_get_plan(entry: DynamicStorageConfigEntry, call: ServiceCall) -> ServiceResponse:
    """Return what is known now. There is an answer in every status."""
    coordinator = entry.runtime_data
    state, battery = coordinator.data, coordinator.batteries.pool
    since = state.now - call.data["past_hours"] * HOUR
    replay = call.hass.data.get(RUNNING_REPLAY)
    override, learning = state.override, state.learning
    active_mode = coordinator.batteries.active_mode
    response: Row = {
        "currency": coordinator.currency,
        "status": state.status.value,
        "control": coordinator.control_enabled,
        "strategy": coordinator.settings.strategy.value,
        "capacity_kwh": battery.capacity_kwh,
        "reserve_kwh": battery.reserve_kwh,
        "level_kwh": state.reading.level_kwh,
        "attribution": coordinator.prices.attribution,
        "decision": state.decision and _decision(state.decision, state),
        "active_mode": active_mode and active_mode.value,
        "override": override
        and {
            "mode": override.mode.value,
            "until": _iso(override.until),
            "target_kwh": override.target_kwh,
        },
        "learning": learning
        and {
            "missing": learning.missing,
            "have_hours": learning.have_hours,
            "need_hours": learning.need_hours,
        },
        "slots": _slots(state),
        "past": _past(coordinator.journal.since(since), state, since),
        "one_shot_loads": [
            asdict(load) | {"earliest": _iso(load.earliest), "deadline": _iso(load.deadline)}
            for load in (state.outlook.one_shot_loads if state.outlook else ())
        ],
        "savings": asdict(coordinator.savings.totals),
        "replay": replay and {"action": replay.action, "progress": round(replay.progress, 2)},
    }
    return {key: _rounded(value) for key, value in response.items()}


def _decision(decision: Decision, state: State) -> Row:
    return {
        "mode": decision.mode.value,
        "reason": decision.reason.value,
        "target_kwh": decision.target_kwh,
        "power_kw": decision.power_kw,
        "price": state.price,
        "export_price": state.prices.export_price.at(state.now),
        "stored_value": decision.stored_value,
        "charge_below_price": decision.charge_below_price,
        "discharge_above_price": decision.discharge_above_price,
        "until": _iso(decision.slot_end),
    }


def _slots(state: State) -> list[Row]:
    """Return the expected slots or, without a plan, the prices that are known."""
    if state.outlook:
        return [_expected(slot) for slot in state.outlook.slots]
    known = state.prices.price.between(state.now, np.inf)
    unplanned = dict.fromkeys(
        (
            "load_kwh",
            "solar_kwh",
            "charge_below_price",
            "discharge_above_price",
            "decision",
            "level_kwh",
        )
    )
    return [
        _period(start, end)
        | dict.fromkeys(("price", "price_low", "price_high"), price)
        | {"price_known": True, "export_price": state.prices.export_price.at(start)}
        | unplanned
        for start, end, price in zip(known.start, known.end, known.value, strict=True)
    ]


def _expected(slot: ExpectedSlot) -> Row:
    row = vars(slot) | _period(slot.start, slot.end)
    row["decision"] = row.pop("mode").value
    return row


def _past(entries: list[JournalEntry], state: State, since: float) -> list[Row]:
    """Return the journal with its prices, and prices alone for the time that it lacks."""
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
        entry = entries[int(row)] if row >= 0 else None
        past.append(
            _period(start, int(end))
            | {
                "price": prices.at(start),
                "decision": entry and entry.mode and entry.mode.value,
                "level_kwh": entry and entry.level_kwh,
                "charge_below_price": entry and entry.charge_below_price,
                "discharge_above_price": entry and entry.discharge_above_price,
            }
        )
    return past


def _period(start: float, end: float) -> Row:
    return {"start": _iso(start), "end": _iso(end)}


def _iso(instant: float) -> str:
    return dt_util.as_local(dt_util.utc_from_timestamp(int(instant))).isoformat()


def _rounded(value: Any) -> Any:
    """Return plain numbers without noise, and None for those that JSON cannot hold."""
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    if isinstance(value, float):
        return round(float(value), DECIMALS) if math.isfinite(value) else None
    return value
