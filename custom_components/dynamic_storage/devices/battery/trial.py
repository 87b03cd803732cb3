"""Test my battery: each mode in turn, judged by the battery's power. No I/O and no clock."""

from dataclasses import dataclass, field, replace
from enum import StrEnum

from ...control.command import FORCED_MODES, Command
from ...engine.battery import NORMAL_MODE, Battery, Mode
from ...engine.series import HOUR
from ...home.readings import Sample
from .behaviour import CLEAR_KW, MAY_BE_EMPTY, MAY_BE_FULL, NOISE_KW, Flow, opinion

# Each mode differs from the one before, and the last shows that the battery did not merely rest.
ORDER = (Mode.CHARGE, Mode.HOLD, Mode.EXPORT, Mode.IDLE, NORMAL_MODE)
# A battery passes through other powers on its way.
STEADY_SECONDS = 15
USUAL_SECONDS = 3 * 60
LONGEST_SECONDS = 12 * 60


class Outcome(StrEnum):
    """What came of a mode. The first of these that any mode had is the whole test's."""

    SIGN_REVERSED = "sign_reversed"
    FAILED = "failed"
    NO_REACTION = "no_reaction"
    INTERRUPTED = "interrupted"
    TOO_FULL = "too_full"
    TOO_EMPTY = "too_empty"
    NO_POWER_SENSOR = "no_power_sensor"
    UNCLEAR = "unclear"
    """The sun, too small a load or a grid limit hides it."""
    WORKS = "works"


FAULTS = frozenset({Outcome.SIGN_REVERSED, Outcome.FAILED, Outcome.NO_REACTION})
"""The outcomes that speak against the battery or its set-up. The others leave it open."""


@dataclass(frozen=True)
class Step:
    """One mode's result, with what it takes to mend a profile from a report."""

    outcome: Outcome
    seconds: int = 0
    level_percent: float | None = None
    commanded_kw: float | None = None
    battery_kw: float | None = None
    net_load_kw: float | None = None
    read_back: bool | None = None
    charging_is_positive: bool | None = None
    """The sign that was set, where it was found to be reversed."""


@dataclass
class _Watch:
    began: float
    level_kwh: float
    last: float
    first_kw: float | None
    """A sensor that is frozen at this says nothing of its sign."""
    told_at: float | None = None
    fits_since: float | None = None
    measured_kwh: float = 0.0


