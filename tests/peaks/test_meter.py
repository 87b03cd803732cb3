"""Metering, without Home Assistant around it."""

import numpy as np
import pytest

from custom_components.dynamic_storage.home.config import HomeConfig
from custom_components.dynamic_storage.home.peaks.config import PeakConfig
from custom_components.dynamic_storage.home.peaks.meter import Grade, ImportMeter
from custom_components.dynamic_storage.home.peaks.reaction import Lag, LastingLoad
from custom_components.dynamic_storage.home.peaks.sources import GridSensors

QUARTERS = np.arange(0, 3601, 900)
DASHBOARD = [
    {"type": "grid", "stat_energy_from": "sensor.t1", "stat_energy_to": "sensor.sold"},
    {"type": "grid", "stat_energy_from": "sensor.t2"},
]


def metered(*spans):
    """Return a meter whose register is read at 0, after spans of (seconds, kW, grade)."""
    meter, now = ImportMeter(), 0
    meter.advance(0, 0, Grade.UNSEEN)
    meter.count(np.nan)
    for seconds, kw, grade in spans:
        meter.advance(now, kw, grade)
        meter.advance(now := now + seconds, kw, grade)
    return meter


def test_export_makes_up_for_no_import():
    meter = metered((450, 4, Grade.METERED), (450, -4, Grade.METERED))
    assert meter.since(0) == pytest.approx((0.5, 900))


@pytest.mark.parametrize(("kwh", "kw"), [(1.0, [2, 2, 0, 0]), (3.0, [5, 5, 1, 1])])
def test_an_hourly_register_corrects_an_estimate_and_keeps_its_shape(kwh, kw):
    meter = metered((1800, 4, Grade.ESTIMATED), (1800, 0, Grade.ESTIMATED))
    meter.count(kwh)
    assert meter.means(QUARTERS) == pytest.approx(kw)


def test_what_a_register_adds_goes_into_the_time_that_was_not_seen():
    meter = metered((900, 2, Grade.METERED), (900, 0, Grade.UNSEEN), (900, 1, Grade.ESTIMATED))
    assert np.isnan(meter.means(QUARTERS)[1])
    meter.count(2.0)
    assert meter.means(QUARTERS)[:3] == pytest.approx([2, 5, 1])


def test_a_register_that_reports_less_than_hourly_corrects_nothing():
    meter = metered((7200, 1, Grade.ESTIMATED))
    meter.count(20)
    assert meter.means(QUARTERS) == pytest.approx([1] * 4)


@pytest.mark.parametrize(("minutes", "fall_kwh", "kw"), [(1, 40, 1), (1, 90, 41), (20, 40, 41)])
def test_a_registers_spike_is_taken_back_but_not_a_reset(minutes, fall_kwh, kw):
    meter = metered((3600, 1, Grade.ESTIMATED))
    meter.count(41)
    meter.advance(3600 + 60 * minutes, 1, Grade.ESTIMATED)
    meter.count(-fall_kwh)
    assert meter.means(np.array([0, 3600])) == pytest.approx([kw])


def test_a_step_that_the_connection_cannot_carry_is_not_believed():
    meter = metered((3600, 1, Grade.ESTIMATED))
    meter.count(41, highest_kw=25)
    assert meter.means(QUARTERS) == pytest.approx([1] * 4)


def test_a_clock_that_is_set_back_starts_afresh():
    meter = metered((3600, 1, Grade.METERED))
    meter.advance(900, 2, Grade.METERED)
    meter.advance(1800, 2, Grade.METERED)
    assert meter.since(0) == pytest.approx((0.5, 900))


@pytest.mark.parametrize("seconds", [15, 150])
def test_the_lag_is_learnt_from_the_batterys_own_steps(seconds):
    lag = Lag()
    for step in range(9):
        now, kw = 1000 * step, 1 + 5 * (step % 2)
        lag.expect(now, 5 if step % 2 else -5)
        lag.see(now + 1, 7 - kw + 0.5)
        lag.see(now + seconds, kw)
    assert lag.seconds == seconds


def test_a_load_lasts_after_three_minutes():
    load = LastingLoad()
    for now in range(0, 900, 60):
        load.add(now, 3.0 if now >= 660 else 1.0)
        assert load.kw(now + 30) == (3.0 if now >= 840 else 1.0)


@pytest.mark.parametrize(
    ("home", "chosen", "power", "registers", "exact"),
    [
        ({}, {}, {}, ("sensor.t1", "sensor.t2"), True),
        ({"sums": {"grid_power": {"sensor.w": -1}}}, {}, {"sensor.w": -1}, None, True),
        (
            {"load_entity": "sensor.w", "load_includes_battery": True},
            {},
            {"sensor.w": 1},
            None,
            True,
        ),
        ({"load_entity": "sensor.w"}, {}, {}, None, True),
        (
            {},
            {"meter_entities": ["sensor.w"], "export_is_positive": True},
            {"sensor.w": -1},
            None,
            True,
        ),
        ({}, {"meter_entities": ["sensor.t2"]}, {}, ("sensor.t2",), False),
    ],
)
async def test_the_grid_meter_is_found(hass, home, chosen, power, registers, exact):
    for name, unit in (("w", "W"), ("t1", "kWh"), ("t2", "kWh"), ("sold", "kWh"), ("cell", "W")):
        hass.states.async_set(f"sensor.{name}", 1, {"unit_of_measurement": unit})
    config = HomeConfig("sensor.level", battery_power_entity="sensor.cell", **home)
    found = GridSensors.of(hass, PeakConfig.from_dict(chosen), [config], DASHBOARD)
    assert (found.power, found.power_is_exact) == (power, exact)
    assert found.registers == (registers or ("sensor.t1", "sensor.t2"))
