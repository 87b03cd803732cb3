"""One small table, saved in many ways."""

import re
from datetime import datetime

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.files import table
from custom_components.dynamic_storage.engine.files.options import FileError, Role
from custom_components.dynamic_storage.engine.files.reader import read_records

HEADER = "start,price,load_kwh"
ROWS = [
    "2026-01-13T00:00:00+01:00,0.25,1.5",
    "2026-01-13T01:00:00+01:00,-0.05,0.5",
    "2026-01-13T02:00:00+01:00,0,2",
]
CLEAN = "\n".join([HEADER, *ROWS, ""])
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
FIRST = datetime.fromisoformat("2026-01-13T00:00+01:00").timestamp()


def with_values(header, *values, delimiter=","):
    rows = (f"{row[:25]}{delimiter}{cells}" for row, cells in zip(ROWS, values, strict=True))
    return "\n".join([header, *rows])


def assert_clean(records):
    assert (records.start - FIRST).tolist() == [0, 3600, 7200]
    assert records.hours.tolist() == [1, 1, 1]
    assert records.price == pytest.approx([0.25, -0.05, 0])
    assert records.load_kwh == pytest.approx([1.5, 0.5, 2])
    assert records.clock.offsets == (3600,)


def test_a_clean_file_needs_no_notes(read, notes):
    header = f"{HEADER},export_price,pv_kwh,price_forecast"
    records = read(with_values(header, "0.25,1.5,0.1,0,", "-0.05,0.5,0,3,0.2", "0,2,-1,-0.001,"))
    assert_clean(records)
    assert (records.export_price.tolist(), records.pv_kwh.tolist()) == ([0.1, 0, -1], [0, 3, 0])
    assert records.hint == pytest.approx([np.nan, 0.2, np.nan], nan_ok=True)
    assert notes == []


SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "code page": GERMAN.replace("price", "Börsenpreis (€/kWh)").encode("cp1252"),
    "other code page": f"Цены\n{CLEAN}".encode("cp1251"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": GERMAN,
    "quoted decimal commas": re.sub(r"[^;\n]+", r'"\g<0>"', GERMAN).replace(";", ","),
    "spaces": CLEAN.replace(",", " , "),
    "titles": f"sep=;\nMy home, 2026\nExported;2026-02-01\nTime zone;CET\n\n{GERMAN}",
    "group names": f"Time,Price,Load\n{CLEAN}",
    "empty rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "totals": f"{CLEAN}Total,,4\n# the end",
    "pasted twice": CLEAN * 2,
    "capitals": CLEAN.upper(),
    "newest first": "\n".join([HEADER, *ROWS[::-1]]),
    "ragged edges": CLEAN.replace("T01:00:00", "T00:59:59").replace("T02:00:00", "T02:00:01"),
    "no name for the times": CLEAN.replace("start", ""),
    "units row": with_values("Time,Price,Load\n,ct/kWh,Wh", "25,1500", "-5,500", "0,2000"),
    "units row with a digit": with_values(
        'Date (GMT+1),Day Ahead Auction,Load\n,"Price (EUR/MWh, EUR/tCO2)",Wh',
        *("250,1500", "-50,500", "0,2000"),
    ),
    "rivals without numbers": with_values(
        "start,PriceArea,Spot price (EUR/MWhe),Intraday price,load_kwh",
        *("DK1,250,,1.5", "DK1,-50,,0.5", "DK1,0,,2"),
    ),
    "per MWh": with_values("timestamp,priceEurMWh,Usage (W)", "250,1500", "-50,500", "0,2e3"),
    "pence": with_values("From,Unit rate (p),Consumption (kwh)", "25,1.5", "-5,.5", "0,2"),
    "currency": with_values(HEADER, "€0.25,1.5", "\N{MINUS SIGN}$0.05,0.5", "0 £,2"),
    "thousands": with_values(
        "Zeit;Preis €/kWh;Verbrauch Wh", "0,25;1.500", "-0,05;500", "0;2.000", delimiter=";"
    ),
    "look-alikes": with_values(
        f"{HEADER},time of use,spot price,cost", "0.25,1.5,a,1,1", "-0.05,0.5,b,1,1", "0,2,c,1,1"
    ),
    "empty column": CLEAN.replace("load_kwh", "load_kwh,pv_kwh"),
}


@pytest.mark.parametrize("name", SAVED)
def test_it_reads_like_the_clean_file(read, name):
    assert_clean(read(SAVED[name]))


