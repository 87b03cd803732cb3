"""A load that can pause: what it still needs, and the command for each decision."""

import math
from collections.abc import Mapping
from typing import Any

from homeassistant.config_entries import ConfigSubentry

from ...control.device import Aim
from ...control.gate import Claim, Rank, Share
from ...control.surroundings import Surroundings
from ...engine.loads.decision import LoadDecision, LoadReason
from ...engine.loads.load import Pausable
from ...engine.series import HOUR
from .command import FREE, HANDS_OFF, PAUSED, LoadCommand, LoadMode, aim_at
from .config import LEAST_AMPS, MOST, FlexibleConfig, Need
from .load import Cause, LiveLoad, LoadStatus, Outcome, Run, status_of
from .pace import Pace
from .reckoning import Reckoning
from .sensors import Sensors
from .workers.flexible import FlexibleWorker

# Of what the meter counts, this much reaches the car's battery. Guessing low ends on the sensor.
CAR_EFFICIENCY = 0.85
# While a load's sensors are lost, this share of its power counts as delivered.
UNSEEN_SHARE = 0.6
OBEYING_SECONDS = 30
NOT_TAKING_SECONDS = 20 * 60
# A plan that is late by no more than this is not worth two switchings.
PATIENCE_SECONDS = 90
# After this long without Home Assistant, the car may have been away and back.
LONG_OUTAGE_SECONDS = 4 * HOUR
DONE_KWH = 0.005
_PRESSING = {LoadReason.DEADLINE, LoadReason.TOO_LATE, LoadReason.AT_ONCE}


