"""When to send, to wait and to give up: a state machine without I/O or a clock.

Sent is not done. The normal mode is owed from before any other is sent until it has been seen.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Literal, Self

from ..engine.series import DAY
from .device import Aim, Instruction, Pacing
from .verdict import LATE_SECONDS, Verdict, Witness

ATTEMPTS = 3
# An automation that fights back lets the entities agree for a moment after each command.
STEADY_SECONDS = 10 * 60
# Ticks come a little early or late.
SLACK_SECONDS = 5


class Trouble(StrEnum):
    """Why a command does not stand."""

    FAILED = "failed"
    DEFIED = "defied"
    STALLED = "stalled"
    """It has no effect, but an obedient device may be the cause, or a power cut."""


# Minutes before the next attempt, after so many in a row. The last one repeats.
_PAUSES: Mapping[Trouble, tuple[float, ...]] = {
    Trouble.FAILED: (1, 2, 4, 8, 15, 30, 60),
    Trouble.DEFIED: (0, 0, 15, 15, 30, 60, 120),
    Trouble.STALLED: (0, 10, 20, 30),
}
_NORMAL_PAUSES = (0, 0.5, 1, 1, 2, 2, 4, 4, 5, 5, 5, 10, 10, 15)
# While the device may be drawing too much.
_PRESSING_PAUSES = (0.5, 0.5, 1, 1, 1, 2)
# While its normal mode would feed a car or another battery.
_MUST_REST_PAUSES = (1, 2, 4, 8, 15, 15, 15, 15, 30, 60)
# While the device is seen in its normal mode, a step that keeps failing is not worth its wear.
_SEEN_NORMAL_PAUSE = 60


@dataclass(frozen=True)
class Setback:
    """The attempts at one mode that came to nothing, in a row."""

    trouble: Trouble
    count: int
    at: float
    retry_at: float
    witness: Witness | None = None
    of_normal: bool = False


@dataclass(frozen=True)
class Order[C: Instruction]:
    """A command to send now."""

    command: C
    afresh: bool = False
    """Also the writes that seem to be in place already."""
    leaves_normal: bool = False
    """Nothing of another mode can be left over."""


@dataclass(frozen=True)
class Sending[C: Instruction]:
    """What was sent and what came of it. Each method returns the state that follows."""

    sent: C | None = None
    """The last command that went out."""
    sent_at: float = -math.inf
    stands: bool = False
    """It was delivered, and nothing has spoken against it for long."""
    ambiguous: bool = False
    """An earlier command may give the same mode, so seeing that does not show its arrival."""
    verdict: Verdict = field(default_factory=Verdict)
    owes_normal: bool = False
    setbacks: Mapping[StrEnum, Setback] = field(default_factory=dict)
    dwell_until: float = -math.inf
    late_until: float | None = None
    """Until then, an earlier command that was never seen may yet reach the device."""
    unanswered: bool = False
    """That command did not even get an answer."""

    @property
    def mode(self) -> StrEnum | None:
        """The mode of the command that stands."""
        return self.sent.mode if self.sent and self.stands else None

    @property
    def may_be_stuck(self) -> bool:
        """Whether the owner must be told, if nothing more can be sent."""
        return self.owes_normal and (
            not self._normal_stands or self.unanswered or self.verdict.doubtful
        )

    @property
    def _normal_stands(self) -> bool:
        return self.sent is not None and self.stands and self.sent.is_normal

    def attempts(self, mode: StrEnum) -> int:
        """Return how often in a row the mode was delivered to no effect."""
        setback = self.setbacks.get(mode)
        return setback.count if setback and setback.witness else 0

    def is_switched_by(self, command: C) -> bool:
        """Tell whether a command changes the mode. One that was refused has changed nothing."""
        if self.sent is None:
            return not command.is_normal
        return self.sent.mode is not command.mode and not self._failing(self.sent.mode)

    def problem(self, wish: Aim[C]) -> Literal["command_failed", "command_ignored"] | None:
        """Return what keeps the device from doing as wished."""
        if self._failing(wish.normal.mode) or self._failing(wish.command.mode):
            return "command_failed"
        return "command_ignored" if any(map(_given_up, self.setbacks.values())) else None

    def wanted(self, wish: Aim[C], pacing: Pacing[C], now: float) -> C:
        """Return the wish's command, or the best that can be had for now."""
        # A mode is never entered while the way back from it is broken.
        if wish.normal_is_safe and self._failing(wish.normal.mode):
            return wish.normal
        for command in (wish.command, wish.fallback):
            setback = self.setbacks.get(command.mode)
            if setback is None or now >= setback.retry_at:
                return command
            if setback.trouble is Trouble.STALLED and pacing.may_stall(command, wish):
                return command
        if wish.normal_is_safe:
            return wish.normal
        # Staying with the mode that was tried last makes the next attempt wait for its time.
        tried_last = self.sent is not None and self.sent.mode is wish.command.mode
        return wish.command if tried_last else wish.fallback

    def order(self, wish: Aim[C], pacing: Pacing[C], now: float) -> Order[C] | None:
        """Return what to send now, if anything."""
        wanted, sent = self.wanted(wish, pacing, now), self.sent
        if wanted.is_normal and not (wish.decided or self.owes_normal):
            return None
        leaves_normal = not self.owes_normal or self._normal_stands
        if sent is None or sent.mode is not wanted.mode:
            forced = sent is not None and pacing.ends_at_once(sent)
            free = wish.urgent or forced or not self.stands or wanted is not wish.command
            if not free and now < self.dwell_until:
                return None
            return Order(wanted, not self.stands, leaves_normal)
        if not self.stands:
            if now < self.retry_at:
                return None
            # What has worked of a command that failed is not written again.
            return Order(wanted, afresh=not self._failing(wanted.mode))
        age = now - self.sent_at + SLACK_SECONDS
        if 0 < pacing.repeat_seconds(sent) <= age:
            return Order(wanted, afresh=True, leaves_normal=True)
        revised = pacing.revision(sent, wanted, age)
        return Order(revised, leaves_normal=True) if revised else None

    @property
    def retry_at(self) -> float:
        """When a command that does not stand is due again."""
        if not (self.sent and (setback := self.setbacks.get(self.sent.mode))):
            return -math.inf
        lasting = setback.count >= len(_NORMAL_PAUSES)
        if setback.trouble is Trouble.FAILED and lasting and self.verdict.obeying:
            return max(setback.retry_at, setback.at + 60 * _SEEN_NORMAL_PAUSE)
        return setback.retry_at

    def began(self, command: C, wish: Aim[C], pacing: Pacing[C], now: float) -> Self:
        """A command is about to go out."""
        state, sent = self, self.sent
        if sent and sent.mode is not command.mode:
            if self.verdict.seen:
                state = self._cleared(Witness.ENTITIES)
            ended = self.verdict.seen or self._failing(sent.mode)
            if not sent.is_normal and (self.ambiguous or not ended):
                late_until = max(self.sent_at + LATE_SECONDS, self.late_until or -math.inf)
                state = replace(state, late_until=late_until if late_until > now else None)
        if self.mode is not command.mode:
            state = replace(state, verdict=Verdict())
            if wish.decided and command.mode is wish.command.mode:
                dwell_until = now + pacing.dwell_seconds(command) - SLACK_SECONDS
                state = replace(state, dwell_until=dwell_until)
        clear = (
            self.verdict.seen and self.late_until is None and self.mode not in (None, command.mode)
        )
        state = replace(state, ambiguous=self.owes_normal and not clear)
        owes_normal = self.owes_normal or not command.is_normal
        return replace(state, sent=command, sent_at=now, stands=False, owes_normal=owes_normal)

    def delivered(self) -> Self:
        """Home Assistant has reported success, and skipped nothing."""
        return replace(self._cleared(None), stands=True)

    def failed(self, wish: Aim[C], now: float, *, may_arrive: bool = False) -> Self:
        """The command raised an error, or got no answer."""
        assert self.sent is not None
        nothing_holds = self.sent.mode is wish.fallback.mode or self._failing(wish.fallback.mode)
        pauses: tuple[float, ...] | None = None
        if nothing_holds and not wish.normal_is_safe:
            pauses = _PRESSING_PAUSES
        elif wish.normal_is_safe and not wish.fallback.is_normal:
            pauses = _MUST_REST_PAUSES
        state = self._set_back(Trouble.FAILED, None, now, pauses)
        return state.abandoned(now) if may_arrive else state

    def abandoned(self, now: float) -> Self:
        """Nobody waits for the command any more, but it cannot be called back."""
        if self.sent is None or self.sent.is_normal:
            return self
        return replace(self, late_until=now + LATE_SECONDS, unanswered=True)

    def judged(self, verdict: Verdict, wish: Aim[C], now: float) -> Self:
        """The monitor has looked at the device."""
        kept = {mode: it for mode, it in self.setbacks.items() if now - it.at < DAY}
        state = replace(self, verdict=verdict, setbacks=kept)
        if self.sent is None:
            return state
        if not self.stands:
            # A device that obeys at last needs no more attempts, unless we gave up waiting.
            revived = verdict.seen and self.attempts(self.sent.mode)
            if not (revived and self.setbacks[self.sent.mode].witness in verdict.agreeing):
                return state
            state = replace(state, stands=True)
        if verdict.overdue:
            trouble = Trouble.STALLED if verdict.excused else Trouble.DEFIED
            return state._set_back(trouble, verdict.overdue, now)
        if self.late_until is not None:
            if self.unanswered and self.verdict.seen and verdict.disagreeing:  # It has arrived.
                return replace(state, stands=False, unanswered=False)
            if now < self.late_until:
                return state._confirmed(verdict, now)
            state = replace(state, stands=verdict.seen, late_until=None, unanswered=False)
        state = state._confirmed(verdict, now)
        if self.sent.is_normal and (verdict.seen or not self.owes_normal):
            # Whoever has the device now may change anything, so nothing is left to stand.
            return type(self)() if wish.hands_off else replace(state, owes_normal=False)
        return state

    def hurried(self) -> Self:
        """The user has spoken: nothing waits, and every mode has all its attempts again."""
        setbacks = {
            mode: replace(it, retry_at=-math.inf, count=1)
            for mode, it in self.setbacks.items()
            if it.of_normal
        }
        return replace(self, setbacks=setbacks, dwell_until=-math.inf)

    def reconnected(self) -> Self:
        """An entity is back that was missing when a command was sent."""
        setbacks = {
            mode: replace(it, retry_at=-math.inf, count=min(it.count, ATTEMPTS))
            if it.trouble is Trouble.FAILED
            else it
            for mode, it in self.setbacks.items()
        }
        return replace(self, setbacks=setbacks, stands=self.stands and self.verdict.seen)

    def _failing(self, mode: StrEnum) -> bool:
        return mode in self.setbacks and self.setbacks[mode].trouble is Trouble.FAILED

    def _confirmed(self, verdict: Verdict, now: float) -> Self:
        state = self._cleared(Witness.BATTERY) if verdict.obeying else self
        steady = verdict.seen and now - self.sent_at >= STEADY_SECONDS
        return state._cleared(Witness.ENTITIES) if steady else state

    def _cleared(self, witness: Witness | None) -> Self:
        """Forget the last command's setback, if it was this witness that reported it."""
        mode = self.sent and self.sent.mode
        kept = {m: it for m, it in self.setbacks.items() if (m, it.witness) != (mode, witness)}
        return replace(self, setbacks=kept)

    def _set_back(
        self,
        trouble: Trouble,
        witness: Witness | None,
        now: float,
        pauses: tuple[float, ...] | None = None,
    ) -> Self:
        assert self.sent is not None
        last = self.setbacks.get(self.sent.mode)
        count = last.count + 1 if last and last.trouble is trouble else 1
        pauses = pauses or _PAUSES[trouble]
        if self.sent.is_normal:
            pauses = _NORMAL_PAUSES
        retry_at = now + 60 * pauses[min(count, len(pauses)) - 1] - SLACK_SECONDS
        setbacks = {
            **self.setbacks,
            self.sent.mode: Setback(trouble, count, now, retry_at, witness, self.sent.is_normal),
        }
        return replace(self, stands=False, setbacks=setbacks, owes_normal=True, dwell_until=now)


def _given_up(setback: Setback) -> bool:
    return setback.trouble is Trouble.DEFIED and setback.count >= ATTEMPTS
