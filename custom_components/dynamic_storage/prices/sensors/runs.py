"""How long a sensor's value usually stays the same, to tell a steady price from a stuck one."""

import math

import numpy as np

from ...engine.series import DAY, HOUR, Series
from ..rows import runs

STEP = 300
"""A change counts from the 5-minute mark before it, as sensors lag a little behind their slot."""

_FEWEST_RUNS = 12
_SLOWEST_MARKET = 2 * HOUR
# A time-of-use tariff can stay put for a long weekend.
_LONGEST_FLAT_SPELL = 4 * DAY


def longest_credible_run(history: Series) -> float:
    """Return the seconds after which an unchanged value is taken to be stuck."""
    joined = runs(history)
    seconds = np.sort(joined.end - joined.start)
    if len(seconds) < _FEWEST_RUNS or (usual := seconds[len(seconds) // 2]) > DAY:
        return math.inf  # A fixed price, as far as anyone can tell.
    if usual > _SLOWEST_MARKET:
        return _LONGEST_FLAT_SPELL
    # Not the very longest, which may be an earlier time that it stuck.
    long = seconds[int(0.98 * (len(seconds) - 1))]
    return float(max(HOUR, 3 * usual, 2 * long))
