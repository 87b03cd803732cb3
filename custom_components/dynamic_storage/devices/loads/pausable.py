"""The run of a load that can pause: when it begins and ends, and what it has had."""

import math
from abc import ABC
from collections.abc import Hashable

from homeassistant.config_entries import ConfigSubentry

from ...control.surroundings import Surroundings
from ...engine.loads.load import Pausable
from ...engine.series import HOUR
from .command import PAUSED
from .config import LEAST_AMPS, MOST, FlexibleConfig, Need
from .load import LiveLoad
from .pace import Pace
from .plug import Plug
from .sensors import Sensors
from .status import Cause
from .stored import Run, StoredFlexible
from .switching import Switching
from .tally import Tally
from .workers.flexible import FlexibleWorker

# While a load's sensors are lost, this share of its power counts as delivered.
UNSEEN_SHARE = 0.6
OBEYING_SECONDS = 30
NOT_TAKING_SECONDS = 20 * 60
# After this long without Home Assistant, the car may have been away and back.
LONG_OUTAGE_SECONDS = 4 * HOUR
# A car that is this far below its target is not full, however its sensor rounds.
LACKING_PERCENT = 3
# Below this share of its power, a car may be about to be full.
TAPERING_SHARE = 0.15
NEXT_TO_NOTHING_KWH = 0.5
FREED_SECONDS = 3 * 60


