"""How far a load may fall behind, so that a slow charger or a late start still ends in time."""

from __future__ import annotations

import numpy as np

from ..goals import SURE_PACE
from ..series import HOUR, Floats
from .load import Appliance, Pausable

EARLY_SECONDS = 600
"""A load that can pause is done so long before its deadline, even at `SURE_PACE`."""
APPLIANCE_EARLY_SECONDS = 300

_SHARES = np.linspace(0, 1, 33)


def latest_start(load: Appliance) -> int:
    """Return when an appliance is started whatever the price."""
    return load.deadline - load.seconds - APPLIANCE_EARLY_SECONDS


def sure_kwh(load: Pausable, instant: float) -> float:
    """Return what may be missing at an instant, if nothing limits the load."""
    return SURE_PACE * load.power_kw * max(load.deadline - EARLY_SECONDS - instant, 0) / HOUR


def lift_kw(
    kwh: float,
    fitting_kw: Floats,
    under_cap_kw: Floats,
    hours: Floats,
    leverage: Floats | float = 1.0,
) -> float:
    """Return how far the cap must give way for this energy, when it is spread as flat as can be.

    Each kW that it gives lets `leverage` kW more through. Where that is 1, it counts on no more
    than `SURE_PACE` of the power, unless the time is too short for that.
    """
    pace = min(max(SURE_PACE, kwh / max(float(fitting_kw @ hours), 1e-9)), 1)
    top = fitting_kw * np.minimum(pace * leverage, 1)
    highest = float(((top - under_cap_kw) / leverage)[hours > 0].max(initial=0))
    if highest <= 0 or np.clip(under_cap_kw, 0, top) @ hours >= kwh:
        return 0.0
    lifts = highest * _SHARES
    given = np.clip(under_cap_kw + lifts[:, None] * leverage, 0, top) @ hours
    return float(np.interp(kwh, given + 1e-9 * _SHARES, lifts))
