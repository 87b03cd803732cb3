"""Whatever could be misread stops the run, and the flags that the message names settle it."""

import re
import shlex
import sys
import zipfile
from datetime import UTC, timedelta
from pathlib import Path

import pytest

from custom_components.dynamic_storage.engine.cli.arguments import build_parser
from custom_components.dynamic_storage.engine.cli.sources import find_sources, read_options
from custom_components.dynamic_storage.engine.files import workbook as workbooks
from custom_components.dynamic_storage.engine.files.options import FileError
from custom_components.dynamic_storage.engine.files.reader import read_records

from .home import Home, naive, text, workbook

HOME = Home()


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Read texts as a.csv, b.csv... beside the home's prices, under the command's flags."""
    monkeypatch.chdir(tmp_path)
    Path("prices.csv").write_text(HOME.prices())

    def read(contents, flags=""):
        names = [f"{name}.csv" for name in "abc"[: len(contents)]]
        for name, content in zip(names, contents, strict=True):
            Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        plain = [name for name in names if f"-file {name}" not in flags]
        command = f"backtest prices.csv {' '.join(plain)} --capacity 1 --timezone Europe/Berlin"
        arguments = build_parser().parse_args(shlex.split(f"{command} {flags}"))
        return read_records(*find_sources(arguments), options=read_options(arguments))

    return read


def table(header, cells, stamp=lambda s: s.start.isoformat()):
    return HOME.lines(header, lambda s: ",".join(map(str, (stamp(s), *cells(s)))))


def meter(header, *more):
    return table(f"start,{header}", lambda s: (s.bought, s.sold, *more))


def one(header, value):
    return table(f"start,{header}", lambda s: [getattr(s, value)])


def tariffs(header):
    return table(
        f"start,{header}", lambda s: (s.bought * s.by_day, s.bought * (not s.by_day), s.sold)
    )


def daily_counter():
    """The reading of midnight is the day's last, and the counter starts again a moment later."""
    rows = (
        f"{s.end.isoformat()},{sum(one.house for one in day[: at + 1]):.3f}"
        for day in HOME.days()
        for at, s in enumerate(day)
    )
    return text(["time,Consumption today kWh", f"{HOME[0].start.isoformat()},0", *rows])


def readings_with_periods():
    bought, sold = HOME.readings(900, lambda s: s.bought), HOME.readings(70, lambda s: s.sold)
    rows = (
        f"{(at.astimezone(UTC) - timedelta(hours=1)).isoformat()},{at.isoformat()},{one},{other}"
        for at, one, other in zip(HOME.edges(), bought, sold, strict=True)
    )
    return text(["from,to,Import kWh,Export kWh", *rows])


def phase(share):
    return table("start,Import kWh,Export kWh", lambda s: (s.bought / 2, s.sold * share))


def sheet(header, value):
    return [("Time", header), *((naive(s.start), getattr(s, value)) for s in HOME)]


