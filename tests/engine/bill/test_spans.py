import numpy as np

from custom_components.dynamic_storage.engine.bill.spans import Spans
from custom_components.dynamic_storage.engine.series import Series


def series(*rows):
    return Series.from_rows(rows)


def listed(rows):
    return list(zip(rows.start.tolist(), rows.end.tolist(), rows.value.tolist(), strict=True))


SPANS = Spans(fixed=series((5, 10, 0)), added=series((10, 35, 2)))


def test_spans_replace_or_add_and_leave_gaps_alone():
    price = series((0, 20, 1), (30, 40, 3))
    assert listed(SPANS.applied(price)) == [
        (0, 5, 1),
        (5, 10, 0),
        (10, 20, 3),
        (30, 35, 5),
        (35, 40, 3),
    ]
    assert Spans().applied(price) is price


def test_a_step_gets_the_share_of_a_span_that_lies_in_it_at_each_level():
    levels = np.array([[1.0, 5.0]] * 3)
    assert SPANS.over(np.array([0, 20, 40, 60]), levels).tolist() == [
        [1.75, 4.75],
        [2.5, 6.5],
        [1, 5],
    ]


def test_a_newer_span_counts_alone_and_a_period_can_be_cut_out():
    both = SPANS.merged(Spans(fixed=series((20, 25, 7)), added=series((8, 12, 1))))
    assert listed(both.fixed) == [(5, 8, 0), (20, 25, 7)]
    assert listed(both.added) == [(8, 12, 1), (12, 20, 2), (25, 35, 2)]
    rest = both.without(6, 30)
    assert (listed(rest.fixed), listed(rest.added)) == ([(5, 6, 0)], [(30, 35, 2)])
