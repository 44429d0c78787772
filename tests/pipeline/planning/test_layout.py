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


def network(starts_s, length_s, sensors=8):
    return pd.concat([pieces(starts_s, length_s).assign(channel=k) for k in range(sensors)])


@pytest.mark.parametrize(
    ("starts_s", "length_s", "layout"),
    [
        ([2, 60, 128], 30, "triggered"),
        ([0, 50], 30, "triggered"),
        ([3600, 7200], 150, "triggered"),
        ([1234, 20_011, 70_007], 400, "triggered"),
        ([1234], 100, "triggered"),
        ([1200], 100, "continuous"),
        ([1234], 230, "continuous"),
        ([0, 1517], 300, "continuous"),
        ([1234, 20_011], 900, "continuous"),
    ],
)
def test_event_cuts_and_excerpts(starts_s, length_s, layout):
    assert detect_layout(network(starts_s, length_s)) == layout


def test_one_cut_with_uneven_edges():
    cuts = [pieces([1234 - 4 * k], 150 + 9 * k).assign(channel=k) for k in range(8)]
    assert detect_layout(pd.concat(cuts)) == "triggered"


def test_a_short_excerpt_stays_continuous_with_an_outage_or_a_wrong_clock():
    assert detect_layout(pd.concat([network([0], 50), network([80], 70)])) == "continuous"
    late = pieces([3600], 150).assign(channel=99)
    assert detect_layout(pd.concat([network([0], 150), late])) == "continuous"


def test_gaps_of_each_sensor_by_itself_are_no_cuts():
    gappy = [pieces(range(37 * k, 86_400, 300), 120).assign(channel=k) for k in range(8)]
    assert detect_layout(pd.concat(gappy)) == "continuous"


@pytest.mark.parametrize("length_s", [7200, 86_400])
@pytest.mark.parametrize("record_s", [2, 120])
def test_a_few_long_records_leave_a_day_triggered(record_s, length_s):
    long = network([0], length_s, sensors=3)
    assert detect_layout(pd.concat([network(range(7, 86_400, 2900), record_s), long])) == (
        "triggered"
    )


def test_a_few_triggered_sensors_leave_a_day_continuous():
    short = network(range(7, 86_400, 20), 2, sensors=12)
    day = pd.concat([network([0], 86_400), short[short["channel"] >= 8]])
    assert detect_layout(day) == "continuous"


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