class FlexibleLoad(LiveLoad[FlexibleConfig]):
    """A car, a water heater or a pump."""

    worker: FlexibleWorker

    def __init__(
        self, around: Surroundings, subentry: ConfigSubentry, config: FlexibleConfig
    ) -> None:
        super().__init__(subentry, config, Sensors(around.hass, config, config.power_kw))
        self.worker = FlexibleWorker(around, subentry.title, config, self.sensors)
        self._pace = Pace()
        self._level: tuple[float, float] | None = None
        """The car's last level, and the run's kWh when it was first shown."""
        self._told: LoadCommand | None = None
        """What it was last told in this run."""
        self._switched_at = self._current_set_at = self._on_at = 0.0
        self._on, self._idle_seconds = False, 0.0
        self._reckoning = Reckoning()
        self._stored_meter: tuple[float, float] | None = None

    @property
    def amount(self) -> float:
        """In the unit of its need."""
        amount = float(self.subentry.data.get("amount", self.config.amount))
        return min(amount, MOST[Need(self.config.need)])

    @property
    def power_kw(self) -> float:
        """The stated power, unless the owner's current or the car allows less."""
        return self._pace.power_kw(self._allowed_kw)

    @property
    def expected_kw(self) -> float:
        """What it should draw now, going by what it was told."""
        if not self._on or self._resting:
            return 0.0
        amps = (command := self.worker.command) and command.amps
        return min(self.power_kw, amps * self.config.kw_per_amp if amps else math.inf)

    @property
    def missing_kwh(self) -> float | None:
        """What this run still needs. Unknown without the level that it is to reach."""
        config, run = self.config, self.run
        if run is None or (config.need == Need.LEVEL and self._level is None):
            return None
        if config.need == Need.HOURS:
            missing = (self.amount - run.seconds / HOUR) * self.power_kw
        elif config.need == Need.LEVEL and self._level:
            percent, at_kwh = self._level
            missing = (self.amount - percent) / 100 * config.capacity_kwh / CAR_EFFICIENCY
            missing -= run.kwh - at_kwh
        else:
            missing = self.amount - run.kwh - self._reckoning.kwh
        return missing if missing > DONE_KWH else 0.0

    def planned(self, drawn_kw: float) -> Pausable | None:
        """Return it as the engine takes it, if there is anything to plan."""
        config, run, missing, told = self.config, self.run, self.missing_kwh, self._told
        if not (run and missing) or self.skipped or self._resting:
            return None
        # Hours of running are hours at full power.
        settable = config.takes_current and config.need != Need.HOURS
        return Pausable(
            self.key,
            missing,
            run.deadline,
            self.power_kw,
            least_kw=LEAST_AMPS * config.kw_per_amp if settable else None,
            step_kw=config.kw_per_amp if settable else 0.0,
            least_on=round(60 * config.least_on_minutes),
            least_off=round(60 * config.least_off_minutes),
            at_once=self.at_once or run.by_hand,
            running_since=self._switched_at if told and told != PAUSED else None,
            paused_since=self._switched_at if told == PAUSED else None,
            drawn_kw=drawn_kw,
        )

    def ask(self, *, at_once: bool, skipped: bool) -> None:
        """The owner's word waits for no least time. "Now" with nothing missing sets it free."""
        super().ask(at_once=at_once, skipped=skipped)
        if self.run:
            self.run.by_hand = at_once and self.missing_kwh == 0
        self._switched_at = self._current_set_at = 0.0

    def as_stored(self) -> dict[str, Any]:
        """Return the state as JSON types."""
        meter_kwh = self.sensors.meter_kwh
        meter = self._stored_meter if meter_kwh is None else (meter_kwh, self._observed_at)
        return super().as_stored() | {
            "meter": meter and [*meter],
            "share_of_power": self._pace.share,
            "switched": self._told and [self._told == PAUSED, self._switched_at],
        }

    def restore(self, stored: Mapping[str, Any]) -> None:
        """Read what `as_stored` wrote."""
        super().restore(stored)
        self._pace = Pace(float(stored["share_of_power"]))
        if meter := stored["meter"]:
            self._stored_meter = float(meter[0]), float(meter[1])
        if switched := stored["switched"]:
            self._told, self._switched_at = PAUSED if switched[0] else FREE, float(switched[1])

    @property
    def _allowed_kw(self) -> float:
        config, amps = self.config, self.worker.owners_amps
        return amps * config.kw_per_amp if amps and amps < config.most_amps else config.power_kw

    @property
    def _resting(self) -> bool:
        """Whether it takes nothing though it may: it is full, or its thermostat is content."""
        return self.worker.is_full or self._idle_seconds >= NOT_TAKING_SECONDS

    def _count(self, now: float, seconds: float) -> None:
        sensors, run, expected_kw = self.sensors, self.run, self.expected_kw
        # A slow sensor still shows the power from before a pause or a cut.
        told = self._told or FREE
        outdated = told != FREE and sensors.reported_at < self._current_set_at + OBEYING_SECONDS
        kwh = sensors.read(now, seconds)
        if kwh and outdated and not self.config.energy_entity:
            kwh = min(kwh, (told.amps or 0) * self.config.kw_per_amp * seconds / HOUR)
        if run:
            self._reckoning.add(sensors.measured_kwh * (not outdated), kwh or 0.0, seconds)
            if kwh is None:
                kwh = expected_kw * seconds / HOUR * (UNSEEN_SHARE if self.config.meter else 1)
            elif self._on and sensors.draws and self._told in (None, FREE):
                self._pace.add(sensors.measured_kwh or kwh, seconds, self._allowed_kw)
            if self._on:
                run.seconds, self._on_at = run.seconds + seconds, now - seconds / 2
            run.kwh += kwh
            self.account.add(kwh, self._on_at)  # A slow meter reports after the pause.
            self._count_downtime(run, now)
            percent = sensors.percent(self.config.level_entity)
            if percent is not None and (self._level is None or percent != self._level[0]):
                self._level = percent, run.kwh
        # A start that failed does not make a car full.
        idle = self._on and sensors.draws is False and self.worker.shown_on is not False
        self._idle_seconds = self._idle_seconds + seconds if idle else 0.0
        self._on = self._is_on()

    def _count_downtime(self, run: Run, now: float) -> None:
        """Add what the meter counted while Home Assistant was not running."""
        if self._stored_meter is None or self.sensors.meter_kwh is None:
            return
        (before, at), self._stored_meter = self._stored_meter, None
        kwh = self.sensors.meter_kwh - before
        if kwh < 0 and self.config.present_entity:
            self._begin(now)  # The meter counts each session, and this is another.
        elif 0 <= kwh <= self.config.power_kw * (now - at + self.sensors.step_seconds) / HOUR:
            run.kwh += kwh
            self.account.add(kwh, (at + now) / 2)

    def _is_on(self) -> bool:
        sensors, worker = self.sensors, self.worker
        if sensors.kw is not None and sensors.draws:
            return True
        if self.run is None:
            return False
        return worker.command != PAUSED if worker.shown_on is None else worker.shown_on

    def _turn_over(self, now: float) -> None:
        present, run = self.sensors.present, self.run
        if run and present is False:
            self._end()
        elif run and now >= run.deadline:
            away_for_long = now - self._stopped_at > LONG_OUTAGE_SECONDS
            if not self.config.present_entity or self.skipped or away_for_long:
                told = self._told
                self._end()
                self._begin(now)
                self._told = told
            elif not self.missing_kwh or self._resting:
                # A car that stays has had its amount, but may come to need more.
                run.deadline = self._next_deadline(now)
                self.account.begin(now)
        elif present and not run:
            self._begin(now)
        self._heed_hands()

    def _heed_hands(self) -> None:
        """A start by hand holds until the load is switched off again."""
        worker, run = self.worker, self.run
        started, worker.started_by_hand = worker.started_by_hand, False
        if run is None:
            return
        if started and not run.by_hand:
            run.by_hand, self.skipped = True, False
        elif (
            run.by_hand
            and not worker.sending.owes_normal
            and (worker.shown_on is False or self._resting)
        ):
            run.by_hand = False
        if self.at_once and self.missing_kwh == 0:
            self.at_once = False

    def _begin(self, now: float) -> Run:
        self._level = self._told = self._stored_meter = None
        self._idle_seconds, self._reckoning, self._on_at = 0.0, Reckoning(), now
        self._pace.begin()
        return super()._begin(now)

    def _may_wait(self, waited: float, now: float) -> bool:
        return waited < PATIENCE_SECONDS

    def _outcome(self, without: Cause, now: float, *, patient: bool) -> Outcome:
        run, decision, missing = self.run, self.decision, self.missing_kwh
        if run is None:
            away = self.sensors.at_home is False
            return HANDS_OFF, LoadStatus.IDLE, Cause.AWAY if away else Cause.UNPLUGGED
        if run.by_hand:
            return HANDS_OFF, LoadStatus.RUNNING, Cause.BY_HAND
        if without is Cause.ERROR:
            return aim_at(FREE), LoadStatus.FREE, without
        if self.worker.is_full:
            return HANDS_OFF, LoadStatus.DONE, Cause.FULL
        if self.skipped:
            return aim_at(PAUSED), LoadStatus.SKIPPED, Cause.SKIPPED
        if missing == 0:
            return aim_at(PAUSED), LoadStatus.DONE, LoadReason.DONE
        if self._resting or missing is None:
            return aim_at(FREE), LoadStatus.FREE, Cause.NOT_TAKING if missing else Cause.NO_LEVEL
        if self.at_once and not decision:
            return aim_at(FREE), LoadStatus.RUNNING, LoadReason.AT_ONCE
        if decision:
            return self._aim(decision, now), status_of(decision), decision.reason
        if patient:
            held = aim_at(PAUSED) if self._told == PAUSED else self.worker.wish
            return held, LoadStatus.WAITING, LoadReason.NO_PLAN
        return aim_at(FREE), LoadStatus.FREE, without

    def _aim(self, decision: LoadDecision, now: float) -> Aim[LoadCommand]:
        if not decision.run:
            return aim_at(PAUSED)
        config, command, told = self.config, FREE, self._told
        if config.takes_current and decision.power_kw < self.power_kw - config.kw_per_amp / 2:
            amps = max(round(decision.power_kw / config.kw_per_amp), LEAST_AMPS)
            command = LoadCommand(LoadMode.LIMITED, amps)
        pressing = decision.reason in _PRESSING
        if told and told != PAUSED:
            least = 60 * config.current_minutes
            soon_done = HOUR * (self.missing_kwh or 0.0) / self.power_kw < least and not pressing
            if now - self._current_set_at < least or soon_done:
                command = told
        return aim_at(command)

    def _claim(self, wish: Aim[LoadCommand], drawn_kw: float, now: float) -> Claim:
        config, run, decision = self.config, self.run, self.decision
        hours_left = max(run.deadline - now, 1) / HOUR if run else math.inf
        due_kw = min((self.missing_kwh or 0.0) / hours_left, self.power_kw)
        needed_kw = decision.needed_kw if decision else due_kw
        wanted_kw = self._kw_of(wish.command)
        if self.at_once or needed_kw >= self.power_kw:
            needed_kw = wanted_kw
        return Claim(
            self.key,
            Rank.LOAD,
            wanted_kw,
            least_kw=LEAST_AMPS * config.kw_per_amp if config.takes_current else None,
            step_kw=config.kw_per_amp if config.takes_current else 0.0,
            told_kw=self._kw_of(self._told or PAUSED),
            drawn_kw=drawn_kw,
            needed_kw=min(needed_kw, wanted_kw),
            due_kw=0.0 if self.skipped else due_kw,
            deadline=run.deadline if run else math.inf,
            may_raise=now - self._current_set_at >= 60 * config.current_minutes,
            burst_seconds=60 * max(config.least_on_minutes, 2),
        )

    def _kw_of(self, command: LoadCommand) -> float:
        if command == PAUSED:
            return 0.0
        return command.amps * self.config.kw_per_amp if command.amps else self._allowed_kw

    def _within(self, wish: Aim[LoadCommand], share: Share) -> Aim[LoadCommand]:
        if not share.kw:
            return aim_at(PAUSED)
        amps = math.floor(share.kw / self.config.kw_per_amp + 1e-3)
        return aim_at(LoadCommand(LoadMode.LIMITED, amps))

    def _note_wish(self, wish: Aim[LoadCommand], now: float) -> None:
        super()._note_wish(wish, now)
        command, told = wish.command, self._told
        if command == told or (wish.hands_off and told is None):
            return
        if told is None or PAUSED in (command, told):
            self._switched_at = now
        self._told, self._current_set_at = command, now
