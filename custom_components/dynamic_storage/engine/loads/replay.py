"""Loads that obey their decisions through a backtest, as the live controller has them do."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from dataclasses import replace

from ..inputs import Moment
from ..plan import Plan
from ..series import HOUR
from .decision import decide_loads
from .load import DONE_KWH, Pausable
from .sessions import Session


class Chargers:
    """The sessions that have begun and still lack energy. Later ones are not shown."""

    def __init__(self, sessions: Iterable[Session]) -> None:
        self._coming = deque(enumerate(sorted(sessions, key=lambda session: session.start)))
        self.loads: tuple[Pausable, ...] = ()

    def arrive(self, now: int) -> bool:
        """Plug in what has begun, and tell whether there was any."""
        count = len(self._coming)
        while self._coming and self._coming[0][1].start <= now:
            key, session = self._coming.popleft()
            self.loads += (Pausable(str(key), session.kwh, session.end, session.power_kw, 0.0),)
        return len(self._coming) < count

    def run(self, plan: Plan | None, moment: Moment, latest: int) -> tuple[int, float]:
        """Charge until a session or a cap's interval begins or ends; return when, and the kWh.

        Without a plan, they charge at once.
        """
        now, ends = moment.now, [load.deadline for load in self.loads]
        if self._coming:
            ends.append(self._coming[0][1].start)
        decisions = {}
        if plan and self.loads:
            decisions = decide_loads(plan, replace(moment, loads=self.loads))
            for charge in plan.settings.grid.peak_charges:
                ends.append(plan.settings.clock.floor(now, charge.seconds) + charge.seconds)
        until, total, left = min([latest, *ends]), 0.0, []
        for load in self.loads:
            kw, stop = load.power_kw, float(until)
            if decision := decisions.get(load.key):
                kw, stop = decision.power_kw, min(decision.review_at, until)
            kwh = min(kw * (stop - now) / HOUR, load.kwh)
            total += kwh
            if load.kwh - kwh > DONE_KWH and until < load.deadline:
                since = (load.running_since or now) if kw and stop == until else None
                left.append(replace(load, kwh=load.kwh - kwh, running_since=since))
        self.loads = tuple(left)
        return until, total
