"""What the ways of driving a battery have in common."""

from abc import ABC, abstractmethod

from ...engine.battery import Mode
from ..command import Command
from ..config import ControlConfig
from ..writer import Writer


class Driver(ABC):
    """Turns a command into writes. When to do so is the controller's business."""

    undoes_other_modes = True
    """If not, the way from one mode to another leads through the normal one."""
    read_back_seconds = 120.0
    """How long the entities may take to show a command, until they have shown their own pace."""

    def __init__(self, config: ControlConfig, writer: Writer) -> None:
        self._config = config
        self._writer = writer

    @property
    @abstractmethod
    def entity_ids(self) -> set[str]:
        """The entities that it writes to or reads back from, as far as they are known."""

    @property
    def borrowable(self) -> set[str]:
        """The owner's settings that it may replace, and could not put back without their loans."""
        return set()

    @abstractmethod
    async def async_send(self, command: Command) -> None:
        """Send the command, or raise CommandError. It may be cancelled at any step."""

    @abstractmethod
    def read_back(self, mode: Mode) -> bool | None:
        """Return whether the entities show this mode or another one, or None if neither."""
