"""What the witnesses say of a command, for any device. No I/O and no clock."""

import math
from collections import deque
from dataclasses import dataclass, field
from enum import StrEnum
from statistics import median

# How long a command may be on its way.
LATE_SECONDS = 5 * 60
PATIENCE_SECONDS = 120
PATIENCE_GROWTH = 3
MOST_PATIENCE_SECONDS = 20 * 60


class Witness(StrEnum):
    """What can show a command."""

    ENTITIES = "entities"
    BATTERY = "battery"
    """The device itself: its power where there is a sensor, else a battery's level."""


@dataclass(frozen=True)
class Verdict:
    """What the witnesses say of the last command."""

    agreeing: frozenset[Witness] = frozenset()
    disagreeing: frozenset[Witness] = frozenset()
    overdue: Witness | None = None
    """One that has disagreed for longer than its pace explains."""
    excused: bool = False
    in_contact: bool = True

    @property
    def seen(self) -> bool:
        """Whether the command is done."""
        return bool(self.agreeing) and not self.disagreeing

    @property
    def obeying(self) -> bool:
        """Whether the battery itself shows it. Entities may only echo what was written."""
        return Witness.BATTERY in self.agreeing

    @property
    def doubtful(self) -> bool:
        """Whether nothing speaks for the command, though something should."""
        return not self.agreeing and (bool(self.disagreeing) or not self.in_contact)


@dataclass
class Testimony:
    """One witness's word on the present command, and how slow it was on earlier ones."""

    delays: deque[float] = field(default_factory=lambda: deque(maxlen=5))
    word: bool | None = None
    has_agreed: bool = False
    against_since: float = math.inf
    heard_at: float = -math.inf

    def restart(self) -> None:
        """Begin to listen for another command."""
        self.word, self.has_agreed, self.against_since = None, False, math.inf
        self.heard_at = -math.inf

    def hear(self, word: bool | None, at: float, since: float) -> None:
        """Take a word that was said at one time, on a command delivered at the other."""
        if word and not self.has_agreed and self.against_since < math.inf:
            self.delays.append(max(at - since, 0))
        # The first report after a command speaks for all the time since.
        began = since if self.heard_at <= since else at
        self.against_since = min(self.against_since, began) if word is False else math.inf
        self.word, self.heard_at, self.has_agreed = word, at, self.has_agreed or bool(word)

    def overdue(self, least: float, attempts: int) -> bool:
        """Tell whether it has disagreed for longer than its pace explains."""
        patience = max(least, 2 * median(self.delays or [0])) * PATIENCE_GROWTH ** min(attempts, 3)
        return self.heard_at - self.against_since >= max(
            min(patience, MOST_PATIENCE_SECONDS), least
        )
