"""The export price that goes with an import price that is not yet known."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..inputs import Snapshot
from ..series import Floats
from .pattern import daily_profile
from .timeline import Timeline


@dataclass(frozen=True, eq=False)
class ExportRule:
    """A line in the import price, whose offset follows the time of day as network fees do."""

    slope: float
    offsets: Floats
    slot_seconds: int

    @classmethod
    def fit(cls, snapshot: Snapshot, past: Timeline, slot_seconds: int) -> ExportRule:
        """Learn from the equal slots of `past`."""
        price, export = snapshot.price.means(past.edges), snapshot.export_price.means(past.edges)
        if not np.isfinite(price + export).any():
            export = np.zeros(len(past))
        both = np.isfinite(price + export)

        def profile(values: Floats) -> Floats:
            known = np.where(both, values, np.nan)
            return daily_profile(past, known, past.recency(7), slot_seconds, 0.01, 0.01)

        rows = past.row(slot_seconds)
        dearer, better = (
            (price - profile(price)[rows])[both],
            (export - profile(export)[rows])[both],
        )
        slope = float(np.clip(dearer @ better / (dearer @ dearer + 1e-9), 0, 2))
        return cls(slope, profile(export - slope * price), slot_seconds)

    def apply(self, steps: Timeline, prices: Floats) -> Floats:
        """Return export prices for import prices at [step, level]."""
        return self.offsets[steps.row(self.slot_seconds), None] + self.slope * prices
