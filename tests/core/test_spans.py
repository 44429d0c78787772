from unittest.mock import patch

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from seisvitals._core import spans as sp

pairs = st.lists(st.tuples(st.integers(0, 40), st.integers(0, 40)), max_size=6)


def moments(spans):
    return {time for start, end in spans for time in range(start, end)}


@given(pairs, pairs, pairs)
def test_spans_behave_as_sets_of_moments(first, second, third):
    a, b, c = sp.union(first), sp.union(second), sp.union(third)
    x, y, z = moments(first), moments(second), moments(third)
    assert (np.diff(a.ravel()) > 0).all()
    assert moments(sp.union(a, b)) == x | y
    assert moments(sp.intersection(a, b)) == x & y
    assert moments(sp.difference(a, b)) == x - y
    assert moments(sp.shared_by([a, b, c], 2)) == (x & y) | (y & z) | (x & z)
    assert set(np.flatnonzero(sp.contains(a, np.arange(41)))) == x


@given(pairs, pairs, st.integers(0, 5))
def test_a_union_in_parts_is_the_same(first, second, bridging_ns):
    whole = sp.union(first, second, bridging_ns=bridging_ns)
    with patch.object(sp, "_AT_ONCE", 3):
        assert sp.union(first, second, bridging_ns=bridging_ns).tolist() == whole.tolist()
