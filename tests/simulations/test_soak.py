"""Days in which everything fails now and then, across a clock change, for each way of driving."""

import numpy as np
import pytest

from .markets import Market
from .soak import SOAKED_WAYS, Soak
from .troubles import TROUBLES

DAYS = 3


@pytest.mark.parametrize(("seed", "way"), list(enumerate(SOAKED_WAYS)))
async def test_days_of_trouble(home, hass_storage, no_outlook, caplog, seed, way):
    soak = Soak(home, hass_storage, Market.made_up(seed, DAYS), way, seed)
    await soak.async_start()
    await soak.async_run(minutes=10)
    resources = soak.resources()
    for _ in range(DAYS):
        await soak.async_day(troubled=True)

    assert set(soak.met) == TROUBLES.keys()
    findings = soak.judge.unsafe + soak.judge.false_notices
    assert not findings, "\n".join(findings)
    assert (home.status, "Traceback" in caplog.text) == ("controlling", False)
    assert 4 <= np.mean(soak.daily_commands) <= 60
    for name, count in soak.resources().items():
        assert count <= resources[name] + 2 * (name == "timers"), name
    for series in soak.history(home.now):
        assert np.isfinite(series).mean() > 0.95
