"""The battery, its modes and the grid connection."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .bill.charges import PeakCharge
from .series import Floats


class Mode(StrEnum):
    """What the battery can be told to do."""

    CHARGE = "charge"
    """Charge from the grid, up to a target level."""
    DISCHARGE = "discharge"
    """Cover the house down to a floor, and store surplus solar: the normal mode."""
    HOLD = "hold"
    """Do not discharge; surplus solar may still charge it."""
    IDLE = "idle"
    """Neither charge nor discharge, so that surplus solar is sold."""
    EXPORT = "export"
    """Discharge into the grid, down to a floor."""


NORMAL_MODE = Mode.DISCHARGE


@dataclass(frozen=True)
class Battery:
    """A home battery. Levels are stored kWh; power is measured on the house's side.

    A level is its percentage of the stated capacity, however much of that is really there. So
    reserve, targets and all that is stored keep their meaning when `usable_share` is learnt.
    """

    capacity_kwh: float
    reserve_kwh: float = 0.0
    ceiling_kwh: float = math.inf
    charge_kw: float = math.inf
    discharge_kw: float = math.inf
    efficiency: float = 1.0
    """Round trip; each way loses the square root."""
    wear_cost: float = 0.0
    """Per kWh taken out of storage."""
    modes: frozenset[Mode] = frozenset(Mode) - {Mode.EXPORT}
    power_settable: bool = True
    """Whether it can charge and export at less than full power, to respect a grid limit."""
    usable_share: float = 1.0
    """The real capacity over the stated one."""
    taper: tuple[tuple[float, float], ...] = ()
    """Rising levels, each with the most kW that it takes from there on. At 0 it is full."""

    def __post_init__(self) -> None:
        if not 0 < self.capacity_kwh < math.inf:
            raise ValueError("the capacity must be above 0")
        if not 0 <= self.reserve_kwh <= self.top_kwh:
            raise ValueError("the reserve must lie between 0 and the ceiling")
        if not (self.charge_kw > 0 and self.discharge_kw > 0):
            raise ValueError("the power must be above 0")
        if not 0 < self.efficiency <= 1:
            raise ValueError("the efficiency must be above 0 and at most 1")
        if not 0 <= self.wear_cost < math.inf:
            raise ValueError("the wear cost must be 0 or more")
        if not 0 < self.usable_share < math.inf:
            raise ValueError("the usable share must be above 0")
        levels = [level for level, _ in self.taper]
        if levels != sorted(set(levels)) or not all(min(step) >= 0 for step in self.taper):
            raise ValueError("the taper's levels must rise, and nothing in it may be below 0")
        if NORMAL_MODE not in self.modes:
            raise ValueError("the modes must include the normal one, discharge")

    def without_ceiling(self) -> Battery:
        """Return it as it is during a full charge."""
        return replace(self, ceiling_kwh=self.capacity_kwh)

    @cached_property
    def top_kwh(self) -> float:
        """The highest level to charge to."""
        return min(self.capacity_kwh, self.ceiling_kwh)

    @cached_property
    def one_way(self) -> float:
        """The efficiency of charging alone, or of discharging alone."""
        return math.sqrt(self.efficiency)

    @cached_property
    def level_per_kwh_in(self) -> float:
        """How far the level rises with each kWh charged."""
        return self.one_way / self.usable_share

    @cached_property
    def kwh_out_per_level(self) -> float:
        """The kWh delivered for each that the level falls."""
        return self.one_way * self.usable_share

    @cached_property
    def full_kwh(self) -> float:
        """The level at which charging stops: at the ceiling, or sooner by itself."""
        return min([self.top_kwh, *(level for level, kw in self.taper if not kw)])


@dataclass(frozen=True)
class Grid:
    """The connection's limits and terms. Solar beyond a limit is lost."""

    import_limit_kw: float = math.inf
    export_limit_kw: float = math.inf
    inverter_limit_kw: float = math.inf
    """A hybrid inverter's AC limit. Solar beyond it can still charge the battery."""
    curtail: bool = False
    """Whether solar can be held back when that pays."""
    export_solar_only: bool = False
    """Whether the battery must never export what it bought."""
    peak_charges: tuple[PeakCharge, ...] = ()
    can_stop_solar: bool = True
    """With `curtail`: whether the panels can be stopped as well, or only their export."""

    def __post_init__(self) -> None:
        if not (self.import_limit_kw > 0 and self.export_limit_kw >= 0):
            raise ValueError("the import limit must be above 0, and the export limit 0 or more")
        if not self.inverter_limit_kw > 0:
            raise ValueError("the inverter's limit must be above 0")

    @property
    def stops_solar(self) -> bool:
        """Whether the panels are stopped when importing pays."""
        return self.curtail and self.can_stop_solar

    def cost(
        self, drawn_kwh: ArrayLike, hours: ArrayLike, price: ArrayLike, export_price: ArrayLike
    ) -> Floats:
        """Return the bill for each slot's net energy from the grid (negative: into it)."""
        sold = np.minimum(np.negative(drawn_kwh), np.multiply(self.export_limit_kw, hours))
        cost: Floats = np.maximum(drawn_kwh, 0) * price - np.maximum(sold, 0) * export_price
        return cost
