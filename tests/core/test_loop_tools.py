import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from seisvitals._core._loop_tools import at_rank, first_at_least

VALUES = st.floats(allow_nan=False) | st.sampled_from([0.0, 1.0, 2.0])


@given(st.lists(VALUES, min_size=1, max_size=60))
def test_each_rank_is_that_of_the_sorted_values(values):
    reordered = np.array(values)
    for rank, expected in enumerate(sorted(values)):
        assert at_rank(np.array(values), rank) == at_rank(reordered, rank) == expected


@given(st.lists(st.sampled_from([np.nan, 1.0, 2.0, 3.0]), min_size=1))
def test_nan_does_not_lead_the_search_outside_the_values(values):
    padded = np.array([-9.0, *values, 9.0])
    at_rank(padded[1:-1], len(values) // 2)
    np.testing.assert_array_equal(np.sort(padded[1:-1]), np.sort(values))


@given(st.lists(VALUES), VALUES)
def test_the_search_is_numpys(values, value):
    rising = np.sort(np.array(values, float))
    assert first_at_least(rising, value) == np.searchsorted(rising, value)
