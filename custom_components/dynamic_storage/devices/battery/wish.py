"""From a decision to what is wanted of the battery, and what will do if that cannot be had."""

from dataclasses import dataclass
from typing import Self

from ...control.command import FORCED_MODES, Command, revision
from ...control.config import ControlConfig
from ...control.device import Aim
from ...engine.battery import NORMAL_MODE, Battery, Mode
from ...engine.choices import RESTING, resting_mode
from ...engine.decision import Decision
from ...engine.reasons import Reason
from ...home.readings import HomeReading

# Of the capacity. A battery that rests at its reserve is let go only this far above it.
RESERVE_BAND = 0.03
POWER_RAISE_SECONDS = 15 * 60

_LIMITS = frozenset(
    {
        Reason.CAR_CHARGING,
        Reason.GRID_LIMIT,
        Reason.EMPTY,
        Reason.FULL,
        Reason.PEAK_CAP,
        Reason.PEAK_SHAVING,
        Reason.OTHER_BATTERY,
    }
)


@dataclass(frozen=True)
class Wish(Aim[Command]):
    """What is wanted of the battery now.

    The fallback is the normal mode, unless that would feed a car or another battery, or pass
    the reserve.
    """

    level_kwh: float = 0.0

    @classmethod
    def release(cls, battery: Battery) -> Self:
        """Return the wish to leave the battery to its owner."""
        normal = Command.build(battery, NORMAL_MODE, 0.0, None)
        return cls(normal, normal, normal, hands_off=True)

    @classmethod
    def of(
        cls,
        decision: Decision | None,
        reading: HomeReading,
        battery: Battery,
        mode: Mode | None,
        *,
        must_rest: bool = False,
        must_not_discharge: bool = False,
    ) -> Self:
        """Return the wish that follows from a decision or none, for a battery now in `mode`."""
        normal = fallback = Command.build(battery, NORMAL_MODE, 0.0, None)
        rest, level = resting_mode(battery.modes), reading.last_level_kwh
        band = RESERVE_BAND * battery.capacity_kwh * (mode in RESTING)
        # Without a decision, nothing would ever end an `idle` that keeps the sun out.
        at_reserve = (
            level is not None
            and 0 < battery.reserve_kwh >= level - band
            and (rest is Mode.HOLD or decision is not None)
        )
        if at_reserve or reading.car_charging or must_not_discharge or must_rest:
            fallback = Command.build(battery, rest, level or battery.reserve_kwh, None)
        if decision is None or level is None:
            return cls(fallback, fallback, normal)
        command = Command.build(battery, decision.mode, decision.target_kwh, decision.power_kw)
        if command.mode not in battery.modes or command.power_kw <= 0:
            command = fallback
        must_stop_draining = not fallback.is_normal or NORMAL_MODE in decision.ended
        urgent = (
            mode in FORCED_MODES
            or must_rest
            or decision.reason in _LIMITS
            or (mode is NORMAL_MODE and must_stop_draining)
        )
        return cls(command, fallback, normal, level, urgent=urgent, decided=True)


@dataclass(frozen=True)
class BatteryPacing:
    """How often a battery at this level is told."""

    config: ControlConfig
    level_kwh: float

    def dwell_seconds(self, command: Command) -> float:
        """Return the minimum dwell, which is the same for all modes."""
        return 60 * self.config.dwell_minutes

    def ends_at_once(self, command: Command) -> bool:
        """No dwell time keeps a charge or an export running."""
        return command.mode in FORCED_MODES

    def repeat_seconds(self, command: Command) -> float:
        """Return how often a command is sent again, or 0."""
        return self.config.repeat_seconds(command.mode)

    def revision(self, sent: Command, wanted: Command, age: float) -> Command | None:
        """Return the command with another power or target, if that is worth sending."""
        may_raise = age >= POWER_RAISE_SECONDS
        return revision(self.config, sent, wanted, self.level_kwh, may_raise=may_raise)

    def may_stall(self, command: Command, aim: Aim[Command]) -> bool:
        """It works again by itself. But under a stalled charge, draining cannot wait."""
        return command.mode is not Mode.CHARGE or aim.fallback.is_normal
