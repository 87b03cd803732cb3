"""The one interface of all that takes commands.

A device only wishes. Its claims pass the gate, and it commands no more than its shares. Through
this interface it gets the store, notices, the Health view and the diagnostics.
"""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from ..control.gate import Claim, Shares
from ..control.worker import Worker
from ..engine.decision import Decision
from ..engine.inputs import Settings
from ..engine.loads.decision import LoadDecision
from ..engine.override import Imposed
from ..engine.plan import Plan
from ..support.notices import Problem
from ..support.storage import Storable


class Lack(StrEnum):
    """Why there is no plan."""

    STARTING = "starting"
    LEARNING = "learning"
    NO_PRICE = "no_price"
    ERROR = "error"


class Leaving(StrEnum):
    """Why the entry stops."""

    FOR_NOW = "for_now"
    """A reload or a restart."""
    FOR_GOOD = "for_good"
    """It is disabled or removed."""


@dataclass(frozen=True)
class Situation:
    """What the devices form their wishes from."""

    now: float
    control: bool
    by_user: bool = False
    """The owner has just spoken, so nothing waits."""
    leaving: Leaving | None = None
    """These are the last commands. There is no plan then."""
    plan: Plan | None = None
    lack: Lack = Lack.STARTING
    """Why a device may find no plan or decision."""
    decision: Decision | None = None
    load_decisions: Mapping[str, LoadDecision] = field(default_factory=dict)
    override: Imposed | None = None
    settings: Settings | None = None
    """None after an error."""
    level_is_due: bool = False
    """A level that the owner asked for can be met only by charging now."""
    fills_up: bool = False
    """The regular full charge is wanted, so the ceiling does not hold."""
    must_not_discharge: bool = False
    """A load draws that no plan has weighed feeding."""
    testing: bool = False
    dimmed: bool = False
    solar_kw: float | None = None
    grid_kw: float | None = None


@dataclass(frozen=True)
class Outlet:
    """One worker, as the owner knows it."""

    kind: str
    name: str | None
    worker: Worker[Any]
    left_behind: Problem
    """What the owner is told if the entry stops before the device is seen to be handed back."""
    in_use: bool = True
    """Otherwise it exists only to give back what earlier settings borrowed."""


class Device(ABC):
    """Each round calls `claims` and then `follow`. Neither waits."""

    @property
    @abstractmethod
    def outlets(self) -> Sequence[Outlet]:
        """Its workers. Each has its own, so that none waits for another."""

    @property
    @abstractmethod
    def parts(self) -> Mapping[str, Storable]:
        """What outlives a restart, by the name of its part in the store."""

    @property
    def entity_ids(self) -> set[str]:
        """Its own sensors, a change of which calls for `stirred`."""
        return set()

    def stirred(self) -> bool:
        """Look at the sensors. Return whether it is time to decide again."""
        return False

    @abstractmethod
    def claims(self, situation: Situation) -> Iterable[Claim]:
        """Form its wishes."""

    @abstractmethod
    def follow(self, situation: Situation, shares: Shares) -> None:
        """Command what it wished for, as far as the gate allows."""

    @abstractmethod
    def fail_safe(self) -> None:
        """Do what needs no thought, since wishing or following has raised."""

    @abstractmethod
    def problems(self) -> Iterable[Problem]:
        """Return what is wrong now."""

    @abstractmethod
    def describe(self) -> Mapping[str, Any]:
        """Return its part of the diagnostics."""

    async def async_let_go(self, leaving: Leaving, seconds: float) -> None:
        """Hand all back within so many seconds, and send nothing after that."""
        await asyncio.gather(*(it.worker.async_let_go(seconds) for it in self.outlets))
