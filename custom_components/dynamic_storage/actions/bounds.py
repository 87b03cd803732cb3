"""The limits that the gate has just applied, and whom each of them holds back."""

import math
from collections.abc import Iterator
from typing import Any

from ..control.gate import Bound
from ..coordinator import DynamicStorageCoordinator
from ..devices.battery.claim import KEY as BATTERIES
from ..engine.battery import NORMAL_MODE, Mode
from ..engine.choices import FORCED, Reason
from ..engine.loads.reasons import LoadReason

# An import this close to its limit is taken to be kept there.
NEAR_KW = 0.5


def describe_limits(coordinator: DynamicStorageCoordinator) -> list[dict[str, Any]]:
    """Return each limit that is in force. `holds` has `batteries`, and the ids of loads."""
    steering = coordinator.steering
    limits = steering.limits
    in_force = {
        Bound.IMPORT_LIMIT: limits.import_kw,
        Bound.EXPORT_LIMIT: limits.export_kw,
        Bound.DIMMED: limits.dimmed_kw,
        Bound.PEAK_CAP: min((it.kw for it in limits.caps), default=math.inf),
    }
    by_the_gate = {key: it.bound for key, it in steering.shares.by_key.items() if it.bound}
    held = dict(_held_by_the_engine(coordinator)) | by_the_gate
    return [
        {"kind": bound.value, "kw": kw, "holds": [key for key in held if held[key] is bound]}
        for bound, kw in in_force.items()
        if kw < math.inf
    ]


def _held_by_the_engine(coordinator: DynamicStorageCoordinator) -> Iterator[tuple[str, Bound]]:
    """The engine knows the connection, and does not even wish for what would not fit."""
    steering = coordinator.steering
    if bound := _bound_of_the_batteries(coordinator):
        yield BATTERIES, bound
    for key, load in coordinator.loads.by_id.items():
        if load.reason is LoadReason.NO_ROOM:
            fits = steering.use.now_kw + load.power_kw <= steering.limits.import_kw
            is_capped = fits and steering.limits.caps
            yield key, Bound.PEAK_CAP if is_capped else Bound.IMPORT_LIMIT


def _bound_of_the_batteries(coordinator: DynamicStorageCoordinator) -> Bound | None:
    state, steering = coordinator.data, coordinator.steering
    if (decision := state.decision) is None:
        return None
    if decision.reason is Reason.PEAK_CAP:
        return Bound.PEAK_CAP
    wished = state.override.mode if state.override else decision.mode
    bound = Bound.EXPORT_LIMIT if wished is Mode.EXPORT else Bound.IMPORT_LIMIT
    if decision.reason is Reason.GRID_LIMIT:
        return Bound.IMPORT_LIMIT if decision.mode is NORMAL_MODE else bound
    if decision.mode not in FORCED or not decision.power_kw:
        return None
    battery = coordinator.batteries.pool
    grid_kw = steering.use.now_kw + sum(it.kw for it in steering.shares.by_key.values())
    if decision.mode is Mode.CHARGE:
        is_slowed = decision.power_kw < battery.charge_kw
        room_kw = steering.limits.import_kw - grid_kw
    else:
        is_slowed = decision.power_kw < battery.discharge_kw
        room_kw = steering.limits.export_kw + grid_kw
    return bound if is_slowed and room_kw < NEAR_KW else None
