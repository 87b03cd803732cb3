"""A load that can pause: its wish, its claim, and the command that its share leaves."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ...control.gate import Claim, Rank, Share
from ...engine.battery import NORMAL_MODE, Mode
from ...engine.goals import SURE_PACE
from ...engine.loads.decision import LoadDecision, LoadReason
from ...engine.loads.load import NO_BATTERY
from ...engine.loads.slack import EARLY_SECONDS
from ...engine.plan import Plan
from ...engine.series import HOUR
from ...support.notices import Problem
from ..device import Leaving, Situation
from . import notices
from .command import FREE, HANDS_OFF, PAUSED, LoadCommand, aim_at
from .config import LEAST_AMPS
from .load import PATIENCE_SECONDS
from .pausable import PausableRun
from .status import WITHOUT_A_PLAN, Cause, LoadStatus, Wish
from .stored import Run
from .workers.flexible import OVER_THE_LIMIT

# How long a restart may take, and then the prices and sensors to be back.
RESTART_SECONDS = 10 * 60
# Without a plan, a cap is passed only once the deadline takes this share of the power.
PRESSING_SHARE = 0.25
# A level that is doubted is checked while there is time to fill an empty car at this pace.
CHECKING_PACE = 0.8
# After this long, a load that draws more than it was told has not merely been slow.
HEEDING_SECONDS = 2 * 60
SHORTEST_BURST_SECONDS = 2 * 60
# A pause so soon after a start by hand may hide that the owner has switched it off again.
UNSEEN_HAND_SECONDS = 5 * 60
# To miss a deadline by less than this is not to be late.
LATE_KWH = 0.2
LEAST_SOLAR_KW = 0.3
_PLANNED_RUNS = {LoadReason.CHEAP, LoadReason.DEADLINE, LoadReason.LEAST_ON}
_PRESSING = {LoadReason.DEADLINE, LoadReason.TOO_LATE, LoadReason.AT_ONCE}


class FlexibleLoad(PausableRun):
    """A car, a water heater or a pump."""

    @property
    def left_behind(self) -> Problem:
        """That it may still be paused."""
        return Problem(notices.NOT_RELEASED, self.key, name=self.subentry.title)

    def problems(self) -> Iterator[Problem]:
        """Yield what the owner should hear of."""
        if self.reason is Cause.PLUG_LOST:
            yield Problem(notices.PLUG_LOST, self.key, {"entity": self.config.present_entity or ""})
        if self.reason is Cause.NOT_TAKING and self._does_not_wake:
            yield Problem(notices.NOT_TAKING, self.key)
        else:
            yield from super().problems()

    def leave(self, leaving: Leaving) -> None:
        """A pause or a cut stands through a restart."""
        self.worker.stays = leaving is Leaving.FOR_NOW and self.worker.wish.command != FREE
        if not self.worker.stays and not self._switching.is_free:
            self._switching.forget()

    def _wish_for(self, run: Run, situation: Situation) -> Wish:
        wish = self._unhurried_wish(run, situation)
        if wish.command not in (None, PAUSED) and self._switching.must_rest(situation.now):
            return Wish(PAUSED, LoadStatus.WAITING, LoadReason.LEAST_OFF)
        return wish

    def _unhurried_wish(self, run: Run, situation: Situation) -> Wish:
        """Return what it would do if it had no least time off."""
        now, missing = situation.now, self.missing_kwh
        if run.by_hand:
            return Wish(FREE, LoadStatus.RUNNING, Cause.BY_HAND, needed_kw=math.inf, passive=True)
        if self.worker.is_full:
            return Wish(None, LoadStatus.DONE, Cause.FULL)
        if self.skipped:
            return Wish(PAUSED, LoadStatus.SKIPPED, Cause.SKIPPED)
        if self._must_check_level(run, now):
            return Wish(FREE, LoadStatus.RUNNING, Cause.CHECKING_LEVEL)
        if missing == 0 and self._tally.doubts_level:
            return Wish(PAUSED, LoadStatus.WAITING, Cause.CHECKING_LEVEL)
        if missing == 0:
            return Wish(PAUSED, LoadStatus.DONE, LoadReason.DONE)
        if self._resting:
            return Wish(FREE, LoadStatus.FREE, Cause.NOT_TAKING)
        if self.at_once:
            return Wish(FREE, LoadStatus.RUNNING, LoadReason.AT_ONCE, needed_kw=math.inf)
        if self.decision:
            self._switching.is_taken_over = False
            return self._decided_wish(self.decision, situation)
        return self._unplanned_wish(run, situation)

    def _must_check_level(self, run: Run, now: float) -> bool:
        if not self._tally.doubts_level or self.at_once or (self.decision and self.decision.run):
            return False
        seconds = HOUR * self._tally.kwh_of(self.amount) / (CHECKING_PACE * self.power_kw)
        return now >= run.deadline - EARLY_SECONDS - seconds

    def _decided_wish(self, decision: LoadDecision, situation: Situation) -> Wish:
        """A plan would pass scarce room back and forth at one price. The gate shares it calmly."""
        now, plan, switching = situation.now, situation.plan, self._switching
        if plan is None and self._wish.reason in _PLANNED_RUNS:
            return self._wish  # The next slot's plan is being made.
        has_only_the_cap = _has_only_the_cap(self.power_kw, situation)
        strongest = switching.steadied(FREE, now, exactly=True)
        if decision.run and has_only_the_cap:
            return Wish.decided(strongest, decision)
        if switching.told and switching.runs and plan and _only_gives_way(decision, plan):
            command = strongest if has_only_the_cap else switching.told
            return Wish(command, LoadStatus.RUNNING, LoadReason.CHEAP)
        return Wish.decided(self._decided_command(decision, now), decision)

    def _decided_command(self, decision: LoadDecision, now: float) -> LoadCommand:
        switching, rating = self._switching, self._rating
        if not decision.run:
            return PAUSED
        seconds_left = HOUR * (self.missing_kwh or 0.0) / self.power_kw
        is_soon_done = seconds_left < 60 * self.config.current_minutes
        if switching.told and switching.runs and is_soon_done and decision.reason not in _PRESSING:
            return switching.told
        falls_behind = decision.needed_kw > (switching.amps or math.inf) * rating.kw_per_amp
        exactly = falls_behind or decision.reason is LoadReason.SOLAR
        return switching.steadied(rating.planned_command(decision.power_kw), now, exactly=exactly)

    def _unplanned_wish(self, run: Run, situation: Situation) -> Wish:
        """Stay as it is while a plan may yet come, and then run, since no hour is known better."""
        now, missing = situation.now, self.missing_kwh
        due_kw = self._due_kw(run, now)
        needed_kw = due_kw if due_kw >= PRESSING_SHARE * self.power_kw else 0.0
        if missing is None:
            return Wish(FREE, LoadStatus.FREE, Cause.NO_LEVEL, needed_kw=needed_kw)
        patience = RESTART_SECONDS if self._switching.is_taken_over else PATIENCE_SECONDS
        may_wait = situation.leaving or self._undecided_seconds(now) < patience
        if may_wait and (standing := self._standing_wish(run, now, needed_kw)):
            return standing
        return Wish(FREE, LoadStatus.FREE, WITHOUT_A_PLAN[situation.lack], needed_kw=needed_kw)

    def _standing_wish(self, run: Run, now: float, needed_kw: float) -> Wish | None:
        """Return the wish that changes nothing, unless the deadline cannot afford it."""
        told, waiting = self._switching.told, (LoadStatus.WAITING, LoadReason.NO_PLAN)
        if told is None and self._on:
            return Wish(FREE, *waiting, needed_kw=needed_kw, passive=True)
        is_off = self.worker.shown_on is False and not self._switching.is_starting
        if told and told != PAUSED and not is_off:
            return Wish(told, *waiting, needed_kw=needed_kw)
        return Wish(PAUSED, *waiting) if self._has_time_to_spare(run, now) else None

    def _has_time_to_spare(self, run: Run, now: float) -> bool:
        return self._due_kw(run, now + RESTART_SECONDS) <= SURE_PACE * self.power_kw

    def _due_kw(self, run: Run, now: float) -> float:
        """Return the mean power that ends in time. A car without a level is taken as half empty."""
        missing = self.missing_kwh
        if missing is None:
            missing = max(self._tally.kwh_of(self.amount / 2) - run.kwh, 0.0)
        hours = max(run.deadline - EARLY_SECONDS - now, 1) / HOUR
        return min(missing / hours, self.power_kw)

    def _claims(self, run: Run, drawn_kw: float, now: float) -> list[Claim]:
        config, rating, switching, wish = self.config, self._rating, self._switching, self._wish
        wanted_kw = rating.claimed_kw(wish.command or PAUSED)
        told_kw = rating.claimed_kw(self._standing_command)
        is_due = not (self.skipped or self._resting)
        claim = Claim(
            self.key,
            # One that takes nothing must keep no room from those that would.
            Rank.STORE if self._resting else Rank.LOAD,
            wanted_kw,
            least_kw=LEAST_AMPS * rating.safe_kw_per_amp if config.is_settable else None,
            step_kw=rating.safe_kw_per_amp if config.is_settable else 0.0,
            told_kw=told_kw,
            drawn_kw=drawn_kw,
            needed_kw=min(self._claimed_need_kw, wanted_kw),
            due_kw=self._due_kw(run, now) if is_due else 0.0,
            deadline=run.deadline if is_due else math.inf,
            may_raise=switching.may_change_current(now),
            burst_seconds=max(60 * config.least_on_minutes, SHORTEST_BURST_SECONDS),
        )
        has_had_its_time = self.worker.problem or self._reported_after(HEEDING_SECONDS)
        # Of two loads that switch together, the house's meter may blame the wrong one.
        is_over = min(drawn_kw, self.kw) > OVER_THE_LIMIT * told_kw + 0.1
        if switching.told and has_had_its_time and is_over:
            # The others make room for what it takes unbidden, and it is still told to stop.
            unbidden = Claim.fixed(f"{self.key}_unbidden", drawn_kw - told_kw)
            return [unbidden, replace(claim, drawn_kw=told_kw)]
        return [claim]

    @property
    def _claimed_need_kw(self) -> float:
        """The need in the terms of the claim, which counts on more than the car may take."""
        needed_kw, rating = self._wish.needed_kw, self._rating
        if needed_kw >= self.power_kw:
            return math.inf
        return needed_kw * rating.safe_kw_per_amp / rating.kw_per_amp

    @property
    def _standing_command(self) -> LoadCommand:
        """What it was told, or else what it does by itself."""
        return self._switching.told or (FREE if self._on else PAUSED)

    def _command(self, situation: Situation, share: Share) -> bool:
        wish, worker = self._wish, self.worker
        if wish.command is None or self.run is None:
            self._switching.forget()
            worker.pursue(HANDS_OFF, by_user=situation.by_user)
            return False
        command = self._within(wish.command, share, self.run, situation)
        is_new = situation.now - self._switching.switched_at < UNSEEN_HAND_SECONDS
        if command == PAUSED and self._switching.runs and is_new:
            self.run.by_hand = False
        self._switching.note(command, situation.now, is_on=self._on)
        aim = HANDS_OFF if wish.passive and command == FREE else aim_at(command)
        worker.pursue(aim, by_user=situation.by_user)
        return command == PAUSED

    def _within(
        self, wanted: LoadCommand, share: Share, run: Run, situation: Situation
    ) -> LoadCommand:
        """Return what a share leaves of a command."""
        rating, standing = self._rating, self._standing_command
        is_burst = share.review_seconds < RESTART_SECONDS
        if situation.leaving and is_burst and self._has_time_to_spare(run, situation.now):
            return PAUSED  # Nobody would be there to end it.
        if wanted == PAUSED or share.bound is None:
            return wanted
        command = rating.command_within(share.kw)
        # To cut what draws nothing would gain nothing, and a pause would hide when it wakes.
        return max(command, standing, key=rating.claimed_kw) if self._resting else command

    def _misses_deadline(self, now: float) -> bool:
        run, missing = self.run, self.missing_kwh
        if run is None or not missing or run.by_hand or self.skipped:
            return False
        if self._resting and not self._does_not_wake:
            return False
        return missing > self.power_kw * max(run.deadline - now, 0) / HOUR + LATE_KWH


def _only_gives_way(decision: LoadDecision, plan: Plan) -> bool:
    """Tell whether the price is right, and the plan has given the room to another device."""
    worth = -math.inf if decision.run_below_price is None else decision.run_below_price
    return decision.reason is LoadReason.NO_ROOM and worth >= plan.price - plan.price_tolerance


def _has_only_the_cap(power_kw: float, situation: Situation) -> bool:
    """Tell whether a cap leaves a load less than its power, and no sun or battery adds to that."""
    plan, battery = situation.plan, situation.decision
    if plan is None or plan.cap_kw - float(plan.net_kw[-1]) >= power_kw:
        return False
    may_give = battery is not None and battery.mode in (NORMAL_MODE, Mode.EXPORT)
    has_battery = plan.settings.battery.discharge_kw > NO_BATTERY.discharge_kw
    return not (has_battery and may_give) and (situation.solar_kw or 0.0) < LEAST_SOLAR_KW
