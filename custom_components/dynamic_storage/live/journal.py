"""The last days' decisions and levels, for the card."""

from dataclasses import dataclass, replace

from ..engine.battery import Mode
from ..engine.decision import Decision
from ..engine.encoding import Versioned
from ..engine.series import DAY

KEPT_SECONDS = 7 * DAY
# A longer silence means that Home Assistant was not running, and is left as a gap.
MAX_SILENCE_SECONDS = 1200
# An entry may begin under the last plan, so it takes the thresholds anew for this long.
SETTLING_SECONDS = 30


@dataclass(frozen=True)
class JournalEntry:
    """One slot, or the part of it that had one mode."""

    start: int
    end: int
    mode: Mode | None
    level_kwh: float | None
    """At its end."""
    charge_below_price: float | None
    discharge_above_price: float | None


@dataclass(frozen=True)
class StoredJournal(Versioned):
    """The entries without their fields' names."""

    entries: list[tuple[int, int, Mode | None, float | None, float | None, float | None]]


class Journal:
    """A bounded list of entries, of which the last is still growing."""

    def __init__(self) -> None:
        self._entries: list[JournalEntry] = []

    def since(self, instant: float) -> list[JournalEntry]:
        """Return the entries that end after the instant, oldest first."""
        return [entry for entry in self._entries if entry.end > max(instant, entry.start)]

    def record(
        self, now: int, slot_start: int, decision: Decision | None, level_kwh: float | None
    ) -> None:
        """Note what holds from now on."""
        mode = decision.mode if decision else None
        start = now
        if self._entries and now - self._entries[-1].end <= MAX_SILENCE_SECONDS:
            last = self._entries[-1]
            if now < last.end:  # The clock was set back.
                return
            new_slot = last.start < slot_start
            start = max(slot_start, last.end) if new_slot else now
            self._entries[-1] = replace(last, end=start, level_kwh=level_kwh)
            if last.mode is mode and not new_slot:
                if now - last.start > SETTLING_SECONDS:
                    return
                start = self._entries.pop().start
        self._entries = self.since(now - KEPT_SECONDS)
        self._entries.append(
            JournalEntry(
                start,
                now,
                mode,
                level_kwh,
                decision.charge_below_price if decision else None,
                decision.discharge_above_price if decision else None,
            )
        )

    @property
    def kept(self) -> StoredJournal:
        """What outlives a restart."""
        return StoredJournal([tuple(vars(entry).values()) for entry in self._entries])

    @kept.setter
    def kept(self, kept: StoredJournal) -> None:
        self._entries = [JournalEntry(*row) for row in kept.entries]
