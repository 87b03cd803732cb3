import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from custom_components.dynamic_storage.engine.battery import Battery, Grid
from custom_components.dynamic_storage.engine.hindsight.optimum import optimise
from custom_components.dynamic_storage.engine.paper.decomposition import OneShotLoad, decompose
from custom_components.dynamic_storage.engine.paper.eta import offline_cost

from ..made_up import records_of

demands = st.lists(st.integers(0, 30), min_size=1, max_size=30).map(lambda d: np.array(d) / 10)


def test_the_papers_example_has_four_loads():
    # D(t1) = 2 < B = 3 < D(t2) - D(t1) = 5, with t0 = 0, t1 = 2 and t2 = 4.
    assert decompose(np.array([0, 0, 2, 0, 5.0]), 3) == [
        OneShotLoad(2, 0, 2),
        OneShotLoad(1, 0, 4),
        OneShotLoad(2, 2, 4),
        OneShotLoad(2, 4, 4),
    ]


def test_without_storage_each_load_is_bought_when_it_is_due():
    assert decompose(np.array([1, 0, 2.0]), 0) == [OneShotLoad(1, 0, 0), OneShotLoad(2, 2, 2)]


def test_rounding_errors_leave_no_slivers():
    loads = decompose(np.full(1000, 0.1), 0.3)
    assert [load.energy_kwh for load in loads] == pytest.approx([0.1] * 1000)


@given(demands, st.integers(0, 50))
def test_the_loads_meet_each_deadline_and_never_overfill_the_storage(demand, tenths):
    loads = decompose(demand, tenths / 10)
    due, earliest = np.zeros((2, len(demand)))
    for load in loads:
        due[load.last_slot] += load.energy_kwh
        earliest[load.first_slot] += load.energy_kwh
    assert due == pytest.approx(demand)
    assert (np.cumsum(earliest - demand) <= tenths / 10 + 1e-9).all()
    assert len(loads) <= 2 * len(demand)


@given(demands, st.integers(1, 50), st.integers(0, 1000))
def test_lemma_1_the_loads_with_hindsight_cost_what_the_linear_program_does(demand, tenths, seed):
    prices = np.random.default_rng(seed).normal(0.1, 0.1, len(demand))
    best = optimise(records_of(prices, demand), Battery(tenths / 10), Grid())
    # Only the program may end with energy in store, which pays where prices are negative.
    spare = decompose(np.append(demand, tenths / 10), tenths / 10)
    assert offline_cost(spare, np.append(prices, 0)) == pytest.approx(best.bill, abs=1e-7)
    positive = optimise(records_of(abs(prices), demand), Battery(tenths / 10), Grid())
    cost = offline_cost(decompose(demand, tenths / 10), abs(prices))
    assert cost == pytest.approx(positive.bill, abs=1e-7)


@pytest.mark.parametrize(("demand", "capacity"), [([-1.0], 1), ([np.nan], 1), ([1.0], -1)])
def test_impossible_input_is_refused(demand, capacity):
    with pytest.raises(ValueError, match="0 or more"):
        decompose(np.array(demand), capacity)
