import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from reviewer.features.trend_columns import covered_columns, reduce_to_columns

edges = st.builds(
    lambda start, step, count: start + step * np.arange(count + 1.0),
    st.integers(-10, 60),
    st.integers(1, 25),
    st.integers(1, 12),
)


@given(st.dictionaries(st.integers(0, 100), st.integers(0, 9) | st.just(np.nan)), edges)
def test_a_column_holds_the_peak_of_every_row_that_overlaps_it(rows, edges_s):
    onset_s = np.array(sorted(rows), float)
    values = np.array([rows[onset] for onset in sorted(rows)], float)
    expected = [
        np.fmax.reduce(values[(onset_s < right) & (onset_s + 5 > left)], initial=np.nan)
        for left, right in np.c_[edges_s[:-1], edges_s[1:]]
    ]
    np.testing.assert_array_equal(reduce_to_columns(np.fmax, values, onset_s, 5, edges_s), expected)


@given(st.lists(st.tuples(st.integers(0, 100), st.integers(0, 30))), edges)
def test_a_span_marks_every_column_that_it_touches_even_without_a_duration(spans, edges_s):
    from_s, length_s = np.array(spans, float).reshape(-1, 2).T
    expected = [
        ((from_s < right) & (from_s + np.maximum(length_s, 0.5) > left)).any()
        for left, right in np.c_[edges_s[:-1], edges_s[1:]]
    ]
    assert covered_columns(from_s, from_s + length_s, edges_s).tolist() == expected
