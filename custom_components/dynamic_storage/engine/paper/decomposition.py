"""One-shot load decomposition (the paper's Section II-A)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..series import Floats

# Thinner layers are only the running sum's rounding error.
THINNEST_KWH = 1e-9


@dataclass(frozen=True)
class OneShotLoad:
    """Energy that may be bought in any one slot from the first to the last, both included."""

    energy_kwh: float
    first_slot: int
    last_slot: int


def decompose(demand: Floats, capacity: float) -> list[OneShotLoad]:
    """Cut each slot's demand into one-shot loads, by deadline, for storage that starts empty.

    With cumulative demand D, the energy at height y may be bought from the first slot with
    D + capacity >= y until the first slot with D >= y.
    """
    if not (capacity >= 0 and np.all(np.isfinite(demand) & (demand >= 0))):
        raise ValueError("the demand and the capacity must be 0 or more")
    cumulative: list[float] = np.cumsum(demand).tolist()
    loads = []
    height, first = 0.0, 0
    for last, due in enumerate(cumulative):
        while due - height > THINNEST_KWH:
            top = min(cumulative[first] + capacity, due)
            if top - height > THINNEST_KWH:
                loads.append(OneShotLoad(top - height, first, last))
                height = top
            else:
                first += 1
    return loads
