"""The file of `--flexible-loads`."""

import csv
import json
from dataclasses import replace
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from custom_components.dynamic_storage.engine.clock import Clock
from custom_components.dynamic_storage.engine.files.options import FileError, ReadOptions
from custom_components.dynamic_storage.engine.loads.file import read_sessions
from custom_components.dynamic_storage.engine.loads.sessions import Session
from custom_components.dynamic_storage.engine.series import HOUR

from ..cli.test_commands import run  # noqa: F401
from ..made_up import NEW_YEAR, two_rate_days

HEADER = "start,end,kwh,power_kw\n"
EVENING = "2026-01-01T18:00Z,2026-01-02T07:00Z"
CAR = Session(NEW_YEAR + 18 * HOUR, NEW_YEAR + 31 * HOUR, 14.5, 7.4)
RECORDS = replace(two_rate_days(3), clock=Clock((0,), (HOUR,)))


@pytest.fixture
def read(tmp_path):
    def read(text, records=RECORDS, **options):
        (tmp_path / "car.csv").write_text(text)
        notes = []
        options = ReadOptions(note=notes.append, **options)
        return read_sessions(tmp_path / "car.csv", records, options), notes

    return read


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADER}{EVENING},14.5,7.4",
        f"{HEADER}2026-01-01 19:00,2026-01-02 08:00,14.5,7.4",
        "My car\n\nPower (kW);Car;Start;End;kWh\n7,4;red;01.01.2026 19:00;02.01.2026 08:00;14,5",
    ],
)
def test_it_is_read_as_people_write_it_and_in_the_homes_time(read, text):
    assert read(text) == ((CAR,), [])


def test_its_times_may_be_in_another_zone(read):
    text = f"{HEADER}2026-01-01 13:00,2026-01-02 02:00,14.5,7.4"
    assert read(text, file_timezone=ZoneInfo("America/New_York"))[0] == (CAR,)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"start,end,kwh\n{EVENING},1", "found no column power_kw"),
        (f"start,end,kwh,kw,power_kw\n{EVENING},1,2,3", "more than one column power_kw"),
        (f"{HEADER}2026-01-02T07:00Z,2026-01-01T18:00Z,1,7", "row 2, column 'end'.* not after"),
        (f"{HEADER}{EVENING},-1,7", "column 'kwh': '-1' must be from 0"),
        (f"{HEADER}{EVENING},,7", "column 'kwh': '' must be from 0"),
        (f"{HEADER}{EVENING},1,0", "column 'power_kw': '0' must be above 0"),
        (f"{HEADER}{EVENING},1,7400", "at most 500 kW"),
        (f"{HEADER}{EVENING},900 Wh,7", "is in another unit"),
        (f"{HEADER}{EVENING},much,7", "'much' is not a usable number"),
        (f"{HEADER}2026-01-01T18:00Z,soon,1,7", "'soon' is not a date and time"),
        (f"{HEADER}2025-01-01T18:00Z,2025-01-02T07:00Z,1,7", "no load starts within"),
    ],
)
def test_what_cannot_be_used_is_named(read, text, message):
    with pytest.raises(FileError, match=message):
        read(text)


def test_what_the_records_cannot_replay_is_cut_with_a_note(read):
    gap = {"start": RECORDS.start + HOUR * (RECORDS.start >= NEW_YEAR + 20 * HOUR)}
    records = replace(RECORDS, **gap, end=gap["start"] + HOUR)
    rows = [
        f"{EVENING},20,7",
        "2026-01-01T01:00Z,2026-01-01T02:00Z,20,7",
        "2026-01-01T20:30Z,2026-01-02T02:00Z,1,7",
        "2027-01-01T20:30Z,2027-01-02T02:00Z,1,7",
        f"{EVENING},?,7",
    ]
    sessions, notes = read(HEADER + "\n".join(rows), records, skip_bad_rows=True)
    assert [(it.end - NEW_YEAR, it.kwh) for it in sessions] == [(2 * HOUR, 7), (20 * HOUR, 14)]
    assert [note.partition("car.csv, ")[2] for note in notes] == [
        "row 2: must end early, where prices or load end",
        "row 3: the deadline cannot be met, so it starts at once and gets what fits",
        "row 4 and 1 more: left out, for it starts where there are no prices or load",
        "row 6: left out, for a number is missing",
    ]


BACKTEST = (
    "backtest home.csv --flexible-loads car.csv --start 2026-01-04T12:00 --published-at 12:00"
)


def test_a_home_without_a_battery_is_backtested_too(run):  # noqa: F811
    Path("car.csv").write_text(f"{HEADER}2026-01-04 18:00,2026-01-05 07:00,10,7")
    result = json.loads(run(f"{BACKTEST} --capacity 0 --json --trace trace.csv").out)
    assert result["possible_saving"] == pytest.approx(2, abs=1e-3)
    assert result["strategies"][0]["saving"] == pytest.approx(2, abs=1e-3)
    rows = list(csv.DictReader(Path("trace.csv").read_text().splitlines()))
    assert {row["load_kwh"] for row in rows} == {"0.5"}
    assert sum(float(row["flexible_kwh"]) for row in rows) == pytest.approx(10)


def test_energy_that_the_import_limit_kept_from_a_load_is_told(run):  # noqa: F811
    Path("car.csv").write_text(f"{HEADER}2026-01-04 18:00,2026-01-04 20:00,10,7")
    printed = run(f"{BACKTEST} --capacity 0 --import-limit 4")
    assert "Battery: none" in printed.out
    assert "--import-limit left the flexible loads 3.0 kWh short" in printed.err
