"""How a forecast's errors hang together."""

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.forecast.persistence import Persistence
from custom_components.dynamic_storage.engine.series import HOUR


def test_the_chain_of_a_market_with_one_memory_is_exact():
    memory, leads = 0.9, np.arange(1, 37)
    persistence = Persistence(HOUR, memory ** np.arange(168), in_spells=True)
    expected = persistence.expect(np.arange(-47, 1) * HOUR, np.ones(48), leads * HOUR)
    deviation = np.sqrt(1 - memory ** (2 * leads))
    assert expected.mean == pytest.approx(memory**leads)
    assert expected.deviation == pytest.approx(deviation)
    assert expected.correlation[1:] == pytest.approx(memory * deviation[:-1] / deviation[1:])
