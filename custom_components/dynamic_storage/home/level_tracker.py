"""The battery's level behind a sensor that is coarse, late, and sometimes wrong."""

import math
from dataclasses import dataclass

from ..engine.battery import Battery
from ..engine.series import HOUR
from .level import LevelProblem

DROP_OUT_SECONDS = 30
REMEMBERED_SECONDS = HOUR
SLOWEST_REPORT_SECONDS = 15 * 60
# A jump is believed once it is reported again after the first time, or has stood for the second.
CONFIRMED_SECONDS = 3 * 60
UNCHALLENGED_SECONDS = 12 * 60
FROZEN_SECONDS = 30 * 60
IDLE_KW = 0.1

# Shares of the capacity.
SENSOR_STEP = 0.01
JUMP_SLACK = 0.03
RECKONING_STEP = 0.005
FROZEN_DRIFT = 0.12
# Outside these, a battery may have stopped by itself.
SURELY_MOVES = (0.3, 0.5)
HIGHEST_OWN_MINIMUM = 0.5
MOST_TRUST = 3


@dataclass(frozen=True)
class _Jump:
    kwh: float
    since: float


class LevelTracker:
    """Doubts a jump, reckons the drain between reports, and notices a sensor that stands still."""

    def __init__(self) -> None:
        self.kwh: float | None = None
        """The level to decide on."""
        self.shown_kwh: float | None = None
        """The last reading that was believed."""
        self.last_kwh: float | None = None
        self.problem: LevelProblem | None = "unavailable"
        self.riding_out = False
        self._anchor: float | None = None
        self._jump: _Jump | None = None
        self._changed_at = self._believed_at = self._added_at = self._reported_at = -math.inf
        self._lost_at: float | None = None
        self._report_gap = self._pace = 0.0
        self._kw: tuple[float | None, float] = (None, 0.0)
        self._trust = 0
        # Since the level last changed:
        self._moved_kwh = self._measured_kwh = self._measured_seconds = self._told_kwh = 0.0
        self._frozen: bool | None = False
        """None if only the commands say that it should have moved."""

    @property
    def trusts_power(self) -> bool:
        """Whether the level follows the power sensor, whose sign may be set wrongly."""
        return self._trust >= 0

    def add(
        self,
        kwh: float | None,
        problem: LevelProblem | None,
        reported_at: float,
        measured_kw: float | None,
        told_kw: float,
        battery: Battery,
        now: float,
    ) -> None:
        """Take a reading, with the battery's power from now on as measured and as commanded."""
        self._reckon(battery, now)
        self._kw = (measured_kw, told_kw)
        if is_new := reported_at != self._reported_at:
            self._report_gap = min(abs(reported_at - self._reported_at), SLOWEST_REPORT_SECONDS)
            self._reported_at = reported_at
        if kwh is None:
            self._jump, self._lost_at = None, min(self._lost_at or now, now)
        elif self._believes(kwh, is_new, battery, now):
            self._accept(kwh, battery, now)
        self.riding_out = self._lost_at is not None and now - self._lost_at < DROP_OUT_SECONDS
        lost = self._anchor is None or (self._lost_at is not None and not self.riding_out)
        estimate = self._estimate(battery)
        remembered = abs(now - self._believed_at) < REMEMBERED_SECONDS
        self.shown_kwh = None if lost or kwh is None or self._frozen else self._anchor
        self.kwh = None if lost or self._frozen else estimate
        self.last_kwh = estimate if remembered or not lost else None
        frozen: LevelProblem | None = None if self._frozen is False else "frozen"
        self.problem = (problem or "unavailable") if lost else frozen

    def _believes(self, kwh: float, is_new: bool, battery: Battery, now: float) -> bool:
        slack = JUMP_SLACK * battery.capacity_kwh
        kw = min(max(battery.charge_kw, battery.discharge_kw), battery.capacity_kwh * 4)
        seconds = max(self._report_gap, self._pace)
        if self._anchor is None:
            if kwh > 0:  # Sensors that start up like to show 0.
                return True
        elif self._jump is None or kwh != self._jump.kwh:
            if self._lost_at is not None and kwh > 0:
                seconds += now - self._lost_at
            if abs(kwh - self._anchor) <= kw * seconds / HOUR + slack:
                return True
        jump = self._jump
        goes_on = jump and abs(kwh - jump.kwh) <= kw * SLOWEST_REPORT_SECONDS / HOUR + slack
        self._jump = _Jump(kwh, min(jump.since, now) if jump and goes_on else now)
        stood = now - self._jump.since
        longest = max(
            UNCHALLENGED_SECONDS, self._report_gap + 60 if self._anchor is not None else 0
        )
        return stood >= (CONFIRMED_SECONDS if is_new else longest)

    def _accept(self, kwh: float, battery: Battery, now: float) -> None:
        self._jump, self._lost_at, self._believed_at = None, None, now
        if kwh == self._anchor:
            return
        if self._anchor is not None:
            change, seconds = kwh - self._anchor, abs(now - self._changed_at)
            # A sensor that moves in leaps is slow, however often it repeats its value.
            leap = abs(change) > JUMP_SLACK * battery.capacity_kwh
            self._pace = min(seconds, SLOWEST_REPORT_SECONDS if leap else self._pace)
            if self._measured_seconds >= seconds / 2:
                vote = 1 if change * self._measured_kwh > 0 else -1
                self._trust = min(max(self._trust + vote, -MOST_TRUST), MOST_TRUST)
        self._anchor, self._changed_at, self._frozen = kwh, now, False
        self._moved_kwh = self._measured_kwh = self._measured_seconds = self._told_kwh = 0.0

    def _reckon(self, battery: Battery, now: float) -> None:
        seconds = min(max(now - self._added_at, 0.0), SLOWEST_REPORT_SECONDS)
        self._added_at, (measured_kw, told_kw) = now, self._kw
        if self._anchor is None:
            return
        capacity = battery.capacity_kwh
        if measured_kw is not None:
            self._measured_seconds += seconds
            self._measured_kwh += measured_kw * seconds / HOUR
        self._told_kwh += told_kw * seconds / HOUR
        measured = measured_kw is not None and self.trusts_power
        kw = measured_kw if measured and measured_kw is not None else told_kw
        if abs(kw) > IDLE_KW:
            moved = (
                self._moved_kwh + min(kw * battery.one_way, kw / battery.one_way) * seconds / HOUR
            )
            self._moved_kwh = min(max(moved, -self._anchor), capacity - self._anchor)
        stood = now - self._changed_at >= FROZEN_SECONDS and self._lost_at is None
        if stood and abs(self._moved_kwh) >= FROZEN_DRIFT * capacity:
            share, (lowest, highest) = self._anchor / capacity, SURELY_MOVES
            if measured and abs(self._measured_kwh) >= FROZEN_DRIFT * capacity:
                self._frozen = True
            elif not self._frozen and (share > lowest if self._moved_kwh < 0 else share < highest):
                self._frozen = None
        # A power sensor that is frozen at zero hides it, but no battery's own minimum is so high.
        owed = -self._told_kwh >= FROZEN_DRIFT * capacity
        if stood and owed and not self._frozen and self._anchor > HIGHEST_OWN_MINIMUM * capacity:
            self._frozen = None

    def _estimate(self, battery: Battery) -> float | None:
        """Only a drain is reckoned, and never past the reserve: a guess must not buy energy."""
        if self._anchor is None:
            return None
        step = RECKONING_STEP * battery.capacity_kwh
        unseen = max(-self._moved_kwh - SENSOR_STEP * battery.capacity_kwh, 0.0) // step * step
        return max(self._anchor - unseen, min(self._anchor, battery.reserve_kwh))
