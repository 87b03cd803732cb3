"""What is learnt of each battery carries over to the pool."""

import pytest

from custom_components.dynamic_storage.devices.battery.split import pooled
from custom_components.dynamic_storage.engine.battery import Battery


def test_capacity_and_taper_add_up():
    aged = Battery(10, charge_kw=5, usable_share=0.7, taper=((8, 2), (9, 0)))
    pool = pooled([aged, Battery(5, charge_kw=3)])
    assert pool.usable_share == pytest.approx(0.8)
    assert pool.taper == ((12, 5), (13.5, 3), (14, 0))


def test_batteries_without_a_taper_pool_to_one_without():
    assert pooled([Battery(10), Battery(5)]).taper == ()
