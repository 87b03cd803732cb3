"""Temperatures and solar forecasts beside a home's records."""

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.backtest import Window
from custom_components.dynamic_storage.engine.cli.understood import understood
from custom_components.dynamic_storage.engine.files.options import FileError, Role
from custom_components.dynamic_storage.engine.files.reader import read_files
from custom_components.dynamic_storage.engine.series import DAY, HOUR

from .test_tables import CLEAN, FIRST, HEADER, ROWS, assert_clean, with_values


def beside(names, *cells):
    return "\n".join([f"{HEADER},{names}", *map(",".join, zip(ROWS, cells, strict=True))])


def test_the_plain_columns_need_no_notes(read, notes):
    records = read(beside("temperature_c,pv_forecast_kwh", "-5,0", ",0.5", "10,"))
    assert_clean(records)
    assert records.temperature_c == pytest.approx([-5, np.nan, 10], nan_ok=True)
    assert records.pv_forecast_kwh == pytest.approx([0, 0.5, np.nan], nan_ok=True)
    assert records.since(FIRST + 2 * HOUR).temperature_c.tolist() == [10]
    assert (records.pv_kwh.tolist(), notes) == ([0, 0, 0], [])


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Temperatur", "-5 0 10"),
        ("Außentemperatur (°C)", "-5 0 10"),
        ("buitentemperatuur", "-5 0 10"),
        ("temperature_2m (°F)", "23 32 50"),
        ("temp_f", "23 32 50"),
        ("Outdoor temperature", "23 32 50"),
        ("Air temperature [K]", "268.15 273.15 283.15"),
    ],
)
def test_a_temperature_is_read_under_other_names_and_scales(read, name, cells):
    assert read(beside(name, *cells.split())).temperature_c == pytest.approx([-5, 0, 10])


@pytest.mark.parametrize("name", ["Battery temperature", "Indoor air temp", "Max temperature"])
def test_other_temperatures_are_only_read_when_named(read, name):
    text = beside(name, "20", "21", "22")
    assert read(text).temperature_c is None
    assert read(text, columns={Role.TEMPERATURE: name}).temperature_c.tolist() == [20, 21, 22]


def test_the_outdoor_temperature_wins_and_equals_are_left_to_the_user(read, notes):
    assert read(beside("Temp,Outside temp", "20,1", "20,2", "20,3")).temperature_c[0] == 1
    text = beside("Outdoor temp,Outside temp", "0,1", "0,2", "0,3")
    assert read(text).temperature_c is None
    assert any("could each be the temperature" in note for note in notes)
    with pytest.raises(FileError, match="each named as the temperature"):
        read(text, columns={Role.TEMPERATURE: ["Outdoor temp", "Outside temp"]})


@pytest.mark.parametrize("choice", [{Role.TEMPERATURE: ""}, {Role.IGNORE: "temperature_c"}])
def test_the_temperature_can_be_left_out(read, choice):
    assert read(beside("temperature_c", "1", "2", "3"), columns=choice).temperature_c is None


def test_a_faulty_temperature_leaves_a_gap(read, notes):
    records = read(beside("temperature_c", "4", "-999", "fault"))
    assert_clean(records)
    assert records.temperature_c == pytest.approx([4, np.nan, np.nan], nan_ok=True)
    assert "'fault' is not a usable number; going without the temperature" in notes[0]
    assert "no outdoor temperature in Celsius" in notes[1]


def test_a_solar_forecast_without_a_unit_stops_only_who_asks_for_it(read, notes):
    text = beside("Solar forecast", "0", "500", "900")
    assert read(text).pv_forecast_kwh is None
    assert "has no unit" in notes[0]
    with pytest.raises(FileError, match="has no unit"):
        read(text, columns={Role.SOLAR_FORECAST: "Solar forecast"})
    assert read(text, units={Role.SOLAR: "w"}).pv_forecast_kwh == pytest.approx([0, 0.5, 0.9])


def test_the_weather_may_come_in_a_file_of_its_own(read):
    records = read(CLEAN, with_values("time,temperature,PV-Prognose (W)", "1,0", "2,100", "3,200"))
    assert_clean(records)
    assert records.temperature_c.tolist() == [1, 2, 3]
    assert records.pv_forecast_kwh == pytest.approx([0, 0.1, 0.2])


def test_a_history_export_gives_the_temperature(read):
    states = [("22:59:30", 4), ("23:30:00", 6)]
    rows = [f"sensor.outdoor_temperature,{value},2026-01-12T{time}.100Z" for time, value in states]
    records = read(CLEAN, "\n".join(["entity_id,state,last_changed", *rows]))
    assert records.temperature_c[0] == 5


def test_the_scale_is_shown(tmp_path):
    (path := tmp_path / "a.csv").write_text(beside("Temp (°F)", "32", "41", "50"))
    assert "  temperature  'Temp (°F)', in Fahrenheit: mean 5.0 °C" in understood(
        read_files(path)[1]
    )


def test_tomorrows_weather_is_visible_from_four_in_the_afternoon(read):
    rows = [f"2026-01-{13 + hour // 24}T{hour % 24:02}:00+01:00,0.2,1,5,2" for hour in range(72)]
    records = read("\n".join([f"{HEADER},temperature_c,pv_forecast_kwh", *rows]))
    window = Window(records, False, None)
    for hour, days in ((15, 1), (16, 2)):
        snapshot = window.at(int(FIRST) + hour * HOUR, int(FIRST) + (hour + 1) * HOUR)
        assert snapshot.temperature.end[-1] == snapshot.solar_forecast.end[-1] == FIRST + days * DAY
        assert (snapshot.temperature.value[-1], snapshot.solar_forecast.value[-1]) == (5, 2)
