"""Totals among and beside the slots, and sheets with more than one table."""

from datetime import timedelta
from itertools import chain, zip_longest

import pytest

from custom_components.dynamic_storage.engine.files.options import FileError, Role

from .home import Home, text, workbook

HOME = Home()
HOUSE = Home().without_solar()
MINUTE = timedelta(minutes=1)


def total(slots):
    return round(sum(slot.house for slot in slots), 3)


def rows(slots, value, pattern="%d.%m.%Y %H:%M"):
    return [f"{slot.start:{pattern}};{getattr(slot, value)}" for slot in slots]


def daily(home):
    return [f"{day[0].start:%d.%m.%Y};{total(day)}" for day in home.days()]


# A header, a slot's cells, and those of a day's total, from its first and last slots.
TOTALS = {
    "from midnight to midnight": ("From;To", "{0:%F %R};{1:%F %R}", "{0:%F %R};{1:%F %R}"),
    "until 23:59": ("Von;Bis", "{0:%F %R};{2:%F %R}", "{0:%F %R};{2:%F %R}"),
    "with offsets": ("From;To", "{0:%FT%R%z};{1:%FT%R%z}", "{0:%FT%R%z};{1:%FT%R%z}"),
    "with the date apart": ("Date;From;To", "{0:%F;%R};{1:%R}", "{0:%F;%R};{1:%R}"),
    "as a range": ("Period", "{0:%F %R} - {1:%F %R}", "{0:%F %R} - {1:%F %R}"),
    "at midnight": ("Time", "{0:%F %R}", "{0:%F %R}"),
    "at the day's last minute": ("Time", "{0:%F %R}", "{2:%F %R}"),
    "among ends": ("End", "{1:%F %R}", "{1:%F %R}"),
    "with only a date": ("Time", "{0:%F %R}", "{0:%F}"),
    "without a time": ("Dato;Tid", "{0:%F;%R}", "{0:%F};"),
    "named in the time's place": ("Datum;Zeit", "{0:%F;%R}", "{0:%F};Tagessumme"),
    "named before the date": ("Tijd", "{0:%F %R}", "Totaal {0:%d-%m-%Y}"),
    "named after the date": ("Aika", "{0:%F %R}", "{0:%F} yhteensä"),
    "named in a column": ("Time;Kind", "{0:%F %R};Actual", "{0:%F};Total"),
}


@pytest.mark.parametrize("above", [True, False])
@pytest.mark.parametrize("home", [HOUSE, Home(minutes=15, season="forward").without_solar()])
@pytest.mark.parametrize("name", TOTALS)
def test_a_days_total_among_its_slots_is_left_out(read_meter, name, home, above):
    header, of_slot, of_day = TOTALS[name]
    lines = [f"{header};Usage kWh"]
    for day in home.days():
        slots = [f"{of_slot.format(s.start, s.end, s.end - MINUTE)};{s.house}" for s in day]
        whole = f"{of_day.format(day[0].start, day[-1].end, day[-1].end - MINUTE)};{total(day)}"
        lines += [whole, *slots] if above else [*slots, whole]
    home.assert_is(read_meter(home, text(lines)))


def test_totals_of_hours_and_of_the_whole_period_are_left_out(read_meter, notes):
    home = Home(minutes=15).without_solar()
    spans = [home, *(home[at : at + 4] for at in range(0, len(home), 4)), *([s] for s in home)]
    lines = (f"{s[0].start.isoformat()},{s[-1].end.isoformat()},{total(s)}" for s in spans)
    home.assert_is(read_meter(home, text(["from,to,Usage kWh", *lines])))
    assert "row 2: totals left out: 98" in notes[0]


@pytest.mark.parametrize("stamp", ["2025-10-28", "2025-10-25 00:00"])
def test_a_total_of_all_with_a_date_is_left_out(read_meter, stamp):
    lines = ["Time;Usage kWh", *rows(HOUSE, "house", "%F %R"), f"{stamp};{total(HOUSE)}"]
    HOUSE.assert_is(read_meter(HOUSE, text(lines)))


def test_totals_without_a_name_or_a_time_are_known_by_their_value(read_meter):
    days = ([*rows(day, "house"), f";{total(day)}"] for day in HOUSE.days())
    HOUSE.assert_is(read_meter(HOUSE, text(["Time;Usage kWh", *chain(*days)])))


