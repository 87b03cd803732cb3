from datetime import UTC, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest

from custom_components.dynamic_storage.engine.files.options import FileError, Role

from .home import Home

BERLIN = ZoneInfo("Europe/Berlin")
MINUTE = timedelta(minutes=1)


def table(stamps, header="start"):
    rows = (f"{stamp};{at};1" for at, stamp in enumerate(stamps))
    return "\n".join([f"{header};price;load_kwh", *rows])


def times(first, minutes):
    start = datetime.fromisoformat(first).astimezone(UTC)
    return [(start + at * MINUTE).astimezone(BERLIN) for at in minutes]


def instants(some_times):
    return [time.timestamp() for time in some_times]


TWO_DAYS = times("2026-03-12T00:00+01:00", range(0, 48 * 60, 60))


@pytest.mark.parametrize(
    "spell",
    [
        *(
            lambda time, pattern=pattern: time.strftime(pattern)
            for pattern in (
                "%Y-%m-%d %H:%M",
                "%Y-%m-%dT%H:%M:%S.000%z",
                "%Y/%m/%d %H:%M:%S",
                "%Y%m%d %H:%M",
                "%Y-%m-%d %H:%M CET",
                "%d.%m.%Y %H:%M",
                "%d.%m.%y, %H.%M",
                "%d/%m/%Y %H:%M",
                "%d-%m-%Y %H:%M UTC+1",
                "%m/%d/%Y %I:%M:%S %p",
                "%d-%b-%y %H:%M",
                "%B %d, %Y %H:%M",
                "%a, %d %b %Y %H:%M:%S %z",
                "%d. März %Y %H:%M",
                "%d.%m.%Y %H:%M - %d.%m.%Y %H:59 (CET/CEST)",
                "%d/%m/%Y %H:%M:%S (CET) - %d/%m/%Y %H:59:59 (CET)",
            )
        ),
        lambda time: f"{time.astimezone(UTC):%Y-%m-%d %H:%M} UTC",
        lambda time: f"{time.timestamp():.0f}",
        lambda time: f"{time.timestamp() * 1000:.0f}",
        lambda time: f"{(time.timestamp() + 3600) / 86400 + 25569:.5f}",
    ],
)
def test_each_spelling_gives_the_same_instants(read, spell):
    records = read(table(map(spell, TWO_DAYS)), timezone=BERLIN)
    assert records.start.tolist() == instants(TWO_DAYS)


@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("Datum;Anfang;Ende", "{0:%d.%m.%Y;%H:%M};{1:%H:%M}"),
        ("Date;Time", "{0:%Y-%m-%d;%H:%M} - {1:%H:%M}"),
        ("Date", "{0:%Y-%m-%d %H:%M}"),
        ("Date;End", "{0:%Y-%m-%d %H:%M};{1:%Y-%m-%d %H:%M}"),
        ("Datum von;Datum bis", "{0:%d.%m.%Y %H:%M};{1:%d.%m.%Y %H:%M}"),
        ("SETTLEMENTDATE", "{1:%Y/%m/%d %H:%M:%S}"),
        ("HourUTC;HourDK", "{2:%Y-%m-%d %H:%M};{0:%Y-%m-%d %H:%M}"),
    ],
)
def test_each_layout_of_time_columns_gives_the_same_slots(read, header, pattern):
    stamps = (pattern.format(t, t + 60 * MINUTE, t.astimezone(UTC)) for t in TWO_DAYS)
    records = read(table(stamps, header), timezone=BERLIN)
    assert records.start.tolist() == instants(TWO_DAYS)
    assert set(records.hours) == {1}


@pytest.mark.parametrize("first", ["2026-10-24T00:00+02:00", "2027-03-27T00:00+01:00"])
@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("Date;Hour", "{day:%F};{hour}"),
        ("Datum;Stunde", "{day:%d.%m.%Y};{number}"),
        ("Date;Hour Ending", "{day:%m/%d/%Y};{number:02}:00"),
        ("Date (HE)", "{day:%m/%d/%Y} {number:02}{star}"),
        ("Date;Hour", "{day:%F %H:%M};7"),
    ],
)
def test_hours_may_be_numbered_from_0_or_from_1(read, first, header, pattern):
    days = times(first, range(0, 72 * 60, 60))
    stamps = (
        pattern.format(day=t, hour=t.hour, number=t.hour + 1, star="*" * t.fold) for t in days
    )
    assert read(table(stamps, header), timezone=BERLIN).start.tolist() == instants(days)


def test_a_day_that_runs_to_24_00_is_stamped_with_the_ends_of_its_slots(read, notes):
    stamps = (f"2026-03-12;{minute // 60:02}:{minute % 60:02}" for minute in range(30, 1441, 30))
    records = read(table(stamps, "Date;Time"), timezone=BERLIN)
    assert records.start[::2].tolist() == instants(TWO_DAYS[:24])
    assert "reading 'Time' as the end of each slot" in notes[0]


def test_times_can_be_declared_to_end_their_slots(read):
    stamps = ["2026-03-12 23:00", "2026-03-12 24:00"]
    records = read(table(stamps, "time"), timezone=BERLIN, columns={Role.END: "time"})
    assert records.start.tolist() == instants(TWO_DAYS[22:24])


def test_local_time_needs_its_zone(read):
    with pytest.raises(FileError, match=r"row 2.*no UTC offset.*--timezone"):
        read(table(["2026-03-12 00:00"]))


def test_utc_is_pointed_out_and_a_zone_sets_the_local_time(read, notes):
    content = table(["2026-07-01T00:00Z"])
    assert read(content).clock.offsets == (0,)
    assert "--timezone" in notes[0]
    assert read(content, timezone=BERLIN).clock.offsets == (7200,)


