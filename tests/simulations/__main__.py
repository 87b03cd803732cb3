"""Run the soak for a year on several seeds, a troubled week after each calm one, and report.

The seed picks the way of driving, the sensors' pace, the troubles and the made-up market.
"""

import argparse
import sys
from pathlib import Path

import pytest


def parse_arguments():
    parser = argparse.ArgumentParser(prog="scripts/soak", description=__doc__)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2, 3], metavar="N")
    parser.add_argument("--spell", type=int, default=7, metavar="DAYS", help="in place of a week")
    parser.add_argument("--prices", type=Path, metavar="FILE", help="default: a made-up market")
    parser.add_argument("--zone", default="UTC", help="the file's time zone")
    parser.add_argument("--published-at", type=int, metavar="HOUR", help="of tomorrow's prices")
    parser.add_argument("--loads", action="store_true", help="with a car and a dishwasher")
    return parser.parse_args()


class Runs:
    """A pytest plugin, since Home Assistant's test fixtures need pytest."""

    def __init__(self, arguments):
        self._arguments = arguments

    def pytest_generate_tests(self, metafunc):
        metafunc.parametrize("seed", self._arguments.seeds)

    @pytest.fixture
    def arguments(self):
        return self._arguments


if __name__ == "__main__":
    test = str(Path(__file__).with_name("long_run.py"))
    options = ["--quiet", "--capture=no", "--tb=line", "--show-capture=no", "-pno:cacheprovider"]
    sys.exit(pytest.main([test, *options], plugins=[Runs(parse_arguments())]))
