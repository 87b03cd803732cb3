"""Decide on what is known now, and tell the battery before anyone else."""

from dataclasses import replace
from datetime import datetime

from ..engine.battery import Grid
from .decider import Decider
from .faults import Faults
from .journal import Journal
from .pilot import Pilot
from .planner import Planner
from .sources import Sources
from .state import State, Status


class Steering:
    """Never waits and never raises, so that nothing can keep the battery in a mode."""

    decided: State
    """The last state that came out without an exception."""

    def __init__(self, sources: Sources, planner: Planner, pilot: Pilot, faults: Faults) -> None:
        self.decider = Decider(planner, pilot)
        self.journal = Journal()
        self.has_fetched = False
        self._sources = sources
        self._pilot = pilot
        self._faults = faults

    def begin(self, now: datetime) -> State:
        """Return the state to show until the first decision."""
        self.decided = self._sources.read(now)
        return self.decided

    def steer(self, now: datetime) -> State:
        """Have the decision sent, or the normal mode while any step is at fault."""
        sources, instant = self._sources, now.timestamp()
        self._pilot.expire_override(instant)
        with self._faults.watch("deciding"):
            self.decided = self.decider.decide(sources.read(now), sources.engine_settings(now))
        state = self.decided
        if self._faults:
            state = replace(state, now=instant, status=Status.ERROR, decision=None, outlook=None)
        elif state.status is Status.NO_PRICE and not self.has_fetched:
            state = replace(state, status=Status.STARTING)
        self._pilot.follow(state)
        slot_start = sources.clock(now).floor(instant, state.prices.slot_seconds)
        self.journal.record(int(instant), slot_start, state.decision, state.reading.level_kwh)
        return state

    def home_matters(self, now: datetime) -> bool:
        """Tell whether a reading has changed. Power counts only where there is a grid limit."""
        try:
            reading, last = self._sources.home.reading(now), self.decided.reading
        except Exception:  # Steering will meet the same exception, and report it.
            return True
        if self._sources.settings.grid == Grid():
            reading = replace(reading, net_load_kw=last.net_load_kw)
        return reading != last
