import csv
import json
import runpy
import sys
from pathlib import Path

import pytest

from custom_components.dynamic_storage.engine.cli import commands, console, main, plots

from ..made_up import two_rate_days

BACKTEST = "backtest home.csv --capacity 4 --strategy yesterday --start 2026-01-05"
PLAIN = "backtest home.csv --capacity 4 --strategy self_consumption"
SIZE = "size home.csv --cost-per-kwh 500 --years 10"


def write_home(days, scale=1):
    records = two_rate_days(days)
    rows = (
        f"{records.clock.as_datetime(start):%FT%T}+01:00,{price * scale},0.5"
        for start, price in zip(records.start, records.price, strict=True)
    )
    Path("home.csv").write_text("\n".join(["start,price,load_kwh", *rows]))


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command beside five days of prices; return what it printed."""
    monkeypatch.chdir(tmp_path)
    write_home(5)

    def run(command, status=0):
        try:
            code = main(command.split())
        except SystemExit as stop:
            code = stop.code
        printed = capsys.readouterr()
        assert code == status, printed.err
        return printed

    return run


def test_the_report_has_every_bill_the_ratio_and_the_share(run):
    lines = [" ".join(line.split()) for line in run(BACKTEST).out.splitlines()]
    assert lines[0] == "Period: 2026-01-05 to 2026-01-05, 1 days, 24 slots"
    name, *figures, _ = lines.pop(6).split()
    assert name == "yesterday"
    assert list(map(float, figures)) == pytest.approx([1.6, 0.8, 1, 100], rel=0.03)
    assert lines[4:7] == [
        "No battery 2.40 0.00 1.500 -",
        "Normal mode 2.40 0.00 1.500 0.0 %",
        "Hindsight 1.60 0.80 1.000 100.0 %",
    ]
    assert "too short to judge" in lines[-1]


def test_the_trace_has_a_row_a_slot_and_adds_up_to_the_bill(run):
    flags = "--power 1 --efficiency 0.81 --wear-cost 0.01 --reserve 1 --known-load"
    result = json.loads(run(f"{BACKTEST} {flags} --trace t.csv --json").out)
    rows = list(csv.DictReader(Path("t.csv").read_text().splitlines()))
    assert (len(rows), rows[0]["start"]) == (24, "2026-01-05T00:00:00+01:00")
    assert {"charge", "discharge"} <= {row["decision"] for row in rows}
    levels = [float(row["soc_kwh"]) for row in rows]
    assert (min(levels), max(levels)) == pytest.approx((1, 4))
    assert max(float(row["grid_kwh"]) for row in rows) == pytest.approx(1.5)
    assert sum(float(row["cost"]) for row in rows) == pytest.approx(result["strategies"][0]["bill"])


@pytest.mark.parametrize(
    ("flags", "hindsight"),
    [
        ("--fee 0.1", 2.8),
        ("--price-unit ct/kWh", 0.016),
        ("--power 0.25", 1.8),
        ("--import-limit 0.6", 2.16),
        ("--wear-cost 0.05", 1.8),
        ("--capacity 8 --export-price 0.2", 1.2),
        ("--capacity 8 --export-price 0.1 --allow-export --export-limit 0", 1.2),
        ("--export-price 0.3 --allow-export --start 2026-01-05T11:00 --capacity 8", 0.25),
        ("--start 2026-01-05T17:00Z", 0.9),
        ("--timezone UTC-5 --start 2026-01-05T12:00", 0.9),
    ],
)
def test_flags_reach_the_battery_and_the_prices(run, flags, hindsight):
    result = json.loads(run(f"{PLAIN} --start 2026-01-05 {flags} --json").out)
    assert result["bills"]["hindsight"] == pytest.approx(hindsight)


def test_published_prices_let_it_prepare_for_a_spike(run):
    home = Path("home.csv")
    flat = home.read_text().replace(",0.3,", ",0.1,")
    home.write_text(flat.replace("05T18:00:00+01:00,0.1", "05T18:00:00+01:00,2.1"))
    command = f"{BACKTEST} --efficiency 0.9 --json"
    savings = [
        json.loads(run(f"{command} {flag}").out)["strategies"][0]["saving"]
        for flag in ("", "--published-at 13:00")
    ]
    assert savings == pytest.approx([0, 1], abs=0.05)


def test_all_strategies_stand_side_by_side(run):
    printed = run(f"{BACKTEST} --strategy all --start 2026-01-05T20:00 --plot all.svg")
    for name in ("adaptive", "deta_i", "deta_p", "deta", "yesterday", "mean_profile", "forecast"):
        assert f"\n{name} " in printed.out
        assert f"<!-- {name}" in Path("all.svg").read_text()
    assert "no price_forecast" in printed.err


def test_it_says_where_it_started_and_why(run):
    assert "from 2026-01-02, after only 1 of 28 training days" in run(PLAIN).err
    write_home(20)
    assert "from 2026-01-04, after the training window" in run(f"{PLAIN} --training-days 3").err


def test_it_says_when_it_was_still_learning(run):
    write_home(1)
    assert "stayed in normal mode" in run("backtest home.csv --capacity 4").out


def test_it_says_how_much_energy_was_paid_for_and_not_used(run):
    home = Path("home.csv")
    home.write_text("\n".join(home.read_text().splitlines()[:-12]))
    assert "energy left in store: up to 4.0 kWh" in run(BACKTEST).out


def test_it_explains_missing_figures_and_doubtful_input(run):
    write_home(2, scale=0)
    printed = run(f"{PLAIN} --allow-export")
    assert "There is no ratio" in printed.out
    assert "There is no share" in printed.out
    assert "exports earn nothing" in printed.err
    write_home(2, scale=100)
    assert "pass --price-unit" in run(PLAIN).err


def test_size_reports_the_best_size_and_its_limits(run):
    write_home(20)
    printed = run(f"{SIZE} --capacities 3,6,9").out
    assert "Best size: 6 kWh, paid back in 6.8 years.\n" in printed
    assert "add --strategy adaptive" in printed
    assert "part of a year" in printed
    assert "A larger one may be better" in run(f"{SIZE} --capacities 3").out


def test_size_with_a_strategy_draws_both_curves(run):
    command = f"{SIZE} --capacities 6 --strategy self_consumption"
    printed = run(f"{command} --plot size.svg").out
    assert "Best size: none" in printed
    assert "too short to judge" in printed
    assert "hindsight: best at 6 kWh" in Path("size.svg").read_text()
    curves = json.loads(run(f"{command} --json").out)["curves"]
    assert [curve["name"] for curve in curves] == ["hindsight", "self_consumption"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--capacity 0", "not a number above 0"),
        ("--power fast", "not a number above 0"),
        ("--wear-cost nan", "not a number of 0 or more"),
        ("--efficiency 90", "90 % is 0.9"),
        ("--training-days 1.5", "whole number"),
        ("--reserve 20", "below --capacity"),
        ("--strategy best", "adaptive, deta_i"),
        ("--published-at 25:00", "such as 13:00"),
        ("--start 5.1.2026", "such as 2026-01-31"),
        ("--start 2027-01-01", "after the last slot"),
        ("--timezone Mars/Olympus", "not a time zone"),
        ("--column house", "ROLE=NAME"),
        ("--load-unit home.csv:litres", "'litres' is not among 'kwh'"),
        ("--column load_kwh=house", "there is no 'house'"),
        ("--load-file none.csv", "none.csv: cannot be read"),
        ("--strategy all --trace t.csv", "one strategy"),
        ("--trace nowhere/t.csv", "no folder nowhere"),
        ("--trace .", "a folder"),
        ("--trace ./home.csv", "would overwrite home.csv"),
        ("--trace a.png --plot a.png", "would overwrite a.png"),
        ("--plot plot.txt", "must end in .png"),
    ],
)
def test_a_mistake_is_named_before_the_run_and_nothing_is_written(run, monkeypatch, flags, message):
    monkeypatch.setattr(commands, "compare", lambda *_, **__: pytest.fail("it ran"))
    printed = run(f"{BACKTEST} {flags}", status=2)
    assert message in printed.err
    assert printed.out == ""
    assert [path.name for path in Path().iterdir()] == ["home.csv"]


def write_meter():
    rows = (
        f"2026-01-0{1 + at // 24} {at % 24:02}:00;300;200;{at % 24 == 12:d}" for at in range(96)
    )
    Path("meter.csv").write_text("\n".join(["Zeit;Bezug HT Wh;Bezug NT Wh;Einspeisung kWh", *rows]))
    return "backtest meter.csv --price-file home.csv --capacity 4 --timezone Europe/Berlin"


def test_it_says_what_it_understood_before_the_result(run):
    printed = run(f"{write_meter()} --strategy self_consumption")
    lines = [" ".join(line.split()) for line in printed.err.splitlines()]
    first = lines.index("Read meter.csv")
    assert lines[first + 1 : first + 7] == [
        "2026-01-01T00:00+01:00 to 2026-01-05T00:00+01:00, 60-minute slots, "
        "times in Europe/Berlin, each time its slot's start",
        "import 'Bezug HT Wh', Wh in each slot: 28.800 kWh",
        "import 'Bezug NT Wh', Wh in each slot: 19.200 kWh",
        "export 'Einspeisung kWh', kWh in each slot: 4.000 kWh",
        "import in all: 48.000 kWh",
        "Read home.csv",
    ]
    assert "price 'price', per kWh: mean 0.2000 per kWh" in lines
    assert "With a price: 96 slots, import 48.0 kWh, export 4.0 kWh" in lines
    assert "solar that the house used at once is in neither" in printed.err


def test_what_it_understood_is_part_of_the_json(run):
    read = json.loads(run(f"{write_meter()} --strategy self_consumption --json").out)["read"]
    assert (read["method"], read["slots"], read["load_kwh"]) == ("meter", 96, 48)
    meter, prices = read["files"]
    assert [column["total_kwh"] for column in meter["columns"]] == [28.8, 19.2, 4]
    assert (prices["zone"], prices["not_used"]) == ("UTC+01:00", ["load_kwh"])


def test_what_is_missing_is_named(run, monkeypatch):
    assert "name a FILE" in run("backtest --capacity 1", status=2).err
    monkeypatch.setattr(plots, "find_spec", lambda _name: None)
    assert "pip install matplotlib" in run(f"{SIZE} --plot a.png", status=2).err
    monkeypatch.setattr("os.access", lambda *_: False)
    assert "no permission" in run(f"{PLAIN} --trace t.csv", status=2).err


def test_a_files_text_cannot_steer_the_terminal(run):
    Path("home.csv").write_text("start,price,load_kwh\n2026-01-01T00:00Z,\x1b[2J,1")
    assert "row 2, column 'price': '\\x1b[2J'" in run(PLAIN, status=2).err


@pytest.mark.parametrize(
    ("fault", "status", "message"),
    [
        (KeyboardInterrupt, 130, "interrupted"),
        (MemoryError, 1, "out of memory"),
        (KeyError, 1, "please report it"),
    ],
)
def test_a_run_that_is_cut_short_ends_in_one_line(run, monkeypatch, fault, status, message):
    def fail(*_, **__):
        raise fault

    monkeypatch.setattr(commands, "compare", fail)
    assert message in run(PLAIN, status).err


@pytest.mark.parametrize(("terminal", "ending"), [(True, "\r"), (False, "\n")])
def test_a_long_run_shows_progress_apart_from_the_result(run, monkeypatch, terminal, ending):
    monkeypatch.setattr(console, "QUIET_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    printed = run(f"{BACKTEST} --json")
    assert printed.err.startswith("backtest:   0% after")
    assert printed.err.endswith(ending)
    assert json.loads(printed.out)["slots"] == 24


def test_it_runs_as_a_module(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["dynamic_storage", "--version"])
    with pytest.raises(SystemExit, match="0"):
        runpy.run_module("custom_components.dynamic_storage.engine", run_name="__main__")
    assert capsys.readouterr().out.startswith("dynamic-storage ")
