"""The `replay` command: make the decision in a diagnostics download once more."""

from __future__ import annotations

import json
import math
import re
from argparse import Namespace
from pathlib import Path
from typing import Any

from ..case import Case
from ..encoding import encode
from ..files.sheets import MAX_BYTES
from .console import note

# Another processor may round a plan's sums differently.
_TOLERANCE = 1e-6
_ROWS = {
    "mode": "Mode",
    "reason": "Reason",
    "target_kwh": "Target, kWh",
    "power_kw": "Power, kW",
    "stored_value": "A stored kWh is worth",
    "charge_below_price": "Charge below",
    "discharge_above_price": "Discharge above",
}
_LOAD_ROWS = {"reason": "reason", "power_kw": "power, kW", "run_below_price": "run below"}
_FENCED = re.compile(r"```\w*\s(.*?)```", re.DOTALL)


def replay(arguments: Namespace) -> None:
    """Print the recorded decision beside the one that this version makes."""
    case = read_case(arguments.file)
    plan, replayed = case.replay()
    loads = case.replay_loads(plan)
    rows = _rows(case.decision, replayed, _ROWS)
    for number, (key, recorded) in enumerate(case.loads.items(), 1):
        labels = {name: f"Load {number}: {label}" for name, label in _LOAD_ROWS.items()}
        rows += _rows(recorded, loads.get(key), labels)
    is_same = all(_agree(before, now) for _, before, now in rows)
    at = case.settings.clock.as_datetime(int(case.moment.now))
    if arguments.json:
        result = {"at": at, "same": is_same, "recorded": case.decision, "replayed": replayed}
        result["loads"] = {"recorded": case.loads, "replayed": loads}
        print(json.dumps(encode(result), indent=2))
        return
    battery = case.settings.battery
    print(
        f"{at:%Y-%m-%d %H:%M %z}: price {plan.price:.4g}, level {case.moment.level_kwh:.4g} of "
        f"{round(battery.capacity_kwh, 2):g} kWh, strategy {case.settings.strategy}\n"
    )
    for label, before, now in [("", "Recorded", "Replayed"), *rows]:
        print(f"{label:24}{_cell(before):18}{_cell(now)}")
    print("\nThis version decides " + ("the same." if is_same else "differently."))


def read_case(path: Path) -> Case:
    """Read a download, its `data`, or its `last_decision` alone."""
    found = _load(path)
    if isinstance(found, dict) and "last_decision" not in found:
        found = found.get("data", found)
    if isinstance(found, dict) and "last_decision" in found:
        found, state = found["last_decision"], found.get("state")
        if found is None:
            status = state.get("status") if isinstance(state, dict) else "unknown"
            raise ValueError(f"{path} holds no planned decision; its status was {status}")
    if not isinstance(found, dict) or "version" not in found or "settings" not in found:
        raise ValueError(f"{path} is not the diagnostics of a running Dynamic Storage entry")
    unknown: list[str] = []
    try:
        case = Case.from_dict(found, unknown)
    except (RecursionError, ValueError) as error:
        raise ValueError(f"{path}: {error}") from error
    if unknown:
        note(f"this version does not know {', '.join(unknown)}, and replays without")
    return case


def _load(path: Path) -> Any:
    with path.open("rb") as file:
        content = file.read(MAX_BYTES + 1)
    if len(content) > MAX_BYTES:
        raise ValueError(f"{path} is too large for diagnostics")
    # Only names and notes can be other than ASCII, and no decision rests on those.
    text = content.decode(json.detect_encoding(content), errors="replace")
    fenced = None if text.lstrip().startswith("{") else _FENCED.search(text)
    try:
        return json.loads(fenced[1] if fenced else text)
    except (RecursionError, ValueError) as error:
        raise ValueError(f"{path} is not JSON, or is cut off: {error}") from error


def _rows(before: object, now: object, labels: dict[str, str]) -> list[tuple[str, object, object]]:
    return [(it, getattr(before, name), getattr(now, name, None)) for name, it in labels.items()]


def _agree(before: object, now: object) -> bool:
    if isinstance(before, int | float) and isinstance(now, int | float):
        return math.isclose(before, now, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE)
    return before == now


def _cell(value: object) -> str:
    if isinstance(value, int | float):
        return f"{value:.4g}"
    return "-" if value is None else str(value)
