"""A meter only counts up. Where its readings fall, some are wrong, or it has started again."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..series import DAY, Floats, Ints

# A reading that lost its decimals is too low by less than this, and the meter may rest for days.
ROUNDING_KWH = 1
LONGEST_SPIKE = 3
# So many stretches of a file show its trend, whatever single readings do.
STRETCHES = 24


def stray_readings(instants: Ints, kwh: Floats) -> NDArray[np.bool_]:
    """Return the readings, in order of time, that leave the meter's course and come back to it."""
    stray = np.zeros(len(kwh), bool)
    steps = np.diff(kwh)
    falls = np.flatnonzero(steps < 0) + 1
    if not len(falls):
        return stray
    usual = float(np.quantile(steps[steps > 0], 0.75)) if (steps > 0).any() else 0.0
    for at in falls.tolist():
        if stray[at]:
            continue
        patience = 7 * DAY if -steps[at - 1] < ROUNDING_KWH else DAY
        until = int(instants.searchsorted(instants[at] + patience, "right"))
        low = _dip_length(kwh[at - 1], kwh[at:until], usual)
        high = _spike_length(kwh[max(at - 1 - LONGEST_SPIKE, 0) : at], kwh[at])
        if high and not 0 < low <= high:
            stray[at - high : at] = True
        else:
            stray[at : at + low] = True
    return stray


def _dip_length(before: float, following: Floats, usual_step: float) -> int:
    """Return how many readings are too low, or 0 if the meter carries on from them."""
    depth = before - following[0]
    shallow = following[0] >= before / 2
    length = int((following >= before).argmax())
    if not length:
        return 0
    # A counter that starts again each day also gets back to where it was, but step by step.
    step_back = following[length] - following[length - 1]
    leaps_back = step_back > 0.9 * depth > 10 * usual_step
    return length if shallow or leaps_back else 0


def _spike_length(earlier: Floats, reading: float) -> int:
    """Return how many of the last readings are too high, if the meter carries on from before."""
    fitting = (earlier > 0) & (earlier <= reading)
    return int(fitting[::-1].argmax())


def runs_backwards(kwh: Floats) -> bool:
    """Return whether readings keep falling for a while, time and again, as a net meter's do."""
    falls = np.diff(kwh[~np.isnan(kwh)]) < 0
    runs = falls[2:] & falls[1:-1] & falls[:-2]
    return bool(np.count_nonzero(runs) > max(5, len(kwh) / 100))


def trend(values: Floats) -> Floats:
    """Return the usual value of each stretch, or none if there are too few to tell."""
    if len(values) < 3 * STRETCHES:
        return values[:0]
    return np.array([np.median(part) for part in np.array_split(values, STRETCHES)])
