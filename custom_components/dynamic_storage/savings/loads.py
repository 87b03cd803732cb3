"""The flexible loads' share of the savings, followed from their own counts."""

from collections.abc import Mapping

from ..engine.loads.sessions import Session
from ..engine.series import HOUR
from .stored import StoredLoads


class LoadSavings:
    """Adds up what each load reports. What a removed load has saved stays saved."""

    def __init__(self) -> None:
        self.saved = 0.0
        self._saved_by_id: dict[str, float] = {}
        self._delivered: dict[str, list[float]] = {}
        """Each load's last session: its start, its kWh so far, and when it could have had them."""

    def count(self, saved_by_id: Mapping[str, float]) -> None:
        """Take each load's running total against starting at once."""
        self.saved += sum(now - self._saved_by_id.get(key, 0) for key, now in saved_by_id.items())
        self._saved_by_id = dict(saved_by_id)

    def newly_delivered(self, sessions: Mapping[str, Session]) -> dict[str, Session]:
        """Return the energy since the last call, at the time it would have run without waiting."""
        fresh = {}
        for key, session in sessions.items():
            start, before, since = self._delivered.get(key, (None, 0.0, 0.0))
            if start != session.start:
                before, since = 0.0, session.start
            until = since + HOUR * max(kwh := session.kwh - before, 0) / session.power_kw
            if kwh > 0:
                seconds = max(round(until) - round(since), 1)
                fresh[key] = Session(
                    round(since), round(since) + seconds, kwh, kwh * HOUR / seconds
                )
            self._delivered[key] = [session.start, session.kwh, until]
        return fresh

    @property
    def kept(self) -> StoredLoads:
        """What outlives a restart."""
        return StoredLoads(self.saved, self._saved_by_id, self._delivered)

    @kept.setter
    def kept(self, kept: StoredLoads) -> None:
        self.saved = kept.saved
        self._saved_by_id = kept.by_id
        self._delivered = kept.delivered
