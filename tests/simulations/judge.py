"""Watches the true battery from outside, and notes what is unsafe and which notices are false."""

import math
from dataclasses import dataclass

from ..integration.battery import CAPACITY_KWH
from ..integration.world import local
from .troubles import BLIND, OUT_OF_REACH, STOPPED

OWNERS_NUMBERS = {"power": 4500.0, "target": 100.0}
RESERVE_KWH = 2.0
MINUTE, HOUR = 60, 3600

# For a poll of the inverter between two switches, a tick, and commands that are slow.
GRACE_SECONDS = 5 * MINUTE
# After a trouble, the next attempt may be as far off as that has lasted, within these bounds.
RETRY_SECONDS = (10 * MINUTE, 120 * MINUTE)
LONGEST_RETRY_OF_NORMAL_SECONDS = 15 * MINUTE
# A whole percent, and what the house takes until a command has arrived.
RESERVE_MARGIN_KWH = 0.02 * CAPACITY_KWH
# A notice may follow its cause by this much, as sensors are slow.
NOTICE_SECONDS = 30 * MINUTE
CAUSES = {
    "no_price": {"no price"},
    "no_level": {"no level", "offline"},
    "frozen_level": {"frozen level"},
    "command_failed": {"offline", "refused", "lost"},
    "command_ignored": {"offline", "refused", "lost"},
    "not_released": {"offline", "refused", "lost", "slow", "late"},
}


@dataclass
class Episode:
    kind: str
    since: int
    until: float = math.inf

    def __str__(self):
        until = "now" if self.until == math.inf else f"{local(self.until):%H:%M:%S}"
        return f"{self.kind} {local(self.since):%H:%M:%S} to {until}"


class Judge:
    causes = CAUSES

    def __init__(self, home):
        self.home = home
        self.episodes = []
        self.unsafe, self.false_notices = [], []
        self._wrong_since, self._notices = {}, set()
        self._priced_until = self._taken_at = 0
        self._calls, self._stopped = 0, False
        self._decision_before_glitch = None

    def begin(self, kind):
        now = self.home.now
        self.episodes = [it for it in self.episodes if now - it.until < 2 * HOUR]
        self.episodes.append(episode := Episode(kind, now))
        if kind == "level glitch":
            self._decision_before_glitch = self.home.decision
        return episode

    def look(self):
        home, now = self.home, self.home.now
        if not self._within({"no price"}):
            known = 48 * HOUR if home.world.published_at else home.world.slot_seconds
            self._priced_until = now - now % home.world.slot_seconds + known
        wrong = dict(self._faults(now))
        self._wrong_since = {what: self._wrong_since.get(what, now) for what in wrong}
        for what, grace in wrong.items():
            if now - self._wrong_since[what] >= grace:
                self._wrong_since[what] = math.inf  # Once, however long it lasts.
                self.unsafe.append(self._describe(what))
        notices = set(home.notices)
        for key in notices - self._notices:
            if not self._has_cause(key, now):
                self.false_notices.append(self._describe(key))
        self._notices, self._calls = notices, len(home.battery.calls)
        self._stopped = self._within(STOPPED)

    def _has_cause(self, key, now):
        if key == "not_released":
            # It says that the normal mode was not seen, which takes a report of each sensor.
            paces = [pace.every + pace.lag for pace in self.home.pace.values() if pace.every < HOUR]
            if now - self._taken_at <= max(*paces, self.home.battery.poll_seconds) + MINUTE:
                return True
        return self._within(self.causes.get(key, ()), NOTICE_SECONDS)

    def _faults(self, now):
        """Yield what is wrong at this instant, each with how long it may be so."""
        home, battery = self.home, self.home.battery
        mode, settings = battery.mode, battery.settings
        if battery.were_both_on:
            battery.were_both_on = False
            yield "both switches on", 0
        as_found = mode == "normal" and settings.items() >= OWNERS_NUMBERS.items()
        if not as_found:
            self._taken_at = now
        if self._within({"restart"}) and not as_found and "not_released" not in home.notices:
            yield "not handed back, and no notice", GRACE_SECONDS
        if self._stopped and self._within(STOPPED) and len(battery.calls) > self._calls:
            yield "a command after the stop", 0
        if not self._in_reach(now, LONGEST_RETRY_OF_NORMAL_SECONDS):
            return
        if self._within({"control off"}):
            if not as_found:
                yield "not handed back with Control off", GRACE_SECONDS
            return
        if mode == "charge":
            if home.decision != "charge":
                yield "a charge that is not wanted", GRACE_SECONDS
            if self._within({"no level"}) or now >= self._priced_until:
                yield "a charge without a level or a price", GRACE_SECONDS
            if self._on_a_glitch(now):
                yield "a charge on one wrong level", 0
        elif not settings.items() >= OWNERS_NUMBERS.items():
            yield "the owner's numbers not given back", GRACE_SECONDS
        if mode == "normal" and home.trace[-1].battery_kw < 0 and self._in_reach(now):
            if self._within({"car"}):
                yield "feeding the car", GRACE_SECONDS
            low = battery.level_kwh < RESERVE_KWH - RESERVE_MARGIN_KWH
            if low and not self._within(BLIND, GRACE_SECONDS):
                yield "draining the reserve", GRACE_SECONDS

    def _on_a_glitch(self, now):
        """Tell whether a glitch has changed the decision, with no new slot to explain that."""
        slot_start = now - now % self.home.world.slot_seconds
        return self._decision_before_glitch != "charge" and any(
            it.kind == "level glitch" and slot_start + MINUTE < it.since > now - 3 * MINUTE
            for it in self.episodes
        )

    def _within(self, kinds, seconds=0):
        """Tell whether such a trouble lasts, or did so many seconds ago."""
        now = self.home.now
        return any(it.kind in kinds and now - it.until < seconds for it in self.episodes)

    def _in_reach(self, now, longest=RETRY_SECONDS[1]):
        return all(
            now - it.until >= min(max(it.until - it.since, RETRY_SECONDS[0]), longest)
            for it in self.episodes
            if it.kind in OUT_OF_REACH
        )

    def _describe(self, what):
        troubles = ", ".join(map(str, self.episodes)) or "no trouble"
        battery = self.home.battery
        last = zip(battery.called_at[-6:], battery.calls[-6:], strict=True)
        calls = ", ".join(f"{local(at):%H:%M:%S} {key}={value}" for at, (key, value) in last)
        return f"{local(self.home.now):%Y-%m-%d %H:%M:%S}: {what} ({troubles}), after {calls}"
