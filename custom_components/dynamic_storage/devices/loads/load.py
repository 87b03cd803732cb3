"""What both kinds of load do: follow a run from its beginning, and turn decisions into wishes."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import time
from enum import StrEnum
from typing import Any

from homeassistant.config_entries import ConfigSubentry
from homeassistant.util import dt as dt_util

from ...control.device import Aim
from ...control.gate import Claim, Share
from ...engine.loads.decision import LoadDecision, LoadReason
from ...engine.loads.load import Load
from ...engine.series import HOUR
from ...support.timing import next_time
from ..device import Lack, Situation
from .account import Account
from .command import HANDS_OFF, PAUSED, LoadCommand, aim_at
from .config import LoadConfig
from .sensors import Sensors
from .workers.base import LoadWorker

STORED_VERSION = 1
# A longer step means that the machine slept or its clock was set.
LONGEST_STEP = HOUR


class LoadStatus(StrEnum):
    """What a load is doing."""

    IDLE = "idle"
    WAITING = "waiting"
    RUNNING = "running"
    LATE = "late"
    DONE = "done"
    SKIPPED = "skipped"
    FREE = "free"
    FAILED = "failed"


class Cause(StrEnum):
    """The reasons that do not come from a plan."""

    UNPLUGGED = "unplugged"
    AWAY = "away"
    NOT_ARMED = "not_armed"
    BY_HAND = "by_hand"
    FULL = "full"
    NOT_TAKING = "not_taking"
    SKIPPED = "skipped"
    CONTROL_OFF = "control_off"
    NO_PRICE = "no_price"
    NO_LEVEL = "no_level"
    LEARNING = "learning"
    ERROR = "error"
    COMMAND_FAILED = "command_failed"
    COMMAND_IGNORED = "command_ignored"


_WITHOUT = {
    Lack.STARTING: Cause.NO_PRICE,
    Lack.NO_PRICE: Cause.NO_PRICE,
    Lack.LEARNING: Cause.LEARNING,
    Lack.ERROR: Cause.ERROR,
}

type Outcome = tuple[Aim[LoadCommand], LoadStatus, LoadReason | Cause]


@dataclass
class Run:
    """From plugging in, arming or the last deadline, to the end."""

    began: int
    deadline: int
    kwh: float = 0.0
    seconds: float = 0.0
    """For which it was on."""
    by_hand: bool = False
    lasts: int | None = None
    needs_kwh: float | None = None
    """An appliance's figures, where the action gave others than the usual."""


