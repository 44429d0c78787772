import numpy as np
import pytest
from scipy.special import expit, ndtr

from seisvitals.coverage.sensitivity.correction import peak_correction
from seisvitals.coverage.sensitivity.estimates import Choices, estimate_gridless
from seisvitals.coverage.sensitivity.magnitudes import Bins
from seisvitals.simulation.catalogues import logarithmic_law

GRID = np.arange(-3.049, 5.05, 0.002)
B_VALUES = (0.5, 0.8, 1.4)
FADES = {
    "sharp": 1.0 * (GRID > 0.02),
    "normal": ndtr(GRID / 0.2),
    "wide normal": ndtr(GRID / 0.3),
    "logistic": expit(GRID / 0.15),
    "angular": 10 ** (3 * GRID.clip(max=0)),
    "straight": (GRID / 0.5).clip(0, 1),
    "two places": (ndtr(GRID / 0.12) + ndtr((GRID - 0.3) / 0.12)) / 2,
}


def m_min_of_exact_counts(density):
    counts = np.rint(1e6 * density.reshape(-1, 50).sum(axis=1) / density.sum()).astype(int)
    bins = Bins(0.1, 0.1, -30, len(counts))
    peak = bins.smallest([counts.argmax()])
    return peak[0] + peak_correction(counts[None], peak, bins, None)


@pytest.mark.parametrize("fade", FADES)
def test_one_detection_curve_gives_one_m_min_whatever_b_is(fade):
    estimates = [m_min_of_exact_counts(FADES[fade] * 10 ** (-b * GRID)) for b in B_VALUES]
    assert np.ptp(estimates) < 0.025
    assert np.mean(estimates) == pytest.approx(GRID[np.argmax(FADES[fade] >= 0.95)], abs=0.1)


@pytest.mark.parametrize("spread", [0.15, 0.3, 0.45])
def test_the_same_rise_to_the_peak_gives_one_m_min_whatever_the_slope_above(spread):
    rise = np.exp(-0.5 * (GRID / spread) ** 2)
    estimates = [
        m_min_of_exact_counts(np.where(GRID < 0, rise, 10 ** (-b * GRID))) for b in B_VALUES
    ]
    assert np.ptp(estimates) < 0.08


DENSITIES = {
    "normal": lambda m, b: 10 ** (-b * m) * ndtr(m / 0.2 + 1.645),
    "logistic": lambda m, b: 10 ** (-b * m) * expit(m / 0.15 + 2.944),
    "normal, and b changes higher up": lambda m, b: (
        10 ** (-b * m + (b - 1.3) * np.maximum(m - 0.8, 0)) * ndtr(m / 0.15 + 1.645)
    ),
    "the same counts below the peak": lambda m, b: np.where(
        m < 0, np.exp(-3 * m**2), 10 ** (-b * m)
    ),
}


@pytest.mark.parametrize("decimals", [1, 6])
@pytest.mark.parametrize("fade", DENSITIES)
def test_the_relation_does_not_move_with_the_b_value(simulated, fade, decimals):
    events, above, errors = simulated.events, np.arange(-2, 5, 0.002), []
    truth = logarithmic_law(events["distance_m"])
    for b in B_VALUES:
        density = DENSITIES[fade](above, b)
        drawn = np.random.default_rng(1).choice(above, len(events), p=density / density.sum())
        fit = estimate_gridless(events.assign(magnitude=(truth + drawn).round(decimals)), Choices())
        errors.append(np.mean(fit.relation.m_min(events["distance_m"]) - truth))
    assert np.ptp(errors) < 0.1 and np.abs(errors).max() < 0.2


@pytest.mark.parametrize("stretch", [1.2, 1.5, 2])
def test_counts_that_never_straighten_get_a_modest_correction(simulated, stretch):
    """They have no b. They also drop at the peak, which looks like the end of the fade."""
    events = simulated.events
    above = np.random.default_rng(1).normal(0, 0.38, len(events))
    magnitudes = logarithmic_law(events["distance_m"]) + above * np.where(above > 0, stretch, 1)
    fit = estimate_gridless(events.assign(magnitude=magnitudes.round(1)), Choices(resamples=50))
    assert 0 <= fit.estimator.correction <= 0.6


@pytest.mark.parametrize("width", [0.02, 0.1, 1.0])
@pytest.mark.parametrize("counts", [[500, 0, 0, 1], [1, 2, 3, 500], [50] * 40, [9, 0, 0, 0, 0, 9]])
def test_counts_that_follow_no_law_still_give_a_number(counts, width):
    bins = Bins(width, width, 0, len(counts))
    peak = bins.smallest([np.argmax(counts)])
    assert abs(peak_correction(np.array([counts]), peak, bins, None)) <= max(0.6, width)
