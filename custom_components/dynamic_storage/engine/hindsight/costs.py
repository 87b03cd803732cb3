"""What each slot costs, as a piecewise linear function of the change in the battery's level."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..battery import Battery, Grid, Mode
from ..physics import drawn_kwh
from ..records import Records
from ..series import Floats

# Shorter pieces are rounding errors.
SLIVER_KWH = 1e-7


@dataclass(frozen=True, eq=False)
class SlotCosts:
    """A row of corners for each slot, from the largest discharge to the largest charge."""

    change_kwh: Floats
    cost: Floats

    @classmethod
    def of(cls, records: Records, battery: Battery, grid: Grid) -> SlotCosts:
        """Find the corners: the battery's limits, rest, and where the meter turns or stops."""
        net, hours = records.net_kwh, records.hours
        into, out = battery.level_per_kwh_in, battery.kwh_out_per_level
        room = battery.top_kwh - battery.reserve_kwh
        sellable = grid.export_limit_kw * hours
        may_buy = grid.import_limit_kw * hours if Mode.CHARGE in battery.modes else 0
        may_sell = sellable if Mode.EXPORT in battery.modes else 0
        most_in = np.clip(may_buy - net, 0, np.minimum(battery.charge_kw * hours, room / into))
        most_out = np.minimum(battery.discharge_kw * hours, room * out)
        most_out = np.clip(net + may_sell, 0, most_out)
        corners = np.array([-most_out, -net - sellable, -net, np.zeros_like(net), most_in])
        taken = np.sort(np.clip(corners, -most_out, most_in), axis=0)
        change = np.where(taken > 0, taken * into, taken / out)
        return cls(change.T, slot_cost(records, battery, grid, change).T)


def slot_cost(records: Records, battery: Battery, grid: Grid, change_kwh: Floats) -> Floats:
    """Return the grid's bill and the wear for a change of level in each slot."""
    drawn = drawn_kwh(battery, records.net_kwh, 0, change_kwh)
    wear: Floats = battery.wear_cost * np.maximum(-change_kwh, 0)
    return grid.cost(drawn, records.hours, records.price, records.export_price) + wear
