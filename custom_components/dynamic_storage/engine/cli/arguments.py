"""The commands and their flags."""

from __future__ import annotations

import math
from argparse import ArgumentParser
from collections.abc import Callable
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from ..files.options import Role
from ..files.sheets import MAX_BYTES
from ..files.spellings import DATE_ORDERS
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
        for add_flags in (add_own_flags, _add_battery, _add_replay, _add_files, _add_answers):
            add_flags(command)
        command.add_argument("--json", action="store_true", help="print the result as JSON")
        command.add_argument(
            "--plot", type=Path, metavar="FILE", help="draw the result as .png, .svg or .pdf"
        )
    summary = "make the decision in a diagnostics download again"
    replay = commands.add_parser(
        "replay", help=summary, description=f"{summary.capitalize()}.", allow_abbrev=False
    )
    replay.add_argument("file", type=Path, metavar="FILE", help="from Download diagnostics")
    replay.add_argument("--json", action="store_true", help="print both decisions as JSON")
    return parser


_REQUIRED = {"backtest": "--capacity KWH", "size": "--cost-per-kwh X --years N"}


def _version() -> str:
    try:
        return version(PROGRAM)
    except PackageNotFoundError:
        return "(not installed)"


def _add_backtest(command: ArgumentParser) -> None:
    add = command.add_argument
    add(
        "--capacity",
        type=values.not_negative,
        required=True,
        metavar="KWH",
        help="usable capacity; 0 for a home with flexible loads alone",
    )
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
        ("--inverter-limit", values.positive, "what solar and discharge give together"),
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
    add(
        "--export-solar-only",
        action="store_true",
        help="let the battery export stored solar, but never what it bought",
    )
    add("--curtail", action="store_true", help="solar may be held back when that pays")
    add(
        "--peak-charges",
        type=Path,
        metavar="FILE.json",
        help="a list of charges on the month's highest imports",
    )
    add(
        "--flexible-loads",
        type=Path,
        metavar="FILE.csv",
        help="cars and the like, a row for each: start,end,kwh,power_kw",
    )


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
        help="a download from a supplier, meter or market, as CSV or .xlsx, or a table of start, "
        f"price and load_kwh; several are joined by time; at most {MAX_BYTES / 1e6:g} MB each",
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
    add("--timezone", type=values.zone, metavar="ZONE", help="the home's, such as Europe/Berlin")
    add(
        "--fee",
        type=values.any_number,
        default=0.0,
        metavar="PER_KWH",
        help="added to the price, for files of market prices",
    )
    add(
        "--tariff",
        type=Path,
        metavar="FILE.json",
        help="prices or fees by month, kind of day and time; with a price, files need none",
    )
    add("--export-price", type=values.any_number, metavar="PER_KWH", help="a fixed export price")
    add("--sum-files", action="store_true", help="add up the files' energy, as of phases or roofs")
    add("--skip-bad-rows", action="store_true", help="treat missing and unusable values as gaps")


def _add_answers(command: ArgumentParser) -> None:
    add = command.add_argument_group(
        "what a file leaves open",
        "Each holds for all files, or for one: --load-unit wh, or --load-unit meter.csv:wh.",
    ).add_argument
    energy = values.one_of(ENERGY_UNITS)
    energy_help = f"{', '.join(ENERGY_UNITS)}: energy in the slot, mean power, or a meter's reading"
    answers: tuple[tuple[str, Callable[[str], object], str, str], ...] = (
        (
            "--column",
            values.column,
            "ROLE=NAME",
            "the header, register or entity id to use, as in load=sensor.house; repeat it to sum "
            f"several; no name means none. Roles: {', '.join(Role)}",
        ),
        (
            "--price-unit",
            values.one_of(PRICE_UNITS, values.price_unit),
            "UNIT",
            f"{', '.join(PRICE_UNITS)}; cent is per kWh",
        ),
        ("--load-unit", energy, "UNIT", energy_help),
        ("--solar-unit", energy, "UNIT", "the same, for solar and export"),
        (
            "--file-timezone",
            values.zone,
            "ZONE",
            "of times without an offset (default: the home's)",
        ),
        (
            "--stamps",
            values.one_of(("start", "end")),
            "SIDE",
            "start or end: which side of its slot each time marks",
        ),
        (
            "--date-order",
            values.one_of(DATE_ORDERS),
            "ORDER",
            f"{', '.join(DATE_ORDERS)}, for dates such as 01/02/2026",
        ),
        ("--decimal", values.one_of((".", ",")), "MARK", "'.' or ',', for numbers like 1.234"),
        ("--sheet", str, "TITLE", "the one sheet of a workbook to read"),
        (
            "--history-rows",
            values.one_of(("statistics", "states")),
            "KIND",
            "statistics or states, for a Home Assistant export whose times are all on the hour",
        ),
    )
    for flag, parse, metavar, summary in answers:
        add(
            flag,
            type=values.for_file(parse),
            action="append",
            default=[],
            metavar=metavar,
            help=summary,
        )
