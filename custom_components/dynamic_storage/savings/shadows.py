"""The real battery as measured, and the imagined batteries that it is compared with."""

import math
from dataclasses import dataclass, replace

from ..engine.battery import NORMAL_MODE, Battery, Mode
from ..engine.bill.intervals import Intervals
from ..engine.bill.solar import SolarLimit, metered
from ..engine.decision import Decision, decide
from ..engine.inputs import Moment, Settings
from ..engine.ledger import Use
from ..engine.physics import drawn_kwh, self_consume
from ..engine.plan import Plan
from ..engine.series import HOUR
from ..engine.simulation import run_slot

# Shares of the capacity. Level sensors move in whole percent, and minutes late.
READING_LAG = 0.05
NEAR_LIMIT = 0.02
SLOWEST_READING_HOURS = 0.5


@dataclass(frozen=True)
class Step:
    """What was measured between two ticks."""

    start: float
    end: float
    net_kwh: float
    grid_kwh: float | None
    level_kwh: float
    modes: frozenset[Mode]
    """Every mode that the battery may have been in."""
    car_charging: bool
    solar_kwh: float = 0.0
    """What the panels could have given; it is in `net_kwh`."""
    curtailed_kwh: float = 0.0
    """The part of it that was held back for its price, which no reference does."""
    scheduled_kwh: float = 0.0
    """What the flexible loads took; it is in `net_kwh`."""

    @property
    def middle(self) -> float:
        """The instant whose price it is billed at."""
        return (self.start + self.end) / 2

    @property
    def hours(self) -> float:
        """The step's length."""
        return (self.end - self.start) / HOUR


@dataclass
class Measured:
    """The real battery, beside a shadow that stays on plain self-consumption."""

    level_kwh: float
    shadow_kwh: float

    def is_plausible(self, step: Step, battery: Battery) -> bool:
        """Tell whether the battery could have reached the level; if not, its sensor jumped."""
        hours = step.hours + SLOWEST_READING_HOURS
        reach = max(battery.charge_kw, battery.discharge_kw) * hours
        return abs(step.level_kwh - self.level_kwh) <= reach + READING_LAG * battery.capacity_kwh

    def skip_to(self, level_kwh: float, battery: Battery) -> None:
        """Move both batteries alike over a moment that was not observed."""
        shadow = level_kwh - (self.level_kwh - self.shadow_kwh)
        lowest, highest = min(battery.reserve_kwh, level_kwh), max(battery.top_kwh, level_kwh)
        self.level_kwh, self.shadow_kwh = level_kwh, min(max(shadow, lowest), highest)

    def advance(self, step: Step, settings: Settings) -> tuple[Use, Use]:
        """Return what the real battery and the shadow did.

        In normal mode the real battery is itself plain self-consumption, so the shadow copies
        it while both have room. Errors of the sensors and of the set efficiency then cancel.
        """
        battery, real = settings.battery, self._measure(step, settings)
        extra = self.level_kwh - self.shadow_kwh
        self.level_kwh += real.stored_kwh
        normal = step.modes == {NORMAL_MODE} and not step.curtailed_kwh
        levels = (self.level_kwh, self.level_kwh - extra)
        room = (
            min(levels) - battery.reserve_kwh if step.net_kwh > 0 else battery.top_kwh - max(levels)
        )
        if normal and (extra == 0 or room > NEAR_LIMIT * battery.capacity_kwh):
            self.shadow_kwh = self.level_kwh - extra
            return real, real
        before = self.shadow_kwh
        self.shadow_kwh = _self_consumed(settings, step, before)
        if normal and extra * (self.level_kwh - self.shadow_kwh) < 0:
            self.shadow_kwh = self.level_kwh  # One has caught up with the other.
        return real, use(settings, step, before, self.shadow_kwh)

    def _measure(self, step: Step, settings: Settings) -> Use:
        """Follow the level's readings no faster than the battery can have moved.

        Taken as they come, their jumps would look like trade with the grid.
        """
        battery, net_kwh = settings.battery, step.net_kwh + step.curtailed_kwh
        most_in, most_out = battery.charge_kw * step.hours, battery.discharge_kw * step.hours
        if Mode.CHARGE not in step.modes:
            most_in = min(most_in, max(-step.net_kwh, 0.0))
        if Mode.EXPORT not in step.modes:
            most_out = min(most_out, max(net_kwh, 0.0))
        change = step.level_kwh - self.level_kwh
        moved = min(
            max(change, -most_out / battery.kwh_out_per_level), most_in * battery.level_per_kwh_in
        )
        # Beyond the readings' lag, a rise was bought and a fall was lost.
        lag = READING_LAG * battery.capacity_kwh
        moved = max(moved, change - lag)
        lost = max(moved - change - lag, 0.0)
        lit = replace(step, net_kwh=net_kwh, solar_kwh=step.solar_kwh - step.curtailed_kwh)
        real = use(settings, lit, 0.0, moved)
        drawn = real.drawn_kwh if step.grid_kwh is None else step.grid_kwh
        return replace(real, drawn_kwh=drawn, stored_kwh=moved - lost)


