import subprocess
import sys
from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import CensoredData, ecdf, gaussian_kde, kstest, weibull_min

from seisvitals.health.reliability.goodness import ks_statistic
from seisvitals.health.reliability.weibull import fit_weibull


def draw(n, shape=0.687, scale=0.120, seed=1):
    return scale * np.random.default_rng(seed).weibull(shape, n)


def test_matches_algorithm_1_written_with_scipy():
    intervals = draw(50)
    estimates = np.array([weibull_min.fit(np.delete(intervals, k), floc=0)[::2] for k in range(50)])
    expected = []
    for values in estimates.T:
        grid = np.linspace(0.9 * values.min(), 1.1 * values.max(), 2000)
        expected.append(np.average(grid, weights=gaussian_kde(values)(grid) ** 10))
    fit = fit_weibull(intervals)
    np.testing.assert_allclose([fit.shape, fit.scale], expected, rtol=1e-3)


def test_recovers_known_parameters():
    fit = fit_weibull(draw(100_000))
    assert (fit.shape, fit.scale, fit.n) == pytest.approx((0.687, 0.120, 100_000), rel=0.01)


@pytest.mark.parametrize("intervals", [draw(200), np.ceil(draw(200, scale=5))])
def test_ks_matches_scipy_with_and_without_ties(intervals):
    fit = fit_weibull(intervals)
    distance = kstest(intervals, weibull_min(fit.shape, scale=fit.scale).cdf).statistic
    assert fit.ks == pytest.approx(np.sqrt(200) * distance)
    assert fit.accepted == (fit.ks <= 0.803)


def test_censoring_beyond_the_last_failure_leaves_the_kaplan_meier_distance():
    lengths = draw(200)
    intervals, censored = lengths[lengths < 0.2], np.full((lengths >= 0.2).sum(), 0.2)
    observed = ecdf(CensoredData(intervals, right=censored)).sf
    grid = np.concatenate([intervals, intervals * (1 - 1e-12), [0.2]])
    distance = np.abs(observed.evaluate(grid) - weibull_min.sf(grid, 0.8, scale=0.1)).max()
    assert ks_statistic(intervals, censored, 0.8, 0.1) == pytest.approx(np.sqrt(200) * distance)


@pytest.mark.parametrize("mean_cut", [1e9, 3, 1], ids=["uncensored", "a quarter", "a half"])
def test_true_weibulls_pass_and_are_covered_nine_times_in_ten(mean_cut):
    generator = np.random.default_rng(4)
    outcomes = []
    for _ in range(300):
        lengths, cuts = generator.weibull(0.7, 300), generator.exponential(mean_cut, 300)
        fit = fit_weibull(lengths[lengths <= cuts], cuts[lengths > cuts])
        outcomes.append(
            [fit.accepted, fit.shape_low < 0.7 < fit.shape_high, fit.scale_low < 1 < fit.scale_high]
        )
    np.testing.assert_allclose(np.mean(outcomes, axis=0), 0.9, atol=0.06)


@pytest.mark.parametrize("censored", [None, draw(30, scale=600, seed=5)])
def test_bursts_between_long_silences_are_rejected(censored):
    intervals = np.append(draw(80, shape=2, scale=5), draw(20, shape=2, scale=3000))
    assert not fit_weibull(intervals, censored).accepted


def test_intervals_stay_positive_where_symmetric_ones_would_not():
    fit = fit_weibull(draw(50, shape=0.1))
    assert 1.645 * 1.053 / (fit.shape * np.sqrt(50)) > 1
    assert 0 < fit.scale_low < fit.scale < fit.scale_high


def test_needs_fifty_complete_intervals():
    assert fit_weibull(draw(50)).n == 50
    assert fit_weibull(draw(49), censored=draw(10)) is None
    assert fit_weibull(draw(5), min_points=5).n == 5
    assert fit_weibull(draw(2), min_points=0) is None
    assert fit_weibull([]) is None


def test_zero_intervals_are_dropped():
    assert fit_weibull(np.append(draw(60), [0, 0]), [0]) == fit_weibull(draw(60))
    assert fit_weibull(np.append(draw(49), 0)) is None


def test_equal_intervals_have_no_fit_even_after_rounding():
    assert fit_weibull(np.full(60, 7.0)) is None
    assert fit_weibull(np.diff(1.7e9 + 10.1 * np.arange(61))) is None


@pytest.mark.parametrize("odd_one", [1.0, 50.0])
def test_one_odd_interval_among_equals_gives_a_finite_rejected_fit(odd_one):
    fit = fit_weibull([7.0] * 60 + [odd_one])
    assert np.isfinite(astuple(fit)).all()
    assert not fit.accepted


@pytest.mark.parametrize("bad", [-1, np.nan, np.inf])
def test_impossible_intervals_are_refused(bad):
    with pytest.raises(ValueError, match="finite and not negative"):
        fit_weibull(np.append(draw(60), bad))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@given(
    st.lists(st.integers(0, 10**8), min_size=4, max_size=60),
    st.lists(st.integers(0, 10**8), max_size=5),
)
def test_order_and_unit_do_not_matter(milliseconds, censored):
    fit = fit_weibull(milliseconds, censored, min_points=3)
    in_hours = fit_weibull(
        np.divide(milliseconds[::-1], 3.6e6), np.divide(censored, 3.6e6), min_points=3
    )
    if fit is None:
        assert in_hours is None
    else:
        assert (in_hours.shape, in_hours.scale * 3.6e6, in_hours.ks) == pytest.approx(
            (fit.shape, fit.scale, fit.ks), rel=1e-4
        )
        assert 0 < fit.shape_low < fit.shape < fit.shape_high


def test_importing_does_not_load_scipy_stats():
    check = (
        "import sys, seisvitals.health.reliability.weibull; sys.exit('scipy.stats' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", check], check=True)
