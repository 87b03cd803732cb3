"""The `replay` command: make the decision in a diagnostics download once more."""

from __future__ import annotations

import json
import math
import re
from argparse import Namespace
from pathlib import Path
from typing import Any

from ..case import Case
from ..decision import Decision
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
_FENCED = re.compile(r"```\w*\s(.*?)```", re.DOTALL)


def replay(arguments: Namespace) -> None:
    """Print the recorded decision beside the one that this version makes."""
    case = read_case(arguments.file)
    plan, replayed = case.replay()
    is_same = _agree(case.decision, replayed)
    at = case.settings.clock.as_datetime(int(case.moment.now))
    if arguments.json:
        result = {"at": at, "same": is_same, "recorded": case.decision, "replayed": replayed}
        print(json.dumps(encode(result), indent=2))
        return
    battery = case.settings.battery
    print(
        f"{at:%Y-%m-%d %H:%M %z}: price {plan.price:.4g}, level {case.moment.level_kwh:.4g} of "
        f"{battery.capacity_kwh:.4g} kWh, strategy {case.settings.strategy}\n"
    )
    print(f"{'':24}{'Recorded':18}Replayed")
    for name, label in _ROWS.items():
        before, now = (_cell(getattr(it, name)) for it in (case.decision, replayed))
        print(f"{label:24}{before:18}{now}")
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


def _agree(recorded: Decision, replayed: Decision) -> bool:
    pairs = ((getattr(recorded, name), getattr(replayed, name)) for name in _ROWS)
    return all(
        math.isclose(a, b, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE)
        if isinstance(a, int | float) and isinstance(b, int | float)
        else a == b
        for a, b in pairs
    )


def _cell(value: object) -> str:
    if isinstance(value, int | float):
        return f"{value:.4g}"
    return "-" if value is None else str(value)