SOLAR = one("pv_kwh", "solar")
DOUBTS = {
    "an export in unknown words": (
        [meter("Verbrauch kWh,Qwerty kWh")],
        "'Qwerty kWh' may be energy",
        "--column 'a.csv:export=Qwerty kWh'",
    ),
    "the same where no header has a unit": (
        ["Unit: kWh\n" + meter("Verbrauch,Qwerty")],
        "'Qwerty' may be energy",
        "--column a.csv:export=Qwerty",
    ),
    "an export that may be its price": (
        [meter("Import kWh,Export tariff kWh")],
        "'Export tariff kWh' may be energy",
        "--column 'export=Export tariff kWh'",
    ),
    "an export that passes for the net": (
        [meter("Netzbezug kWh,Netz Abgabe kWh")],
        "is never negative",
        "--column 'a.csv:export=Netz Abgabe kWh'",
    ),
    "the same beside consumption": (
        [table("start,Verbrauch kWh,Netz Abgabe kWh", lambda s: (s.bought, s.sold))],
        "does not fit the import",
        "--column 'a.csv:export=Netz Abgabe kWh'",
    ),
    "text for numbers": (
        [
            table(
                "start,Import kWh,Export kWh,Export T2 kWh",
                lambda s: (s.bought, s.sold, f"~{s.price}"),
            )
        ],
        "is not a usable number",
        "--column 'ignore=Export T2 kWh'",
    ),
    "a device beside the meter": (
        [meter("Import kWh,Export kWh,Sauna kWh", 0.1)],
        "--column 'a.csv:ignore=Sauna kWh'",
        "--column 'a.csv:ignore=Sauna kWh'",
    ),
    "registers in unknown words": (
        [
            HOME.lines(
                "start,kind,kWh",
                lambda s: f"{s.start.isoformat()},Abc,{s.bought}",
                lambda s: f"{s.start.isoformat()},Xyz,{s.sold}",
            )
        ],
        "'Abc', 'Xyz' may be energy",
        "--column import=Abc --column export=Xyz",
    ),
    "registers that are only numbered": (
        [
            HOME.lines(
                "start,Register,Usage kWh",
                lambda s: f"{s.start.isoformat()},1,{s.bought}",
                lambda s: f"{s.start.isoformat()},2,{s.sold}",
            )
        ],
        "'Register=1', 'Register=2' could each be the load",
        "--column import=Register=1 --column export=Register=2",
    ),
    "numbered columns of which one is the export": (
        [meter("Usage 1 kWh,Usage 2 kWh")],
        "could each be the load",
        "--column 'import=Usage 1 kWh' --column 'export=Usage 2 kWh'",
    ),
    "tariffs in unknown words": (
        [tariffs("Import abc kWh,Import xyz kWh,Export kWh")],
        "Name several to sum them",
        "--column 'import=Import abc kWh' --column 'import=Import xyz kWh'",
    ),
    "two columns of one name": (
        [meter("Consumption kWh,Consumption kWh")],
        "'Consumption kWh #2' could each be",
        "--column 'export=Consumption kWh #2'",
    ),
    "two meters of one header": (
        [one("Consumption (kWh)", "bought"), one("Consumption (kWh)", "sold")],
        "--column 'b.csv:export=Consumption (kWh)'",
        "--column 'b.csv:export=Consumption (kWh)'",
    ),
    "the same, by the files' roles": (
        [one("Consumption (kWh)", "bought"), one("Consumption (kWh)", "sold")],
        "--solar-file",
        "--load-file a.csv --solar-file b.csv",
    ),
    "a file for each phase": (
        [phase(0.2), phase(0.8)],
        "--sum-files",
        "--sum-files",
    ),
    "directions that are the other way round": (
        [table("start,Delivered kWh,Received kWh", lambda s: (s.sold, s.bought))],
        "'Delivered kWh' is 0 every night",
        "--column 'export=Delivered kWh' --column 'import=Received kWh'",
    ),
    "net use under the name of use": (
        [table("start,Usage kWh", lambda s: [round(s.bought - s.sold, 3)])],
        "--column 'a.csv:grid=Usage kWh'",
        "--column 'a.csv:grid=Usage kWh'",
    ),
    "solar with an import and no export": (
        [meter("Import kWh,Solar kWh")],
        "--column 'a.csv:export=Solar kWh'",
        "--column 'a.csv:export=Solar kWh'",
    ),
    "one side of a battery": (
        [meter("Import kWh,Export kWh,Energy charged kWh", 0.1)],
        "one side of a battery",
        "--column 'ignore=Energy charged kWh'",
    ),
    "a part of the use beside the import": (
        [meter("Import kWh,Export kWh,Boiler consumption kWh", 0.05)],
        "does not fit the import",
        "--column load=",
    ),
    "a power that is not the energy's": (
        [meter("Import kWh,Export kWh,Import kW", 7)],
        "'Import kWh', 'Import kW' could each be",
        "--column 'import=Import kWh'",
    ),
    "a unit for each file": (
        [table("start,Import", lambda s: [1000 * s.bought]), one("Export", "sold")],
        "--load-unit a.csv:kwh",
        "--load-unit a.csv:wh --solar-unit b.csv:kwh",
    ),
    "the unit of a total above the header": (
        ["Contract (kW),5.75\nTotal,312 kWh\n" + meter("Import,Export")],
        "has no unit",
        "--load-unit kwh",
    ),
    "utc that does not say so": (
        [table("time,Import kWh,Export kWh", lambda s: (s.bought, s.sold), lambda s: naive(s.utc))],
        "--file-timezone a.csv:UTC",
        "--file-timezone a.csv:UTC",
    ),
    "ends of a download that runs past midnight": (
        [
            table(
                "time,Import kWh,Export kWh",
                lambda s: (s.bought, s.sold),
                lambda s: s.end.isoformat(),
            )
            + f"\n{(HOME[-1].end + timedelta(hours=1)).isoformat()},1,0"
        ],
        "--stamps a.csv:end",
        "--stamps a.csv:end",
    ),
    "readings between a start and an end": (
        [readings_with_periods()],
        "is a meter's reading",
        "--stamps end",
    ),
    "sheets of one header": (
        [workbook(One=sheet("kWh", "bought"), Two=sheet("kWh", "sold"))],
        "--sheet",
        "--column import=One --column export=Two",
    ),
}


