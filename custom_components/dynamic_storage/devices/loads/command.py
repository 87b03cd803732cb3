"""What a load is told. Its normal mode is being free to run."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Final

from ...control.device import Aim


class LoadMode(StrEnum):
    """An appliance has two of them: it waits, or it is started."""

    FREE = "free"
    LIMITED = "limited"
    PAUSED = "paused"


@dataclass(frozen=True)
class LoadCommand:
    """A mode, and the current that goes with a limit."""

    mode: LoadMode
    amps: int | None = None

    @property
    def is_normal(self) -> bool:
        """Whether the load may run as its owner has set it."""
        return self.mode is LoadMode.FREE


FREE: Final = LoadCommand(LoadMode.FREE)
PAUSED: Final = LoadCommand(LoadMode.PAUSED)
HANDS_OFF: Final = Aim(FREE, FREE, FREE, hands_off=True)


def at_amps(amps: int | None) -> LoadCommand:
    """Return the command to run at a current. None is the owner's."""
    return LoadCommand(LoadMode.LIMITED, amps) if amps else FREE


def aim_at(command: LoadCommand) -> Aim[LoadCommand]:
    """Return the aim for a command. It is sent even if the load seems to be free already.

    A cut that cannot be had gives way to a pause, and never to more.
    """
    fallback = FREE if command.is_normal else PAUSED
    return Aim(command, fallback, FREE, decided=True, normal_is_safe=False)


@dataclass(frozen=True)
class LoadPacing:
    """The limits on switching are part of the decision, so nothing waits here."""

    repeat: float = 0
    """Seconds between starts of a load that may not have heard."""

    def dwell_seconds(self, command: LoadCommand) -> float:
        """Return 0."""
        return 0

    def ends_at_once(self, command: LoadCommand) -> bool:
        """Return True."""
        return True

    def repeat_seconds(self, command: LoadCommand) -> float:
        """Return how often a command is sent again, or 0."""
        return 0 if command == PAUSED else self.repeat

    def revision(self, sent: LoadCommand, wanted: LoadCommand, age: float) -> LoadCommand | None:
        """Return the command with another current."""
        return None if wanted == sent else wanted

    def may_stall(self, command: LoadCommand, aim: Aim[LoadCommand]) -> bool:
        """A car that takes nothing for now begins by itself when it will."""
        return True
