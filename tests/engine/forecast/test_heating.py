"""Load that follows the outdoor temperature, and load that does not."""

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.inputs import Snapshot
from custom_components.dynamic_storage.engine.model import fit, refit_due
from custom_components.dynamic_storage.engine.series import DAY, Series

from ..scenes import DAYS, MIDNIGHT, SETTINGS, series
from .test_home import LOAD, PAST, forecast

HOURS = np.arange(PAST + 48)


def weather(mean, then, seed=0):
    """Spells of some days around a mean, and a change by tomorrow."""
    days = np.convolve(np.random.default_rng(seed).normal(0, 3, DAYS + 2), [0.7, 0.7], "valid")
    daily = np.interp(HOURS / 24, np.arange(DAYS + 3), [*days[:-1], 0, then, then])
    return mean + daily - 2 * np.cos((HOURS - 3) * np.pi / 12)


def heated(temperature, lag_hours=1):
    kernel = np.exp(-np.arange(100) / lag_hours)
    felt = np.convolve(np.pad(temperature, (99, 0), "edge"), kernel / kernel.sum(), "valid")
    return LOAD + 0.15 * np.maximum(15 - felt, 0)


def expected(load, temperature=()):
    told = series(np.array(temperature, float)) if len(temperature) else Series()
    return forecast(load, temperature=told).net_kwh


@pytest.mark.parametrize("lag_hours", [1, 12])
def test_a_cold_snap_is_met_on_its_day(lag_hours):
    cold = weather(6, then=-15)
    load = heated(cold, lag_hours)
    told, untold = expected(load, cold).mean, expected(load).mean
    for day in (slice(0, 24), slice(24, 48)):
        assert told[day].sum() == pytest.approx(load[PAST:][day].sum(), rel=0.12)
    assert untold[24:].sum() < 0.6 * load[-24:].sum()


def test_a_heat_wave_is_met_too():
    hot = weather(22, then=10)
    load = LOAD + 0.2 * np.maximum(hot - 21, 0)
    assert expected(load, hot).mean[24:].sum() == pytest.approx(load[-24:].sum(), rel=0.15)


def test_heating_ends_in_mild_weather_and_leaves_the_rest_of_the_load():
    mild = weather(6, then=20)
    tomorrow = expected(heated(mild), mild).mean[24:]
    assert tomorrow.sum() == pytest.approx(LOAD[-24:].sum(), rel=0.3)


def test_a_heat_pump_that_cycles_runs_more_often_and_not_harder():
    cold = weather(6, then=-6)
    running = np.random.default_rng(2).random(len(cold)) < (12 - cold) / 20
    load = 0.2 + 2.0 * running
    told, untold = expected(load, cold), expected(load)
    assert told.mean[24:].sum() > 1.3 * untold.mean[24:].sum()
    assert told.values.max() < 2.3


@pytest.mark.parametrize("seed", range(3))
def test_a_home_without_electric_heating_ignores_the_cold(seed):
    told = expected(LOAD, weather(6, then=-15, seed=seed))
    assert told.mean.sum() == pytest.approx(expected(LOAD).mean.sum(), rel=0.05)


def test_guests_on_the_one_cold_day_are_not_taken_for_heating():
    temperature, load = np.full(PAST + 48, 20.0), LOAD.copy()
    temperature[240:264] = temperature[PAST:] = 5
    load[240:264] += 1
    assert expected(load, temperature).mean == pytest.approx(expected(load).mean)


def test_the_last_day_of_a_forecast_goes_on():
    cold = weather(6, then=0)
    cold[PAST:] -= 10
    load = heated(cold)
    tomorrow = expected(load, cold[:-24]).mean[24:]
    assert tomorrow.sum() == pytest.approx(load[-24:].sum(), rel=0.15)


@pytest.mark.parametrize("known", [slice(0, PAST - 48), slice(PAST - 72, None)])
def test_a_temperature_that_has_stopped_or_only_begun_is_not_used(known):
    cold = weather(6, then=-15)
    told = series(cold[known], MIDNIGHT - DAYS * DAY + known.start * 3600)
    with_it = forecast(heated(cold), temperature=told).net_kwh.values
    assert with_it == pytest.approx(expected(heated(cold)).values)


def test_a_record_that_is_filled_in_is_learnt_from_at_once():
    cold = weather(6, then=-15)
    past = {"price": series(np.full(PAST + 1, 0.2)), "load": series(heated(cold)[:PAST])}
    model = fit(Snapshot(MIDNIGHT, **past), SETTINGS)
    assert refit_due(model, Snapshot(MIDNIGHT, **past, temperature=series(cold)), SETTINGS)
