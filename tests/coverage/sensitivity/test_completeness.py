from decimal import ROUND_FLOOR, Decimal

import numpy as np
import pytest

from seisvitals.coverage.sensitivity.completeness import (
    Estimator,
    b_stability,
    b_values,
    goodness_of_fit,
    max_curvature,
)
from seisvitals.coverage.sensitivity.magnitudes import Bins, bin_index, rounding_step
from seisvitals.simulation.catalogues import recorded_magnitudes

METHODS = ["max_curvature", "goodness_of_fit", "b_stability"]


def sample(size, fade=0.0, b_value=1.0, seed=0):
    """Complete from -1.05, which is the lower edge of the bin -1.0."""
    rng = np.random.default_rng(seed)
    return recorded_magnitudes(
        np.ones(size), rng, lambda d: -1.05 * d, roll_off=fade, b_value=b_value
    )


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("width", ["0.1", "0.2", "0.05"])
def test_edges_fall_as_in_exact_decimal_arithmetic(dtype, width):
    values = [Decimal(k) / 200 for k in range(-1200, 1201)]
    exact = [int((v / Decimal(width) + Decimal("0.5")).to_integral(ROUND_FLOOR)) for v in values]
    assert bin_index(np.array(values, dtype), float(width)).tolist() == exact


@pytest.mark.parametrize("step", [0.01, 0.1, 0.2, 0.25, 0.5])
def test_the_catalogues_step_is_found_and_leaves_no_bin_empty(step):
    magnitudes = (np.rint(sample(5000) / step) * step).astype(np.float32)
    assert rounding_step(magnitudes) == step
    for width in (None, 0.05):
        assert Bins.of(magnitudes, width).counts(magnitudes)[:4].all()


@pytest.mark.parametrize(("decimals", "m_min"), [(1, -1.0), (2, -1.05), (9, -1.05)])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("b_value", [0.8, 1.4])
def test_a_sharp_threshold_and_b_are_recovered(method, decimals, m_min, b_value):
    magnitudes = sample(40_000, b_value=b_value).round(decimals)
    bins, rng = Bins.of(magnitudes), np.random.default_rng(0)
    found = Estimator(bins, method).with_intervals(bins.counts(magnitudes)[None], 50, rng).iloc[0]
    assert found["m_min"] == pytest.approx(m_min)
    assert found["b"] == pytest.approx(b_value, rel=0.02)


def test_b_is_the_closed_form_on_the_magnitudes_themselves():
    magnitudes = sample(500).round(1)
    b, error = b_values(Bins.of(magnitudes).counts(magnitudes), 0.1)
    above = magnitudes[magnitudes > -0.85]
    assert b[2] == pytest.approx(np.log10(1 + 0.1 / (above.mean() + 0.8)) / 0.1)
    assert error[2] == pytest.approx(np.log(10) * b[2] ** 2 * above.std() / np.sqrt(len(above) - 1))


def test_goodness_of_fit_is_the_papers_sum():
    magnitudes = sample(3000, fade=0.2).round(1)
    bins = Bins.of(magnitudes)

    def explained(cut):
        above = magnitudes[magnitudes > cut - 0.05]
        b = np.log10(1 + 0.1 / (above.mean() - cut)) / 0.1
        steps = np.arange(cut, above.max() + 0.05, 0.1)
        seen = np.array([np.sum(above > step - 0.05) for step in steps])
        return 1 - np.abs(seen - len(above) * 10 ** (-b * (steps - cut))).sum() / seen.sum()

    expected = next(cut for cut in np.unique(magnitudes) if explained(cut) >= 0.95)
    assert bins.smallest(goodness_of_fit(bins.counts(magnitudes), 0.1)) == pytest.approx(expected)


def test_the_interval_of_b_holds_the_truth_19_times_in_20():
    magnitudes, bins = sample(400 * 300).reshape(400, 300), Bins(0.1, 0.0, -10, 70)
    counts = np.array([bins.counts(row) for row in magnitudes])
    found = Estimator(bins).with_intervals(counts, 100, np.random.default_rng(0))
    assert 0.91 <= np.mean((found["b_low"] <= 1) & (found["b_high"] >= 1)) <= 0.99


def test_nothing_is_made_of_nothing():
    counts = np.array([[0] * 12, [0, 0, 400] + [0] * 9])
    assert np.isnan([max_curvature(counts)[0], *goodness_of_fit(counts, 0.1)]).all()
    assert np.isnan(b_stability(counts, 0.1)).all()


def test_the_published_stability_test_fails_a_large_catalogue_whose_b_drifts():
    """b falls from 1.0 by only 0.03 for each unit of magnitude."""
    above = np.arange(40) / 10
    counts = np.rint(1e6 * 10 ** (-above + 0.015 * above**2)) * (above < 3.9)
    assert not b_stability(counts, 0.1) <= 5
    assert b_stability(counts, 0.1, tolerance=0.02) == 0


def test_a_stray_magnitude_is_not_taken_for_m_min():
    magnitudes = np.append(sample(60), -6)
    bins = Bins.of(magnitudes)
    assert Estimator(bins, "b_stability").m_min(bins.counts(magnitudes)) > -1.2
