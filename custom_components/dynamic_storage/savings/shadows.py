"""The real battery as measured, and the imagined batteries that it is compared with."""

from dataclasses import dataclass, replace

from ..engine.battery import NORMAL_MODE, Battery, Mode
from ..engine.decision import Decision, decide
from ..engine.inputs import Moment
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

    def advance(self, step: Step, battery: Battery) -> tuple[Use, Use]:
        """Return what the real battery and the shadow did.

        In normal mode the real battery is itself plain self-consumption, so the shadow copies
        it while both have room. Errors of the sensors and of the set efficiency then cancel.
        """
        real = self._measure(step, battery)
        extra = self.level_kwh - self.shadow_kwh
        self.level_kwh += real.stored_kwh
        normal = step.modes == {NORMAL_MODE}
        levels = (self.level_kwh, self.level_kwh - extra)
        room = (
            min(levels) - battery.reserve_kwh if step.net_kwh > 0 else battery.top_kwh - max(levels)
        )
        if normal and (extra == 0 or room > NEAR_LIMIT * battery.capacity_kwh):
            self.shadow_kwh = self.level_kwh - extra
            return real, real
        before = self.shadow_kwh
        self.shadow_kwh = self_consume(battery, before, step.net_kwh, step.hours)
        if normal and extra * (self.level_kwh - self.shadow_kwh) < 0:
            self.shadow_kwh = self.level_kwh  # One has caught up with the other.
        return real, _use(battery, step, before, self.shadow_kwh)

    def _measure(self, step: Step, battery: Battery) -> Use:
        """Follow the level's readings no faster than the battery can have moved.

        Taken as they come, their jumps would look like trade with the grid.
        """
        most_in, most_out = battery.charge_kw * step.hours, battery.discharge_kw * step.hours
        if Mode.CHARGE not in step.modes:
            most_in = min(most_in, max(-step.net_kwh, 0.0))
        if Mode.EXPORT not in step.modes:
            most_out = min(most_out, max(step.net_kwh, 0.0))
        change = step.level_kwh - self.level_kwh
        moved = min(
            max(change, -most_out / battery.kwh_out_per_level), most_in * battery.level_per_kwh_in
        )
        # Beyond the readings' lag, a rise was bought and a fall was lost.
        lag = READING_LAG * battery.capacity_kwh
        moved = max(moved, change - lag)
        lost = max(moved - change - lag, 0.0)
        use = _use(battery, step, 0.0, moved)
        drawn = use.drawn_kwh if step.grid_kwh is None else step.grid_kwh
        return replace(use, drawn_kwh=drawn, stored_kwh=moved - lost)


@dataclass
class Imagined:
    """Two shadows on the measured load: one follows the plan, one stays on self-consumption."""

    level_kwh: float
    shadow_kwh: float
    decision: Decision | None = None

    def advance(self, step: Step, battery: Battery, plan: Plan | None) -> tuple[Use, Use]:
        """Return what each of the two did. Without a plan both stay in normal mode."""
        planned, plain = self.level_kwh, self.shadow_kwh
        self.shadow_kwh = self_consume(battery, plain, step.net_kwh, step.hours)
        if plan is None or plan.end <= step.start:
            self.level_kwh = self_consume(battery, planned, step.net_kwh, step.hours)
            self.decision = None
        else:

            def choose(moment: Moment, previous: Decision | None) -> Decision:
                return decide(plan, replace(moment, car_charging=step.car_charging), previous)

            period = (round(step.start), round(step.end))
            result = run_slot(
                battery, plan.settings.grid, choose, *period, planned, step.net_kwh, self.decision
            )
            self.level_kwh, self.decision = result.level_kwh, result.last
        return (
            _use(battery, step, planned, self.level_kwh),
            _use(battery, step, plain, self.shadow_kwh),
        )


def _use(battery: Battery, step: Step, before: float, after: float) -> Use:
    drawn = float(drawn_kwh(battery, step.net_kwh, before, after))
    return Use(drawn, after - before, max(before - after, 0.0))