class LiveLoad[C: LoadConfig](ABC):
    """Call `observe` when a sensor changes, and `follow` with each decision."""

    worker: LoadWorker[C]

    def __init__(self, subentry: ConfigSubentry, config: C, sensors: Sensors) -> None:
        self.subentry, self.config, self.sensors = subentry, config, sensors
        self.run: Run | None = None
        self.last_run: Run | None = None
        self.account = Account()
        self.at_once = self.skipped = False
        """The owner's "now" and "skip". They hold for this run, or else for the next."""
        self.status: LoadStatus = LoadStatus.IDLE
        self.reason: LoadReason | Cause = LoadReason.NO_PLAN
        self.decision: LoadDecision | None = None
        self._wish = HANDS_OFF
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
    def problem(self) -> str | None:
        """What keeps it from doing as wished."""
        return self.worker.problem

    def observe(self, now: float) -> None:
        """Count the time and the energy since the last call, and begin or end a run."""
        seconds = 0.0 if self._observed_at is None else now - self._observed_at
        seconds, self._observed_at = seconds if 0 <= seconds <= LONGEST_STEP else 0.0, now
        self._count(now, seconds)
        if self._ready_by != self.ready_by:
            self._ready_by = self.ready_by
            if self.run:
                self.run.deadline = self._next_deadline(now)
        self._turn_over(now)
        self._stopped_at = math.inf

    def claim(self, situation: Situation, drawn_kw: float) -> Claim:
        """Form a wish, and return what it asks of the grid."""
        now, without = situation.now, _WITHOUT[situation.lack]
        decision = situation.load_decisions.get(self.key)
        if self.planned(0.0) is None:
            self.decision, self._undecided_since = None, now
        elif decision and decision.reason is not LoadReason.NO_PLAN:
            self.decision, self._undecided_since = decision, None
        elif self._undecided_since is None:
            self._undecided_since = now
        waited = now - (self._undecided_since or now)
        patient = without is not Cause.ERROR and self._may_wait(waited, now)
        if self._undecided_since is not None and not patient:
            self.decision = None
        wish, self.status, self.reason = self._outcome(without, now, patient=patient)
        if self.run and not situation.control:
            wish, self.status, self.reason = HANDS_OFF, LoadStatus.FREE, Cause.CONTROL_OFF
        self._wish = wish
        if wish.hands_off or self.problem:
            return Claim.fixed(self.key, drawn_kw)
        return self._claim(wish, drawn_kw, now)

    def follow(self, situation: Situation, share: Share) -> None:
        """Command the wish, as far as its share allows."""
        wish = self._wish
        if share.bound and not wish.hands_off:
            wish = self._within(wish, share)
            if wish.command == PAUSED and self.status is not LoadStatus.LATE:
                self.status, self.reason = LoadStatus.WAITING, LoadReason.NO_ROOM
        self._note_wish(wish, situation.now)
        self.worker.pursue(wish, by_user=situation.by_user)
        if problem := self.problem:
            self.status, self.reason = LoadStatus.FAILED, Cause(problem)

    def ask(self, *, at_once: bool, skipped: bool) -> None:
        """Take the owner's "now" or "skip", or neither."""
        self.at_once, self.skipped = at_once, skipped

    def release(self, now: float) -> None:
        """Note that it is about to be set free, because the entry stops."""
        self._note_wish(HANDS_OFF, now)

    def as_stored(self) -> dict[str, Any]:
        """Return the state as JSON types."""
        return {
            "version": STORED_VERSION,
            "run": self.run and asdict(self.run),
            "at": self._observed_at,
            "at_once": self.at_once,
            "skipped": self.skipped,
            "ready_by": self._ready_by.isoformat(),
            "account": self.account.as_stored(),
        }

    def restore(self, stored: Mapping[str, Any]) -> None:
        """Read what `as_stored` wrote. Raises KeyError, TypeError or ValueError if damaged."""
        if stored["version"] != STORED_VERSION:
            raise ValueError(f"unknown version {stored['version']} of a load")
        run = stored["run"] and Run(**stored["run"])
        if (
            run
            and min(
                run.began, run.deadline, run.kwh, run.seconds, run.lasts or 0, run.needs_kwh or 0
            )
            < 0
        ):
            raise ValueError("an impossible number in a load's run")
        self.account.restore(stored["account"])
        self._stopped_at = float(stored["at"] or math.inf)
        self._ready_by, self.run = time.fromisoformat(stored["ready_by"]), run or None
        self.at_once, self.skipped = stored["at_once"] is True, stored["skipped"] is True

    @abstractmethod
    def _count(self, now: float, seconds: float) -> None:
        """Read the sensors, and add to the run."""

    @abstractmethod
    def _turn_over(self, now: float) -> None:
        """Begin or end a run, as the sensors and the time say."""

    @abstractmethod
    def _may_wait(self, waited: float, now: float) -> bool:
        """Tell whether it can stay as it is, after so many seconds without a decision."""

    @abstractmethod
    def _outcome(self, without: Cause, now: float, *, patient: bool) -> Outcome:
        """Return what is wanted of it while Control is on, and why."""

    @abstractmethod
    def _claim(self, wish: Aim[LoadCommand], drawn_kw: float, now: float) -> Claim:
        """Return what a wish asks of the grid."""

    def _within(self, wish: Aim[LoadCommand], share: Share) -> Aim[LoadCommand]:
        """Return what is left of a wish that the gate has cut."""
        return aim_at(PAUSED)

    def _note_wish(self, wish: Aim[LoadCommand], now: float) -> None:
        """Take note of what it is about to be told."""
        if wish.decided and not wish.command.is_normal:
            self.account.note_waiting()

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


def status_of(decision: LoadDecision) -> LoadStatus:
    """Return the status of a load that does as decided."""
    if decision.reason is LoadReason.TOO_LATE:
        return LoadStatus.LATE
    return LoadStatus.RUNNING if decision.run else LoadStatus.WAITING
