"""A load that cannot pause: armed, held back, and started once."""

import math
from collections.abc import Hashable, Iterator

from homeassistant.config_entries import ConfigSubentry
from homeassistant.util import dt as dt_util

from ...control.gate import Claim, Rank, Share
from ...control.sending import ATTEMPTS
from ...control.surroundings import Surroundings
from ...engine.loads.decision import LoadReason
from ...engine.loads.load import Appliance
from ...engine.loads.slack import APPLIANCE_EARLY_SECONDS
from ...engine.series import HOUR
from ...support.notices import Problem
from ..device import Leaving, Situation
from . import notices
from .command import FREE, HANDS_OFF, PAUSED, aim_at
from .config import ApplianceConfig
from .load import LiveLoad
from .sensors import Sensors
from .status import WITHOUT_A_PLAN, Cause, LoadStatus, Wish
from .stored import Run, StoredAppliance
from .workers.appliance import ApplianceWorker

# Its status is believed this long after the start, and for so many run times.
STARTED_SECONDS = 30 * 60
LONGEST_RUN = 3
# A start that failed is shown for so long after the deadline, when the owner looks.
FAILED_SECONDS = 12 * HOUR
# After a restart its sensors get this long to show a start that a full disk has not kept.
CATCHING_UP_SECONDS = 90
# Every programme has heated or pumped by then.
FIRST_DRAW_SECONDS = 30 * 60


