import math

import pytest

from custom_components.dynamic_storage.prices.rows import from_spans, from_starts, instant, number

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
