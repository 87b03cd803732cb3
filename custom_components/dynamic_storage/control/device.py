"""What the sending machinery needs to know of a device, be it a battery, a charger or solar."""

from dataclasses import KW_ONLY, dataclass
from enum import StrEnum
from typing import Protocol


class Instruction(Protocol):
    """A command to some device: a frozen dataclass of JSON types."""

    @property
    def mode(self) -> StrEnum:
        """Commands of one mode differ only in their figures."""

    @property
    def is_normal(self) -> bool:
        """Whether this leaves the device to itself. It is the one that is owed."""


@dataclass(frozen=True)
class Aim[C: Instruction]:
    """What is wanted of a device now."""

    command: C
    fallback: C
    """What will do while the command cannot be had."""
    normal: C
    _: KW_ONLY
    urgent: bool = True
    """It does not wait for the dwell time."""
    decided: bool = False
    """It follows a decision, and so begins a dwell time. A stopgap does not put the next off."""
    hands_off: bool = False
    """Nothing is to be sent, except to undo our own commands."""
    normal_is_safe: bool = True
    """Otherwise it is never fallen back on: a charger that is set free may trip the fuse."""


class Pacing[C: Instruction](Protocol):
    """How often a device may be told, and has to be."""

    def dwell_seconds(self, command: C) -> float:
        """Return how long after a command another mode waits, unless it is urgent."""

    def ends_at_once(self, command: C) -> bool:
        """Tell whether a command gives way during its dwell time too."""

    def repeat_seconds(self, command: C) -> float:
        """Return how often a command is sent again, or 0."""

    def revision(self, sent: C, wanted: C, age: float) -> C | None:
        """Return what to send in place of a command of the same mode, or None if it serves."""

    def may_stall(self, command: C, aim: Aim[C]) -> bool:
        """Tell whether a command that has no effect for now can be left in place."""
