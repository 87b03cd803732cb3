"""Is the battery doing as told? No I/O and no clock.

Silence is not defiance: only readings newer than the command count against it, after the time
that these sensors have needed before. A battery that is full, cold or tapering is obeying.
"""

import math

from ...control.command import Command
from ...control.verdict import LATE_SECONDS, PATIENCE_SECONDS, Testimony, Verdict, Witness
from ...engine.battery import Battery, Mode
from ...engine.series import HOUR
from ...home.level_tracker import HIGHEST_OWN_MINIMUM
from ...home.readings import Sample
from .behaviour import NOISE_KW, Flow, LevelWindow, opinion, still_forced

# Entities that showed a command and then change were changed by someone: no poll explains it.
TAMPERED_SECONDS = 55
# A power sensor that is silent for longer leaves the word to the level.
SILENT_SECONDS = 16 * 60
# A mode that has worked before is excused for this long: a power cut and frost look the same.
EXCUSED_SECONDS = 4 * HOUR
# A normal mode that nothing speaks against for this long counts as seen.
UNOPPOSED_SECONDS = HOUR
STALLED_NORMAL_ATTEMPTS = 2
# Shares of the capacity.
NEAR_LIMIT = 0.03
LOWEST_FULL = 0.5


class Monitor:
    """Follows one command at a time, and remembers what this battery has shown it can do."""

    def __init__(self, read_back_seconds: float) -> None:
        self.proven: set[Mode] = set()
        """The modes that the battery has been seen to follow."""
        self._read_back_seconds = read_back_seconds
        self._entities, self._power = Testimony(), Testimony()
        self._window = LevelWindow()
        self._level_word: bool | None = None
        self._flow = self._level_flow = Flow.under(0, None)
        self._sent_at = self._since = self._judged_at = 0.0
        self._defied_seconds = dict.fromkeys(Mode, 0.0)
        self._lowest_share, self._full_share = HIGHEST_OWN_MINIMUM, math.inf
        self._has_charged = False
        self._leftovers: dict[Mode, float] = {}
        """Modes that the battery may still be in, each with the time at which it was sent."""

    def assume_any_mode(self) -> None:
        """Take it that the battery may have been left in any mode."""
        self._leftovers = dict.fromkeys(Mode, -math.inf)

    def restart(self, command: Command, now: float) -> None:
        """Begin to look for a command's effect."""
        self._sent_at = self._since = self._judged_at = now
        self._has_charged = False
        self._entities.restart()
        self._power.restart()
        self._window, self._level_word = LevelWindow(), None
        if not command.is_normal:
            self._leftovers[command.mode] = now

    def delivered(self, now: float) -> None:
        """Count the waiting time from now, since sending may itself have taken long."""
        self._since = now

    def judge(
        self,
        command: Command,
        read_back: bool | None,
        sample: Sample,
        battery: Battery,
        attempts: int,
        now: float,
    ) -> Verdict:
        """Return the verdict on a command that had no effect in so many attempts before."""
        entities = self._entities
        entities.hear(read_back, now, self._since)
        word, overdue = self._battery_word(command, sample, battery, attempts, now)
        if command.mode is Mode.CHARGE and self._is_full(word, sample, battery):
            word, overdue = None, False
        excused = self._excused(command, word, sample, battery, now)
        if command.is_normal and excused and attempts >= STALLED_NORMAL_ATTEMPTS:
            word, overdue = None, False
        in_contact = sample.level_kwh is not None
        words = {Witness.ENTITIES: read_back, Witness.BATTERY: word}
        if command.is_normal and read_back is None and in_contact and word is not False:
            words[Witness.ENTITIES] = now - self._since >= UNOPPOSED_SECONDS or None
        culprit = Witness.BATTERY if overdue else None
        # After a second attempt, the change may be a late step of our own.
        tampered = entities.has_agreed and not attempts and now - self._since >= TAMPERED_SECONDS
        if read_back is False and (tampered or entities.overdue(self._read_back_seconds, attempts)):
            culprit, excused = Witness.ENTITIES, False
        return Verdict(
            frozenset(witness for witness, it in words.items() if it),
            frozenset(witness for witness, it in words.items() if it is False),
            culprit,
            excused,
            in_contact,
        )

    def _battery_word(
        self, command: Command, sample: Sample, battery: Battery, attempts: int, now: float
    ) -> tuple[bool | None, bool]:
        """Return what the battery shows, and whether it has shown otherwise for too long."""
        if (level := sample.level_kwh) is None:
            self._window, self._level_word = LevelWindow(), None
            self._power.hear(None, now, self._since)
            return None, False
        if flow := self._window.add(command, level, sample.net_load_kw, now):
            self._level_flow = flow
            self._level_word = opinion(command, flow, level, battery, self._leftovers)
        if sample.battery_kw is None or sample.battery_age > SILENT_SECONDS:
            self._flow = self._level_flow
            return self._level_word, self._level_word is False
        power, reported_at = self._power, now - sample.battery_age
        # The load is compared with a report as it comes, not with one that has grown old.
        if reported_at > power.heard_at + 1:
            self._flow = Flow.under(sample.battery_kw, sample.net_load_kw)
            word = opinion(command, self._flow, level, battery, self._leftovers)
            is_old = reported_at <= self._sent_at
            power.hear(None if word and is_old else word, reported_at, self._since)
        return power.word, power.overdue(PATIENCE_SECONDS, attempts)

    def _is_full(self, word: bool | None, sample: Sample, battery: Battery) -> bool:
        """Tell whether a charge has come to rest by itself, now or at this level before."""
        share = (sample.level_kwh or 0) / battery.capacity_kwh
        rests = word is False and abs(self._flow.battery_kw) <= NOISE_KW
        self._has_charged |= bool(word)
        if rests and self._has_charged and share >= LOWEST_FULL:
            self._full_share = share
        return rests and abs(share - self._full_share) <= NEAR_LIMIT

    def _excused(
        self, command: Command, word: bool | None, sample: Sample, battery: Battery, now: float
    ) -> bool:
        """Learn from the battery's word, and tell whether an obedient one might disagree."""
        mode, share = command.mode, (sample.level_kwh or 0) / battery.capacity_kwh
        seconds, self._judged_at = now - self._judged_at, now
        if word:
            self.proven.add(mode)
            self._defied_seconds[mode] = 0
            self._leftovers = {
                other: at
                for other, at in self._leftovers.items()
                if other is mode or now - at < LATE_SECONDS
            }
        elif word is False:
            self._defied_seconds[mode] += seconds
        if still_forced(mode, self._flow, self._leftovers):
            return False
        if not command.is_normal:
            return mode in self.proven and self._defied_seconds[mode] < EXCUSED_SECONDS
        if word:
            self._lowest_share = min(self._lowest_share, share)
        return share <= self._lowest_share + NEAR_LIMIT
