"""Settings that make no sense are refused, with the cause."""

import math

import pytest

from custom_components.dynamic_storage.engine.battery import Battery, Grid, Mode
from custom_components.dynamic_storage.engine.inputs import Settings


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Battery(math.nan), "capacity"),
        (lambda: Battery(10, reserve_kwh=6, ceiling_kwh=5), "reserve"),
        (lambda: Battery(10, charge_kw=0), "power"),
        (lambda: Battery(10, efficiency=90), "efficiency"),
        (lambda: Battery(10, wear_cost=-1), "wear"),
        (lambda: Battery(10, modes=frozenset({Mode.CHARGE})), "normal"),
        (lambda: Grid(import_limit_kw=0), "import limit"),
        (lambda: Settings(Battery(10), slot_seconds=600), "slots"),
        (lambda: Settings(Battery(10), training_days=0), "training"),
        (lambda: Settings(Battery(10), peak_percentile=101), "percentile"),
    ],
)
def test_nonsense_is_refused(build, cause):
    with pytest.raises(ValueError, match=cause):
        build()
