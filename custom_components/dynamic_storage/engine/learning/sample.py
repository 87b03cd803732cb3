"""What the learner is told."""

from __future__ import annotations

from dataclasses import dataclass

from ..battery import Mode


@dataclass(frozen=True)
class Sample:
    """One battery over a minute or so. What is not known is None."""

    end: float
    hours: float
    percent: float | None
    """The level at the end."""
    battery_kw: float | None = None
    """As measured; charging is positive."""
    net_kw: float | None = None
    """The house's draw less solar, where this battery alone answers to it."""
    mode: Mode | None = None
    """What it was told to do, all the while."""
    charging_to: float | None = None
    """The target in percent, if it was told to charge at full power."""
