"""Score a battery that is not as stated: on its data sheet, on learnt and on true figures."""

from __future__ import annotations

import json
import math
from argparse import ArgumentParser
from collections import deque
from dataclasses import dataclass, field, replace
from datetime import time
from pathlib import Path
from typing import Any

import numpy as np

from custom_components.dynamic_storage.engine.backtest import Window
from custom_components.dynamic_storage.engine.battery import NORMAL_MODE, Battery, Grid, Mode
from custom_components.dynamic_storage.engine.decision import Decision, decide
from custom_components.dynamic_storage.engine.files.reader import read_records
from custom_components.dynamic_storage.engine.hindsight.optimum import optimise
from custom_components.dynamic_storage.engine.inputs import Moment, Settings
from custom_components.dynamic_storage.engine.learning.learner import Figures, Learner
from custom_components.dynamic_storage.engine.learning.sample import Sample
from custom_components.dynamic_storage.engine.model import Model, fit, refit_due
from custom_components.dynamic_storage.engine.plan import make_plan
from custom_components.dynamic_storage.engine.records import Records
from custom_components.dynamic_storage.engine.series import DAY, HOUR, Floats

STATED = Battery(10, charge_kw=5, discharge_kw=5, efficiency=0.9)
MINUTE = 60
HISTORY_DAYS = 28


@dataclass
class RealBattery:
    """It shares no formula with the planner. Its sensors are slow, coarse and out of step."""

    capacity_kwh: float = 8.0
    efficiency: float = 0.82
    most_kw: float = 5.0
    tapers_from: float = 85.0
    """From here its power falls evenly, to a tenth at 100 %."""
    full_at: float = 100.0
    level_minutes: int = 3
    power_minutes: int = 2
    """How often each sensor reports. What it reports is a minute old, or two for the level."""
    percent: float = 0.0
    shown_percent: float = 0.0
    shown_kw: float = 0.0
    _past: deque[tuple[float, float]] = field(default_factory=lambda: deque([(0.0, 0.0)] * 3, 3))
    _minutes: int = 0

    def takes_kw(self, percent: float) -> float:
        """Return the most that it takes at a level."""
        tapered = max(percent - self.tapers_from, 0) / (100 - self.tapers_from)
        return self.most_kw * (1 - 0.9 * tapered)

    def run_a_minute(self, mode: Mode, target: float, net_kw: float) -> float:
        """Obey for a minute, and return the mean power; charging is positive."""
        charging = mode is Mode.CHARGE and self.percent < target
        kw = math.inf if charging else -net_kw if mode is NORMAL_MODE else max(-net_kw, 0)
        kw = 0 if mode is Mode.IDLE else min(max(kw, -self.most_kw), self.takes_kw(self.percent))
        per_kw = 100 / 60 / self.capacity_kwh * math.pow(self.efficiency, 0.5 if kw > 0 else -0.5)
        moved = min(max(kw * per_kw, -self.percent), self.full_at - self.percent)
        self.percent += moved
        self._past.append((self.percent, moved / per_kw))
        self._minutes += 1
        if self._minutes % self.level_minutes == 0:
            self.shown_percent = round(self._past[0][0])
        if self._minutes % self.power_minutes == 1 % self.power_minutes:
            self.shown_kw = round(self._past[1][1], 2)
        return moved / per_kw

    @property
    def figures(self) -> Figures:
        """The truth, in the learner's terms."""
        steps = range(int(self.tapers_from), 100)
        taper = ((percent, self.takes_kw(percent + 0.5)) for percent in steps)
        return Figures(self.capacity_kwh, self.efficiency, tuple(taper), self.full_at)


