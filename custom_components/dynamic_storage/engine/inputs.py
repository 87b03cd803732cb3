"""What the engine is told: settings, what is known so far, and the state of the moment."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from enum import StrEnum

from .battery import Battery, Grid
from .bill.spans import Spans
from .clock import Clock
from .loads.load import Load
from .series import HOUR, Series

SLOT_LENGTHS = (300, 900, 1800, 3600)


class Strategy(StrEnum):
    """A price model for the one planner."""

    ADAPTIVE = "adaptive"
    DETA_I = "deta_i"
    DETA_P = "deta_p"
    DETA = "deta"
    YESTERDAY = "yesterday"
    MEAN_PROFILE = "mean_profile"
    FORECAST = "forecast"
    SELF_CONSUMPTION = "self_consumption"


DEFAULT_STRATEGY = Strategy.ADAPTIVE
# The others are baselines, for the backtest alone.
LIVE_STRATEGIES = (Strategy.ADAPTIVE, Strategy.DETA_I, Strategy.DETA_P, Strategy.DETA)


@dataclass(frozen=True)
class Settings:
    """All that stays the same from one plan to the next."""

    battery: Battery
    grid: Grid = field(default_factory=Grid)
    clock: Clock = field(default_factory=Clock)
    slot_seconds: int = HOUR
    strategy: Strategy = DEFAULT_STRATEGY
    training_days: int = 28
    peak_percentile: float | None = None
    """Where `deta_i` splits the hourly mean prices, from 0 to 100; None is their mean."""

    def __post_init__(self) -> None:
        if self.slot_seconds not in SLOT_LENGTHS:
            raise ValueError("slots must last 5, 15, 30 or 60 minutes")
        if self.training_days < 1:
            raise ValueError("the training window must be at least one day")
        if self.peak_percentile is not None and not 0 <= self.peak_percentile <= 100:
            raise ValueError("the peak percentile must lie between 0 and 100")


@dataclass(frozen=True)
class Goal:
    """A level that the battery must have at an instant, whatever that costs."""

    level_kwh: float
    at: int
    balancing: bool = False
    """Whether it is the regular full charge, and not a level that the owner asked for."""


@dataclass(frozen=True)
class Snapshot:
    """What is known at one instant. Series may have any slot length, and gaps."""

    now: float
    price: Series
    """Paid per kWh: the past, the current slot, and what is published and binding."""
    export_price: Series = field(default_factory=Series)
    """Earned per kWh, over the same time; nothing where it is missing."""
    hint: Series = field(default_factory=Series)
    """A forecast of `price` that is not binding. Its past is its record."""
    load: Series = field(default_factory=Series)
    """The house's mean kW, without the battery. Only slots that have ended are read."""
    solar: Series = field(default_factory=Series)
    solar_forecast: Series = field(default_factory=Series)
    """Mean kW expected by an outside service. Its past is its record."""
    load_is_known: bool = False
    """The paper's assumption: `load` and `solar` hold the future too."""
    goals: tuple[Goal, ...] = ()
    imported: Series = field(default_factory=Series)
    """Mean kW from the grid in the intervals that have ended, as peak charges meter it."""
    level_kwh: float | None = None
    """Only the choice of a peak cap needs it."""
    temperature: Series = field(default_factory=Series)
    """Outdoors, in °C: the past, and the forecast."""
    loads: tuple[Load, ...] = ()
    """Those that wait or run now. They are not in `load`."""
    scheduled: Series = field(default_factory=Series)
    """The mean kW that such loads have drawn."""
    spans: Spans = field(default_factory=Spans)
    """Changes to `price` that hold for once, whether it is published or not."""
    export_spans: Spans = field(default_factory=Spans)


@dataclass(frozen=True)
class Moment:
    """The live readings that a decision answers to."""

    now: float
    level_kwh: float
    net_load_kw: float | None = None
    """The house's draw now, car included, less solar. Grid limits need it."""
    car_charging: bool = False
    interval_kwh: tuple[float, ...] = ()
    """For each peak charge, what its running interval has imported so far. Empty if unknown."""
    bought_kwh: float = math.inf
    """How much of the level above the reserve came from the grid."""
    loads: tuple[Load, ...] = ()
    """The planned loads, as far as they have got."""
    scheduled_kw: float = 0.0
    """What they are told to draw."""
    lag_seconds: float = 0.0
    """How long a command may take to show at the meter."""
    lasting_load_kw: float | None = None
    """As `net_load_kw`, without the planned loads and what has been on for a minute or two."""
    gated: bool = False
    """Whether a gate keeps the running budgets, so that a charge or a run is only a wish."""
    yielding_kw: float = 0.0
    """The part of `scheduled_kw` that the gate cuts before a battery need cover it."""
    unplanned_load: bool = False
    """A scheduled load draws though no plan has it run."""

    @property
    def must_not_discharge(self) -> bool:
        """Whether something draws that no plan has weighed feeding from the battery."""
        return self.car_charging or self.unplanned_load
