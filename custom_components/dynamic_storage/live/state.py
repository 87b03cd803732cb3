"""What the coordinator tells entities and actions."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from ..engine.battery import Mode
from ..engine.bill.solar import SolarLimit
from ..engine.decision import Decision
from ..engine.inputs import Moment
from ..engine.loads.decision import LoadDecision, with_loads
from ..engine.loads.load import Load
from ..engine.model import NotEnoughHistoryError
from ..engine.outlook import Outlook
from ..engine.plan import Plan
from ..home.peaks.tracker import Running
from ..home.readings import HomeReading
from ..prices import PriceHealth, Prices
from .override import Override
from .peak_warning import PeakRaise
from .planner import Planned


class Status(StrEnum):
    """Why there is a decision or none, and who acts on it."""

    STARTING = "starting"
    LEARNING = "learning"
    ADVISING = "advising"
    CONTROLLING = "controlling"
    OVERRIDE = "override"
    TESTING = "testing"
    NO_PRICE = "no_price"
    NO_LEVEL = "no_level"
    COMMAND_FAILED = "command_failed"
    ERROR = "error"
    STOPPED = "stopped"


@dataclass(frozen=True)
class Decided:
    """A planned decision, with all that it takes to repeat it."""

    planned: Planned
    moment: Moment
    previous: Decision | None
    decision: Decision
    before_loads: Moment | None
    loads: Mapping[str, LoadDecision]


@dataclass(frozen=True)
class State:
    """All that is known at one instant."""

    now: float
    status: Status
    prices: Prices
    price_health: PriceHealth
    price: float | None
    """The price now, if it can be trusted."""
    reading: HomeReading
    running: Running = field(default_factory=Running)
    """The peak charges' intervals."""
    bought_kwh: float = math.inf
    loads: tuple[Load, ...] = ()
    load_decisions: Mapping[str, LoadDecision] = field(default_factory=dict)
    decision: Decision | None = None
    """None leaves the battery in its normal mode."""
    plan: Plan | None = None
    outlook: Outlook | None = None
    override: Override | None = None
    peak_hours: frozenset[int] | None = None
    learning: NotEnoughHistoryError | None = None
    peak_raise: PeakRaise | None = None
    last_planned: Decided | None = None
    last_imposed: Decision | None = None
    """The override's. The engine needs the last decision in order to hold still."""

    @property
    def mode(self) -> Mode | None:
        """The decision's mode."""
        return self.decision.mode if self.decision else None

    @property
    def solar_limit(self) -> SolarLimit | None:
        """How far it pays to hold solar back now, whether or not that can be done."""
        return self.plan.solar_limit if self.plan and self.status is not Status.ERROR else None

    @property
    def moment(self) -> Moment | None:
        """The readings as the engine takes them, if there is a level."""
        if self.reading.level_kwh is None:
            return None
        moment = self.moment_at(self.reading.level_kwh)
        return with_loads(moment, self.load_decisions) if self.load_decisions else moment

    def moment_at(self, level_kwh: float) -> Moment:
        """Return the other readings with this level."""
        home = self.reading
        return Moment(
            self.now,
            level_kwh,
            home.sunlit_load_kw,
            home.car_charging,
            interval_kwh=self.running.interval_kwh,
            lasting_load_kw=self.running.lasting_load_kw,
            lag_seconds=self.running.lag_seconds,
            bought_kwh=self.bought_kwh,
            loads=self.loads,
            unplanned_load=home.unplanned_load,
        )