class PausableRun(LiveLoad[FlexibleConfig], ABC):
    """The bookkeeping of a `FlexibleLoad`. It forms no wish and sends nothing."""

    worker: FlexibleWorker

    def __init__(
        self, around: Surroundings, subentry: ConfigSubentry, config: FlexibleConfig
    ) -> None:
        super().__init__(subentry, config, Sensors(around.hass, config, config.power_kw))
        self.worker = FlexibleWorker(around, subentry.title, config, self.sensors)
        self._rating = self.worker.rating
        self._switching = Switching(config)
        self._plug = Plug(config, self.sensors)
        self._tally = Tally(around.hass, config, self.sensors)
        self._on = False
        self._on_at = self._idle_seconds = 0.0
        self._stored_meter: tuple[float, float] | None = None
        self._gave_up_on_plug = self._never_left = False
        self._unplugged_at = math.inf

    @property
    def amount(self) -> float:
        """In the unit of its need."""
        amount = float(self.subentry.data.get("amount", self.config.amount))
        return min(amount, MOST[Need(self.config.need)])

    @property
    def power_kw(self) -> float:
        """The stated power, unless the owner's current or the car allows less."""
        return self._rating.power_kw

    @property
    def expected_kw(self) -> float:
        """What it should draw now, going by what it was told."""
        return self.told_kw if self._on else 0.0

    @property
    def told_kw(self) -> float:
        """The same from the moment of a start, which its switch may show only minutes later."""
        is_starting = self._switching.is_starting and not self.worker.problem
        if not (self._on or is_starting) or self._resting:
            return 0.0
        command = self.worker.command
        amps = self.worker.amps if command is None or self.worker.problem else command.amps
        return min(self.power_kw, amps * self._rating.kw_per_amp if amps else math.inf)

    @property
    def missing_kwh(self) -> float | None:
        """What this run still needs. Unknown without the level that it is to reach."""
        if self.run is None:
            return None
        return self._tally.missing_kwh(self.run, self.amount, self.power_kw)

    @property
    def in_time(self) -> bool:
        """Nobody can promise that of a car which has taken nothing, though it may be full."""
        is_idle_car = self.config.present_entity and self._resting and not self.worker.is_full
        if is_idle_car and self.run and self.config.need != Need.LEVEL and self.missing_kwh:
            return super().in_time and self.run.kwh >= NEXT_TO_NOTHING_KWH
        return super().in_time

    @property
    def milestones(self) -> Hashable:
        """What a crash must not lose."""
        has_level = self._tally.level is not None
        return super().milestones, self._switching.is_paused, has_level, self._plug.is_hidden

    @property
    def kept(self) -> StoredFlexible:
        """What outlives a restart."""
        switching, meter = self._switching, self._stored_meter
        if self.sensors.meter_kwh is not None and self._observed_at is not None:
            meter = self.sensors.meter_kwh, self._observed_at
        return StoredFlexible(
            **self._shared_fields,
            meter=meter,
            share_of_power=self._rating.pace.share,
            switched=(switching.is_paused, switching.switched_at) if switching.told else None,
            amps_set_at=switching.amps_set_at,
            level=self._tally.level,
            phases=self._rating.phases if self._rating.phases != self.config.phases else None,
            phases_are_sure=self._rating.phases_are_sure,
            plug_hidden=self._plug.is_hidden,
        )

    @kept.setter
    def kept(self, kept: StoredFlexible) -> None:
        self._rating.pace = Pace(kept.share_of_power)
        self._restore(kept)
        self._stored_meter = kept.meter
        self._switching.restore(kept.switched, kept.amps_set_at)
        self._tally.level = kept.level
        self._plug.is_hidden = kept.plug_hidden
        if kept.phases and self.config.takes_current:
            self._rating.phases = kept.phases
            self._rating.phases_are_sure = kept.phases_are_sure

    def planned(self, drawn_kw: float) -> Pausable | None:
        """Return it as the engine takes it, if there is anything to plan."""
        config, run, missing = self.config, self.run, self.missing_kwh
        if not (run and missing) or self.skipped or self._resting:
            return None
        switching, kw_per_amp = self._switching, self._rating.kw_per_amp
        return Pausable(
            self.key,
            missing,
            run.deadline,
            self.power_kw,
            least_kw=LEAST_AMPS * kw_per_amp if config.is_settable else None,
            step_kw=kw_per_amp if config.is_settable else 0.0,
            least_on=round(60 * config.least_on_minutes),
            least_off=round(60 * config.least_off_minutes),
            at_once=self.at_once or run.by_hand,
            running_since=switching.switched_at if switching.runs else None,
            paused_since=switching.switched_at if switching.is_paused else None,
            drawn_kw=drawn_kw,
        )

    def ask(self, *, at_once: bool, skipped: bool) -> None:
        """The owner's word waits for no least time. "Now" with nothing missing sets it free."""
        super().ask(at_once=at_once, skipped=skipped)
        if self.run:
            self.run.by_hand = at_once and self.missing_kwh == 0
        self._switching.hurry()

    @property
    def _resting(self) -> bool:
        """Whether it takes nothing though it may: it is full, or its thermostat is content."""
        return self.worker.is_full or self._idle_seconds >= NOT_TAKING_SECONDS

    @property
    def _does_not_wake(self) -> bool:
        """Whether it is a car that takes nothing, though it cannot be full."""
        if self.run is None or not self._resting or self.worker.is_full:
            return False
        if self.config.need == Need.LEVEL and self._tally.level:
            return (self.missing_kwh or 0.0) > self._tally.kwh_of(LACKING_PERCENT)
        return self.run.interrupted and self.missing_kwh != 0

    @property
    def _why_idle(self) -> Cause:
        if self.sensors.at_home is False:
            return Cause.AWAY
        return Cause.PLUG_LOST if self._gave_up_on_plug else Cause.UNPLUGGED

    def _reported_after(self, seconds: float) -> bool:
        """Tell whether its sensors have spoken so long after the last command."""
        return self.sensors.reported_at >= self._switching.told_at + seconds

    def _count(self, now: float, seconds: float) -> None:
        sensors, switching = self.sensors, self._switching
        self._rating.owners_amps = self.worker.owners_amps
        if self._observed_at is None:
            switching.take_current(self.worker.memory.amps)
        # A slow sensor still shows the power from before a pause or a cut.
        outdated = not (switching.is_free or self._reported_after(OBEYING_SECONDS))
        expected_kw = self.expected_kw
        if self.run and switching.is_paused and self.config.present_entity:
            self.run.interrupted |= (sensors.kw or 0.0) > TAPERING_SHARE * self.power_kw
        kwh = sensors.read(now, seconds)
        if kwh and outdated and switching.told and not self.config.energy_entity:
            kwh = min(kwh, self._rating.claimed_kw(switching.told) * seconds / HOUR)
        if run := self.run:
            self._tally.reckoning.add(sensors.measured_kwh * (not outdated), kwh or 0.0, seconds)
            run.was_seen |= sensors.part.is_seen
            is_denied = run.was_seen and not sensors.part.kw
            if kwh is None and is_denied and self.config.need == Need.LEVEL:
                kwh = 0.0  # Its next level puts right what the house's meter has missed.
            elif kwh is None:
                kwh = expected_kw * seconds / HOUR * (UNSEEN_SHARE if self.config.meter else 1)
            else:
                self._learn(run, sensors.measured_kwh or kwh, now, seconds)
            self._deliver(run, kwh, now, seconds)
        self._plug.observe(now, is_paused=switching.is_paused, was_on=self._on)
        # A start that failed does not make a car full.
        idle = self._on and sensors.draws is False and self.worker.shown_on is not False
        self._idle_seconds = self._idle_seconds + seconds if idle else 0.0
        self._on = self._is_on()

    def _learn(self, run: Run, kwh: float, now: float, seconds: float) -> None:
        """Find out from its sensors how much it takes."""
        sensors, switching, rating = self.sensors, self._switching, self._rating
        if not (self._on and sensors.draws) or switching.is_paused:
            return
        if switching.is_free:
            rating.pace.add(kwh, seconds, rating.allowed_kw)
        if not self._reported_after(2 * OBEYING_SECONDS):
            return
        run.interrupted = False
        # A current that was sent and does not show may not be in force.
        amps = self.worker.amps
        is_known = switching.amps is None or amps == switching.amps
        if sensors.kw is not None and is_known:
            rating.observe(sensors.kw, amps, now, is_free=switching.is_free)

    def _deliver(self, run: Run, kwh: float, now: float, seconds: float) -> None:
        if self._on:
            run.seconds += seconds
            self._on_at = now - seconds / 2
        run.kwh += kwh
        self.account.add(kwh, self._on_at)  # A slow meter reports after the pause.
        self._count_downtime(run, now)
        self._tally.read_level(self.run or run, now)
        run.was_content |= self._resting and not self._does_not_wake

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
        if worker.shown_on is not None:
            return worker.shown_on
        if worker.command is None and not worker.problem:
            return not self._switching.is_paused
        return worker.command != PAUSED and (self._on or not worker.problem)

    def _turn_over(self, now: float) -> None:
        present, run = self._plug.present, self.run
        self._gave_up_on_plug &= self._plug.is_lost
        if run is None:
            self._await_plugging_in(now, present=bool(present))
        elif present is False:
            self._end()
            self._unplugged_at = math.inf if self.sensors.draws else now
            self._never_left = False
            self._tally.note_leaving(now)
        elif self._plug.has_new_car:
            self._end()
            self._begin(now)
        elif self._is_stranded(run, now):
            self._end()
            self._gave_up_on_plug = True
        elif now >= run.deadline:
            self._pass_deadline(run, now)
        self._heed_hands(now)

    def _await_plugging_in(self, now: float, *, present: bool) -> None:
        """A car that draws as soon as the charger is set free was not unplugged."""
        just_freed = 0 <= now - self._unplugged_at <= FREED_SECONDS
        draws_here = self.sensors.kw is not None and self.sensors.draws and self.sensors.at_home
        self._never_left |= just_freed and bool(draws_here)
        if not present:
            return
        last, run = self.last_run, self._begin(now)
        if self._never_left and last and now < last.deadline and self.config.need != Need.LEVEL:
            run.kwh, run.seconds = last.kwh, last.seconds
        self._never_left = False

    def _is_stranded(self, run: Run, now: float) -> bool:
        """Tell whether it would stay off for ever, since no next car could be seen to come."""
        is_over = self.missing_kwh == 0 and not run.by_hand
        return is_over and self._plug.is_lost_for_good(self._next_deadline(run.began), now)

    def _pass_deadline(self, run: Run, now: float) -> None:
        away_for_long = now - self._stopped_at > LONG_OUTAGE_SECONDS
        is_served = not self.missing_kwh or self._resting
        cannot_see_it_leave = not self.config.present_entity or (self._plug.is_hidden and is_served)
        if cannot_see_it_leave or self.skipped or away_for_long:
            self._end()
            self._begin(now)
        elif is_served:
            # A car that stays has had its amount, but may come to need more.
            run.deadline = self._next_deadline(now)
            self.account.begin(now)

    def _heed_hands(self, now: float) -> None:
        """A start by hand holds until the load is switched off again."""
        worker, run, switching = self.worker, self.run, self._switching
        started, worker.started_by_hand = worker.started_by_hand, False
        if run is None:
            return
        is_on = worker.shown_on if self.config.switch_entity else self.sensors.draws
        switching.is_starting &= not is_on
        if run.by_hand and self.sensors.kw is not None and self.sensors.draws:
            is_on = True  # Its power may show a start before its switch does.
        should_be_on = not (switching.is_paused or switching.is_starting)
        if started:
            run.by_hand = True
            self.skipped = False
            switching.note_hand(now, started=True)
        elif run.by_hand and is_on is False and should_be_on:
            run.by_hand = False
            self.decision = None
            switching.note_hand(now, started=False)
        elif run.by_hand and self._resting:
            run.by_hand = False
        if self.at_once and self.missing_kwh == 0:
            self.at_once = False

    def _begin(self, now: float) -> Run:
        self._stored_meter = None
        self._idle_seconds = 0.0
        self._on_at = now
        self._tally.begin()
        self._rating.begin()
        run = super()._begin(now)
        self._tally.read_level(run, now)
        self._on = self._is_on()
        return run
