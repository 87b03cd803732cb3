"""What a battery can do under a cap, were the load known: hold it, and still save on energy."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..battery import Battery, Mode
from ..inputs import Settings
from ..series import Floats

_PRICE_POINTS = (np.arange(32) + 0.5) / 32


def allowed_kw(cap_kw: Floats | float, weights: Floats) -> Floats:
    """Return the import that keeps to a cap, in intervals that count so much."""
    return np.where(weights > 0, cap_kw / np.maximum(weights, 1e-9), np.inf)


def drained_kwh(battery: Battery, net_kw: Floats, cap_kw: Floats, hours: Floats | float) -> Floats:
    """Return how far the level has fallen by each step's end, were the battery bottomless.

    It covers what is above the cap, and charges with all that is left below. Steps are on the
    first axis, here and in `lacking_kwh`.
    """
    over = net_kw - cap_kw
    refill = over if Mode.CHARGE in battery.modes else np.minimum(net_kw, 0)
    filling = np.maximum(refill, -min(battery.charge_kw, 1e6)) * battery.level_per_kwh_in
    fall = np.where(over > 0, over / battery.kwh_out_per_level, filling) * hours
    fallen: Floats = fall.cumsum(axis=0)
    return fallen


def lacking_kwh(fallen: Floats, lacking_first: float = 0.0) -> Floats:
    """Return how far below full the level is after each step: a full battery takes no more."""
    lacking: Floats = fallen - np.minimum(np.minimum.accumulate(fallen), -lacking_first)
    return lacking


def least_cap(caps: Floats, short_kwh: Floats) -> Floats:
    """Return the cap at which a shortage ends, given the shortage at [cap, ...]."""
    flat = short_kwh.reshape(len(caps), -1)
    enough, columns = np.minimum((flat > 0).sum(axis=0), len(caps) - 1), np.arange(flat.shape[1])
    before = np.maximum(enough - 1, 0)
    under, over = flat[before, columns], flat[enough, columns]
    share = np.minimum(np.maximum(under, 0) / np.maximum(under - over, 1e-9), 1)
    needed: Floats = caps[before] + (caps[enough] - caps[before]) * share
    return needed.reshape(short_kwh.shape[1:])


def daily_saving(
    settings: Settings,
    net_kw: Floats,
    cap_kw: Floats,
    price: Floats,
    export_price: Floats,
    hours: Floats | float,
) -> Floats:
    """Return what one cycle saves on each day's energy, at [cap, day]. Days are [day, step].

    It matches cheap steps with dear ones in whatever order, which is enough to compare caps: the
    saving is the area between the prices, as far as supply, demand and the battery all reach.
    """
    battery, grid = settings.battery, settings.grid
    into, out = battery.level_per_kwh_in, battery.kwh_out_per_level
    usable = battery.top_kwh - battery.reserve_kwh
    most_in = np.minimum(battery.charge_kw * hours * into, usable)
    most_out = np.minimum(battery.discharge_kw * hours / out, usable)
    net, cap = net_kw * hours, np.minimum(cap_kw, grid.import_limit_kw) * hours
    surplus = np.minimum(np.maximum(-net, 0) * into, most_in)
    room = np.minimum(np.maximum((cap - net) * into, surplus), most_in) - surplus
    used = np.minimum(np.maximum(net, 0) / out, most_out)
    forced = np.minimum(np.maximum(net - cap, 0) / out, used)
    if grid.curtail:
        export_price = np.maximum(export_price, 0)
    cost, solar_cost = price / into, export_price / into
    worth, sold_worth = (it * out - battery.wear_cost for it in (price, export_price))
    low = np.minimum(cost, np.where(surplus > 0, solar_cost, cost)).min(axis=1, keepdims=True)
    high = np.maximum(cost, sold_worth).max(axis=1, keepdims=True)
    points = (low + (high - low) * _PRICE_POINTS)[:, None]

    def total(kwh: Floats, where: NDArray[np.bool_]) -> Floats:
        """Sum [cap, day, step] over the steps that count at [day, step, price point]."""
        by_day: Floats = kwh.swapaxes(0, 1) @ where.astype(float)
        return by_day.swapaxes(0, 1)

    offered = total(surplus[None], solar_cost[..., None] <= points)
    if Mode.CHARGE in battery.modes:
        offered = offered + total(room, cost[..., None] <= points)
    needed = forced.sum(axis=-1, keepdims=True)
    wanted = needed + total(used - forced, worth[..., None] >= points)
    if Mode.EXPORT in battery.modes:
        wanted += total((most_out - used)[None], sold_worth[..., None] >= points)
    cycled = np.minimum(np.minimum(offered, wanted), np.maximum(usable, needed))
    # What must be shaved was counted at the highest price, and is worth only its own.
    saving: Floats = cycled.mean(axis=-1) * (high - low)[:, 0] - (forced * (high - worth)).sum(-1)
    return saving
