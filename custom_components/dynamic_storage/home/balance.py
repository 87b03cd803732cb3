"""From each sensor's mean power per period to the series that the planner learns from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from astral import Observer  # type: ignore[import-untyped]
from astral.sun import elevation  # type: ignore[import-untyped]
from homeassistant.util.dt import utc_from_timestamp

from ..engine.series import DAY, HOUR, Floats, Ints, Series
from .gauge import MAX_KW
from .scheduled import PERIOD as PERIOD
from .scheduled import house_without
from .wiring import Wiring

DARK_BELOW_DEGREES = 5
# Shorter than a night, in which a solar meter rightly stands still.
LONGEST_SOLAR_STALL = 7 * HOUR
NOTHING_KW = 1e-6

type IsDark = Callable[[int], bool]


@dataclass(frozen=True)
class Readings:
    """Each sensor's mean kW between adjoining edges, NaN where unknown."""

    edges: Ints
    kw: Mapping[str, Floats]
    meters: frozenset[str]
    car_is_on_off: bool
    scheduled_kw: Floats | None = None


@dataclass(frozen=True)
class Balance:
    """The house's load without the car and the scheduled loads, and its solar."""

    load: Series
    solar: Series
    known: Series
    """The load with the car: where there is nothing left to look for in the recorder."""
    scheduled: Series


def darkness(latitude: float, longitude: float) -> IsDark:
    """Return a test of whether the sun is too low to matter, for the period from an instant."""
    observer = Observer(latitude, longitude)

    @lru_cache(maxsize=256)
    def is_dark(start: int) -> bool:
        degrees: float = elevation(observer, utc_from_timestamp(start + PERIOD / 2))
        return degrees < DARK_BELOW_DEGREES

    return is_dark


def balance(wiring: Wiring, readings: Readings, is_dark: IsDark) -> Balance:
    """Add the sensors up. Live measuring and the recorder both come through here."""
    edges = readings.edges
    unknown = np.full(len(edges) - 1, np.nan)
    kw = {source: readings.kw.get(source, unknown) for source in wiring.measured}
    watched = np.isfinite([kw[source] for source in wiring.load] or [unknown]).any(axis=0)
    for source in wiring.solar:
        # Many inverters sleep at night, and their sensors are then unavailable.
        gaps = np.flatnonzero(watched & np.isnan(kw[source]))
        kw[source] = kw[source].copy()
        kw[source][[row for row in gaps if is_dark(int(edges[row]))]] = 0
        if source in readings.meters:
            kw[source] = _spread_late_reports(edges, kw[source], LONGEST_SOLAR_STALL, idles=True)
    solar = np.sum([kw[source] for source in wiring.solar] or [unknown], axis=0)
    whole = np.sum([sign * kw[source] for source, sign in wiring.load.items()] or [unknown], axis=0)
    metered = not readings.meters.isdisjoint(wiring.load)
    if metered:
        whole = _spread_late_reports(edges, whole, DAY, idles=False)
    load = whole
    if wiring.car:
        car = np.nan_to_num(kw[wiring.car])
        if readings.car_is_on_off:
            charging = car > 0
            if metered:
                charging |= np.append(False, charging[:-1])  # A meter reports the car's end late.
            load = np.where(charging, np.nan, whole)
        else:
            # Far less than the car alone: the load sensor does not see the charger.
            load = np.where(whole < car / 2, whole, whole - car)
    scheduled = unknown
    if readings.scheduled_kw is not None:
        scheduled, load = readings.scheduled_kw, house_without(load, readings.scheduled_kw)
    return Balance(*(_series(edges, values) for values in (load, solar, whole, scheduled)))


def _series(edges: Ints, kw: Floats) -> Series:
    return Series.from_edges(edges, np.where(kw > MAX_KW, np.nan, np.maximum(kw, 0)).round(3))


def _spread_late_reports(edges: Ints, kw: Floats, longest: int, *, idles: bool) -> Floats:
    """Share what a meter reports after standing still among the periods in which it did.

    A house never uses nothing, so unless the meter `idles`, a standstill that no report ends in
    time is unknown.
    """
    kw = kw.copy()
    seconds = np.diff(edges)
    still = np.diff(np.concatenate([[0], kw <= NOTHING_KW, [0]]))
    for first, report in zip(np.flatnonzero(still > 0), np.flatnonzero(still < 0), strict=True):
        last = report
        # An hourly statistic fills its hour's periods alike.
        while last + 1 < len(kw) and edges[last + 1] % HOUR and kw[last + 1] == kw[report]:
            last += 1
        run = slice(first, last + 1)
        reported = report < len(kw) and edges[report] - edges[first] <= longest
        if idles:
            reported = reported and first > 0 and kw[first - 1] > 0
        mean = np.average(kw[run], weights=seconds[run]) if reported else np.nan
        if mean > 0:
            kw[run] = mean
        elif not idles:
            kw[run] = np.nan
    return kw
