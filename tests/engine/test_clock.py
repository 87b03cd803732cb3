"""Local time from a table of offsets."""

from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from custom_components.dynamic_storage.engine.clock import Clock
from custom_components.dynamic_storage.engine.series import DAY, HOUR

from .made_up import NEW_YEAR


@pytest.mark.parametrize("name", ["Europe/Berlin", "Australia/Lord_Howe", "Asia/Kathmandu"])
def test_it_agrees_with_the_time_zone_all_year(name):
    zone, instants = ZoneInfo(name), np.arange(NEW_YEAR, NEW_YEAR + 365 * DAY, 1800)
    clock = Clock.from_zone(zone, instants[0], instants[-1])
    offsets = [datetime.fromtimestamp(t, zone).utcoffset().total_seconds() for t in instants]
    assert (clock.local(instants) - instants).tolist() == offsets
    assert [clock.offset_at(instant) for instant in instants.tolist()] == offsets


def test_hours_start_on_the_local_clock():
    clock = Clock.from_zone(ZoneInfo("Australia/Adelaide"), NEW_YEAR, NEW_YEAR + DAY)
    start = clock.floor(NEW_YEAR + 600, HOUR)
    assert clock.as_datetime(start).isoformat() == "2026-01-01T10:00:00+10:30"
