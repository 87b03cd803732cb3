"""Step functions of time."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from custom_components.dynamic_storage.engine.series import Series

rows = st.lists(
    st.tuples(st.integers(0, 40), st.integers(0, 8), st.integers(-5, 5)).map(
        lambda row: (row[0], row[0] + row[1], row[2])
    ),
    max_size=8,
)


def test_rows_are_sorted_and_cleaned():
    series = Series.from_rows([(20, 30, 1), (0, 25, 2), (20, 30, 3), (30, 40, np.nan), (50, 50, 4)])
    assert series.as_dict() == {"start": [0, 20], "seconds": [20, 10], "value": [2, 3]}


@given(rows, rows)
def test_the_newer_value_counts_where_series_overlap(old, new):
    older, newer = Series.from_rows(old), Series.from_rows(new)
    merged = older.merged(newer)
    assert (merged.start[1:] >= merged.end[:-1]).all()
    for second in range(50):
        expected = older.at(second) if newer.at(second) is None else newer.at(second)
        assert merged.at(second) == expected


@given(rows)
def test_means_weigh_by_time_and_need_half_of_it(given_rows):
    series = Series.from_rows(given_rows)
    for start, mean in zip(range(0, 50, 10), series.means(np.arange(0, 51, 10)), strict=True):
        known = [v for second in range(start, start + 10) if (v := series.at(second)) is not None]
        assert mean == pytest.approx(np.mean(known) if len(known) >= 5 else np.nan, nan_ok=True)


@given(rows)
def test_a_series_survives_json(given_rows):
    stored = Series.from_rows(given_rows).as_dict()
    assert Series.from_dict(json.loads(json.dumps(stored))).as_dict() == stored


def test_a_damaged_series_is_refused():
    with pytest.raises(ValueError, match="shorter"):
        Series.from_dict({"start": [0, 1], "seconds": [1, 1], "value": [1]})
