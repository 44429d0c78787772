import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import weibull_min

from seisvitals.health.reliability.distribution import relative_cramer_rao
from seisvitals.health.reliability.weibull import clean_chance, survival


def test_survival_matches_scipy():
    times = np.array([-1, 0, 0.01, 0.5, 30])
    np.testing.assert_allclose(survival(times, 0.7, 0.12), weibull_min.sf(times, 0.7, scale=0.12))


def test_scalars_give_floats():
    assert isinstance(survival(1, 2, 3), float)
    assert isinstance(clean_chance(1, 2, 3), float)


@pytest.mark.parametrize("shape", [0.3, 0.687, 1, 4])
def test_clean_chance_is_the_survival_integral_over_the_mean(shape):
    weibull = weibull_min(shape, scale=0.6)
    expected = 1 - quad(weibull.sf, 0, 0.5)[0] / weibull.mean()
    assert clean_chance(0.5, shape, 0.6) == pytest.approx(expected)


def test_without_memory_a_random_moment_is_like_a_failure():
    horizons = np.array([0, 0.5, 4])
    np.testing.assert_allclose(clean_chance(horizons, 1, 2), survival(horizons, 1, 2))


@pytest.mark.filterwarnings("error")
def test_clockwork_failures_spoil_the_horizon_before_each():
    np.testing.assert_allclose(clean_chance([0, 0.5, 4], 1e5, 2), [1, 0.75, 0], atol=1e-4)
    assert survival(4, 1e5, 2) == 0


def test_cramer_rao_bounds_invert_the_fisher_information():
    shape, n = 0.687, 50

    def information(row, column):
        # z = (t/η)^β is a unit exponential; the scores are with respect to ln β and ln η.
        def integrand(z):
            scores = (1 + (1 - z) * np.log(z), shape * (z - 1))
            return scores[row] * scores[column] * np.exp(-z)

        return n * quad(integrand, 0, np.inf)[0]

    covariance = np.linalg.inv([[information(i, j) for j in (0, 1)] for i in (0, 1)])
    np.testing.assert_allclose(relative_cramer_rao(shape, n), np.diag(covariance), rtol=1e-6)
