"""Prices and load in separate files, Home Assistant's history export among them."""

from datetime import UTC, datetime, timedelta

import pytest

from custom_components.dynamic_storage.engine.files import reader
from custom_components.dynamic_storage.engine.files.options import FileError, Role

MIDNIGHT = datetime(2026, 1, 13, tzinfo=UTC)


def stamp(minutes):
    time = MIDNIGHT + timedelta(minutes=minutes)
    return time.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def table(name, values, step=60, first=0):
    rows = (f"{stamp(first + at * step)},{value}" for at, value in enumerate(values))
    return "\n".join([f"time,{name}", *rows])


def history(**entities):
    rows = (
        f"sensor.{entity},{state},{stamp(minutes)}"
        for entity, states in entities.items()
        for minutes, state in states.items()
    )
    return "\n".join(["entity_id,state,last_changed", *rows])


PRICES = table("price", [0.1, 0.2, 0.3, 0.4])


def test_load_is_summed_or_spread_to_the_prices_slots(read):
    assert read(PRICES, table("load_kwh", [1, 2, 3, 4], 30)).load_kwh.tolist() == [3, 7]
    halves = table("price", [0.1] * 4, 30)
    assert read(table("load_kwh", [1, 3]), halves).load_kwh.tolist() == [0.5, 0.5, 1.5, 1.5]


def test_files_of_several_years_are_joined(read):
    later = table("price", [0.4, 0.5], first=180)
    records = read(later, PRICES, table("load_kwh", [1] * 5))
    assert records.price.tolist() == [0.1, 0.2, 0.3, 0.4, 0.5]


def test_files_that_disagree_are_refused_until_each_has_its_role(read):
    bill = table("price,load_kwh", ["0.1,1", "9,2"])
    with pytest.raises(FileError, match=r"b.csv: the price at 2026-01-13T01:00.* differs"):
        read(PRICES, bill)
    assert read(PRICES, (bill, Role.LOAD)).price.tolist() == [0.1, 0.2]


def test_a_file_with_a_role_needs_no_telling_names(read):
    files = (table("value", [10, 20]), Role.PRICE), (table("kWh", [1, 2]), Role.LOAD)
    records = read(*files, units={Role.PRICE: "cent"})
    assert (records.price.tolist(), records.load_kwh.tolist()) == ([0.1, 0.2], [1, 2])


def test_files_without_a_common_time_are_refused(read):
    with pytest.raises(FileError, match="price 2026-01-13 to 2026-01-13, load 2026-01-15"):
        read(PRICES, table("load_kwh", [1, 1], first=2880))


def test_a_tariffs_long_rows_are_cut_into_slots(read, monkeypatch):
    tariff = f"from,to,price\n{stamp(0)},{stamp(30)},0.3\n{stamp(30)},{stamp(120)},0.1"
    assert read(tariff, table("load_kwh", [1, 1])).price.tolist() == [0.3, 0.1, 0.1, 0.1]
    monkeypatch.setattr(reader, "MAX_SLOTS", 3)
    with pytest.raises(FileError, match="check their years"):
        read(tariff, table("load_kwh", [1, 1]))


def test_meter_readings_are_not_taken_for_energy(read):
    files = table("price", [0.1] * 30), table("load_kwh", range(1000, 1062, 2))
    with pytest.raises(FileError, match=r"only ever rises.*--load-unit"):
        read(*files)
    assert read(*files, units={Role.LOAD: "meter-kwh"}).load_kwh.tolist() == [2] * 30


def test_a_history_export_gives_prices_power_and_solar(read, notes):
    export = history(
        electricity_price={0.01: 10, 60.02: 20, 180.5: "unknown"},
        house={0: 1000, 30: 3000, 60: 500, 125: "unavailable", 170: 500, 239.5: 500},
        pv_power={0: "unavailable", 90: 2000},
    )
    with pytest.raises(FileError, match=r"'sensor.electricity_price' has no unit"):
        read(export)
    units = {Role.PRICE: "cent", Role.LOAD: "w", Role.SOLAR: "w"}
    records = read(export, units=units, columns={Role.LOAD: "sensor.house"})
    assert records.price.tolist() == [0.1, 0.2]
    assert (records.load_kwh.tolist(), records.pv_kwh.tolist()) == ([2, 0.5], [0, 1])
    assert "slots left out for having no load: 1, first 2026-01-13T02:00:00+00:00" in notes


@pytest.mark.parametrize(
    "readings",
    [
        {0: 100, 60: 101, 120: 102, 180: 103, 240: 104},
        {0: 100, 60: 101, 90: "unavailable", 240: 104},
        {0: 100, 60: 101, 120: 1, 180: 2, 240: 3},
        {0: 100, 60: 101, 60.001: 0, 120: 1, 240: 3},
        {0: 100, 60: 101, 70: 0, 80: 0, 120: 102, 240: 104},
    ],
    ids=["steady", "reports late", "restarts", "restarts at zero", "drops to zero and returns"],
)
def test_an_energy_meter_gives_no_spikes(read, readings):
    records = read(PRICES, (history(meter=readings), Role.LOAD), units={Role.LOAD: "kwh"})
    assert records.load_kwh == pytest.approx([1] * 4, abs=0.001)


def test_hourly_statistics_describe_the_hour_before_their_stamp(read):
    export = history(load_kw={60: 1, 120: 2, 180: 3, 180.001: 4, 239: 4})
    assert read(PRICES, export).load_kwh == pytest.approx([1, 2, 3, 4], abs=0.001)


@pytest.mark.parametrize(
    ("rows", "prices"), [("statistics", [0.1, 0.2, 0.3]), ("states", [0.2, 0.3, 0.4])]
)
def test_an_export_that_is_all_on_the_hour_is_not_guessed_at(read, rows, prices):
    export = history(load_kw={60: 1, 120: 2, 180: 3})
    with pytest.raises(FileError, match="--history-rows"):
        read(PRICES, export)
    records = read(PRICES, export, history_rows=rows)
    assert (records.price.tolist(), records.load_kwh.tolist()) == (prices, [1, 2, 3])