@dataclass
class Trial:
    """Call `observe` with each sample, and have the battery follow `mode` until there is none."""

    battery: Battery
    steps: dict[Mode, Step] = field(default_factory=dict)
    _watch: _Watch | None = None

    @property
    def to_come(self) -> list[Mode]:
        """The mode on trial, and those after it."""
        return [it for it in ORDER if it in self.battery.modes - self.steps.keys()]

    @property
    def mode(self) -> Mode | None:
        """The mode on trial."""
        return next(iter(self.to_come), None)

    def skip(self, outcome: Outcome) -> None:
        """End the present mode's trial without a look at the battery."""
        if self.mode:
            self.steps[self.mode], self._watch = Step(outcome), None

    def interrupt(self) -> None:
        """End the test."""
        while self.mode:
            self.skip(Outcome.INTERRUPTED)

    def observe(
        self, command: Command | None, sample: Sample, read_back: bool | None, now: float
    ) -> None:
        """Take a sample, with the command that has been delivered, if any."""
        if (mode := self.mode) is None or (level := sample.level_kwh) is None:
            return
        watch = self._watch = self._watch or _Watch(now, level, now, sample.battery_kw)
        command = command if command and command.mode is mode else None
        outcome = Outcome.FAILED if now - watch.began >= LONGEST_SECONDS else None
        if command:
            outcome = self._judge(command, self._corrected(sample), level, watch, now)
        if outcome is None:
            return
        self._watch, self.steps[mode] = (
            None,
            Step(
                outcome,
                round(now - watch.began),
                round(100 * level / self.battery.capacity_kwh, 1),
                command.power_kw if command and mode in FORCED_MODES else None,
                sample.battery_kw,
                sample.net_load_kw,
                read_back,
            ),
        )
        if mode is NORMAL_MODE and outcome in (Outcome.NO_REACTION, Outcome.TOO_EMPTY):
            # A battery that rests in every mode has not shown that it can be told to.
            for rest in (Mode.HOLD, Mode.IDLE):
                if rest in self.steps and self.steps[rest].outcome is Outcome.WORKS:
                    self.steps[rest] = replace(self.steps[rest], outcome=outcome)

    def _corrected(self, sample: Sample) -> Sample:
        """Return the sample as it would be with the right sign, once that is known to be wrong."""
        kw, net_kw = sample.battery_kw, sample.net_load_kw
        if kw is None or all(it.outcome is not Outcome.SIGN_REVERSED for it in self.steps.values()):
            return sample
        if sample.battery_in_load and net_kw is not None:
            net_kw += 2 * kw
        return replace(sample, battery_kw=-kw, net_load_kw=net_kw)

    def _judge(
        self, command: Command, sample: Sample, level: float, watch: _Watch, now: float
    ) -> Outcome | None:
        watch.told_at = now if watch.told_at is None else watch.told_at
        mode, seconds, kw = command.mode, now - watch.told_at, sample.battery_kw
        way = {Mode.CHARGE: 1, Mode.EXPORT: -1, NORMAL_MODE: -1}.get(mode, 0)
        level_follows = way * (level - watch.level_kwh) > 0
        flow = Flow.under(kw or 0.0, sample.net_load_kw)
        if kw is None:
            if mode not in FORCED_MODES:
                return Outcome.NO_POWER_SENSOR if seconds >= STEADY_SECONDS else None
            # The level is proof only if the sun or the house cannot have moved it as far.
            own_kw = flow.surplus_kw if way > 0 else flow.deficit_kw
            beyond_kwh = way * (level - watch.level_kwh) - own_kw * seconds / HOUR
            if beyond_kwh > 0.015 * self.battery.capacity_kwh:
                return Outcome.WORKS
            return self._excuse(mode, flow, level) if seconds >= LONGEST_SECONDS else None

        fresh = sample.battery_age < seconds
        watch.measured_kwh, watch.last = watch.measured_kwh + kw * (now - watch.last) / HOUR, now
        word = opinion(command, flow, level, self.battery, ORDER)
        if flow.surplus_kw >= CLEAR_KW and mode in (Mode.IDLE, NORMAL_MODE) and word is None:
            word = (kw > NOISE_KW) is (mode is NORMAL_MODE)
        fits = fresh and word is True
        watch.fits_since = (watch.fits_since or now) if fits else None
        if watch.fits_since is not None:
            return Outcome.WORKS if now - watch.fits_since >= STEADY_SECONDS else None
        wrong_way = fresh and kw != watch.first_kw and way * kw < -CLEAR_KW
        if wrong_way and level_follows and way * watch.measured_kwh < 0:
            return Outcome.SIGN_REVERSED
        # A slow sensor is waited for, and so is the level's word on a power that looks reversed.
        reported = sample.battery_age <= seconds - USUAL_SECONDS / 2
        looks_reversed = (wrong_way and abs(kw) > flow.deficit_kw + CLEAR_KW) or (
            wrong_way and way < 0
        )
        patience = USUAL_SECONDS if reported and not looks_reversed else LONGEST_SECONDS
        return self._excuse(mode, flow, level) if seconds >= patience else None

    def _excuse(self, mode: Mode, flow: Flow, level: float) -> Outcome:
        """Return why a mode may not have shown."""
        share, kw = level / self.battery.capacity_kwh, flow.battery_kw
        still = abs(kw) <= NOISE_KW
        if mode is Mode.CHARGE:
            if kw > NOISE_KW:
                return Outcome.UNCLEAR
            return Outcome.TOO_FULL if still and share >= MAY_BE_FULL else Outcome.NO_REACTION
        if mode in (Mode.EXPORT, NORMAL_MODE) and still and share <= MAY_BE_EMPTY:
            return Outcome.TOO_EMPTY
        if mode is Mode.EXPORT:
            busy = flow.deficit_kw >= self.battery.discharge_kw / 2 and not still
            return Outcome.UNCLEAR if busy or flow.surplus_kw >= CLEAR_KW else Outcome.NO_REACTION
        if still and flow.surplus_kw >= CLEAR_KW and share >= MAY_BE_FULL:
            return Outcome.TOO_FULL
        explained = mode is not Mode.IDLE and -NOISE_KW <= kw <= flow.surplus_kw + CLEAR_KW
        hidden = not flow.deficit_kw >= CLEAR_KW and (still or explained)
        return Outcome.UNCLEAR if hidden else Outcome.NO_REACTION
