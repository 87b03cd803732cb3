"""What goes into the gate, and what comes out. Powers are kW, positive from the grid."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from enum import IntEnum, StrEnum
from typing import Self

from .cap import Cap

ROUNDING_KW = 1e-6


class Rank(IntEnum):
    """Who is served first. What a deadline needs comes straight after FIXED."""

    FIXED = 0
    """It cannot be stopped or reached, or it is in the owner's hands. The others make room."""
    APPLIANCE = 1
    SOLAR = 2
    """Solar that is stopped counts as a load."""
    LOAD = 3
    STORE = 4


class Bound(StrEnum):
    """Why a device gets less than it wished for."""

    IMPORT_LIMIT = "import_limit"
    EXPORT_LIMIT = "export_limit"
    DIMMED = "dimmed"
    PEAK_CAP = "peak_cap"


@dataclass(frozen=True)
class Claim:
    """What a device wishes to draw."""

    key: str
    rank: Rank
    wanted_kw: float
    """Below zero it wishes to export."""
    _: KW_ONLY
    least_kw: float | None = None
    """The lowest power that can be set. None if it is only on or off."""
    step_kw: float = 0.0
    """Powers from `least_kw` up can be set in these steps; 0 is stepless."""
    told_kw: float = 0.0
    """What the command that stands allows it."""
    drawn_kw: float = 0.0
    needed_kw: float = 0.0
    """The mean power for which a deadline or the owner's word passes the cap now."""
    due_kw: float = 0.0
    """The mean power from now to its deadline. It only serves to foretell a new peak."""
    deadline: float = math.inf
    gives_kw: float = 0.0
    """What it would supply to others, unasked. A cap counts on that, and a fuse never does."""
    standby_kw: float = 0.0
    """What it could supply if it were called on."""
    may_raise: bool = True
    """Whether the command that stands is old enough to be replaced by a higher one."""
    burst_seconds: float | None = None
    """Too strong for the cap, it may run in bursts of at least this length. None is never."""

    @classmethod
    def fixed(cls, key: str, kw: float) -> Self:
        """Return the claim of a device that will draw this whatever it is told."""
        return cls(key, Rank.FIXED, kw, drawn_kw=kw)

    @property
    def lowest_kw(self) -> float:
        """The lowest power at which it runs."""
        full_kw = abs(self.wanted_kw)
        return full_kw if self.least_kw is None else min(self.least_kw, full_kw)

    def at_most(self, kw: float) -> float:
        """Return the highest power up to this one that it wants and can be set to, or 0."""
        if kw + ROUNDING_KW >= abs(self.wanted_kw):
            return abs(self.wanted_kw)
        above_kw = kw + ROUNDING_KW - self.lowest_kw
        if above_kw < 0:
            return 0.0
        if not self.step_kw:
            return max(kw, self.lowest_kw)
        return round(self.lowest_kw + above_kw // self.step_kw * self.step_kw, 6)

    def at_least(self, kw: float) -> float:
        """Return the lowest power from this one up that it can be set to, or all that it wants."""
        return self.at_most(max(kw + self.step_kw - 2 * ROUNDING_KW, kw, self.lowest_kw))


@dataclass(frozen=True)
class Limits:
    """What binds now."""

    import_kw: float = math.inf
    export_kw: float = math.inf
    dimmed_kw: float = math.inf
    """What the devices may take from the grid together. The house does not count."""
    caps: tuple[Cap, ...] = ()


@dataclass(frozen=True)
class Use:
    """What the house draws less solar, without the devices that claim."""

    now_kw: float
    lasting_kw: float
    """Without what has only just come on, and may be a kettle."""
    highest_kw: float
    """Of the last minutes. A device is raised only into room that has been there all that time."""


@dataclass(frozen=True)
class Share:
    """What a device may draw, or export."""

    kw: float
    bound: Bound | None = None
    """None if it gets all that it wished for."""
    passes_cap: bool = False
    review_seconds: float = math.inf
    """When the answer will change, even if no reading does."""
    still_seconds: float = 0.0
    """For how long it will not be raised, since it has just been cut."""

    def aged(self, seconds: float) -> Self:
        """Return it as it stands so much later."""
        if self.review_seconds == math.inf and not self.still_seconds:
            return self
        return replace(
            self,
            review_seconds=self.review_seconds - seconds,
            still_seconds=max(self.still_seconds - seconds, 0),
        )


@dataclass(frozen=True)
class Shares:
    """The gate's answer."""

    by_key: Mapping[str, Share] = field(default_factory=dict)
    overrun: Bound | None = None
    """A limit that is passed though all yield that can, so that only a battery can keep it."""

    def aged(self, seconds: float) -> Self:
        """Return the answer as it stands so much later."""
        return replace(self, by_key={key: it.aged(seconds) for key, it in self.by_key.items()})

    def of(self, key: str) -> Share:
        """Return a claim's share. Without an answer there is nothing to be had."""
        return self.by_key.get(key, Share(0.0, Bound.IMPORT_LIMIT))

    @property
    def review_seconds(self) -> float:
        """When the first share will change by itself."""
        return min((it.review_seconds for it in self.by_key.values()), default=math.inf)
