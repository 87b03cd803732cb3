"""Test my battery: puts each battery on trial in turn, and keeps the results."""

from dataclasses import dataclass, replace

from ...engine.battery import NORMAL_MODE, Mode
from ...engine.decision import Decision
from ...engine.encoding import Versioned
from ...engine.inputs import Moment, Settings
from ...engine.override import impose
from ...engine.reasons import Reason
from .pool import Batteries
from .trial import Outcome, Step, Trial
from .unit import Unit
from .wish import Wish

type Steps = dict[Mode, Step]


@dataclass(frozen=True)
class Progress:
    """How far a test has come."""

    done: int
    steps: int
    mode: Mode


@dataclass(frozen=True)
class StoredTest(Versioned):
    """The last test on disk."""

    finished_at: float | None
    results: dict[str, Steps]


class Tester:
    """While it runs, its wishes go before all others, with Control on or off."""

    def __init__(self, batteries: Batteries) -> None:
        self.results: dict[str, Steps] = {}
        """By the battery's subentry id, which is empty for the entry's own."""
        self.finished_at: float | None = None
        self._batteries = batteries
        self._trials: dict[Unit, Trial] = {}

    @property
    def running(self) -> bool:
        """Whether a test is under way."""
        return bool(self._trials)

    @property
    def outcome(self) -> Outcome | None:
        """The worst result of the last test."""
        found = {it for unit in self._batteries.units for it in self.outcomes(unit).values()}
        return next((outcome for outcome in Outcome if outcome in found), None)

    @property
    def progress(self) -> Progress | None:
        """Of the test that is under way."""
        done = sum(len(it.steps) for it in self._trials.values())
        to_come = [mode for it in self._trials.values() for mode in it.to_come]
        return Progress(done, done + len(to_come), to_come[0]) if to_come else None

    def outcomes(self, unit: Unit) -> dict[Mode, Outcome]:
        """Return what the running test has found so far, or else what still holds of the last."""
        if trial := self._trials.get(unit):
            return {mode: step.outcome for mode, step in trial.steps.items()}
        # Such a mode was seen to move the level the right way, so only the sign was wrong.
        mended = not unit.setup.sensors.charging_is_positive
        return {
            mode: Outcome.WORKS if step.charging_is_positive is mended else step.outcome
            for mode, step in self.results.get(unit.setup.subentry_id or "", {}).items()
        }

    def has_wrong_sign(self, unit: Unit) -> bool:
        """Tell whether the sign is still the one that the last test found reversed."""
        steps = self.results.get(unit.setup.subentry_id or "", {}).values()
        return any(
            it.charging_is_positive is unit.setup.sensors.charging_is_positive for it in steps
        )

    @property
    def kept(self) -> StoredTest:
        """The last results."""
        return StoredTest(self.finished_at, self.results)

    @kept.setter
    def kept(self, kept: StoredTest) -> None:
        self.finished_at = kept.finished_at
        self.results = kept.results

    def start(self) -> None:
        """Begin, unless a test is running."""
        self._trials = self._trials or {unit: Trial(unit.battery) for unit in self._batteries.units}

    def interrupt(self, now: float) -> None:
        """End the test, if there is one, and keep what it has found."""
        if not self._trials:
            return
        for trial in self._trials.values():
            trial.interrupt()
        self.results = {
            it.setup.subentry_id or "": _with_sign(trial.steps, it)
            for it, trial in self._trials.items()
        }
        self._trials, self.finished_at = {}, now

    def next_step(self, settings: Settings, now: float) -> tuple[Unit, Decision] | None:
        """Move the test on, and return the battery on trial with its mode; None once it is over."""
        for unit, trial in self._trials.items():
            if decision := self._decision(unit, trial, settings, now):
                return unit, decision
        self.interrupt(now)
        return None

    def refuse(self, unit: Unit) -> None:
        """Leave out the mode on trial, for which a limit has no room."""
        self._trials[unit].skip(Outcome.UNCLEAR)

    def wishes(self, unit: Unit, decision: Decision) -> list[Wish]:
        """Return what a step wants of each battery."""
        wish = Wish.of(decision, unit.reading, unit.battery, unit.controller.active_mode)
        wish = replace(wish, urgent=True)
        return [wish if it is unit else _aside(it) for it in self._batteries.units]

    def _decision(
        self, unit: Unit, trial: Trial, settings: Settings, now: float
    ) -> Decision | None:
        controller, reading, battery = unit.controller, unit.reading, unit.battery
        sending = controller.sending
        if reading.level_kwh is None:
            trial.interrupt()
            return None
        if controller.problem == "command_failed" and controller.wish.command.mode is trial.mode:
            trial.skip(Outcome.FAILED)
        sample = replace(unit.sample, level_kwh=reading.sample.level_kwh)
        trial.observe(sending.sent if sending.stands else None, sample, controller.read_back, now)
        moment = Moment(now, reading.level_kwh, reading.net_load_kw)
        while mode := trial.mode:
            decision = impose(
                mode, None, int(now), replace(settings, battery=battery), moment, None
            )
            if decision.mode is mode:
                return decision
            if decision.reason is Reason.GRID_LIMIT:
                trial.skip(Outcome.UNCLEAR)
            else:
                trial.skip(Outcome.TOO_FULL if mode is Mode.CHARGE else Outcome.TOO_EMPTY)
        return None


def _with_sign(steps: Steps, unit: Unit) -> Steps:
    positive = unit.setup.sensors.charging_is_positive
    return steps | {
        mode: replace(step, charging_is_positive=positive)
        for mode, step in steps.items()
        if step.outcome is Outcome.SIGN_REVERSED
    }


def _aside(unit: Unit) -> Wish:
    """Keep a battery from reacting to the one on trial."""
    mode = unit.controller.active_mode or NORMAL_MODE
    return Wish.of(None, unit.reading, unit.battery, mode, must_rest=True)
