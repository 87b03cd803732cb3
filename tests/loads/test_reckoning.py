import math

import pytest

from custom_components.dynamic_storage.devices.loads.reckoning import Reckoning


@pytest.mark.parametrize(("every", "step"), [(2, 0.5), (10, 0.01), (1, 1)])
@pytest.mark.parametrize("reads", [0.9, 1, 1.15])
def test_it_is_closer_than_the_meter_and_hardly_ahead_of_the_truth(every, step, reads):
    """A minute brings 0.16 kWh. The power sensor `reads` so much of it."""
    reckoning, shown, errors, lags = Reckoning(), 0.0, [], []
    for minute in range(1, 180):
        true, before = 0.16 * minute, shown
        if minute % every == 0:
            shown = math.floor(true / step) * step
        reckoning.add(0.16 * reads, shown - before, 60)
        errors.append(true - shown - reckoning.kwh)
        lags.append(true - shown)
    assert min(errors) > -0.2 * (reads > 1) - 1e-9
    assert sum(errors[30:]) < sum(lags[30:]) / 2
