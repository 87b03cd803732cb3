"""What the last weeks say about a peak charge: which cap the home needs, and what one costs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtr

from ..forecast.home import SHORTEST_SLOT
from ..forecast.timeline import Timeline
from ..inputs import Settings, Snapshot
from ..series import DAY, HOUR, Floats
from .bursts import Bursts
from .charges import PeakCharge
from .shaving import daily_saving, drained_kwh, lacking_kwh, least_cap

PATH_DAYS = 2

_MOST_DAYS = 28
_CAPS = 33
_HALF_LIFE_DAYS = 7.0
# A day may need this much more than any that was seen, as a share of it.
_NEED_SPREAD = 0.1
_NEED_FACTOR = 1.0
# Weather lasts, so this many days count as one draw.
_SPELL_DAYS = 3.0
_LEVEL_KEPT = 0.5
_FREAK_DAYS = 0.9
# The season moves the load of all days to come alike.
_DRIFT = 0.15
_DRIFTS = np.array([-1.3, -0.5, 0, 0.5, 1.3])


@dataclass(frozen=True, eq=False)
class Habits:
    """Caps are on the peak as it is billed, that is after weighting."""

    seconds: int
    surprises_kw: Floats
    """[path, slot of three days from midnight]: how past days differed from their forecast."""
    caps: Floats
    saving: Floats
    """On a day's energy, under each of `caps`."""
    holds: Floats
    """The chance that each of `caps` can be held through a day."""
    bursts: Bursts

    @classmethod
    def fit(cls, charge: PeakCharge, snapshot: Snapshot, settings: Settings, end: int) -> Habits:
        """Learn from the whole days before an instant."""
        battery, seconds = settings.battery, max(charge.seconds, SHORTEST_SLOT)
        days = min(settings.training_days, _MOST_DAYS)
        past = Timeline.ending_at(end, days * DAY, seconds, settings.clock)
        load, solar, price, export = (
            series.means(past.edges).reshape(days, -1)
            for series in (snapshot.load, snapshot.solar, snapshot.price, snapshot.export_price)
        )
        seen = np.isfinite(load).mean(axis=1)
        seen = seen >= min(0.5, seen.max())
        house = _filled((load - np.nan_to_num(solar))[seen])
        # Cars and appliances will want room again, but they are planned, and no surprise.
        net = house + np.nan_to_num(snapshot.scheduled.means(past.edges)).reshape(days, -1)[seen]
        weights = charge.weights(past.local - seconds // 2).reshape(days, -1)[seen]
        recency = past.recency(_HALF_LIFE_DAYS).reshape(days, -1)[seen, -1]
        recency /= recency.sum()

        heaviest = max((weight for _, weight in charge.windows), default=1.0)
        top = heaviest * (net.max(initial=0) + min(battery.charge_kw, battery.capacity_kwh)) + 0.1
        caps = top * np.linspace(0, 1, _CAPS) ** 1.5
        allowed = allowed_kw(caps[:, None, None], weights)
        export = _filled(export[seen]).clip(0 if settings.grid.curtail else -np.inf)
        within = np.minimum(allowed, settings.grid.import_limit_kw)
        by_day = np.diff(daily_saving(battery, net, within, _filled(price[seen]), export), axis=0)
        # One freak day of prices does not tell what a higher cap is worth on the others.
        usual = np.minimum(by_day, np.quantile(by_day, _FREAK_DAYS, axis=1, keepdims=True))
        saving = np.append(0, (usual @ recency).clip(0).cumsum())

        hours, usable = seconds / HOUR, battery.top_kwh - battery.reserve_kwh
        lacking = lacking_kwh(drained_kwh(battery, _with_eve(net), _with_eve(allowed), hours))
        needed = least_cap(caps, lacking[..., net.shape[1] :].max(axis=-1) - usable)
        needed = np.maximum(needed, ((net - battery.discharge_kw) * weights).max(axis=1))
        needed = _NEED_FACTOR * needed
        holds = ndtr((caps[:, None] - needed + 1e-6) / (_NEED_SPREAD * needed + 1e-9)) @ recency
        midnight = -int(past.part_of_day(seconds)[0])
        hour_of_day = past.part_of_day(HOUR).reshape(days, -1)[seen].ravel()
        bursts = Bursts.fit(house.ravel(), seconds, hour_of_day)
        return cls(seconds, _surprises(house, midnight), caps, saving, holds, bursts)

    def chance_to_hold(self, caps: Floats, days: float) -> Floats:
        """Return the chance that no day of so many needs more than each cap."""
        by_day = np.interp(caps[:, None] * np.exp(_DRIFT * _DRIFTS), self.caps, self.holds)
        chance: Floats = (by_day ** (max(days, 0) / _SPELL_DAYS)).mean(axis=1)
        return chance


def allowed_kw(cap_kw: Floats | float, weights: Floats) -> Floats:
    """Return the import that keeps to a cap, in intervals that count so much."""
    return np.where(weights > 0, cap_kw / np.maximum(weights, 1e-9), np.inf)


def _filled(days: Floats) -> Floats:
    """Fill gaps with the mean of their time of day, or else of all."""
    known, values = np.isfinite(days), np.nan_to_num(days)
    overall = values.sum() / max(known.sum(), 1)
    usual = (values.sum(axis=0) + 1e-9 * overall) / (known.sum(axis=0) + 1e-9)
    return np.where(known, days, usual)


def _with_eve(days: Floats) -> Floats:
    """Put the day before in front of each; the first is its own eve."""
    eves = np.concatenate([days[..., :1, :], days[..., :-1, :]], axis=-2)
    return np.concatenate([eves, days], axis=-1)


def _surprises(net: Floats, midnight: int) -> Floats:
    """Return departures from the daily profile, less most of what the day before had shown."""
    days, slots = net.shape
    departures = (net - net.mean(axis=0)).ravel()
    around = np.concatenate([departures[:slots], departures])
    before = sliding_window_view(around, slots)[: len(departures)].mean(axis=1)
    surprises = np.roll(departures - (1 - _LEVEL_KEPT) * before, -midnight)
    index = slots * np.arange(days)[:, None] + np.arange((PATH_DAYS + 1) * slots)
    paths: Floats = surprises.take(index, mode="wrap")
    return paths
