import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import gaussian_kde

from seisvitals.health.reliability.weibull import kde_mode

generator = np.random.default_rng(3)
SAMPLES = {
    "five": generator.normal(size=5),
    "skewed": generator.exponential(size=300),
    "two peaks": np.append(generator.normal(0, 1, 200), generator.normal(6, 1, 170)),
    "outlier": np.append(generator.normal(size=200), -300),
    "ties": generator.poisson(2, 200).astype(float),
}


def scipy_density(values):
    reach = 5 * values.std()
    grid = np.linspace(values.min() - reach, values.max() + reach, 4001)
    return grid, gaussian_kde(values)(grid)


@pytest.mark.parametrize("p", [2, 10])
@pytest.mark.parametrize("name", SAMPLES)
def test_matches_the_p_norm_of_scipys_kde(name, p):
    values = SAMPLES[name]
    grid, density = scipy_density(values)
    expected = np.average(grid, weights=density**p)
    assert kde_mode(values, p) == pytest.approx(expected, abs=1e-3 * values.std())


def test_p_runs_from_the_mean_to_the_highest_peak():
    values = SAMPLES["skewed"]
    grid, density = scipy_density(values)
    assert kde_mode(values, 1) == pytest.approx(values.mean())
    assert kde_mode(values, 5000) == pytest.approx(grid[density.argmax()], abs=0.01)


@pytest.mark.parametrize("unit", [1e-200, -3, 1e200])
def test_follows_the_unit(unit):
    values = SAMPLES["skewed"]
    assert kde_mode(unit * values) / unit == pytest.approx(kde_mode(values), rel=1e-3)


def test_equal_values_are_their_own_mode():
    assert kde_mode([0.3]) == kde_mode([0.3] * 7) == 0.3


@pytest.mark.parametrize(("values", "p"), [([], 10), ([1, np.inf], 10), ([1, 2], 0)])
def test_unusable_input_is_refused(values, p):
    with pytest.raises(ValueError, match="at least"):
        kde_mode(values, p)


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=50))
def test_lies_among_the_values(values):
    assert min(values) <= kde_mode(values) <= max(values)
