"""The optimum by backward recursion, for costs that are not convex.

An integer program would do too, but can take minutes for a month with a fixed export price. The
cost still to come is a piecewise linear function of the level, so it can be carried back exactly.
"""

from __future__ import annotations

import numpy as np

from ..battery import Battery
from ..series import Floats
from .costs import SLIVER_KWH, SlotCosts

# These bound a slot's time and memory. A curve with more corners is thinned out.
MAX_CORNERS = 256
MAX_CROSSING_ROUNDS = 4

# A piecewise linear function: its corners' places and values.
Curve = tuple[Floats, Floats]


def solve_recursive(costs: SlotCosts, battery: Battery, level_kwh: float) -> Floats:
    """Return the best level after each slot."""
    slots = list(map(_without_slivers, costs.change_kwh, costs.cost))
    to_come: list[Curve] = [(np.array([battery.reserve_kwh, battery.top_kwh]), np.zeros(2))]
    for slot in slots[:0:-1]:
        to_come.append(_one_slot_earlier(slot, to_come[-1]))
    levels = np.empty(len(slots))
    for index, (slot, later) in enumerate(zip(slots, reversed(to_come), strict=True)):
        reach = level_kwh + slot[0]
        choices = np.append(reach, later[0]).clip(reach[0], reach[-1])
        choices = choices.clip(battery.reserve_kwh, battery.top_kwh)
        totals = np.interp(choices - level_kwh, *slot) + np.interp(choices, *later)
        levels[index] = level_kwh = choices[totals.argmin()]
    return levels


def _one_slot_earlier(slot: Curve, later: Curve) -> Curve:
    """Return, for each level, the least of the slot's cost plus the cost to come after it."""
    corners, values = later
    # The best move ends at a corner of the slot's cost, or at one of `later` whose slopes
    # enclose what a kWh costs on one of the slot's pieces.
    slopes = np.concatenate([[-np.inf], _slopes(later), [np.inf]])
    balance = -_slopes(slot)[:, None]
    stops = ((slopes[:-1] <= balance) & (balance <= slopes[1:])).any(axis=0)

    def moves(levels: Floats) -> Floats:
        by_change = slot[1][:, None] + _within(levels + slot[0][:, None], later)
        by_stop = values[stops, None] + _within(corners[stops, None] - levels, slot)
        return np.concatenate([by_change, by_stop])

    levels = np.unique((corners - slot[0][:, None]).clip(corners[0], corners[-1]))
    totals = moves(levels)
    for _ in range(MAX_CROSSING_ROUNDS):
        if not len(crossings := _crossings(levels, totals)):
            break
        levels = np.union1d(levels, crossings)
        totals = moves(levels)
    return _simplified(levels, totals.min(axis=0))


def _crossings(levels: Floats, totals: Floats) -> Floats:
    """Return where the best move gives way to another between two levels."""
    possible = np.isfinite(totals[:, :-1] + totals[:, 1:])
    left, right = (
        np.where(possible, totals[:, :-1], 1e300),
        np.where(possible, totals[:, 1:], 1e300),
    )
    between = np.arange(len(levels) - 1)
    first, second = left.argmin(axis=0), right.argmin(axis=0)
    lead = left[second, between] - left[first, between]
    lag = right[first, between] - right[second, between]
    at = np.flatnonzero(np.minimum(lead, lag) > 1e-12 * np.ptp(totals.min(axis=0)))
    share: Floats = lead[at] / (lead[at] + lag[at])
    return levels[at] + (levels[at + 1] - levels[at]) * share


def _simplified(places: Floats, values: Floats) -> Curve:
    """Keep only real corners, and drop the constant, which changes no choice."""
    ends = places[0], places[-1]
    curve = _without_slivers(places, values - values[0])
    if len(curve[0]) < 2:
        return np.array(ends), np.zeros(2)
    slopes = _slopes(curve)
    bends = abs(slopes[1:] - slopes[:-1]) > 1e-7 * abs(slopes).max()
    corners = np.concatenate([ends[:1], curve[0][1:-1][bends], ends[1:]])
    if len(corners) > MAX_CORNERS:
        corners = np.linspace(*ends, MAX_CORNERS)
    return corners, np.interp(corners, places, values - values[0])


def _without_slivers(places: Floats, values: Floats) -> Curve:
    kept = np.append(True, places[1:] - places[:-1] > SLIVER_KWH)
    return places[kept], values[kept]


def _slopes(curve: Curve) -> Floats:
    places, values = curve
    return (values[1:] - values[:-1]) / (places[1:] - places[:-1])


def _within(places: Floats, curve: Curve) -> Floats:
    """Return the curve's values, infinite beyond its ends."""
    inside = (places > curve[0][0] - 5 * SLIVER_KWH) & (places < curve[0][-1] + 5 * SLIVER_KWH)
    return np.where(inside, np.interp(places, *curve), np.inf)