@dataclass
class Imagined:
    """Two shadows on the measured load: one follows the plan, one stays on self-consumption."""

    level_kwh: float
    shadow_kwh: float
    decision: Decision | None = None
    bought_kwh: float = math.inf
    intervals: Intervals | None = None

    def advance(self, step: Step, settings: Settings, plan: Plan | None) -> tuple[Use, Use]:
        """Return what each of the two did. Without a plan both stay in normal mode."""
        planned, plain, limit = self.level_kwh, self.shadow_kwh, SolarLimit.NONE
        self.shadow_kwh = _self_consumed(settings, step, plain)
        if plan is None or plan.end <= step.start:
            self.level_kwh = _self_consumed(settings, step, planned)
            self.decision = self.intervals = None
        else:
            limit = plan.planned_limit
            self._follow(step, settings.battery, plan, limit)
        return (
            use(settings, step, planned, self.level_kwh, limit),
            use(settings, step, plain, self.shadow_kwh),
        )

    def _follow(self, step: Step, battery: Battery, plan: Plan, limit: SolarLimit) -> None:
        def choose(moment: Moment, previous: Decision | None) -> Decision:
            return decide(plan, replace(moment, car_charging=step.car_charging), previous)

        grid = plan.settings.grid
        if grid.peak_charges:
            self.intervals = self.intervals or Intervals(plan.settings, step.start)
        stopped = step.solar_kwh if limit is SolarLimit.OFF else 0.0
        result = run_slot(
            battery,
            grid if limit is SolarLimit.NONE else replace(grid, export_limit_kw=0),
            choose,
            round(step.start),
            round(step.end),
            self.level_kwh,
            step.net_kwh + stopped,
            self.decision,
            solar_kwh=step.solar_kwh - stopped,
            intervals=self.intervals,
            bought_kwh=self.bought_kwh,
        )
        self.level_kwh, self.decision = result.level_kwh, result.last
        self.bought_kwh = result.bought_kwh


def use(
    settings: Settings,
    step: Step,
    before: float = 0.0,
    after: float = 0.0,
    limit: SolarLimit = SolarLimit.NONE,
) -> Use:
    """Return what a home does whose battery goes from one level to another."""
    taken, load = drawn_kwh(settings.battery, 0, before, after), step.net_kwh + step.solar_kwh
    # The ledger applies the export limit, to the slot as a whole.
    grid = replace(settings.grid, export_limit_kw=math.inf)
    drawn, _ = metered(grid, load, step.solar_kwh, taken, step.hours, limit)
    return Use(float(drawn), after - before, max(before - after, 0.0))


def _self_consumed(settings: Settings, step: Step, level_kwh: float) -> float:
    passed = settings.grid.inverter_limit_kw * step.hours - step.solar_kwh
    return self_consume(settings.battery, level_kwh, min(step.net_kwh, passed), step.hours)
