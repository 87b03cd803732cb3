import numpy as np
import pytest

from custom_components.dynamic_storage.engine.mixture import Mixture
from custom_components.dynamic_storage.engine.paper.regret import (
    Uniform,
    competitive_ratio,
    expected_cost,
    expected_lowest,
    regret,
    regret_bound,
)

NORMAL = Mixture(np.array([1.0]), np.array([0.01]), np.array([0.05]))


@pytest.mark.parametrize("high", [0.2, 30])
@pytest.mark.parametrize("slots", [2, 3, 10, 100])
def test_theorem_2_bounds_the_regret_for_prices_uniform_from_zero(high, slots):
    price = Uniform(0, high)
    by_hand = 2 * high / (slots - 1) - slots * (1 / 3) ** (slots - 1) * high / 2
    assert regret_bound(price, slots) == pytest.approx(by_hand, rel=1e-6)
    assert expected_lowest(price, slots) == pytest.approx(high / (slots + 1), rel=1e-5)
    assert 0 < regret(price, slots) <= regret_bound(price, slots)


def test_theorem_2_says_nothing_where_prices_stay_clear_of_zero():
    assert regret_bound(Uniform(0.1, 0.2), 10) == np.inf


def test_theorem_2_is_refused_for_negative_prices():
    with pytest.raises(ValueError, match="never negative"):
        regret_bound(NORMAL, 10)


def test_regret_with_negative_prices_matches_the_known_values_of_a_normal():
    assert regret(NORMAL, 1) == pytest.approx(0, abs=1e-9)
    assert expected_cost(NORMAL, 2) == pytest.approx(0.01 - 0.05 / np.sqrt(2 * np.pi))
    assert expected_lowest(NORMAL, 2) == pytest.approx(0.01 - 0.05 / np.sqrt(np.pi))


def test_the_competitive_ratio_is_etas_cost_over_the_optimum():
    demand, uniform = np.array([0, 1.0]), [Uniform(0, 1)] * 2
    assert competitive_ratio(demand, 1, np.array([0.4, 0.1]), uniform) == pytest.approx(4)
    assert competitive_ratio(demand, 1, np.array([0.6, 0.1]), uniform) == pytest.approx(1)
    with pytest.raises(ValueError, match="more than 0"):
        competitive_ratio(demand, 1, np.array([0.4, -0.1]), uniform)
