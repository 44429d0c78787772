import numpy as np
import pytest

from seisvitals.coverage.placement.variance import (
    spectral_coefficients,
    white_coefficients,
    wtse_variance,
)

LANIGAN = white_coefficients(2581, 0.8, -11.5, 138.26, 85.26)


def as_printed(offsets, direction, reference_m):
    """Eq. 2.26 term by term."""
    length = np.linalg.norm(offsets, axis=1)
    d = np.maximum(length, 1)
    q = np.array([p @ direction / n if n else 1 for p, n in zip(offsets, length, strict=True)])
    w = 1 / d / np.sqrt(np.sum(1 / d**2))
    g1 = (
        sum(w**2) * sum(w * q / d) ** 2
        - 2 * sum(w * q / d) * sum(w**2 * q) * sum(w / d)
        + sum(w / d) ** 2 * sum((w * q) ** 2)
    )
    g2 = sum(w**2) * sum((w * q) ** 2) - sum(w**2 * q) ** 2
    double_sum = np.sum(np.outer(w / d, w / d) * np.subtract.outer(q, q) ** 2)
    r = reference_m or d.mean()
    return (LANIGAN.a * g1 / r**2 + LANIGAN.b * g2 / r**4) / double_sum**2


@pytest.mark.parametrize("reference_m", [None, 300.0])
def test_the_three_sums_equal_the_equation_term_by_term(reference_m):
    rng = np.random.default_rng(0)
    for _ in range(30):
        sensors = rng.uniform(-400, 400, (rng.integers(3, 12), 3))
        sources = np.vstack([rng.uniform(-600, 600, (3, 3)), sensors[0], sensors[1] + 0.3])
        direction = rng.normal(size=3)
        unit = direction / np.linalg.norm(direction)
        expected = [as_printed(sensors - source, unit, reference_m) for source in sources]
        found = wtse_variance(sources, sensors, direction, LANIGAN, reference_m)
        assert found == pytest.approx(expected, rel=1e-6)


def test_at_high_snr_two_opposite_sensors_reach_the_bound_for_a_delay():
    # Each delay has variance N0/2 / (ω² E), and x is c/2 times their difference.
    coefficients = white_coefficients(3000, 0.5, 60, 200, 80)
    delay_variance = 1 / (2 * 200) / ((2 * np.pi * 80) ** 2 * 1e6 * 0.5)
    found = wtse_variance([0, 0, 0], [[100, 0, 0], [-100, 0, 0]], [1, 0, 0], coefficients, 100)
    assert found == pytest.approx(1500**2 * 2 * delay_variance, rel=1e-4)


def test_flat_spectra_give_the_white_coefficients():
    hertz = np.linspace(0, 150, 3001)
    flat = np.ones_like(hertz)
    found = spectral_coefficients(2581, 0.8, -3, hertz, 7 * flat, 1e-9 * flat)
    assert found == pytest.approx(white_coefficients(2581, 0.8, -3, 150, 150 / 3**0.5), rel=1e-5)


def test_noise_beside_the_signal_harms_less_than_noise_on_it():
    hertz = np.linspace(0, 200, 401)
    low, high = (np.exp(-(((hertz - peak) / 10) ** 2)) + 1e-4 for peak in (50, 150))
    on, beside = (spectral_coefficients(3000, 1, 10, hertz, low, noise) for noise in (low, high))
    assert beside.a < on.a / 100


def test_a_direction_that_no_sensor_sees_has_no_finite_variance():
    flat = [[0, 0, 5], [90, 0, 5], [0, 70, 5], [60, 60, 5]]
    assert wtse_variance([[20, 30, 5]], flat, [0, 0, 1], LANIGAN, 50) == np.inf
    assert wtse_variance([[20, 30, 5]], flat[:1], [1, 0, 0], LANIGAN, 50) == np.inf
    assert wtse_variance([[20, 30, 5]], [], [1, 0, 0], LANIGAN, None) == np.inf


def test_a_sensor_can_raise_the_variance_only_under_the_per_source_reference():
    sensors = [[500, 0, 0], [-500, 0, 0], [0, 500, 0], [0, -500, 0]]
    more = [*sensors, [0, 200, 0]]

    def change(reference_m):
        after, before = (
            wtse_variance(
                [0, 0, 0], each, [1, 0, 0], white_coefficients(2581, 1, 20, 140, 85), reference_m
            )
            for each in (more, sensors)
        )
        return (after / before).item()

    assert change(None) > 1.2
    assert change(500) <= 1
