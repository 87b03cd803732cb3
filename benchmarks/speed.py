"""Time the engine beside EMHASS, on the same data; see docs/results.md."""

from __future__ import annotations

import json
import sys
import time
from argparse import ArgumentParser
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median
from subprocess import PIPE, Popen
from tempfile import TemporaryDirectory

import numpy as np

from custom_components.dynamic_storage.engine.backtest import Window, backtest
from custom_components.dynamic_storage.engine.battery import Battery
from custom_components.dynamic_storage.engine.comparison import compare
from custom_components.dynamic_storage.engine.decision import decide
from custom_components.dynamic_storage.engine.files.reader import read_records
from custom_components.dynamic_storage.engine.inputs import Moment, Settings, Snapshot
from custom_components.dynamic_storage.engine.model import Model, fit
from custom_components.dynamic_storage.engine.outlook import expect
from custom_components.dynamic_storage.engine.plan import Plan, make_plan
from custom_components.dynamic_storage.engine.records import Records
from custom_components.dynamic_storage.engine.series import DAY, HOUR

BATTERY = Battery(10, charge_kw=5, discharge_kw=5, efficiency=0.9)
HORIZON_HOURS = 48
TRAINING_DAYS = 28
SAMPLES = 30
TURNS = 3
YEAR_OF_HOURS = 8760


class Emhass:
    """EMHASS in a process of its own, which times itself."""

    def __init__(self, python: Path) -> None:
        script = Path(__file__).with_name("emhass_solver.py")
        self._process = Popen([python, "-P", script], stdin=PIPE, stdout=PIPE, text=True)
        self.version = self._answer()

    def solve(self, records: Records, slots: int) -> float:
        """Return the seconds that it takes to plan the first slots."""
        watts = 1000 / records.hours
        columns = {
            "price": records.price,
            "export": records.export_price,
            "load_w": records.load_kwh * watts,
            "pv_w": records.pv_kwh * watts,
        }
        problem = {
            "minutes": round(60 * records.hours[0]),
            "columns": {name: values[:slots].tolist() for name, values in columns.items()},
        }
        print(json.dumps(problem), file=self._process.stdin, flush=True)
        return float(self._answer())

    def _answer(self) -> str:
        answer: str = self._process.stdout.readline() if self._process.stdout else ""
        return answer.strip() or sys.exit("EMHASS stopped.")


@dataclass(frozen=True)
class Case:
    """A file of prices and load, and the instants to plan at."""

    records: Records

    def settings(self, training_days: int = TRAINING_DAYS) -> Settings:
        """Return the default strategy's settings."""
        seconds = int(self.records.end[0] - self.records.start[0])
        clock = self.records.clock
        return Settings(BATTERY, clock=clock, slot_seconds=seconds, training_days=training_days)

    def snapshots(self, *, published: bool = False) -> list[Snapshot]:
        """Return moments across the seasons, with only the current price known, or all."""
        starts, seconds = self.records.start, self.settings().slot_seconds
        first, last = starts.searchsorted([starts[0] + 30 * DAY, starts[-1] - 3 * DAY])
        window = Window(self.records, known_load=False, published_at=None)
        ahead = HORIZON_HOURS * HOUR if published else seconds
        picked = starts[np.linspace(first, last, SAMPLES + 1).astype(int)].tolist()
        return [window.at(start, start + ahead) for start in picked]


def timed(work: Callable[[], object]) -> float:
    """Return the seconds that it takes."""
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def plan_and_decide(
    model: Model, snapshot: Snapshot, settings: Settings, hours: int = HORIZON_HOURS
) -> None:
    """Do all that stands between a new price and a command: forecast, plan and decide."""
    decide(make_plan(model, snapshot, settings, hours), Moment(snapshot.now, 5.0))


def play_through(plan: Plan) -> None:
    """Work out the likely decisions and levels, which are shown but not acted on."""
    moment = Moment(plan.start, 5.0)
    expect(plan, moment, decide(plan, moment))


