"""The cap on imports that turns a month's peak charges into a cost of each step."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..curve import CELLS, cell_kwh
from ..forecast.chain import Matrix
from ..inputs import Settings, Snapshot
from ..scenarios import Scenarios
from ..series import DAY, HOUR, Floats
from .habits import Habits
from .month import Month
from .paths import Paths
from .shaving import allowed_kw, daily_saving, drained_kwh, lacking_kwh

# A kW given way spares the battery about so many kWh in a long shortage, and so many in a burst.
_SHORTAGE_HOURS = 10.0
_BURST_HOURS = 1.0


@dataclass(frozen=True, eq=False)
class Caps:
    """The caps in the steps of a plan."""

    billed_kw: tuple[float, ...]
    """For each charge, the billed peak that this month is aimed at."""
    weighted_kw: Floats
    """[charge, step]: the cap on an interval's import, times how much that interval counts."""
    kw: Floats
    """The lowest of them in each step, as an import; infinite outside all windows."""
    penalty: Floats
    """For each kWh above `kw`."""
    insurance: Matrix
    """[step, cell]: what a stored kWh is worth against bursts in the step."""


def choose_caps(
    habits: tuple[Habits, ...],
    snapshot: Snapshot,
    scenarios: Scenarios,
    settings: Settings,
    due_kwh: Floats | float = 0.0,
) -> Caps | None:
    """Return the caps, if there are peak charges. `due_kwh` comes on top of each step's load."""
    if not (charges := settings.grid.peak_charges):
        return None
    steps, battery = scenarios.steps, settings.battery
    edges, hours, days = steps.edges, steps.hours, steps.local // DAY
    house_kwh = scenarios.net_kwh @ scenarios.home.net_kwh.chances
    net_kwh = house_kwh + due_kwh
    stored_kwh = cell_kwh(settings) * (np.arange(CELLS) + 0.5)
    billed, weighted = [], np.empty((len(charges), len(steps)))
    kw, penalty = np.full(len(steps), np.inf), np.zeros(len(steps))
    insurance = np.zeros((len(steps), CELLS), np.float32)
    for charge, habit, caps in zip(charges, habits, weighted, strict=True):
        weights = charge.weights_of(edges, settings.clock)
        month = Month.so_far(
            charge, habit, snapshot, settings, float((net_kwh / hours * weights).max())
        )
        this_month = days < month.days.stop
        paths = Paths.of(charge, habit, month.days, edges, net_kwh, snapshot, settings)
        allowed = allowed_kw(month.candidates[:, None], weights * this_month)
        aim = month.aim(paths, _saving_today(scenarios, settings, net_kwh / hours, allowed))
        following = aim if this_month[-1] else month.following().aim()
        caps[:] = np.where(this_month, aim.later_kw, following.later_kw)
        caps[days == days[0]] = aim.today_kw
        billed.append(aim.billed_kw)

        its_kw = allowed_kw(caps, weights)
        per_kw = np.where(this_month, aim.cost_per_kw, following.cost_per_kw) * weights
        per_kwh = per_kw / min(_SHORTAGE_HOURS, charge.hours_a_day)
        kw, penalty = np.minimum(kw, its_kw), np.where(its_kw < kw, per_kwh, penalty)
        # What the expected load will take to stay under the cap is not there for a burst.
        backwards = drained_kwh(battery, (house_kwh / hours)[::-1], its_kw[::-1], hours[::-1])
        spare_kwh = np.maximum(stored_kwh - lacking_kwh(backwards)[::-1, None], 0)
        bursts = habit.bursts.expected(its_kw, hours, steps.part_of_day(HOUR), spare_kwh)
        insurance += (per_kw / _BURST_HOURS)[:, None] * bursts
    return Caps(tuple(billed), weighted, kw, penalty, insurance)


def _saving_today(
    scenarios: Scenarios, settings: Settings, net_kw: Floats, allowed: Floats
) -> Floats:
    """Return what each cap saves in the next 24 hours, whose prices may be unlike any before."""
    edges = scenarios.steps.edges
    steps = slice(int(edges[:-1].searchsorted(edges[0] + DAY)))
    export_price = np.append(
        scenarios.known_export_price, scenarios.later_export_price @ scenarios.later_price.chances
    )
    saving: Floats = daily_saving(
        settings,
        net_kw[None, steps],
        allowed[:, None, steps],
        scenarios.expected_prices[None, steps],
        export_price[None, steps],
        scenarios.steps.hours[steps],
    )[:, 0]
    return saving