@pytest.mark.parametrize("name", DOUBTS)
def test_it_stops_and_the_flags_settle_it(read, name):
    contents, message, flags = DOUBTS[name]
    with pytest.raises(FileError, match=re.escape(message)):
        read(contents)
    HOME.assert_is(read(contents, flags))


def test_naming_one_register_drops_neither_its_sister_nor_the_export(read):
    content = [tariffs("Import T1 kWh,Import T2 kWh,Export kWh")]
    with pytest.raises(FileError, match="'Import T2 kWh' may be energy"):
        read(content, "--column 'load=Import T1 kWh'")
    HOME.assert_is(read(content, "--column 'load=Import T1 kWh' --column 'load=Import T2 kWh'"))
    HOME.assert_is(read([meter("IMPORT (kWh),EXPORT (kWh)")], "--column 'load=IMPORT (kWh)'"))


@pytest.mark.parametrize(
    "content",
    [
        table("start,Import,Export", lambda s: (f"{s.bought} kWh", f"{1000 * s.sold:.0f}Wh")),
        meter("Import K Wh,Export kW h"),
        meter("Võrgust võetud energia / kWh,Võrku antud energia / kWh"),
        meter("Bezug kWh,Lieferung kWh"),
        meter("Lieferung kWh,Rücklieferung kWh"),
        table(
            "start,P1 import kWh,P1 import T1 kWh,P1 import T2 kWh,P1 export kWh",
            lambda s: (s.bought, s.bought * s.by_day, s.bought * (not s.by_day), s.sold),
        ),
        text(
            [
                "Usage Date,Usage Hour,Import kWh,Export kWh",
                *(f"{s.start:%F},{number},{s.bought},{s.sold}" for number, s in HOME.numbered()),
            ]
        ),
        meter("Customer import kWh,Customer export kWh"),
        meter("Forbrug kWh,Levering til nettet kWh"),
        meter("Verbruik enkeltarief kWh,Teruglevering kWh,Aansluiting", "Low voltage"),
    ],
    ids=lambda content: content[6:30],
)
def test_words_that_could_mislead_do_not(read, content):
    HOME.assert_is(read([content]))


def test_a_load_file_keeps_its_export(read):
    HOME.assert_is(read([meter("Consumo kWh,Injeção kWh")], "--load-file a.csv"))
    content = [meter("Consumption kWh,Production kWh")]
    with pytest.raises(FileError, match="'Production kWh' would be left out"):
        read(content, "--load-file a.csv")
    HOME.assert_is(read(content, "--load-file a.csv --solar-file a.csv"))


