import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seisvitals.health.reliability.failures import clean_share, failure_intervals, unclean_spans
from seisvitals.health.reliability.weibull import clean_chance, fit_weibull, survival

DAY = [[0.0, 86400.0]]
HALF_HOUR = 1800.0


def test_an_interval_across_an_outage_is_censored_at_its_start():
    spans = [[0, 100], [200, 300], [400, 500], [600, 700]]
    intervals, censored = failure_intervals([450, 10, 70, 30, 420], spans)
    assert intervals.tolist() == [20, 40, 30]
    assert censored.tolist() == [30]


def test_touching_spans_have_no_outage():
    intervals, censored = failure_intervals([90, 110], [[0, 100], [100, 100], [100, 200]])
    assert (intervals.tolist(), censored.tolist()) == ([20], [])


def test_failures_outside_the_spans_are_ignored_and_simultaneous_ones_kept():
    intervals, censored = failure_intervals([-5, 0, 40, 40, 100, 150], [[0, 100]])
    assert (intervals.tolist(), censored.tolist()) == ([40, 0], [])


@pytest.mark.parametrize(("times", "spans"), [([], DAY), ([5], DAY), ([5, 6], [])])
def test_fewer_than_two_failures_give_no_interval(times, spans):
    assert [part.size for part in failure_intervals(times, spans)] == [0, 0]


def test_an_outage_is_not_a_long_clean_spell():
    times = np.cumsum(np.random.default_rng(1).exponential(120, 800))
    spans = [[0, 20_000], [60_000, 86_400]]
    seen = times[(times < 20_000) | ((times >= 60_000) & (times < 86_400))]
    fit = fit_weibull(*failure_intervals(seen, spans))
    naive = fit_weibull(np.diff(seen))
    assert fit.shape_low < 1 < fit.shape_high
    assert naive.shape_high < 0.8


def test_a_short_burst_is_better_than_failures_all_day():
    generator = np.random.default_rng(0)
    burst = 40_000 + generator.uniform(0, 300, 60)
    burst_fit = fit_weibull(*failure_intervals(burst, DAY))
    assert survival(HALF_HOUR, burst_fit.shape, burst_fit.scale) < 1e-6
    assert clean_share(burst, DAY, HALF_HOUR) == pytest.approx(0.98, abs=0.005)

    spread = [clean_share(generator.uniform(0, 86400, 60), DAY, HALF_HOUR) for _ in range(300)]
    assert np.mean(spread) == pytest.approx((1 - HALF_HOUR / 86400) ** 60, abs=0.005)


def test_an_axis_with_too_few_failures_to_fit_still_has_a_share():
    times = [10_000, 50_000]
    assert fit_weibull(*failure_intervals(times, DAY)) is None
    assert clean_share(times, DAY, HALF_HOUR) == pytest.approx(1 - 2 / 48)
    assert clean_share([], DAY, HALF_HOUR) == 1


def test_the_share_of_a_long_weibull_record_is_the_clean_chance():
    times = np.cumsum(900 * np.random.default_rng(2).weibull(0.687, 100_000))
    share = clean_share(times, [[0, times[-1]]], HALF_HOUR)
    assert share == pytest.approx(clean_chance(HALF_HOUR, 0.687, 900), abs=0.005)


@pytest.mark.parametrize("time", [0, 1, 1800, 43_200, 86_399])
def test_a_failure_costs_the_same_at_any_time_of_day(time):
    assert clean_share([time], DAY, HALF_HOUR) == pytest.approx(1 - 1 / 48)


@pytest.mark.parametrize(("times", "spans"), [([], [[0, 1799]]), ([5], [[0, 1799]]), ([], [])])
def test_less_observed_time_than_the_horizon_has_no_share(times, spans):
    assert np.isnan(clean_share(times, spans, HALF_HOUR))


def test_unclean_spans_are_joined_merged_and_wrapped():
    spans = [[1000, 1100], [2000, 2100]]
    assert unclean_spans([1004, 2005, 2010], spans, 10).tolist() == [[0, 4], [95, 110], [194, 200]]
    assert unclean_spans([1004], spans, 500).tolist() == [[0, 200]]
    assert unclean_spans([], spans, 10).shape == (0, 2)


@pytest.mark.parametrize(
    ("times", "spans", "horizon", "complaint"),
    [
        ([1], [[5, 9], [0, 3]], 1, "sorted"),
        ([1], [[0, 5], [4, 9]], 1, "disjoint"),
        ([1], [0, 5, 6], 1, "shape"),
        ([np.nan], DAY, 1, "finite"),
        ([1], DAY, 0, "horizon"),
    ],
)
def test_unusable_input_is_refused(times, spans, horizon, complaint):
    with pytest.raises(ValueError, match=complaint):
        clean_share(times, spans, horizon)


seconds = st.integers(0, 120)


@given(
    st.lists(seconds, max_size=15),
    st.lists(st.tuples(seconds, seconds), min_size=1, max_size=4),
    st.integers(1, 25),
    st.sampled_from([0, 1.7e9]),
)
def test_matches_a_count_second_by_second(times, edges, horizon, epoch):
    spans = np.sort(np.ravel(edges)).reshape(-1, 2)
    observed = [second for start, end in spans for second in range(start, end)]
    failed = np.isin(observed, times)
    unclean = np.any([np.roll(failed, -ahead) for ahead in range(1, horizon + 1)], axis=0)

    arguments = (np.add(times, epoch), spans + epoch, horizon)
    stretches = unclean_spans(*arguments)
    covered = [second for start, end in stretches for second in range(int(start), int(end))]
    assert covered == np.flatnonzero(unclean).tolist()
    assert np.all(np.diff(stretches.ravel()) > 0)
    if len(observed) >= horizon:
        assert clean_share(*arguments) == pytest.approx(1 - unclean.mean())