def race(case: Case, emhass: Emhass, *, published: bool) -> float:
    """Print the median times of a plan, and return EMHASS's."""
    settings = case.settings()
    slots = HORIZON_HOURS * HOUR // settings.slot_seconds
    snapshots = case.snapshots(published=published)
    models = [fit(snapshot, settings) for snapshot in snapshots]
    plans = [make_plan(m, s, settings) for m, s in zip(models, snapshots, strict=True)]
    solving: list[float] = []
    planning: list[float] = []
    expecting: list[float] = []
    # In turns, so that a drifting machine affects both. The first of each turn only warms up.
    for _ in range(TURNS):
        solving += [emhass.solve(case.records.since(s.now), slots) for s in snapshots][1:]
        planning += [
            timed(partial(plan_and_decide, model, snapshot, settings))
            for model, snapshot in zip(models, snapshots, strict=True)
        ][1:]
        expecting += [timed(partial(play_through, plan)) for plan in plans][1:]
    theirs, ours, outlook = (1000 * median(times) for times in (solving, planning, expecting))
    print(
        f"Plan of {slots} slots, prices {'published' if published else 'modelled'}: "
        f"{ours:.1f} ms, EMHASS {theirs:.1f} ms, {theirs / ours:.1f} times faster; "
        f"with the outlook ({outlook:.1f} ms) {theirs / (ours + outlook):.1f} times"
    )
    return float(theirs / 1000)


def refit_and_replay(case: Case, solve_seconds: float) -> None:
    """Print the cost of learning and of a year's backtest, in EMHASS's solves."""
    records, settings = case.records, case.settings()
    refit = median(timed(partial(fit, snapshot, settings)) for snapshot in case.snapshots())
    print(f"Refit: {1000 * refit:.1f} ms, {refit / solve_seconds:.2f} solves")
    start = int(records.start[0]) + TRAINING_DAYS * DAY
    replay = timed(partial(backtest, records, settings, start=start))
    year = replay * YEAR_OF_HOURS / len(records.since(start))
    print(f"Replay of {YEAR_OF_HOURS} slots: {year:.1f} s, {year / solve_seconds:.0f} solves")


def scaling(case: Case, path: Path) -> None:
    """Print what ten times the history, the horizon and the file cost."""
    snapshot, settings = case.snapshots()[-1], case.settings()
    model = fit(snapshot, settings)
    lines = path.read_text().splitlines(keepends=True)
    tenth = (len(lines) - 1 - 24 * TRAINING_DAYS) // 10

    def history(factor: int) -> None:
        fit(snapshot, case.settings(factor * TRAINING_DAYS))

    def horizon(factor: int) -> None:
        plan_and_decide(model, snapshot, settings, factor * HORIZON_HOURS)

    def file(factor: int) -> None:
        with TemporaryDirectory() as folder:
            part = Path(folder, "part.csv")
            part.write_text("".join(lines[: 1 + 24 * TRAINING_DAYS + factor * tenth]))
            compare(read_records(part), settings, [settings.strategy])

    for work, repeats in ((history, 9), (horizon, 9), (file, 1)):
        ratios = [timed(partial(work, 10)) / timed(partial(work, 1)) for _ in range(repeats)]
        print(f"Ten times the {work.__name__}: {median(ratios):.1f} times the time")


def main() -> None:
    """Run all the measurements."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("hourly", type=Path, help="a year of hourly prices and load")
    parser.add_argument("quarter_hourly", type=Path, help="some months of 15-minute ones")
    parser.add_argument("--emhass", type=Path, required=True, help="a Python that has emhass")
    arguments = parser.parse_args()
    hourly, quarters = (Case(read_records(f)) for f in (arguments.hourly, arguments.quarter_hourly))
    emhass = Emhass(arguments.emhass)
    print(f"EMHASS {emhass.version}")
    solve_seconds = race(hourly, emhass, published=False)
    race(hourly, emhass, published=True)
    race(quarters, emhass, published=False)
    race(quarters, emhass, published=True)
    refit_and_replay(hourly, solve_seconds)
    scaling(hourly, arguments.hourly)


if __name__ == "__main__":
    main()
