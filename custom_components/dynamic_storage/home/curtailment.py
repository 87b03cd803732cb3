"""The sun that a limit held back: the grid's, a hybrid inverter's, or one set for the price.

Once the battery can take no more, the panels give only what the house and the grid take. A planner
that learnt from those hours would expect little sun, fill the battery at night, and so never see
more. Such a period is only a lower bound. What the panels could have given is estimated as a clear
day's shape times that day's brightness, which the free periods and the bounds both tell of.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr, logsumexp, softmax

from ..engine.battery import Battery
from ..engine.bill.solar import SolarLimit
from ..engine.series import DAY, HOUR, Floats, Ints, Series
from .balance import PERIOD

# The days that are estimated together, and so share a plant and a climate.
SPAN = 28 * DAY
# A battery tapers within this share of its capacity from the top.
NEARLY_FULL = 0.05
# An inverter's own use and its losses, which a load sensor does not see.
SLACK_KW = 0.1
SLACK_SHARE = 0.07
BRIGHTNESSES = np.linspace(0.05, 1, 20)
# Clouds last, so a period is only a part of an independent observation.
EVIDENCE = PERIOD / HOUR
# A roof's normal as (east, north, up): flat, then tilted by 35 degrees each way.
ROOFS = np.array([(0, 0, 1), (0, -0.57, 0.82), (0, 0.57, 0.82), (0.57, 0, 0.82), (-0.57, 0, 0.82)])
DIFFUSE_SHARE = 0.2
# What a period's limit was, as a series holds it. Advice may be followed by an automation.
ADVISED, NO_EXPORT, STOPPED = 1.0, 2.0, 3.0


def limit_code(advice: SolarLimit, applied: SolarLimit) -> float:
    """Return the number for a limit, which is 0 for none, and higher for a stricter one."""
    if applied is SolarLimit.NONE:
        return ADVISED * (advice is not SolarLimit.NONE)
    return STOPPED if applied is SolarLimit.OFF else NO_EXPORT


@dataclass(frozen=True)
class Curtailment:
    """A home, with the limits that it always has."""

    export_limit_kw: float
    battery: Battery
    latitude: float
    longitude: float
    inverter_limit_kw: float = math.inf

    @property
    def always(self) -> bool:
        """Whether there is such a limit."""
        return min(self.export_limit_kw, self.inverter_limit_kw) < math.inf

    def holds_back(
        self,
        surplus_kw: Floats | float,
        solar_kw: Floats | float,
        level_kwh: Floats | float,
        limit: Floats | float = 0.0,
    ) -> NDArray[np.bool_]:
        """Tell where more sun would have had nowhere to go. Any reading may be NaN."""
        sold_kw = np.where(np.greater_equal(limit, NO_EXPORT), 0.0, self.export_limit_kw)
        for_battery = np.maximum(surplus_kw - sold_kw, solar_kw - self.inverter_limit_kw)
        slack = SLACK_KW + SLACK_SHARE * solar_kw
        full = level_kwh >= self.battery.top_kwh - NEARLY_FULL * self.battery.capacity_kwh
        at_full_power = for_battery >= self.battery.charge_kw - slack
        # Whatever its level: it may be cold, told to idle, or full below 100 %.
        takes_nothing = np.abs(for_battery) <= slack
        held: NDArray[np.bool_] = (solar_kw > SLACK_KW) & (
            (full & ~(for_battery < -slack)) | at_full_power | takes_nothing
        )
        nothing_sold = (np.abs(surplus_kw) <= slack) | (solar_kw <= SLACK_KW)
        advised = np.equal(limit, ADVISED) & nothing_sold
        held |= advised | (np.equal(limit, STOPPED) & np.isfinite(solar_kw))
        return held

    def estimate(
        self,
        load: Series,
        solar: Series,
        level: Series,
        forecast: Series,
        since: int,
        until: int,
        limits: Series | None = None,
    ) -> Series:
        """Return what the panels could have given in each period in which they were held back."""
        found = Series()
        for end in range(until, since, -SPAN):
            edges = np.arange(end - SPAN, end + 1, PERIOD)
            kw = solar.means(edges)
            limit = np.nan_to_num((limits or Series()).means(edges))
            held = self.holds_back(kw - load.means(edges), kw, level.means(edges), limit)
            if held.any():
                sun = self._sun(edges[:-1] + PERIOD // 2, kw, held, forecast.means(edges))
                found = found.merged(Series.from_edges(edges, np.where(held, sun, np.nan).round(3)))
        return found.between(since, until)

    def _sun(self, times: Ints, kw: Floats, held: NDArray[np.bool_], forecast: Floats) -> Floats:
        """Estimate with the shape that explains the readings best: a roof's, or the forecast."""
        solar_time = times.astype(np.float64) + self.longitude / 360 * DAY
        shapes = list(_clear_days(solar_time, self.latitude))
        lit = np.isfinite(kw) & (shapes[0] > 0)
        # Where no sun should be, as with a wrong location, other days at that time stand in.
        free = np.where(held, np.nan, kw).reshape(-1, DAY // PERIOD)
        usual_kw = np.nansum(free, axis=0) / np.isfinite(free).sum(axis=0).clip(1)
        sun = np.where(held, np.fmax(kw, np.resize(usual_kw, len(kw))), kw)
        if not ((held & lit).any() and (kw[lit] > 0).any()):
            return sun
        if np.isfinite(forecast[held]).mean() > 0.5 and (forecast[lit] > 0).any():
            shapes.append(np.where(np.isnan(forecast), shapes[0], forecast / np.nanmax(forecast)))
        day = np.unique(solar_time[lit] // DAY, return_inverse=True)[1]
        noise = np.quantile(kw[lit & (kw > 0)], 0.99) * (0.05 + 0.2 * shapes[0][lit])
        fits = [_fit(shape[lit], day, kw[lit], held[lit], noise) for shape in shapes]
        sun[lit] = np.maximum(kw[lit], max(fits, key=lambda fit: fit[0])[1])
        return sun


def _clear_days(solar_time: Floats, latitude: float) -> Floats:
    """Return the light on each roof under a clear sky, as a share of its highest."""
    # The equation of time, a quarter of an hour at most, is left out.
    turn = 2 * np.pi * (solar_time / DAY - 0.5)
    tilt = np.radians(-23.44) * np.cos(2 * np.pi * (solar_time / DAY + 10) / 365.2422)
    sine, cosine = np.sin(np.radians(latitude)), np.cos(np.radians(latitude))
    east = -np.cos(tilt) * np.sin(turn)
    north = cosine * np.sin(tilt) - sine * np.cos(tilt) * np.cos(turn)
    up = (sine * np.sin(tilt) + cosine * np.cos(tilt) * np.cos(turn)).clip(0)
    through_air = 0.7 ** (up.clip(0.01) ** -0.678) * (up > 0)  # Meinel's rule.
    light = (ROOFS @ [east, north, up]).clip(0) * through_air + DIFFUSE_SHARE * up
    shares: Floats = light / light.max(axis=1, keepdims=True).clip(1e-9)
    return shares


def _fit(
    shape: Floats, day: Ints, kw: Floats, held: NDArray[np.bool_], noise: Floats
) -> tuple[float, Floats]:
    """Return the log likelihood of the readings under a shape, and the expected sun."""
    # The plant is no larger than it has shown. A low sun shows too little to scale up from.
    peak_kw = np.quantile((kw / shape.clip(0.3))[kw > 0], 0.99)
    expected = peak_kw * shape[:, None] * BRIGHTNESSES
    above = (expected - kw[:, None]) / noise[:, None]
    fits = -(above**2) / 2
    fits[held] = log_ndtr(above[held])
    by_day = np.zeros((day.max() + 1, len(BRIGHTNESSES)))
    np.add.at(by_day, day, EVIDENCE * fits)
    # A day that shows little is taken to be like the others.
    chances = softmax(by_day, axis=1)
    for _ in range(5):
        climate = np.log((chances.sum(axis=0) + 0.1) / (len(chances) + 0.1 * len(BRIGHTNESSES)))
        chances = softmax(by_day + climate, axis=1)
    return float(logsumexp(by_day + climate, axis=1).sum()), (expected * chances[day]).sum(axis=1)
