import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from custom_components.dynamic_storage.engine.series import Series
from custom_components.dynamic_storage.support.packing import packed, unpacked

ROW = st.tuples(st.integers(0, 30), st.integers(1, 3), st.floats(-1e6, 1e6))


@given(st.lists(ROW))
def test_a_series_comes_back_exactly(rows):
    series = Series.from_rows((300 * at, 300 * (at + slots), value) for at, slots, value in rows)
    assert unpacked(json.loads(json.dumps(packed(series)))).as_dict() == series.as_dict()


def test_adjoining_rows_of_one_length_share_an_item():
    series = Series.from_rows([(0, 300, 0.25), (300, 600, -0.1), (900, 1200, 0)])
    assert packed(series) == [
        {"start": 0, "seconds": 300, "values": "0.25 -0.1"},
        {"start": 900, "seconds": 300, "values": "0.0"},
    ]


@pytest.mark.parametrize("damage", [{"values": "1 x"}, {"values": 7}, {"start": None}])
def test_damage_is_refused(damage):
    with pytest.raises((TypeError, ValueError)):
        unpacked([{"start": 0, "seconds": 300, "values": "1"} | damage])
