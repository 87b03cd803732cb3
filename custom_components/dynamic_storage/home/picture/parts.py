"""Each driven device's part in what the house's meter shows.

After a command, the house's meter and the device's own are out of step for a while. Then that
power is believed which leaves the rest of the house as it was.
"""

import math
from collections.abc import Hashable, Sequence
from itertools import product

from .witness import IDLE_KW, Spell

HOUSE_LAG_SECONDS = 2 * 60
# Cloud integrations report every 10 minutes.
SLOWEST_REPORT_SECONDS = 11 * 60
STEP_KW = 0.5
# A house seldom draws this much by itself.
LARGE_KW = 3.0
# A part changes only if the meter shows most of that step, so a kettle does not pass for a heater.
RELUCTANCE = 0.3
# Once the meter has had its time, a device's own sensor or command has the benefit of the doubt.
IMPATIENCE = 0.35


class Part:
    """Call `note` and then `Parts.split` with each reading."""

    def __init__(self, *, may_be_unseen: bool) -> None:
        self.kw = 0.0
        self.is_seen = False
        """The house's meter has been seen to move with it."""
        self.spell = Spell()
        """For how long its own sensor has stood against both its command and the house's meter."""
        self.is_disputed = False
        self.may_be_unseen = may_be_unseen
        self._shown_kw: float | None = None
        self._told_kw = 0.0
        self._command: Hashable = None
        self._shown_at = self._told_at = self._stepped_at = -math.inf
        self._before_kw: float | None = None
        """Its part before the last step, until the house's meter has shown that."""

    def note(self, shown_kw: float | None, told_kw: float, command: Hashable, now: float) -> None:
        """Take its sensor's reading, and the power that its command should bring."""
        stepped = command != self._command
        if stepped:
            self._command = command
            self._told_at = now
        if shown_kw != self._shown_kw:
            self._shown_kw = shown_kw
            self._shown_at = now
            self.spell = Spell()
            self.is_disputed = False
            stepped |= shown_kw is not None and _differ(shown_kw, told_kw, self.kw)
            if now - self._told_at <= HOUSE_LAG_SECONDS:
                self._before_kw = self.kw  # A device may get there in several steps.
        self._told_kw = told_kw
        if stepped:
            self._before_kw = self.kw
            self._stepped_at = now

    @property
    def outvotes_sensor(self) -> bool:
        """Whether the dispute has lasted for longer than the house's meter may lag."""
        return self.is_disputed and self.spell.in_all_seconds >= HOUSE_LAG_SECONDS

    def has_just_changed(self, now: float) -> bool:
        """Tell whether its own sensor's reading is new, or what its switch says of it."""
        return now in (self._shown_at, self._told_at)

    def reluctance_kw(self, kw: float, likeliest_kw: float, now: float) -> float:
        """Return what speaks against one of its options, apart from the house's meter."""
        is_overdue = now - self._stepped_at > HOUSE_LAG_SECONDS and kw == self._before_kw
        return RELUCTANCE * abs(kw - self.kw) + IMPATIENCE * abs(kw - likeliest_kw) * is_overdue

    def awaited_kw(self, now: float) -> tuple[float, ...]:
        """Return the power of a command of just now, if the house's meter has yet to show it."""
        is_awaited = self._before_kw is not None and now - self._told_at <= HOUSE_LAG_SECONDS
        return (self._told_kw,) if is_awaited else ()

    def options(self, now: float, use_kw: float, meter_changed_at: float) -> list[float]:
        """Return the powers that the house's meter may be showing of it, the likeliest first."""
        shown_kw, told_kw = self._shown_kw, self._told_kw
        options = [told_kw if shown_kw is None else shown_kw]
        if _differ(told_kw, options[0]) and self._may_be_as_told(now):
            options.append(told_kw)
        meter_is_behind = meter_changed_at <= self._stepped_at
        lag = SLOWEST_REPORT_SECONDS if meter_is_behind else HOUSE_LAG_SECONDS
        if now - self._stepped_at > lag:
            self._before_kw = None
        if self._before_kw is not None and _differ(self._before_kw, *options):
            options.append(self._before_kw)
        if self.may_be_unseen:
            # Far less than the load alone: the house's meter does not see it.
            return [kw if use_kw >= kw / 2 else 0.0 for kw in options]
        return options

    def settle(self, kw: float, meter_step_kw: float, use_kw: float, now: float) -> None:
        """Take its part, and by how much the house's meter has just moved."""
        step_kw = kw - self.kw
        if abs(step_kw) > STEP_KW and 0.7 < meter_step_kw / step_kw < 1.4:
            self.is_seen = True
        if self._before_kw is not None and _differ(kw, self._before_kw):
            self._before_kw = None
        self.kw = kw
        shown_kw = self._shown_kw or 0.0
        awaited = self.is_disputed and kw == self._before_kw
        as_told = awaited or not _differ(kw, self._told_kw)
        is_borne_out = self.is_seen or not self.may_be_unseen or use_kw >= kw >= LARGE_KW
        self.is_disputed = as_told and is_borne_out and _differ(kw, shown_kw) and self._is_doubtful
        self.spell.note(now, wrong=self.is_disputed)

    @property
    def _is_doubtful(self) -> bool:
        """Whether the reading is one that a failed sensor gives, and not just less than told."""
        kw = abs(self._shown_kw or 0.0)
        too_high = kw > 1.3 * abs(self._told_kw) + STEP_KW
        return kw <= IDLE_KW or too_high or self._shown_at < self._told_at

    def _may_be_as_told(self, now: float) -> bool:
        if self.is_disputed or now - self._stepped_at <= HOUSE_LAG_SECONDS:
            return True
        return now - self._told_at <= SLOWEST_REPORT_SECONDS and self._is_doubtful


