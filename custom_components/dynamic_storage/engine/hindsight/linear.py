"""The optimum as a linear program, solved by HiGHS."""

from __future__ import annotations

import numpy as np

from ..battery import Battery
from ..series import Floats
from .costs import SLIVER_KWH, SlotCosts

SECONDS_LIMIT = 30


def solve_linear(costs: SlotCosts, battery: Battery, level_kwh: float) -> Floats | None:
    """Return the best level after each slot, or None if the program's answer is no real plan.

    There is a variable for each level and for each straight piece of each slot's cost. Where a
    later piece is cheaper than an earlier one, the program may use it first. That would be
    charging and discharging, or buying and selling, at the same time.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csc_array

    slots = np.arange(len(costs.cost))
    widths = np.diff(costs.change_kwh)
    slopes = np.diff(costs.cost) / np.maximum(widths, SLIVER_KWH)
    slot, piece = np.nonzero(widths)
    # level[t] - level[t - 1] - pieces[t] = the largest discharge of slot t
    rows = np.concatenate([slots, slots[1:], slot])
    columns = np.concatenate([slots, slots[:-1], len(slots) + np.arange(len(slot))])
    signs = np.where(np.arange(len(rows)) < len(slots), 1.0, -1.0)
    discharges = costs.change_kwh[:, 0] + level_kwh * (slots == 0)
    lowest = np.append(np.full(len(slots), battery.reserve_kwh), np.zeros(len(slot)))
    highest = np.append(np.full(len(slots), battery.top_kwh), widths[slot, piece])
    balance = csc_array((signs, (rows.astype(np.int32), columns.astype(np.int32))))
    result = milp(
        np.append(np.zeros(len(slots)), slopes[slot, piece]),
        constraints=LinearConstraint(balance, discharges, discharges),
        bounds=Bounds(lowest, highest),
        options={"time_limit": SECONDS_LIMIT},
    )
    if result.x is None or result.fun is None or not result.success:
        return None
    levels = np.clip(result.x[: len(slots)], battery.reserve_kwh, battery.top_kwh)
    change = np.diff(levels, prepend=level_kwh)
    in_order = np.clip(change[:, None] - costs.change_kwh[:, :-1], 0, widths) * slopes
    return levels if in_order.sum() - result.fun <= 1e-9 * abs(in_order).sum() else None
