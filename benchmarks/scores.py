"""Score every strategy on a folder of cases; see docs/results.md."""

from __future__ import annotations

import json
import math
from argparse import ArgumentParser
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from datetime import UTC, datetime, time
from functools import partial
from pathlib import Path
from typing import Any

from custom_components.dynamic_storage.engine.battery import Battery, Grid, Mode
from custom_components.dynamic_storage.engine.bill.charges import PeakCharge
from custom_components.dynamic_storage.engine.comparison import Comparison, compare
from custom_components.dynamic_storage.engine.files.options import ReadOptions
from custom_components.dynamic_storage.engine.files.reader import read_records
from custom_components.dynamic_storage.engine.inputs import Settings, Strategy
from custom_components.dynamic_storage.engine.loads.file import read_sessions
from custom_components.dynamic_storage.engine.series import HOUR

# Self-consumption scores 0 by definition.
STRATEGIES: list[Strategy] = [one for one in Strategy if one is not Strategy.SELF_CONSUMPTION]
BATTERY = {"capacity": 10, "power": 5, "efficiency": 0.9}
REFERENCES = ("no_battery", "self_consumption", "hindsight")


def replay(folder: Path, strategies: list[Strategy], name: str, case: dict[str, Any]) -> Comparison:
    """Run a case as `cases.json` describes it."""
    records = read_records(folder / f"{name}.csv")
    if "flexible_loads" in case:
        sessions = read_sessions(folder / case["flexible_loads"], records, ReadOptions())
        records = replace(records, sessions=sessions)
    modes = frozenset(mode for mode in Mode if case["allow_export"] or mode is not Mode.EXPORT)
    stated = case.get("battery", BATTERY)
    battery = Battery(
        stated["capacity"],
        charge_kw=stated["power"],
        discharge_kw=stated["power"],
        efficiency=stated["efficiency"],
        modes=modes,
    )
    grid = Grid(
        case.get("import_limit", math.inf),
        curtail=case.get("curtail", False),
        peak_charges=tuple(map(PeakCharge.from_dict, case.get("peak_charges", ()))),
    )
    midnight = datetime.fromisoformat(case["start"]).replace(tzinfo=UTC).timestamp()
    published = time.fromisoformat(case["published_at"]) if case["published_at"] else None
    return compare(
        records,
        Settings(battery, grid),
        strategies,
        start=midnight - records.clock.offset_at(midnight),
        published_at=published.hour * HOUR + published.minute * 60 if published else None,
    )


def references(folder: Path, name: str, case: dict[str, Any]) -> str:
    """Return a table row: each reference bill, and how far it lies from the case's own."""
    bills = replay(folder, [], name, case).as_dict()["bills"]
    cells = (f"{bills[it]:.2f} ({bills[it] - case[f'bill_{it}']:+z.2f})" for it in REFERENCES)
    return _row(name, *cells)


def score(folder: Path, strategies: list[Strategy], name: str, case: dict[str, Any]) -> str:
    """Return a table row: each strategy's share of the possible saving."""
    result = replay(folder, strategies, name, case)
    shares = (result.share(trace.bill) or 0 for trace in result.traces.values())
    changes = result.traces[strategies[0]].mode_changes / result.period.days
    return _row(name, *(f"{share:.1f}" for share in shares), f"{changes:.0f}")


def _row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


def main() -> None:
    """Print the table, as Markdown."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds cases.json, and a CSV file for each case")
    parser.add_argument("--strategy", type=Strategy, action="append", choices=STRATEGIES)
    parser.add_argument("--case", action="append", help="default: all in the folder")
    parser.add_argument("--references", action="store_true", help="only check the reference bills")
    arguments = parser.parse_args()
    cases = json.loads((arguments.folder / "cases.json").read_text())
    if unknown := set(arguments.case or ()) - cases.keys():
        parser.error(f"there is no case {min(unknown)}, only {', '.join(cases)}")
    cases = {name: cases[name] for name in arguments.case or cases}
    strategies = arguments.strategy or STRATEGIES
    header = (*strategies, f"Mode changes a day, {strategies[0]}")
    row_of = partial(score, arguments.folder, strategies)
    if arguments.references:
        header, row_of = REFERENCES, partial(references, arguments.folder)
    print(_row("Case", *header))
    print(_row(*["---"] * (len(header) + 1)), flush=True)
    with ProcessPoolExecutor() as pool:
        for row in pool.map(row_of, cases, cases.values()):
            print(row, flush=True)


if __name__ == "__main__":
    main()
