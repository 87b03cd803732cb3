"""How a home's load follows the outdoor temperature: heating below one point, cooling above one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..series import DAY, HOUR, Floats, Ints, Series
from .pattern import daily_profile
from .timeline import Timeline

COLDEST_C, HOTTEST_C = -70, 60
"""A reading beyond these is a fault."""

# A house feels the weather with a delay. Each of these is the time constant of one guess.
_LAG_HOURS = np.array([1.0, 4.0, 12.0, 24.0])
_MEMORY_HOURS = 72
_KERNELS = np.exp(-np.arange(_MEMORY_HOURS) / _LAG_HOURS[:, None])
_KERNELS /= _KERNELS.sum(axis=1, keepdims=True)
# In °C, the most usual first: it wins where the record cannot tell them apart.
_HEATING_BELOW, _COOLING_ABOVE = (15.0, 18.0, 12.0, 8.0), (21.0, 18.0, 24.0, 27.0)
_CLEARLY_BETTER = 1.03
_FEWEST_DAYS = 5
# Changes from one day to the next tell more than levels, which guests and holidays move too.
_DAY_BEFORE = 0.5
# A slope counts for nothing up to this many standard errors, and for most of itself at twice that.
_DOUBT = 2.0
_SPELL_DAYS = 3
# Every slope starts from a day this far from the usual without effect, so that a brush with the
# point cannot give a steep one.
_PRIOR_DEGREES = 1.5


@dataclass(frozen=True)
class _Term:
    """Power in proportion to the degrees beyond a point."""

    lag: int
    point: float
    sign: int
    kw_per_degree: float = 1.0

    def kw(self, felt: Floats) -> Floats:
        degrees: Floats = np.maximum(self.sign * (felt - self.point), 0)
        return self.kw_per_degree * degrees


@dataclass(frozen=True, eq=False)
class Heating:
    """The kW that the weather adds to what was usual at the time of day."""

    terms: tuple[_Term, ...]
    usual_kw: Floats
    """By row of `Timeline.row`, for hours."""

    @classmethod
    def fit(
        cls, temperature: Series, past: Timeline, load: Floats, relevance: Floats
    ) -> Heating | None:
        """Learn from the equal slots of `past`. None unless the record shows a dependence."""
        known = np.isfinite(load + temperature.means(past.edges))
        last_day = temperature.between(past.edges[-1] - DAY, past.edges[-1])
        if past.hours[known].sum() < _FEWEST_DAYS * 24 or not len(last_day):
            return None
        felt = [_felt(temperature, past.middle, lag) for lag in range(len(_KERNELS))]
        rest, terms = np.where(known, load, np.nan), []
        for sign, points in ((-1, _HEATING_BELOW), (1, _COOLING_ABOVE)):
            guesses = [_Term(lag, point, sign) for point in points for lag in range(len(felt))]
            if term := _best(guesses, felt, past, rest):
                terms.append(term)
                rest = rest - term.kw(felt[term.lag])
        if not terms:
            return None
        kw = np.where(known, sum(term.kw(felt[term.lag]) for term in terms), np.nan)
        return cls(tuple(terms), daily_profile(past, kw, relevance, HOUR, 1.0, 1))

    def extra_kw(self, temperature: Series, *timelines: Timeline) -> list[Floats]:
        """Return it for the slots of timelines that follow each other; 0 where it is unknown."""
        middle = np.concatenate([part.middle for part in timelines])
        rows = np.concatenate([part.part_of_day(HOUR) for part in timelines])
        kw = sum(term.kw(_felt(temperature, middle, term.lag)) for term in self.terms)
        extra = kw - self.usual_kw[rows]
        extra[np.isnan(extra)] = 0
        return np.split(extra, np.cumsum([len(part) for part in timelines[:-1]], dtype=int))


def _felt(temperature: Series, instants: Ints, lag: int) -> Floats:
    """Return the delayed temperature. Where it ends its last day repeats; before it starts, NaN."""
    first = (int(instants[0]) // HOUR - _MEMORY_HOURS) * HOUR
    edges = np.arange(first, int(instants[-1]) + 2 * HOUR, HOUR)
    hourly = temperature.means(edges, min_cover=0)
    if not len(known := np.flatnonzero(np.isfinite(hourly))):
        return np.full(len(instants), np.nan)
    hourly = np.interp(np.arange(len(hourly)), known, hourly[known])
    end = int(known[-1]) + 1
    hourly[end:] = np.resize(hourly[max(end - 24, 0) : end], len(hourly) - end)
    felt = np.convolve(hourly, _KERNELS[lag], "valid")
    values = np.interp(instants, edges[_MEMORY_HOURS:] - HOUR // 2, felt)
    return np.where(instants >= edges[known[0]], values, np.nan)


def _best(guesses: list[_Term], felt: list[Floats], past: Timeline, load: Floats) -> _Term | None:
    """Return the guess that explains most, with a slope that is shrunk by its doubt."""
    per_day = round(24 / past.hours[0])
    columns = np.array([load, *(guess.kw(felt[guess.lag]) for guess in guesses)])
    days = columns[:, len(load) % per_day :].reshape(len(columns), -1, per_day)
    known = np.isfinite(days[0])
    days = np.where(known, days, 0)
    days = (days - (days.sum(axis=1) / known.sum(axis=0).clip(1))[:, None]) * known
    days = (days[:, 1:] - _DAY_BEFORE * days[:, :-1]) * (known[1:] & known[:-1])
    cross, square = (days[1:] * days[0]).sum(axis=2), (days[1:] ** 2).sum(axis=2)
    squares = square.sum(axis=1) + _PRIOR_DEGREES**2 * per_day
    slopes = cross.sum(axis=1) / squares
    explained, best = slopes.clip(0) * cross.sum(axis=1), 0
    for at, share in enumerate(explained):
        best = at if share > explained[best] * _CLEARLY_BETTER else best
    # The jackknife, by spells: guests on the one cold day prove nothing.
    slope = float(slopes[best])
    spells = [np.convolve(part[best], np.ones(_SPELL_DAYS)) for part in (cross, square)]
    without_each = (cross[best].sum() - spells[0]) / (squares[best] - spells[1])
    error = float(np.linalg.norm(without_each - slope) / np.sqrt(_SPELL_DAYS))
    if slope <= _DOUBT * error or slope < 1e-6:
        return None
    guess = guesses[best]
    return _Term(guess.lag, guess.point, guess.sign, slope * (1 - (_DOUBT * error / slope) ** 4))
