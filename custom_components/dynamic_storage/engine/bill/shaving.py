"""What a battery can do under a cap, were the load known: hold it, and still save on energy.

Caps are on the first axis of every array, and steps on the last.
"""

from __future__ import annotations

import numpy as np

from ..battery import Battery, Mode
from ..series import Floats

_PRICE_POINTS = 48


def drained_kwh(battery: Battery, net_kw: Floats, cap_kw: Floats, hours: Floats | float) -> Floats:
    """Return how far the level has fallen by each step's end, were the battery bottomless.

    It covers what is above the cap, and charges with all that is left below.
    """
    over = net_kw - cap_kw
    refill = over if Mode.CHARGE in battery.modes else net_kw.clip(max=0)
    filling = np.maximum(refill, -battery.charge_kw) * battery.level_per_kwh_in
    fallen: Floats = (np.where(over > 0, over / battery.kwh_out_per_level, filling) * hours).cumsum(
        axis=-1
    )
    return fallen


def lacking_kwh(fallen: Floats, lacking_first: float = 0.0) -> Floats:
    """Return how far below full the level is after each step: a full battery takes no more."""
    lacking: Floats = fallen - np.minimum(np.minimum.accumulate(fallen, axis=-1), -lacking_first)
    return lacking


def least_cap(caps: Floats, short_kwh: Floats) -> Floats:
    """Return the cap at which a shortage ends, given the shortage under each of these caps."""
    enough = np.minimum((short_kwh > 0).sum(axis=0), len(caps) - 1)
    before = np.maximum(enough - 1, 0)
    under, over = np.take_along_axis(short_kwh, np.array([before, enough]), axis=0)
    share = (under / np.maximum(under - over, 1e-9)).clip(0, 1)
    needed: Floats = caps[before] + (caps[enough] - caps[before]) * share
    return needed


def daily_saving(
    battery: Battery, net_kw: Floats, cap_kw: Floats, price: Floats, export_price: Floats
) -> Floats:
    """Return what one cycle saves on each day's energy, at [cap, day]. Days are [day, step].

    It matches cheap steps with dear ones in whatever order, which is enough to compare caps: the
    saving is the area between the prices, as far as supply, demand and the battery all reach.
    """
    hours, out = 24 / net_kw.shape[-1], battery.kwh_out_per_level
    surplus = (-net_kw).clip(0, battery.charge_kw)
    room = (cap_kw - net_kw).clip(surplus, battery.charge_kw) - surplus
    used = net_kw.clip(0, battery.discharge_kw)
    forced = (net_kw - cap_kw).clip(0, used)
    sold = (battery.discharge_kw - used).clip(max=battery.capacity_kwh / hours)
    costs = np.concatenate([price, export_price], axis=-1) / battery.level_per_kwh_in
    worths = np.concatenate([price, export_price], axis=-1) * out - battery.wear_cost
    supply = np.concatenate(
        np.broadcast_arrays(room * (Mode.CHARGE in battery.modes), surplus), axis=-1
    ).clip(max=battery.capacity_kwh / hours)
    demand = np.concatenate(
        np.broadcast_arrays(used - forced, sold * (Mode.EXPORT in battery.modes)), axis=-1
    )
    low = np.where(supply[-1] > 0, costs, costs.max()).min(axis=-1, keepdims=True)
    high = np.maximum(costs, worths).max(axis=-1, keepdims=True)
    points = (low + (high - low) * (np.arange(_PRICE_POINTS) + 0.5) / (_PRICE_POINTS))[:, None]
    offered = (supply[:, :, None] @ (costs[..., None] <= points))[:, :, 0]
    wanted = (demand[:, :, None] @ (worths[..., None] >= points))[:, :, 0]
    needed = forced.sum(axis=-1, keepdims=True)
    usable = battery.top_kwh - battery.reserve_kwh
    cycled = np.minimum(offered * hours * battery.level_per_kwh_in, (wanted + needed) * hours / out)
    area = np.minimum(cycled, np.maximum(usable, needed * hours / out)).mean(axis=-1)
    # What must be shaved was counted at the highest price, and is worth only its own.
    shaved = (forced * (high - worths[:, : net_kw.shape[-1]])).sum(axis=-1) * hours / out
    saving: Floats = area * (high - low)[:, 0] - shaved
    return saving
