import math
from itertools import pairwise

import pytest

from custom_components.dynamic_storage.prices.rows import (
    from_spans,
    from_starts,
    instant,
    number,
    slot_length,
)

from .common import HOUR, MIDNIGHT


@pytest.mark.parametrize(
    ("starts", "lengths"),
    [
        ([], []),
        ([0], [60]),
        ([0, 15], [15, 15]),
        ([0, 180], [60, 60]),
        ([0, 15, 45, 60, 75], [15] * 5),
        ([0, 30, 60, 75, 90, 105, 120, 180], [15] * 8),
        ([0, 15, 30, 45, 75, 105, 120, 135, 150], [15] * 9),
        ([0, 60, 120, 180, 240, 255, 270, 285, 300], [60] * 4 + [15] * 5),
        ([0, 15, 30, 45, 60, 120, 180, 240, 300], [15] * 4 + [60] * 5),
    ],
)
def test_a_slots_length_follows_its_neighbours_and_spans_no_gap(starts, lengths):
    series = from_starts((MIDNIGHT + 60 * minute, 1) for minute in reversed(starts))
    assert ((series.end - series.start) // 60).tolist() == lengths


@pytest.mark.parametrize(("late", "early"), [(1, 0), (0, 1), (0, 0.001), (1, -1)])
def test_ragged_edges_leave_no_hole_and_no_overlap(late, early):
    starts = range(MIDNIGHT, MIDNIGHT + 3 * HOUR, HOUR)
    series = from_spans((start + late, start + HOUR - early, 0) for start in starts)
    assert series.start.tolist() == list(starts)
    assert series.end.tolist() == [start + HOUR for start in starts]


def test_rows_from_no_real_time_are_dropped():
    assert len(from_spans([(1e30, 2e30, 1), (-5, HOUR, 1), (math.nan, MIDNIGHT, 1)])) == 0
    assert len(from_starts([(1e30, 1), (math.nan, 1)])) == 0


@pytest.mark.parametrize("value", [None, "", "n/a", True, "inf", [1], 10**400])
def test_what_is_neither_number_nor_time_is_missing(value):
    assert math.isnan(number(value))
    assert math.isnan(instant(value))


@pytest.mark.parametrize(
    ("zone", "edges", "minutes"),
    [
        ("Europe/London", [0, 4, 7, 13, 16, 19, 24], 60),
        ("Europe/London", [0, 5.5, 24], 30),
        ("Europe/London", [0, 7, 16, 16.5, 19, 24], 30),
        ("Europe/London", [0, 6.75, 22, 24], 15),
        ("Europe/London", [0.5, 1.5, 2.5, 3.5, 4.5], 30),
        ("Australia/Adelaide", [0.5, 1.5, 2.5, 3.5, 4.5], 60),
        ("Europe/London", [0, 1, 2, 3.25, 4, 5, 6], 60),
        ("Europe/London", [hour + 1 / 12 for hour in range(6)], 60),
    ],
)
async def test_slots_fit_a_tariffs_periods_but_not_a_late_sensors(hass, zone, edges, minutes):
    await hass.config.async_set_time_zone(zone)
    spans = pairwise(MIDNIGHT + hours * HOUR for hours in edges)
    price = from_spans((start, end, row) for row, (start, end) in enumerate(spans))
    assert slot_length(price, MIDNIGHT + HOUR) == 60 * minutes
