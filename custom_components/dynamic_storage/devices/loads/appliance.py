"""A load that cannot pause: armed, held back, and started once."""

from collections.abc import Mapping
from typing import Any

from homeassistant.config_entries import ConfigSubentry

from ...control.device import Aim
from ...control.gate import Claim, Rank
from ...control.surroundings import Surroundings
from ...engine.loads.decision import LoadReason
from ...engine.loads.load import Appliance
from ...engine.series import HOUR
from .command import FREE, HANDS_OFF, PAUSED, LoadCommand, aim_at
from .config import ApplianceConfig
from .load import Cause, LiveLoad, LoadStatus, Outcome, Run, status_of
from .sensors import Sensors
from .workers.appliance import ApplianceWorker

# A start cannot be undone, so a price that is a little late is waited for.
PATIENCE_SECONDS = 5 * 60
# Its status is believed this long after the start, and for so many run times.
STARTED_SECONDS = 30 * 60
LONGEST_RUN = 3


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
        self._by_action = self._seen_running = False

    @property
    def started(self) -> bool:
        """Whether this run is under way."""
        return self.run is not None and self.worker.started_at is not None

    @property
    def power_kw(self) -> float:
        """The mean over a run."""
        return HOUR * self._run_kwh / self._run_seconds

    @property
    def expected_kw(self) -> float:
        """The mean, while it runs."""
        return self.power_kw if self.started else 0.0

    @property
    def missing_kwh(self) -> float | None:
        """What is left of the run."""
        if self.run is None:
            return None
        return self._run_kwh * max(1 - self.run.seconds / self._run_seconds, 0.0)

    def planned(self, drawn_kw: float) -> Appliance | None:
        """Return it as the engine takes it, if there is anything to plan."""
        if not (self.run and self.missing_kwh) or (self.skipped and not self.started):
            return None
        return Appliance(
            self.key,
            self._run_kwh,
            self._run_seconds,
            self.run.deadline,
            at_once=self.at_once,
            running_since=self.worker.started_at,
            drawn_kw=drawn_kw,
        )

    def arm(self, now: float, deadline: int | None, seconds: int | None, kwh: float | None) -> None:
        """Begin a run, or change the one that waits."""
        run = self.run or self._begin(now)
        run.deadline, run.lasts, run.needs_kwh = deadline or self._next_deadline(now), seconds, kwh
        self._by_action, self.skipped = True, False

    def as_stored(self) -> dict[str, Any]:
        """Return the state as JSON types."""
        flags = {"spent": self._spent, "by_action": self._by_action, "seen": self._seen_running}
        return super().as_stored() | flags

    def restore(self, stored: Mapping[str, Any]) -> None:
        """Read what `as_stored` wrote."""
        super().restore(stored)
        self._spent, self._by_action = bool(stored["spent"]), bool(stored["by_action"])
        self._seen_running = bool(stored["seen"])

    @property
    def _run_seconds(self) -> int:
        return (self.run and self.run.lasts) or round(60 * self.config.run_minutes)

    @property
    def _run_kwh(self) -> float:
        return (self.run and self.run.needs_kwh) or self.config.energy_kwh

    def _count(self, now: float, seconds: float) -> None:
        kwh, started_at = self.sensors.read(now, seconds), self.worker.started_at
        if self.run and started_at is not None:
            kwh = self.power_kw * seconds / HOUR if kwh is None else kwh
            self.run.kwh += kwh
            self.run.seconds = max(now - started_at, 0.0)
            self.account.add(kwh, now - seconds / 2)

    def _turn_over(self, now: float) -> None:
        worker, run, runs = self.worker, self.run, self.worker.runs
        armed = self.sensors.present if self.config.present_entity else None
        if armed is False and not runs:
            self._spent = False
        if run is None:
            if armed and not (self._spent or runs):
                self._begin(now)
        elif self.started:
            self._seen_running |= bool(runs)
            if self._is_over(run, runs):
                self._end()
        elif runs or (self.sensors.kw or 0.0) >= self.power_kw:
            run.by_hand, worker.started_at, self._seen_running = True, now, bool(runs)
        elif (armed is False and not self._by_action) or (self.skipped and now >= run.deadline):
            self._end()
        waits = not (self.skipped or self._seen_running or (run and run.by_hand))
        worker.due = self.run is not None and waits

    def _is_over(self, run: Run, runs: bool | None) -> bool:
        if runs:
            return run.seconds >= LONGEST_RUN * self._run_seconds
        if runs is False and self._seen_running:
            return True
        return run.seconds >= max(self._run_seconds, STARTED_SECONDS * (runs is False))

    def _begin(self, now: float) -> Run:
        self.worker.started_at = None
        self._spent, self._by_action, self._seen_running = bool(self.sensors.present), False, False
        return super()._begin(now)

    def _may_wait(self, waited: float, now: float) -> bool:
        slack = self.run.deadline - now - self._run_seconds if self.run else 0
        return waited < PATIENCE_SECONDS and slack > 2 * PATIENCE_SECONDS

    def _outcome(self, without: Cause, now: float, *, patient: bool) -> Outcome:
        run, decision = self.run, self.decision
        if run is None:
            return HANDS_OFF, LoadStatus.IDLE, Cause.NOT_ARMED
        if run.by_hand:
            return HANDS_OFF, LoadStatus.RUNNING, Cause.BY_HAND
        if self.started:
            if (self.worker.started_at or 0) + self._run_seconds > run.deadline:
                return aim_at(FREE), LoadStatus.LATE, LoadReason.TOO_LATE
            return aim_at(FREE), LoadStatus.RUNNING, LoadReason.RUNNING
        if self.skipped:
            return HANDS_OFF, LoadStatus.SKIPPED, Cause.SKIPPED
        if self.at_once:
            return aim_at(FREE), LoadStatus.RUNNING, LoadReason.AT_ONCE
        if decision:
            return aim_at(FREE if decision.run else PAUSED), status_of(decision), decision.reason
        if patient:
            return aim_at(PAUSED), LoadStatus.WAITING, LoadReason.NO_PLAN
        return aim_at(FREE), LoadStatus.FREE, without

    def _claim(self, wish: Aim[LoadCommand], drawn_kw: float, now: float) -> Claim:
        if self.started:
            return Claim.fixed(self.key, max(drawn_kw, self.power_kw))
        wanted_kw = self.power_kw if wish.command.is_normal else 0.0
        needed_kw = self.decision.needed_kw if self.decision else wanted_kw
        return Claim(self.key, Rank.APPLIANCE, wanted_kw, needed_kw=min(needed_kw, wanted_kw))
