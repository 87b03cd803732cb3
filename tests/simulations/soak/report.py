"""What `scripts/soak` prints."""

import json
import statistics
from collections import Counter, defaultdict

from .rules import RULES

LONGEST_LIST = 20


def headline(scenario, finding):
    details = f" ({finding.details})" if finding.details else ""
    return f"Seed {scenario['seed']}, hour {finding.hours:.2f}: {finding.what}{details}"


def as_json(scenario):
    """Return it with a line for each part, device and trouble."""

    def lines(value):
        if not isinstance(value, list) or not value:
            return json.dumps(value)
        return "[\n    " + ",\n    ".join(map(json.dumps, value)) + "\n  ]"

    return "{\n" + ",\n".join(f'  "{key}": {lines(it)}' for key, it in scenario.items()) + "\n}"


def with_trace(scenario, finding):
    return "\n  ".join((headline(scenario, finding), *finding.trace))


def ending(outcome):
    """Return a line on the run, and the home with the troubles that came before a finding."""
    scenario = outcome.scenario
    cost = f"{outcome.cpu_seconds:.0f} s of CPU"
    line = f"Seed {scenario['seed']} took {cost}, and its commands' digest is {outcome.digest}."
    if not outcome.findings:
        return line
    near = [
        trouble
        for trouble in scenario["troubles"]
        if any(0 <= it.hours - trouble["minute"] / 60 < 24 for it in outcome.findings)
    ]
    return f"{as_json(scenario | {'troubles': near})}\n{line}"


def summary(outcomes):
    days = sum(it.scenario["hours"] for it in outcomes) / 24
    cpu_seconds = sum(it.cpu_seconds for it in outcomes)
    failing = sum(bool(it.findings) for it in outcomes)
    tally = sum((it.tally for it in outcomes), Counter())
    lines = [
        f"{len(outcomes)} homes, {days:.0f} days, {cpu_seconds / days:.1f} s of CPU a day.",
        ", ".join(f"{count} {name}" for name, count in sorted(tally.items())),
        f"{failing} homes with findings.",
    ]
    return "\n".join([*lines, "", *_by_rule(outcomes), "", *_figures(outcomes)])


def _by_rule(outcomes):
    seeds = {rule: defaultdict(set) for rule in sorted(RULES)}
    for outcome in outcomes:
        for finding in outcome.findings:
            seeds[finding.rule][finding.what].add(outcome.scenario["seed"])
    for rule, kinds in seeds.items():
        yield f"{rule}: {len(set().union(*kinds.values()))} homes"
        for what, failing in sorted(kinds.items()):
            yield f"  {what}: " + " ".join(map(str, sorted(failing)[:LONGEST_LIST]))


def _figures(outcomes):
    figures = defaultdict(list)
    for outcome in outcomes:
        for key, values in outcome.daily.items():
            figures[key] += values
    yield "| In a day | Kind of day | Days | Median | Mean | Most |"
    yield "|---|---|---|---|---|---|"
    for (name, kind), values in sorted(figures.items()):
        middle = f"{statistics.median(values):.0f} | {statistics.mean(values):.0f}"
        yield f"| {name} | {kind} | {len(values)} | {middle} | {max(values)} |"