@pytest.mark.parametrize(
    ("content", "message", "answer"),
    [
        (
            with_values("start,LMP,load_kwh", "250,1.5", "-50,0.5", "0,2"),
            "'LMP' has no unit; give it with --price-unit",
            {"units": {Role.PRICE: "mwh"}},
        ),
        (
            CLEAN.replace("load_kwh", "load"),
            "'load' has no unit; give it with --load-unit",
            {"units": {Role.LOAD: "kw"}},
        ),
        (
            CLEAN.replace("load_kwh", "house kWh"),
            "no values for load_kwh among 'start', 'price', 'house kWh'",
            {"columns": {Role.LOAD: "House kWh"}},
        ),
        (
            with_values("start,NL €/kWh,BE €/kWh,load_kwh", "1,0.25,1.5", "1,-0.05,0.5", "1,0,2"),
            "'NL €/kWh', 'BE €/kWh' could each be the price",
            {"columns": {Role.PRICE: "BE €/kWh"}},
        ),
        (
            with_values(f"{HEADER},solar index", "0.25,1.5,7", "-0.05,0.5,7", "0,2,7"),
            "'solar index' has no unit",
            {"columns": {Role.SOLAR: ""}},
        ),
        (
            with_values("start;€/MWh;load kW", "250;1,500", "-50;5e-1", "0;2", delimiter=";"),
            "row 2, column 'load kW': '1,500' may have decimals or thousands",
            {"decimal": ","},
        ),
    ],
)
def test_what_is_ambiguous_is_asked_and_the_answer_is_used(read, content, message, answer):
    with pytest.raises(FileError, match=re.escape(message)):
        read(content)
    assert_clean(read(content, **answer))


@pytest.mark.parametrize("cell", ["", "NaN", "n/a", "inf", "1e300", "#DIV/0!", "1_0", "-3"])
def test_a_bad_value_is_named_and_becomes_a_gap_only_on_request(read, notes, cell):
    content = with_values(f"Title\n\n{HEADER}", "0.25,1.5", f"0.1,{cell}", "0,2")
    with pytest.raises(FileError, match=f"a.csv, row 5, column 'load_kwh': '{cell}'.*--skip-bad"):
        read(content)
    assert read(content, skip_bad_rows=True).load_kwh.tolist() == [1.5, 2]
    assert "gaps, which are not billed: 1, 1 hours in all" in notes[-1]


def test_load_may_end_before_the_prices_do(read, notes):
    assert len(read(with_values(HEADER, "0.25,1.5", "0.1,1", "0.2,-"))) == 2
    assert "row 4, column 'load_kwh': no usable value" in notes[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (" \n", "the file is empty"),
        (HEADER, "no rows below the header"),
        (f"{HEADER}\nTotal,1,2", "no rows below the header"),
        ("\n".join(ROWS), "no header row"),
        (b"PK\x03\x04\x00", "save it as CSV"),
        (bytes(range(256)) * 4, "a.csv"),
        ("price,load_kwh\n1,2", "no start column"),
        ("entity_id,state\nsensor.price,1", "no start column among 'entity_id'"),
        ("start,price,load_kwh\nsoon,1,2", "row 2, column 'start': 'soon' is not a date"),
        (CLEAN.replace("price,load_kwh", "a,b"), "no price or load among 'a', 'b'"),
        (CLEAN.replace("-0.05", "-0,05"), "row 3: 4 cells under 3 headers"),
        (GERMAN.replace("-0,05", "-0.05"), "row 3.*with the decimal mark ','"),
        (CLEAN.replace("-0.05", '"-0.05') + "x" * 200_000, "row 3: not CSV, or an open quote"),
        (CLEAN.replace(ROWS[1][:25], "#VALUE!"), "row 3.*'#VALUE!' is not a date"),
        (CLEAN.replace("T01", "T00"), "row 3.*repeats the time of row 2"),
        (re.sub(r"13T0(\d)", r"1\1T00", CLEAN), "24 hours apart"),
        (
            with_values("start,price ct,export_price,load_kwh", "1,1,1", "1,1,1", "1,1,1"),
            "'export_price' has no unit",
        ),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_file_is_refused_with_its_cause(read, content, message):
    with pytest.raises(FileError, match=message):
        read(content)


def test_answers_that_do_not_fit_the_file_are_refused(read):
    with pytest.raises(FileError, match="--load-unit w contradicts the name 'load_kwh'"):
        read(CLEAN, units={Role.LOAD: "w"})
    with pytest.raises(FileError, match="--column solar: there is no 'roof'"):
        read(CLEAN, columns={Role.SOLAR: "roof"})


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(FileError, match=r"none\.csv: cannot be read"):
        read_records(tmp_path / "none.csv")


def test_a_file_past_the_limit_is_refused(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(table.MAX_BYTES + 1)
    with pytest.raises(FileError, match="limit of 300 MB"):
        read_records(tmp_path / "huge.csv")
