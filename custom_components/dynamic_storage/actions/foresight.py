"""Where a charge will end, and what the owner's word would come to before it is given."""

import math
from dataclasses import dataclass
from statistics import median

import numpy as np
from homeassistant.util import dt as dt_util

from ..coordinator import DynamicStorageCoordinator
from ..devices.battery.claim import KEY as BATTERIES
from ..devices.loads.loads import AnyLoad
from ..engine.battery import Battery, Mode
from ..engine.choices import FORCED, LEAST_POWER_KW, Decision
from ..engine.goals import SURE_PACE
from ..engine.physics import advance, charged_to, hours_to_charge
from ..engine.series import HOUR
from ..live.goals import LevelByTime, is_reached
from ..live.peak_warning import PeakRaise
from ..live.state import State
from .peak_cost import Demand, peak_raise

# Further ahead, the house's usual load says more than its present one.
PRESENT_SECONDS = HOUR
SAME_KWH = 0.01


@dataclass(frozen=True)
class Course:
    """How far a charge or an export gets in its decision's time, and when it is there."""

    level_kwh: float
    at: float


@dataclass(frozen=True)
class Foreseen:
    """What the owner should know first. All None is nothing to warn of."""

    reach_percent: float | None = None
    """Of a battery that will fall short."""
    late_until: float | None = None
    """When a load will be done that cannot be ready in time."""
    peak: PeakRaise | None = None


def course_of(decision: Decision, coordinator: DynamicStorageCoordinator) -> Course | None:
    """Return the course of a charge or an export, up to a deadline or the gate's next pause."""
    state = coordinator.data
    if decision.mode not in FORCED or (level := state.reading.level_kwh) is None:
        return None
    battery = coordinator.engine_settings(dt_util.utcnow()).battery
    pause_at = state.now + coordinator.steering.shares.of(BATTERIES).review_seconds
    goal = None if state.override else coordinator.goals.level
    until = max(min(decision.slot_end, pause_at, goal.at if goal else math.inf), state.now)
    hours = (until - state.now) / HOUR
    most, spare_hours = advance(
        battery, decision.mode, decision.target_kwh, decision.power_kw, level, 0.0, hours
    )
    unhindered = Course(most, until - HOUR * spare_hours)
    # The inverter or a later cap may stop it sooner, which only the outlook has played through.
    played = _played(decision, state) if until == decision.slot_end else None
    if played is None or played.at <= state.now:
        return unhindered
    reach = median((level, played.level_kwh, most))
    return unhindered if abs(reach - most) <= SAME_KWH else Course(reach, played.at)


def _played(decision: Decision, state: State) -> Course | None:
    """Return where the outlook has the decision's mode end, within the decision's time."""
    slots = state.outlook.slots if state.outlook else ()
    if not any(it.end == decision.slot_end for it in slots):
        return None
    course = None
    for slot in (it for it in slots if state.now < it.end <= decision.slot_end):
        turn = slot.turn
        if slot.mode is decision.mode and turn:
            course = Course(turn.level_kwh, turn.at)
        elif decision.mode in (slot.mode, turn and turn.mode):
            course = Course(slot.level_kwh, slot.end)
    return course


def foresee_goal(coordinator: DynamicStorageCoordinator, goal: LevelByTime) -> float | None:
    """Return the percent that can be reached, if that falls short. An override goes first."""
    state = coordinator.data
    override = state.override
    since = override.until if override and override.mode is not Mode.CHARGE else state.now
    if (level_kwh := state.reading.level_kwh) is None:
        return None
    battery = coordinator.engine_settings(dt_util.utcnow()).battery
    if kw := _charge_kw(coordinator, battery, goal.at):
        level_kwh = float(charged_to(battery, level_kwh, kw, max(goal.at - since, 0) / HOUR))
    if is_reached(goal.percent, level_kwh, battery):
        return None
    return round(100 * level_kwh / battery.capacity_kwh)


def foresee_level(
    coordinator: DynamicStorageCoordinator, goal: LevelByTime, *, by_override: bool
) -> Foreseen:
    """Return what would come of a level by a time, or of an override that charges to it."""
    state = coordinator.data
    if (level_kwh := state.reading.level_kwh) is None:
        return Foreseen()
    battery = coordinator.engine_settings(dt_util.utcnow()).battery
    kw = _charge_kw(coordinator, battery, goal.at)
    target_kwh = battery.capacity_kwh * goal.percent / 100
    hours = hours_to_charge(battery, level_kwh, target_kwh, kw) if kw else 0.0
    is_pressing = HOUR * hours > SURE_PACE * (goal.at - state.now) and not by_override
    until = min(goal.at, state.now + HOUR * hours) if is_pressing else goal.at
    demand = Demand(kw * hours, kw, _house_kw(coordinator, until), until)
    return Foreseen(
        reach_percent=None if by_override else foresee_goal(coordinator, goal),
        peak=peak_raise(coordinator, demand),
    )


def foresee_now(coordinator: DynamicStorageCoordinator, load: AnyLoad) -> Foreseen:
    """Return what would come of running a load at once."""
    now, limits = coordinator.data.now, coordinator.steering.limits
    house_kw = _house_kw(coordinator, now)
    kw = min(load.power_kw, limits.import_kw - house_kw, limits.dimmed_kw)
    if not load.run or kw <= 0:
        return Foreseen()
    # One that lacks nothing is set free, and may take anything.
    kwh = load.missing_kwh or kw
    until = now + HOUR * kwh / kw
    is_late = bool(load.missing_kwh) and until > load.run.deadline
    return Foreseen(
        late_until=until if is_late else None,
        peak=peak_raise(coordinator, Demand(kwh, kw, house_kw, until)),
    )


def _charge_kw(coordinator: DynamicStorageCoordinator, battery: Battery, until: float) -> float:
    """Return the most that the limits leave. A peak cap gives way to the owner's word."""
    limits = coordinator.steering.limits
    house_kw = _house_kw(coordinator, until)
    kw = min(battery.charge_kw, limits.import_kw - house_kw, limits.dimmed_kw - min(house_kw, 0))
    least_kw = LEAST_POWER_KW if battery.power_settable else battery.charge_kw
    return kw if kw >= least_kw else 0.0


def _house_kw(coordinator: DynamicStorageCoordinator, until: float) -> float:
    """Return the house's mean load less solar, from now until then."""
    state = coordinator.data
    if state.plan is None or until - state.now <= PRESENT_SECONDS:
        return coordinator.steering.use.lasting_kw
    scenarios = state.plan.scenarios
    steps = scenarios.steps.edges[:-1] < until
    return float(np.sum(scenarios.home.net_kwh.mean[steps]) / scenarios.steps.hours[steps].sum())
