"""Repeat the decision in a diagnostics download: python -m tests.integration.replay FILE."""

import json
import sys
from pathlib import Path

from custom_components.dynamic_storage.engine.battery import Battery, Grid, Mode
from custom_components.dynamic_storage.engine.choices import Choice
from custom_components.dynamic_storage.engine.clock import Clock
from custom_components.dynamic_storage.engine.decision import Decision, decide
from custom_components.dynamic_storage.engine.inputs import (
    Goal,
    Moment,
    Settings,
    Snapshot,
    Strategy,
)
from custom_components.dynamic_storage.engine.model import fit
from custom_components.dynamic_storage.engine.plan import make_plan
from custom_components.dynamic_storage.engine.reasons import Reason
from custom_components.dynamic_storage.engine.series import Series


def replay(case):
    """Return the decision that the engine makes now, and the one that was recorded."""
    settings = _settings(case["settings"])
    model = fit(_snapshot(case["fitted_on"]), settings)
    plan = make_plan(model, _snapshot(case["planned_on"]), settings)
    previous = case["previous"] and _decision(case["previous"])
    return decide(plan, Moment(**case["moment"]), previous), _decision(case["decision"])


def _with_infinity(values):
    return {name: float(value) if value == "inf" else value for name, value in values.items()}


def _settings(stored):
    modes = frozenset(map(Mode, stored["battery"]["modes"]))
    parts = {
        "battery": Battery(**_with_infinity(stored["battery"]) | {"modes": modes}),
        "grid": Grid(**_with_infinity(stored["grid"])),
        "clock": Clock(**{name: tuple(values) for name, values in stored["clock"].items()}),
        "strategy": Strategy(stored["strategy"]),
    }
    return Settings(**stored | parts)


def _snapshot(stored):
    series = {name: Series.from_dict(it) for name, it in stored.items() if isinstance(it, dict)}
    goals = tuple(Goal(**goal) for goal in stored.get("goals", ()))
    return Snapshot(**stored | series | {"goals": goals})


def _decision(stored):
    paused = stored.get("paused")
    enums = {
        "mode": Mode(stored["mode"]),
        "reason": Reason(stored["reason"]),
        "ended": tuple(map(Mode, stored["ended"])),
        "paused": paused and Choice(**paused | {"mode": Mode(paused["mode"])}),
    }
    return Decision(**stored | enums)


if __name__ == "__main__":
    download = json.loads(Path(sys.argv[1]).read_text())
    print("Replayed: {}\nRecorded: {}".format(*replay(download["data"]["last_decision"])))
