import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.special import logsumexp, softmax
from scipy.stats import CensoredData, weibull_min

from seisvitals.health.reliability import subsets
from seisvitals.health.reliability.weibull import leave_one_out


def draw(n, shape=0.687, scale=0.120, seed=1):
    return scale * np.random.default_rng(seed).weibull(shape, n)


def brentq_fit(intervals, censored=()):
    logs = np.log(np.append(intervals, censored))
    longest = logs.max()
    logs -= longest

    def equation(log_shape):
        shape = np.exp(log_shape)
        return softmax(shape * logs) @ logs - 1 / shape - logs[: len(intervals)].mean()

    shape = np.exp(brentq(equation, -15, 30, xtol=1e-12))
    return shape, np.exp(longest + (logsumexp(shape * logs) - np.log(len(intervals))) / shape)


def assert_matches_brentq(intervals, censored=(), left_out=None):
    left_out = np.arange(len(intervals)) if left_out is None else left_out
    expected = [brentq_fit(np.delete(intervals, k), censored) for k in left_out]
    fits = np.column_stack(leave_one_out(intervals, censored))
    np.testing.assert_allclose(fits[left_out], expected, rtol=1e-6)


SAMPLES = {
    "three points": draw(3),
    "five points": draw(5),
    "ordinary": draw(60),
    "huge outlier": np.append(draw(59), 1e12),
    "two outliers": np.append(draw(58), [1e6, 2e6]),
    "outlier above a tight cluster": np.append(draw(59, shape=200), 10),
    "tiny interval": np.append(draw(59), 1e-30),
    "tiny interval below a tight cluster": np.append(draw(59, shape=200), 1e-9),
    "many ties": np.ceil(draw(60, scale=1.5)),
    "two values": np.repeat([1.0, 2.0], [58, 2]),
    "small shape": draw(60, shape=0.05),
    "large shape": draw(60, shape=5000),
    "tiny unit": draw(60, shape=3, scale=1e-200),
    "huge unit": draw(60, shape=3, scale=1e200),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_each_fit_is_a_root_of_the_likelihood_equation(name):
    assert_matches_brentq(SAMPLES[name])


@pytest.mark.parametrize("name", SAMPLES)
def test_fits_match_scipy(name):
    intervals = SAMPLES[name]
    fits = np.column_stack(leave_one_out(intervals))
    for k in {0, 1, intervals.argmin(), intervals.argmax()}:
        subset = np.delete(intervals, k)
        # SciPy's simplex stops at an absolute tolerance, so it needs a scale near 1.
        unit = np.median(subset)
        shape, _, scale = weibull_min.fit(subset / unit, 1.0, floc=0, scale=1.0)
        np.testing.assert_allclose(fits[k], [shape, scale * unit], rtol=1e-3)


def test_every_fit_matches_scipy_with_its_defaults():
    intervals = draw(60)
    expected = [weibull_min.fit(np.delete(intervals, k), floc=0)[::2] for k in range(60)]
    np.testing.assert_allclose(np.column_stack(leave_one_out(intervals)), expected, rtol=1e-3)


@pytest.mark.parametrize("censored", [draw(20, seed=2), draw(300, seed=2), [1e9], [1e-200]])
def test_censored_fits_are_roots_too(censored):
    assert_matches_brentq(draw(40), censored)


def test_censored_fits_match_scipy():
    intervals, censored = draw(50, scale=2), draw(15, scale=2, seed=2)
    fits = np.column_stack(leave_one_out(intervals, censored))
    for k in (0, intervals.argmin(), intervals.argmax()):
        data = CensoredData(np.delete(intervals, k), right=censored)
        np.testing.assert_allclose(fits[k], weibull_min.fit(data, floc=0)[::2], rtol=1e-3)


@pytest.mark.parametrize(
    "intervals",
    [
        draw(20_000),
        np.append(draw(20_000), [1e12, 1e-30]),
        np.ceil(draw(20_000, scale=1.5)),
        np.repeat([1.0, 2.0], [20_000, 3]),
        np.repeat([1.0, 2.0], [3, 20_000]),
        np.append(draw(20_000, shape=5000), [1e-9, 1e9]),
    ],
)
def test_a_large_sample_needs_only_a_few_exact_fits(intervals, monkeypatch):
    exact_rows = []
    maximise = subsets.maximise_likelihood

    def counted(logs, failures):
        exact_rows.append(len(logs))
        return maximise(logs, failures)

    monkeypatch.setattr(subsets, "maximise_likelihood", counted)
    assert_matches_brentq(intervals, left_out=[9000, intervals.argmin(), intervals.argmax()])
    assert sum(exact_rows) <= 10


def test_a_subset_of_equal_intervals_has_an_infinite_shape():
    shapes, scales = leave_one_out([2.0] * 9 + [5.0])
    assert np.isfinite(shapes[:-1]).all()
    assert (shapes[-1], scales[-1]) == (np.inf, pytest.approx(2))
    assert np.isinf(leave_one_out([2.0] * 9)[0]).all()


@pytest.mark.parametrize("intervals", [[], [1], [1, 2, 0], [1, 2, -1], [1, 2, np.nan]])
def test_unusable_intervals_are_refused(intervals):
    with pytest.raises(ValueError, match="intervals"):
        leave_one_out(intervals)


log_lengths = st.integers(-3000, 3000)


@given(
    st.lists(log_lengths, min_size=3, max_size=20, unique=True),
    st.lists(log_lengths, max_size=4),
    st.sampled_from([1e-5, 1e-3, 1e-2]),
)
def test_any_sample_matches_brentq(logs, censored_logs, step):
    assert_matches_brentq(np.exp(step * np.array(logs)), np.exp(step * np.array(censored_logs)))
