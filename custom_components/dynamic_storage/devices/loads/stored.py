"""What a restart keeps of a load."""

import math
from dataclasses import dataclass, field
from datetime import time

from ...engine.encoding import Versioned


@dataclass
class Run:
    """From plugging in, arming or the last deadline, to the end."""

    began: int
    deadline: int
    kwh: float = 0.0
    seconds: float = 0.0
    """For which it was on."""
    by_hand: bool = False
    lasts: int | None = None
    needs_kwh: float | None = None
    """An appliance's figures, where the action gave others than the usual."""
    interrupted: bool = False
    """A car that was paused while it drew well, and has not drawn since. It cannot be full."""
    was_content: bool = False
    """It has refused power that it was offered, so it may not want all of its amount."""
    was_seen: bool = False
    """The house's meter has moved with it."""

    def __post_init__(self) -> None:
        figures = (self.began, self.deadline, self.kwh, self.seconds, self.lasts, self.needs_kwh)
        if not all(0 <= (it or 0) < math.inf for it in figures):
            raise ValueError("an impossible number in a load's run")


@dataclass(frozen=True)
class StoredAccount:
    """The savings, and the energy of the present run."""

    saved: tuple[float, float]
    """By the earlier runs, and by this one."""
    since: int
    waited: bool
    kwh: list[tuple[int, float]]
    currency: str | None = None
    earlier: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Level:
    """A car's level, as its sensor last showed it."""

    percent: float
    at_kwh: float
    """What the run had delivered by then."""
    doubted: bool = False
    """It may be from before the trip."""


@dataclass(frozen=True, kw_only=True)
class StoredLoad(Versioned):
    """Of both kinds."""

    run: Run | None
    at: float | None
    at_once: bool
    skipped: bool
    ready_by: time
    account: StoredAccount


@dataclass(frozen=True, kw_only=True)
class StoredFlexible(StoredLoad):
    """Of a car or a heater."""

    meter: tuple[float, float] | None
    """Its reading, and when that was."""
    share_of_power: float
    switched: tuple[bool, float] | None
    """Whether it is paused, and since when it is that or runs."""
    amps_set_at: float = 0.0
    level: Level | None = None
    phases: float | None = None
    phases_are_sure: bool = False
    plug_hidden: bool = False


@dataclass(frozen=True, kw_only=True)
class StoredAppliance(StoredLoad):
    """Of an appliance."""

    spent: bool
    by_action: bool
    seen: bool
    drew: bool = False
