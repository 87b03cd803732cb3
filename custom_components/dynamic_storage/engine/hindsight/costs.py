"""What each slot costs, as a piecewise linear function of the change in the battery's level."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..battery import Battery, Grid, Mode
from ..bill.solar import least_drawn_kwh, metered
from ..physics import drawn_kwh
from ..records import Records
from ..series import Floats

# Shorter pieces are rounding errors.
SLIVER_KWH = 1e-7
# A kWh above a cap costs this many times the highest price.
OVER_CAP = 100


@dataclass(frozen=True, eq=False)
class SlotCosts:
    """A row of corners for each slot, from the largest discharge to the largest charge."""

    change_kwh: Floats
    cost: Floats

    @classmethod
    def of(
        cls, records: Records, battery: Battery, grid: Grid, cap_kwh: Floats | None = None
    ) -> SlotCosts:
        """Find the corners: the battery's limits, rest, and where the meter turns or stops.

        With curtailment, rare corners are missed, so the costs are only a guide.
        """
        net, hours = records.net_kwh, records.hours
        most_out, most_in = most_taken_kwh(records, battery, grid)
        turns = [np.zeros_like(net), least_drawn_kwh(grid, records.load_kwh, hours)]
        turns += [] if cap_kwh is None else [cap_kwh]
        corners = [-most_out, np.zeros_like(net), most_in, *(turn - net for turn in turns)]
        if grid.stops_solar:
            turns[1] = may_buy_kwh(battery, grid, hours)
            corners += [turn - records.load_kwh for turn in turns]
        taken = np.sort(np.clip(corners, -most_out, most_in), axis=0)
        change = level_change(battery, taken)
        drawn = best_drawn_kwh(records, battery, grid, change, cap_kwh)
        cost = bill_and_wear(records, battery, grid, change, drawn)
        if cap_kwh is not None:
            dearest = abs(np.append(records.price, records.export_price)).max() + battery.wear_cost
            cost += OVER_CAP * dearest * (drawn - cap_kwh).clip(0)
        return cls(change.T, cost.T)


def may_buy_kwh(battery: Battery, grid: Grid, hours: Floats) -> Floats:
    """Return what charging may bring each slot's import up to."""
    return hours * (grid.import_limit_kw if Mode.CHARGE in battery.modes else 0)


def most_taken_kwh(records: Records, battery: Battery, grid: Grid) -> tuple[Floats, Floats]:
    """Return the most that the battery can give and take in each slot, on the house's side."""
    net, hours = records.net_kwh, records.hours
    room = battery.top_kwh - battery.reserve_kwh
    least = least_drawn_kwh(grid, records.load_kwh, hours, Mode.EXPORT not in battery.modes)
    most_out = np.minimum(battery.discharge_kw * hours, room * battery.kwh_out_per_level)
    most_in = np.minimum(battery.charge_kw * hours, room / battery.level_per_kwh_in)
    most_in = np.minimum(most_in, grid.inverter_limit_kw * hours + records.pv_kwh)
    return (
        np.clip((records.load_kwh if grid.stops_solar else net) - least, 0, most_out),
        np.clip(may_buy_kwh(battery, grid, hours) - net, 0, most_in),
    )


def level_change(battery: Battery, taken_kwh: Floats) -> Floats:
    """Return how far the level moves when the battery takes so much, or gives it."""
    into, out = battery.level_per_kwh_in, battery.kwh_out_per_level
    return np.where(taken_kwh > 0, taken_kwh * into, taken_kwh / out)


def best_drawn_kwh(
    records: Records,
    battery: Battery,
    grid: Grid,
    change_kwh: Floats,
    cap_kwh: Floats | None = None,
) -> Floats:
    """Return the net energy from the grid, with solar curtailed as far as that pays."""
    load, hours = records.load_kwh, records.hours
    taken = drawn_kwh(battery, 0, 0, change_kwh)
    least, _ = metered(grid, load, records.pv_kwh, taken, hours)
    if not grid.curtail:
        return least
    if Mode.EXPORT not in battery.modes:
        least = np.where(change_kwh < -SLIVER_KWH, least.clip(0), least)
    charging = change_kwh > SLIVER_KWH
    most = np.where(charging, may_buy_kwh(battery, grid, hours), grid.import_limit_kw * hours)
    most = np.minimum(load + taken.clip(max=grid.inverter_limit_kw * hours), most)
    if not grid.can_stop_solar:
        # An export limit takes only the surplus, and leaves a battery nothing to export.
        most = np.where(change_kwh < -SLIVER_KWH, least, 0.0)
    most = np.minimum(most, np.inf if cap_kwh is None else cap_kwh).clip(least)
    choices = np.array([least, np.clip(0, least, most), most])
    costs = grid.cost(choices, hours, records.price, records.export_price)
    best: Floats = np.choose(costs.argmin(axis=0), choices)
    return best


def bill_and_wear(
    records: Records, battery: Battery, grid: Grid, change_kwh: Floats, grid_kwh: Floats
) -> Floats:
    """Return what each slot costs, given its change of level and its meter."""
    wear: Floats = battery.wear_cost * np.maximum(-change_kwh, 0)
    return grid.cost(grid_kwh, records.hours, records.price, records.export_price) + wear


def slot_cost(records: Records, battery: Battery, grid: Grid, change_kwh: Floats) -> Floats:
    """Return the grid's bill and the wear for a change of level in each slot."""
    drawn = best_drawn_kwh(records, battery, grid, change_kwh)
    return bill_and_wear(records, battery, grid, change_kwh, drawn)
