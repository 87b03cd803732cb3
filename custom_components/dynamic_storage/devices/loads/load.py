"""What both kinds of load do: follow a run from its beginning, and wish within the gate."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from datetime import time
from typing import Any

from homeassistant.config_entries import ConfigSubentry
from homeassistant.util import dt as dt_util

from ...control.gate import Claim, Share
from ...engine.loads.decision import LoadDecision, LoadReason
from ...engine.loads.load import Load
from ...engine.series import HOUR
from ...support.notices import Problem
from ...support.timing import next_time
from ..device import Leaving, Situation
from . import notices
from .account import Account
from .command import PAUSED
from .config import LoadConfig
from .sensors import Sensors
from .status import Cause, LoadStatus, Reason, Wish
from .stored import Run, StoredLoad
from .workers.base import LoadWorker

# A longer step means that the machine slept or its clock was set.
LONGEST_STEP = HOUR
# A plan that is late by no more than this is not worth two switchings.
PATIENCE_SECONDS = 90


class LiveLoad[C: LoadConfig](ABC):
    """Call `observe` when a sensor changes, and `claims` and `follow` in each round."""

    worker: LoadWorker[C]

    def __init__(self, subentry: ConfigSubentry, config: C, sensors: Sensors) -> None:
        self.subentry, self.config, self.sensors = subentry, config, sensors
        self.run: Run | None = None
        self.last_run: Run | None = None
        self.account = Account()
        self.at_once = self.skipped = False
        """The owner's "now" and "skip". They hold for this run, or else for the next."""
        self.status: LoadStatus = LoadStatus.IDLE
        self.reason: Reason = LoadReason.NO_PLAN
        self.is_late = False
        self.decision: LoadDecision | None = None
        self._wish = Wish(None, self.status, self.reason)
        self._ready_by = self.ready_by
        self._observed_at: float | None = None
        self._undecided_since: float | None = None
        self._stopped_at = math.inf
        """When the state that was just restored was stored."""

    @property
    def key(self) -> str:
        """The id of its subentry."""
        return self.subentry.subentry_id

    @property
    def ready_by(self) -> time:
        """The local time of day."""
        return time.fromisoformat(self.subentry.data.get("ready_by", self.config.ready_by))

    @property
    @abstractmethod
    def power_kw(self) -> float:
        """What it can be counted on to take."""

    @property
    @abstractmethod
    def expected_kw(self) -> float:
        """What it should draw now, going by what it was told."""

    @property
    @abstractmethod
    def missing_kwh(self) -> float | None:
        """What this run still needs, if that is known."""

    @property
    @abstractmethod
    def left_behind(self) -> Problem:
        """What the owner is told if its worker may be stuck as the entry stops."""

    @abstractmethod
    def planned(self, drawn_kw: float) -> Load | None:
        """Return it as the engine takes it, if there is anything to plan."""

    @property
    def kw(self) -> float:
        """What it draws in this home, as measured or else as expected."""
        if self.sensors.at_home is False:
            return 0.0
        return self.expected_kw if self.sensors.kw is None else self.sensors.kw

    @property
    def in_time(self) -> bool:
        """Whether nothing speaks against its being ready."""
        return not self.is_late

    @property
    def milestones(self) -> Hashable:
        """What a crash must not lose. A change of it is worth a write to the disk."""
        run = self.run
        return run and (run.began, run.deadline, run.by_hand)

    def problems(self) -> Iterator[Problem]:
        """Yield what the owner should hear of."""
        if trouble := self.worker.problem:
            yield Problem(notices.OF_COMMANDS[trouble], self.key, {"cause": self.worker.cause})
        elif self.is_late and self.run and not self.run.was_content:
            yield Problem(notices.LATE, self.key)

    def observe(self, now: float) -> None:
        """Count the time and the energy since the last call, and begin or end a run."""
        seconds = 0.0 if self._observed_at is None else now - self._observed_at
        self._count(now, seconds if 0 <= seconds <= LONGEST_STEP else 0.0)
        self._observed_at = now
        if self._ready_by != self.ready_by:
            self._ready_by = self.ready_by
            if self.run:
                self.run.deadline = self._next_deadline(now)
        self._turn_over(now)
        self._stopped_at = math.inf

    def claims(self, situation: Situation, drawn_kw: float) -> list[Claim]:
        """Form a wish, and return what it asks of the grid."""
        self._take_decision(situation)
        is_ours = situation.control and situation.leaving is not Leaving.FOR_GOOD
        if self.run is None:
            self._wish = Wish(None, LoadStatus.IDLE, self._why_idle)
        elif is_ours:
            self._wish = self._wish_for(self.run, situation)
        else:
            self._wish = Wish(None, LoadStatus.FREE, Cause.CONTROL_OFF)
        if self.run is None or self._wish.command is None:
            return [Claim.fixed(self.key, drawn_kw)]
        return self._claims(self.run, drawn_kw, situation.now)

    def follow(self, situation: Situation, share: Share) -> None:
        """Command the wish, as far as its share allows."""
        wish = self._wish
        is_paused = self._command(situation, share)
        if is_paused or share.bound:
            self.account.note_waiting()
        self.status, self.reason = wish.status, wish.reason
        if is_paused and wish.command != PAUSED:
            self.reason = LoadReason.NO_ROOM
            self.status = LoadStatus.WAITING
        is_lost = wish.command is not None and self._misses_deadline(situation.now)
        self.is_late = is_lost or wish.status is LoadStatus.LATE
        if self.is_late:
            self.status = LoadStatus.LATE
            if self.reason not in (LoadReason.NO_ROOM, Cause.NOT_TAKING):
                self.reason = LoadReason.TOO_LATE
        if problem := self.worker.problem:
            self.status, self.reason = LoadStatus.FAILED, Cause(problem)

    def ask(self, *, at_once: bool, skipped: bool) -> None:
        """Take the owner's "now" or "skip", or neither."""
        self.at_once, self.skipped = at_once, skipped
        self.decision = None

    @abstractmethod
    def leave(self, leaving: Leaving) -> None:
        """Tell its worker how to let go."""

    @property
    @abstractmethod
    def _why_idle(self) -> Cause:
        """Why it has no run."""

    @abstractmethod
    def _count(self, now: float, seconds: float) -> None:
        """Read the sensors, and add to the run."""

    @abstractmethod
    def _turn_over(self, now: float) -> None:
        """Begin or end a run, as the sensors and the time say."""

    @abstractmethod
    def _wish_for(self, run: Run, situation: Situation) -> Wish:
        """Return what is wanted of it while Control is on, and why."""

    @abstractmethod
    def _claims(self, run: Run, drawn_kw: float, now: float) -> list[Claim]:
        """Return what a wish with a command asks of the grid."""

    @abstractmethod
    def _command(self, situation: Situation, share: Share) -> bool:
        """Give the worker what the share leaves of the wish. Return whether that is to wait."""

    @abstractmethod
    def _misses_deadline(self, now: float) -> bool:
        """Tell whether the time that is left is too short, whatever happens."""

    def _take_decision(self, situation: Situation) -> None:
        """The last decision serves for a moment, while the next plan is made."""
        now, decision = situation.now, situation.load_decisions.get(self.key)
        if self.planned(0.0) is None:
            self.decision, self._undecided_since = None, now
        elif decision and decision.reason is not LoadReason.NO_PLAN:
            self.decision, self._undecided_since = decision, None
        elif self._undecided_since is None:
            self._undecided_since = now
        elif self._undecided_seconds(now) >= PATIENCE_SECONDS:
            self.decision = None

    def _undecided_seconds(self, now: float) -> float:
        return 0.0 if self._undecided_since is None else abs(now - self._undecided_since)

    def _begin(self, now: float) -> Run:
        self.account.begin(now)
        self.decision, self._undecided_since = None, now
        self.run = Run(int(now), self._next_deadline(now))
        return self.run

    def _end(self) -> None:
        self.last_run, self.run, self.decision = self.run, None, None
        self.at_once = self.skipped = False

    def _next_deadline(self, now: float) -> int:
        local = dt_util.as_local(dt_util.utc_from_timestamp(now))
        return int(next_time(self.ready_by, local).timestamp())

    @property
    def _shared_fields(self) -> dict[str, Any]:
        """What both kinds keep."""
        shared = StoredLoad(
            run=self.run,
            at=self._observed_at,
            at_once=self.at_once,
            skipped=self.skipped,
            ready_by=self._ready_by,
            account=self.account.kept,
        )
        return vars(shared)

    def _restore(self, kept: StoredLoad) -> None:
        self.run = kept.run
        self._stopped_at = kept.at or math.inf
        self.at_once = kept.at_once
        self.skipped = kept.skipped
        self._ready_by = kept.ready_by
        self.account.kept = kept.account
