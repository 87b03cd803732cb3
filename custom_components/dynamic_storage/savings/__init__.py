"""What the battery has saved, from measured energy."""

from .tracker import SavingsTotals, SavingsTracker

__all__ = ["SavingsTotals", "SavingsTracker"]
