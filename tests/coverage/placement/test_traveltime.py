import numpy as np
import pytest
from scipy.optimize import least_squares

from seisvitals.coverage._location_error import by_arrival_times
from seisvitals.coverage.placement.models import TravelTimeModel
from seisvitals.coverage.placement.study import Problem, make_study
from seisvitals.coverage.placement.traveltime import location_sd_m

OCTAHEDRON = 300.0 * np.vstack([np.eye(3), -np.eye(3)])


def test_the_centre_of_an_octahedron_has_the_closed_form():
    assert location_sd_m([0, 0, 0], OCTAHEDRON, 5000, 0.002) == pytest.approx(10 * 1.5**0.5)
    with_model_error = location_sd_m([0, 0, 0], OCTAHEDRON, 5000, 0.002, time_share=0.05)
    assert with_model_error == pytest.approx(np.hypot(10, 15) * 1.5**0.5)


def test_it_is_the_scatter_of_least_squares_locations():
    rng = np.random.default_rng(1)
    sensors, source = rng.uniform(-500, 500, (8, 3)), np.array([150.0, -80, 200])

    def miss_m():
        ranges = np.linalg.norm(sensors - source, axis=1) + rng.normal(0, 4000 * 5e-4, 8)
        fit = least_squares(
            lambda p: np.linalg.norm(sensors - p[:3], axis=1) + p[3] - ranges,
            [*source, 0],
            method="lm",
        )
        return np.linalg.norm(fit.x[:3] - source)

    scatter = np.sqrt(np.mean([miss_m() ** 2 for _ in range(300)]))
    assert location_sd_m(source, sensors, 4000, 5e-4) == pytest.approx(scatter, rel=0.1)


@pytest.mark.parametrize(
    "sensors",
    [
        np.empty((0, 3)),
        OCTAHEDRON[:3],
        np.outer(np.arange(6), [50, 20, 10]),
        [[0, 0, 7], [90, 0, 7], [0, 70, 7], [60, 60, 7], [-40, 10, 7]],
    ],
    ids=["none", "three", "line", "flat"],
)
def test_degenerate_arrays_cannot_locate(sensors):
    assert location_sd_m([[10, 20, 7]], sensors, 5000, 0.002) == np.inf


def test_an_error_far_larger_than_the_mine_counts_as_not_located():
    """Below the middle of a ring of sensors, depth trades against the origin time."""
    sources, ring = np.array([[30.0, 10, -400]]), OCTAHEDRON[[0, 1, 3, 4]]
    timing = TravelTimeModel(5000, 0.001, 0.02, np.eye(3))
    assert 2e4 < timing.sd_m(sources, ring)[0] < np.inf
    study = make_study(Problem(sources, np.ones(1), ring, np.array([[0, 0, -700.0]])), timing, 1)
    before, after = by_arrival_times(study, timing).gains["worst_sd_m"]
    assert before == np.inf and after < 50
