import numpy as np
import pandas as pd
import pytest

from seisvitals.pipeline.planning.layout import detect_layout, record_starts_ns, window_edges_ns

NS = 10**9


def pieces(starts_s, length_s, rate=500.0):
    starts = np.round(np.asarray(starts_s, float) * NS).astype(np.int64)
    columns = {"start_ns": starts, "end_ns": starts + round(length_s * NS)}
    return pd.DataFrame(columns | {"channel": "A", "rate": rate})


@pytest.mark.parametrize(
    ("starts_s", "length_s", "layout"),
    [
        ([0], 86_400, "continuous"),
        (range(0, 600, 2), 2, "continuous"),
        (range(0, 86_400, 3600), 600, "continuous"),
        (range(0, 3600, 10), 9, "continuous"),
        ([0], 60, "continuous"),
        ([0], 4, "triggered"),
        (range(0, 86_400, 5), 2, "triggered"),
        (range(0, 86_400, 900), 60, "triggered"),
    ],
)
def test_layouts(starts_s, length_s, layout):
    assert detect_layout(pieces(starts_s, length_s)) == layout


def test_overlapping_records_share_their_events_start():
    own, event = record_starts_ns(pieces([10, 11, 30], 2), np.array([0, 1, 1]))
    assert (own // NS).tolist() == [10, 11, 30]
    assert (event // NS).tolist() == [10, 10, 30]


@pytest.mark.parametrize("rate", [20, 500, 48_000])
@pytest.mark.parametrize(("first_s", "length_s"), [(-5, 90_000), (3607, 200)])
def test_windows_cover_the_data_and_stay_in_a_short_day(rate, first_s, length_s):
    end = 23 * 3600 * NS
    edges = window_edges_ns(pieces([first_s], length_s, rate), (0, end), "continuous", None)
    assert 0 <= edges[0] <= max(first_s, 0) * NS < edges[1]
    assert edges[-2] < min((first_s + length_s) * NS, end) <= edges[-1] <= end
    assert 0 < np.diff(edges).min() <= np.diff(edges).max() <= 4e6 / rate * NS
