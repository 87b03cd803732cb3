import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from custom_components.dynamic_storage.engine.backtest import Trace
from custom_components.dynamic_storage.engine.battery import Battery
from custom_components.dynamic_storage.engine.inputs import Settings
from custom_components.dynamic_storage.engine.ledger import Account, Ledger, Use, refund_energy_left
from custom_components.dynamic_storage.engine.records import Records

SETTINGS = Settings(Battery(10))
amounts = st.integers(-500, 500).map(lambda hundredths: hundredths / 100)


@given(st.lists(st.tuples(amounts, amounts), max_size=20), amounts)
def test_once_the_levels_agree_the_saving_is_the_difference_in_cost(bookings, last_cost):
    account = Account()
    for cost, stored_kwh in bookings:
        account = account.booked(cost, stored_kwh)
    account = account.booked(last_cost, -account.extra_kwh)
    assert account.saved == pytest.approx(-last_cost - sum(cost for cost, _ in bookings), abs=1e-9)


def test_energy_bought_at_two_prices_is_used_at_their_mean():
    account = Account().booked(0.1, 1).booked(0.3, 1)
    assert account.saved == 0
    assert account.booked(-0.5, -1).saved == pytest.approx(0.3)


def test_a_settled_slot_keeps_its_price():
    ledger = Ledger(Account())
    ledger.add(Use(drawn_kwh=1), Use(drawn_kwh=2), hours=1)
    for price in (0.2, 0.3):
        ledger.reprice(SETTINGS, price, 0)
    ledger.settle()
    ledger.reprice(SETTINGS, 0.9, 0)
    assert ledger.account.saved == pytest.approx(0.3)


@pytest.mark.parametrize(("last_level", "bill"), [(0, 0.5), (1, 0.9), (2, 1.3)])
def test_a_replay_does_not_pay_for_the_energy_that_it_leaves_in_store(last_level, bill):
    """A house needs 3 kWh at 0.50, of which 2 were bought ahead at 0.10."""
    edges, price, load = np.arange(3) * 3600, np.array([0.1, 0.5]), np.array([0.0, 3.0])
    nothing = np.zeros(2)
    records = Records(edges[:-1], edges[1:], price, nothing, load, nothing, nothing, SETTINGS.clock)
    drawn = np.array([2.0, 1 + last_level])
    trace = Trace(records, (), np.array([2.0, last_level]), drawn, drawn * price, 0)
    assert refund_energy_left(trace, SETTINGS).bill == pytest.approx(0.2 + bill)