@pytest.mark.parametrize(
    "contents",
    [
        [meter("Bezug kWh,Einspeisung kWh"), SOLAR],
        [meter("Consumo kWh,Injeção kWh"), SOLAR],
        [table("start,Usage kWh,PV kWh,Feed-in kWh", lambda s: (s.house, s.solar, s.sold))],
        [
            table("start,Home kW,Grid kW", lambda s: (s.house, s.house - s.solar)).replace(
                "Home", "Home load"
            )
        ],
        [table("start,load_kwh,pv_kwh,soc_kwh,grid_kwh", lambda s: (s.house, s.solar, 1, "?"))],
    ],
    ids=["import", "consumption", "house", "house and net", "a trace"],
)
def test_the_house_and_its_solar_follow_from_the_flows(read, contents):
    HOME.assert_is(read(contents), "house")


def test_consumption_that_fits_neither_the_house_nor_the_meter_is_asked_about(read):
    content = [table("start,Usage kWh,PV kWh,Export kWh", lambda s: (s.house, s.solar, s.sold / 2))]
    with pytest.raises(FileError, match="may be the meter's import, or the house's use"):
        read(content)
    HOME.assert_is(read(content, "--column 'load=Usage kWh'"), "house")


def test_an_export_alone_is_no_load(read):
    with pytest.raises(FileError, match="is 0 every night"):
        read([one("Consumption (kWh)", "sold")])


def test_a_counter_that_starts_again_each_day_is_asked_about(read):
    with pytest.raises(FileError, match=r"mostly rises.*--load-unit a.csv:meter-kwh"):
        read([daily_counter(), SOLAR])
    HOME.assert_is(read([daily_counter(), SOLAR], "--load-unit meter-kwh"), "house")


def readings(header, change=lambda _at, kwh: kwh):
    pairs = enumerate(zip(HOME.edges(), HOME.readings(4000, lambda s: s.house), strict=True))
    rows = (f"{edge.isoformat()},{change(at, kwh)}" for at, (edge, kwh) in pairs)
    return text([f"time,{header}", *rows])


def test_readings_stay_readings_when_their_unit_is_given(read):
    HOME.assert_is(read([readings("Zählerstand"), SOLAR], "--load-unit kwh"), "house")


def test_a_new_meters_first_reading_is_a_gap_and_no_spike(read):
    swapped = readings("Zählerstand kWh", lambda at, kwh: kwh - 3000 * (at >= 50))
    kept = [s.house for at, s in enumerate(HOME) if at != 49]
    assert read([swapped]).load_kwh == pytest.approx(kept)


@pytest.mark.parametrize("status", ["Geen gegevens", "No data", ""])
def test_an_empty_value_is_zero_only_if_its_status_says_so(read, status):
    content = table(
        "start,Verbruik kWh,Status", lambda s: ("", status) if s == HOME[9] else (s.house, "Ok")
    )
    with pytest.raises(FileError, match=r"row 11.*is a missing value"):
        read([content])
    assert len(read([content], "--skip-bad-rows")) == len(HOME) - 1
    assert read([content.replace(f",,{status}\n", ",,Geen verbruik\n")]).load_kwh[9] == 0


def test_a_phase_that_lacks_a_value_is_no_smaller_sum(read):
    content = table("start,Load L1 kWh,Load L2 kWh", lambda s: (s.house, "" if s == HOME[9] else 1))
    with pytest.raises(FileError, match=r"row 11, column 'Load L2 kWh'.*missing"):
        read([content])


def test_a_register_that_comes_into_use_counts_from_then_on(read):
    content = table(
        "start,Load T1 kWh,Load T2 kWh", lambda s: (s.house, "") if s in HOME[:50] else (0, s.house)
    )
    HOME.assert_is(read([content, SOLAR]), "house")


def test_summer_under_the_name_of_winter_time_is_asked_about(read):
    content = "time (EST),price,load_kwh\n2025-07-01 00:00,1,1\n2025-07-01 01:00,1,1"
    with pytest.raises(FileError, match=r"a.csv:America/New_York or .* a.csv:UTC-05:00"):
        read([content])
    records = read([content], "--file-timezone a.csv:UTC-05:00")
    assert records.clock.as_datetime(records.start[0]).hour == 7


def history(values):
    rows = (
        f"sensor.load,{value},{s.utc:%FT%T}.120Z" for s, value in zip(HOME, values, strict=False)
    )
    return text(["entity_id,state,last_changed", *rows])


