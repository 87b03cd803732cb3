import csv
import json
from pathlib import Path

import pytest

from .test_commands import run

__all__ = ["run"]

PLAIN = "backtest day.csv --capacity 2 --strategy self_consumption --start 2026-01-01"
PEAKS = f"{PLAIN} --peak-charges peak.json"
PER_KW = {"table": [{"from_kw": 0, "per_kw": 4}]}


@pytest.fixture(autouse=True)
def _day(run):
    """Four hours at 0.20: nothing, 5 kWh of sun that costs 0.10 to export, a peak, and nothing."""
    hours = ((0, 0, 0.3), (0, 5, -0.1), (6, 0, 0), (0, 0, 0.3))
    rows = (f"2026-01-01T0{at}:00Z,0.2,{it[0]},{it[1]},{it[2]}" for at, it in enumerate(hours))
    Path("day.csv").write_text("\n".join(["start,price,load_kwh,pv_kwh,export_price", *rows]))
    Path("peak.json").write_text(json.dumps([PER_KW]))


def test_the_report_splits_the_bills_and_lists_the_months(run):
    lines = [" ".join(line.split()) for line in run(f"{PEAKS} --plot p.svg").out.splitlines()]
    assert {"No battery 1.70 24.00", "Normal mode 1.10 16.00"} <= set(lines)
    assert "2026-01-01 6.00 kW 24.00 4.00 kW 16.00 4.00 kW 16.00" in lines
    result = json.loads(run(f"{PEAKS} --json").out)
    assert result["bills"] == {"no_battery": 25.7, "self_consumption": 17.1, "hindsight": 17.1}
    month = {"charge": 1, "start": "2026-01-01", "peak_kw": 6, "amount": 24}
    assert result["split"]["no_battery"] == {
        "total": 25.7,
        "energy": 1.7,
        "peak": 24,
        "months": [month],
    }


def test_sizing_shows_the_saving_on_peaks(run):
    printed = run("size day.csv --cost-per-kwh 1 --years 1 --capacities 2 --peak-charges peak.json")
    assert "Of that on peaks" in printed.out
    assert f" {12 * 2 * 4:.2f} " in printed.out


@pytest.mark.parametrize(
    ("flags", "no_battery", "hindsight", "lost"),
    [
        ("--curtail", 1.7, 0.8, 0),
        ("--inverter-limit 1", 1.3, 1.1, 2),
        ("--allow-export --curtail", 1.7, 0.6, 0),
        ("--export-solar-only --curtail --start 2026-01-01T02:00", 1.2, 1.2, 0),
        ("--allow-export --curtail --start 2026-01-01T02:00", 1.2, 1.0, 0),
    ],
)
def test_solar_limits_reach_the_bills_and_the_trace(run, flags, no_battery, hindsight, lost):
    bills = json.loads(run(f"{PLAIN} {flags} --json --trace t.csv").out)["bills"]
    assert (bills["no_battery"], bills["hindsight"]) == pytest.approx((no_battery, hindsight))
    rows = csv.DictReader(Path("t.csv").read_text().splitlines())
    assert sum(float(row["curtailed_kwh"]) for row in rows) == lost


def test_slots_that_hide_the_peaks_are_noted(run):
    assert "longer than" not in run(PEAKS).err
    Path("peak.json").write_text(json.dumps(PER_KW | {"minutes": 15}))
    assert "slots of 60 minutes are longer than the peak charge's 15" in run(PEAKS).err
    Path("peak.json").write_text("[]")
    assert "lists no charge" in run(PEAKS).err


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "peak.json: No such file"),
        (b"[\n{,]", "peak.json, line 2: not JSON"),
        (b"\xff\xfe\xfd", "peak.json: not JSON"),
        (b'[{"top_days": 1, "top_days": 3}]', "'top_days' is given twice"),
        (json.dumps([PER_KW, PER_KW | {"minutes": 7}]).encode(), "peak.json, charge 2: minutes"),
        (json.dumps([PER_KW] * 13).encode(), "13 charges"),
    ],
)
def test_a_file_of_charges_that_cannot_be_used_is_named_with_the_cause(run, content, cause):
    Path("peak.json").unlink()
    if content:
        Path("peak.json").write_bytes(content)
    assert cause in run(PEAKS, status=2).err


def test_the_trace_never_overwrites_the_charges(run):
    assert "would overwrite" in run(f"{PEAKS} --trace peak.json", status=2).err
