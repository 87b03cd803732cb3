"""What one device owes its owner. The ledger keeps an account for each."""

from dataclasses import dataclass, field
from typing import Any

from ..engine.encoding import Versioned
from .calls import Value

type Shown = dict[str, Any]
"""States by their entity's key in a profile, and attributes by `key@attribute`."""


@dataclass(frozen=True)
class Loan:
    """A setting of the owner's that a mode has replaced."""

    original: Value | None
    ours: tuple[Value, ...] = ()
    """What we wrote lately. A slow entity shows it long after it was given back."""
    returned: bool = False
    entity_id: str = ""
    """As last known. An entity that is added anew has the same one."""
    topic: str = ""
    """Chooses the notices that tell of it."""


@dataclass
class Saved:
    """A setting of the owner's that only sensors show, and only an action sets."""

    original: Shown = field(default_factory=dict)
    ours: Shown = field(default_factory=dict)
    """What they showed when it was put back. Slow ones go on showing that."""
    lifted_at: float | None = None
    profile: str = ""
    entity_id: str = ""
    """One of those sensors."""
    topic: str = ""

    @property
    def in_words(self) -> str:
        """The owner's setting, for a notice."""
        return ", ".join(map(str, self.original.values()))


@dataclass(frozen=True)
class Loss:
    """A setting that may still be ours, and that only the owner can put back."""

    topic: str = ""
    original: str | None = None
    shown: Value | None = None
    """What it showed first after that. Any other value is the owner's doing."""


@dataclass(frozen=True)
class Debt:
    """A setting that should be the owner's again, and is not."""

    entity_id: str
    original: Value | None
    """None if it is not known."""
    topic: str
    is_sent: bool = False


@dataclass
class Account(Versioned):
    """The state file of the first release had the only older version, and migrates it."""

    UPGRADES = (dict,)

    owes_normal: bool
    loans: dict[str, Loan]
    """By the entity's id in the registry, which survives renaming."""
    saved: dict[str, Saved] = field(default_factory=dict)
    """By the anchor of a profile's battery."""
    losses: dict[str, Loss] = field(default_factory=dict)
    """By entity id."""