@pytest.mark.parametrize(("order", "day"), [("dmy", "2026-02-01"), ("mdy", "2026-01-02")])
def test_day_or_month_first_is_never_guessed(read, order, day):
    content = table(["01/02/2026 00:00Z", "01/02/2026 01:00Z"])
    with pytest.raises(FileError, match=r"row 2.*--date-order"):
        read(content)
    records = read(content, date_order=order)
    assert str(records.clock.as_datetime(records.start[0]).date()) == day


@pytest.mark.parametrize(
    "stamp",
    ["2026-02-30 00:00", "12.03.2026 25:00", "0026-03-12", "12.03.1026", "17", "1.1.26 0:00+99"],
)
def test_an_impossible_time_is_named(read, stamp):
    with pytest.raises(FileError, match=r"row 3.*is not a date and time"):
        read(table(["2026-03-12 00:00", stamp]), timezone=BERLIN)


@pytest.mark.parametrize("first", ["2026-10-25T00:00+02:00", "2027-03-28T00:00+01:00"])
@pytest.mark.parametrize("direction", [1, -1])
def test_local_times_keep_every_price_across_a_clock_change(read, first, direction):
    night = times(first, range(0, 6 * 60, 15))
    stamps = [f"{t:%d.%m.%Y %H:%M};{(t + 15 * MINUTE):%d.%m.%Y %H:%M}" for t in night]
    records = read(table(stamps[::direction], "from;to"), timezone=BERLIN)
    assert records.start.tolist() == instants(night)
    assert records.price.tolist() == list(range(24))[::direction]
    assert set(records.hours) == {0.25}


def test_the_skipped_hour_may_be_listed_only_without_values(read):
    content = table(f"2027-03-28 0{hour}:00" for hour in (1, 2, 3))
    with pytest.raises(FileError, match=r"row 3.*does not exist"):
        read(content, timezone=BERLIN)
    assert read(content.replace(";1;1", ";;"), timezone=BERLIN).hours.tolist() == [1, 1]


@pytest.mark.parametrize(
    ("minutes", "lengths", "note"),
    [
        ([*range(0, 480, 60), *range(480, 600, 15)], [60] * 8 + [15] * 8, "from 60 to 15 minutes"),
        ([*range(0, 120, 15), *range(120, 600, 60)], [15] * 8 + [60] * 8, "from 15 to 60 minutes"),
        ([*range(0, 120, 15), *range(165, 285, 15)], [15] * 16, "0.75 hours in all"),
        ([0, 30, 90], [30] * 3, "0.5 hours in all"),
    ],
)
def test_a_gap_is_told_from_a_new_slot_length(read, notes, minutes, lengths, note):
    records = read(table(t.isoformat() for t in times("2026-01-01T00:00+01:00", minutes)))
    assert (records.hours * 60).tolist() == lengths
    assert records.load_kwh == pytest.approx([1] * len(lengths))
    assert note in notes[0]


def test_hours_that_straddle_the_local_hour_are_split(read, notes):
    records = read(table(f"2026-01-01T0{hour}:30+05:30" for hour in range(2)))
    assert (records.price.tolist(), records.load_kwh.tolist()) == ([0, 0, 1, 1], [0.5] * 4)
    assert notes == ["using slots of 30 minutes on the local clock"]


@pytest.mark.parametrize("first", ["2026-07-01T00:00+02:00", "2026-10-24T00:00+02:00"])
@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("Dato/klokkeslett", "{0:%F} Kl. {0:%H}-{1:%H}"),
        ("Aika", "{0:%d.%m.%Y} klo {0.hour}\N{EN DASH}{1.hour}"),
        ("Zeit", "{0:%d.%m.%Y %H} - {1:%H} Uhr"),
        ("Time", "{0:%F %H.%M}-{1:%H.%M}"),
        ("Time", "{0:%F %H:%M}-{1:%H:%M}"),
        ("Dato;Klokkeslett", "{0:%F};kl. {0:%H}-{1:%H}"),
        ("Date;Time", "{0:%F;%H:%M}-{1:%H:%M}"),
        ("Date;Plage", "{0:%F;%H}h-{1:%H}h"),
        ("Data;Czas", "{0:%F;%H}-{1:%H}"),
    ],
)
def test_hours_may_be_written_as_a_range(read, first, header, pattern):
    edges = times(first, range(0, 73 * 60, 60))
    stamps = (pattern.format(*pair) for pair in pairwise(edges))
    assert read(table(stamps, header), timezone=BERLIN).start.tolist() == instants(edges[:-1])


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("minutes", [15, 30, 60])
@pytest.mark.parametrize("season", ["back", "forward"])
@pytest.mark.parametrize(
    ("zone", "header", "pattern"),
    [
        ("America/Chicago", "Date;Start;End", "{0:%F;%R};{1:%R}"),
        ("Europe/Berlin", "From;To", "{0:%F %R};{1:%F %R}"),
        ("Australia/Sydney", "Period", "{0:%F %R} - {1:%R}"),
    ],
)
def test_a_slot_may_start_on_the_old_clock_and_end_on_the_new(
    read_meter, zone, header, pattern, season, minutes, direction
):
    home = Home(zone, minutes, season).without_solar()
    edges = [home[0].start, *(slot.wall_end for slot in home)]
    rows = [
        f"{pattern.format(*pair)};{slot.house}"
        for pair, slot in zip(pairwise(edges), home, strict=True)
    ]
    home.assert_is(read_meter(home, "\n".join([f"{header};Usage kWh", *rows[::direction]])))
