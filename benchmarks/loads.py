"""Time a plan with two loads beside one without; see docs/results.md."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median
from time import process_time

from custom_components.dynamic_storage.engine.decision import decide
from custom_components.dynamic_storage.engine.files.reader import read_records
from custom_components.dynamic_storage.engine.inputs import Moment, Settings, Snapshot
from custom_components.dynamic_storage.engine.loads.decision import decide_loads, with_loads
from custom_components.dynamic_storage.engine.loads.load import Appliance, Load, Pausable
from custom_components.dynamic_storage.engine.model import Model, fit
from custom_components.dynamic_storage.engine.outlook import expect
from custom_components.dynamic_storage.engine.plan import make_plan
from custom_components.dynamic_storage.engine.series import HOUR

from .speed import Case

TURNS = 3


def car(now: int, hours: int, key: str = "car") -> Load:
    """Return a car on a three-phase charger of 6 to 16 A."""
    return Pausable(key, 20, now + hours * HOUR, 11.04, least_kw=4.14, step_kw=0.69)


PAIRS: dict[str, Callable[[int], tuple[Load, ...]]] = {
    "car and dishwasher": lambda now: (
        car(now, 12),
        Appliance("dishwasher", 1.2, 2 * HOUR, now + 12 * HOUR),
    ),
    "car and water heater": lambda now: (car(now, 12), Pausable("water", 6, now + 24 * HOUR, 2)),
    "two cars, 48 hours": lambda now: (car(now, 48), car(now, 48, "second")),
}


def seconds(model: Model, snapshot: Snapshot, settings: Settings) -> tuple[float, ...]:
    """Return the time until there is a plan, all decisions, and the outlook."""
    began = process_time()
    plan = make_plan(model, snapshot, settings)
    planned = process_time()
    moment = Moment(snapshot.now, 5.0, loads=snapshot.loads)
    if moment.loads:
        moment = with_loads(moment, decide_loads(plan, moment))
    decision = decide(plan, moment)
    decided = process_time()
    expect(plan, moment, decision)
    return planned - began, decided - began, process_time() - began


def race(case: Case, *, published: bool) -> None:
    """Print the median ratios. Each plan is timed beside its twin without loads."""
    settings, snapshots = case.settings(), case.snapshots(published=published)[::2]
    timers = [partial(seconds, fit(it, settings), settings=settings) for it in snapshots]
    for name, loads in PAIRS.items():
        ratios = []
        for timer, alone in TURNS * list(zip(timers, snapshots, strict=True)):
            times = timer(replace(alone, loads=loads(int(alone.now)))), timer(alone)
            ratios.append([loaded / plain for loaded, plain in zip(*times, strict=True)])
        plan, decided, shown = map(median, zip(*ratios, strict=True))
        print(
            f"{settings.slot_seconds // 60} minutes, {'published' if published else 'modelled'}, "
            f"{name}: {plan:.2f} times as long; with the decisions {decided:.2f}, "
            f"and the outlook {shown:.2f}"
        )


def main() -> None:
    """Run the measurements on each file."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="some months of prices and load")
    for path in parser.parse_args().files:
        case = Case(read_records(path))
        race(case, published=False)
        race(case, published=True)


if __name__ == "__main__":
    main()
