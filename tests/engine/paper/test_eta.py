from itertools import product

import numpy as np
import pytest
from scipy.integrate import quad

from custom_components.dynamic_storage.engine.mixture import Mixture
from custom_components.dynamic_storage.engine.paper.decomposition import OneShotLoad
from custom_components.dynamic_storage.engine.paper.eta import purchases, thresholds

SPIKY = Mixture(np.array([0.2, 0.7, 0.1]), np.array([-0.05, 0.1, 0.6]), np.array([0.04, 0.02, 0.2]))
NEGATIVE = Mixture(np.array([1.0]), np.array([-0.02]), np.array([0.05]))


def test_the_closed_form_agrees_with_quadrature_over_the_whole_line():
    mixtures = [SPIKY, NEGATIVE, SPIKY, SPIKY, NEGATIVE, SPIKY, SPIKY]
    expected = [np.inf]
    for mixture in mixtures[:0:-1]:
        theta = expected[0]
        value, _ = quad(
            lambda p, m=mixture, t=theta: min(p, t) * m.pdf(p),
            -2,
            3,
            points=[*mixture.means, min(theta, 2)],
        )
        expected.insert(0, value)
    assert thresholds(mixtures) == pytest.approx(expected, abs=1e-9)
    assert expected[0] < 0


@pytest.mark.parametrize("seed", range(5))
def test_eta_pays_what_the_best_of_all_stopping_rules_pays(seed):
    rng = np.random.default_rng(seed)
    slots = 4
    outcomes, chances = rng.normal(0.05, 0.1, (slots, 2)), rng.dirichlet([2, 2], slots)
    mixtures = [Mixture(*slot, np.full(2, 1e-12)) for slot in zip(chances, outcomes, strict=True)]
    paths = list(product(range(2), repeat=slots))
    chance = np.array([chances[range(slots), path].prod() for path in paths])
    prices = np.array([outcomes[range(slots), path] for path in paths])

    # A rule says, for every history of prices before the last slot, whether to buy.
    histories = sorted({path[:seen] for path in paths for seen in range(1, slots)})
    rules = np.array(list(product([False, True], repeat=len(histories))))
    asked = [[histories.index(path[:seen]) for seen in range(1, slots)] for path in paths]
    buys = np.pad(rules[:, asked], ((0, 0), (0, 0), (0, 1)), constant_values=True)
    best = (prices[range(len(paths)), buys.argmax(axis=2)] @ chance).min()

    load = [OneShotLoad(1, 0, slots - 1)]
    paid = [purchases(load, path, mixtures) @ path for path in prices]
    assert paid @ chance == pytest.approx(best, abs=1e-9)


def test_each_load_is_bought_once_within_its_window():
    loads = [OneShotLoad(1, 0, 1), OneShotLoad(2, 1, 3), OneShotLoad(4, 3, 3)]
    bought = purchases(loads, np.array([0.9, 0.8, -0.1, 0.7]), [SPIKY] * 4)
    assert bought.tolist() == [0, 1, 2, 4]
