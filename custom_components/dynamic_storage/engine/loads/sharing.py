"""Load and battery meet in the slot's cost, so what is scarce goes to whichever values it more."""

from __future__ import annotations

import numpy as np

from ..battery import Mode
from ..choices import RESTING
from ..inputs import Moment
from ..physics import drawn_kwh
from ..plan import Plan
from ..series import Floats

_SHARES = np.linspace(0, 1, 9)
# Of the typical price, for each kWh beyond the cap: only a deadline may pass it.
_FORBIDDEN = 1e6


def mean_prices(
    plan: Plan, moment: Moment, house_kw: float, cap_kw: float, load_kw: Floats, hours: float
) -> Floats:
    """Return what each kWh costs the home if a load draws each of these powers for so long.

    The battery makes its best answer to each: it gives up solar or room under a limit, or feeds
    the load, and what its energy is worth counts as a cost.
    """
    battery, grid, level = plan.settings.battery, plan.settings.grid, moment.level_kwh
    net = (house_kw + np.append(0, load_kw))[:, None] * hours
    space = max(battery.full_kwh - level, 0) / battery.level_per_kwh_in
    stored = 0 if moment.must_not_discharge else max(level - battery.reserve_kwh, 0)
    most_in = min(battery.charge_kw * hours, space)
    most_out = min(battery.discharge_kw * hours, stored * battery.kwh_out_per_level)
    normal = np.minimum(np.maximum(-net, -most_out), most_in)
    low = high = normal
    if not battery.modes.isdisjoint(RESTING):
        high = np.maximum(normal, 0)
    if Mode.IDLE in battery.modes:
        low = np.minimum(normal, 0)
    if Mode.CHARGE in battery.modes:
        high = np.maximum(high, np.minimum(grid.import_limit_kw * hours - net, most_in))
    if Mode.EXPORT in battery.modes and not grid.export_solar_only:
        low = low * 0 - most_out

    least, cap = min(plan.least_kw, 0) * hours, cap_kw * hours
    taken = np.empty((len(net), 2 * len(_SHARES) + 3))
    taken[:, :3] = np.array([least, 0, cap]) - net
    taken[:, 3:] = np.append(most_in * _SHARES, -most_out * _SHARES)
    taken = np.minimum(np.maximum(taken, low), high)
    ends = level + np.minimum(taken * battery.level_per_kwh_in, taken / battery.kwh_out_per_level)
    drawn = np.maximum(drawn_kwh(battery, net, level, ends), least)
    cost = grid.cost(drawn, hours, plan.price, plan.export_price)
    cost += battery.wear_cost * np.maximum(level - ends, 0)
    cost += _FORBIDDEN * plan.typical_price * np.maximum(drawn - cap - 1e-9, 0)
    cost -= np.interp(ends, plan.levels, plan.totals)
    if level < battery.reserve_kwh:
        cost -= plan.worth_below_reserve * np.minimum(ends, battery.reserve_kwh)
    best = cost.min(axis=1)
    prices: Floats = (best[1:] - best[0]) / (load_kw * hours)
    return prices
