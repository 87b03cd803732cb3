"""How the next two days may go, and which cap each course would come to need."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..battery import Battery
from ..inputs import Settings, Snapshot
from ..series import DAY, HOUR, Floats, Ints
from .charges import PeakCharge
from .habits import PATH_DAYS, Habits
from .shaving import allowed_kw, drained_kwh, lacking_kwh, least_cap

# A cap is judged as if it were kept for so long, before the load shows what is needed.
_COMMITTED_HOURS = 4
_LATER_STEP_HOURS = 2
# A cap that has to give way is raised without foresight, and so by this much more than it needs.
_OVERSHOOT = 0.5


@dataclass(frozen=True, eq=False)
class Paths:
    """The forecast, with the surprises of each past day."""

    battery: Battery
    lacking_kwh: float
    net_kw: Floats
    """[path, step]."""
    weights: Floats
    hours: Floats
    committed: int
    """The number of steps for which a cap is kept."""
    beyond_power: Floats
    """For each path, the peak that a battery of any size would leave."""

    @classmethod
    def of(
        cls,
        charge: PeakCharge,
        habits: Habits,
        month: range,
        edges: Ints,
        net_kwh: Floats,
        snapshot: Snapshot,
        settings: Settings,
    ) -> Paths:
        """Build from the load that is expected between the edges of a plan's steps."""
        battery, seconds = settings.battery, habits.seconds
        per_hour, count = HOUR // seconds, PATH_DAYS * DAY // seconds
        bounds = settings.clock.floor(snapshot.now, seconds) + seconds * np.arange(count + 1)
        local = settings.clock.local(bounds[:-1])
        bounds = np.minimum(np.maximum(bounds, edges[0]), edges[-1])
        hours = (bounds[1:] - bounds[:-1]) / HOUR
        drawn = np.interp(bounds, edges, np.append(0, net_kwh.cumsum()))
        first = int(local[0]) % DAY // seconds
        net = habits.surprises_kw[:, first : first + count] * (not snapshot.load_is_known)
        net = net + (drawn[1:] - drawn[:-1]) / np.maximum(hours, 1e-9)
        weights = charge.weights(local) * (local < month.stop * DAY) * (hours > 0)

        begins = np.arange(count) % (_LATER_STEP_HOURS * per_hour) == 0
        begins[: _COMMITTED_HOURS * per_hour : per_hour] = True
        begins[1:] |= weights[1:] != weights[:-1]
        firsts = np.flatnonzero(begins)
        level = battery.top_kwh if snapshot.level_kwh is None else snapshot.level_kwh
        return cls(
            battery,
            max(battery.top_kwh - max(level, battery.reserve_kwh), 0.0),
            np.add.reduceat(net, firsts, axis=1) / np.diff(firsts, append=count),
            weights[firsts],
            np.add.reduceat(hours, firsts),
            int(firsts.searchsorted(_COMMITTED_HOURS * per_hour)),
            ((net - battery.discharge_kw).clip(0) * weights).max(axis=1),
        )

    def needed(self, caps: Floats) -> Floats:
        """Return the cap that each path comes to need after keeping one first, at [cap, path]."""
        battery, first = self.battery, self.committed
        usable = battery.top_kwh - battery.reserve_kwh + 1e-9
        allowed = allowed_kw(caps[:, None], self.weights[:, None, None])
        fallen = drained_kwh(battery, self.net_kw.T[:, None], allowed, self.hours[:, None, None])
        early, later = (
            lacking_kwh(fallen[:first], self.lacking_kwh),
            fallen[first:] - fallen[first - 1],
        )
        # [cap afterwards, cap first, path]
        short = np.maximum(
            np.maximum(later.max(axis=0), 0)[:, None] + np.minimum(early[-1], usable - 1e-9),
            lacking_kwh(later).max(axis=0)[:, None],
        )
        # A battery that runs empty before then has not spread its energy as it could have.
        at_once = least_cap(caps, early.max(axis=0) - usable)
        too_late = at_once + np.maximum(at_once - caps[:, None], 0)
        needed: Floats = np.maximum(least_cap(caps, short - usable), too_late)
        needed += _OVERSHOOT * np.maximum(needed - caps[:, None], 0)
        return np.maximum(needed, self.beyond_power)