class Parts:
    """The rest of the house, beside the parts."""

    def __init__(self) -> None:
        self._house_kw: float | None = None
        self._meter_kw = 0.0
        self._solar_kw = 0.0
        self._changed_at = -math.inf
        self._before_step = (-math.inf, 0.0)
        """When the rest last took a step, and from what."""

    def split(
        self, meter_kw: float | None, solar_kw: float, parts: Sequence[Part], now: float
    ) -> float | None:
        """Give each its part of a reading, and return the rest."""
        if meter_kw is None:
            self._house_kw = None
            for part in parts:
                part.settle(0.0, 0.0, 0.0, now)
            return None
        step_kw = meter_kw - self._meter_kw
        # A change of only one of the two comes from the solar sensor, and not from the meter.
        if min(abs(step_kw), abs(step_kw + solar_kw - self._solar_kw)) > 1e-6:
            self._changed_at = now
        self._meter_kw = meter_kw
        self._solar_kw = solar_kw
        use_kw = meter_kw + solar_kw - sum(min(it.kw, 0) for it in parts)
        options = [it.options(now, use_kw, self._changed_at) for it in parts]
        chosen = self._choose(meter_kw, parts, options, now)
        for part, kw in zip(parts, chosen, strict=True):
            part.settle(kw, 0.0 if self._house_kw is None else step_kw, use_kw, now)
        house_kw = meter_kw - sum(chosen)
        if self._house_kw is not None and any(awaited := [it.awaited_kw(now) for it in parts]):
            # A battery that answers the step shows a share of it before the meter shows the rest.
            ranges = [(*kws, *more) for kws, more in zip(options, awaited, strict=True)]
            least_kw = meter_kw - sum(map(max, ranges))
            most_kw = meter_kw - sum(map(min, ranges))
            house_kw = min(max(self._house_kw, least_kw), most_kw)
        if self._house_kw is not None and _differ(house_kw, self._house_kw):
            self._before_step = now, self._house_kw
        self._house_kw = house_kw
        return house_kw

    def _choose(
        self, meter_kw: float, parts: Sequence[Part], options: list[list[float]], now: float
    ) -> Sequence[float]:
        likeliest = [it[0] for it in options]
        if self._house_kw is None or all(len(it) == 1 for it in options):
            return likeliest
        stepped_at, before_kw = self._before_step
        is_recent = now - stepped_at <= HOUSE_LAG_SECONDS
        undoes_step = is_recent and not _differ(meter_kw - sum(likeliest), before_kw)
        if undoes_step and any(it.has_just_changed(now) for it in parts):
            return likeliest  # The meter was first to show what a device did by itself.
        parts_kw = meter_kw - self._house_kw

        def surprise(kws: Sequence[float]) -> float:
            each = zip(parts, kws, likeliest, strict=True)
            reluctance_kw = sum(part.reluctance_kw(kw, first, now) for part, kw, first in each)
            return abs(parts_kw - sum(kws)) + reluctance_kw

        return min(product(*options), key=surprise)


def _differ(kw: float, *others_kw: float) -> bool:
    return all(abs(kw - it) > STEP_KW for it in others_kw)
