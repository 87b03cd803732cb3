"""The home's history as it is kept."""

from dataclasses import dataclass, field
from typing import Any

from ..engine.encoding import Versioned
from ..support.packing import Packed


@dataclass(frozen=True)
class StoredScheduled:
    """The scheduled loads' power."""

    meters: list[str] | None = None
    """The sensors whose history has been taken out of the house's."""
    kw: Packed = field(default_factory=Packed)


@dataclass(frozen=True)
class StoredCurtailment:
    """What is known of solar that was held back."""

    levels: Packed
    solar: Packed
    limits: Packed = field(default_factory=Packed)


@dataclass(frozen=True)
class StoredHome(Versioned):
    """Load and solar."""

    sensors: Any
    history_days: int
    complete_until: int
    load: Packed
    solar: Packed
    solar_forecast: Packed
    scheduled: StoredScheduled | None = None
    curtailment: StoredCurtailment | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.complete_until, int):
            raise ValueError("the history's end is no instant")