def drive(
    records: Records, published_at: int | None, figures: Figures | None, *, metered: bool = True
) -> tuple[float, Figures]:
    """Return the bill, and the figures planned with in the end: the given ones, or else learnt."""
    run, window = _scored(records), Window(records, False, published_at)
    real, learner, known = RealBattery(), Learner(metered=metered), figures or Figures()
    model: Model | None = None
    decision: Decision | None = None
    drawn = run.net_kwh.copy()
    for slot, (start, end) in enumerate(zip(run.start.tolist(), run.end.tolist(), strict=True)):
        if figures is None and start % HOUR == 0:
            known = learner.figures(STATED)
        settings = Settings(known.applied_to(STATED), Grid(), records.clock, end - start)
        snapshot, net_kw = window.at(start, end), float(drawn[slot] * HOUR / (end - start))
        if model is None or refit_due(model, snapshot, settings):
            model = fit(snapshot, settings)
        plan, seen = make_plan(model, snapshot, settings), None
        for now in range(start, end, MINUTE):
            if decision is None or seen != real.shown_percent:
                seen = real.shown_percent
                decision = decide(plan, Moment(now, seen * STATED.capacity_kwh / 100), decision)
            mode, target = decision.mode, 100 * decision.target_kwh / STATED.capacity_kwh
            drawn[slot] += real.run_a_minute(mode, target, net_kw) / 60
            shown = (real.shown_percent, real.shown_kw, net_kw, mode)
            to = target if mode is Mode.CHARGE else None
            learner.add(Sample(now + MINUTE, MINUTE / HOUR, *shown, to), STATED)
    return _bill(run, drawn, real.percent), known


def score(folder: Path, name: str, case: dict[str, Any], days: int) -> list[str]:
    """Return a table row. Hindsight has the true capacity and losses, but no taper."""
    records = read_records(folder / f"{name}.csv")
    kept = records.start < records.start[0] + (HISTORY_DAYS + days) * DAY
    columns = {key: value[kept] for key, value in vars(records).items() if key != "clock"}
    records = replace(records, **columns)
    published = time.fromisoformat(case["published_at"]) if case["published_at"] else None
    published_at = published.hour * HOUR + published.minute * 60 if published else None

    run, real = _scored(records), RealBattery()
    best = optimise(run, real.figures.applied_to(STATED), Grid()).bill
    taken = [
        sum(real.run_a_minute(NORMAL_MODE, 0, kwh / hours) for _ in range(round(60 * hours))) / 60
        for kwh, hours in zip(run.net_kwh.tolist(), run.hours.tolist(), strict=True)
    ]
    plain = _bill(run, run.net_kwh + np.array(taken), real.percent)
    runs = [
        drive(records, published_at, Figures()),
        drive(records, published_at, None, metered=False),
        drive(records, published_at, None),
        drive(records, published_at, real.figures),
    ]
    learnt = runs[2][1]
    return [
        name,
        *(f"{100 * (plain - bill) / (plain - best):.1f}" for bill, _ in runs),
        f"{learnt.capacity_kwh} kWh, {learnt.efficiency}, {dict(learnt.charge_kw)}",
    ]


def _bill(run: Records, drawn_kwh: Floats, percent_left: float) -> float:
    """Refund what is left at the last day's lowest price, since hindsight ends empty."""
    real, last_day = RealBattery(), run.since(run.end[-1] - DAY)
    left_kwh = real.capacity_kwh * percent_left / 100 / math.sqrt(real.efficiency)
    cost = Grid().cost(drawn_kwh, run.hours, run.price, run.export_price).sum()
    return float(cost - left_kwh * last_day.price.min())


def _scored(records: Records) -> Records:
    return records.since(records.start[0] + HISTORY_DAYS * DAY)


def main() -> None:
    """Print the table, as Markdown."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds cases.json, and a CSV file for each case")
    parser.add_argument("names", nargs="*", help="default: all cases without export")
    parser.add_argument("--days", type=int, default=90, help="scored, after 28 of history")
    arguments = parser.parse_args()
    cases = json.loads((arguments.folder / "cases.json").read_text())
    names = arguments.names or [name for name, case in cases.items() if not case["allow_export"]]
    print("| Case | Stated | Learnt, no power sensor | Learnt | True | Figures learnt |")
    print("|---" * 6 + "|")
    for name in names:
        row = score(arguments.folder, name, cases[name], arguments.days)
        print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
