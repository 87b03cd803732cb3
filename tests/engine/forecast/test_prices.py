"""What each strategy expects of prices."""

from dataclasses import replace

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.forecast.deta import peak_hours
from custom_components.dynamic_storage.engine.inputs import Snapshot, Strategy

from ..scenes import DAYS, MIDNIGHT, SETTINGS, market, persistent_noise, plan_for, series

PAST = DAYS * 24
PRICES = market(PAST + 48)


def scenarios(prices=PRICES, strategy=Strategy.ADAPTIVE, **more):
    """Return what is expected from 01:00 on, knowing the prices up to then."""
    snapshot = Snapshot(MIDNIGHT, series(prices[: PAST + 1]), load=series(np.ones(PAST)), **more)
    return plan_for(snapshot, replace(SETTINGS, strategy=strategy)).scenarios


def expected(*args, **kwargs):
    return scenarios(*args, **kwargs).later_price.mean


def test_a_surprise_is_expected_to_last_and_then_to_fade():
    raised = PRICES.copy()
    raised[PAST] += 0.06
    effect = expected(raised) - expected()
    assert 0.03 < effect[0] < 0.07
    assert abs(effect[35]) < effect[0] / 3


def test_weekends_have_a_shape_of_their_own():
    hour = np.arange(PAST + 48 + 48)
    weekend = (hour // 24 + 3) % 7 >= 5  # The first day is a Thursday.
    prices = market(len(hour)) - 0.1 * (weekend & (hour % 24 >= 8) & (hour % 24 < 20))
    friday = Snapshot(MIDNIGHT + 86400, series(prices[: PAST + 25]), load=series(np.ones(PAST)))
    mean = plan_for(friday).scenarios.later_price.mean
    assert mean[11] - mean[35] > 0.03


@pytest.mark.parametrize(("noise", "least", "most"), [(0.002, 0.7, 1.3), (0.3, -0.05, 0.1)])
def test_a_hint_is_trusted_as_far_as_its_record_deserves(noise, least, most):
    hint = PRICES + noise * persistent_noise(len(PRICES), 0, seed=5)
    raised = hint + 0.05 * (np.arange(len(hint)) == PAST + 18)
    effect = expected(hint=series(raised)) - expected(hint=series(hint))
    assert least < effect[17] / 0.05 < most


def test_a_hint_without_a_record_is_not_used():
    assert np.array_equal(expected(hint=series(np.full(48, 9.0), MIDNIGHT)), expected())


def test_the_export_price_follows_the_import_price_as_it_did():
    seen = scenarios(export_price=series(0.8 * PRICES[: PAST + 1] - 0.1))
    assert seen.later_export_price == pytest.approx(0.8 * seen.later_price.values - 0.1, abs=1e-4)


@pytest.mark.parametrize("strategy", list(Strategy))
@pytest.mark.parametrize("price", [0.3, 0, -0.1, 3000])
def test_a_constant_price_is_expected_to_stay(strategy, price):
    assert expected(np.full(PAST + 1, price), strategy) == pytest.approx(price, 1e-3, 1e-6)


@pytest.mark.parametrize(
    ("strategy", "kinds"), [(Strategy.DETA, 1), (Strategy.DETA_I, 2), (Strategy.DETA_P, 24)]
)
def test_the_papers_strategies_know_only_kinds_of_hour(strategy, kinds):
    raised = PRICES.copy()
    raised[PAST] += 0.06
    mean = expected(raised, strategy)
    assert len(np.unique(mean.round(9))) == kinds
    assert np.array_equal(mean, expected(PRICES, strategy))
    assert mean[:24].mean() == pytest.approx(PRICES[:PAST].mean())


@pytest.mark.parametrize(("percentile", "first_peak"), [(None, 14), (40, 10)])
def test_peak_hours_are_those_above_the_split(percentile, first_peak):
    hours = np.arange(24)
    assert peak_hours(hours, hours**2.25, percentile) == set(range(first_peak, 24))


def test_the_baselines_follow_their_rules():
    hint = series(PRICES + 1)
    assert expected(strategy=Strategy.YESTERDAY)[:24] == pytest.approx(PRICES[PAST - 23 : PAST + 1])
    assert expected(strategy=Strategy.FORECAST, hint=hint) == pytest.approx(PRICES[PAST + 1 :] + 1)
    fortnight = PRICES[PAST - 14 * 24 : PAST].reshape(14, 24).mean(axis=0)
    assert expected(strategy=Strategy.MEAN_PROFILE)[:23] == pytest.approx(fortnight[1:], abs=1e-5)
