"""Run the integration in random homes with random troubles, and judge it by rules that always hold.

The seed decides the home, its prices and its troubles.
"""

import argparse
import gc
import json
import multiprocessing
import os
import sys
import warnings
from functools import partial
from pathlib import Path

from .soak import report
from .soak.run import play
from .soak.scenario import draw
from .soak.shrink import shrink


def parse_arguments():
    parser = argparse.ArgumentParser(prog="scripts/soak", description=__doc__)
    add = parser.add_argument
    add("--homes", type=int, metavar="N", help="so many seeds in a row")
    add("--first", type=int, default=0, metavar="N", help="the first of those seeds")
    add(
        "--seeds",
        type=int,
        nargs="+",
        metavar="N",
        help="these seeds, with a trace of each finding",
    )
    add("--days", type=int, default=1, help="for each home (default: 1)")
    add("--loads", action="store_true", help="each home has a car and a dishwasher")
    add("--awake", action="store_true", help="leave out none of the integration's minute ticks")
    add("--jobs", type=int, default=os.process_cpu_count(), metavar="N", help="homes at a time")
    add("--replay", type=Path, nargs="+", metavar="FILE", help="scenarios in place of seeds")
    add("--shrink", type=Path, metavar="FILE", help="write the first failing home here, made small")
    return parser.parse_args()


def scenarios_of(arguments):
    if arguments.replay:
        return [json.loads(it.read_text()) for it in arguments.replay]
    seeds = arguments.seeds or range(arguments.first, arguments.first + (arguments.homes or 1))
    return [draw(seed, arguments.days, loads=arguments.loads) for seed in seeds]


def play_aloud(scenario, *, traces):
    """Print each finding as it comes."""
    describe = report.with_trace if traces else report.headline
    outcome = play(scenario, lambda it: print(describe(scenario, it), flush=True))
    if traces:
        print(report.ending(outcome), flush=True)
    return outcome


def main():
    arguments = parse_arguments()
    scenarios = scenarios_of(arguments)
    if arguments.awake:
        scenarios = [it | {"dozes": False} for it in scenarios]
    # Each home is played in a fork of a process that has imported everything. So it is cheap to
    # start, and no home depends on those before it.
    play(draw(0, loads=True) | {"hours": 0, "troubles": []})
    # A kill drops work that has not begun.
    warnings.filterwarnings("ignore", "coroutine .* was never awaited")
    gc.collect()
    gc.freeze()
    gc.set_threshold(50_000)
    with multiprocessing.get_context("fork").Pool(arguments.jobs, maxtasksperchild=1) as pool:
        outcomes = list(pool.imap(partial(play_aloud, traces=not arguments.homes), scenarios))
        failing = [it for it in outcomes if it.findings]
        if failing and arguments.shrink:
            first = failing[0]
            small = shrink(
                first.scenario, first.findings[0], lambda it: pool.apply(play, (it,)).findings
            )
            arguments.shrink.write_text(report.as_json(small) + "\n")
            pool.apply(play_aloud, (small,), {"traces": True})
    print(f"\n{report.summary(outcomes)}")
    return bool(failing)


if __name__ == "__main__":
    if os.environ.get("PYTHONHASHSEED") != "0":
        # The order of a set of texts must not differ between runs.
        os.execve(sys.executable, sys.orig_argv, os.environ | {"PYTHONHASHSEED": "0"})
    sys.exit(main())
