"""What the last weeks say about a peak charge: which cap the home needs, and what one costs."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import betainc, ndtr

from ..forecast.timeline import Timeline
from ..inputs import Settings, Snapshot
from ..series import DAY, HOUR, Floats, Series
from .bursts import Bursts
from .charges import PeakCharge
from .shaving import allowed_kw, daily_saving, drained_kwh, lacking_kwh, least_cap
from .windows import ALL_MONTHS

PATH_DAYS = 2

_SHORTEST_SLOT = 900
_MOST_DAYS = 28
_CAPS = 33
_HALF_LIFE_DAYS = 7.0
# The cap that a day needed might as well have been this much higher or lower, as a share of it.
_NEED_SPREAD = 0.1
# Weather lasts, so this many days count as one draw.
_SPELL_DAYS = 3.0
# The season moves the load of all days to come alike, by one of these factors.
_DRIFTS = np.exp(0.15 * np.array([-1.3, -0.5, 0, 0.5, 1.3]))
# The forecast foresees this much of how the day before differed from the usual.
_FORESEEN = 0.5
# What a higher cap saved on the best days counts only as much as on a day of this rank.
_USUAL_DAYS = 0.9
_SCHEDULED_WITHIN = 12 * HOUR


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
        battery, seconds = settings.battery, max(charge.seconds, _SHORTEST_SLOT)
        days, hours = min(settings.training_days, _MOST_DAYS), seconds / HOUR
        past = Timeline.ending_at(end, days * DAY, seconds, settings.clock)
        seen = np.isfinite(snapshot.load.means(past.edges)).reshape(days, -1).mean(axis=1)
        seen = seen >= min(0.5, seen.max())

        def by_day(series: Series) -> Floats:
            values: Floats = series.means(past.edges).reshape(days, -1)[seen]
            return values

        house = _filled(by_day(snapshot.load) - np.nan_to_num(by_day(snapshot.solar)))
        # Cars and appliances will want room again, but they are planned, and no surprise.
        scheduled = np.nan_to_num(by_day(snapshot.scheduled))
        net = house + (scheduled if charge.windows else _flattened(scheduled, seconds))
        charge = _all_year(charge, settings.clock.as_datetime(snapshot.now).month)
        weights = charge.weights_of(past.edges, settings.clock).reshape(days, -1)[seen]
        heaviest = max((weight for _, weight in charge.windows), default=1.0)
        top = heaviest * (net.max(initial=0) + min(battery.charge_kw, battery.capacity_kwh)) + 0.1
        caps = top * np.linspace(0, 1, _CAPS) ** 1.5
        allowed = allowed_kw(caps[:, None, None], weights)
        recency = past.recency(_HALF_LIFE_DAYS).reshape(days, -1)[seen, -1]
        recency /= recency.sum()

        prices = _filled(by_day(snapshot.price)), _filled(by_day(snapshot.export_price))
        gains = np.diff(daily_saving(settings, net, allowed, *prices, hours), axis=0)
        gains = np.minimum(gains, np.quantile(gains, _USUAL_DAYS, axis=1, keepdims=True))
        saving = np.append(0, (gains @ recency).clip(0).cumsum())

        fallen = drained_kwh(battery, _with_eve(net).T[..., None], _with_eve(allowed).T, hours)
        lacking = lacking_kwh(fallen)[net.shape[1] :].max(axis=0).T
        needed = least_cap(caps, lacking - (battery.top_kwh - battery.reserve_kwh + 1e-9))
        needed = np.maximum(needed, ((net - battery.discharge_kw).clip(0) * weights).max(axis=1))
        holds = ndtr((caps[:, None] - needed + 1e-6) / (_NEED_SPREAD * needed + 1e-9)) @ recency

        hour_of_day = past.part_of_day(HOUR).reshape(days, -1)[seen].ravel()
        surprises = _surprises(house, -int(past.part_of_day(seconds)[0]))
        bursts = Bursts.fit(house.ravel(), seconds, hour_of_day)
        return cls(seconds, surprises, caps, saving, holds, bursts)

    def chance_to_hold(self, caps: Floats, days: float, misses: int = 0) -> Floats:
        """Return the chance that no more than `misses` of so many days need more than each cap."""
        by_day = np.interp(caps[:, None] * _DRIFTS, self.caps, self.holds)
        # A spell that is missed costs more than one day, so misses count at half.
        spells = max(days / _SPELL_DAYS - misses / 2, 1e-9)
        chance: Floats = betainc(spells, 1 + misses / 2, by_day.clip(1e-300, 1)).mean(axis=1)
        return chance


def _all_year(charge: PeakCharge, month: int) -> PeakCharge:
    """Judge the past by this month's windows: a season may have begun since."""
    windows = tuple(
        (replace(window, months=ALL_MONTHS), weight)
        for window, weight in charge.windows
        if month in window.months
    )
    return replace(charge, windows=windows or charge.windows)


def _filled(days: Floats) -> Floats:
    """Fill gaps with the mean of their time of day, or else of all."""
    known, values = np.isfinite(days), np.nan_to_num(days)
    overall = values.sum() / max(known.sum(), 1)
    usual = (values.sum(axis=0) + 1e-9 * overall) / (known.sum(axis=0) + 1e-9)
    return np.where(known, days, usual)


def _flattened(days: Floats, seconds: int) -> Floats:
    """Spread loads that were scheduled over the hours in which they might as well have run."""
    width = _SCHEDULED_WITHIN // seconds
    flat = np.convolve(days.ravel(), np.ones(width) / width, "same")
    return np.asarray(flat, float).reshape(days.shape)


def _with_eve(days: Floats) -> Floats:
    """Put the day before in front of each; the first is its own eve."""
    eves = np.concatenate([days[..., :1, :], days[..., :-1, :]], axis=-2)
    return np.concatenate([eves, days], axis=-1)


def _surprises(net: Floats, midnight: int) -> Floats:
    """Return departures from the daily profile, less what the day before had given away."""
    days, slots = net.shape
    departures = (net - net.mean(axis=0)).ravel()
    around = np.concatenate([departures[:slots], departures])
    before = sliding_window_view(around, slots)[: len(departures)].mean(axis=1)
    surprises = np.roll(departures - _FORESEEN * before, -midnight)
    index = slots * np.arange(days)[:, None] + np.arange((PATH_DAYS + 1) * slots)
    paths: Floats = surprises.take(index, mode="wrap")
    return paths
