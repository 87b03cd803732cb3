"""What a load wishes for, and the terms in which its status says why."""

from dataclasses import KW_ONLY, dataclass
from enum import StrEnum
from typing import Self

from ...engine.loads.decision import LoadDecision, LoadReason
from ..device import Lack
from .command import LoadCommand


class LoadStatus(StrEnum):
    """What a load is doing."""

    IDLE = "idle"
    WAITING = "waiting"
    RUNNING = "running"
    LATE = "late"
    DONE = "done"
    SKIPPED = "skipped"
    FREE = "free"
    FAILED = "failed"


class Cause(StrEnum):
    """The reasons that do not come from a plan."""

    UNPLUGGED = "unplugged"
    AWAY = "away"
    PLUG_LOST = "plug_lost"
    NOT_ARMED = "not_armed"
    STARTING = "starting"
    BY_HAND = "by_hand"
    FULL = "full"
    NOT_TAKING = "not_taking"
    SKIPPED = "skipped"
    CONTROL_OFF = "control_off"
    NO_PRICE = "no_price"
    NO_LEVEL = "no_level"
    CHECKING_LEVEL = "checking_level"
    LEARNING = "learning"
    ERROR = "error"
    COMMAND_FAILED = "command_failed"
    COMMAND_IGNORED = "command_ignored"


type Reason = LoadReason | Cause

WITHOUT_A_PLAN: dict[Lack, Reason] = {
    Lack.STARTING: LoadReason.NO_PLAN,
    Lack.NO_PRICE: Cause.NO_PRICE,
    Lack.LEARNING: Cause.LEARNING,
    Lack.ERROR: Cause.ERROR,
}


@dataclass(frozen=True)
class Wish:
    """What a load would be told if no limit bound it."""

    command: LoadCommand | None
    """None leaves it to its owner."""
    status: LoadStatus
    reason: Reason
    _: KW_ONLY
    needed_kw: float = 0.0
    """The mean power for which it passes a peak cap."""
    passive: bool = False
    """It runs of its own accord, so nothing is sent unless the gate cuts it."""

    @classmethod
    def decided(cls, command: LoadCommand, decision: LoadDecision) -> Self:
        """Return the wish that carries a decision out."""
        status = LoadStatus.RUNNING if decision.run else LoadStatus.WAITING
        if decision.reason is LoadReason.TOO_LATE:
            status = LoadStatus.LATE
        return cls(command, status, decision.reason, needed_kw=decision.needed_kw)
