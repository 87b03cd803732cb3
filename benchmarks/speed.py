"""Time the engine beside EMHASS, on the same data; see docs/results.md."""

from __future__ import annotations

import json
import sys
import time
from argparse import ArgumentParser
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from statistics import median
from subprocess import PIPE, Popen
from tempfile import TemporaryDirectory

import numpy as np

from custom_components.dynamic_storage.engine.backtest import Window, backtest
from custom_components.dynamic_storage.engine.battery import Battery, Grid, Mode
from custom_components.dynamic_storage.engine.bill.charges import PeakCharge, Step
from custom_components.dynamic_storage.engine.comparison import compare
from custom_components.dynamic_storage.engine.decision import decide
from custom_components.dynamic_storage.engine.files.reader import read_records
from custom_components.dynamic_storage.engine.inputs import Moment, Settings, Snapshot
from custom_components.dynamic_storage.engine.model import Model, fit
from custom_components.dynamic_storage.engine.outlook import expect
from custom_components.dynamic_storage.engine.plan import Plan, make_plan
from custom_components.dynamic_storage.engine.records import Records
from custom_components.dynamic_storage.engine.series import DAY, HOUR, Series

BATTERY = Battery(10, charge_kw=5, discharge_kw=5, efficiency=0.9)
HORIZON_HOURS = 48
TRAINING_DAYS = 28
SAMPLES = 30
TURNS = 3
COST_PER_KW = 4.0
SHAVED_KW = 2.5
YEAR_OF_HOURS = 8760