def test_a_repeated_midnight_that_is_no_total_is_still_refused(read_meter):
    lines = ["Time;Usage kWh", f"{HOUSE[0].start:%d.%m.%Y %R};5", *rows(HOUSE, "house")]
    with pytest.raises(FileError, match="repeats the time of row 2"):
        read_meter(HOUSE, text(lines))


@pytest.mark.parametrize("header", ["Tagesverbrauch kWh", "Total kWh", "Qwerty kWh"])
@pytest.mark.parametrize(
    "cell",
    [
        lambda _slot, day: total(day),
        lambda slot, day: total(day) if slot is day[-1] else "",
        lambda slot, _day: total(HOUSE) if slot is HOUSE[0] else "",
    ],
    ids=["in every row", "once a day", "once"],
)
def test_a_column_of_totals_is_left_out(read_meter, header, cell):
    lines = (f"{s.start:%F %R};{s.house};{cell(s, day)}" for day in HOUSE.days() for s in day)
    HOUSE.assert_is(read_meter(HOUSE, text([f"Zeit;Verbrauch kWh;{header}", *lines])))


def beside(*tables, gap=";"):
    return text(gap.join(cells) for cells in zip_longest(*tables, fillvalue=";"))


def as_workbook(content):
    return workbook(Data=[line.split(";") for line in content.splitlines()])


IMPORT = ["Zeit;Bezug kWh", *rows(HOME, "bought")]
EXPORT = ["Zeit;Einspeisung kWh", *rows(HOME, "sold")]
SUMMARY = ["Tag;Bezug kWh", *daily(HOME)]
SEVERAL = {
    "days left of hours": beside(SUMMARY, IMPORT, EXPORT),
    "days right of hours": beside(IMPORT, EXPORT, [*SUMMARY, "Summe;70"], gap=";;"),
    "one newest first": beside(IMPORT, [EXPORT[0], *EXPORT[:0:-1]]),
    "one with a row twice, late": beside(IMPORT, [*EXPORT[:90], *EXPORT[89:]]),
    "directions in the titles": beside(
        ["Afname;", "Tijd;kWh", *IMPORT[1:]], ["Injectie;", "Tijd;kWh", *EXPORT[:0:-1]]
    ),
    "values before their times": beside(
        *([";".join(row.split(";")[::-1]) for row in one] for one in (IMPORT, EXPORT, SUMMARY))
    ),
    "a second header": text([*IMPORT, "", *EXPORT]),
    "a total and titles between": text([*IMPORT, "Summe Bezug;50", "Zähler;A 1", *EXPORT]),
    "days below": text([*IMPORT, *EXPORT, *SUMMARY]),
    "days above": text([*SUMMARY, *IMPORT, *EXPORT]),
    "one total below": text([*IMPORT, *EXPORT, "Stand;Bezug kWh", "29.10.2025;61.5"]),
    "only the titles differ": text(
        ["Import", "Time;kWh", *IMPORT[1:], "Export", "Time;kWh", *EXPORT[1:]]
    ),
    "other columns in another order": text(
        [*IMPORT, "Status;Export Wh;Time"]
        + [f"Ok;{1000 * s.sold:.0f};{s.start:%F %R}" for s in HOME]
    ),
    "another unit from some day on": text(
        [*EXPORT, "Zeit;Bezug", ";kWh", *IMPORT[1:50], "Zeit;Bezug", ";Wh"]
        + [f"{s.start:%F %R};{1000 * s.bought:.0f}" for s in HOME[49:]]
    ),
    "pages": text(
        [*EXPORT, "Zeit;Bezug", ";kWh", *IMPORT[1:50], "Zeit;Bezug", ";kWh", *IMPORT[50:]]
    ),
    "months below": text([*IMPORT, *EXPORT, "Monat;kWh", "2025-10;61.5", "November;0"]),
    "one day beside": beside(SUMMARY[:2], IMPORT, EXPORT),
    "days beside ends": beside(
        SUMMARY,
        ["Bis;Bezug kWh;Einspeisung kWh", *(f"{s.end:%F %R};{s.bought};{s.sold}" for s in HOME)],
    ),
    "gas below": text([*IMPORT, *EXPORT, "Zeit;Verbrauch m³", *rows(HOME, "price")]),
}


@pytest.mark.parametrize("save", [str, as_workbook])
@pytest.mark.parametrize("name", SEVERAL)
def test_each_table_keeps_its_own_times_and_header(read_meter, name, save):
    HOME.assert_is(read_meter(HOME, save(SEVERAL[name])))


