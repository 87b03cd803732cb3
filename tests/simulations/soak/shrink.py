"""Makes a failing scenario as small as it can be while it fails in the same way."""

import math

from .scenario import has_work

PLAIN_GRID = {
    "peak": None,
    "import_limit_kw": None,
    "export_limit_kw": None,
    "import_limit_unit": None,
    "export_limit_unit": None,
    "dimming": False,
}


def shrink(scenario, finding, findings_of):
    """`findings_of` plays a scenario."""

    def attempt(smaller):
        nonlocal scenario
        if smaller == scenario or not has_work(smaller):
            return False
        same = [it for it in findings_of(smaller) if it.what == finding.what]
        if same:
            scenario = _cut(smaller, same[0])
        return bool(same)

    scenario = _cut(scenario, finding)
    attempt(scenario | {"all_entities": False})
    for part in ("troubles", "devices"):
        size = len(scenario[part])
        while size:
            for first in reversed(range(0, len(scenario[part]), size)):
                items = scenario[part]
                attempt(scenario | {part: items[:first] + items[first + size :]})
            size //= 2
    attempt(scenario | {"dozes": False})
    for key, plain in PLAIN_GRID.items():
        attempt(scenario | {"grid": scenario["grid"] | {key: plain}})
    return scenario


def _cut(scenario, finding):
    hours = min(math.ceil(4 * finding.hours + 0.1) / 4, scenario["hours"])
    troubles = [it for it in scenario["troubles"] if it["minute"] < 60 * hours]
    return scenario | {"hours": hours, "troubles": troubles}
