"""What energy that must be bought by a time would add to the peak charges."""

import math
from dataclasses import dataclass

import numpy as np
from homeassistant.util import dt as dt_util

from ..coordinator import DynamicStorageCoordinator
from ..engine.bill.charges import PeakCharge
from ..engine.clock import Clock
from ..engine.series import HOUR, Floats, Ints, Series
from ..live.limits import paid_kw
from ..live.peak_warning import CLEAR_KW, PeakRaise
from ..live.planner import local_clock

HALVINGS = 20


@dataclass(frozen=True)
class Demand:
    """So many kWh from now on, at no more than so many kW, beside the house."""

    kwh: float
    kw: float
    house_kw: float
    until: float


def peak_raise(coordinator: DynamicStorageCoordinator, demand: Demand) -> PeakRaise | None:
    """Return the import and its cost, unless it fits under the peaks that are aimed at anyway."""
    state, peaks = coordinator.data, coordinator.peaks
    if demand.kwh <= 0 or demand.until <= state.now:
        return None
    clock = local_clock(coordinator.hass.config.time_zone, dt_util.utcnow())
    # An aim that another wish has lifted is not paid for yet.
    is_lifted = state.peak_raise or coordinator.goals.level
    caps = state.plan.caps if state.plan and not is_lifted else None
    highest_kw = cost = 0.0
    months = zip(peaks.charges, peaks.month, state.running.interval_kwh, strict=False)
    for index, (charge, month, spent_kwh) in enumerate(months):
        edges, import_kw = _flattest(charge, clock, demand, state.now, spent_kwh)
        imported = peaks.imported.merged(Series.from_edges(edges, import_kw))
        billed = next(
            (it for it in charge.monthly(imported, clock) if it.days == month.days), month
        )
        aim_kw = max(paid_kw(charge, month.peak_kw), caps.billed_kw[index] if caps else 0.0)
        if billed.peak_kw > aim_kw + CLEAR_KW * (not charge.stepped):
            before, after = charge.amount([month.peak_kw, billed.peak_kw], len(month.days))
            cost += float(after - before)
            counts = charge.weights(clock.local(edges[:-1])) > 0
            highest_kw = max(highest_kw, float(import_kw[counts].max(initial=0)))
    return PeakRaise(round(highest_kw, 1), round(cost, 2)) if cost > 0 else None


def _flattest(
    charge: PeakCharge, clock: Clock, demand: Demand, now: float, spent_kwh: float
) -> tuple[Ints, Floats]:
    """Return the coming intervals' edges and imports, with the demand where it counts least."""
    first = clock.floor(now, charge.seconds)
    edges = np.arange(first, math.ceil(demand.until) + charge.seconds, charge.seconds)
    left = np.diff(np.maximum(edges, now)) / charge.seconds
    usable = np.diff(np.clip(edges, now, demand.until)) / charge.seconds
    house_kw = demand.house_kw * left
    house_kw[0] += HOUR * spent_kwh / charge.seconds
    weights = np.maximum(charge.weights(clock.local(edges[:-1])), 1e-9)

    def taken_kw(weighted_kw: float) -> Floats:
        taken: Floats = np.clip(weighted_kw / weights - house_kw, 0, demand.kw * usable)
        return taken

    low, high = 0.0, float(np.max(weights * (house_kw.clip(0) + demand.kw)))
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        if taken_kw(middle).sum() * charge.seconds / HOUR < demand.kwh:
            low = middle
        else:
            high = middle
    return edges, house_kw + taken_kw(high)