@pytest.mark.parametrize("name", ["Updated", "Time of peak", "Qwerty"])
def test_another_time_in_the_row_does_not_begin_a_table(read_meter, name):
    lines = (f"{s.start:%F %R};{s.bought};{s.start + 7 * MINUTE:%F %R};{s.sold}" for s in HOME)
    HOME.assert_is(read_meter(HOME, text([f"Start;Import kWh;{name};Export kWh", *lines])))


def test_prices_may_have_a_table_of_their_own_beside_finer_slots(read):
    fine = Home(minutes=15).without_solar()
    content = beside(
        ["Time;Price EUR/kWh", *rows(HOME, "price")], ["Time;kWh", *rows(fine, "house")]
    )
    records = read(content, timezone=HOME.zone)
    assert records.price == pytest.approx([slot.price for slot in HOME])
    assert records.load_kwh[-1] == pytest.approx(total(fine[-4:]))


def test_days_are_not_added_to_the_slots_beside_them_on_request(read_meter):
    content = beside(["Day;kWh", *daily(HOUSE)], ["Time;kWh", *rows(HOUSE, "house")])
    HOUSE.assert_is(read_meter(HOUSE, content))
    with pytest.raises(FileError, match="24 hours apart"):
        read_meter(HOUSE, content, columns={Role.LOAD: ["kWh", "kWh #2"]})


def test_an_export_by_the_day_is_not_lost_beside_an_import_by_the_hour(read_meter):
    days = ["Tag;Einspeisung kWh", *daily(HOME)]
    for content in (beside(IMPORT, days), text([*IMPORT, *days])):
        with pytest.raises(FileError, match=r"24 hours apart.*ignore=Einspeisung kWh"):
            read_meter(HOME, content)
        records = read_meter(HOME, content, columns={Role.IGNORE: "Einspeisung kWh"})
        assert records.load_kwh == pytest.approx([slot.bought for slot in HOME])


def test_tables_of_one_header_are_asked_about_and_can_be_named(read_meter):
    content = text(["Abc", "Time;kWh", *IMPORT[1:], "Xyz", "Time;kWh", *EXPORT[1:]])
    with pytest.raises(FileError, match="export=kWh #2"):
        read_meter(HOME, content)
    HOME.assert_is(read_meter(HOME, content, columns={Role.EXPORT: "kWh #2"}))


@pytest.mark.parametrize(
    "header",
    [
        "Datum;AT0099900000000000000000000000001 Verbrauch (05.05.2025 - 09.05.2025) kWh",
        "Kunde;Muster\nDatum;1234567890 (kWh)",
        "Datum;1SAG1100012345 (kWh)",
        "Unit;kWh\nTime;1234567890",
        "Unit;kWh\nTime;871687120000000001",
        "Time;1234567890\n;kWh",
        "Unit;kWh\nTime;4711",
        "Time (2025-10-25 to 2025-10-28);Usage kWh",
    ],
)
def test_a_header_may_hold_a_meters_number_or_a_period(read_meter, header):
    HOUSE.assert_is(read_meter(HOUSE, text([header, *rows(HOUSE, "house")])))


@pytest.mark.parametrize("month", ["Oktober", "2025-10"])
def test_a_summary_at_the_side_does_not_get_the_slots_times(read_meter, month):
    summary = ["Monat;Verbrauch kWh", f"{month};12.5", "Vorjahr;14.5"]
    content = beside(["Zeit;Verbrauch kWh", *rows(HOUSE, "house")], summary)
    HOUSE.assert_is(read_meter(HOUSE, content))
    with pytest.raises(FileError, match="'Verbrauch kWh #2' holds totals"):
        read_meter(HOUSE, content, columns={Role.LOAD: ["Verbrauch kWh", "Verbrauch kWh #2"]})


@pytest.mark.parametrize("join", [beside, lambda *tables: text(chain(*tables))])
@pytest.mark.parametrize("direction", [1, -1])
def test_of_the_same_energy_in_hours_and_quarters_the_finer_counts(read_meter, join, direction):
    home = Home(minutes=15).without_solar()
    hours = (f"{home[at].start:%F %R};{total(home[at : at + 4])}" for at in range(0, len(home), 4))
    tables = [["Hour;Usage kWh", *hours], ["Time;Usage kWh", *rows(home, "house")]]
    home.assert_is(read_meter(home, join(*tables[::direction])))
