"""The commands and their flags."""

from __future__ import annotations

import math
from argparse import ArgumentParser
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from ..files.spellings import DATE_ORDERS
from ..files.table import MAX_BYTES
from ..files.units import ENERGY_UNITS, PRICE_UNITS
from ..inputs import DEFAULT_STRATEGY, Settings, Strategy
from . import values

PROGRAM = "dynamic-storage"


def build_parser() -> ArgumentParser:
    """Return the parser of the whole command line."""
    parser = ArgumentParser(
        PROGRAM, description="Find out what a home battery saves on dynamic prices."
    )
    parser.add_argument("--version", action="version", version=f"{PROGRAM} {_version()}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, summary, add_own_flags in (
        ("backtest", "replay a home's history with a battery, and compare bills", _add_backtest),
        ("size", "find the capacity that pays best", _add_size),
    ):
        command = commands.add_parser(
            name,
            help=summary,
            description=f"{summary.capitalize()}.",
            usage=f"%(prog)s FILE {_REQUIRED[name]} [options]",
            prog=f"{PROGRAM} {name}",
            allow_abbrev=False,
        )
        for add_flags in (add_own_flags, _add_battery, _add_replay, _add_files):
            add_flags(command)
        command.add_argument("--json", action="store_true", help="print the result as JSON")
        command.add_argument(
            "--plot", type=Path, metavar="FILE", help="draw the result as .png, .svg or .pdf"
        )
    return parser


_REQUIRED = {"backtest": "--capacity KWH", "size": "--cost-per-kwh X --years N"}


def _version() -> str:
    try:
        return version(PROGRAM)
    except PackageNotFoundError:
        return "(not installed)"


def _add_backtest(command: ArgumentParser) -> None:
    add = command.add_argument
    add("--capacity", type=values.positive, required=True, metavar="KWH", help="usable capacity")
    add(
        "--reserve",
        type=values.not_negative,
        default=0.0,
        metavar="KWH",
        help="the level that the battery starts at and never goes below (default: 0)",
    )
    add(
        "--strategy",
        type=values.strategies,
        default=[DEFAULT_STRATEGY],
        metavar="NAME",
        help=f"{', '.join(Strategy)}; several with commas, or all (default: {DEFAULT_STRATEGY})",
    )
    add("--trace", type=Path, metavar="OUT.csv", help="write each slot's decision and level")


def _add_size(command: ArgumentParser) -> None:
    add = command.add_argument
    add(
        "--cost-per-kwh",
        type=values.not_negative,
        required=True,
        metavar="X",
        help="the price of one kWh of capacity",
    )
    add("--years", type=values.positive, required=True, metavar="N", help="the battery's life")
    add(
        "--capacities",
        type=values.capacities,
        metavar="KWH,...",
        help="the sizes to try (default: sizes that suit the home)",
    )
    add(
        "--strategy",
        type=values.strategies,
        default=[],
        metavar="NAME",
        help=f"also size for a strategy, such as {DEFAULT_STRATEGY}: one backtest for each size",
    )


def _add_battery(command: ArgumentParser) -> None:
    add = command.add_argument_group("battery and grid").add_argument
    for flag, parse, limited in (
        ("--power", values.positive, "charging and discharging"),
        ("--import-limit", values.positive, "what charging may bring the grid's power up to"),
        ("--export-limit", values.not_negative, "the power that the grid takes"),
    ):
        add(flag, type=parse, default=math.inf, metavar="KW", help=f"limits {limited}")
    add(
        "--efficiency",
        type=values.efficiency,
        default=1.0,
        metavar="ROUND_TRIP",
        help="such as 0.9 (default: 1, lossless)",
    )
    add(
        "--wear-cost",
        type=values.not_negative,
        default=0.0,
        metavar="PER_KWH",
        help="for each kWh taken out of storage (default: 0)",
    )
    add("--allow-export", action="store_true", help="let the battery discharge into the grid")


def _add_replay(command: ArgumentParser) -> None:
    add = command.add_argument_group("what the strategy knows").add_argument
    add(
        "--start",
        type=values.date_and_time,
        metavar="DATE",
        help="earlier rows are only history (default: after the training window)",
    )
    add(
        "--training-days",
        type=values.days,
        default=Settings.training_days,
        metavar="N",
        help="how far back it learns (default: %(default)s)",
    )
    add(
        "--published-at",
        type=values.time_of_day,
        metavar="HH:MM",
        help="today's prices are known, and tomorrow's from this local time "
        "(default: a price is known at its slot's start)",
    )
    add("--known-load", action="store_true", help="future load and solar are known")
    add(
        "--peak-percentile",
        type=values.percentile,
        metavar="P",
        help="where deta_i splits the hourly mean prices (default: at their mean)",
    )


def _add_files(command: ArgumentParser) -> None:
    add = command.add_argument_group("files").add_argument
    add(
        "files",
        nargs="*",
        type=Path,
        metavar="FILE",
        help="CSV with start, price and load_kwh, and optionally export_price, pv_kwh and "
        f"price_forecast; several are joined by time; at most {MAX_BYTES / 1e6:g} MB each",
    )
    for role in ("price", "load", "solar"):
        add(
            f"--{role}-file",
            type=Path,
            action="append",
            default=[],
            metavar="FILE",
            help=f"a file to take only the {role} from",
        )
    add(
        "--column",
        type=values.column,
        action="append",
        default=[],
        metavar="ROLE=NAME",
        help="the header or entity id to use, as in load=sensor.house; no name means none",
    )
    add("--timezone", type=values.zone, metavar="ZONE", help="the home's, such as Europe/Berlin")
    add("--price-unit", type=values.price_unit, choices=PRICE_UNITS, help="cent is per kWh")
    for role in ("load", "solar"):
        add(
            f"--{role}-unit",
            type=str.lower,
            choices=ENERGY_UNITS,
            help="energy in the slot, mean power, or a meter's reading",
        )
    add(
        "--fee",
        type=values.any_number,
        default=0.0,
        metavar="PER_KWH",
        help="added to the price, for files of market prices",
    )
    add("--export-price", type=values.any_number, metavar="PER_KWH", help="a fixed export price")
    add("--date-order", choices=DATE_ORDERS, help="for dates such as 01/02/2026")
    add("--decimal", choices=(".", ","), metavar="MARK", help="'.' or ',', for numbers like 1.234")
    add(
        "--history-rows",
        choices=("statistics", "states"),
        help="for a Home Assistant export whose times are all on the hour",
    )
    add("--skip-bad-rows", action="store_true", help="treat missing and unusable values as gaps")
