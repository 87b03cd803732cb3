"""In the paper's setting, the product's planner is decomposition and ETA."""

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.backtest import backtest
from custom_components.dynamic_storage.engine.battery import Battery
from custom_components.dynamic_storage.engine.inputs import Settings, Strategy
from custom_components.dynamic_storage.engine.mixture import Mixture, select_mixture
from custom_components.dynamic_storage.engine.paper.decomposition import decompose
from custom_components.dynamic_storage.engine.paper.eta import purchases

from ..made_up import records_of

TRAINING_DAYS = 21
# The planner cuts each mixture into levels, so a price this near a threshold may go either way.
TIE = 1e-4
HOURS = np.arange(24)
FREE = Mixture(np.ones(1), np.zeros(1), np.full(1, 1e-12))


def made_up_prices(rng):
    """A training window and one day more, with a dear evening, spikes and negative prices."""
    shape = TRAINING_DAYS + 1, 24
    prices = 0.06 + 0.04 * np.sin((HOURS - 12) * np.pi / 12) + rng.normal(0, 0.04, shape)
    return prices + rng.exponential(0.2, shape) * (rng.random(shape) < 0.05)


def literal_distributions(strategy, days):
    """Return each hour's mixture, as Section III-E and Algorithm 2 group the hours."""
    groups = {
        Strategy.DETA: np.zeros(24),
        Strategy.DETA_P: HOURS,
        Strategy.DETA_I: days.mean(axis=0) > days.mean(),
    }[strategy]
    fits = {group: select_mixture(days[:, groups == group]) for group in set(groups)}
    return [fits[group] for group in groups]


def planner_buys(strategy, days, load, capacity):
    records = records_of(days.ravel(), np.tile(load, len(days)))
    settings = Settings(Battery(capacity), strategy=strategy, training_days=TRAINING_DAYS)
    start = records.start[24 * TRAINING_DAYS]
    return backtest(records, settings, start=start, known_load=True).grid_kwh


def eta_buys(distributions, prices, load, capacity):
    # The planner may end with energy in store, which pays at negative prices. To ETA that is one
    # more load after the end, when energy is free.
    loads = decompose(np.append(load, capacity), capacity)
    return purchases(loads, np.append(prices, 0), [*distributions, FREE])[:-1]


@pytest.mark.parametrize("strategy", [Strategy.DETA, Strategy.DETA_P, Strategy.DETA_I])
@pytest.mark.parametrize("capacity", [1, 2, 5, 10])
def test_it_buys_what_eta_buys_in_every_slot(strategy, capacity):
    rng = np.random.default_rng(capacity)
    days, load = made_up_prices(rng), rng.integers(0, 15, 24) / 10
    distributions = literal_distributions(strategy, days[:-1])
    earliest, latest = (
        eta_buys(distributions, days[-1] + shift, load, capacity).cumsum() for shift in (-TIE, TIE)
    )
    planned = planner_buys(strategy, days, load, capacity).cumsum()
    assert planned == pytest.approx(planned.clip(latest, earliest), abs=1e-6)
    assert (earliest - latest).mean() < capacity / 20, "too many ties to show anything"
    assert (planned - load.cumsum()).max() > capacity / 2, "the battery was hardly used"


@pytest.mark.parametrize("seed", range(4))
def test_loads_that_fall_between_the_curves_cells_save_nearly_the_same(seed):
    rng = np.random.default_rng(seed)
    days, load = made_up_prices(rng), rng.gamma(2, 0.4, 24)
    planned = planner_buys(Strategy.DETA_I, days, load, 3.3)
    literal = eta_buys(literal_distributions(Strategy.DETA_I, days[:-1]), days[-1], load, 3.3)
    assert (load - planned) @ days[-1] == pytest.approx((load - literal) @ days[-1], rel=0.02)
