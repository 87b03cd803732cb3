"""From a decision to what is wanted of the battery, and what will do if that cannot be had."""

from dataclasses import dataclass
from typing import Self

from ..engine.battery import NORMAL_MODE, Battery, Mode
from ..engine.choices import RESTING, resting_mode
from ..engine.decision import Decision
from ..engine.reasons import Reason
from ..home.readings import HomeReading
from .command import FORCED_MODES, Command

# Of the capacity. A battery that rests at its reserve is let go only this far above it.
RESERVE_BAND = 0.03

_LIMITS = frozenset({Reason.CAR_CHARGING, Reason.GRID_LIMIT, Reason.EMPTY, Reason.FULL})


@dataclass(frozen=True)
class Wish:
    """What is wanted of the battery now."""

    command: Command
    fallback: Command
    """The normal mode, unless that would feed a car or another battery, or pass the reserve."""
    normal: Command
    level_kwh: float = 0.0
    urgent: bool = True
    """It does not wait for the dwell time."""
    decided: bool = False
    """It follows a decision, and so begins a dwell time. A stopgap does not put the next off."""
    hands_off: bool = False
    """Nothing is to be sent, except to undo our own commands."""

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
        if at_reserve or reading.car_charging or must_rest:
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
        return cls(command, fallback, normal, level, urgent, decided=True)
