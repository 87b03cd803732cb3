"""Solar that is held back: because of its price, or because inverter or grid take no more."""

from __future__ import annotations

from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..battery import Grid
from ..series import Floats


class SolarLimit(StrEnum):
    """How far solar is curtailed."""

    NONE = "none"
    NO_EXPORT = "no_export"
    """It still feeds house and battery."""
    OFF = "off"


def stopping_pays(
    price: ArrayLike, export_price: ArrayLike, load: ArrayLike, solar: ArrayLike
) -> NDArray[np.bool_]:
    """Tell where being paid to import beats what the surplus would earn."""
    earned = np.maximum(export_price, 0) * np.maximum(np.subtract(solar, load), 0)
    pays: NDArray[np.bool_] = np.less(price, 0) & (
        np.negative(price) * np.minimum(load, solar) >= earned
    )
    return pays


def best_limit(price: float, export_price: float, load: float, solar: float) -> SolarLimit:
    """Return the limit that costs least. Load and solar are in the same unit."""
    if price < 0 and stopping_pays(price, export_price, load, solar):
        return SolarLimit.OFF
    return SolarLimit.NO_EXPORT if export_price < 0 else SolarLimit.NONE


def least_drawn_kwh(
    grid: Grid, load_kwh: ArrayLike, hours: ArrayLike, no_export: ArrayLike = False
) -> Floats:
    """Return the lowest net energy from the grid. Solar that would go further is lost.

    A hybrid inverter's limit is one more export limit, which moves with the house's load.
    """
    by_grid = np.where(no_export, 0.0, np.multiply(-grid.export_limit_kw, hours))
    least: Floats = np.maximum(by_grid, load_kwh - np.multiply(grid.inverter_limit_kw, hours))
    return least


def metered(
    grid: Grid,
    load_kwh: ArrayLike,
    solar_kwh: ArrayLike,
    taken_kwh: ArrayLike,
    hours: ArrayLike,
    limits: ArrayLike = SolarLimit.NONE,
) -> tuple[Floats, Floats]:
    """Return the net energy from the grid, and the solar that is lost.

    `solar_kwh` is what the panels could give, and `taken_kwh` what the battery takes.
    """
    limits = np.asarray(limits, str)
    unlimited = np.add(load_kwh, taken_kwh) - solar_kwh
    least = least_drawn_kwh(grid, load_kwh, hours, limits != SolarLimit.NONE)
    lost = np.where(limits == SolarLimit.OFF, solar_kwh, np.clip(least - unlimited, 0, solar_kwh))
    return unlimited + lost, lost
