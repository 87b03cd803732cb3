"""What is expected of load and solar."""

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.inputs import Snapshot
from custom_components.dynamic_storage.engine.series import HOUR

from ..scenes import DAYS, MIDNIGHT, household, plan_for, series, sunshine

PAST = DAYS * 24
LOAD, SUN = household(PAST + 48), sunshine(PAST + 48)


def forecast(load=LOAD, solar=SUN * 0, hour=0, **more):
    now = PAST + hour
    price = series(np.full(now + 1, 0.2))
    snapshot = Snapshot(
        MIDNIGHT + hour * HOUR, price, load=series(load[:now]), solar=series(solar[:now]), **more
    )
    return plan_for(snapshot).scenarios.home


def day_kwh(load):
    return forecast(load).net_kwh.mean[:24].sum()


def test_load_is_a_distribution_with_the_days_shape():
    net = forecast().net_kwh
    usual = LOAD[:PAST].reshape(DAYS, 24).mean(axis=0)
    assert net.mean[24:] == pytest.approx(usual, rel=0.25)
    assert (net.values[:, -1] > 1.5 * net.values[:, 0]).all()


def test_a_cars_charging_hardly_moves_the_forecast():
    with_car = LOAD.copy()
    for day in (5, 12, 19, 25):
        with_car[day * 24 + 1 : day * 24 + 6] += 11
    assert with_car[:PAST].mean() > 1.4 * LOAD[:PAST].mean()
    assert day_kwh(with_car) < 1.15 * day_kwh(LOAD)


def test_it_follows_a_household_on_holiday_and_home_again():
    away, back = LOAD.copy(), LOAD.copy()
    away[PAST - 3 * 24 :] = 0.1
    back[PAST - 15 * 24 : PAST - 24] = 0.1
    assert day_kwh(away) < 0.3 * day_kwh(LOAD)
    assert day_kwh(back) > 0.7 * day_kwh(LOAD)


def test_a_dull_morning_means_a_dull_afternoon():
    dull, bright = SUN.copy(), SUN.copy()
    dull[PAST:], bright[PAST:] = SUN[PAST:] / SUN[PAST + 12] * 0.5, SUN[PAST:] / SUN[PAST + 12] * 3
    dull_kwh, bright_kwh = (forecast(solar=s, hour=11).solar_kwh[:8].sum() for s in (dull, bright))
    assert bright_kwh > 2 * dull_kwh


def test_a_solar_forecast_is_corrected_by_its_record():
    expected = forecast(solar=SUN, solar_forecast=series(2 * SUN)).solar_kwh
    assert expected == pytest.approx(SUN[PAST:], abs=0.05)


def test_a_useless_solar_forecast_is_ignored():
    unrelated = sunshine(PAST + 48, seed=3)
    glowing = np.append(unrelated[:PAST], SUN.max() * (SUN[PAST:] > 0))
    told, untold = forecast(solar=SUN, solar_forecast=series(glowing)), forecast(solar=SUN)
    assert told.solar_kwh.sum() == pytest.approx(untold.solar_kwh.sum(), rel=0.25)


def test_a_new_solar_forecast_is_taken_at_its_word():
    expected = forecast(solar=SUN, solar_forecast=series(SUN[PAST:], MIDNIGHT)).solar_kwh
    assert expected.sum() == pytest.approx(SUN[PAST:].sum(), rel=0.1)


def test_a_forecast_of_a_dark_day_is_surer_than_one_of_a_mixed_day():
    clear = np.tile(SUN.reshape(-1, 24).max(axis=0), DAYS + 2)
    random = np.random.default_rng(1)
    told = np.append(np.resize([0.1, 0.6, 0.6, 0.1, 0.9], DAYS), [0.1, 0.6]).repeat(24)
    came = told * random.uniform(0.5, 1.5, len(told))
    steady = np.full(PAST + 48, 0.3)
    net = forecast(steady, clear * came, solar_forecast=series(clear * told)).net_kwh.values
    dark, mixed = np.ptp(net[[12, 36]], axis=1)
    assert dark < 0.35 * mixed
    assert net[:3] == pytest.approx(0.3)


def test_panels_that_gave_nothing_while_there_was_a_forecast_can_be_planned_with():
    dead = np.where(np.arange(len(SUN)) < PAST - 5 * 24, SUN, 0)
    hint = series(SUN[PAST - 4 * 24 :], MIDNIGHT - 4 * 24 * HOUR)
    assert np.isfinite(forecast(solar=dead, solar_forecast=hint).net_kwh.values).all()


def test_new_panels_go_by_the_outside_forecast():
    expected = forecast(solar_forecast=series(SUN[PAST:], MIDNIGHT))
    assert expected.solar_kwh == pytest.approx(SUN[PAST:])
    assert expected.net_kwh.mean == pytest.approx(forecast().net_kwh.mean - SUN[PAST:])
