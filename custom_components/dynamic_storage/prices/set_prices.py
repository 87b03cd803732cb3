"""The prices that hold for once: those that the owner has set, and Octopus's sessions."""

from dataclasses import dataclass

import numpy as np

from ..engine.bill.periods import longest_slot
from ..engine.bill.spans import Spans
from ..engine.clock import Clock
from ..engine.encoding import Versioned
from ..engine.scenarios import HORIZON_HOURS
from ..engine.series import DAY, HOUR, Series
from .octoplus import Octoplus
from .rows import MINUTE, clipped, equal
from .source import KEPT_SECONDS

FOREVER = 2**40
_NAMES = ("import", "export", "octoplus")


@dataclass(frozen=True)
class StoredSpans(Versioned):
    """The set prices on disk."""

    import_: Spans
    export: Spans
    octoplus: Spans


class SetPrices:
    """Keeps the past too, as the savings and the backtest count it."""

    def __init__(self) -> None:
        self._spans = dict.fromkeys(_NAMES, Spans())
        self.revision = 0

    @property
    def paid(self) -> Spans:
        """What becomes of the import price. The owner's word beats Octopus's."""
        return self._spans["octoplus"].merged(self._spans["import"])

    @property
    def earned(self) -> Spans:
        """What becomes of the export price. A saving session rewards export as well."""
        return Spans(added=self._spans["octoplus"].added).merged(self._spans["export"])

    def set(self, paid: Spans, earned: Spans, now: float) -> None:
        """Take the owner's spans, in place of those set before for the same times."""
        for name, spans in ("import", paid), ("export", earned):
            self._keep(name, self._spans[name].merged(spans), now)

    def clear(self, since: int, until: int, now: float) -> None:
        """Take back what the owner has set for a period."""
        for name in "import", "export":
            self._keep(name, self._spans[name].without(since, until), now)

    def follow(self, octoplus: Octoplus, now: float) -> None:
        """Take Octopus's running and coming sessions, as far as it tells of them just now."""
        held = self._spans["octoplus"]

        def updated(known: Series, listed: Series | None) -> Series:
            if listed is None:
                return known
            return clipped(known, 0, now).merged(listed.between(now, FOREVER))

        saving = Spans(added=updated(held.added, octoplus.rewards(held.added)))
        self._keep("octoplus", saving.merged(Spans(updated(held.fixed, octoplus.free()))), now)

    def step(self, clock: Clock, now: float) -> int:
        """Return the longest slot that the spans ahead allow. Odd minutes count in their hour."""
        hour = clock.floor(now, HOUR)
        edges = np.concatenate([spans.edges for spans in self._spans.values()])
        local = clock.local(edges)
        ahead = np.where(local % (15 * MINUTE), HOUR, HORIZON_HOURS * HOUR)
        return longest_slot(local[(edges > hour) & (edges < hour + ahead)].tolist())

    @property
    def kept(self) -> StoredSpans:
        """What outlives a restart."""
        return StoredSpans(*(self._spans[name] for name in _NAMES))

    @kept.setter
    def kept(self, kept: StoredSpans) -> None:
        self._spans = dict(zip(_NAMES, (kept.import_, kept.export, kept.octoplus), strict=True))
        self.revision += 1

    def _keep(self, name: str, spans: Spans, now: float) -> None:
        oldest, old = now // DAY * DAY - KEPT_SECONDS, self._spans[name]
        new = Spans(spans.fixed.between(oldest, FOREVER), spans.added.between(oldest, FOREVER))
        if not (equal(old.fixed, new.fixed) and equal(old.added, new.added)):
            self._spans[name] = new
            self.revision += 1