class Emhass:
    """EMHASS in a process of its own, which times itself."""

    def __init__(self, python: Path) -> None:
        script = Path(__file__).with_name("emhass_solver.py")
        self._process = Popen([python, "-P", script], stdin=PIPE, stdout=PIPE, text=True)
        self.version = self._answer()

    def solve(self, case: Case, now: float, slots: int) -> float:
        """Return the seconds that it takes to plan so many slots."""
        records = case.records.since(now)
        watts = 1000 / records.hours
        columns = {
            "price": records.price,
            "export": records.export_price,
            "load_w": records.load_kwh * watts,
            "pv_w": records.pv_kwh * watts,
        }
        problem = {
            "minutes": round(60 * records.hours[0]),
            "cost_per_kw": case.cost_per_kw,
            "exports": case.exports,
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
    cost_per_kw: float = 0.0
    exports: bool = False

    def settings(self, training_days: int = TRAINING_DAYS) -> Settings:
        """Return the default strategy's settings."""
        seconds = int(self.records.end[0] - self.records.start[0])
        charge = PeakCharge((Step(0, 0, self.cost_per_kw),), seconds // 60)
        return Settings(
            replace(BATTERY, modes=frozenset(Mode)) if self.exports else BATTERY,
            Grid(peak_charges=(charge,) if self.cost_per_kw else ()),
            self.records.clock,
            seconds,
            training_days=training_days,
        )

    def snapshots(self, *, published: bool = False, negative: bool | None = None) -> list[Snapshot]:
        """Return moments across the seasons, with only the current price known, or all.

        `negative` picks those with an export price below zero in six hours, or none in sight.
        """
        starts, seconds = self.records.start, self.settings().slot_seconds
        first, last = starts.searchsorted([starts[0] + 30 * DAY, starts[-1] - 3 * DAY])
        window = Window(self.records, known_load=False, published_at=None)
        ahead = HORIZON_HOURS * HOUR if published else seconds
        slots = np.arange(first, last)
        if negative is not None:
            below = np.append(0, (self.records.export_price < 0).cumsum())
            within = (6 if negative else HORIZON_HOURS) * HOUR // seconds
            slots = slots[(below[slots + within] > below[slots]) == negative]
        if not len(slots):
            sys.exit("The quarter-hourly file needs days with and without negative export prices.")
        picked = starts[slots[np.linspace(0, len(slots) - 1, SAMPLES + 1).astype(int)]].tolist()
        net_kw = self.records.net_kwh / self.records.hours
        imported = Series(starts, self.records.end, net_kw.clip(0, SHAVED_KW))
        return [
            replace(window.at(now, now + ahead), imported=imported.between(0, now), level_kwh=5.0)
            for now in picked
        ]


def timed(work: Callable[[], object]) -> float:
    """Return the processor's seconds that it takes."""
    began = time.process_time()
    work()
    return time.process_time() - began


def plan_and_decide(
    model: Model, snapshot: Snapshot, settings: Settings, hours: int = HORIZON_HOURS
) -> None:
    """Do all that stands between a new price and a command: forecast, plan and decide."""
    decide(make_plan(model, snapshot, settings, hours), Moment(snapshot.now, 5.0))


def play_through(plan: Plan) -> None:
    """Work out the likely decisions and levels, which are shown but not acted on."""
    moment = Moment(plan.start, 5.0)
    expect(plan, moment, decide(plan, moment))


def race(name: str, case: Case, snapshots: list[Snapshot], emhass: Emhass) -> tuple[float, float]:
    """Print a row of the table, and return the median seconds of EMHASS and of a plan."""
    settings = case.settings()
    slots = HORIZON_HOURS * HOUR // settings.slot_seconds
    models = [fit(snapshot, settings) for snapshot in snapshots]
    problems = list(zip(models, snapshots, strict=True))
    plans = [make_plan(model, snapshot, settings) for model, snapshot in problems]
    # In turns, so that a drifting machine affects both. The first of each turn only warms up.
    turns = [
        (
            [emhass.solve(case, snapshot.now, slots) for snapshot in snapshots][1:],
            [timed(partial(plan_and_decide, *problem, settings)) for problem in problems][1:],
            [timed(partial(play_through, plan)) for plan in plans][1:],
        )
        for _ in range(TURNS)
    ]
    solving, planning, expecting = 1000 * np.median(turns, axis=0)
    theirs, ours, both = np.percentile([solving, planning, planning + expecting], (50, 90), 1).T
    cells = (
        " / ".join(f"{it:.1f}" for it in pair)
        for pair in (theirs, ours, theirs / ours, theirs / both)
    )
    print(f"| {slots} slots, {name} |", " | ".join(cells), "|", flush=True)
    return float(theirs[0] / 1000), float(ours[0] / 1000)


def races(hourly: Case, quarters: Case, emhass: Emhass) -> float:
    """Print the table, and return EMHASS's seconds for 48 slots."""
    print("| Median / 90th percentile | EMHASS, ms | Plan, ms | Times faster | With outlook |")
    print("|---|---|---|---|---|")
    solves = []
    for case in (hourly, quarters):
        for variant, more in (
            (case, ""),
            (replace(case, cost_per_kw=COST_PER_KW), ", peak charge"),
        ):
            for published, prices in ((False, "modelled"), (True, "published")):
                snapshots = variant.snapshots(published=published)
                solves.append(race(prices + more, variant, snapshots, emhass)[0])
    selling = replace(quarters, exports=True)
    ordinary, bad = (
        race(name, selling, selling.snapshots(published=True, negative=negative), emhass)[1]
        for name, negative in (("export", False), ("export at negative prices", True))
    )
    print(f"Negative export prices cost {bad / ordinary:.1f} times an ordinary plan")
    return solves[0]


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
    parser.add_argument("quarter_hourly", type=Path, help="months of 15-minute ones, with solar")
    parser.add_argument("--emhass", type=Path, required=True, help="a Python that has emhass")
    parser.add_argument("--races-only", action="store_true", help="leave out refit and replays")
    arguments = parser.parse_args()
    hourly, quarters = (Case(read_records(f)) for f in (arguments.hourly, arguments.quarter_hourly))
    emhass = Emhass(arguments.emhass)
    print(f"EMHASS {emhass.version}")
    solve_seconds = races(hourly, quarters, emhass)
    if arguments.races_only:
        return
    refit_and_replay(hourly, solve_seconds)
    scaling(hourly, arguments.hourly)


if __name__ == "__main__":
    main()
