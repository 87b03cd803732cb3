"""The flexible loads' share of the savings, followed from their own counts."""

from collections.abc import Mapping
from typing import Any

from ..engine.loads.sessions import Session
from ..engine.series import HOUR
from .stored import numbers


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

    def as_stored(self) -> dict[str, Any]:
        """Return the state as JSON types."""
        return {"saved": self.saved, "by_id": self._saved_by_id, "delivered": dict(self._delivered)}

    def restore(self, stored: Mapping[str, Any]) -> None:
        """Read what `as_stored` wrote."""
        (self.saved,) = numbers([stored["saved"]], 1)
        self._saved_by_id = {key: numbers([it], 1)[0] for key, it in stored["by_id"].items()}
        self._delivered = {key: numbers(it, 3) for key, it in stored["delivered"].items()}
