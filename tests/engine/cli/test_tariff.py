import csv
import json
from pathlib import Path

import pytest

from .test_commands import run  # noqa: F401

GO = {"price": 0.3, "periods": [{"from": "00:30", "to": "05:30", "price": 0.1}]}
BACKTEST = "backtest {} --capacity 4 --start 2026-01-04 --tariff tariff.json --trace out.csv --json"


@pytest.fixture
def backtest(run):  # noqa: F811
    """Run on five days in which the house draws 0.5 kW, with or without their prices."""
    rows = list(csv.reader(Path("home.csv").read_text().splitlines()))
    Path("load.csv").write_text("\n".join(f"{start},{load}" for start, _, load in rows))

    def backtest(file, tariff, more="", status=0):
        Path("tariff.json").write_text(json.dumps(tariff))
        return run(f"{BACKTEST.format(file)} {more}", status)

    return backtest


def trace(column):
    rows = csv.DictReader(Path("out.csv").read_text().splitlines())
    return {row["start"][8:16]: float(row[column]) for row in rows}


@pytest.mark.parametrize("file", ["load.csv", "home.csv"])
def test_a_whole_tariff_needs_no_prices_and_is_known_ahead(backtest, file):
    printed = backtest(file, GO, "--strategy yesterday")
    report = json.loads(printed.out)
    assert report["bills"]["no_battery"] == pytest.approx(2 * 0.5 * (5 * 0.1 + 19 * 0.3))
    assert [trace("price")[f"04T{it}"] for it in ("00:00", "00:30", "05:30")] == [0.3, 0.1, 0.3]
    assert trace("soc_kwh")["04T05:00"] == pytest.approx(4)
    assert "split into slots of 30 minutes" in printed.err
    assert ("in place of the files' prices" in printed.err) == (file == "home.csv")


def test_fees_and_export_periods_come_on_top_of_the_files_prices(backtest):
    backtest("home.csv", {})
    market = trace("price")
    fees = [{"from": "17:00", "to": "21:00", "days": "working", "fee": 0.05}]
    export = [{"from": "16:00", "to": "19:00", "price": 0.2}]
    tariff = {"fees": fees, "export_periods": export}

    def added():
        return {at: round(price - market[at], 6) for at, price in trace("price").items()}

    assert "lists no holidays" in backtest("home.csv", tariff, "--fee 1 --export-price 0.1").err
    assert [at for at, fee in added().items() if fee != 1] == [f"05T{h}:00" for h in range(17, 21)]
    assert [trace("export_price")[f"04T{hour}:00"] for hour in (15, 16)] == [0.1, 0.2]
    backtest("home.csv", tariff | {"holidays": ["2026-01-05"]})
    assert set(added().values()) == {0}


@pytest.mark.parametrize(
    ("file", "tariff", "more", "cause"),
    [
        ("load.csv", {"periods": GO["periods"]}, "", "or give --tariff a price"),
        ("home.csv", {"fees": [{"fee": "x"}]}, "", "tariff.json: fees, row 1: fee must be"),
        ("home.csv", {"export_price": 0.1}, "--export-price 0.2", "given twice"),
    ],
)
def test_a_fault_is_named(backtest, file, tariff, more, cause):
    assert cause in backtest(file, tariff, more, status=2).err
