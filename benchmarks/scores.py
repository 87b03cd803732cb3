"""Score every strategy on a folder of cases; see docs/results.md."""

from __future__ import annotations

import json
from argparse import ArgumentParser
from concurrent.futures import ProcessPoolExecutor
from datetime import UTC, datetime, time
from functools import partial
from pathlib import Path
from typing import Any

from custom_components.dynamic_storage.engine.battery import Battery, Mode
from custom_components.dynamic_storage.engine.comparison import compare
from custom_components.dynamic_storage.engine.files.reader import read_records
from custom_components.dynamic_storage.engine.inputs import Settings, Strategy
from custom_components.dynamic_storage.engine.series import HOUR

# Self-consumption scores 0 by definition.
STRATEGIES: list[Strategy] = [one for one in Strategy if one is not Strategy.SELF_CONSUMPTION]


def score(folder: Path, strategies: list[Strategy], name: str, case: dict[str, Any]) -> str:
    """Return a table row: each strategy's share of the possible saving."""
    records = read_records(folder / f"{name}.csv")
    modes = frozenset(mode for mode in Mode if case["allow_export"] or mode is not Mode.EXPORT)
    battery = Battery(10, charge_kw=5, discharge_kw=5, efficiency=0.9, modes=modes)
    midnight = datetime.fromisoformat(case["start"]).replace(tzinfo=UTC).timestamp()
    published = time.fromisoformat(case["published_at"]) if case["published_at"] else None
    result = compare(
        records,
        Settings(battery),
        strategies,
        start=midnight - records.clock.offset_at(midnight),
        published_at=published.hour * HOUR + published.minute * 60 if published else None,
    )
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
    arguments = parser.parse_args()
    cases = json.loads((arguments.folder / "cases.json").read_text())
    strategies = arguments.strategy or STRATEGIES
    print(_row("Case", *strategies, f"Mode changes a day, {strategies[0]}"))
    print(_row(*["---"] * (len(strategies) + 2)), flush=True)
    with ProcessPoolExecutor() as pool:
        for row in pool.map(partial(score, arguments.folder, strategies), cases, cases.values()):
            print(row, flush=True)


if __name__ == "__main__":
    main()