def test_a_history_must_fit_its_unit(read):
    with pytest.raises(FileError, match="like a meter's reading, so its unit is not w"):
        read([history(HOME.readings(1, lambda s: s.house))], "--load-unit w")
    with pytest.raises(FileError, match="like a power, so its unit is not kwh"):
        read([history(s.house for s in HOME)], "--load-unit kwh")


NEM12 = "100,NEM12\n200,1,E1,E1,E1,,1,kWh,60,\n" + "".join(
    f"300,{day},{'1,' * 24}V,,,\n400,1,24,A,,\n" for day in range(20251024, 20251030)
)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (NEM12.replace("26,1,", "26,"), "row 7: not 24 values"),
        (NEM12.replace(",60,", ",7,"), "row 2: '7' is no interval"),
        (NEM12.replace("24,A,,\n300,20251027", "3,N,,\n300,20251027"), "row 7.*missing value"),
        (NEM12 + NEM12.replace("200,1,", "200,2,").replace("1,1,", "2,1,"), "'1 E1', '2 E1' could"),
        (NEM12 + NEM12.replace("E1,,", "F1,,"), "'F1' may be energy"),
        (
            "entity_id,type,unit,2025-10-24T22:00:00.000Z,2025-10-25T22:00:00.000Z\n"
            "sensor.a,grid_consumption,kWh,4,5",
            "24 hours apart.*not by the day",
        ),
        (
            workbook(A=[("Date", "Usage kWh"), *((f"2025-10-{d}", d % 3) for d in range(10, 30))]),
            "24 hours",
        ),
        (workbook(A=sheet("kWh", "house"))[:900], "damaged workbook"),
        (workbook(A=[("start", "load_kwh"), ("2025-10-25 00:00", -1.5)]), "'-1.5' is negative"),
        (b"\xd0\xcf\x11\xe0", "save it as CSV or .xlsx"),
        ("a," * 30_000, "20,000 columns"),
        ("start," + "a," * 5000 + "\n2025-10-25,1" * 900, "far fewer cells"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_what_cannot_be_used_is_refused_with_its_cause(read, content, message):
    with pytest.raises(FileError, match=message):
        read([content])


def test_a_sheet_can_be_chosen(read):
    book = [workbook(Old=sheet("Load kWh", "bought"), New=sheet("Load kWh", "house")), SOLAR]
    HOME.assert_is(read(book, "--sheet a.csv:new"), "house")
    with pytest.raises(FileError, match="one of the sheets 'Old', 'New'"):
        read(book, "--sheet other")


def test_a_decimal_mark_does_not_touch_number_cells(read):
    book = workbook(A=[("Time", "Load kWh"), *((naive(s.start), 1.234) for s in HOME)])
    assert set(read([book], "--decimal a.csv:,").load_kwh) == {1.234}


def test_a_missing_library_is_named(read, monkeypatch):
    book = workbook(A=sheet("Load kWh", "house"))
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(FileError, match="pip install openpyxl"):
        read([book])


def test_a_workbook_is_held_to_the_limits_when_unpacked(read, monkeypatch):
    book = workbook(A=sheet("Load kWh", "house"))
    monkeypatch.setattr(workbooks, "MAX_ROWS", 50)
    with pytest.raises(FileError, match="limit of 50 rows"):
        read([book])
    monkeypatch.setattr(workbooks, "MAX_BYTES", 2 * len(book))
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(FileError, match="unpacks to more than the limit"):
        read([book])


def test_an_archive_is_no_workbook(read):
    with zipfile.ZipFile("z", "w") as archive:
        archive.writestr("meter.csv", HOME.meter())
    with pytest.raises(FileError, match="unpack it"):
        read([Path("z").read_bytes()])


def test_an_answer_for_a_file_that_is_not_read_is_refused(read):
    Path("other.csv").touch()
    with pytest.raises(ValueError, match=r"other\.csv is not among the files"):
        read([HOME.meter()], "--stamps other.csv:end")
    with pytest.raises(FileError, match="there is no 'price'"):
        read([HOME.meter()], "--column a.csv:price=price")
