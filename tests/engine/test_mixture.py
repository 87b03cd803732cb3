import numpy as np
import pytest
from scipy.integrate import quad
from sklearn.mixture import GaussianMixture

from custom_components.dynamic_storage.engine.files.reader import read_records
from custom_components.dynamic_storage.engine.mixture import (
    Mixture,
    fit_mixture,
    select_mixture,
    typical_spread,
)

MONTH = 28 * 24
# In log-likelihood per price. Real prices have several local optima, and either fit may find the
# better one, so they are also held to the tight tolerance on average.
TOLERANCE = 0.002
REAL_TOLERANCE = 0.03

TRUE = {
    "calm": ([1], [0.2], [0.03]),
    "day and night": ([0.6, 0.4], [0.1, 0.25], [0.02, 0.04]),
    "heavy tails": ([0.8, 0.2], [0.1, 0.1], [0.01, 0.1]),
    "negative and spiky": ([0.2, 0.75, 0.05], [-0.05, 0.1, 1.5], [0.03, 0.02, 0.4]),
    "four rates": ([0.25] * 4, [0.1, 0.2, 0.3, 0.45], [0.01, 0.015, 0.01, 0.02]),
}


def true_mixture(name):
    return Mixture(*np.array(TRUE[name], float))


def month_of(name, seed=0):
    return true_mixture(name).sample(np.random.default_rng(seed), MONTH)


def reference_fit(prices, components):
    """Fit with scikit-learn, from three starts and with the same floor under the variance."""
    floor = (0.01 * typical_spread(prices)) ** 2
    reference = GaussianMixture(components, n_init=3, random_state=0, reg_covar=floor, tol=2e-4)
    return reference.fit(prices[:, None])


def lead_over_reference(prices, components):
    ours = fit_mixture(prices, components).log_likelihood(prices) / len(prices)
    return ours - reference_fit(prices, components).score(prices[:, None])


@pytest.mark.parametrize("name", TRUE)
def test_the_fit_is_as_likely_as_scikit_learns(name):
    assert abs(lead_over_reference(month_of(name), len(TRUE[name][0]))) < TOLERANCE


@pytest.mark.parametrize("name", ["pjm_2019", "alberta_2024", "sydney_2024"])
def test_the_fit_of_real_prices_is_as_likely_as_scikit_learns(real_data, name):
    prices = read_records(real_data / f"{name}.csv").price
    leads = [
        lead_over_reference(prices[month * MONTH : (month + 1) * MONTH], components)
        for month in (3, 7)
        for components in (2, 3, 4, 5)
    ]
    assert min(leads) > -REAL_TOLERANCE
    assert np.mean(leads) > -TOLERANCE


def test_likelihood_and_bic_are_what_scikit_learn_computes():
    prices = month_of("negative and spiky")
    reference = reference_fit(prices, 3)
    same = Mixture(
        reference.weights_, reference.means_.ravel(), np.sqrt(reference.covariances_.ravel())
    )
    assert np.log(same.pdf(prices)) == pytest.approx(reference.score_samples(prices[:, None]))
    assert same.bic(prices) == pytest.approx(reference.bic(prices[:, None]))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", TRUE)
def test_bic_picks_the_true_number_of_components(name, seed):
    assert len(select_mixture(month_of(name, seed)).weights) == len(TRUE[name][0])


def test_the_fit_depends_on_the_prices_alone_not_on_their_order():
    prices = month_of("negative and spiky")
    first, *others = (vars(select_mixture(order)) for order in (prices, prices, prices[::-1]))
    for other in others:
        np.testing.assert_equal(other, first)


@pytest.mark.parametrize(("factor", "fee"), [(1000, 0), (1e-3, 0), (1, 500)])
def test_the_fit_follows_the_unit_and_the_fee(factor, fee):
    prices = month_of("day and night")
    plain, scaled = select_mixture(prices), select_mixture(prices * factor + fee)
    assert scaled.weights == pytest.approx(plain.weights)
    assert (scaled.means - fee) / factor == pytest.approx(plain.means)
    assert scaled.deviations / factor == pytest.approx(plain.deviations)


AWKWARD = {
    "constant": np.full(MONTH, 0.3),
    "all zero": np.zeros(MONTH),
    "two rates": np.tile([0.1, 0.1, 0.3], 224),
    "capped": month_of("day and night").clip(max=0.24),
    "mostly at the cap": month_of("calm").clip(max=0.16),
    "one spike": np.append(month_of("calm"), 17.5),
    "constant but for a spike": np.append(np.full(MONTH, 0.3), 17.5),
    "spikes both ways": np.append(month_of("calm"), [-1, 5, 17.5]),
    "one price": np.array([-0.02]),
    "two prices": np.array([0.1, 0.4]),
    "a week of one hour": month_of("day and night")[:7],
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_prices_give_the_thresholds_that_the_prices_themselves_give(name):
    prices = AWKWARD[name]
    mixture = select_mixture(prices)
    assert mixture.weights.sum() == pytest.approx(1)
    assert (mixture.deviations > 0).all()
    assert np.isfinite(mixture.bic(prices))
    assert mixture.mean == pytest.approx(prices.mean(), abs=1e-9)
    thresholds = np.quantile(prices, [0.1, 0.5, 0.9])
    counted = np.minimum(prices[:, None], thresholds).mean(axis=0)
    # A handful of prices pins a threshold down only roughly.
    slack = 0.2 * prices.std() if len(prices) < 10 else 0.002
    assert mixture.expected_min(thresholds) == pytest.approx(counted, abs=slack + 1e-6)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["constant", "two rates", "two prices"])
def test_components_to_spare_do_no_harm(name):
    mixture = fit_mixture(AWKWARD[name], 5)
    assert mixture.mean == pytest.approx(AWKWARD[name].mean())
    assert np.isfinite(mixture.log_likelihood(AWKWARD[name]))


@pytest.mark.parametrize("prices", [[], [0.1, np.nan], [np.inf]])
def test_prices_that_are_missing_are_refused(prices):
    with pytest.raises(ValueError, match="at least one value"):
        select_mixture(prices)


def test_levels_have_the_means_that_quadrature_gives():
    mixture, chances = true_mixture("negative and spiky"), np.array([0.1, 0.5, 0.37, 0.03])
    cuts = mixture.quantiles(chances.cumsum()[:-1])
    assert mixture.cdf(cuts) == pytest.approx(chances.cumsum()[:-1], abs=1e-4)
    bounds = zip([-1, *cuts], [*cuts, 6], strict=True)
    totals = [quad(lambda price: price * mixture.pdf(price), *level)[0] for level in bounds]
    assert mixture.level_means(chances) == pytest.approx(totals / chances, rel=1e-3)