class ApplianceLoad(LiveLoad[ApplianceConfig]):
    """A dishwasher or a washing machine."""

    worker: ApplianceWorker

    def __init__(
        self, around: Surroundings, subentry: ConfigSubentry, config: ApplianceConfig
    ) -> None:
        power_kw = 60 * config.energy_kwh / config.run_minutes
        super().__init__(subentry, config, Sensors(around.hass, config, power_kw))
        self.worker = ApplianceWorker(around, subentry.title, config, self.sensors)
        self._spent = False
        """The entity has armed a run, and must go off before it arms another."""
        self._by_action = self._seen_running = self._drew = False
        self._restored_at = -math.inf

    @property
    def started(self) -> bool:
        """Whether this run's start has gone out, and has not come to nothing."""
        worker = self.worker
        return (
            self.run is not None
            and worker.memory.started_at is not None
            and not worker.has_not_started
        )

    @property
    def power_kw(self) -> float:
        """The mean over a run."""
        return HOUR * self._run_kwh / self._run_seconds

    @property
    def expected_kw(self) -> float:
        """The mean, while it runs."""
        return self.power_kw if self._is_under_way else 0.0

    @property
    def missing_kwh(self) -> float | None:
        """What is left of the run."""
        if self.run is None:
            return None
        return self._run_kwh * max(1 - self.run.seconds / self._run_seconds, 0.0)

    @property
    def milestones(self) -> Hashable:
        """What a crash must not lose."""
        return super().milestones, self._seen_running

    @property
    def left_behind(self) -> Problem:
        """That nobody will start it."""
        return Problem(notices.LEFT_ARMED_FOR_GOOD, self.key, name=self.subentry.title)

    @property
    def kept(self) -> StoredAppliance:
        """What outlives a restart."""
        return StoredAppliance(
            **self._shared_fields,
            spent=self._spent,
            by_action=self._by_action,
            seen=self._seen_running,
            drew=self._drew,
        )

    @kept.setter
    def kept(self, kept: StoredAppliance) -> None:
        self._restore(kept)
        self._restored_at = dt_util.utcnow().timestamp() if self.run else -math.inf
        self.at_once &= self.run is not None
        self._spent = kept.spent
        self._by_action = kept.by_action
        self._seen_running = kept.seen
        self._drew = kept.drew

    def planned(self, drawn_kw: float) -> Appliance | None:
        """Return it as the engine takes it, if there is anything to plan."""
        if not (self.run and self.missing_kwh) or self.worker.has_not_started:
            return None
        if self.skipped and not self.started:
            return None
        return Appliance(
            self.key,
            self._run_kwh,
            self._run_seconds,
            self.run.deadline,
            at_once=self.at_once,
            running_since=self.worker.memory.started_at,
            drawn_kw=drawn_kw,
        )

    def problems(self) -> Iterator[Problem]:
        """Yield what the owner should hear of."""
        yield from super().problems()
        if self.reason is Cause.CONTROL_OFF and self._is_held_back:
            yield Problem(notices.LEFT_ARMED, self.key)

    def arm(self, now: float, deadline: int | None, seconds: int | None, kwh: float | None) -> None:
        """Begin a run, or change the one that waits."""
        run = self.run or self._begin(now)
        run.deadline, run.lasts, run.needs_kwh = deadline or self._next_deadline(now), seconds, kwh
        self._by_action, self.skipped = True, False
        self.decision = None
        self.worker.begin()

    def ask(self, *, at_once: bool, skipped: bool) -> None:
        """The owner's "now" is for the run that is armed, and for no later one."""
        super().ask(at_once=at_once and self.run is not None, skipped=skipped)
        if at_once and self.worker.has_not_started:
            self.worker.begin()

    def leave(self, leaving: Leaving) -> None:
        """It is never started on the way out."""
        self.worker.is_abandoned = leaving is Leaving.FOR_GOOD and self._is_held_back

    @property
    def _run_seconds(self) -> int:
        return (self.run and self.run.lasts) or round(60 * self.config.run_minutes)

    @property
    def _run_kwh(self) -> float:
        return (self.run and self.run.needs_kwh) or self.config.energy_kwh

    @property
    def _was_seen(self) -> bool:
        """Whether its status or its power has shown this run."""
        return self._seen_running or self._drew

    @property
    def _is_under_way(self) -> bool:
        """Whether it was started, and neither its status nor its power speaks against that."""
        is_overdue = self.run is not None and self.run.seconds >= FIRST_DRAW_SECONDS
        is_doubted = self.worker.runs is False or (is_overdue and self.sensors.draws is False)
        return self.started and (self._was_seen or not is_doubted)

    @property
    def _is_held_back(self) -> bool:
        """Whether the owner counts on us for its start."""
        waits = self.run is not None and not (self.started or self.skipped)
        return waits and self.account.waited

    @property
    def _why_idle(self) -> Cause:
        return Cause.NOT_ARMED

    def _count(self, now: float, seconds: float) -> None:
        kwh, started_at = self.sensors.read(now, seconds), self.worker.memory.started_at
        if self.run is None or started_at is None:
            return
        was_seen = self._was_seen
        self._seen_running |= bool(self.worker.runs)
        self._drew |= bool(self.sensors.draws)
        if self._was_seen and not was_seen and self.worker.memory.starts >= ATTEMPTS:
            # It may be the owner's start, hours after ours.
            started_at = self.worker.memory.started_at = now
        if self._is_under_way:
            kwh = self.power_kw * seconds / HOUR if kwh is None else kwh
            self.run.kwh += kwh
            self.run.seconds = max(now - started_at, 0.0)
            self.account.add(kwh, now - seconds / 2)

    def _turn_over(self, now: float) -> None:
        worker, run, runs = self.worker, self.run, self.worker.runs
        armed = self.sensors.present if self.config.present_entity else None
        is_called_off = armed is False and not self._by_action
        if armed is False and not runs:
            self._spent = False
        if run is None:
            if armed and not (self._spent or runs):
                self._begin(now)
        elif worker.memory.started_at is not None:
            self._follow_start(run, now, is_called_off=is_called_off)
        elif runs or (self.sensors.kw or 0.0) >= self.power_kw:
            self._note_start_by_hand(run, now)
        elif is_called_off or (self.skipped and now >= run.deadline):
            self._end()
        worker.due = self.run is not None and not (self.skipped or self._was_seen)

    def _note_start_by_hand(self, run: Run, now: float) -> None:
        run.by_hand = True
        self.worker.memory.started_at = now
        self._seen_running = bool(self.worker.runs)
        self._drew = not self._seen_running

    def _follow_start(self, run: Run, now: float, *, is_called_off: bool) -> None:
        """End the run once the programme is over, or the start has come to nothing."""
        worker = self.worker
        if self._is_under_way:
            if self._is_over(run, worker.runs):
                self._end()
        elif is_called_off or self.skipped:
            # Many disarm themselves as they start, well before a slow status shows it.
            if worker.has_not_started or now - (worker.memory.started_at or now) >= STARTED_SECONDS:
                self._end()
        elif now >= max(run.deadline, worker.memory.started_at or now) + FAILED_SECONDS:
            self._end()

    def _is_over(self, run: Run, runs: bool | None) -> bool:
        if runs:
            return run.seconds >= LONGEST_RUN * self._run_seconds
        if runs is False and self._seen_running:
            return True
        return run.seconds >= max(self._run_seconds, STARTED_SECONDS * (runs is False))

    def _begin(self, now: float) -> Run:
        self.worker.begin()
        self._spent = bool(self.sensors.present)
        self._by_action = self._seen_running = self._drew = False
        return super()._begin(now)

    def _wish_for(self, run: Run, situation: Situation) -> Wish:
        if run.by_hand:
            return Wish(None, LoadStatus.RUNNING, Cause.BY_HAND)
        if self._is_under_way:
            return Wish(FREE, LoadStatus.RUNNING, LoadReason.RUNNING)
        if self.skipped:
            return Wish(None, LoadStatus.SKIPPED, Cause.SKIPPED)
        if situation.leaving:
            return Wish(PAUSED, LoadStatus.WAITING, LoadReason.NO_PLAN)
        if self.worker.memory.started_at is not None:
            return Wish(FREE, LoadStatus.WAITING, Cause.STARTING)
        if self.at_once:
            return Wish(FREE, LoadStatus.RUNNING, LoadReason.AT_ONCE, needed_kw=math.inf)
        if situation.now >= run.deadline - self._run_seconds - APPLIANCE_EARLY_SECONDS:
            return Wish(FREE, LoadStatus.RUNNING, LoadReason.DEADLINE, needed_kw=math.inf)
        if situation.now - self._restored_at < CATCHING_UP_SECONDS:
            return Wish(PAUSED, LoadStatus.WAITING, LoadReason.NO_PLAN)
        if self.decision:
            return Wish.decided(FREE if self.decision.run else PAUSED, self.decision)
        return Wish(PAUSED, LoadStatus.WAITING, WITHOUT_A_PLAN[situation.lack])

    def _claims(self, run: Run, drawn_kw: float, now: float) -> list[Claim]:
        if self.started:
            return [Claim.fixed(self.key, max(drawn_kw, self.power_kw))]
        is_wanted = self._wish.command == FREE and not self.worker.has_not_started
        wanted_kw = self.power_kw if is_wanted else 0.0
        needed_kw = min(self._wish.needed_kw, wanted_kw)
        return [
            Claim(self.key, Rank.APPLIANCE, wanted_kw, needed_kw=needed_kw, deadline=run.deadline)
        ]

    def _command(self, situation: Situation, share: Share) -> bool:
        command = self._wish.command
        waits = command == PAUSED or (command == FREE and share.bound is not None)
        aim = aim_at(FREE) if command == FREE and not waits else HANDS_OFF
        self.worker.pursue(aim, by_user=situation.by_user)
        return waits

    def _misses_deadline(self, now: float) -> bool:
        start = self.worker.memory.started_at if self._is_under_way else now
        return self.run is not None and (start or now) + self._run_seconds > self.run.deadline
